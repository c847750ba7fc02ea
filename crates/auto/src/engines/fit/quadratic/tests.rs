//! The fitted quadratic against its definition, on seeded random designs.

use ardfds_estimators::Seeds;
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::dot;

use super::{Design, Quadratic, Weights};

const EXACT: Weights = Weights { bowl: 0.0, misfit: 0.0, noise: 1e-10, shift: Weights::UNKNOWN };

/// A random quadratic, and the source of the points at which it is seen.
struct Case {
    seeds: Seeds,
    level: f64,
    slope: Vec<f64>,
    curvature: Matrix,
}

fn uniform(seeds: &mut Seeds) -> f64 {
    seeds.draw() as i64 as f64 / i64::MAX as f64
}

fn height(level: f64, slope: &[f64], curvature: &Matrix, z: &[f64]) -> f64 {
    level + dot(slope, z) + dot(z, &curvature.times(z)) / 2.0
}

fn frobenius(a: &Matrix, b: &Matrix) -> f64 {
    (0..a.rows()).map(|i| dot(&a[i], &b[i])).sum()
}

impl Case {
    fn all() -> impl Iterator<Item = Self> {
        (0..40).map(|seed| {
            let (mut seeds, dim) = (Seeds::new(seed), 2 + seed as usize % 5);
            let half = Matrix::from_fn(dim, dim, |_, _| uniform(&mut seeds));
            let curvature = Matrix::from_fn(dim, dim, |i, j| half[i][j] + half[j][i]);
            let slope = (0..dim).map(|_| uniform(&mut seeds)).collect();
            Self { level: uniform(&mut seeds), slope, curvature, seeds }
        })
    }

    fn terms(&self) -> usize {
        (self.slope.len() + 1) * (self.slope.len() + 2) / 2
    }

    fn at(&self, z: &[f64]) -> f64 {
        height(self.level, &self.slope, &self.curvature, z)
    }

    /// So many points, each with the `error` in its value that its index and a uniform number give.
    fn design(&mut self, count: usize, error: impl Fn(usize, f64) -> f64) -> Design {
        let points = Matrix::from_fn(count, self.slope.len(), |_, _| uniform(&mut self.seeds));
        let value = |i| self.at(&points[i]) + error(i, uniform(&mut self.seeds));
        let values = (0..count).map(value).collect();
        Design::new(points, values)
    }

    fn slope_error(&self, fit: &Quadratic) -> f64 {
        fit.slope.iter().zip(&self.slope).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    }
}

#[test]
fn enough_exact_values_give_the_quadratic_itself() {
    for mut case in Case::all() {
        let design = case.design(case.terms() + 3, |_, _| 0.0);
        let fit = design.fit(EXACT).unwrap();
        let (found, z) = (design.curvature(&fit), vec![2.0; case.slope.len()]);
        assert!((fit.level - case.level).abs() < 1e-5 && case.slope_error(&fit) < 1e-5);
        assert!((height(fit.level, &fit.slope, &found, &z) - case.at(&z)).abs() < 1e-3);
    }
}

#[test]
fn fewer_are_interpolated_with_the_least_curvature() {
    for mut case in Case::all() {
        let design = case.design(2 * case.slope.len() + 1, |_, _| 0.0);
        let fit = design.fit(EXACT).unwrap();
        let found = design.curvature(&fit);
        for z in (0..design.points().rows()).map(|i| &design.points()[i]) {
            assert!((height(fit.level, &fit.slope, &found, z) - case.at(z)).abs() < 1e-6);
        }
        // The least of an affine set is at right angles to the way to any other member.
        let share = frobenius(&found, &case.curvature) / frobenius(&found, &found);
        assert!((share - 1.0).abs() < 1e-3, "{share}");
    }
}

#[test]
fn a_round_bowl_that_is_expected_is_found_from_two_values_more_than_its_dimension() {
    for mut case in Case::all() {
        let dim = case.slope.len();
        case.curvature = Matrix::diagonal(&vec![3.0; dim]);
        let design = case.design(dim + 2, |_, _| 0.0);
        let fit = design.fit(Weights { bowl: 1e6, ..EXACT }).unwrap();
        let found = design.curvature(&fit);
        assert!(case.slope_error(&fit) < 1e-2 && (found[0][0] - 3.0).abs() < 1e-2, "{found:?}");
    }
}

#[test]
fn the_evidence_finds_the_noise_and_the_slopes_errors_are_as_stated() {
    let mut scores = Vec::new();
    for mut case in Case::all() {
        let design = case.design(5 * case.terms(), |_, u| 0.05 * 3f64.sqrt() * u);
        let fit = |noise| (design.fit(Weights { noise, ..EXACT }).unwrap(), noise);
        let fits = (-30..0).map(|power| fit(2f64.powi(power)));
        let (fit, noise) = fits.min_by(|a, b| a.0.cost.total_cmp(&b.0.cost)).unwrap();
        assert!((0.03..0.07).contains(&(noise * fit.variance).sqrt()), "{fit:?}");
        scores.push((fit.slope[0] - case.slope[0]).powi(2) / fit.slope_covariance()[0][0]);
    }
    let mean = scores.iter().sum::<f64>() / scores.len() as f64;
    assert!((0.5..2.0).contains(&mean), "{mean}");
}

#[test]
fn a_shift_that_a_sample_shares_does_no_harm_once_it_is_declared() {
    let (mut declared, mut hidden) = (0.0, 0.0);
    for mut case in Case::all() {
        let count = 4 * case.terms();
        let design = case.design(count, |i, _| 30.0 * (i % 2) as f64);
        hidden += case.slope_error(&design.fit(EXACT).unwrap());
        let samples: Vec<u64> = (0..count as u64).map(|i| i % 2).collect();
        declared += case.slope_error(&design.sharing(&samples).fit(EXACT).unwrap());
    }
    assert!(declared < 1e-6 * hidden, "{declared} {hidden}");
}
