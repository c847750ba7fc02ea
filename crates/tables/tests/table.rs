//! Tables that are read by the titles of their columns.

use ardfds_tables::{Error, Table};

/// The column `flow`, of a table that also has `day`.
fn flows(text: &str) -> Result<Vec<Option<f64>>, Error> {
    let mut table = Table::with_columns(text.as_bytes(), &["day", "flow"])?;
    let (flow, mut found) = (table.column("flow")?, Vec::new());
    while table.advance()? {
        found.push(table.number(flow)?);
    }
    Ok(found)
}

#[test]
fn every_form_gives_the_same_column() {
    for text in [
        "day,flow\n1,1.5\n2,\n3,2e-120",
        "Daily flow\r\n\r\nflow;day\r\n1,5;\"Mon; wet\"\r\nNA;Tue\r\n# end\r\n2E-120;Wed\r\n",
        "# day  flow\n1  0.15D+01\n2  NaN\n3  0.2000-119",
        "   day flow\n0  Mon 1.5\n1  Tue NaN\n5  Wed 2e-120",
        "day|flow\n1|1.5\nday|flow\n\"two\nlines\"\n3|2e-120",
    ] {
        assert_eq!(flows(text).unwrap(), [Some(1.5), None, Some(2e-120)], "{text}");
    }
}

#[test]
fn doubt_is_refused_with_its_line() {
    for (text, words) in [
        ("1,2\n3,4", "there is no header with \"day\", \"flow\""),
        ("day,Q\n1,2", "line 1: no column is named \"flow\": there are \"day\", \"Q\""),
        ("day,flow,flow\n1,2,3", "line 1: two columns are named \"flow\""),
        ("day,flow\n1,2 l/s", "line 2: \"2 l/s\" under \"flow\" is not a number"),
        ("day,flow\n1,2,5", "line 2: the row has 3 cells"),
        ("day flow\n1 2 5\n1 3 5", "line 2: the row has 3 cells"),
        ("day flow\n2", "line 2: the row has 1 cells"),
        ("day\tflow\n1\t1,234", "line 2: \"1,234\" is ambiguous"),
        ("day;flow\n1;0,5\n2;1.5", "line 3: \"1.5\" and \"0,5\" on line 2 use different marks"),
    ] {
        let message = flows(text).unwrap_err().to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}
