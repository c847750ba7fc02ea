//! Tables of earlier values, as people and other tools write them.

use std::io::{BufReader, Read};

use ardfds_tables::prior::{Form, read};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const LOG: &str = "number,seed,value,seconds";

type Found = (Vec<Vec<f64>>, String);

/// Each row's point and then its value, and the notes. A space parts the `names`.
fn rows(text: &str, names: &str) -> Result<Found, String> {
    let names: Vec<String> = names.split_whitespace().map(|name| name.replace('~', "\n")).collect();
    let (names, mut rows) = (Some(&names[..]).filter(|names| !names.is_empty()), Vec::new());
    // A tiny buffer puts its end everywhere, also between CR and LF.
    let notes =
        read(BufReader::with_capacity(3, text.as_bytes()), Form::File, names, 2, |x, value| {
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
        ("number,value,params_a,params_b,memo\n0,3,1.5,-2,\"5\"\"\n\"\n", "a b", ": \"memo\""),
        ("The value of a and b\na,b,value\n1.5,-2,3\n", "a b", ""),
        ("number,value,params_number,params_state,state\n7,3,1.5,-2,COMPLETE", "number state", ""),
        ("value,config/net/a,config/b,b\n3,1.5,-2,7", "net.a b", "skipped: \"b\""),
        (&format!(",{LOG},seconds_,b\n0,1,9,3,0.1,1.5,-2\n"), "seconds b", ""),
        (&format!("{LOG},seconds.1,b\n1,9,3,0.1,1.5,-2\n"), "seconds b", ""),
        (&format!("{LOG},x1,x2,stress\n1,9,3,0.1,1.5,-2,250\n"), "", "skipped: \"stress\""),
        ("```\nVALUE,PARAMS_A,Params B\n3,1.5,-2\n```", "a b", ""),
        ("x_1,x_0,value\n-2,1.5,3", "", ""),
        (",0,1,value\n0,1.5,-2,3", "", ""),
        ("value,params_x0,params_x1\n3,1.5,-2", "", ""),
    ] {
        let (found, notes) = rows(text, names).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(found, [[1.5, -2.0, 3.0]], "{text}");
        assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{text}: {notes}");
    }
    assert_eq!(rows("a,b,value\n", "a b"), Ok((vec![], "it has no rows".into())));
    assert_eq!(rows("a,b,value\n0,0,-inf", "a b").unwrap().0, [[0.0, 0.0, f64::NEG_INFINITY]]);
}

#[test]
fn values_under_another_title_are_read_with_a_note() {
    for (text, names, title) in [
        ("%eval_id interface  a   b  obj_fn  nln_con_1\n1 NO_ID 1.5 -2 3 8", "a b", "obj_fn"),
        ("%eval_id interface a b response_fn_1\n1 NO_ID 1.5 -2 3", "a b", "response_fn_1"),
        ("%x1 x2 obj_fn\n1.5 -2 3", "", "obj_fn"),
        ("% a b drag\n1.5 -2 3", "a b", "drag"),
        ("run_id,failed_flag,phi,meas_phi,A,B\n0,0,3,2,1.5,-2", "a b", "phi"),
        (
            "rmse,done,training_iteration,time_total_s,pid,config/a,config/b,config/c\n3,False,1,9,77,1.5,-2,4",
            "a b",
            "rmse",
        ),
        (",x0,x1,fun,nfev,success\n0,1.5,-2,3,80,False", "", "fun"),
        (
            "mean_fit_time,param_a,param_b,mean_test_score,rank_test_score\n9,1.5,-2,3,1",
            "a b",
            "mean_test_score",
        ),
        ("Study of a and b\n\nb;yield;a;who\n-2;3;1,5;me", "a b", "yield"),
    ] {
        let (found, notes) = rows(text, names).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(found, [[1.5, -2.0, 3.0]], "{text}");
        assert!(notes.contains(&format!("taken from the column \"{title}\"")), "{text}: {notes}");
    }
}

#[test]
fn an_unsound_row_is_left_out_with_its_reason_and_the_others_are_kept() {
    for (title, good, bad, reason) in [
        ("state", "COMPLETE", "0,0,-9,PRUNED", "1 with \"PRUNED\" under \"state\" (line 3)"),
        ("State", "finished", "0,0,-9,TrialState.RUNNING", "RUNNING"),
        ("status", "TERMINATED", "0,0,-9,ERROR", "ERROR"),
        ("trial_status", "COMPLETED", "0,0,-9,EARLY_STOPPED", "EARLY_STOPPED"),
        ("failed_flag", "0", "0,0,-1e10,1", "\"1\" under \"failed_flag\""),
        ("exit_code", "0", "0,0,-9,137", "137"),
        ("success", "True", "0,0,-9,False", "\"False\" under \"success\""),
        ("state", "ok", "0,,-9,ok", "without a finite number under \"b\""),
        ("state", "ok", "nan,0,-9", "without a finite number under \"a\""),
        ("state", "ok", "0,auto,-9", "without a finite number under \"b\""),
        ("state", "ok", "0,0,NA", "without a finite value"),
        ("state", "ok", "0,0,#DIV/0!", "without a finite value"),
        ("state", "ok", "0,0", "without a finite value"),
        ("state", "ok", "0,5,0,-9,ok", "do not fit the header"),
        ("state", "ok", "Total,0,-9", "\"Total\""),
        ("state", "ok", "9007199254740993,0,-9", "would be rounded"),
    ] {
        let text = format!("a,b,value,{title}\n1.5,-2,3,{good}\n{bad}\nTrue,2,4,{good}\n");
        let (found, notes) = rows(&text, "a b").unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(found, [[1.5, -2.0, 3.0], [1.0, 2.0, 4.0]], "{text}");
        assert!(notes.starts_with("1 of its 3 rows was left out: 1 "), "{text}: {notes}");
        assert!(notes.contains(reason), "{text}: {notes}");
    }
    let (found, notes) =
        rows("id value a b\n1 3 1.5 -2\n2 1.5 -2\n3 4 5\n4 NA 0 0", "a b").unwrap();
    let counts = "3 of its 4 rows were left out: 2 whose cells do not fit the header \
                  (first on line 3); 1 without a finite value (line 5)";
    assert!(found.len() == 1 && notes.ends_with(counts), "{notes}");
}

#[test]
fn what_could_be_misread_is_refused_with_its_cause() {
    for (text, names, words) in [
        ("a,b,note\n1,2,fine", "a b", "line 1: no column is named \"value\""),
        ("%eval_id a b obj_fn_1 obj_fn_2\n1 1 2 3 4", "a b", "of \"obj_fn_1\", \"obj_fn_2\" that"),
        ("a,b,loss,accuracy\n1,2,3,4", "a b", "of \"loss\", \"accuracy\" that"),
        ("a,b,time\n1,2,3", "a b", "of \"time\" that"),
        ("number,value,params_b\n1,2,3", "number b", "no column is named \"number_\""),
        (&format!(",{LOG},b\n0,1,9,3,0.1,2\n"), "seconds b", "no column is named \"seconds_\""),
        ("x1,x3,value\n", "", "no column is named \"x2\""),
        ("a\tb\tvalue\n1\t2\t3\n1.234,5\t2\t3", "a b", "line 3: \"1.234,5\" under \"a\""),
        ("p,q,value\n1,2,3", "a b", "line 1: no column is named \"a\""),
        ("a,c,value\n", "a b", "no column is named \"b\""),
        ("1,2,3\n", "", "no header with the columns \"value\" and \"x1\""),
        ("a,b,a,value\n", "a b", "two columns are named \"a\""),
        ("value,b\n", "value b", "no column is named \"value_\""),
        ("x0,x1,x2,value\n", "", "have 3 coordinates, but this run's have 2"),
        (&format!("{LOG},x1,x2,x3\n"), "", "have 3 coordinates, but this run's have 2"),
        (&format!("{LOG},x1,x2\n"), "a b", "no column is named \"a\""),
        ("a,b,value\r\n\r\n1,5,2,3\r\n", "a b", "line 3: the row has 4 cells"),
        ("a,b,value\n1,x,3\n", "a b", "line 2: \"x\" under \"b\" is not a finite number"),
        ("a,b,value\n\"1,234\",2,3\n", "a b", "line 2: \"1,234\" is ambiguous"),
        ("a\tb\tvalue\n1,234\t2\t3\n", "a b", "line 2: \"1,234\" is ambiguous"),
        ("a;b;value\n1.234;0,5;3\n", "a b", "different marks"),
        ("a,b,value\ninf,2,3\n", "a b", "is not a finite number"),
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
    let error = read(endless, Form::File, None, 1, |_, _| Ok::<(), String>(())).unwrap_err();
    assert_eq!(error.to_string(), "line 2: a line may hold at most 64 MiB");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_gives_finite_points_or_an_error(
        header in prop::sample::select(&["x1,x2,value\n", "x0 x1 loss\n", "#x2;x1;", LOG, ""][..]),
        rest in "[012x,,; \n\n\"#%.é-]{0,24}",
        names in prop::sample::select(&["", "x1 x2"][..]),
    ) {
        if let Ok((found, _)) = rows(&format!("{header}{rest}"), names) {
            prop_assert!(found.iter().all(|row| row.len() == 3 && row[..2].iter().all(|x| x.is_finite())));
        }
    }
}
