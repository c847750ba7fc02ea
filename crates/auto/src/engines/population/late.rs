//! CMA-ES without rounds: a generation is the next values to arrive, whenever they were asked.
//!
//! A late point counts as an injected one (Hansen, arXiv 1110.4181). None is dropped for being slow, so
//! the quick ones cannot outvote the others.

use ardfds_driver::support::Mean;
use ardfds_geometry::Norm;
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::axpy;

use super::Population;
use crate::context::View;
use crate::engines::{Late, Offer, Status};

impl Population {
    pub(super) fn next_offer(&mut self, context: &mut View) -> Offer {
        if self.offered == self.moves.rows() {
            self.draw(context);
        }
        let mut point = self.mean.clone();
        axpy(&mut point, 1.0, &self.moves[self.offered]);
        let points = vec![(self.poll.query(self.offered), point)];
        self.offered += 1;
        Offer { points, together: 1, tag: None }
    }

    pub(super) fn take_late(&mut self, late: Late<'_>, context: &mut View) -> Status {
        let (size, dim) = (self.rates.size(), self.mean.len());
        self.arrived.push((late.point.into(), late.read[0], late.queries[0].sample));
        if self.arrived.len() < size {
            return Status::Busy;
        }
        let arrived = std::mem::take(&mut self.arrived);
        let mut moves = Matrix::from_fn(size, dim, |k, i| arrived[k].0[i] - self.mean[i]);
        let Some(mut draws) = self.shape.preimage(&moves) else {
            self.idle = usize::MAX / 2;
            return Status::Stalled;
        };
        // A point from an earlier mean is cut to the usual length.
        for k in 0..size {
            let cut = (((dim as f64).sqrt() + 2.0) / Norm::TWO.of(&draws[k])).min(1.0);
            draws[k].iter_mut().chain(&mut moves[k]).for_each(|entry| *entry *= cut);
        }
        (self.draws, self.moves) = (draws, moves);

        // Each sample's luck is taken out, since the generation has several.
        let mean = |sample: Option<u64>| {
            let alike = arrived.iter().filter(|row| sample.is_none_or(|sample| sample == row.2));
            alike.map(|row| row.1).filter(|value| !value.is_nan()).collect::<Mean>().value()
        };
        let shared = context.values.findings().shared;
        let luck = |sample| if shared { Some(mean(Some(sample))? - mean(None)?) } else { None };
        let values = arrived.iter().map(|row| row.1 - luck(row.2).unwrap_or(0.0));
        self.close(&values.map(|value| value.min(f64::INFINITY)).collect::<Vec<_>>(), context)
    }
}
