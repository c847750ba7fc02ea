/// A note names at most so many parameters.
const NAMED: usize = 8;

/// The parameters at these `indices` in words, by their `names` if they have any. None is `None`.
///
/// ```
/// let words = ardfds_driver::support::list_names([0, 2], &["rate".into()]);
/// assert_eq!(words.unwrap(), "`rate`, coordinate 2");
/// ```
pub fn list_names(indices: impl IntoIterator<Item = usize>, names: &[String]) -> Option<String> {
    let name =
        |i: usize| names.get(i).map_or(format!("coordinate {i}"), |name| format!("`{name}`"));
    list_words(indices.into_iter().map(name))
}

/// The first few of `all`, and how many more there are. None is `None`.
pub fn list_words(mut all: impl Iterator<Item = String>) -> Option<String> {
    let mut words: Vec<_> = all.by_ref().take(NAMED).collect();
    words.extend(Some(all.count()).filter(|&more| more > 0).map(|n| format!("and {n} more")));
    (!words.is_empty()).then(|| words.join(", "))
}
