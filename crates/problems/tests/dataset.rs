//! Data built in memory, and standardised.

use ardfds_problems::{Dataset, Error};

mod common;
use common::{random_data, to_rows};

#[test]
fn bad_rows_are_named() {
    let check = |dim, rows: &[(f64, &[(usize, f64)])], expected: &str| {
        let rows = rows.iter().map(|&(label, row)| (label, row.iter().copied()));
        let message = Dataset::from_rows(dim, rows).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    };
    check(0, &[], "columns must be from 1 to 100000000, not 0");
    check(usize::MAX, &[], "columns must be from 1 to 100000000");
    check(2, &[], "no rows");
    check(2, &[(1.0, &[]), (1.0, &[])], "not two-class: the labels seen are [1.0]");
    check(2, &[(1.0, &[]), (2.0, &[]), (3.0, &[])], "not two-class");
    check(2, &[(1.0, &[]), (f64::NAN, &[])], "row 1 holds NaN");
    check(2, &[(1.0, &[(0, f64::INFINITY)])], "row 0 holds inf");
    check(2, &[(1.0, &[(2, 1.0)])], "row 0 has column 2");
    check(2, &[(1.0, &[(1, 1.0), (1, 1.0)])], "row 0 has column 1");
}

#[test]
fn standardised_columns_have_mean_zero_and_variance_one() {
    let data = random_data(200, 4, 0.4, |j, u| [1.0, u + 50.0, u * 1e300, u * 1e-300][j]);
    let standard = data.standardize().unwrap();
    let mut moments = [(0.0, 0.0); 4];
    for (j, a) in standard.iter().flat_map(|(_, row)| row) {
        moments[j] = (moments[j].0 + a / 200.0, moments[j].1 + a * a / 200.0);
    }
    for (mean, square) in moments {
        assert!(mean.abs() < 1e-13 && (square - 1.0).abs() < 1e-13, "{moments:?}");
    }
    assert!(standard.iter().map(|row| row.0).eq(data.iter().map(|row| row.0)));
}

#[test]
fn constant_columns_become_zero_and_keep_their_place() {
    let rows = [(0.0, [(0, 0.1), (2, 2.0)]), (1.0, [(0, 0.1), (2, 4.0)])];
    let standard = Dataset::from_rows(4, rows).unwrap().standardize().unwrap();
    assert_eq!(standard.dim(), 4);
    assert_eq!(to_rows(&standard), [(-1.0, vec![(2, -1.0)]), (1.0, vec![(2, 1.0)])]);
}

#[test]
fn standardising_refuses_to_fill_in_too_much() {
    let identity = (0..8000).map(|i| (f64::from(i == 0), [(i, 1.0)]));
    let error = Dataset::from_rows(8000, identity).unwrap().standardize().unwrap_err();
    assert!(matches!(error, Error::TooDense { rows: 8000, columns: 8000, .. }));
}
