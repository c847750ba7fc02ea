//! The words for a parameter's kind.

pub use ardfds_geometry::Kind;

/// The kinds' own names, as a message lists them.
pub(crate) const NAMES: &str = "real, log or integer";

/// As [`plain`] gives them.
const SPELLINGS: [(Kind, &str); 3] = [
    (Kind::Real, "real float double continuous lin linear"),
    (Kind::Log, "log log10"),
    (Kind::Integer, "integer int"),
];

/// The kind that a word names, in any usual spelling.
pub fn read(word: &str) -> Option<Kind> {
    look_up(&SPELLINGS, &plain(word))
}

/// A word or a title in lower case, without spaces, underscores, hyphens and dots.
pub(crate) fn plain(word: &str) -> String {
    word.to_lowercase().replace([' ', '\n', '_', '-', '.'], "")
}

/// The first thing that has the `word` among its spellings.
pub(crate) fn look_up<T: Copy>(spellings: &[(T, &str)], word: &str) -> Option<T> {
    let found = spellings.iter().find(|(_, words)| words.split(' ').any(|known| known == word));
    found.map(|&(thing, _)| thing)
}
