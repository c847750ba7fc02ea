//! The names of an evaluation's numbers.

use serde::{Deserialize, Serialize};

/// What the measured constraints and the outputs are called. Without labels they are numbered from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Labels {
    /// In the order of an evaluation's `constraints`.
    pub constraints: Vec<String>,
    /// In the order of its `outputs`.
    pub outputs: Vec<String>,
}

impl Labels {
    /// Whether nothing has a label.
    pub fn is_empty(&self) -> bool {
        self.constraints.is_empty() && self.outputs.is_empty()
    }
}

/// A label for each of `count` numbers: those `given`, or else their numbers.
pub fn or_numbers(given: &[String], count: usize) -> Vec<String> {
    if given.len() == count { given.into() } else { (1..=count).map(|i| i.to_string()).collect() }
}

/// The reverse of [`or_numbers`].
pub fn unless_numbers(labels: &[String]) -> Vec<String> {
    if labels == or_numbers(&[], labels.len()) { Vec::new() } else { labels.into() }
}
