//! The logistic loss, its constants and its reference solution.

use ardfds_problems::{Dataset, Error, Logistic, Oracle, Problem, read_libsvm};

mod common;
use common::{assert_close, point, random_data, to_rows};

fn read(text: &str) -> Logistic {
    Logistic::new(&read_libsvm(text.as_bytes()).expect("valid text"))
}

fn solved(mut f: Logistic) -> (Vec<f64>, f64) {
    assert_eq!(f.solve(), Ok(()));
    f.solution().zip(f.optimum()).expect("solved")
}

/// The loss and its gradient, straight from the definition.
fn plain(data: &Dataset, l2: f64, x: &[f64]) -> (f64, Vec<f64>) {
    let mut value = 0.5 * l2 * x.iter().map(|x| x * x).sum::<f64>();
    let mut gradient: Vec<_> = x.iter().map(|x| l2 * x).collect();
    let m = data.rows() as f64;
    for (y, row) in to_rows(data) {
        let margin = y * row.iter().map(|&(j, a)| a * x[j]).sum::<f64>();
        value += (-margin).exp().ln_1p() / m;
        row.iter().for_each(|&(j, a)| gradient[j] -= y * a / (1.0 + margin.exp()) / m);
    }
    (value, gradient)
}

#[test]
fn every_layout_matches_the_definition() {
    let values: [fn(usize, f64) -> f64; 3] =
        [|_, u| u, |_, _| 1.0, |j, u| (0.01 * j as f64).sin() * u.signum()];
    for value in values {
        let shapes =
            [(2, 1, 1.0), (9, 200, 0.02), (256, 9, 0.2), (1001, 70, 0.5), (5, 70_000, 0.2)];
        for (rows, dim, density) in shapes {
            let (data, x) = (random_data(rows, dim, density, value), point(dim, 4));
            let mut f = Logistic::new(&data).l2(0.01).unwrap();
            assert_close(f.value(&x, 0).unwrap(), plain(&data, 0.01, &x).0, 1e-13);
            assert_eq!(f.exact(&x), f.value(&x, 1));
        }
    }
}

#[test]
fn huge_margins_do_not_overflow() {
    assert_eq!(read("1 1:1\n-1 1:1").exact(&[1e6]), Ok(5e5));
}

#[cfg(feature = "rayon")]
#[test]
fn threads_change_no_bit() {
    let mut serial = Logistic::new(&random_data(40_000, 40, 0.7, |_, u| u));
    let (x, y) = (point(40, 1), point(40, 2));
    for threads in [1, 2, 3] {
        let mut f = serial.clone().threads(threads).unwrap();
        assert_eq!(f.pair([&x, &y], 0), serial.pair([&x, &y], 0));
        assert_eq!(f.value(&x, 0), serial.exact(&x));
    }
    assert!(matches!(serial.threads(0), Err(Error::Count { value: 0, .. })));
}

#[test]
fn the_constant_falls_from_one_row_to_all() {
    // AᵀA = diag(16, 4), and the rows' ‖a‖²/4 are 4 and 1.
    let f = read("1 1:4\n-1 2:2").l2(0.5).unwrap();
    let sampled = |rows| f.clone().rows(rows).unwrap().lipschitz();
    assert_close(f.lipschitz(), 2.5, 1e-10);
    assert_close(sampled(1), 8.5f64.sqrt() + 0.5, 1e-15);
    assert_close(sampled(1_000_000_000), 2.5, 1e-4);
    // Two rows have L(ξ) = 4, 2, 2 or 1.
    assert!(sampled(2) >= 2.5 + 0.5 && sampled(2) <= sampled(1) && sampled(50) < sampled(2));
    assert!(f.clone().rows(0).is_err() && f.l2(-1.0).is_err());
}

#[test]
fn wide_data_have_the_spectrum_of_their_transpose() {
    for (rows, dim) in [(2, 3000), (300, 2000)] {
        let wide = random_data(rows, dim, 0.2, |_, u| u);
        let mut columns: Vec<_> = (0..dim).map(|j| (f64::from(j == 0), Vec::new())).collect();
        for (i, (_, row)) in wide.iter().enumerate() {
            row.for_each(|(j, a)| columns[j].1.push((i, a)));
        }
        let tall = Dataset::from_rows(rows, columns).unwrap();
        let top = |data: &Dataset| Logistic::new(data).lipschitz() * data.rows() as f64;
        assert_close(top(&wide), top(&tall), 1e-10);
    }
}

#[test]
fn the_reference_solution_is_stationary() {
    for (density, l2) in [(0.1, 0.0), (0.9, 0.0), (0.3, 0.05)] {
        let data = random_data(600, 30, density, |_, u| u);
        let mut f = Logistic::new(&data).l2(l2).unwrap();
        assert_eq!((f.optimum(), f.solution(), f.gap(&f.start())), (None, None, Ok(None)));
        f.solve().unwrap();
        let x = f.solution().unwrap();
        let (value, gradient) = plain(&data, l2, &x);
        assert!(gradient.iter().all(|g| g.abs() < 1e-13), "{gradient:?}");
        assert_close(f.optimum().unwrap(), value, 1e-13);
        assert_eq!(f.gap(&x), Ok(Some(0.0)));
        assert_eq!(f.l2(1.0).unwrap().optimum(), None);
    }
}

#[test]
fn scaled_repeated_and_empty_columns_leave_the_optimum_alone() {
    let data = random_data(300, 5, 0.7, |_, u| u);
    let scales = [1e-200, 1e-9, 1.0, 1e9, 1e200];
    let spoiled = to_rows(&data).into_iter().map(|(y, row)| {
        let twice = move |(j, a): (usize, f64)| [(90 * j, a * scales[j]), (90 * j + 2, -3.0 * a)];
        (y, row.into_iter().flat_map(twice))
    });
    let spoiled = Dataset::from_rows(5000, spoiled).unwrap();
    assert_close(solved(Logistic::new(&spoiled)).1, solved(Logistic::new(&data)).1, 1e-13);
}

#[test]
fn partly_separable_data_reach_their_infimum() {
    let (_, optimum) = solved(read("1 1:1\n-1 1:1\n1 2:1\n1"));
    assert_close(optimum, 0.75 * 2f64.ln(), 1e-12);
    let (_, optimum) = solved(read("1 1:1 2:1\n-1 1:1 2:1\n1 1:2 2:1\n1 1:1.01 2:1"));
    assert_close(optimum, 0.5 * 2f64.ln(), 1e-9);
}

#[test]
fn data_that_are_all_zero_have_a_flat_loss() {
    let f = read("1 2:0\n-1");
    assert_eq!(f.lipschitz(), 0.0);
    let (x, optimum) = solved(f);
    assert_eq!(x, [0.0, 0.0]);
    assert_close(optimum, 2f64.ln(), 1e-15);
}

#[test]
fn separable_and_wide_data_say_so() {
    let mut f = read("1 1:1 2:1\n-1 1:1 2:1.001\n1 1:5");
    assert_eq!(f.solve(), Err(Error::Separable));
    assert!(solved(f.l2(1e-9).unwrap()).1 > 0.0);

    let mut wide = Logistic::new(&random_data(4, 3000, 1.0, |_, u| u));
    assert!(matches!(wide.solve(), Err(Error::TooWide { columns: 3000, .. })));
}
