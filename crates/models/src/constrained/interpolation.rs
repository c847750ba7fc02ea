//! The least change of the models that makes them pass through the nearest values, after Powell.
//!
//! Each value is allowed a misfit that grows as the cube of its distance, so far ones fade out.

use ardfds_geometry::dense::{Eigen, Matrix};
use ardfds_geometry::kernels::{axpy, dot};

use super::data::Data;
use super::quadratics::Quadratics;
use crate::program;

/// Variances beside that of the curvature's change: the slope's change, the cubic terms, and rounding.
const VARIANCE: (f64, f64, f64) = (1e3, 1e-3, 1e-8);
/// The points within the first number of radii must spread by the second in every direction.
const POISED: (f64, f64) = (2.0, 0.14);

/// Fits the `models` to the `data`, and to the `outputs` at their origin. Returns the points used, in z.
pub fn interpolate(models: &mut Quadratics, outputs: &[f64], data: &Data) -> Matrix {
    let dim = models.origin.len();
    let most = (dim * (dim + 5) / 2).min((5) * dim).min(2 * dim + 100);
    let recent = data.samples.iter().rev().take(10 * most + 50);
    let mut near: Vec<_> = recent
        .map(|sample| (models.locate(&sample.point), &sample.outputs))
        .map(|(z, outputs)| (dot(&z, &z), z, outputs))
        .collect();
    // A point right beside the origin would pass its noise off as a slope.
    near.retain(|near| (1e-9 * dim as f64..1e20).contains(&near.0));
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    near.dedup_by(|a, b| a.1 == b.1);
    near.truncate(most);

    let points = Matrix::from_fn(near.len(), dim, |k, j| near[k].1[j]);
    let (coordinates, count) = (points.transposed(), near.len());
    let products = points.product(&coordinates);
    let (vs, vc) = (VARIANCE.0, VARIANCE.1);
    let covariance = |k: usize, l: usize| {
        let own = vs * products[k][l] + products[k][l].powi(2) / 4.0;
        if k == l {
            own * (1.0 + 1e-13) + vc * near[k].0.powi(3) + VARIANCE.2 * near[k].0
        } else {
            own
        }
    };
    let factor = program::factor(count, 0.0, covariance);
    for (i, model) in models.each.iter_mut().enumerate() {
        model.level = outputs[i];
        let Some(factor) = &factor else { continue };
        let misfits: Vec<f64> = near.iter().map(|near| near.2[i] - model.at(&near.1).0).collect();
        let shares = factor.solve(&misfits);
        axpy(&mut model.slope, vs, &points.combine(&shares));
        let weighted = Matrix::from_fn(dim, count, |j, k| coordinates[j][k] * shares[k] / 2.0);
        model.curvature.add_product(&weighted, &points);
    }
    points
}

/// A direction in which no close one of the `points` lies, unless it is among the `barred` ones.
pub fn blind_direction(points: &Matrix, barred: &[Vec<f64>]) -> Option<Vec<f64>> {
    let dim = points.columns();
    let most = POISED.0.powi(2) * dim as f64;
    let close = (0..points.rows()).map(|k| &points[k]).filter(|z| dot(z, z) < most);
    let mut spread = Matrix::zeros(dim, dim);
    let barred = barred.iter().map(|way| (&way[..], dot(way, way).max(1e-300).recip()));
    for (way, weight) in close.map(|z| (z, 1.0)).chain(barred) {
        (0..dim).for_each(|i| axpy(&mut spread[i], weight * way[i], way));
    }
    if program::factor(dim, -POISED.1.powi(2), |i, j| spread[i][j]).is_some() {
        return None;
    }
    Eigen::new(&spread).map(|eigen| eigen.vectors[0].to_vec())
}
