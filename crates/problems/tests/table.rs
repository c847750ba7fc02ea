//! The table reader, on the forms people write and on arbitrary bytes.

use std::io::{BufReader, Read};

use ardfds_problems::{Dataset, read_table};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn dense(dim: usize, rows: &[(f64, Vec<f64>)]) -> Dataset {
    Dataset::from_rows(dim, rows.iter().map(|(y, a)| (*y, a.iter().copied().enumerate()))).unwrap()
}

#[test]
fn every_form_gives_the_same_data() {
    let clean = dense(2, &[(1.0, vec![1.5, 2.0]), (0.0, vec![0.0, -4.0])]);
    for (text, label) in [
        ("1.5,2,1\n0,-4,0", None),
        ("\u{feff}a,b,y,\r\n1.5,2,yes,\r\n,,,\r\n\r\n0,-4,no,\r\n", None),
        ("a\tb\ty\r1.5\t2\tTRUE\r0\t-4\tFALSE\r", None),
        ("sep=;\na;b;y\n1,500;2;1,0\n0;−4;-1", None),
        ("Trial 7, March\n\na;b, in mm;y\n1,5;2;1\n0;-4;0", None),
        ("Trial,,\na,b,y\n1.5,2,1\n0,-4,0", None),
        ("\"a, \"\"x\"\"\",\"b\nmm\",y\n\"1,5\", 2 ,\"b, c\"\n0,-4,a", None),
        (",a,b,y\n7,1.5,2,1\n3,0,-4,0", None),
        ("\"\",\"a\",\"b\",\"y\"\n\"p\",1.5,2,1\n\"q\",0,-4,0", None),
        ("0,1,2\n1.5,2,1\n0,-4,0", None),
        ("# note\n# y a b\n1  1.5  2\n 0  0   -4", Some("y")),
        ("1,1.5,2\n0,0,-4", Some("1")),
        ("a,3,b\n1.5,1,2\n0,0,-4", Some("3")),
        ("2020,2021,y\n1.5,2,1\n0,-4,0", Some("y")),
    ] {
        // A one-byte buffer splits every line ending.
        let read = read_table(BufReader::with_capacity(1, text.as_bytes()), label);
        assert_eq!(read.map_err(|error| error.to_string()), Ok(clean.clone()), "{text}");
    }
}

#[test]
fn doubt_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("a,b,y\r\n\r\n1,,1\r\n3,4,0", 3, "column 2 (\"b\"): the value is missing"),
        ("NA,?,yes\n1,2,no\n3,4,yes", 1, "missing (NA)"),
        ("1,2,\n1,2,no\n3,4,yes", 1, "column 3: the value is missing"),
        ("1,2,1\n#N/A,2,0\n3,4,0", 2, "missing (#N/A)"),
        ("1x,2x,1\n1,2,0\n3,4,1", 1, "also a label"),
        ("yes\n1,2,no\n3,4,yes", 1, "also a label"),
        ("0,1,2\n1,2,1\n3,4,2", 1, "also a label"),
        ("2020,2021,y\n1,2,0\n3,4,0", 3, "a number and a text"),
        ("1,2,1\n3,4,0\n5,6,7,1", 3, "4 cells"),
        ("a b y\n1 5 6 1\n2 7 8 0", 1, "must name every column"),
        ("1,2,1\n3,inf,0", 2, "finite"),
        ("1;2;1\n1.234,5;2;0", 2, "thousands"),
        ("1;2;1\n1.234;2;0", 2, "ambiguous"),
        ("1,2,1\n\"1,234\",2,0", 2, "ambiguous"),
        ("1,5;2;1\n1.234;2;0", 2, "different marks"),
        ("1,2,1\n3,4,\"0\n5,6,1", 2, "never closed"),
        (",b,y\n0.5,2,1\n1.5,4,0", 2, "no row index"),
        ("1,2,a\n3,4,b\n5,6,c", 3, "not two-class"),
    ] {
        let error = read_table(text.as_bytes(), None).unwrap_err();
        assert_eq!(error.line(), Some(line), "{text}: {error}");
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn the_positive_class_does_not_depend_on_the_order() {
    for pair in
        ["no/Yes", "False/true", "negative/positive", "9/10", "-/+", "nein/ja", "not ill/ill"]
    {
        let (low, high) = pair.split_once('/').unwrap();
        for (first, second, sign) in [(low, high, -1.0), (high, low, 1.0)] {
            let data = read_table(format!("1,{first}\n2,{second}").as_bytes(), None).unwrap();
            assert!(data.iter().map(|(label, _)| label).eq([sign, -sign]), "{pair}");
        }
    }
}

#[test]
fn an_endless_line_is_refused() {
    let source = BufReader::new(b"1,2\n".chain(std::io::repeat(b'1')));
    let error = read_table(source, None).unwrap_err();
    assert_eq!(error.to_string(), "line 2: a line may hold at most 64 MiB");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn written_tables_read_back(
        rows in prop::collection::vec(prop::collection::vec(-1e9..1e9f64, 3), 2..8),
        delimiter in prop::sample::select(&[",", ";", "\t", "|", " "][..]),
    ) {
        let rows: Vec<_> = [0.0, 1.0].into_iter().cycle().zip(rows).collect();
        let text: String = rows.iter().map(|(y, a)| format!("{},{},{},{y}\n", a[0], a[1], a[2])).collect();
        let data = read_table(text.replace(',', delimiter).as_bytes(), None).unwrap();
        prop_assert_eq!(data, dense(3, &rows));
    }

    #[test]
    fn any_bytes_give_sound_data_or_an_error(
        bytes in prop::collection::vec(prop_oneof![
            9 => prop::sample::select(&b"0011,,;. \t\r\n\n\"#-ea"[..]), 1 => any::<u8>()
        ], 0..24),
        tail in prop::sample::select(&["", "\n1,2,1\n3,4,0\n5,6,1"][..]),
        label in prop::option::of("[0-3a]"),
    ) {
        let text = [&bytes, tail.as_bytes()].concat();
        match read_table(&text[..], label.as_deref()) {
            Ok(data) => prop_assert!(
                data.iter().flat_map(|(_, row)| row).all(|(j, a)| j < data.dim() && a.is_finite())
            ),
            Err(error) => prop_assert!(error.line().is_none_or(|line| line <= text.len())),
        }
    }
}
