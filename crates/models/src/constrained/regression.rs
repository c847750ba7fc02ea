//! Quadratics fitted to noisy values by weighted least squares.

use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::dot;

use super::data::{Data, Sample};
use super::quadratics::{Quadratic, Quadratics};
use crate::program;

/// Above this dimension the models have no mixed terms, which would take too many values.
const MOST_MIXED: usize = 16;
/// A value has half its weight where the mean square of its z is this.
const HALF_WEIGHT: f64 = 2.5;
/// A value is left out if it lies this many times further from the middle than nine tenths of the others.
const WILD: f64 = 30.0;

pub struct Fitted {
    pub models: Quadratics,
    /// The sum of the values' weights.
    pub count: f64,
    /// The misfits of the latest values, by output, made larger by what the fit takes from them.
    pub misfits: Vec<Vec<f64>>,
}

/// The models about `origin` for outputs with this `noise`, with the misfits of the `latest` values.
pub fn regress(
    data: &Data,
    origin: &[f64],
    scale: Vec<f64>,
    noise: &[f64],
    latest: usize,
) -> Option<Fitted> {
    let (dim, mut models) =
        (origin.len(), Quadratics { origin: origin.into(), scale, each: Vec::new() });
    let hw = HALF_WEIGHT;
    let weighed = data.samples.iter().rev().enumerate().map(|(age, sample)| {
        let z = models.locate(&sample.point);
        ((1.0 + (dot(&z, &z) / dim as f64 / hw).powi(3)).recip().sqrt(), z, sample, age)
    });
    let mut near: Vec<(f64, Vec<f64>, &Sample, usize)> =
        weighed.filter(|each| each.0 > 0.03).collect();
    for i in 0..noise.len() {
        let middle = quantile(near.iter().map(|each| each.2.outputs[i]).collect(), 0.5)?;
        let apart =
            |each: &(f64, Vec<f64>, &Sample, usize)| each.0 * (each.2.outputs[i] - middle).abs();
        let usual = quantile(near.iter().map(apart).collect(), 0.9)?;
        near.retain(|each| usual == 0.0 || apart(each) <= WILD * usual);
    }

    // The terms are 1, each z, each z² − 1, and then the mixed ones.
    let mixed = (0..dim).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|_| dim <= MOST_MIXED);
    let pairs: Vec<(usize, usize)> = (0..dim).map(|i| (i, i)).chain(mixed).collect();
    let term = |t: usize, z: &[f64]| match t.checked_sub(1 + dim).map(|k| pairs[k]) {
        Some((i, j)) => z[i] * z[j] - f64::from(i == j),
        None => t.checked_sub(1).map_or(1.0, |i| z[i]),
    };
    let terms = 1 + dim + pairs.len();
    let design = Matrix::from_fn(terms, near.len(), |t, k| near[k].0 * term(t, &near[k].1));
    let gram =
        Matrix::from_fn(
            terms,
            terms,
            |s, t| if s <= t { dot(&design[s], &design[t]) } else { 0.0 },
        );
    let (groups, mut misfits) = ([1 + dim..1 + 2 * dim, 1 + 2 * dim..terms], Vec::new());
    for (i, noise) in noise.iter().enumerate() {
        let base = near[0].2.outputs[i];
        let values: Vec<f64> =
            near.iter().map(|each| each.0 * (each.2.outputs[i] - base)).collect();
        let (sums, mut ridges, mut found) = (design.times(&values), [1.0, 10.0], Vec::new());
        let ridge = |t: usize, ridges: [f64; 2]| {
            groups
                .iter()
                .position(|group| group.contains(&t))
                .map_or(1e-3 * f64::from(t > 0), |g| ridges[g])
        };
        let kept = |t: usize, ridges: [f64; 2]| gram[t][t] / (gram[t][t] + ridge(t, ridges));
        // Each group of terms is shrunk by as much as its size beside the noise calls for, after MacKay.
        for pass in 0..3 {
            for (g, group) in groups.iter().enumerate().filter(|_| pass > 0) {
                let freedom: f64 = group.clone().map(|t| kept(t, ridges)).sum();
                let size = dot(&found[group.clone()], &found[group.clone()]).max(1e-300);
                ridges[g] = (freedom * noise * noise / size).clamp(0.01, 1e6);
            }
            let entry = |s: usize, t: usize| {
                gram[s][t] + if s == t { ridge(t, ridges) + 1e-12 * gram[t][t] } else { 0.0 }
            };
            found = program::factor(terms, 0.0, entry)?.solve(&sums);
        }

        let mut model = Quadratic::flat(base + found[0], dim);
        model.slope.copy_from_slice(&found[1..=dim]);
        for (&(i, j), &share) in pairs.iter().zip(&found[1 + dim..]) {
            model.curvature[i][j] += share;
            model.curvature[j][i] += share;
            model.level -= share * f64::from(i == j);
        }
        models.each.push(model);
        let used: f64 = (0..terms).map(|t| kept(t, ridges)).sum();
        let (fit, left) = (design.combine(&found), (1.0 - used / gram[0][0]).max(0.1));
        let own = near.iter().zip(values.iter().zip(&fit)).take_while(|(each, _)| each.3 < latest);
        misfits
            .push(own.map(|(each, (value, fit))| (value - fit) / each.0 / left.sqrt()).collect());
    }
    Some(Fitted { models, count: gram[0][0], misfits })
}

fn quantile(mut all: Vec<f64>, share: f64) -> Option<f64> {
    let place = (share * all.len().checked_sub(1)? as f64) as usize;
    Some(*all.select_nth_unstable_by(place, f64::total_cmp).1)
}
