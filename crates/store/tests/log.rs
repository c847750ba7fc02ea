//! The log: its header, whose it is, and the values that it gives back.

use std::fs;
use std::path::Path;

use ardfds_store::{Entry, Error, Log, Mark, Opening, Role};

const HEADER: &str = "number,seed,value,seconds,x1\n";

fn open(path: &Path, opening: Opening) -> Result<Log, Error> {
    Log::open(path, None, 1, opening)
}

fn mark_of(text: &str) -> Option<Mark> {
    Some((text.len() as u64, crc32fast::hash(text.as_bytes())))
}

#[test]
fn no_two_columns_have_one_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("l");
    for (names, expected) in [
        (&["value", "Seed", "rate"][..], "value_,Seed_,rate"),
        (&["value", "value_"], "value_1,value_"),
        (&["a", "a", "a"], "a,a_,a_3"),
        (&["=a", "'=a", "b,\"c\""], "'=a,'=a_,\"b,\"\"c\"\"\""),
    ] {
        let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
        Log::open(&path, Some(&names), names.len(), Opening::New).unwrap();
        let header = fs::read_to_string(&path).unwrap();
        assert_eq!(header, format!("number,seed,value,seconds,{expected}\n"));
    }
}

#[test]
fn a_kill_at_any_byte_leaves_a_log_that_gives_back_its_whole_rows() {
    let folder = tempfile::tempdir().unwrap();
    let (path, names) = (folder.path().join("l"), ["two\nlines".to_string()]);
    let values = [1.5, 2.5, f64::INFINITY];
    let complete = |opening| {
        let (mut log, mut claimed) = (Log::open(&path, Some(&names), 1, opening).unwrap(), None);
        let mut reused = 0;
        for value in values {
            match log.take_spare(&[0.1], 7) {
                Some(spare) => reused += usize::from(spare == value),
                None => {
                    log.add(Entry::new(&[0.1], &[], 7, value, 0.0), |mark| claimed = Some(mark))
                }
            }
        }
        (claimed, reused, fs::read(&path).unwrap())
    };
    let (mark, _, whole) = complete(Opening::New);
    for length in 0..=whole.len() {
        fs::write(&path, &whole[..length]).unwrap();
        let rows = whole[..length].iter().filter(|&&byte| byte == b'\n').count().saturating_sub(2);
        let claimed = mark.filter(|_| rows == 0);
        assert_eq!(complete(Opening::Resume { mark, told: 0 }), (claimed, rows, whole.clone()));
    }
}

#[test]
fn only_its_own_run_may_go_on_in_a_log() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("l");
    let log = open(&path, Opening::New).unwrap();
    assert!(matches!(open(&path, Opening::Replace), Err(Error::InUse(Role::Log, _))));
    assert_eq!(log.mark(), None);
    drop(log);

    let resume = |text: &str| Opening::Resume { mark: mark_of(text), told: 1 };
    let (own, other) = (format!("{HEADER}1,0,5.0,0.1,0.0\n"), format!("{HEADER}1,0,6.0,0.1,0.0\n"));
    let longer = format!("{own}2,0,5.0,0.1,0.0\n");
    for (text, opening) in
        [(&*own, Opening::New), (&own, resume(&other)), (&own, resume(&longer)), ("a", resume("a"))]
    {
        fs::write(&path, text).unwrap();
        assert!(matches!(open(&path, opening), Err(Error::Foreign(_))), "{text}");
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
    open(&path, Opening::Replace).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), HEADER);
}

#[test]
fn a_released_log_goes_on_from_a_mark_of_its_header_and_in_pythons_spelling() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("l");
    fs::write(&path, format!("{HEADER}1,4,2.0,0.1,1e-05\n2,4,-inf,0.1,1e+16\n")).unwrap();
    let mut log = open(&path, Opening::Resume { mark: mark_of(HEADER), told: 0 }).unwrap();
    assert_eq!(log.take_spare(&[1e-5], 5), None);
    assert_eq!(log.take_spare(&[1e-5], 4), Some(2.0));
    assert_eq!(log.take_spare(&[1e16], 4), Some(f64::NEG_INFINITY));
    assert_eq!((log.has_spare(), log.rows()), (false, 2));
}

#[test]
fn a_file_that_may_hold_a_value_is_never_cut() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("l");
    let own = format!("{HEADER}1,0,5.0,0.1,0.0\n");
    let log = format!("{own}2,0,4.0,0.1,0.5\n");
    let mut texts = ["\r", "\r\n", "\u{2028}", " ", ";"].map(|end| log.replace('\n', end)).to_vec();
    texts.push(log.replace('\n', "\r") + "\n");
    texts.push(log.replace('\n', "\r").replacen('\r', "\n", 1));
    texts.push(log.replace("x1", "5\" pipe"));
    texts.extend([format!("{HEADER}my notes"), format!("{own}my notes")]);
    let resume = |mark| Opening::Resume { mark, told: 1 };
    for text in texts {
        for opening in [Opening::New, resume(None), resume(mark_of(&own))] {
            fs::write(&path, &text).unwrap();
            assert!(matches!(open(&path, opening), Err(Error::Foreign(_))), "{text:?}");
            assert_eq!(fs::read_to_string(&path).unwrap(), text);
        }
    }
    // An editor has taken the only row's ending.
    fs::write(&path, own.trim_end()).unwrap();
    assert!(matches!(open(&path, Opening::New), Err(Error::Foreign(_))));
}

#[test]
fn the_zeros_that_a_power_cut_leaves_are_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let (path, own) = (folder.path().join("l"), format!("{HEADER}1,0,5.0,0.1,0.0\n"));
    fs::write(&path, format!("{own}2,0,\0\0\0")).unwrap();
    open(&path, Opening::Resume { mark: mark_of(&own), told: 1 }).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), own);
}
