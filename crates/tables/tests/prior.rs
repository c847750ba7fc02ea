//! Tables of earlier values, as people and other tools write them.

use std::io::{BufReader, Read};

use ardfds_tables::prior::read;

const LOG: &str = "number,seed,value,seconds";

type Found = (Vec<Vec<f64>>, String);

/// Each row's point and then its value, and the notes. A space parts the `names`.
fn rows(text: &str, names: &str) -> Result<Found, String> {
    let names: Vec<String> = names.split_whitespace().map(|name| name.replace('~', "\n")).collect();
    let (names, mut rows) = (Some(&names[..]).filter(|names| !names.is_empty()), Vec::new());
    // A tiny buffer puts its end everywhere, also between CR and LF.
    let notes = read(BufReader::with_capacity(3, text.as_bytes()), names, 2, |x, value| {
        rows.push([x, &[value]].concat());
        if value == 666.0 { Err("refused".into()) } else { Ok(()) }
    });
    notes.map(|notes| (rows, notes.join("; "))).map_err(|error| error.to_string())
}

#[test]
fn columns_match_by_name_however_the_table_is_written() {
    let log = |header| format!("{LOG},{header}\n1,9,3.0,0.1,1.5,-2\n");
    for (text, names, note) in [
        (&*log("a,b"), "a b", ""),
        (&log("x1,x2"), "", ""),
        (&log("a,b"), "", "taken in order"),
        (&log("value_,'=b"), "value =b", ""),
        (&log("value,seed"), "value seed", ""),
        (&log("\"a\nb\",\"c,\"\"d\"\"\""), "a~b c,\"d\"", ""),
        (&(log("a,b") + LOG + ",a,b\n2,9,4.0,0.1,1.5,-2"), "a b", "line 4 has no end"),
        ("b,value,a\n-2,3,1.5", "a b", ""),
        ("K,k,Value\r\n-2,1.5,3\r\n", "k K", ""),
        ("A, \"B\" , value,\r\r1.5 , \"-2\", 3,\r,,\r", "a b", ""),
        ("sep=;\nThe best value\n;a;b;value\n0;1,5;−2;3,0D0\n# end\n", "a b", ""),
        ("# x1 x2  value\n  1.5   -2 3 \n", "", ""),
        ("seed\tb\tvalue\n1.5\t-2\t3\n", "seed b", ""),
        ("number,value,params_a,params_b,state\n0,3,1.5,-2,\"5\"\"\n\"\n", "a b", ": \"state\""),
        ("a,b,value\n1.5,-2,3\n7,,NA\n7,7\n", "a b", "2 of its 3 rows had no value"),
    ] {
        let (found, notes) = rows(text, names).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(found, [[1.5, -2.0, 3.0]], "{text}");
        assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{text}: {notes}");
    }
    assert_eq!(rows("a,b,value\n", "a b"), Ok((vec![], "it has no rows".into())));
    assert_eq!(rows("a,b,value\n0,0,-inf", "a b").unwrap().0, [[0.0, 0.0, f64::NEG_INFINITY]]);
}

#[test]
fn what_could_be_misread_is_refused_with_its_cause() {
    for (text, names, words) in [
        ("a,b,loss\n", "a b", "line 1: no column is named \"value\""),
        ("p,q,value\n", "a b", "line 1: no column is named \"a\""),
        ("a,c,value\n", "a b", "no column is named \"b\""),
        ("1,2,3\n", "", "no header with the columns \"value\" and \"x1\""),
        ("a,b,a,value\n", "a b", "two columns are named \"a\""),
        ("value,b\n", "value b", "no column is named \"value_\""),
        ("x0,x1,x2,value\n", "", "a column x0, but the coordinates are x1 to x2"),
        (&format!("{LOG},x1,x2,x3\n"), "", "have 3 coordinates, but this run's have 2"),
        (&format!("{LOG},x1,x2\n"), "a b", "no column is named \"a\""),
        ("a,b,value\r\n\r\n1,5,2,3\r\n", "a b", "line 3: the row has 4 cells"),
        ("a,b,value\n1,,3\n", "a b", "line 2: \"\" under \"b\" is not a finite number"),
        ("a,b,value\n\"1,234\",2,3\n", "a b", "line 2: \"1,234\" is ambiguous"),
        ("a\tb\tvalue\n1,234\t2\t3\n", "a b", "line 2: \"1,234\" is ambiguous"),
        ("a;b;value\n1.234;0,5;3\n", "a b", "different marks"),
        ("a,b,value\nnan,2,3\n", "a b", "is not a finite number"),
        ("a,b,value\n\"1,2,3\n1,2,3\n", "a b", "line 2: a quote is never closed"),
        ("a,b,value\n1,2,666\n", "a b", "line 2: refused"),
    ] {
        let error = rows(text, names).expect_err(text);
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn an_endless_line_does_not_fill_the_memory() {
    let endless = BufReader::new(b"x1,value\n".chain(std::io::repeat(b'1')));
    let error = read(endless, None, 1, |_, _| Ok::<(), String>(())).unwrap_err();
    assert_eq!(error.to_string(), "line 2: a line may hold at most 64 MiB");
}
