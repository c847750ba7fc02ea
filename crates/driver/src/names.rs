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
    let mut indices = indices.into_iter();
    let mut words: Vec<_> = indices.by_ref().take(NAMED).map(name).collect();
    words.extend(Some(indices.count()).filter(|&more| more > 0).map(|n| format!("and {n} more")));
    (!words.is_empty()).then(|| words.join(", "))
}
