#![allow(dead_code, reason = "each test file uses only some of these")]

use ardfds_estimators::Seeds;
use ardfds_problems::Dataset;

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

/// Uniform on [−1, 1).
fn uniform(seeds: &mut Seeds) -> f64 {
    (seeds.draw() >> 11) as f64 * f64::EPSILON - 1.0
}

pub fn point(dim: usize, seed: u64) -> Vec<f64> {
    let mut seeds = Seeds::new(seed);
    (0..dim).map(|_| uniform(&mut seeds)).collect()
}

/// Random labels, and features present with probability `density`. `value` makes each from its
/// column and a number uniform on [−1, 1).
pub fn random_data(rows: usize, dim: usize, density: f64, value: fn(usize, f64) -> f64) -> Dataset {
    let mut seeds = Seeds::new(9);
    let rows = (0..rows).map(|row| {
        let entries = (0..dim).filter_map(|column| {
            let present = uniform(&mut seeds).abs() < density;
            present.then(|| (column, value(column, uniform(&mut seeds))))
        });
        (f64::from(row % 3 == 0), entries.collect::<Vec<_>>())
    });
    Dataset::from_rows(dim, rows).expect("valid rows")
}

pub fn to_rows(data: &Dataset) -> Vec<(f64, Vec<(usize, f64)>)> {
    data.iter().map(|(label, row)| (label, row.collect())).collect()
}
