//! The header of a log.

use std::collections::HashSet;

/// The columns before the point's.
pub const LEADING: [&str; 4] = ["number", "seed", "value", "seconds"];
/// The columns after the point's in an asynchronous run.
pub const TRIAL: [&str; 4] = ["trial", "start", "worker", "asks"];
/// The most residuals that a row holds, which leaves a spreadsheet room for the other columns.
pub const MOST_RESIDUALS: usize = 10_000;
const OUTPUT: &str = "output:";
const CONSTRAINT: &str = "constraint:";
const RESIDUAL: &str = "residual:";
const COUNT: &str = "residual:count";

/// The columns after the point's, in the order of these fields. A plain run's log has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tail {
    /// Whether it has the columns of [`TRIAL`].
    pub trials: bool,
    /// The outputs' labels.
    pub outputs: Vec<String>,
    /// The measured constraints' labels.
    pub constraints: Vec<String>,
    /// How many residuals have a column.
    pub residuals: usize,
    /// Whether there were too many for that, so that one column holds their count.
    pub counted: bool,
}

impl Tail {
    /// The one that these `titles` end in.
    pub fn of(mut titles: &[&str]) -> Self {
        let counted = titles.last() == Some(&COUNT);
        titles = &titles[..titles.len() - usize::from(counted)];
        let mut take = |prefix: &str| {
            let count = titles.iter().rev().take_while(|title| title.starts_with(prefix)).count();
            let taken;
            (titles, taken) = titles.split_at(titles.len() - count);
            taken.iter().map(|title| title[prefix.len()..].to_owned()).collect::<Vec<_>>()
        };
        let (residuals, constraints, outputs) =
            (take(RESIDUAL).len(), take(CONSTRAINT), take(OUTPUT));
        let last = titles.last_chunk().map(|last| last.map(|title| title.trim_end_matches('_')));
        Self { trials: last == Some(TRIAL), outputs, constraints, residuals, counted }
    }

    /// How many columns the trial, the outputs, the constraints and the residuals take.
    pub fn widths(&self) -> [usize; 4] {
        let trial = if self.trials { TRIAL.len() } else { 0 };
        let residuals = self.residuals + usize::from(self.counted);
        [trial, self.outputs.len(), self.constraints.len(), residuals]
    }

    /// How many columns it has.
    pub fn width(&self) -> usize {
        self.widths().iter().sum()
    }

    fn titles(&self, headings: &[String]) -> Vec<String> {
        let mut titles: Vec<_> =
            TRIAL.iter().filter(|_| self.trials).map(|&t| t.to_owned()).collect();
        for title in &mut titles {
            while headings.iter().any(|heading| heading.eq_ignore_ascii_case(title)) {
                title.push('_');
            }
        }
        titles.extend(self.outputs.iter().map(|label| format!("{OUTPUT}{label}")));
        titles.extend(self.constraints.iter().map(|label| format!("{CONSTRAINT}{label}")));
        titles.extend((1..=self.residuals).map(|i| format!("{RESIDUAL}{i}")));
        titles.extend(self.counted.then(|| COUNT.into()));
        titles
    }
}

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
pub fn header(headings: &[String], tail: &Tail) -> String {
    let mut header = LEADING.join(",");
    for heading in headings.iter().chain(&tail.titles(headings)) {
        if heading.contains([',', ';', '"', '\t', '\n', '\r']) {
            header.extend([",\"", &heading.replace('"', "\"\""), "\""]);
        } else {
            header.extend([",", heading]);
        }
    }
    header + "\n"
}

/// The titles in a line that [`header`] made.
pub fn titles(header: &str) -> Vec<String> {
    let mut in_quotes = false;
    let cells = header.trim_end_matches(['\n', '\r']).split(|mark| {
        in_quotes ^= mark == '"';
        mark == ',' && !in_quotes
    });
    let unquoted =
        |cell: &str| Some(cell.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""));
    cells.map(|cell| unquoted(cell).unwrap_or_else(|| cell.into())).collect()
}
