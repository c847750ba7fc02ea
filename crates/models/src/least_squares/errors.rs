//! What the data can tell: the covariance s²(JᵀJ)⁻¹, over the directions that J's own error does not hide.
//!
//! Noise in a Jacobian looks like information, and would make the errors far too small.

use ardfds_geometry::dense::{Eigen, Matrix};
use ardfds_geometry::kernels::{axpy, dot};

use super::{Fitting, Linear, square};
use crate::report::Report;

/// A direction is seen if the residuals change along it by this many times the Jacobian's error.
const SEEN: f64 = 2.0;
/// A hidden direction leans towards the seen ones by chance. A parameter is unknown if it has this many times
/// that share in it, or the second share in any case.
const LEAN: (f64, f64) = (1.5, 0.1);
/// The misfit is too large for the given errors beyond so many of its own standard deviations.
const MISFIT: f64 = 5.0;

struct Analysis {
    /// (JᵀJ)⁻¹ over the seen directions, how many those are, and the coordinates that move along others.
    inverse: Matrix,
    seen: usize,
    unknown: Vec<bool>,
    /// What the Jacobian's error adds to the covariance, for each unit of the residuals' mean square.
    blurred: Matrix,
    /// What it adds to the sum of squares.
    blur: f64,
}

impl Fitting {
    fn analyse(&self, model: &Linear) -> Option<Analysis> {
        let dim = self.dim();
        let unit = |j| (square(model.slope(j)) + 1e-30 * self.unknown(j)).sqrt().recip();
        let units: Vec<f64> = (0..dim).map(unit).collect();
        let scaled = |entry: &dyn Fn(usize, usize) -> f64| {
            Matrix::from_fn(dim, dim, |i, j| entry(i, j) * units[i] * units[j])
        };
        let free = self.tangents(&units);
        let within = |matrix: Matrix| free.product(&matrix).product(&free.transposed());
        let Eigen { values, vectors } =
            Eigen::new(&within(scaled(&|i, j| dot(model.slope(i), model.slope(j)))))?;
        let (ways, spread) =
            (vectors.product(&free), scaled(&|i, j| model.slope_covariances(i)[j]));
        let blurs = (0..values.len()).map(|k| dot(&ways[k], &spread.times(&ways[k])).max(2e-15));
        let blurs: Vec<f64> = blurs.collect();
        let is_seen = |k: &usize| values[*k] > SEEN.powi(2) * blurs[*k];
        let (seen, hidden): (Vec<usize>, Vec<usize>) = (0..values.len()).partition(is_seen);

        let sum = |weight: &dyn Fn(usize) -> f64| {
            let left = Matrix::from_fn(dim, seen.len(), |i, k| ways[seen[k]][i] * weight(seen[k]));
            left.product(&Matrix::from_fn(seen.len(), dim, |k, j| ways[seen[k]][j]))
        };
        let clear = |k: usize| values[k] - blurs[k];
        let (inverse, blurred) =
            (sum(&|k| clear(k).recip()), sum(&|k| blurs[k] / clear(k).powi(2)));
        let is_unknown = |i: usize| {
            let lean = |k: usize| (LEAN.0 * (blurs[k] * inverse[i][i]).sqrt()).clamp(1e-4, LEAN.1);
            hidden.iter().any(|&k| ways[k][i].abs() > lean(k))
        };
        Some(Analysis {
            unknown: (0..dim).map(is_unknown).collect(),
            inverse: scaled(&|i, j| inverse[i][j]),
            blurred: scaled(&|i, j| blurred[i][j]),
            blur: seen.iter().map(|&k| blurs[k] / clear(k)).sum(),
            seen: seen.len(),
        })
    }

    /// An orthonormal basis, as rows, of the moves that keep the known equalities.
    fn tangents(&self, units: &[f64]) -> Matrix {
        let (dim, mut basis) = (units.len(), Vec::<Vec<f64>>::new());
        let rows = self.task.chart.rows(&self.centre, units);
        let normals: Vec<_> = rows.into_iter().filter(|row| row.is_equality()).collect();
        if normals.is_empty() {
            return Matrix::diagonal(&vec![1.0; dim]);
        }
        let mut add = |mut way: Vec<f64>| {
            let before = square(&way);
            for known in basis.iter().chain(&basis) {
                let along = dot(known, &way);
                axpy(&mut way, -along, known);
            }
            let left = square(&way);
            basis.extend(
                (left > 1e-16 * before).then(|| way.iter().map(|w| w / left.sqrt()).collect()),
            );
            basis.len()
        };
        let held = normals.into_iter().map(|row| add(row.normal)).last().unwrap_or(0);
        (0..dim).for_each(|j| _ = add((0..dim).map(|i| f64::from(i == j)).collect()));
        Matrix::from_fn(basis.len() - held, dim, |k, j| basis[held + k][j])
    }

    /// The variance of one datum, where the fit has so many degrees of `freedom`. It includes what noise has
    /// left in the level.
    fn variance(&self, freedom: usize) -> f64 {
        match self.task.weighted {
            true => 1.0 + self.model.level_variance() / self.model.level().len() as f64,
            false => self.model.sum() / freedom as f64,
        }
    }

    /// Whether a last `gain` and the noise both stand for less than this `share` of the parameters' errors.
    pub(super) fn is_settled(&self, gain: f64, share: f64) -> bool {
        let (count, dim) = (self.model.level().len(), self.dim());
        let allowed = share.powi(2) * dim as f64 * self.variance(count.saturating_sub(dim).max(1));
        let left = gain + self.model.level_variance() * dim as f64 / count as f64;
        let blur = |found: Analysis| found.blur * self.model.sum() / count as f64;
        left <= allowed
            && self
                .analyse(&self.model)
                .is_some_and(|found| found.seen > 0 && left + blur(found) <= allowed)
    }

    pub(super) fn write_report(&self) -> Report {
        use crate::solver::Search;

        let (chart, point, mut report) = (&self.task.chart, self.point(), Report::default());
        let (count, all) = (self.model.level().len(), chart.parameters());
        let stretch = |j: usize| chart.axes[j].stretch(point[j]);
        let mut jacobian = vec![vec![0.0; all]; if self.measured.is_some() { count } else { 0 }];
        for (measured, (j, axis)) in self.measured.iter().cycle().zip(chart.axes.iter().enumerate())
        {
            jacobian
                .iter_mut()
                .zip(measured.slope(j))
                .for_each(|(row, slope)| row[axis.index] = slope / stretch(j));
        }
        let (found, mut covariance) = (self.covariance(&mut report), vec![vec![0.0; all]; all]);
        for (j, axis) in chart.axes.iter().enumerate() {
            for (k, other) in chart.axes.iter().enumerate() {
                let entry = found.as_ref().map_or(f64::INFINITY, |found| found[j][k]);
                covariance[axis.index][other.index] = entry * stretch(j) * stretch(k);
            }
        }
        report.name_limits("on a bound at the end, where an error means less", chart, point);
        report.fit = Some([jacobian, covariance]);
        report
    }

    /// The covariance in the chart, with notes on what it lacks.
    fn covariance(&self, report: &mut Report) -> Option<Matrix> {
        let (count, dim) = (self.model.level().len(), self.dim());
        let is_whole = self.probed.iter().all(|&probed| probed);
        let Some(measured) = self.measured.as_ref().filter(|_| is_whole) else {
            report.note("too few evaluations measured the Jacobian, so there are no errors");
            return None;
        };
        let found = self.analyse(measured).filter(|_| dim > 0)?;
        let free = self.tangents(&self.sizes).rows();
        if count <= free {
            report.note(format!(
                "{count} residuals are too few to give errors for {free} parameters"
            ));
            return None;
        }
        let words = match self.exact {
            true => "the data cannot tell these apart, or do not depend on them",
            false => "the data cannot tell these apart, as far as the noise lets that be seen",
        };
        report.name(words, &self.task.chart, |j| found.unknown[j]);

        let (freedom, sum) = ((count - found.seen) as f64, self.model.sum());
        let variance = self.variance(count - found.seen);
        if self.task.weighted && sum > variance * (freedom + MISFIT * (2.0 * freedom).sqrt()) {
            let factor = (sum / freedom / variance).sqrt();
            report.note(format!("the residuals are {factor:.1} times what sigma allows, so the errors are too small or the model is wrong"));
        }
        let normal = self.normal();
        if self.stalls.is_moving()
            && normal.gain(&normal.step((dim as f64).sqrt()))
                > (dim as f64 * variance).max(self.model.doubt())
            && sum > 1e-20 * self.first
        {
            report.note("the fit was still gaining when it ended, so the errors are not those of the best fit");
        }
        let entry = |i: usize, j: usize| match found.unknown[i] || found.unknown[j] {
            true => f64::INFINITY,
            false => variance * found.inverse[i][j] + sum / count as f64 * found.blurred[i][j],
        };
        Some(Matrix::from_fn(dim, dim, entry))
    }
}
