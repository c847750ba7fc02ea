//! The factorisations against their definitions.

use ardfds_geometry::dense::{Cholesky, Eigen, Matrix};
use ardfds_geometry::kernels::Width;
use ardfds_geometry::{Direction, DirectionLaw, Directions};

fn random(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut draw = Direction::new(rows * columns);
    Directions::Gaussian.sample(seed, &mut draw);
    let entries = draw.to_vec();
    Matrix::from_fn(rows, columns, |i, j| entries[i * columns + j])
}

/// BᵀDB, of any rank and size, with eigenvalues of both signs or repeated.
fn symmetric(n: usize, seed: u64) -> Matrix {
    let b = random(1 + seed as usize % (2 * n), n, seed);
    let size = [1.0, 1e-200, 1e200][seed as usize % 3];
    let weight = |i: usize| size * [1.0, -1.0, 1e-9][i * (seed as usize % 4) % 3];
    let weights: Vec<f64> = (0..b.rows()).map(weight).collect();
    b.transposed().product(&Matrix::diagonal(&weights).product(&b))
}

#[track_caller]
fn assert_close(a: &Matrix, b: &Matrix, share: f64) {
    let difference = Matrix::from_fn(a.rows(), a.columns(), |i, j| a[i][j] - b[i][j]);
    assert!(difference.max_abs() <= share * b.max_abs(), "{a:?} {b:?}");
}

#[test]
fn products_are_sums_over_the_inner_index() {
    for (rows, inner, columns) in [(1, 1, 1), (3, 9, 8), (17, 2, 23)] {
        let (a, b) = (random(rows, inner, 1), random(inner, columns, 2));
        let entry = |i: usize, j: usize| (0..inner).map(|k| a[i][k] * b[k][j]).sum();
        assert_close(&a.product(&b), &Matrix::from_fn(rows, columns, entry), 1e-14);
        assert_eq!(b.combine(&a[0]), a.product(&b)[0]);
    }
}

#[test]
fn eigenvectors_are_orthonormal_and_rebuild_the_matrix() {
    for (n, seed) in (1..=33).flat_map(|n| (0..12).map(move |seed| (n, seed + n as u64))) {
        let matrix = symmetric(n, seed);
        let Eigen { values, vectors } = Eigen::new(&matrix).unwrap();
        let identity = Matrix::diagonal(&vec![1.0; n]);
        assert!(values.is_sorted());
        assert_close(&vectors.product(&vectors.transposed()), &identity, 1e-13);
        let rebuilt = vectors.transposed().product(&Matrix::diagonal(&values).product(&vectors));
        assert_close(&rebuilt, &matrix, 1e-13);
    }
    assert_eq!(Eigen::new(&Matrix::zeros(3, 3)).unwrap().values, [0.0; 3]);
    assert!(Eigen::new(&Matrix::diagonal(&[1.0, f64::NAN])).is_none());
}

#[test]
fn a_cholesky_factor_solves_whitens_and_gives_the_determinant() {
    for n in 1..=33 {
        let (root, b) = (random(2 * n + 3, n, n as u64), random(n, 2, 0));
        let k = root.transposed().product(&root);
        let both = Matrix::from_fn(n, n + 2, |i, j| if j < n { k[i][j] } else { b[i][j - n] });
        let (factor, columns) = (Cholesky::new(both).unwrap(), b.transposed());
        let solutions = [0, 1].map(|j| factor.solve(&columns[j]));
        let solved = Matrix::from_fn(n, 2, |i, j| solutions[j][i]);
        assert_close(&k.product(&solved), &b, 1e-12);
        let white = factor.whitened();
        assert_close(&white.transposed().product(&white), &columns.product(&solved), 1e-12);
        let logs: f64 = Eigen::new(&k).unwrap().values.iter().map(|value| value.ln()).sum();
        assert!((factor.log_determinant() - logs).abs() < 1e-10);
    }
    assert!(Cholesky::new(Matrix::diagonal(&[1.0, 0.0])).is_none());
    assert!(Cholesky::new(Matrix::diagonal(&[1.0, -1.0])).is_none());
}

#[test]
fn every_vector_width_gives_the_same_bits() {
    let root = random(30, 19, 0);
    let found = Width::each(|_| {
        let k = root.transposed().product(&root);
        (Eigen::new(&k).unwrap().vectors, Cholesky::new(k).unwrap().solve(&root[0]))
    });
    assert!(found.iter().all(|each| *each == found[0]));
}
