//! Files from the LIBSVM collection and scikit-learn, in the folder that `ARDFDS_DATA` names.

use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use ardfds_problems::{Dataset, Logistic, Problem, ReadError, read_libsvm};

fn read(name: &str) -> Result<Dataset, ReadError> {
    let folder = std::env::var_os("ARDFDS_DATA").expect("ARDFDS_DATA is not set");
    read_libsvm(BufReader::new(File::open(PathBuf::from(folder).join(name)).expect(name)))
}

#[test]
#[ignore = "needs the data sets in the folder that ARDFDS_DATA names"]
fn constants_and_optima_match_the_known_values() {
    for (name, shape, known) in [
        ("heart", (270, 13), ["26710.68014", "28257.81677", "0.34746011"]),
        ("heart_scale", (270, 13), ["0.6936146820", "2.050804137", "0.35215621"]),
        ("diabetes", (768, 8), ["8606.922539", "18306.52688", "0.60849792"]),
        ("diabetes_scale", (768, 8), ["0.5727332194", "0.7849435761", "0.47112347"]),
        ("a9a", (32561, 123), ["1.571919699", "3.469347783", "0.3226207"]),
        ("phishing", (11055, 68), ["0.1625510764", "0.2499885368", "0.1415966"]),
        ("w8a", (49749, 300), ["0.6611993845", "4.065536682", "0.110811"]),
    ] {
        let data = read(name).unwrap();
        assert_eq!((data.rows(), data.dim()), shape, "{name}");
        let mut f = Logistic::new(&data);
        f.solve().unwrap();
        let found = [f.lipschitz(), f.clone().rows(1).unwrap().lipschitz(), f.optimum().unwrap()];
        for (found, known) in found.into_iter().zip(known) {
            let decimals = known.split_once('.').unwrap().1.len();
            let error = (found - known.parse::<f64>().unwrap()).abs() * 10f64.powi(decimals as i32);
            assert!(error < 0.51, "{name}: {found} is not {known}");
        }
    }
}

#[test]
#[ignore = "needs the data sets in the folder that ARDFDS_DATA names"]
fn scikit_learns_samples_are_refused_for_the_right_reason() {
    for (name, expected) in [
        ("invalid", "line 1: a label must be a finite number, not \"python\""),
        ("invalid_order", "line 1: indices must increase, but 2 follows 5"),
        ("classification", "line 6: the data are not two-class"),
        ("multilabel", "line 2: the data are not two-class"),
    ] {
        let message = read(&format!("format/svmlight_{name}.txt")).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}
