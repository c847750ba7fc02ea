//! Curves as CSV, one file for each experiment and size.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::curve::{Curve, Ending, Figure};
use super::experiment::{Contender, Experiment};

const HEADER: &str = "panel,method,ending,initial_gap,values,relative_gap";

/// The sizes have separate files, so that a quick run never replaces hours of work.
fn path(out: &Path, experiment: Experiment, full: bool) -> PathBuf {
    out.join(format!("{}.{}.csv", experiment.name(), if full { "full" } else { "reduced" }))
}

fn format(figures: &[Figure]) -> Result<String> {
    let mut csv = format!("{HEADER}\n");
    for Figure { setting, curves } in figures {
        for (contender, curve) in Contender::ALL.iter().zip(curves) {
            let (method, ending, initial) =
                (contender.name(), curve.ending.name(), curve.initial_gap);
            for (values, gap) in &curve.points {
                writeln!(csv, "{setting},{method},{ending},{initial:e},{values},{gap:e}")?;
            }
        }
    }
    Ok(csv)
}

fn parse(experiment: Experiment, csv: &str) -> Result<Vec<Figure>> {
    ensure!(csv.lines().next() == Some(HEADER), "the first line is not `{HEADER}`");
    let mut panels: Vec<(_, _, [Option<Curve>; 6])> = (experiment.panels())
        .map(|panel| (panel.setting.to_string(), panel.setting, Default::default()))
        .collect();
    let mut take = |line: &str| {
        let [panel, method, ending, initial, values, gap] = line.split(',').collect::<Vec<_>>()[..]
        else {
            bail!("there are not six fields");
        };
        let (.., curves) = panels.iter_mut().find(|p| p.0 == panel).context("unknown panel")?;
        let index = Contender::ALL.iter().position(|c| c.name() == method);
        let ending =
            Ending::ALL.into_iter().find(|e| e.name() == ending).context("unknown ending")?;
        let empty = Curve { ending, initial_gap: initial.parse()?, points: Vec::new() };
        let curve = curves[index.context("unknown method")?].get_or_insert(empty);
        curve.points.push((values.parse()?, gap.parse()?));
        Ok(())
    };
    for (index, line) in csv.lines().enumerate().skip(1) {
        take(line).with_context(|| format!("line {}", index + 1))?;
    }
    let present = panels.into_iter().filter(|(.., curves)| curves.iter().any(Option::is_some));
    let figures = present.map(|(name, setting, curves)| {
        let curves = Vec::from_iter(curves.into_iter().flatten()).try_into().ok();
        Ok(Figure { setting, curves: curves.with_context(|| format!("`{name}` lacks a method"))? })
    });
    figures.collect()
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    std::fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

fn read(path: &Path, experiment: Experiment) -> Result<Vec<Figure>> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    let read = || parse(experiment, &std::fs::read_to_string(path)?);
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// Each panel from `preferred` if it is there, or else from `others`.
fn merge(experiment: Experiment, preferred: &[Figure], others: &[Figure]) -> Vec<Figure> {
    let first = |setting| preferred.iter().chain(others).find(|figure| figure.setting == setting);
    experiment.panels().filter_map(|panel| first(panel.setting)).cloned().collect()
}

/// Keeps the stored panels that were not run again, such as those whose data file is missing now.
pub fn save(out: &Path, experiment: Experiment, full: bool, figures: &[Figure]) -> Result<()> {
    let path = path(out, experiment, full);
    // A damaged file must not cost the run that would replace it.
    let stored = read(&path, experiment).unwrap_or_default();
    write(&path, &format(&merge(experiment, figures, &stored))?)
}

/// Every panel of `experiment` that `out` holds, at the larger of its sizes.
pub fn load(out: &Path, experiment: Experiment) -> Result<Vec<Figure>> {
    let [full, reduced] = [true, false].map(|full| read(&path(out, experiment, full), experiment));
    Ok(merge(experiment, &full?, &reduced?))
}

#[cfg(test)]
mod tests {
    use super::super::experiment::Setting;
    use super::*;

    #[test]
    fn curves_survive_the_file_and_damage_is_refused() {
        let points = vec![(0, 1.0), (2, 1.0 / 3.0), (4, f64::INFINITY)];
        let curve =
            |i| Curve { ending: Ending::ALL[i % 4], initial_gap: 0.1, points: points.clone() };
        let figures = [Figure {
            setting: Setting::Dimension { n: 5000 },
            curves: std::array::from_fn(curve),
        }];
        let csv = format(&figures).unwrap();
        assert_eq!(parse(Experiment::LargeDimension, &csv).unwrap(), figures);

        let error =
            |csv: &str| format!("{:#}", parse(Experiment::LargeDimension, csv).unwrap_err());
        assert_eq!(error(&csv.replace("RSGF", "SGD")), "line 14: unknown method");
        assert_eq!(error(&csv.replace("RSGF", "auto")), "`n=5000` lacks a method");
    }
}
