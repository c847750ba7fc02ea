//! Runs one check as a proptest property.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use serde::Serialize;

use super::checks::{Check, Cost};
use super::judge::Judge;
use super::subject::Subject;
use super::{Options, case};

/// A line of the table.
#[derive(Debug, Serialize)]
pub struct Row {
    pub statement: String,
    pub cases: u32,
    pub worst_ratio: f64,
    pub verdict: &'static str,
    pub intervals: u64,
    pub failure: Option<Failure>,
}

#[derive(Debug, Serialize)]
pub struct Failure {
    pub reason: String,
    pub case: String,
    pub command: String,
}

pub fn name(check: &Check, subject: &Subject) -> String {
    format!("{}/{}", check.name, subject.name)
}

pub fn run(check: &Check, subject: &Subject, options: &Options) -> Row {
    let statement = name(check, subject);
    let (cases, most_dim) = match (check.cost, options.thorough) {
        (Cost::Steps, false) => (48, 10_000),
        (Cost::Steps, true) => (384, 10_000),
        (Cost::Runs(most_dim), false) => (2, most_dim),
        (Cost::Runs(most_dim), true) => (16, 2 * most_dim),
    };
    // Each row has a stream of its own, so a filter does not change its cases.
    let mut seed = DefaultHasher::new();
    (options.seed, &statement).hash(&mut seed);
    let mut runner = TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(seed.finish()),
        failure_persistence: None,
        max_shrink_iters: if check.cost == Cost::Steps { 200 } else { 4 },
        ..Config::default()
    });

    let tally = RefCell::new((0, Judge::default()));
    let result = runner.run(&case::any(most_dim), |case| {
        let (count, judge) = &mut *tally.borrow_mut();
        *count += 1;
        (check.property)(subject, &case, judge)
            .map_err(|error| TestCaseError::fail(error.to_string()))
    });

    let thorough = if options.thorough { " --thorough" } else { "" };
    let command = format!("cargo xtask verify {statement} --seed {}{thorough}", options.seed);
    let failure = result.err().map(|error| match error {
        TestError::Fail(reason, case) => {
            Failure { reason: reason.to_string(), case: format!("{case:?}"), command }
        }
        TestError::Abort(reason) => {
            Failure { reason: reason.to_string(), case: "none".into(), command }
        }
    });
    let (cases, judge) = tally.into_inner();
    let verdict = if failure.is_some() { "FAILS" } else { "holds" };
    Row { statement, cases, worst_ratio: judge.worst, verdict, intervals: judge.intervals, failure }
}
