//! The plots and the page, made from whichever CSV files a folder holds.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use super::claims::{CLAIMS, Check, Verdict};
use super::curve::{Curve, Ending, Figure};
use super::deviations::Deviations;
use super::experiment::{Contender, Experiment};
use super::{plot, store};

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>The paper's experiments</title>
<style>
body { font: 15px/1.4 sans-serif; max-width: 1480px; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: 1em 0 }
td, th { border-bottom: 1px solid #ccc; padding: .3em .8em; text-align: left; vertical-align: top }
img { width: 480px; max-width: 100% }
</style>
<h1>The paper's experiments</h1>
<p>Each curve is one run. The paper defines ε = 0.001 as a bound on f(x) − f* but plots the
relative gap, so each claim is judged both ways. Open a verdict for its numbers.
Panels that were cut short or not run test no claim.</p>
"#;

/// Writes the plots and `index.html`, and prints the verdicts.
pub fn write(out: &Path) -> Result<()> {
    let mut figures = Vec::new();
    for experiment in Experiment::plotted() {
        figures.extend(store::load(out, experiment)?);
    }
    let deviations = Deviations::load(out)?;
    let any = !figures.is_empty() || deviations.is_some();
    ensure!(any, "{} holds no results; run an experiment first", out.display());

    let mut page = HEAD.to_owned();
    println!("| Experiment | Claim | ε on the relative gap | ε on f − f* |\n|---|---|---|---|");
    for experiment in Experiment::plotted() {
        writeln!(page, "<h2>{}</h2>", experiment.name())?;
        claims(&mut page, experiment, &figures)?;
        gaps(&mut page, experiment, &figures)?;
        for figure in figures.iter().filter(|figure| figure.setting.experiment() == experiment) {
            let name = format!("{} {}", experiment.name(), figure.setting);
            let file = name.replace([' ', '='], "-") + ".svg";
            store::write(&out.join(&file), &plot::svg(figure)?)?;
            writeln!(page, r#"<a href="{file}"><img src="{file}" alt="{name}"></a>"#)?;
        }
    }
    deviations.map(|found| found.report(&mut page)).transpose()?;
    let path = out.join("index.html");
    store::write(&path, &page)?;
    eprintln!("wrote {}", path.display());
    Ok(())
}

fn claims(page: &mut String, experiment: Experiment, figures: &[Figure]) -> Result<()> {
    writeln!(page, "<table><tr><th>Claim<th>ε on the relative gap<th>ε on f − f*")?;
    for claim in CLAIMS.iter().filter(|claim| claim.experiment == experiment) {
        let readings = claim.judge(figures);
        let [relative, absolute] = readings.each_ref().map(|checks| Verdict::of(checks));
        println!("| {} | {} | {relative} | {absolute} |", experiment.name(), claim.text);
        write!(page, "<tr><td>{}", claim.text)?;
        for checks in readings {
            write!(page, "<td><details><summary>{}</summary>", Verdict::of(&checks))?;
            for Check { held, numbers } in checks.iter().flatten() {
                writeln!(page, "{} {numbers}<br>", if *held { "✓" } else { "<b>✗</b>" })?;
            }
            writeln!(page, "</details>")?;
        }
    }
    Ok(writeln!(page, "</table>")?)
}

/// The final relative gaps, with the least of each panel in bold.
fn gaps(page: &mut String, experiment: Experiment, figures: &[Figure]) -> Result<()> {
    let methods = Contender::ALL.map(Contender::name).join("<th>");
    writeln!(page, "<table><tr><th>Final relative gap<th>Values<th>{methods}")?;
    for panel in experiment.panels() {
        write!(page, "<tr><td>{}", panel.setting)?;
        let Some(figure) = figures.iter().find(|figure| figure.setting == panel.setting) else {
            writeln!(page, "<td colspan=7>not run")?;
            continue;
        };
        let ends = figure.curves.iter().filter_map(|curve| curve.points.last());
        let values = ends.map(|point| point.0).max().unwrap_or(0);
        write!(page, "<td>{values}{}", if figure.is_whole() { "" } else { " (cut short)" })?;
        let least = figure.curves.iter().map(Curve::last_gap).fold(f64::INFINITY, f64::min);
        for curve in &figure.curves {
            match curve.last_gap() {
                _ if curve.ending == Ending::Diverged => write!(page, "<td>diverged")?,
                gap if gap > 1.0 => write!(page, "<td>{gap:.1e} (above the start)")?,
                gap if gap == least => write!(page, "<td><b>{gap:.1e}</b>")?,
                gap => write!(page, "<td>{gap:.1e}")?,
            }
        }
        writeln!(page)?;
    }
    Ok(writeln!(page, "</table>")?)
}
