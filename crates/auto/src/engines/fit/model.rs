//! The quadratic that best explains the archive's values in and near the region.

use std::collections::BTreeMap;

use ardfds_geometry::dense::{Cholesky, Eigen, Matrix};
use ardfds_geometry::kernels::{axpy, dot};

use super::quadratic::{Design, Quadratic, Weights};
use super::region::Region;
use crate::context::Context;

/// A fit takes at most so many exact values, and twice as many noisy ones.
const MOST_VALUES: usize = 90;
/// A value is left out if it rises this many times as steeply as three quarters of the others.
const WILD: f64 = 30.0;
/// A weight is tried this many times larger and smaller.
const WEIGHT_STEP: f64 = 5.0;
/// The fitted noise may be this many times the scatter that repeats have measured.
const NOISE_MARGIN: f64 = 1.5;
/// The points within the first number of radii must spread by the second in every direction.
const POISED: (f64, f64) = (3.0, 0.15);

/// It is fitted afresh each round. What earlier curvatures taught is in the region's shape, in which
/// the function is expected to be a round bowl.
pub(super) struct Model {
    pub fit: Quadratic,
    pub curvature: Matrix,
    pub eigen: Eigen,
    /// The fitted value at the centre. Where samples are shared it is that under the one in use, if that
    /// has a value yet.
    pub level: Option<f64>,
    /// The noise in a value.
    pub noise: f64,
    /// Whether some direction has no points near the centre.
    pub blind: bool,
    /// The sum of the nearest points.
    pub crowd: Vec<f64>,
}

impl Model {
    /// Fits the nearest values, and moves the `weights` to what they show.
    pub fn new(
        region: &Region,
        weights: &mut Weights,
        (turn, sample): (u64, u64),
        context: &Context,
    ) -> Option<Self> {
        let (dim, noisy) = (context.dim(), !context.values.are_exact());
        let sound: Vec<_> = context.archive.iter().rev().filter(|kept| !kept.1.is_nan()).collect();
        let all = region.locate(sound.iter().map(|kept| kept.0));
        let mut near: Vec<(f64, usize)> =
            (0..all.rows()).map(|i| (dot(&all[i], &all[i]), i)).collect();
        near.retain(|near| near.0 < 1e20);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        if !noisy {
            near.dedup_by(|a, b| sound[a.1].0 == sound[b.1].0);
        }
        let whole = (6 * dim).max((dim + 1) * (dim + 2) / 2 + dim);
        near.truncate(if noisy { 2 * MOST_VALUES } else { whole.min(MOST_VALUES) });
        // A value far above the others, for its distance, is an outlier or lies beyond a cliff.
        let shared = context.values.findings().shared;
        let group = |near: &(f64, usize)| if shared { sound[near.1].2 } else { 0 };
        let mut least = BTreeMap::new();
        for near in &near {
            let least = least.entry(group(near)).or_insert(f64::MAX);
            *least = least.min(sound[near.1].1);
        }
        let rise = |near: &(f64, usize)| (sound[near.1].1 - least[&group(near)]) / (1.0 + near.0);
        let mut rises: Vec<f64> = near.iter().map(rise).collect();
        rises.sort_by(f64::total_cmp);
        let usual = rises.get(3 * rises.len() / 4).copied().unwrap_or(0.0);
        near.retain(|near| usual == 0.0 || rise(near) <= WILD * usual);
        if near.len() <= dim {
            return None;
        }

        let points = Matrix::from_fn(near.len(), dim, |i, j| all[near[i].1][j]);
        let base = sound[near[0].1].1;
        let mut design =
            Design::new(points, near.iter().map(|near| sound[near.1].1 - base).collect());
        if shared {
            design = design.sharing(&near.iter().map(group).collect::<Vec<_>>());
        }

        // One weight at a time climbs the evidence.
        let tries_noise = noisy && turn % 2 == 1;
        let trial = |factor: f64| {
            let mut tried = *weights;
            *(if tries_noise { &mut tried.noise } else { &mut tried.misfit }) *= factor;
            [tried.misfit, tried.noise] = [tried.misfit, tried.noise].map(|w| w.clamp(1e-16, 1e4));
            design.fit(tried).map(|fit| (fit, tried))
        };
        let fits = [1.0, WEIGHT_STEP.recip(), WEIGHT_STEP].into_iter().filter_map(trial);
        // The evidence alone would take a poor fit for loud noise.
        let allowed = NOISE_MARGIN * context.scatter().deviation;
        let excess = |(fit, weights): &(Quadratic, Weights)| {
            if noisy {
                libm::log(weights.noise * fit.variance / allowed.powi(2)).max(0.0)
            } else {
                0.0
            }
        };
        let cost =
            |fit: &(Quadratic, Weights)| fit.0.cost + near.len() as f64 * excess(fit).powi(2);
        let (mut fit, chosen) = fits.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        // Too large a shift costs little, and the scatter of few repeats may be far too small.
        let shift =
            ((10.0 * context.scatter().deviation).powi(2) / fit.variance).min(Weights::UNKNOWN);
        *weights = Weights { shift, ..chosen };
        let curvature = design.curvature(&fit);
        let level = near.iter().find(|near| group(near) == sample).map(|&(_, i)| {
            sound[i].1 - dot(&fit.slope, &all[i]) - dot(&all[i], &curvature.times(&all[i])) / 2.0
        });
        let level = if shared { level } else { Some(base + fit.level) };
        let noise = (chosen.noise * fit.variance).sqrt().min(allowed);
        if noisy {
            // A move must pay by a slope's standard error, or parameters without effect would wander.
            let error = noise * (dim as f64 / near.len() as f64).sqrt();
            axpy(&mut fit.slope, error, &region.outward());
        }

        let close = near.iter().take(4 * dim).take_while(|near| near.0 < POISED.0.powi(2)).count();
        let close = Matrix::from_fn(close, dim, |i, j| design.points()[i][j]);
        let mut spread = close.transposed().product(&close);
        (0..dim).for_each(|i| spread[i][i] -= POISED.1.powi(2));
        Some(Self {
            level,
            noise,
            blind: Cholesky::new(spread).is_none(),
            crowd: close.combine(&vec![1.0; close.rows()]),
            eigen: Eigen::new(&curvature)?,
            curvature,
            fit,
        })
    }
}
