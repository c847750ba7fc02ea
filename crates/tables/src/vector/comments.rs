//! Names behind `#`, where NumPy's `savetxt` puts its header and people label their lines.

use std::collections::HashSet;

use super::order::Order;
use super::{Cutter, all_lines, content};
use crate::error::{Result, ensure, shown};

/// The names that the comments give the `count` numbers, if they are just the parameters'. A
/// comment that may be a header but is not used gets a note.
pub fn names(
    text: &str,
    count: usize,
    order: &Order,
    notes: &mut Vec<String>,
) -> Result<Option<Vec<String>>> {
    if count < 2 || !text.contains('#') {
        return Ok(None);
    }
    let known: HashSet<&str> = order.names().collect();
    let (mut found, mut suspect, mut beside) = (None, None, Vec::new());
    let mut consider = |number: usize, comment: &str, names: Vec<String>| {
        let own: HashSet<_> = names.iter().filter(|name| known.contains(name.as_str())).collect();
        if [own.len(), names.len(), known.len()] == [count; 3] {
            let same = found.as_ref().is_none_or(|first| *first == names);
            ensure!(same, number, "the comments name the numbers in two different orders");
            found = Some(names);
        } else if names.len() == count || !own.is_empty() {
            suspect.get_or_insert_with(|| (number, shown(comment.trim())));
        }
        Ok(())
    };
    let (mut cutter, mut first_beside) = (Cutter::new(), None);
    for (number, line) in all_lines(text) {
        let (before, after) = line.split_at(content(line).len());
        let Some((_, comment)) = after.split_once('#') else { continue };
        let words = comment.trim_start_matches('#').trim();
        consider(number, after, cutter.names(words))?;
        if !before.is_empty() {
            first_beside.get_or_insert((number, after));
            beside.push(words.trim_matches('"').to_owned());
        }
    }
    if let Some((number, comment)) = first_beside.filter(|_| !known.is_empty()) {
        consider(number, comment, beside)?;
    }
    if let (None, Some((number, comment))) = (&found, suspect) {
        notes.push(format!(
            "line {number}, {comment}, was skipped as a comment, since it does not list a parameter \
             table's names: the numbers are taken in their own order"
        ));
    }
    Ok(found)
}
