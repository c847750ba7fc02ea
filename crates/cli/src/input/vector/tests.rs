use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::parse;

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
        r#"{"value": 1, "x": [1.5, -2, 3]}"#,
    ] {
        assert_eq!(parse(text).unwrap(), [1.5, -2.0, 3.0], "{text}");
    }
}

#[test]
fn doubt_is_refused_with_its_line() {
    for (text, cause) in [
        ("1,5", "line 1: a comma in \"1,5\" may be a decimal mark"),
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
        ("1 2\n3 4", "line 1: \"1 2\" is not"),
        ("a,b\n5,2\n3,4", "line 2: a vector is one row or one column"),
        ("[1,\nnull]", "line 2"),
    ] {
        let message = format!("{:#}", parse(text).unwrap_err());
        assert!(message.contains(cause), "{text}: {message}");
    }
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
        9 => prop::sample::select(&b"0112.,;-e \t\r\n\"#[]x"[..]), 1 => any::<u8>()
    ], 0..12)) {
        if let Ok(numbers) = parse(&String::from_utf8_lossy(&bytes)) {
            prop_assert!(!numbers.is_empty() && numbers.iter().all(|x| x.is_finite()));
        }
    }
}
