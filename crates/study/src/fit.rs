//! A column that the command writes, against a column of observations.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ardfds_tables::{Table, number, text};

use crate::document::Item;
use crate::inputs::Inputs;
use crate::{excerpt, output, shown};

/// How many of its rows `--check` shows.
const EXPLAINED: usize = 5;

/// What rows are matched by.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Place(usize),
    Number(u64),
    Text(String),
}

impl Key {
    /// `1` is `1.0`, and a time that was summed from steps is the one that was typed.
    fn of(cell: &str) -> Self {
        let rounded =
            |x: f64| if x.fract() == 0.0 { x } else { format!("{x:.11e}").parse().unwrap_or(x) };
        let x = number::read(cell).filter(|x| x.abs() <= number::LAST_EXACT);
        x.map_or_else(|| Self::Text(cell.into()), |x| Self::Number((rounded(x) + 0.0).to_bits()))
    }
}

struct Observation {
    value: f64,
    sigma: Option<f64>,
    key: Key,
    /// Its line, and its key as it was written.
    line: usize,
    label: String,
}

#[derive(Clone, Copy)]
enum Sigma<'a> {
    Unknown,
    Same(f64),
    Column(&'a str),
}

pub struct Fit {
    file: PathBuf,
    column: String,
    by: Option<String>,
    /// The file of observations, and how many rows it has with the missing ones.
    source: String,
    rows: usize,
    observations: Vec<Observation>,
}

impl Fit {
    pub fn new(given: Item<'_>, inputs: &mut Inputs, notes: &mut Vec<String>) -> Result<Self> {
        let [simulated, observed, by] = given.fields(["simulated", "observed", "by"])?;
        let (simulated, observed) =
            (given.needs(simulated, "simulated")?, given.needs(observed, "observed")?);
        let [file, column] = simulated.fields(["file", "column"])?;
        let [source, measured, sigma] = observed.fields(["file", "column", "sigma"])?;
        let sigma = sigma.map_or(Ok(Sigma::Unknown), |sigma| {
            let same =
                sigma.digits().and_then(|digits| digits.parse().ok()).filter(|&x| is_error(x));
            let given = same.map(Sigma::Same).or(sigma.value.as_str().map(Sigma::Column));
            given.ok_or_else(|| sigma.refuse("a column's name, or a positive number"))
        })?;
        let mut fit = Self {
            file: output::file(file)?,
            column: simulated.needs(column, "column")?.text()?.into(),
            by: by.map(Item::text).transpose()?.map(String::from),
            source: observed.needs(source, "file")?.text()?.into(),
            rows: 0,
            observations: Vec::new(),
        };
        let missing = fit.observe(inputs, observed.needs(measured, "column")?.text()?, sigma);
        notes.extend(match missing.with_context(|| fit.source.clone())?[..] {
            [] => None,
            [line] => Some(format!(
                "{}: the observation on line {line} is missing, and was skipped",
                fit.source
            )),
            [line, ref more @ ..] => Some(format!(
                "{}: {} observations are missing and were skipped, the first on line {line}",
                fit.source,
                more.len() + 1
            )),
        });
        Ok(fit)
    }

    pub fn observed(&self) -> impl Iterator<Item = f64> {
        self.observations.iter().map(|observation| observation.value)
    }

    /// Reads the observations, and gives the lines of those that are missing.
    fn observe(
        &mut self,
        inputs: &mut Inputs,
        title: &str,
        sigma: Sigma<'_>,
    ) -> Result<Vec<usize>> {
        let errors = if let Sigma::Column(title) = sigma { Some(title) } else { None };
        let titles: Vec<_> =
            [Some(title), errors, self.by.as_deref()].into_iter().flatten().collect();
        let mut table = Table::with_columns(inputs.open_table(&self.source)?, &titles)?;
        let place = |title: Option<&str>| title.map(|title| table.column(title)).transpose();
        let (column, errors, by) =
            (table.column(title)?, place(errors)?, place(self.by.as_deref())?);
        let mut missing = Vec::new();
        while table.advance()? {
            let (line, key) = (table.line(), key(&table, by, self.rows));
            self.rows += 1;
            let Some(value) = table.number(column)? else {
                missing.push(line);
                continue;
            };
            ensure!(value.is_finite(), "line {line}: an observation must be finite, not {value}");
            let label = by.map_or("", |by| table.text(by)).to_owned();
            ensure!(
                by.is_none() || !label.is_empty(),
                "line {line}: the observation has nothing to be matched by"
            );
            let sigma = match (sigma, errors) {
                (Sigma::Same(sigma), _) => Some(sigma),
                (_, Some(errors)) => {
                    Some(table.number(errors)?.filter(|&x| is_error(x)).with_context(|| {
                        format!(
                            "line {line}: sigma must be a positive number, not `{}`",
                            excerpt(table.text(errors))
                        )
                    })?)
                }
                _ => None,
            };
            self.observations.push(Observation { value, sigma, key, line, label });
        }
        ensure!(!self.observations.is_empty(), "there is no observation under `{title}`");
        Ok(missing)
    }

    pub fn sigma(&self) -> Option<Vec<f64>> {
        self.observations.iter().map(|observation| observation.sigma).collect()
    }

    pub fn residuals(&self, folder: &Path, inputs: &Inputs) -> Result<Vec<f64>> {
        let pairs = self.simulated(folder, inputs)?.into_iter().zip(&self.observations);
        Ok(pairs.map(|((simulated, _), observed)| simulated - observed.value).collect())
    }

    pub fn explain(&self, folder: &Path, inputs: &Inputs) -> Result<Vec<[String; 3]>> {
        let pairs = self.simulated(folder, inputs)?.into_iter().zip(&self.observations);
        let (file, source, count) = (shown(&self.file), &self.source, self.observations.len());
        let rows = pairs.take(EXPLAINED).map(|((simulated, line), observed)| {
            let against = format!("{:?} in {source}, line {}", observed.value, observed.line);
            [
                self.column.clone(),
                format!("{simulated:?}"),
                format!("{file}, line {line}, against {against}"),
            ]
        });
        let rest = [self.column.clone(), "…".into(), format!("{count} rows in all")];
        Ok(rows.chain((count > EXPLAINED).then_some(rest)).collect())
    }

    /// The number and the line for each observation.
    fn simulated(&self, folder: &Path, inputs: &Inputs) -> Result<Vec<(f64, usize)>> {
        let read = || {
            let copied = inputs.written(folder, &self.file)?;
            ensure!(copied == 0, "the file starts with the stale rows that were copied");
            self.matched(text::open(&folder.join(&self.file), |_| Ok(()))?)
        };
        read().with_context(|| format!("the column `{}` in {}", self.column, shown(&self.file)))
    }

    /// Only rows that have an observation are held, so the table may be of any length.
    fn matched(&self, text: text::Text) -> Result<Vec<(f64, usize)>> {
        let titles: Vec<_> =
            [&self.column].into_iter().chain(&self.by).map(String::as_str).collect();
        let mut table = Table::with_columns(text, &titles)?;
        let (column, by) =
            (table.column(titles[0])?, titles.get(1).map(|by| table.column(by)).transpose()?);
        let mut found: HashMap<Key, Option<(f64, usize)>> =
            self.observations.iter().map(|observation| (observation.key.clone(), None)).collect();
        let mut rows = 0;
        while table.advance()? {
            rows += 1;
            let Some(slot) = found.get_mut(&key(&table, by, rows - 1)) else { continue };
            let (value, line) = (cell(&mut table, column)?, table.line());
            let (first, earlier) = *slot.get_or_insert((value, line));
            ensure!(
                first.to_bits() == value.to_bits(),
                "lines {earlier} and {line} are both for one observation"
            );
        }
        let (source, wanted) = (&self.source, self.rows);
        // Which of them are too many or too few cannot be told.
        ensure!(
            by.is_some() || rows == wanted,
            "it has {rows} rows, and {source} has {wanted}: rows that match by order must be as many, so give `by`"
        );
        let of = |Observation { key, line, label, .. }: &Observation| {
            let (by, label) = (titles[titles.len() - 1], excerpt(label));
            found[key].with_context(|| {
                format!(
                    "no row has the {by} `{label}`, which is observed on line {line} of {source}"
                )
            })
        };
        self.observations.iter().map(of).collect()
    }
}

fn is_error(sigma: f64) -> bool {
    sigma > 0.0 && sigma.is_finite()
}

fn key(table: &Table<'_>, by: Option<usize>, place: usize) -> Key {
    by.map_or(Key::Place(place), |by| Key::of(table.text(by)))
}

/// A simulated number, which may be NaN but not absent.
fn cell(table: &mut Table<'_>, column: usize) -> Result<f64> {
    let (line, text) = (table.line(), table.text(column));
    match crate::number::alone(text) {
        Ok(x) if !x.is_finite() => Ok(x),
        Err(cause) if text.starts_with('*') => bail!("line {line}: {cause}"),
        _ => table.number(column)?.with_context(|| format!("line {line} has no number")),
    }
}
