use ardfds_estimators::{Query, Seeds};

/// The nearest probe, as a share of t. At that distance a parabola's own error is tiny even across a
/// kink, so what it fails to predict there is noise.
const NEAR: f64 = 1.0 / 4096.0;

/// What eight values along one direction say about a function's shape and noise at the scale t.
///
/// Six share a sample: at the point, right beside it, and at ±t and ±t/2. The other two repeat ±t
/// under another sample. Each figure is a single draw, to be averaged over many surveys.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Survey {
    /// The central difference over ±t.
    pub slope: f64,
    /// The second difference over ±t, divided by t².
    pub curvature: f64,
    /// The same over ±t/2.
    pub inner_curvature: f64,
    /// The slope over ±t less the slope over ±t/2: zero for a parabola free of noise.
    pub slope_bias: f64,
    /// How far the slope moves with the sample, scaled so that its mean square is the variance.
    pub slope_noise: f64,
    /// The noise in a value that sharing a sample does not cancel, rounding included.
    pub noise: f64,
    /// The noise in a value from one sample to another.
    pub spread: f64,
    /// The size of any jumps or ripples between the probes, which the nearest one misses.
    pub roughness: f64,
    /// Whether the values are so coarsely rounded that the nearest probe changed nothing.
    pub rounded: bool,
    /// The least difference between two of the first sample's values that is not zero.
    pub resolution: f64,
    /// Whether the second sample gave exactly the first one's values.
    pub repeats: bool,
}

impl Survey {
    /// The queries of one survey with t = `smoothing`, along a fresh direction.
    pub fn queries(smoothing: f64, seeds: &mut Seeds) -> [Query; 8] {
        let (direction, a, b) = (seeds.draw(), seeds.sample(), seeds.sample());
        [(0.0, a), (NEAR, a), (1.0, a), (-1.0, a), (0.5, a), (-0.5, a), (1.0, b), (-1.0, b)]
            .map(|(share, sample)| Query::new(direction, share * smoothing, sample))
    }

    /// Reads the values of those queries.
    pub fn read(smoothing: f64, values: [f64; 8]) -> Self {
        let (t, value) = (smoothing, values[0]);
        let [_, near, up, down, half_up, half_down, other_up, other_down] =
            values.map(|v| v - value);
        let (odd, even) = (up - down, up + down);
        let (inner_odd, inner_even) = (half_up - half_down, half_up + half_down);
        let (third, fourth) = (odd - 2.0 * inner_odd, even - 4.0 * inner_even);

        // The size of the noise that would give such differences.
        let scatter = (third.abs() / 10f64.sqrt()).max(fourth.abs() / 70f64.sqrt());
        // How far a side bends up while another part bends down. Neither a convex function nor a
        // well with level sides does that.
        let (left, right) = (down - 2.0 * half_down, up - 2.0 * half_up);
        let zigzag = left.max(right).min(-left.min(right).min(inner_even)).max(0.0);

        let gaps = (1..6).flat_map(|i| (0..i).map(move |j| (values[i] - values[j]).abs()));
        let rounded = near == 0.0;
        let noise = if rounded {
            // Rounding shows only over the longer steps.
            scatter
        } else {
            let predicted = NEAR * (inner_odd - third / 6.0 + 2.0 * NEAR * inner_even);
            // Far from a parabola, the prediction is itself off, by about this much.
            let doubt = 4.0 * NEAR * (third.abs() + fourth.abs());
            ((near - predicted).abs() - doubt).max(0.0) / 2f64.sqrt()
        };
        Self {
            slope: odd / (2.0 * t),
            curvature: even / t / t,
            inner_curvature: 4.0 * inner_even / t / t,
            slope_bias: third / (2.0 * t),
            slope_noise: (odd - (other_up - other_down)) / (8f64.sqrt() * t),
            noise: noise.max(value.abs() * f64::EPSILON / 4.0),
            spread: ((up - other_up).powi(2) + (down - other_down).powi(2)).sqrt() / 2.0,
            roughness: scatter.min(zigzag),
            rounded,
            resolution: gaps.filter(|&gap| gap > 0.0).fold(f64::MAX, f64::min),
            repeats: values[2..4] == values[6..8],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn survey(f: fn(f64) -> f64) -> Survey {
        Survey::read(1.0, Survey::queries(1.0, &mut Seeds::new(0)).map(|query| f(query.offset)))
    }

    #[test]
    fn a_parabola_has_its_curvature_and_no_noise() {
        let survey = survey(|x| 3.0 * (x + 1.0) * (x + 1.0));
        assert!((survey.curvature - 6.0).abs() < 1e-9 && survey.noise < 1e-14 && survey.repeats);
    }

    #[test]
    fn jumps_are_rough_but_kinks_and_wells_are_not() {
        assert!(survey(|x| 5.0 * x - f64::from(x > 0.2)).roughness > 0.3);
        assert!(survey(|x| 0.1 * (x - 0.2).abs()).roughness < 1e-15);
        assert_eq!(survey(|x| -(-9.0 * x * x).exp()).roughness, 0.0);
    }
}
