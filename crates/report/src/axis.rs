//! An axis that fits its data.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

/// Positive data that span this factor get a logarithmic axis.
const WIDE: f64 = 30.0;
/// The share of the data's span that is left free at each end.
const MARGIN: f64 = 0.04;
/// Nothing beyond this is drawn, so that no span overflows.
const HUGE: f64 = 1e300;

#[derive(Clone, Debug)]
pub struct Axis {
    /// The ends, as exponents if it `is_log`.
    low: f64,
    high: f64,
    pub is_log: bool,
    /// The least distance between ticks.
    finest: f64,
}

impl Axis {
    pub fn linear(data: impl IntoIterator<Item = f64>) -> Self {
        let sound = data.into_iter().filter(|x| x.abs() <= HUGE);
        let ends = sound.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or_default();
        // Differences that no label could show are not worth the whole axis.
        let least = 1e-7 * low.abs().max(high.abs()) + 1.0 / HUGE;
        let margin = match high - low {
            0.0 if low == 0.0 => 1.0,
            0.0 => 0.1 * low.abs().max(least),
            span => (MARGIN * span).max(least),
        };
        Self { low: low - margin, high: high + margin, is_log: false, finest: 0.0 }
    }

    /// Logarithmic if the data are never negative and span a wide factor. Zeros then lie on its end.
    pub fn fitting(data: impl IntoIterator<Item = f64>) -> Self {
        let data: Vec<_> = data.into_iter().collect();
        let exponents = Self::linear(data.iter().filter(|&&x| x >= 1.0 / HUGE).map(|x| x.log10()));
        let mut positive = data.iter().filter(|&&x| x > 0.0 && x <= HUGE);
        let varies = positive.next().is_some_and(|first| positive.any(|x| x != first));
        let is_wide = varies && exponents.high - exponents.low > WIDE.log10();
        if is_wide && !data.iter().any(|&x| x < 0.0) {
            Self { is_log: true, ..exponents }
        } else {
            Self::linear(data)
        }
    }

    /// For counts, whose ticks are whole.
    pub fn counting(first: f64, last: f64) -> Self {
        Self { finest: 1.0, ..Self::linear([first, last.max(first + 1.0)]) }
    }

    fn share(&self, x: f64) -> f64 {
        match self.is_log {
            true if x == 0.0 => 0.0,
            true => (x.log10() - self.low) / (self.high - self.low),
            false => (x - self.low) / (self.high - self.low),
        }
    }

    /// How much of this axis a linear `part` covers.
    pub fn share_of(&self, part: &Self) -> f64 {
        self.share(part.high) - self.share(part.low)
    }

    pub fn holds(&self, x: f64) -> bool {
        (0.0..=1.0).contains(&self.share(x))
    }

    /// At most so many ticks at round numbers.
    fn ticks(&self, most: usize) -> Vec<f64> {
        let (span, finest) = (self.high - self.low, if self.is_log { 1.0 } else { self.finest });
        let rough = (span / most.max(2) as f64).max(finest);
        let decade = 10f64.powf(rough.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade);
        let step = steps.find(|&step| step >= rough).unwrap_or(10.0 * decade);
        let multiples = (self.low / step).floor() as i64..=(self.high / step).floor() as i64;
        let digits: &[f64] = if span < 2.5 { &[1.0, 3.0] } else { &[1.0] };
        let ticks = multiples.map(|k| k as f64 * step).flat_map(|at| match self.is_log {
            true => digits.iter().map(|digit| digit * 10f64.powf(at)).collect(),
            false => vec![at],
        });
        ticks.filter(|&tick| self.holds(tick)).collect()
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, x: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * self.share(*x).clamp(0.0, 1.0)).round() as i32
    }

    fn key_points<H: KeyPointHint>(&self, hint: H) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks(hint.max_num_points())
        }
    }

    fn range(&self) -> Range<f64> {
        let outward = |end: f64| if self.is_log { 10f64.powf(end) } else { end };
        outward(self.low)..outward(self.high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_holds_its_data_closely_and_has_ticks() {
        let cases: [(&[f64], bool); 8] = [
            (&[3.0, 6.0], false),
            (&[900.0, 1e-12, 0.0], true),
            (&[0.2, 9.0], true),
            (&[-5.0, 1e6], false),
            (&[7.0, 7.0], false),
            (&[1.0, 1.0 + 1e-15], false),
            (&[1e-320, 0.0], false),
            (&[-1e300, 1e300], false),
        ];
        for (data, is_log) in cases {
            let axis = Axis::fitting(data.iter().copied().chain([f64::NAN, f64::INFINITY]));
            assert_eq!(axis.is_log, is_log, "{data:?}");
            assert!(data.iter().all(|&x| axis.holds(x)), "{data:?}");
            assert!((2..=7).contains(&axis.ticks(6).len()), "{data:?}");
        }
        assert_eq!(Axis::fitting([3.0, 6.0]).range(), 2.88..6.12);
    }
}
