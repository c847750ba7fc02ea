//! The titles and the words that other tools give the columns of their trials.

use crate::log::is_leading;
use crate::number::{self, answer};
use crate::word::{is_any, is_index, look_up, plain};

/// What Optuna, scikit-learn, MLflow and Ray Tune put before a parameter's name, in [`loose`] form.
const PREFIXES: [&str; 4] = ["params_", "param_", "params.", "config."];
const OBJECTIVES: &str = "objective objectivevalue objectivefunction objfn obj fun fval fx f(x) \
    loss cost misfit phi fitness score meantestscore accuracy reward";
/// Columns that count or time the trials.
const BOOKKEEPING: &str = "index id no trial trialid trialindex trialnumber evalid run runid \
    inputrunid interface realname iteration iter step generation epoch time timestamp date duration \
    elapsed runtime walltime nfev nit njev success done pid trainingiteration timethisiters \
    timetotals timesincerestore iterationssincerestore";
/// How the words begin that say that a trial did not run to its end.
const UNFINISHED: &str = "prune fail error crash kill abort abandon cancel stop earlystop timeout \
    timedout memout memoryout diverge invalid incomplete unfinished running waiting pending paused \
    suspended queued staged candidate new";

/// A title as it is compared when nothing matches exactly. Dakota's first starts with `%`, and Ray
/// Tune joins the keys of nested dicts with `/`.
pub fn loose(title: &str) -> String {
    title.trim_start_matches(['%', ' ']).to_lowercase().replace('/', ".").replace(' ', "_")
}

/// The prefix that marks a title as a parameter's, which may be empty, and the rest.
pub fn split_prefix(title: &str) -> (&str, &str) {
    let starts = |prefix: &&&str| title.get(..prefix.len()).is_some_and(|t| loose(t) == **prefix);
    let prefix = PREFIXES.iter().find(starts);
    title.split_at(prefix.map_or(0, |prefix| prefix.len()))
}

/// The number in a coordinate's title, such as `x1`, `x_1`, `x[1]` or `1`.
pub fn numbered(title: &str) -> Option<usize> {
    let title = split_prefix(title).1.trim_start_matches('%');
    let digits = title.strip_prefix(['x', 'X']).map(|rest| rest.trim_matches(['_', '[', ']']));
    digits.unwrap_or(title).parse().ok()
}

pub fn is_objective(title: &str) -> bool {
    is_any(&plain(title), OBJECTIVES)
}

pub fn is_bookkeeping(title: &str) -> bool {
    let word = plain(&loose(title));
    let is_attribute = word.starts_with("userattrs") || word.starts_with("systemattrs");
    is_index(title) || is_leading(title) || is_any(&word, BOOKKEEPING) || is_attribute
}

/// A column that says how each trial ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    /// A word, such as `COMPLETE` or `PRUNED`.
    State,
    /// Yes, or any number but 0, if it failed.
    Failed,
    /// No, or 0, if it failed.
    Succeeded,
}

impl Outcome {
    pub fn of(title: &str) -> Option<Self> {
        const SPELLINGS: [(Outcome, &str); 3] = [
            (Outcome::State, "state status trialstate trialstatus runstatus"),
            (Outcome::Failed, "failed failedflag pruned crashed exitcode returncode"),
            (Outcome::Succeeded, "success succeeded ok valid completed finished"),
        ];
        look_up(&SPELLINGS, &plain(title))
    }

    /// Whether its `cell` says that the trial has no final value. An unknown word does not.
    pub fn is_unfinished(self, cell: &str) -> bool {
        match self {
            Self::State => {
                // Python prints an enum with its class.
                let word = plain(cell.trim_start_matches("TrialState."));
                UNFINISHED.split(' ').any(|stem| word.starts_with(stem))
            }
            Self::Failed => answer(cell).unwrap_or_else(|| number::finite(cell).is_some()),
            Self::Succeeded => answer(cell) == Some(false),
        }
    }
}
