//! Vectors and kinds, as people and other tools write them.

use ardfds_tables::Error;
use ardfds_tables::kind::Kind;
use ardfds_tables::vector::{self, Entries, Order, read_kinds};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn parse(text: &str) -> Result<Vec<f64>, Error> {
    vector::read(text, Entries::Start, &mut Order::default()).map(|(numbers, _)| numbers)
}

#[test]
fn every_form_gives_the_same_vector() {
    for text in [
        "1.5 -2 3",
        "1.5, -2, 3,\r\n",
        "sep=;\n1,5;-2;3",
        "Start\n\nx0\r1,5\r-2\r3\r",
        "a,b,c\n\"1.5\",-2,3",
        ",0\n0,1.5\n1,-2\n2,3",
        "\"\",\"x\"\n\"1\",1.5\n\"2\",-2\n\"3\",3",
        "# note\n1.5 # first\n-2\n3",
        "[1.5, -2, 3]",
        "[\n  1.5,\n  -2,\n  3\n]",
        "[ 1.5 -2.\n  3. ]",
        "array([ 1.5, -2. ,\n        3. ], dtype=float32)",
        "array([[1.5],\n [-2.],\n [3.]])",
        "[np.float64(1.5), np.float64(-2.0), np.float64(3.0)]",
        "[1.5; -2; 3]",
        "c(1.5, -2, 3)",
        "[1]  1.5 -2.0\n[3]  3.0",
        "1.5D+00 -0.2d1 3.0D0",
        "value,Name,remark\n1.5,a,checked\n-2,b\n3,c",
        "```csv\n1.5,-2,3\n```",
        "0.150+001 -2 3",
        "\"w[0,1]\",1.5\n\"t:0\",-2\nc,3",
        "name,value\nrate,1.5\nx 2,-2\ngain,3",
        ",0\na,1.5\nb,-2\nc,3",
        "a;1,5\nb;-2\nc;3",
        "a = 1.5\nb = -2\nc = 3",
        "0,1,2\n1.5,-2,3",
        ",0,1,2\n0,1.5,-2,3",
        r#"{"value": 1, "x": [1.5, -2, 3]}"#,
    ] {
        assert_eq!(parse(text).unwrap(), [1.5, -2.0, 3.0], "{text}");
    }
}

#[test]
fn doubt_is_refused_with_its_line() {
    for (text, cause) in [
        ("1,5", "line 1: a comma in \"1,5\" may be a decimal mark"),
        ("x0 = 1,2", "may be a decimal mark"),
        ("1,5, 2,5", "may be a decimal mark"),
        ("about 1.5\n2", "line 1: \"about 1.5\" mixes words and numbers"),
        ("#DIV/0!,2", "line 1: \"#DIV/0!\" is not"),
        ("1,\"1,300.5\"", "line 1: \"1,300.5\" is not"),
        ("0,7\n1,9", "line 1: \"0,7\" may be one number, or a row's index"),
        ("1,,2", "line 1: number 2 is missing"),
        ("NA\n1\n2", "line 1: \"NA\" is not"),
        ("1\n#N/A\n2", "line 2: \"#N/A\" is not"),
        ("inf\n1", "line 1: \"inf\" is not"),
        ("5\n1,234", "line 2: \"1,234\" is ambiguous"),
        ("5\t1,234", "line 1: \"1,234\" is ambiguous"),
        ("name,value,min\na,1,0\nb,2,0", "mixes words and numbers"),
        ("0.5-100", "is not a finite number"),
        ("1 2\n3 4", "line 1: \"1 2\" is not"),
        ("a,b\n5,2\n3,4", "line 2: a vector is one row or one column"),
        ("[1,\nnull]", "line 2"),
        ("[1 2 ... 9]", "shortened"),
        ("[[1, 2], [3, 4]]", "mixes separators"),
        ("[1,5 2,5]", "mixes separators"),
        ("[1, 2", "cut short"),
        ("[1,,2]", "number 2 is missing"),
        ("a,1,0\nb,2,0", "mixes words and numbers"),
        ("a,O.5\nb,2", "line 1: \"O.5\" is not"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn what_may_be_a_slip_gets_a_note() {
    for (text, count, words) in [
        ("O.5\n1\n2", 2, "line 1, \"O.5\", was skipped as a title"),
        ("Start\nk,v\na,pi\nb,2", 1, "line 3, \"a,pi\", was skipped"),
        ("a,1\nb,2\nTotal,3", 3, "\"Total\", was read as a coordinate"),
        ("0\n1.5\n2", 3, "pandas"),
        ("0,1\n3,4", 2, "pandas"),
        ("1 2 3 4 5\n6 7 8 9 10", 10, "read as one row"),
        ("1 2 3 4 5\n6 7", 7, ""),
    ] {
        let (numbers, notes) = vector::read(text, Entries::Start, &mut Order::default()).unwrap();
        assert!(numbers.len() == count && notes.concat().contains(words), "{text}: {notes:?}");
        assert_eq!(notes.is_empty(), words.is_empty());
    }
}

#[test]
fn named_numbers_take_the_parameters_order() {
    let table = || Order::of_table(vec!["a".into(), "b".into()]);
    let read = |text, order: &mut Order| vector::read(text, Entries::Start, order);
    for text in [
        "b,20\na,10",
        "b = 20\na = 10",
        "\"\",\"x\"\n\"b\",20\n\"a\",10",
        "b,a\n20,10",
        ",b,a\n0,20,10",
        " b  a\n20 10",
        r#"{"x": [20, 10], "names": ["b", "a"]}"#,
        ",0\n0,10\n1,20",
        "# b,a\n20, 10",
        "# Saved on Monday morning\n#b a\n20\n10",
        "## \"b\";\"a\"\r20;10",
        "20 10 # b a",
        "20 # b\n10 # a",
        "[20, # b\n10] # a",
    ] {
        assert_eq!(read(text, &mut table()).unwrap(), (vec![10.0, 20.0], vec![]), "{text}");
    }
    for text in ["B,20\nA,10", "a,1\na,2", "a,1\nb,2\nc,3", "b,c\n1,2", "a,b\n1,2,3"] {
        assert!(read(text, &mut table()).is_err(), "{text}");
    }
    let mut order = Order::default();
    read("a,1\nb,2", &mut order).unwrap();
    assert_eq!(read("b,20\na,10", &mut order).unwrap().0, [10.0, 20.0]);
}

#[test]
fn a_comment_that_may_be_a_header_is_matched_or_gets_a_note() {
    let table = || Order::of_table(vec!["a".into(), "b".into(), "c".into()]);
    let read = |text, mut order| vector::read(text, Entries::Start, &mut order);
    assert_eq!(read("# c,a,b\n30,10,20", table()).unwrap(), (vec![10.0, 20.0, 30.0], vec![]));
    for (text, order) in [
        ("# C,A,B\n30,10,20", table()),
        ("# c,a\n30,10,20", table()),
        ("# c,a,a\n30,10,20", table()),
        ("30 # c in mm please\n10\n20", table()),
        ("30 # C\n10 # A\n20 # B", table()),
        ("# c,a,b\n30,10,20", Order::default()),
    ] {
        let (numbers, notes) = read(text, order).unwrap();
        assert_eq!(numbers, [30.0, 10.0, 20.0]);
        assert!(notes.len() == 1 && notes[0].starts_with("line 1, \"# "), "{text}: {notes:?}");
    }
    let message = read("# c,a,b\n# a,b,c\n1,2,3", table()).unwrap_err().to_string();
    assert!(message.contains("line 2: the comments name the numbers in two"), "{message}");
}

#[test]
fn bounds_may_be_open() {
    for text in ["inf\n2", "[null, 2]", "[Infinity, 2]"] {
        let (bounds, _) =
            vector::read(text, Entries::OpenAt(f64::INFINITY), &mut Order::default()).unwrap();
        assert_eq!(bounds, [f64::INFINITY, 2.0]);
    }
}

#[test]
fn kinds_are_listed_or_named() {
    let read = |text| read_kinds(text, &mut Order::of_table(vec!["log".into(), "b c".into()]));
    for text in [
        "real,integer",
        "kind\r\nReal\r\nINTEGER # whole\r\n",
        "['real', \"integer\"]",
        "name;kind\n\"b c\";\"integer\"\nlog;real\n",
        "Report\n\nkind,name,unit\ninteger,b c,mm\nreal # as it is,log,s",
        "log = real\nb c = integer",
    ] {
        assert_eq!(read(text).unwrap(), [Kind::Real, Kind::Integer], "{text}");
    }
    for (text, words) in
        [("real,whole", "\"whole\" is not"), ("a,real\nb,log", "\"log\""), ("#", "no kinds")]
    {
        assert!(read(text).unwrap_err().to_string().contains(words), "{text}");
    }
}

#[test]
fn a_log_integer_has_the_usual_spellings() {
    for text in [
        "log-integer real",
        "log_integer,real",
        "LogInt\nfloat",
        "['log integer', 'real']",
        "a,log integer\nb,real",
        "a: integer-log\nb: real",
    ] {
        let kinds = read_kinds(text, &mut Order::default()).unwrap();
        assert_eq!(kinds, [Kind::LogInteger, Kind::Real], "{text}");
    }
    let two = read_kinds("log integer", &mut Order::default()).unwrap();
    assert_eq!(two, [Kind::Log, Kind::Integer]);
}

#[test]
fn a_long_integer_is_exact_or_refused_and_a_long_bound_moves_inwards() {
    let two_to_the_60 = (1u64 << 60) as f64;
    for form in ["N 2", "[N, 2]", "a = N.0\nb = 2", "N\n2", r#"{"x": [N, 2]}"#] {
        let exact = parse(&form.replace('N', "1152921504606846976"));
        assert_eq!(exact.unwrap(), [two_to_the_60, 2.0], "{form}");
        for long in ["9007199254740993", "-1234567890123456789"] {
            let message = parse(&form.replace('N', long)).unwrap_err().to_string();
            assert!(message.contains("would be rounded"), "{form}: {message}");
        }
    }
    assert_eq!(parse("6.02214076e23").unwrap(), [6.02214076e23]);
    let bounds = |open| {
        let text = "9007199254740993 -9007199254740993 9007199254740995";
        let (bounds, _) = vector::read(text, Entries::OpenAt(open), &mut Order::default()).unwrap();
        bounds.iter().map(|&x| (x.abs() as i64 - (1 << 53)) * x.signum() as i64).collect::<Vec<_>>()
    };
    assert_eq!((bounds(f64::NEG_INFINITY), bounds(f64::INFINITY)), (vec![2, 0, 4], vec![0, -2, 2]));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_give_finite_numbers_or_an_error(bytes in prop::collection::vec(prop_oneof![
        9 => prop::sample::select(&b"0112.,;-e \t\r\n\"#[]()x"[..]), 1 => any::<u8>()
    ], 0..12)) {
        if let Ok(numbers) = parse(&String::from_utf8_lossy(&bytes)) {
            prop_assert!(!numbers.is_empty() && numbers.iter().all(|x| x.is_finite()));
        }
    }
}
