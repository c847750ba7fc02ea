//! The smallest nonlinear regressions of NIST's Statistical Reference Datasets, from their near starts.
//!
//! The numbers are NIST's: <https://www.itl.nist.gov/div898/strd/nls/nls_main.shtml>

use ardfds_solvers::Stop;

use crate::common::{assert_near, fit, settings};

const MISRA: [&str; 2] = [
    "77.6 114.9 141.1 190.8 239.9 289 332.8 378.4 434.8 477.3 536.8 593.1 689.1 760",
    "10.07 14.73 17.94 23.93 29.61 35.18 40.02 44.82 50.76 55.05 61.01 66.4 75.47 81.78",
];

/// Fits `model` to the x and y of `data`. The `certified` parameters and errors must agree to four digits.
#[track_caller]
fn check(model: fn(&[f64], f64) -> f64, data: [&str; 2], start: &str, certified: [&str; 2]) {
    let numbers =
        |text: &str| text.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    let [x, y] = data.map(numbers);
    let residuals = |b: &[f64]| x.iter().zip(&y).map(|(&x, y)| model(b, x) - y).collect();
    let outcome = fit(settings(), residuals, &numbers(start));
    assert_eq!(outcome.stop, Stop::Converged);
    assert_near(&outcome.x, &numbers(certified[0]), 5e-5);
    assert_near(&outcome.fit.unwrap().x_error, &numbers(certified[1]), 5e-5);
}

#[test]
fn misra1a() {
    let data = MISRA;
    let certified = ["238.942 0.000550156", "2.70701 7.26687e-06"];
    check(|b, x| b[0] * (1.0 - (-b[1] * x).exp()), data, "250 0.0005", certified);
}

#[test]
fn misra1b() {
    let data = MISRA;
    let certified = ["337.997 0.000390391", "3.1644 4.25473e-06"];
    check(|b, x| b[0] * (1.0 - (1.0 + b[1] * x / 2.0).powi(-2)), data, "300 0.0002", certified);
}

#[test]
fn misra1c() {
    let data = MISRA;
    let certified = ["636.427 0.000208136", "4.66383 1.77284e-06"];
    check(|b, x| b[0] * (1.0 - (1.0 + 2.0 * b[1] * x).powf(-0.5)), data, "600 0.0002", certified);
}

#[test]
fn misra1d() {
    let data = MISRA;
    let certified = ["437.37 0.000302273", "3.64892 2.93344e-06"];
    check(|b, x| b[0] * b[1] * x / (1.0 + b[1] * x), data, "450 0.0003", certified);
}

#[test]
fn danwood() {
    let data = ["1.309 1.471 1.49 1.565 1.611 1.68", "2.138 3.421 3.597 4.34 4.882 5.66"];
    let certified = ["0.768862 3.86041", "0.018282 0.0517266"];
    check(|b, x| b[0] * x.powf(b[1]), data, "0.7 4", certified);
}

#[test]
fn boxbod() {
    let data = ["1 2 3 5 7 10", "109 149 149 191 213 224"];
    let certified = ["213.809 0.547237", "12.3545 0.10456"];
    check(|b, x| b[0] * (1.0 - (-b[1] * x).exp()), data, "100 0.75", certified);
}

#[test]
fn rat42() {
    let data = ["9 14 21 28 42 57 63 70 79", "8.93 10.8 18.59 22.33 39.35 56.11 61.73 64.62 67.08"];
    let certified = ["72.4622 2.61808 0.0673592", "1.73403 0.0882952 0.00344657"];
    check(|b, x| b[0] / (1.0 + (b[1] - b[2] * x).exp()), data, "75 2.5 0.07", certified);
}

#[test]
fn rat43() {
    let data = [
        "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15",
        "16.08 33.83 65.8 97.2 191.55 326.2 386.87 520.53 590.03 651.92 724.93 699.56 689.96 637.56 717.41",
    ];
    let certified = ["699.642 5.27713 0.759629 1.27925", "16.3023 2.08287 0.195661 0.687619"];
    check(
        |b, x| b[0] / (1.0 + (b[1] - b[2] * x).exp()).powf(1.0 / b[3]),
        data,
        "700 5 0.75 1.3",
        certified,
    );
}

#[test]
fn mgh09() {
    let data = [
        "4 2 1 0.5 0.25 0.167 0.125 0.1 0.0833 0.0714 0.0625",
        "0.1957 0.1947 0.1735 0.16 0.0844 0.0627 0.0456 0.0342 0.0323 0.0235 0.0246",
    ];
    let certified =
        ["0.192807 0.191282 0.123057 0.136062", "0.0114353 0.196332 0.080842 0.0900255"];
    check(
        |b, x| b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3]),
        data,
        "0.25 0.39 0.415 0.39",
        certified,
    );
}

#[test]
fn mgh10() {
    let data = [
        "50 55 60 65 70 75 80 85 90 95 100 105 110 115 120 125",
        "34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872",
    ];
    let certified = ["0.00560964 6181.35 345.224", "0.000156879 23.309 0.784861"];
    check(|b, x| b[0] * (b[1] / (x + b[2])).exp(), data, "0.02 4000 250", certified);
}
