//! The header of a log.

use std::collections::HashSet;

/// The columns before the point's.
pub const LEADING: [&str; 4] = ["number", "seed", "value", "seconds"];

/// Each coordinate's column: its name, made unlike every other column's, and such that a spreadsheet
/// takes it for text.
pub fn headings(names: Option<&[String]>, dim: usize) -> Vec<String> {
    let Some(names) = names else { return (1..=dim).map(|i| format!("x{i}")).collect() };
    let guarded = |name: &String| {
        let guard = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
        format!("{guard}{name}")
    };
    let mut headings: Vec<String> = names.iter().map(guarded).collect();
    // A name that can stay does, so those that cannot come second.
    let mut taken = HashSet::new();
    let stays = |name: &String| !is_leading(name) && taken.insert(name.clone());
    let stay: Vec<bool> = headings.iter().map(stays).collect();
    for (i, heading) in headings.iter_mut().enumerate().filter(|&(i, _)| !stay[i]) {
        heading.push('_');
        while !taken.insert(heading.clone()) {
            heading.push_str(&(i + 1).to_string());
        }
    }
    headings
}

/// Whether a name is one of a log's own: in any letter case, since spreadsheets and databases ignore it.
pub fn is_leading(name: &str) -> bool {
    LEADING.iter().any(|leading| name.eq_ignore_ascii_case(leading))
}

/// The header's line, with its ending.
pub fn header(headings: &[String]) -> String {
    let mut header = LEADING.join(",");
    for heading in headings {
        if heading.contains([',', ';', '"', '\t', '\n', '\r']) {
            header.extend([",\"", &heading.replace('"', "\"\""), "\""]);
        } else {
            header.extend([",", heading]);
        }
    }
    header + "\n"
}
