//! The trust region: an ellipsoid about a boxed point.

use ardfds_geometry::Norm;
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::{axpy, dot};
use ardfds_prox::step_in_box;

use super::model::Model;
use crate::context::Context;

/// Under noise a coordinate reaches at most this many times its first radius.
const MOST_REACH: f64 = 3.0;

/// The unit ball of the coordinates z, where x = centre + Σ zₖ·axisₖ.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Region {
    pub centre: Vec<f64>,
    /// The axes as rows, and that matrix's inverse.
    axes: Matrix,
    inverse: Matrix,
    /// The first centre and radii.
    home: Vec<f64>,
    first: Vec<f64>,
}

impl Region {
    pub fn new(centre: Vec<f64>, radii: &[f64]) -> Self {
        let inverse = Matrix::diagonal(&radii.iter().map(|r| r.recip()).collect::<Vec<_>>());
        Self {
            home: centre.clone(),
            centre,
            axes: Matrix::diagonal(radii),
            inverse,
            first: radii.to_vec(),
        }
    }

    /// The coordinates z of each of `points`, as rows.
    pub fn locate<'a>(&self, points: impl ExactSizeIterator<Item = &'a [f64]>) -> Matrix {
        let mut offsets = Matrix::zeros(points.len(), self.centre.len());
        for (i, point) in points.enumerate() {
            offsets[i].iter_mut().zip(point).zip(&self.centre).for_each(|((d, x), c)| *d = x - c);
        }
        offsets.product(&self.inverse)
    }

    /// The point at `z`, cut back into the box.
    pub fn point(&self, z: &[f64], context: &Context) -> Vec<f64> {
        let mut x = self.axes.combine(z);
        for ((x, centre), [lower, upper]) in
            x.iter_mut().zip(&self.centre).zip(context.frame.bounds())
        {
            *x = (*x + centre).max(lower).min(upper);
        }
        x
    }

    /// The step to the least of the `model`, within the region and the box.
    pub fn step(&self, model: &Model, context: &Context) -> Vec<f64> {
        let room = |(x, sides): (&f64, [f64; 2])| sides.map(|side| side - x);
        let mut room: Vec<[f64; 2]> =
            self.centre.iter().zip(context.frame.bounds()).map(room).collect();
        let (slope, curvature) = (&model.fit.slope, (&model.curvature, &model.eigen));
        let axes = self.axes.transposed();
        let step = step_in_box(slope, curvature, &axes, &room);
        if !context.frame.has_integers() {
            return step;
        }
        // The integers move by whole steps, and the others then make the best of that.
        let (wanted, mut whole) = (self.axes.combine(&step), vec![0.0; step.len()]);
        for (i, unit) in context.integers() {
            axpy(&mut whole, (wanted[i] / unit).round() * unit, &self.inverse[i]);
            room[i] = [0.0; 2];
        }
        let mut slope_there = model.curvature.times(&whole);
        axpy(&mut slope_there, 1.0, slope);
        axpy(&mut whole, 1.0, &step_in_box(&slope_there, curvature, &axes, &room));
        whole
    }

    /// Makes it reach each integer's neighbours, and no further than half the box.
    ///
    /// Under noise it would stretch without end along a way that has no effect, and the centre would
    /// wander there. So it outgrows its first radii far only by growing in every coordinate.
    pub fn confine(&mut self, context: &Context) {
        let (dim, frame) = (self.centre.len(), &context.frame);
        let grown = self.growth().fold(f64::MAX, f64::min).max(1.0);
        let most = if context.values.are_exact() { f64::INFINITY } else { MOST_REACH * grown };
        for (i, ([lower, upper], unit)) in
            frame.bounds().zip(frame.steps(context.anchor())).take(dim).enumerate()
        {
            // Along this way the other coordinates follow, so a valley keeps its direction.
            let way: Vec<f64> = (0..dim).map(|k| self.axes[k][i]).collect();
            let reach = dot(&way, &way).sqrt();
            let wanted = reach.min((upper - lower) / 2.0).min(most * self.first[i]).max(unit);
            if wanted != reach && reach > 0.0 {
                self.stretch(&way, wanted / reach);
            }
        }
    }

    /// Turns the axes onto the orthonormal rows of `directions`, and multiplies each by its factor.
    pub fn reshape(&mut self, directions: &Matrix, factors: &[f64]) {
        let dim = factors.len();
        let map = Matrix::from_fn(dim, dim, |i, j| factors[i] * directions[i][j]);
        let undone = Matrix::from_fn(dim, dim, |i, j| directions[j][i] / factors[j]);
        (self.axes, self.inverse) = (map.product(&self.axes), self.inverse.product(&undone));
    }

    /// Multiplies the region's length along `z` by `factor`.
    pub fn stretch(&mut self, z: &[f64], factor: f64) {
        let (dim, square) = (z.len(), dot(z, z).max(f64::MIN_POSITIVE));
        let map = |factor: f64| {
            let mut map = Matrix::diagonal(&vec![1.0; dim]);
            (0..dim).for_each(|i| axpy(&mut map[i], (factor - 1.0) * z[i] / square, z));
            map
        };
        let (map, undone) = (map(factor), map(factor.recip()));
        (self.axes, self.inverse) = (map.product(&self.axes), self.inverse.product(&undone));
    }

    /// In z, the slope of the centre's distance from the first one, which is summed over the
    /// coordinates in their reaches, and rounded off within one.
    pub fn outward(&self) -> Vec<f64> {
        let moves = self.centre.iter().zip(&self.home).map(|(now, first)| now - first);
        let slope = |(moved, reach): (f64, f64)| (moved / reach).clamp(-1.0, 1.0) / reach;
        self.axes.times(&moves.zip(self.reach()).map(slope).collect::<Vec<_>>())
    }

    /// The trace over n, in boxed coordinates, of a `curvature` in z.
    pub fn mean_of(&self, curvature: &Matrix) -> f64 {
        let along = |j: usize| dot(&self.inverse[j], &curvature.times(&self.inverse[j]));
        (0..self.centre.len()).map(along).sum::<f64>() / self.centre.len() as f64
    }

    /// How far each coordinate reaches within the region.
    pub fn reach(&self) -> Vec<f64> {
        let columns = self.axes.transposed();
        (0..columns.rows()).map(|j| Norm::TWO.of(&columns[j])).collect()
    }

    /// How far each coordinate can move within it while the others stay, over its first radius.
    fn growth(&self) -> impl Iterator<Item = f64> {
        self.first
            .iter()
            .enumerate()
            .map(|(j, first)| (Norm::TWO.of(&self.inverse[j]) * first).recip())
    }

    /// The first radii in the proportions that it has now. The loosest ones set the scale, so that those
    /// without effect hardly grow.
    pub fn proportions(&self) -> impl Iterator<Item = f64> {
        let growth: Vec<f64> = self.growth().collect();
        let usual = Norm::TWO.of(&growth) / (growth.len() as f64).sqrt();
        growth.into_iter().zip(&self.first).map(move |(growth, first)| first * (growth / usual))
    }

    /// Whether the region is too small or too thin for doubles to tell its points apart.
    pub fn is_spent(&self, context: &Context) -> bool {
        let grains: Vec<f64> = (self.centre.iter().zip(self.reach()).enumerate())
            .map(|(i, (x, reach))| 1e-12 * context.sizes.magnitude(i, x.abs() + reach))
            .collect();
        let resolves =
            |(j, grain): (usize, &f64)| self.inverse[j].iter().all(|b| b.abs() * grain < 1.0);
        !grains.iter().enumerate().all(resolves)
    }
}
