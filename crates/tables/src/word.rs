//! Words and titles, however they are spelt.

/// In lower case, without spaces, underscores, hyphens and dots.
pub fn plain(word: &str) -> String {
    word.to_lowercase().replace([' ', '\n', '_', '-', '.'], "")
}

/// Whether a word is one of the space-separated `words`, in any letter case.
pub fn is_any(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| word.eq_ignore_ascii_case(known))
}

/// The first thing that has the `word` among its spellings.
pub fn look_up<T: Copy>(spellings: &[(T, &str)], word: &str) -> Option<T> {
    spellings.iter().find(|(_, words)| is_any(word, words)).map(|&(thing, _)| thing)
}

/// Whether a title is the one that pandas or R give the column that names the rows.
pub fn is_index(title: &str) -> bool {
    title.is_empty() || title.to_lowercase().starts_with("unnamed: 0")
}
