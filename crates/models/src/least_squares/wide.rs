//! Sweeps of long central differences, for noisy or rough residuals. The model pools them.

use ardfds_driver::Stop;
use ardfds_geometry::Norm;

use super::linear::bend;
use super::{Fitting, Stage, mix, square};
use crate::chart::uniform;
use crate::solver::{Asked, Told};

/// The first probes' lengths, at least and at most, and the longest ever, in sizes.
const FIRST: (f64, f64) = (0.1, 0.5);
const LONGEST: f64 = 2.0;
/// The centre's points lie this share of a probe apart, so that rounding shows as noise.
const JITTER: f64 = 0.1;
/// Over one unit a slope is taken to change by at least this share of a usual one: where wide probes
/// measure the bend, and where nothing does.
const LEAST_BEND: (f64, f64) = (0.03, 0.5);
/// The slopes are taken to drift by this share of the bend that their probes are allowed.
const DRIFT: f64 = 0.3;
/// The squared bend that is borne at first: as a multiple of the noise's variance, and of the noise times the
/// probe's change.
const BORNE: (f64, f64) = (2.0, 0.4);
/// A run has converged once noise moves the parameters by less than this share of their errors.
const SETTLED: f64 = 0.01;

/// Two points along an axis, under one sample.
pub type Pair = usize;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Wide {
    /// Each axis's probe, and how far the residuals bend over it.
    lengths: Vec<f64>,
    bent: Vec<f64>,
    sweeps: usize,
    /// The share of the noise that a shared sample leaves in a difference.
    unshared: f64,
    /// The noise that the first sweep found.
    first_noise: f64,
    /// The last centre that gave residuals, and whether any point has failed.
    pub sound: Vec<f64>,
    pub has_met_a_wall: bool,
}

impl Fitting {
    /// Goes over to wide sweeps.
    pub(super) fn widen(&mut self) {
        let ((usual, units), sum) = (self.units(), self.model.sum());
        let share = 3.0 * (self.noise.sqrt() / usual.max(sum.sqrt())).sqrt();
        let share = share.max(FIRST.0).min(FIRST.1);
        self.wide = Some(Wide {
            lengths: units.iter().map(|unit| share * unit).collect(),
            bent: vec![0.0; units.len()],
            sweeps: 0,
            unshared: 1.0,
            first_noise: 0.0,
            sound: self.centre.clone(),
            has_met_a_wall: false,
        });
        self.stage = Stage::Sweep;
    }

    /// How far the residuals leave their tangent along each axis, over the squared distance.
    pub(super) fn bends(&self) -> Vec<f64> {
        let (usual, units) = self.units();
        let measured = |j: usize| {
            self.wide.as_ref().map_or(0.0, |wide| DRIFT * wide.bent[j] / wide.lengths[j].powi(2))
        };
        let least = if self.wide.is_some() { LEAST_BEND.0 } else { LEAST_BEND.1 } * usual;
        units.iter().enumerate().map(|(j, unit)| (least / unit / unit).max(measured(j))).collect()
    }

    fn probe(&self, wide: &Wide, j: usize, side: f64) -> Vec<f64> {
        let length = wide.lengths[j].max(self.task.chart.axes[j].spacing(self.centre[j]));
        // Only sides of one length cancel the bend, so both are cut at a bound unless that is very near.
        let (axis, u) = (&self.task.chart.axes[j], self.centre[j]);
        let room = 0.9 * (axis.upper - u).min(u - axis.lower);
        let is_even = room > length / 3.0 && room >= axis.spacing(u);
        let length = if is_even { length.min(room) } else { length };
        self.task.chart.along(&self.centre, j, side * length, &wide.lengths)
    }

    /// Points about the centre, and then a pair along each axis.
    pub(super) fn wide_sweep(&mut self, most: usize) -> Vec<Asked> {
        let (Some(wide), dim) = (self.wide.clone(), self.dim()) else { return Vec::new() };
        // The centre gets more as the slopes become known.
        let centres = (dim / 4).max(wide.sweeps * dim / 10).min(2 * dim).max(2);
        let whole = 2 * dim + centres;
        let count = whole.next_multiple_of(self.task.at_once()).min(most);
        let mut pairs: Vec<Pair> = (0..dim).collect();
        let doubt = |j: &usize| self.model.slope_covariances(*j)[*j] * wide.lengths[*j].powi(2);
        pairs.sort_by(|a, b| doubt(b).total_cmp(&doubt(a)));
        let wanted = if count < whole {
            count.saturating_sub(centres.min(count / 3).max(2)) / 2
        } else {
            count * dim / whole
        };
        let pairs: Vec<Pair> = pairs.into_iter().cycle().take(wanted).collect();

        let mut points = Vec::new();
        for _ in 2 * pairs.len()..count {
            let share = JITTER / (dim as f64).sqrt();
            let way: Vec<f64> =
                wide.lengths.iter().map(|h| h * uniform(&mut self.task.seeds)).collect();
            points.push((
                self.task.chart.moved(&self.centre, share, &way, &wide.lengths),
                self.task.seeds.sample(),
            ));
        }
        for &j in &pairs {
            let sample = self.task.seeds.sample();
            points.extend([1.0, -1.0].map(|side| (self.probe(&wide, j, side), sample)));
        }
        self.stage = Stage::Wide(pairs);
        points
    }

    pub(super) fn take_wide(&mut self, pairs: &[Pair], told: &[Told<'_>]) -> Option<Stop> {
        let mut wide = self.wide.clone()?;
        let (centres, probes) = told.split_at(told.len() - 2 * pairs.len());
        wide.has_met_a_wall |= told.iter().any(|told| told.1.is_none());
        let read = |(u, told): &Told<'_>| told.map(|told| (self.offset(u), told.residuals.clone()));
        let centres: Vec<Reading> = centres.iter().filter_map(read).collect();
        let probes: Vec<Option<Reading>> = probes.iter().map(read).collect();
        if centres.is_empty() {
            return self.retreat(wide);
        }
        wide.sound.clone_from(&self.centre);

        // The noise is read about the new slopes, which need only a rough figure for it.
        let bends = self.bends();
        let mut rough = self.model.clone();
        let middle = mean(centres.iter().map(|each| each.1.clone()));
        let differences: Vec<_> =
            probes.chunks(2).map(|pair| difference(pair, &middle, &bends)).collect();
        let guess = self.noise.max(1e-20 * self.model.sum());
        for (step, change, off) in differences.iter().flatten() {
            rough.observe_change(step, change, 2.0 * guess + off * off);
        }
        let levels: Vec<_> =
            centres.iter().map(|(z, r)| mix(1.0, r, -1.0, &rough.change(z))).collect();
        let level = mean(levels.iter().cloned());
        let scatter: f64 = levels.iter().map(|r| square(&mix(1.0, r, -1.0, &level))).sum();
        let freedom = (levels.len() - 1) as f64;
        // Noise may follow the residuals, so an old figure counts only where the sum is as it was.
        let kept = if wide.sweeps > 0 && square(&level) > 0.5 * self.record { 4.0 } else { 1e-3 };
        self.noise = ((scatter + kept * self.noise) / (freedom + kept)).max(1e-28 * self.first);

        let (mut surprises, mut weights) = (wide.unshared, 1.0);
        for (step, change, off) in differences.iter().flatten() {
            let (own, before) = (2.0 * self.noise * wide.unshared, self.model.variance_along(step));
            let surprise = self.model.observe_change(step, change, own + off * off);
            // Only a change that the model could foresee says how noisy changes are.
            let weight = (own / (own + before + off * off)).powi(2) / self.dim() as f64;
            surprises += weight * wide.unshared * surprise / (own + before + off * off);
            weights += weight;
        }
        wide.unshared = (surprises / weights).clamp(1e-3, 10.0);
        centres.iter().for_each(|(z, r)| self.model.observe_at(z, r, self.noise));
        for (&j, pair) in pairs.iter().zip(probes.chunks(2)) {
            self.fit_length(&mut wide, j, pair, (&level, self.noise / levels.len() as f64));
            self.probed[j] |= pair.iter().any(Option::is_some);
        }

        // Noise that has all but gone may have been curvature, or may leave exact residuals.
        wide.first_noise = if wide.sweeps == 0 { self.noise } else { wide.first_noise };
        let has_vanished = self.noise < 1e-8 * wide.first_noise;
        wide.sweeps += 1;
        (self.wide, self.measured) = (Some(wide), Some(self.model.clone()));
        if has_vanished {
            self.stage = Stage::Line;
            return None;
        }
        self.swept()
    }

    /// Makes axis `j`'s probes as long as its bend allows beside the noise.
    fn fit_length(
        &self,
        wide: &mut Wide,
        j: usize,
        pair: &[Option<Reading>],
        (level, level_variance): (&[f64], f64),
    ) {
        let length = wide.lengths[j];
        let change = square(self.model.slope(j)).sqrt() * length;
        // A central difference errs by about the squared bend over the change. Pooling sweeps takes away
        // noise but not that, so ever less is borne.
        let borne = BORNE.0 * self.noise + BORNE.1 * change * self.noise.sqrt();
        let borne = borne / (1.0 + wide.sweeps as f64).sqrt();
        let allowed = borne + self.noise * (1.0 - wide.unshared.min(1.0) / 2.0) + level_variance;
        let factor = match pair {
            [Some((p, up)), Some((q, down))] if p[j].min(-q[j]) > length / 4.0 => {
                let (p, q) = (p[j], q[j]);
                let off = mix(1.0, &mix(q / (q - p), up, p / (p - q), down), -1.0, level);
                let reach = (p.max(-q) / length).min(1.0);
                let off = square(&off) * (reach * reach * length * length / (p * q)).powi(2);
                reach * (allowed / off).sqrt().sqrt().clamp(0.2, 2.0)
            }
            [Some(_), Some(_)] => 1.0,
            _ => 0.5,
        };
        wide.lengths[j] = (factor * length).min(LONGEST * self.sizes[j]).max(1e-9 * self.sizes[j]);
        wide.bent[j] = borne.sqrt();
    }

    /// Goes back towards the last centre that gave residuals.
    fn retreat(&mut self, mut wide: Wide) -> Option<Stop> {
        let back = self.offset(&wide.sound);
        self.move_to(&self.task.chart.moved(&self.centre, 0.7, &back, &wide.lengths));
        wide.lengths.iter_mut().for_each(|length| *length /= 2.0);
        let is_blocked = wide.lengths.iter().zip(&self.sizes).all(|(h, size)| *h < 1e-12 * size);
        self.wide = Some(wide);
        is_blocked.then_some(Stop::Blocked)
    }

    /// Takes a step whose gain no single evaluation would show, as far as the probes have looked.
    pub(super) fn step_untested(&mut self, point: &[f64]) -> Option<Stop> {
        let (lengths, step) = (self.wide.as_ref()?.lengths.clone(), self.offset(point));
        let reach =
            Norm::TWO.of(&step.iter().zip(&lengths).map(|(s, h)| s / h).collect::<Vec<_>>());
        let normal = self.normal();
        let root = (self.dim() as f64).sqrt();
        let (gain, radius) =
            (normal.gain(point), normal.length(&vec![0.0; self.dim()], &lengths) / root);
        let is_free = normal.length(&self.centre, point) < self.trust.radius / 2.0;
        let is_settled = is_free && self.is_settled(gain, SETTLED);
        let share = reach.recip();
        let has_integers = self.task.chart.integers().next().is_some();
        let cut = (share < 1.0 && !has_integers)
            .then(|| self.task.chart.moved(&self.centre, share, &step, &lengths));
        self.move_to(cut.as_deref().unwrap_or(point));
        self.trust.radius = self.trust.radius.max(radius);
        is_settled.then_some(Stop::Converged)
    }

    /// One side of a random axis.
    pub(super) fn lone_probe(&mut self) -> Option<Asked> {
        self.wide.as_ref().filter(|wide| wide.sweeps > 0)?;
        let seeds = &mut self.task.seeds;
        let (j, side) = (seeds.draw() as usize % self.centre.len(), uniform(seeds).signum());
        let sample = seeds.sample();
        Some((self.probe(self.wide.as_ref()?, j, side), sample))
    }

    /// Takes it as a change from the level, since its bend would bias the level itself.
    pub(super) fn take_lone(&mut self, u: &[f64], residuals: &[f64]) {
        if self.wide.as_ref().is_some_and(|wide| wide.sweeps > 0) {
            let (step, change) = (self.offset(u), mix(1.0, residuals, -1.0, self.model.level()));
            let variance =
                self.noise + self.model.level_variance() + bend(&step, &self.bends()).powi(2);
            self.model.observe_change(&step, &change, variance);
        }
    }
}

/// A step from the centre, and the residuals there.
type Reading = (Vec<f64>, Vec<f64>);

/// The step between a pair's points, the change over it, and the bend that does not cancel. The centre's
/// `level` stands in for a side that failed.
fn difference(
    pair: &[Option<Reading>],
    level: &[f64],
    bends: &[f64],
) -> Option<(Vec<f64>, Vec<f64>, f64)> {
    let centre = (vec![0.0; bends.len()], level.to_vec());
    let ((p, up), (q, down)) = match pair {
        [Some(one), Some(other)] => (one, other),
        [Some(one), _] | [_, Some(one)] => (one, &centre),
        _ => return None,
    };
    Some((mix(1.0, p, -1.0, q), mix(1.0, up, -1.0, down), bend(p, bends) - bend(q, bends)))
}

fn mean(all: impl ExactSizeIterator<Item = Vec<f64>>) -> Vec<f64> {
    let share = (all.len() as f64).recip();
    let sum = all.reduce(|sum, each| mix(1.0, &sum, 1.0, &each)).unwrap_or_default();
    sum.iter().map(|sum| sum * share).collect()
}
