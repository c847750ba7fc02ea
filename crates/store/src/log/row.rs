//! One row of a log, on its way there and back.

use std::fmt::Write;

use ardfds_solvers::{Evaluation, Kind};
use ardfds_tables::log::{MOST_RESIDUALS, TRIAL, Tail};

use crate::keeper::Labels;
use crate::labels::or_numbers;
use crate::spell;

/// A value, ready for [`Log::add`](super::Log::add). Spelling out a long point is slow, so threads do it apart.
#[derive(Debug)]
pub struct Entry {
    /// The cells from the seed to the point's last, those of the trial, and the rest.
    head: String,
    trial: Option<String>,
    parts: String,
    /// How many outputs, constraints and residuals it has.
    shape: [usize; 3],
    pub(super) is_finite: bool,
}

/// What the log of an asynchronous run says of a trial.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    pub id: u64,
    /// In seconds since 1970.
    pub start: Option<f64>,
    pub worker: Option<usize>,
    /// How often the run had been asked for a trial when this one came back.
    pub asks: u64,
}

fn or_blank(cell: Option<impl ToString>) -> String {
    cell.map(|cell| cell.to_string()).unwrap_or_default()
}

impl Entry {
    /// The `value` at `x` under `seed`, which took so many `seconds`. Missing `kinds` are real.
    pub fn new(x: &[f64], kinds: &[Kind], seed: u64, value: f64, seconds: f64) -> Self {
        Self::spelt(format!(",{seed},{value:?},{seconds:.6}"), x, kinds, value.is_finite())
    }

    /// A trial whose value will never come.
    pub(crate) fn forgotten(x: &[f64], kinds: &[Kind], seed: u64) -> Self {
        Self::spelt(format!(",{seed},,"), x, kinds, false)
    }

    fn spelt(mut head: String, x: &[f64], kinds: &[Kind], is_finite: bool) -> Self {
        spell(&mut head, ',', x, kinds);
        Self { head, trial: None, parts: String::new(), shape: [0; 3], is_finite }
    }

    pub(crate) fn with_parts(mut self, told: &Evaluation) -> Self {
        self.shape = [told.outputs.len(), told.constraints.len(), told.residuals.len()];
        spell(&mut self.parts, ',', &told.outputs, &[]);
        spell(&mut self.parts, ',', &told.constraints, &[]);
        match told.residuals.len() {
            ..=MOST_RESIDUALS => spell(&mut self.parts, ',', &told.residuals, &[]),
            count => _ = write!(self.parts, ",{count}"),
        }
        self
    }

    pub(crate) fn stamped(self, Stamp { id, start, worker, asks }: Stamp) -> Self {
        let (start, worker) =
            (or_blank(start.map(|start| format!("{start:.6}"))), or_blank(worker));
        Self { trial: Some(format!(",{id},{start},{worker},{asks}")), ..self }
    }

    /// The columns that it needs. A failure may lack numbers that the `labels` show will come.
    pub(super) fn tail(&self, labels: &Labels, trials: bool) -> Tail {
        let [outputs, constraints, residuals] = self.shape;
        let named = |given: &[String], count| match count {
            0 if !self.is_finite => given.into(),
            count => or_numbers(given, count),
        };
        let counted = residuals > MOST_RESIDUALS;
        Tail {
            trials,
            outputs: named(&labels.outputs, outputs),
            constraints: named(&labels.constraints, constraints),
            residuals: if counted { 0 } else { residuals },
            counted,
        }
    }

    /// Its line under a header with this `tail`. Numbers that do not fit that leave their cells empty.
    pub(super) fn line(self, number: u64, tail: &Tail) -> String {
        let [trial, outputs, constraints, _] = tail.widths();
        let mut line = self.head;
        line.insert_str(0, &number.to_string());
        line += &self.trial.filter(|_| tail.trials).unwrap_or_else(|| ",".repeat(trial));
        let residuals = self.shape[2];
        let fits =
            if tail.counted { residuals > MOST_RESIDUALS } else { residuals == tail.residuals };
        if fits && self.shape[..2] == [outputs, constraints] {
            line += &self.parts;
        } else {
            line += &",".repeat(tail.width() - trial);
        }
        line + "\n"
    }
}

/// A row as it is read back.
#[derive(Debug)]
pub(crate) struct Logged {
    pub number: u64,
    pub seed: u64,
    pub x: Vec<f64>,
    pub fate: Fate,
    pub stamp: Option<Stamp>,
}

#[derive(Debug)]
pub(crate) enum Fate {
    Told(Evaluation),
    /// The row has the value, and lacks numbers that came with it.
    Partial,
    Forgotten,
}

impl Logged {
    pub fn parse(line: &str, tail: &Tail) -> Option<Self> {
        let cells: Vec<_> = line.trim_end().split(',').collect();
        let (&[number, seed, value, _], rest) = cells.split_first_chunk()?;
        let (x, rest) = rest.split_at(rest.len().checked_sub(tail.width())?);
        let [trial, outputs, constraints, _] = tail.widths();
        let (trial, parts) = rest.split_at(trial);
        let numbers = |cells: &[&str]| cells.iter().map(|cell| cell.parse().ok()).collect();
        let whole: Option<Vec<f64>> = if tail.counted { None } else { numbers(parts) };
        let fate = match (value.parse::<f64>(), whole) {
            (Ok(value), Some(mut parts)) => {
                let mut told = Evaluation::new(value);
                told.residuals = parts.split_off(outputs + constraints);
                Fate::Told(told.with_constraints(parts.split_off(outputs)).with_outputs(parts))
            }
            (Ok(value), None) if !value.is_finite() => Fate::Told(value.into()),
            (Ok(_), None) => Fate::Partial,
            (Err(_), _) => value.is_empty().then_some(Fate::Forgotten)?,
        };
        let stamp = trial.first_chunk::<{ TRIAL.len() }>().and_then(|[id, start, worker, asks]| {
            let (start, worker) = (start.parse().ok(), worker.parse().ok());
            Some(Stamp { id: id.parse().ok()?, start, worker, asks: asks.parse().ok()? })
        });
        Some(Self {
            number: number.parse().ok()?,
            seed: seed.parse().ok()?,
            x: numbers(x)?,
            fate,
            stamp,
        })
    }
}
