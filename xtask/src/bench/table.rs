//! Rows of the printed table, each from two timers that take turns.

use anyhow::Result;

use super::Options;
use super::timers::Timer;

/// A row that misses its target takes its turns up to this often.
const ATTEMPTS: usize = 3;

#[derive(Clone, Copy)]
pub enum Target {
    /// Ours over theirs.
    AtMost(f64),
    /// Theirs over ours.
    AtLeast(f64),
    /// Ours less theirs, in seconds.
    Overhead(f64),
}

impl Target {
    /// The ratio and the target as they are shown, and whether it is met.
    fn judge(self, [ours, theirs]: [f64; 2]) -> (String, String, bool) {
        let (cost, speed, more) = (ours / theirs, theirs / ours, ours - theirs);
        match self {
            Self::AtMost(most) => {
                (format!("{cost:.2} times the cost"), format!("≤ {most}"), cost <= most)
            }
            Self::AtLeast(least) => {
                (format!("{speed:.1} times faster"), format!("≥ {least}"), speed >= least)
            }
            Self::Overhead(most) => {
                (format!("{} more", time(more)), format!("≤ {}", time(most)), more <= most)
            }
        }
    }
}

pub struct Table<'a> {
    pub options: &'a Options,
}

impl Table<'_> {
    pub fn wants(&self, work: &str) -> bool {
        work.contains(self.options.filter.as_deref().unwrap_or_default())
    }

    /// Prints one row, and returns whether it met its target. The timers are ours, then theirs.
    pub fn row<'t>(
        &self,
        (work, against): (&str, &str),
        target: Target,
        timers: impl FnOnce() -> Result<[Timer<'t>; 2]>,
    ) -> Result<bool> {
        if !self.wants(work) {
            return Ok(true);
        }
        let (mut timers, mut best) = (timers()?, [f64::INFINITY; 2]);
        // Other work only ever slows a timer, so more turns bring both sides nearer the truth.
        for _ in 0..ATTEMPTS {
            self.take_turns(&mut timers, &mut best)?;
            if target.judge(best).2 {
                break;
            }
        }
        let ([ours, theirs], (ratio, target, met)) = (best, target.judge(best));
        let (ours, theirs, verdict) = (time(ours), time(theirs), verdict(met));
        println!("| {work} | {ours} | {against} | {theirs} | {ratio} | {target} | {verdict} |");
        Ok(met)
    }

    /// Prints an amount of memory, and returns whether it is at most the `most` allowed.
    pub fn size(
        &self,
        work: &str,
        (most, unit): (f64, &str),
        measure: impl FnOnce() -> Result<f64>,
    ) -> Result<bool> {
        if !self.wants(work) {
            return Ok(true);
        }
        let found = measure()?;
        println!("| {work} | | | | {found:.1} {unit} | ≤ {most} | {} |", verdict(found <= most));
        Ok(found <= most)
    }

    /// Prints the share of their time that workers were busy, and returns whether it is the `least` asked.
    pub fn busy(
        &self,
        work: &str,
        least: Option<f64>,
        measure: impl FnOnce() -> Result<f64>,
    ) -> Result<bool> {
        if !self.wants(work) {
            return Ok(true);
        }
        let found = measure()?;
        let judged =
            least.map(|least| format!("≥ {:.0}% | {}", 100.0 * least, verdict(found >= least)));
        println!(
            "| {work} | | | | {:.0}% busy | {} |",
            100.0 * found,
            judged.unwrap_or("|".into())
        );
        Ok(least.is_none_or(|least| found >= least))
    }

    /// Prints a time that has no target.
    pub fn note(&self, work: &str, timer: Timer<'_>) -> Result<()> {
        if self.wants(work) {
            let mut best = [f64::INFINITY];
            self.take_turns(&mut [timer], &mut best)?;
            println!("| {work} | {} | | | | | |", time(best[0]));
        }
        Ok(())
    }

    fn take_turns(&self, timers: &mut [Timer<'_>], best: &mut [f64]) -> Result<()> {
        for _ in 0..self.options.turns {
            for (timer, best) in timers.iter_mut().zip(&mut *best) {
                *best = best.min(timer()?);
            }
        }
        Ok(())
    }
}

fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}

fn time(seconds: f64) -> String {
    let (unit, name) = [(1e-3, "ms"), (1e-6, "µs")]
        .into_iter()
        .find(|unit| seconds >= unit.0)
        .unwrap_or((1e-9, "ns"));
    let number = seconds / unit;
    format!("{number:.*} {name}", 2usize.saturating_sub(number.log10().max(0.0) as usize))
}
