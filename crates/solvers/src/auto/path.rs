//! The iterates: ARDFDS's x, y and z, and an average of x.

use ardfds_geometry::kernels::{self, Blend, Vector};
use ardfds_prox::Mirror;

use super::pace::Stride;
use super::sample::Sample;
use crate::solver::copy;
use crate::{Direction, DirectionLaw, Directions, Error, Exponent, Norm, Prox, Setup};

/// The average weighs each iterate by its age to about this power, less one.
const RECENCY: f64 = 6.0;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Path {
    pub x: Vector,
    /// x + te while a round is open, and the mirror map's shape while a move is pending.
    pub buffer: Vector,
    z: Mirror<Setup>,
    /// The first direction of the open round.
    direction: Direction,
    /// The direction of the pending move.
    moved: Direction,
    /// τ, z's factor and y's step, until the next round applies them.
    pending: Option<[f64; 3]>,
    /// Empty until noise calls for it.
    pub average: Vector,
    averaged: f64,
    /// The dual point when drift was last measured, and the squared length of the steps since.
    watched: (Sample, f64),
    /// The dual point, z − c and z's distance from c, at the mark that `reach` is measured from.
    mark: (Sample, Sample, f64),
    mark_wanted: bool,
}

impl Path {
    pub fn new(x0: &[f64]) -> Result<Self, Error> {
        let dim = x0.len();
        Ok(Self {
            z: Mirror::new(Setup::one_norm(x0, Exponent::Integer)?, x0)?,
            x: x0.into(),
            buffer: Vector::zeros(dim),
            direction: Direction::new(dim),
            moved: Direction::new(dim),
            pending: None,
            average: Vector::default(),
            averaged: 0.0,
            watched: (Sample::zeros(dim), 0.0),
            mark: (Sample::zeros(dim), Sample::zeros(dim), 0.0),
            mark_wanted: false,
        })
    }

    #[inline]
    pub fn norm(&self) -> Norm {
        self.z.prox().norm()
    }

    /// The factor on dual steps that gives either mirror map's Jacobian a trace of at most n.
    #[inline]
    fn gain(&self) -> f64 {
        if self.norm() == Norm::ONE { self.x.len() as f64 } else { 1.0 }
    }

    /// Starts afresh at `point`, or where x is.
    pub fn restart(&mut self, point: Option<&[f64]>, norm: Norm) {
        if let Some(point) = point {
            copy(&mut self.x, point);
        }
        self.z.restart(&self.x, norm == Norm::TWO);
        (self.pending, self.averaged) = (None, 0.0);
        self.drift();
        self.set_mark();
    }

    /// Applies the pending move, and builds the probe x + te for the direction `seed`.
    #[inline]
    pub fn open(&mut self, seed: u64, t: f64) {
        Directions::Signs.sample(seed, &mut self.direction);
        let Some([weight, factor, step]) = self.pending.take() else {
            return kernels::offset(&mut self.buffer, &self.x, t, &self.direction);
        };
        let (center, step, probe) =
            (self.z.prox().center(), (step, &self.moved), (t, &self.direction));
        kernels::blend(
            &mut self.x,
            &mut self.buffer,
            Blend { weight, center, factor, step, probe },
        );
    }

    /// Steps against Σ slope·e over a round's (direction, slope) pairs.
    #[inline]
    pub fn step(&mut self, slopes: &[(u64, f64)], stride: Stride) {
        let along = if let [(_, slope)] = slopes {
            std::mem::swap(&mut self.moved, &mut self.direction);
            *slope
        } else {
            self.moved.set_with(|sum| {
                for &(seed, slope) in slopes {
                    Directions::Signs.sample(seed, &mut self.direction);
                    self.direction.add_to(slope, sum);
                }
            });
            1.0
        };
        let alpha = self.gain() * stride.mirror;
        let factor = self.z.step_along(alpha * along, &self.moved, &mut self.buffer);
        self.pending = Some([stride.tau, factor, -stride.gradient * along]);
        self.watched.1 += slopes.iter().map(|(_, slope)| (alpha * slope).powi(2)).sum::<f64>();
    }

    /// Makes the next call of `reach` the one that later calls measure from.
    pub fn set_mark(&mut self) {
        self.mark_wanted = true;
    }

    /// z's squared distance from the mark, in the set-up's own measure ⟨Δs, Δz⟩. Call it after a step.
    pub fn reach(&mut self) -> f64 {
        let (dual, shape, unit) = (self.z.dual(), &self.buffer[..], self.gain().recip());
        let factor = self.pending.map_or(0.0, |[_, factor, _]| factor);
        let radius = (unit * factor * kernels::dot(dual, shape)).sqrt();
        let (old_dual, old_z, old_radius) = &mut self.mark;
        if std::mem::take(&mut self.mark_wanted) {
            old_dual.take(unit, dual);
            old_z.take(factor, shape);
            *old_radius = radius;
        }
        let moves = old_dual.changes(unit, dual).zip(old_z.changes(factor, shape));
        let coverage = moves.len() as f64 / dual.len() as f64;
        // A sample can miss the few coordinates that matter, but they show in the radius.
        (moves.map(|(s, z)| s * z).sum::<f64>() / coverage).max((radius - *old_radius).powi(2))
    }

    pub fn distance_from_center(&self) -> f64 {
        kernels::squared_distance(&self.x, self.z.prox().center()).sqrt()
    }

    /// Adds x to the average for `count` directions, or empties the average.
    pub fn update_average(&mut self, count: f64, wanted: bool) {
        if !wanted {
            self.averaged = 0.0;
            return;
        }
        let recency = RECENCY * count;
        let weight = recency / (self.averaged + recency);
        let average = self.average.sized(self.x.len());
        if self.averaged == 0.0 {
            copy(average, &self.x);
        }
        kernels::approach(average, weight, &self.x);
        self.averaged += count;
    }

    pub fn is_averaging(&self) -> bool {
        self.averaged > 0.0
    }

    /// The best guess at a minimiser.
    pub fn candidate(&self) -> &[f64] {
        if self.is_averaging() { &self.average } else { &self.x }
    }

    /// How far a typical dual coordinate has moved since the last call, over how far chance would
    /// have taken it. Well above 1, most coordinates need to move, and the 1-norm holds them back.
    pub fn drift(&mut self) -> f64 {
        let (dual, (old, walked)) = (self.z.dual(), &mut self.watched);
        let moves = old.changes(1.0, dual);
        let typical = (moves.len() as f64).recip() * moves.map(f64::abs).sum::<f64>();
        old.take(1.0, dual);
        typical / (std::mem::take(walked) / dual.len() as f64 * std::f64::consts::FRAC_2_PI).sqrt()
    }
}
