//! The iterates: ARDFDS's x, y and z, and an average of x.

use ardfds_geometry::kernels::{self, Blend, Vector};
use ardfds_geometry::{Direction, DirectionLaw, Directions, Norm};
use ardfds_prox::{Error, Exponent, Mirror, Prox, Setup};

use super::pace::Stride;
use super::sample::Sample;

/// The average weighs each iterate by its age to about this power, less one.
const RECENCY: f64 = 6.0;
/// A coordinate stands out by so many deviations beyond the furthest that chance would give.
const LEAD: f64 = 0.4;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Path {
    x: Vector,
    /// x + te while a round is open, and the mirror map's shape while a move is pending.
    buffer: Vector,
    z: Mirror<Setup>,
    /// The first direction of the open round.
    direction: Direction,
    /// The direction of the pending move.
    moved: Direction,
    /// τ, z's factor and y's step, until the next round applies them.
    pending: Option<[f64; 3]>,
    /// Empty until noise calls for it.
    average: Vector,
    averaged: f64,
    /// The dual point when the path began, and the squared length of its steps since.
    began: Sample,
    walked: f64,
}

impl Path {
    pub fn new(x0: &[f64], norm: Norm) -> Result<Self, Error> {
        let dim = x0.len();
        let setup = if norm == Norm::ONE {
            Setup::one_norm(x0, Exponent::Integer)
        } else {
            Setup::euclidean(x0)
        };
        Ok(Self {
            z: Mirror::new(setup?, x0)?,
            x: x0.into(),
            buffer: Vector::zeros(dim),
            direction: Direction::new(dim),
            moved: Direction::new(dim),
            pending: None,
            average: Vector::default(),
            averaged: 0.0,
            began: Sample::zeros(dim),
            walked: 0.0,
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
            self.x.copy_from_slice(point);
        }
        self.z.restart(&self.x, norm == Norm::TWO);
        (self.pending, self.averaged) = (None, 0.0);
        self.began.take(self.z.dual());
        self.walked = 0.0;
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
        self.walked += slopes.iter().map(|(_, slope)| (alpha * slope).powi(2)).sum::<f64>();
    }

    /// How far the candidate lies from where the path began.
    pub fn distance(&self) -> f64 {
        kernels::squared_distance(self.candidate(), self.z.prox().center()).sqrt()
    }

    /// The length, in the measure of z's steps, of a move by 1 in every coordinate that the norm
    /// expects to move: all of them in the 2-norm, and one in the 1-norm.
    pub fn unit_move(&self) -> f64 {
        let n = self.x.len() as f64;
        if self.norm() == Norm::ONE { (self.z.prox().constant() / n).sqrt() } else { n.sqrt() }
    }

    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// x + te, for the direction that `open` was given.
    pub fn probe(&self) -> &[f64] {
        &self.buffer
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
            average.copy_from_slice(&self.x);
        }
        kernels::approach(average, weight, &self.x);
        self.averaged += count;
    }

    pub fn is_averaged(&self) -> bool {
        self.averaged > 0.0
    }

    /// The best guess at a minimiser.
    pub fn candidate(&self) -> &[f64] {
        if self.averaged > 0.0 { &self.average } else { &self.x }
    }

    /// Whether some dual coordinate has moved further than chance takes the furthest of n.
    pub fn stands_out(&self) -> bool {
        let dim = self.x.len() as f64;
        let chance = (self.walked / dim).sqrt() * ((2.0 * libm::log(dim)).sqrt() + LEAD);
        kernels::max_abs(self.z.dual()) > chance
    }

    /// Whether a typical dual coordinate has moved further than chance would have taken it. Most
    /// coordinates then need to move, and the 1-norm holds them back.
    pub fn drifts(&self) -> bool {
        let moves = self.began.changes(self.z.dual());
        let count = moves.len() as f64;
        let typical = count.recip() * moves.map(f64::abs).sum::<f64>();
        let chance = (self.walked / self.x.len() as f64 * std::f64::consts::FRAC_2_PI).sqrt();
        typical / chance > 1.0 + 3.0 / count.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_the_listings_mix_of_a_gradient_step_and_a_mirror_step() {
        let (mut path, mut e) = (Path::new(&[1.0; 4], Norm::TWO).unwrap(), Direction::new(4));
        Directions::Signs.sample(7, &mut e);
        path.open(7, 0.1);
        path.step(&[(7, 2.0)], Stride { gradient: 0.5, mirror: 2.0, tau: 0.25 });
        path.open(8, 0.1);
        let expected = e.to_vec().into_iter().map(|e| 0.25 * (1.0 - 4.0 * e) + 0.75 * (1.0 - e));
        assert_eq!(path.x(), expected.collect::<Vec<_>>());
    }
}
