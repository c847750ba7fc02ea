//! What a page says of a log or a summary.

use std::fmt::Write;
use std::fs;

use ardfds_report::{Summary, of_log, of_run};

fn page(log: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("l"), log).unwrap();
    of_log(&folder.path().join("l"), None).map_err(|error| error.to_string())
}

#[test]
fn an_exact_log_gives_its_best_feasible_row_and_names_stay_text() {
    let log = "number,seed,value,seconds,<b>,output:<script>,\"constraint:a<b, c\"\r
1,1,9.0,0.1,3.0,30.0,-2.0\r
2,2,9.0,0.1,3.0,30.0,-2.0\r
3,3,4.0,0.1,2.0,20.0,-1.0\r
4,4,0.0,0.1,0.0,0.0,1.0\r
5,5,NaN,0.1,1.5,,\r
6,6,1.0,0.1,1.0,10.0,-0";
    let page = page(log).unwrap();
    for part in
        ["Value 4<", "&lt;b&gt;</td><td>2<", "&lt;script&gt;</td><td>20<", "a&lt;b, c</td><td>-1<"]
    {
        assert!(page.contains(part), "{part}");
    }
    assert!(page.contains("5 evaluations; 1 had") && page.contains("best feasible value"));
    for absent in ["<b>", "<script", "href", "src=", "Workers", "Correlations"] {
        assert!(!page.contains(absent), "{absent}");
    }
}

#[test]
fn a_noisy_log_gives_the_mean_of_its_last_repeats_and_not_its_luckiest_value() {
    let mut log = "number,seed,value,seconds,x1\n".to_owned();
    let values = (0..20).map(|i| (f64::from(i) / 2.0, i)).chain([
        (15.0, 20),
        (12.0, 21),
        (9.0, 21),
        (11.0, 21),
    ]);
    for (i, (value, x)) in values.enumerate() {
        writeln!(log, "{},{i},{value},0.1,{x}", i + 1).unwrap();
    }
    let page = page(&log).unwrap();
    for part in ["Value 10 ± 1<", "x1</td><td>21<", "Maximised", "median"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn what_is_no_log_is_refused_alone_and_noted_beside_a_result() {
    assert!(page("a,b\n1,2\n").unwrap_err().contains("as a log does"));
    assert!(page("number,seed,value,seconds,x1\n").unwrap_err().contains("no finite value"));
    let summary = Summary { x: vec![1.0], value: Some(2.0), ..Summary::default() };
    let page = of_run(summary, Some("no/such.csv".as_ref()));
    assert!(page.contains("Value 2<") && page.contains("cannot read the log no/such.csv"));
}

#[test]
fn a_page_with_every_part_at_its_largest_stays_under_two_megabytes() {
    let (dim, folder) = (30, tempfile::tempdir().unwrap());
    let titles = |prefix: &str| (1..=dim).map(|i| format!(",{prefix}{i}")).collect::<String>();
    let mut log = format!(
        "number,seed,value,seconds{},trial,start,worker,asks{}\n",
        titles("x"),
        titles("constraint:")
    );
    for i in 1..5000 {
        let cells = format!(",{}", -(i * 7 % 101)).repeat(dim);
        writeln!(log, "{i},{i},{},1{cells},{i},{i},{},{i}{cells}", 5000 - i + i % 50, i % 16)
            .unwrap();
    }
    fs::write(folder.path().join("l"), log).unwrap();
    let summary = Summary {
        x: vec![0.0; dim],
        evaluations: 5000,
        residuals: vec![1.0; 100_000],
        data: vec![(1.0, 2.0); 100_000],
        covariance: vec![vec![1.0; dim]; dim],
        ..Summary::default()
    };
    let page = of_run(summary, Some(&folder.path().join("l")));
    assert_eq!(page.matches("<h2>").count(), 7);
    assert!(page.len() < 2_000_000, "{}", page.len());
}
