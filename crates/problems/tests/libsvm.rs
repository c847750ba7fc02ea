//! The LIBSVM reader on sound, broken and arbitrary text.

use std::io::{self, BufReader, Read};

use ardfds_problems::{Dataset, MAX_DIM, ReadError, read_libsvm};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

mod common;
use common::to_rows;

#[test]
fn every_dialect_reads_the_same() {
    let rows = [(1.0, vec![(0, 0.5), (2, -2.0)]), (-1.0, vec![]), (-1.0, vec![(1, 1.0)])];
    let expected = Dataset::from_rows(3, rows).unwrap();
    for text in [
        "+1 1:0.5 3:-2\n-1\n-1 2:1\n",
        "1 0:.5 2:-2.\n0\n-0 1:+1",
        "4 1:5e-1 3:-2 \r\n2 \r\n\r\n2 2:1 3:0\r\n",
        "# head\n\n 1\t1:0.5 \t3:-2# note\n-1 # empty\n-1 2:1#\n#",
        "1 qid:3 1:0.5 3:-2\n-1 qid:3\n-1 qid:4 2:1",
        "\u{feff}1.0 01:0.500000000000000000000 3:-2\n-1e0\n-1 2:1",
    ] {
        assert_eq!(read_libsvm(text.as_bytes()).unwrap(), expected, "{text:?}");
        assert_eq!(read_libsvm(BufReader::with_capacity(3, text.as_bytes())).unwrap(), expected);
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, expected) in [
        ("yes 1:1", "line 1: a label must be a finite number, not \"yes\""),
        ("nan 1:1", "line 1: a label must be a finite number"),
        ("\u{1b}[2J 1:1", "not \"\\u{1b}[2J\""),
        ("# a\n\n1 1:inf", "line 3: a value must be a finite number, not \"1:inf\""),
        ("1 1:1e999", "line 1: a value must be a finite number"),
        ("1 1: 2", "line 1: a value must be a finite number, not \"1:\""),
        ("1 1:2x", "line 1: a value must be a finite number"),
        ("1 7", "line 1: a feature must be INDEX:VALUE, not \"7\""),
        ("1 -1:2", "line 1: a feature must be INDEX:VALUE"),
        ("1 qid:x", "line 1: expected qid:NUMBER"),
        ("1 2:1 2:0", "line 1: indices must increase, but 2 follows 2"),
        ("1 100000001:1", "line 1: an index must be at most 100000000"),
        ("1 18446744073709551617:1", "line 1: an index must be at most"),
        ("1 100000000:1\n0 0:1", "line 2: indices from 0 must stay below 100000000"),
        ("1\n2\n1\n3", "line 4: the data are not two-class: the labels seen are [1.0, 2.0, 3.0]"),
        ("1,2 1:1", "line 1: the data are not two-class: the row has several labels"),
        ("1\n 2:1", "line 2: the data are not two-class: the row has no label"),
        ("1 1:1\n1 1:2", "the data are not two-class"),
        ("1\n-1", "the number of columns must be from 1"),
        ("# nothing\n", "the data have no rows"),
    ] {
        let message = read_libsvm(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(expected), "{text:?}: {message}");
    }
}

#[test]
fn the_largest_index_is_read() {
    let data = read_libsvm("1 100000000:2\n0 1:1".as_bytes()).unwrap();
    assert_eq!((data.dim(), &to_rows(&data)[0].1[..]), (MAX_DIM, &[(MAX_DIM - 1, 2.0)][..]));
}

#[test]
fn an_endless_line_is_refused() {
    let error = read_libsvm(BufReader::new(b"1 1:1\n".chain(io::repeat(b'1')))).unwrap_err();
    assert_eq!(error.to_string(), "line 2: a line may hold at most 64 MiB");
}

#[test]
fn a_failing_source_is_reported() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let error = read_libsvm(BufReader::new(b"1 1:1\n".chain(Broken))).unwrap_err();
    assert_eq!(error.to_string(), "line 2: cannot read: unplugged");
}

/// The text gives data that pass `from_rows`'s checks, or an error about one of its lines.
fn check_outcome(text: &[u8]) {
    match read_libsvm(text) {
        Ok(data) => assert_eq!(Dataset::from_rows(data.dim(), data.iter()).as_ref(), Ok(&data)),
        Err(ReadError::Data(_)) => {}
        Err(error) => {
            let lines = 1..=text.split(|byte| b"\r\n".contains(byte)).count();
            assert!(error.line().is_some_and(|line| lines.contains(&line)), "{error}");
            assert!(!error.to_string().contains(char::is_control));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn arbitrary_bytes_are_read_or_refused(text in prop::collection::vec(any::<u8>(), 0..200)) {
        check_outcome(&text);
    }

    #[test]
    fn damaged_files_are_read_or_refused(
        damage in prop::collection::vec(
            (any::<prop::sample::Index>(), prop::sample::select(&b"019:.,-+e# \t\r\n\0\xff"[..])),
            1..4,
        ),
    ) {
        let mut text = b"+1 qid:1 1:0.5 30:-2e3 # note\r\n-1 2:1 400:7.25\n-1\n".to_vec();
        damage.into_iter().for_each(|(place, byte)| *place.get_mut(&mut text) = byte);
        check_outcome(&text);
    }

    #[test]
    fn numbers_are_rounded_as_the_standard_library_does(
        word in "[-+]?([0-9]{1,10}\\.?|[0-9]{0,9}\\.[0-9]{1,16})(e-?[0-9]{1,2})?",
    ) {
        let data = read_libsvm(format!("1 1:{word}\n0").as_bytes()).unwrap();
        let found = to_rows(&data)[0].1.first().map_or(0.0, |entry| entry.1);
        prop_assert_eq!(found, word.parse::<f64>().unwrap());
    }
}
