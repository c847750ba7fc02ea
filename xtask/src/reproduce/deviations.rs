//! The paper's remark on large deviations: under light tails, ARDFDS's gap is at most ε with
//! probability 1 − δ, at the price of a factor ln(1/δ) in N and m.
//!
//! The theorem's ε is so loose that any noise would pass, and its σ too small to matter. So ε is the
//! mean gap that the planned N really reaches at m = 1, and σ is such that noise makes half of it.

use std::convert::Infallible;
use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ardfds_geometry::kernels::dot;
use ardfds_solvers::{Directions, Exponent, Method, Norm, Oracle, Prox, Seeds, Settings};
use ardfds_solvers::{Setup, Theorem};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::claims::{Check, Verdict};
use super::store;

const DIM: usize = 8;
/// The accuracy that N is planned for, from a gap of ½.
const PLANNED: f64 = 0.4;
/// Pareto's index. Just above 2, the variance is finite and no higher moment is.
const INDEX: f64 = 2.2;
/// The fewest runs for a mean or a quantile, and the fewest that lie beyond a quantile.
const RUNS: usize = 2000;
const BEYOND: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Tails {
    Light,
    Heavy,
}

impl Tails {
    /// A Gaussian or a symmetric Pareto number, of mean 0 and variance 1.
    fn draw(self, seed: u64) -> f64 {
        let mut seeds = Seeds::new(seed);
        let [u, v] = [(); 2].map(|()| ((seeds.draw() >> 11) + 1) as f64 / (1u64 << 53) as f64);
        match self {
            Self::Light => (-2.0 * libm::log(u)).sqrt() * libm::cos(TAU * v),
            Self::Heavy => {
                let size = libm::exp(-libm::log(u) / INDEX) * (1.0 - 2.0 / INDEX).sqrt();
                size.copysign(v - 0.5)
            }
        }
    }
}

/// ½‖x‖² + σξx₂, whose stochastic gradient has the variance σ².
#[derive(Clone, Copy)]
struct Bowl {
    sigma: f64,
    tails: Tails,
}

impl Oracle for Bowl {
    type Error = Infallible;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Infallible> {
        self.pair([x, x], seed).map(|[value, _]| value)
    }

    fn pair(&mut self, points: [&[f64]; 2], seed: u64) -> Result<[f64; 2], Infallible> {
        let tilt = self.sigma * self.tails.draw(seed);
        Ok(points.map(|x| dot(x, x) / 2.0 + tilt * x[1]))
    }
}

/// The (1 − δ)-quantiles of the gap, in units of ε.
#[derive(Debug, Serialize, Deserialize)]
struct Row {
    norm: String,
    tails: Tails,
    delta: f64,
    /// At the planned N and m.
    planned: f64,
    /// With both multiplied by ln(1/δ).
    paid: f64,
}

fn planned_iterations(norm: Norm, x0: &[f64]) -> Result<u64> {
    let prox = match norm == Norm::ONE {
        true => Setup::one_norm(x0, Exponent::Integer)?,
        false => Setup::euclidean(x0)?,
    };
    let theta = prox.divergence(x0, &[0.0; DIM])?;
    let theorem = Theorem::new(Method::Ardfds, norm, Directions::Signs, DIM, 1.0, theta)?;
    Ok(theorem.plan_for_accuracy(PLANNED)?.iterations)
}

/// The sorted gaps of a run for each seed, with N and m multiplied by `price` and rounded up.
fn gaps(norm: Norm, bowl: Bowl, price: f64, seeds: &[u64]) -> Result<Vec<f64>> {
    let x0: [f64; DIM] = std::array::from_fn(|i| f64::from(i == 0));
    let iterations = (price * planned_iterations(norm, &x0)? as f64).ceil() as u64;
    let settings = Settings::new().method(Method::Ardfds).norm(norm).lipschitz(1.0).smoothing(1e-7);
    let settings = settings.iterations(iterations).batch(price.ceil() as usize);
    let gap = |&seed: &u64| {
        let mut run = settings.clone().seed(seed).start(&x0)?.without_estimate();
        let failed = run.drive(bowl, ())?.is_failure();
        let y = run.point();
        Ok(if failed { f64::INFINITY } else { dot(&y, &y) / 2.0 })
    };
    let mut gaps = seeds.par_iter().map(gap).collect::<Result<Vec<f64>>>()?;
    gaps.sort_by(f64::total_cmp);
    Ok(gaps)
}

/// The least gap that at most a share `delta` of the sorted `gaps` exceed.
fn quantile(gaps: &[f64], delta: f64) -> f64 {
    gaps[gaps.len() - 1 - (delta * gaps.len() as f64).round() as usize]
}

/// σ and ε. A heavy tail's mean is as large but converges slowly, so both come from the light one.
fn balance(norm: Norm, seeds: &[u64]) -> Result<(f64, f64)> {
    let mean = |sigma| {
        let gaps = gaps(norm, Bowl { sigma, tails: Tails::Light }, 1.0, seeds)?;
        anyhow::Ok(gaps.iter().sum::<f64>() / gaps.len() as f64)
    };
    // The noise's part of the gap grows as σ², and is nearly all of it at σ = 1.
    let quiet = mean(0.0)?;
    let sigma = (quiet / (mean(1.0)? - quiet)).sqrt();
    Ok((sigma, mean(sigma)?))
}

fn rows(deltas: &[f64], seed: u64) -> Result<Vec<Row>> {
    let runs = |delta: f64| RUNS.max((BEYOND / delta).round() as usize);
    let (mut stream, mut rows) = (Seeds::new(seed), Vec::new());
    let most = deltas.iter().map(|&delta| runs(delta)).fold(RUNS, usize::max);
    let seeds = Vec::from_iter((0..most).map(|_| stream.draw()));
    for (norm, name) in [(Norm::TWO, "2-norm"), (Norm::ONE, "1-norm")] {
        let (sigma, epsilon) = balance(norm, &seeds[..RUNS])?;
        for tails in [Tails::Light, Tails::Heavy] {
            let bowl = Bowl { sigma, tails };
            let planned = gaps(norm, bowl, 1.0, &seeds)?;
            for &delta in deltas {
                let paid = gaps(norm, bowl, -libm::log(delta), &seeds[..runs(delta)])?;
                let [planned, paid] = [&planned, &paid].map(|gaps| quantile(gaps, delta) / epsilon);
                rows.push(Row { norm: name.into(), tails, delta, planned, paid });
            }
        }
    }
    Ok(rows)
}

fn path(out: &Path, full: bool) -> PathBuf {
    out.join(format!("large-deviations.{}.json", if full { "full" } else { "reduced" }))
}

pub fn measure(out: &Path, full: bool, seed: u64) -> Result<()> {
    let deltas = &[0.1, 0.01, 0.001][..if full { 3 } else { 2 }];
    store::write(&path(out, full), &serde_json::to_string_pretty(&rows(deltas, seed)?)?)
}

/// What a folder holds of this experiment, at the larger size if it has both.
pub struct Deviations(Vec<Row>);

impl Deviations {
    pub fn load(out: &Path) -> Result<Option<Self>> {
        let read = |path: PathBuf| {
            let rows = || anyhow::Ok(serde_json::from_str(&std::fs::read_to_string(&path)?)?);
            rows().map(Self).with_context(|| format!("cannot read {}", path.display()))
        };
        [true, false]
            .map(|full| path(out, full))
            .into_iter()
            .find(|p| p.exists())
            .map(read)
            .transpose()
    }

    /// The claim is about light tails. Heavy ones show what that assumption is worth.
    fn verdict(&self, tails: Tails) -> Verdict {
        let rows = self.0.iter().filter(|row| row.tails == tails);
        let check = |row: &Row| Some(Check { held: row.paid <= 1.0, numbers: String::new() });
        Verdict::of(&Vec::from_iter(rows.map(check)))
    }

    /// Adds the quantiles and the verdicts to the page, and prints them.
    pub fn report(&self, page: &mut String) -> Result<()> {
        let titles = ["Norm", "Tails", "δ", "Quantile over ε", "With N and m times ln(1/δ)"];
        println!("\n| {} |\n|---|---|---|---|---|", titles.join(" | "));
        writeln!(page, "<h2>large-deviations</h2><table><tr><th>{}", titles.join("<th>"))?;
        for Row { norm, tails, delta, planned, paid } in &self.0 {
            let cells = format!("{norm} | {tails:?} | {delta} | {planned:.2} | {paid:.2}");
            println!("| {cells} |");
            writeln!(page, "<tr><td>{}", cells.replace(" | ", "<td>"))?;
        }
        let [light, heavy] = [Tails::Light, Tails::Heavy].map(|tails| self.verdict(tails));
        let verdicts = format!(
            "With N and m times ln(1/δ), the (1 − δ)-quantile of the gap is at most ε: {light}. \
             Under heavy tails, which the paper excludes: {heavy}."
        );
        println!("\n{verdicts}");
        Ok(writeln!(page, "</table><p>{verdicts}")?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_laws_have_one_variance_and_unlike_tails() {
        let draws = |tails: Tails| Vec::from_iter((0..200_000).map(|seed| tails.draw(seed)));
        let (light, heavy) = (draws(Tails::Light), draws(Tails::Heavy));
        let mean = |draws: &[f64], of: fn(f64) -> f64| {
            draws.iter().map(|&x| of(x)).sum::<f64>() / draws.len() as f64
        };
        assert!(mean(&light, |x| x).abs() < 0.01 && mean(&heavy, |x| x).abs() < 0.01);
        assert!((mean(&light, |x| x * x) - 1.0).abs() < 0.02);
        // The heavy law's variance beyond 3 is too rare to sample: it is (x₀/3)^(α − 2).
        let beyond = ((1.0 - 2.0 / INDEX).sqrt() / 3.0).powf(INDEX - 2.0);
        let within = mean(&heavy, |x| if x.abs() < 3.0 { x * x } else { 0.0 });
        assert!((within + beyond - 1.0).abs() < 0.02, "{within} + {beyond}");
        assert!(light.iter().all(|x| x.abs() < 6.0) && heavy.iter().any(|x| x.abs() > 30.0));
    }

    #[test]
    fn the_noise_doubles_the_mean_gap() {
        let seeds = Vec::from_iter(0..200);
        let quiet = gaps(Norm::TWO, Bowl { sigma: 0.0, tails: Tails::Light }, 1.0, &seeds).unwrap();
        let factor = balance(Norm::TWO, &seeds).unwrap().1 / (quiet.iter().sum::<f64>() / 200.0);
        assert!((1.7..2.3).contains(&factor), "{factor}");
    }

    #[test]
    fn a_quantile_above_epsilon_fails_the_claim_for_its_own_tails() {
        assert_eq!(quantile(&Vec::from_iter((1..=100).map(f64::from)), 0.1), 90.0);
        let row = |tails, paid| Row { norm: String::new(), tails, delta: 0.1, planned: 3.0, paid };
        let rows = [(Tails::Light, 0.9), (Tails::Heavy, 0.9), (Tails::Heavy, 1.1)];
        let found = Deviations(rows.map(|(tails, paid)| row(tails, paid)).into());
        assert_eq!(found.verdict(Tails::Light), Verdict::Held);
        assert_eq!(found.verdict(Tails::Heavy), Verdict::Failed { failed: 1, tested: 2 });
    }
}
