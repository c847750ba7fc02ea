//! The words for a parameter's kind.

pub use ardfds_geometry::Kind;

use crate::word::{look_up, plain};

/// The kinds' own names, as a message lists them.
pub const NAMES: &str = "real, log, integer or log-integer";

/// What a word says of a kind. Tables often give its two halves in two columns.
#[derive(Clone, Copy, Default)]
pub(crate) struct Halves {
    pub whole: Option<bool>,
    pub log: Option<bool>,
}

/// As [`plain`] gives them.
const SPELLINGS: [(Halves, &str); 5] = [
    (Halves { whole: Some(false), log: None }, "real float double continuous"),
    (Halves { whole: None, log: Some(false) }, "lin linear"),
    (Halves { whole: None, log: Some(true) }, "log log10 log2 ln logarithmic loguniform"),
    (Halves { whole: Some(true), log: None }, "integer int"),
    (Halves { whole: Some(true), log: Some(true) }, "loginteger logint integerlog intlog"),
];

impl Halves {
    pub fn of(word: &str) -> Option<Self> {
        look_up(&SPELLINGS, &plain(word))
    }

    /// What both say, unless they contradict each other.
    pub fn and(self, other: Self) -> Option<Self> {
        let both = Self { whole: self.whole.or(other.whole), log: self.log.or(other.log) };
        (both.whole == other.whole.or(self.whole) && both.log == other.log.or(self.log))
            .then_some(both)
    }

    pub fn kind(self) -> Kind {
        match (self.whole, self.log) {
            (Some(true), Some(true)) => Kind::LogInteger,
            (Some(true), _) => Kind::Integer,
            (_, Some(true)) => Kind::Log,
            _ => Kind::Real,
        }
    }
}

/// The kind that a word names, in any usual spelling.
pub fn read(word: &str) -> Option<Kind> {
    Halves::of(word).map(Halves::kind)
}
