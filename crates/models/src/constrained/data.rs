//! The evaluations that the models are fitted to.

use std::collections::VecDeque;

use ardfds_driver::Evaluation;

/// At most so many are kept, and so many numbers in all. The oldest go first.
const CAPACITY: (usize, usize) = (6000, 4_000_000);

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Sample {
    pub point: Vec<f64>,
    /// The value, and then each constraint.
    pub outputs: Vec<f64>,
}

/// A point of a round, and its outputs unless it failed.
pub type Answer<'a> = (&'a [f64], Option<Vec<f64>>);

impl Sample {
    pub fn violation(&self) -> f64 {
        self.outputs[1..].iter().map(|level| level.max(0.0)).sum()
    }

    /// Less is better: first the violation, and then the value.
    pub fn rank(&self) -> (f64, f64) {
        (self.violation(), self.outputs[0])
    }
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Data {
    pub samples: VecDeque<Sample>,
    pub first: Option<Sample>,
    pub best: Option<Sample>,
    /// How many there have been, failures included, and how many when the best last gained.
    pub used: usize,
    pub gained_at: usize,
    /// Whether a repeat has differed.
    pub random: bool,
}

impl Data {
    /// Keeps an evaluation unless it failed, and gives its outputs.
    pub fn push(&mut self, point: &[f64], told: Option<&Evaluation>) -> Option<Vec<f64>> {
        self.used += 1;
        let outputs = [&[told?.value], &told?.constraints[..]].concat();
        let sample = Sample { point: point.into(), outputs: outputs.clone() };
        if !self.random {
            let mut repeats = self.samples.iter().filter(|old| old.point == point);
            self.random = repeats.any(|old| old.outputs != outputs);
        }
        if self.best.as_ref().is_none_or(|best| sample.rank() < best.rank()) {
            (self.best, self.gained_at) = (Some(sample.clone()), self.used);
        }
        self.first.get_or_insert_with(|| sample.clone());
        if self.samples.len() >= CAPACITY.0.min(CAPACITY.1 / (point.len() + outputs.len())) {
            self.samples.pop_front();
        }
        self.samples.push_back(sample);
        Some(outputs)
    }

    pub fn constraints(&self) -> usize {
        self.first.as_ref().map_or(0, |first| first.outputs.len() - 1)
    }

    /// The outputs at exactly this point, oldest first.
    pub fn at<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = &'a [f64]> {
        let all = self.samples.iter().chain(&self.best);
        all.filter(move |sample| sample.point == point).map(|sample| &sample.outputs[..])
    }
}
