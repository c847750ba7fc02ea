//! Data and vector files, as the command receives them.

mod common;

use std::io::Write;
use std::process::{Command, Stdio};

use common::{ardfds, assert_fails, json_with_status};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use tempfile::TempDir;

const LIBSVM: &str = "1 1:1.5 2:2\n-1 2:-4\n-1 1:3 2:1\n1 1:1 2:-3\n";
const TABLE: &str = "a,b,état\n1.5,2,sí\n0,-4,no\n3,1,no\n1,-3,sí\n";
const RUN: &str = "run logistic input --budget 200 --seed 1 --json";

/// The command, in a folder whose file `input` holds `bytes`.
fn on_file(bytes: &[u8], arguments: &str) -> (Command, TempDir) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("input"), bytes).unwrap();
    let mut command = ardfds(arguments);
    command.current_dir(&folder);
    (command, folder)
}

fn result(bytes: &[u8], arguments: &str) -> Value {
    json_with_status(&mut on_file(bytes, arguments).0, 0)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_wrapping_gives_the_clean_result() {
    let clean = result(LIBSVM.as_bytes(), RUN)["x"].take();
    for (text, arguments) in [(LIBSVM, RUN.to_owned()), (TABLE, format!("{RUN} --label état"))] {
        let (front, back) = text.as_bytes().split_at(15);
        let marked = format!("\u{feff}{text}");
        for bytes in [
            text.replace('\n', "\r").into_bytes(),
            [gzip(front), gzip(back)].concat(),
            [bzip(front), bzip(back)].concat(),
            gzip(&utf16(&marked, u16::to_be_bytes)),
            utf16(&marked, u16::to_le_bytes),
            utf16(text, u16::to_le_bytes),
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
            marked.into_bytes(),
        ] {
            assert_eq!(result(&bytes, &arguments)["x"], clean, "{}", bytes.escape_ascii());
        }
    }
}

#[test]
fn truth_values_are_features_and_an_id_can_be_dropped() {
    let clean = result(b"1,0.5,1\n0,2,0\n1,1,0\n0,-1,1\n", RUN)["x"].take();
    let rows = "k7,True,0.5,yes\nk8,false,2,no\nk9,TRUE,1,no\nm1,False,-1,yes\n";
    for (text, column) in [(format!("id,a,b,y\n{rows}"), "id"), (rows.into(), "1")] {
        assert_eq!(result(text.as_bytes(), &format!("{RUN} --drop {column}"))["x"], clean);
    }
    assert_fails(
        &mut on_file(TABLE.as_bytes(), &format!("{RUN} --drop c")).0,
        2,
        &["no column \"c\""],
    );
}

#[cfg(unix)]
#[test]
fn a_pipe_is_read_like_a_file() {
    let mut command = ardfds(&RUN.replace("input", "/dev/stdin"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&gzip(TABLE.as_bytes())).unwrap();
    let piped: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(piped["x"], result(LIBSVM.as_bytes(), RUN)["x"]);
}

#[test]
fn bad_files_are_named_with_the_cause() {
    let cut = |bytes: Vec<u8>| bytes[..bytes.len() - 5].to_vec();
    for (bytes, cause) in [
        (&b""[..], "the file is empty"),
        (b"PK\x03\x04", "spreadsheet"),
        (b"\x7fELF\x02\x01\x01\0", "binary"),
        (b"1 1:1\n-1 4000000000:1\n", "line 2: an index must be at most 100000000"),
        (b"a,b,y\n1,2,1\n3,?,0\n", "line 3: column 2 (\"b\"): the value is missing"),
        (&cut(gzip(LIBSVM.as_bytes())), "gzip data are truncated"),
        (&cut(bzip(LIBSVM.as_bytes())), "bzip2 data are truncated"),
    ] {
        assert_fails(&mut on_file(bytes, RUN).0, 2, &["input: ", cause]);
    }
    let labelled = format!("{RUN} --label 4");
    assert_fails(&mut on_file(TABLE.as_bytes(), &labelled).0, 2, &["\"état\"", "from 1 to 3"]);
    assert_fails(&mut on_file(LIBSVM.as_bytes(), &labelled).0, 2, &["no label column"]);
    assert_fails(&mut ardfds("run logistic ."), 2, &["directory"]);
}

#[test]
fn a_run_starts_from_an_earlier_result() {
    let run = "run quadratic --dim 3 --budget 100 --json --x0 input";
    let earlier = result(&utf16("\u{feff}x\r\n1,5\r\n-2\r\n3\r\n", u16::to_le_bytes), run);
    assert_eq!(earlier["x"], result(b"[1.5, -2, 3]", run)["x"]);
    assert_eq!(result(earlier.to_string().as_bytes(), run)["initial_gap"], earlier["gap"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn arbitrary_bytes_are_refused_by_name(
        magic in prop::sample::select(vec![&b""[..], b"\x1f\x8b\x08", b"BZh9", b"\xff\xfe"]),
        bytes in prop::collection::vec(any::<u8>(), 0..200),
    ) {
        assert_fails(&mut on_file(&[magic, &bytes].concat(), RUN).0, 2, &["input: "]);
    }
}
