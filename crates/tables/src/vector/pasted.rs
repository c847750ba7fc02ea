//! Vectors as other programs print them.

use super::numbers::Numbers;
use super::{Cutter, Line, SERIES, delimiter, is_comma_pair, is_heading, lines, title_note, words};
use crate::error::{Result, ensure, shown};
use crate::number;
use crate::word::is_any;

/// Cells with the numbers of their lines, and the delimiter that stood between them.
pub type Cells = (Vec<(usize, String)>, Option<u8>);

/// The calls that wrap a printed list, or one number of it.
const CALLS: [&str; 8] =
    ["array", "np.array", "numpy.array", "Array", "tensor", "c", "np.float64", "np.float32"];
/// R's `write` puts this many numbers on a line.
const WRAPPED: usize = 5;

/// Whether the text is a list in brackets, or R's print-out with its `[1]`.
pub fn is_listing(text: &str) -> bool {
    let text = text.trim_start();
    let called = |call: &&str| text.strip_prefix(call).is_some_and(|rest| rest.starts_with('('));
    let title = |rest: &str| rest.starts_with(char::is_alphabetic) && text.starts_with('(');
    (text.starts_with(['[', '(']) && !title(&text[1..])) || CALLS.iter().any(called)
}

/// JSON, or what Python, NumPy, PyTorch, R, Julia or MATLAB print.
pub fn listing(text: &str, mut numbers: Numbers) -> Result<Vec<f64>> {
    let from_r = text.trim_start().strip_prefix("[1] ").is_some_and(|rest| !rest.trim().is_empty());
    // The separators met between numbers: spaces alone, commas, and the ends of rows.
    let (mut kinds, mut gap, mut depth, mut count) = ([false; 3], String::new(), 0i64, 0);
    'lines: for (line, mut rest) in lines_with_delimiters(text) {
        if from_r {
            rest = rest.split_once(']').map_or(rest, |(_, rest)| rest);
        }
        for piece in rest.split_inclusive([' ', '\t', ',', ';', '[', ']', '(', ')']) {
            let word = piece.trim_end_matches([' ', '\t', ',', ';', '[', ']', '(', ')']);
            if word.contains('=') && count > 0 && gap.contains(']') {
                // A dtype or a device follows the list.
                depth = 0;
                break 'lines;
            }
            ensure!(word != "...", line, "the list was shortened with `...` when it was printed");
            if !word.is_empty() && !CALLS.contains(&word) {
                ensure!(depth > 0 || from_r, line, "{} is outside the list", shown(word));
                ensure!(gap.matches(',').count() < 2, line, "number {} is missing", count + 1);
                let kind =
                    if gap.contains([']', ';']) { 2 } else { usize::from(gap.contains(',')) };
                kinds[kind] |= count > 0;
                numbers.push(word, line)?;
                (count, gap) = (count + 1, String::new());
            }
            gap.push_str(&piece[word.len()..]);
            depth +=
                i64::from(piece.ends_with(['[', '('])) - i64::from(piece.ends_with([']', ')']));
        }
    }
    ensure!(depth == 0, "the list's brackets do not match: is it cut short?");
    ensure!(
        kinds.iter().filter(|&&met| met).count() <= 1,
        "the list mixes separators: a vector is one row or one column, with decimal points"
    );
    numbers.finish(None)
}

/// As `lines`, but a comma at the end of a line is kept.
fn lines_with_delimiters(text: &str) -> impl Iterator<Item = Line<'_>> {
    lines(text).map(|(number, line)| {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        let tail =
            text[start + line.len()..].bytes().take_while(|byte| b" \t,;".contains(byte)).count();
        (number, &text[start..start + line.len() + tail])
    })
}

/// The names and values of rows `name,value`, under any titles.
pub fn named<'a>(
    lines: impl Iterator<Item = Line<'a>>,
    notes: &mut Vec<String>,
) -> Option<(Vec<String>, Cells)> {
    let is_title = |line: &str| {
        let last_is_text = words(line)
            .last()
            .is_some_and(|word| word.starts_with(char::is_alphabetic) && is_heading(word));
        line == SERIES || (is_heading(line) && last_is_text)
    };
    let (mut names, mut rows, mut cutter) = (Vec::new(), Vec::new(), Cutter::new());
    let mut mark = None;
    let mut lines = lines.peekable();
    let is_title = |(_, line): &Line| {
        line.starts_with("sep=") || (is_title(line) && !line.contains(['.', '=']))
    };
    let titles: Vec<_> = std::iter::from_fn(|| lines.next_if(is_title)).collect();
    for (number, line) in lines {
        mark = Some(after_name(line).filter(|_| is_heading(line))?);
        let [name, value] = cutter.cells(line.trim(), mark?).try_into().ok()?;
        (is_heading(&name) && !value.contains([' ', '\t', ';'])).then_some(())?;
        rows.push((number, value));
        names.push(name);
    }
    // One line of a word and a number may be a title.
    (rows.len() > usize::from(mark == Some(b' '))).then_some(())?;
    notes.extend(titles.into_iter().filter_map(|(number, line)| title_note(number, line)));
    let last_name = names.last()?;
    if is_any(last_name, "total sum") {
        notes.push(format!("its last row, {}, was read as a coordinate", shown(last_name)));
    }
    Some((names, (rows, mark)))
}

/// What parts a line's name from its number.
fn after_name(line: &str) -> Option<u8> {
    let line = line.trim();
    let quoted = line.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    let rest = quoted.map_or(line, |(_, rest)| rest);
    b"\t;=:, ".iter().copied().find(|&mark| rest.contains(char::from(mark)))
}

/// The one row of a pandas frame whose columns are `0,1,2,…`, with or without its index.
pub fn under_counted_header<'a>(
    mut lines: impl Iterator<Item = Line<'a>>,
    notes: &mut Vec<String>,
) -> Option<Cells> {
    let ((_, header), (number, row)) = (lines.next()?, lines.next()?);
    let (mark, mut cutter) = (delimiter(header).filter(|_| lines.next().is_none())?, Cutter::new());
    let (titles, cells) = (cutter.cells(header, mark), cutter.cells(row, mark));
    let index = usize::from(titles.first()?.is_empty());
    let counts = titles[index..].iter().zip(0usize..).all(|(name, i)| name.parse() == Ok(i));
    (counts && titles.len() == cells.len()).then_some(())?;
    if mark == b',' && index == 0 && is_comma_pair(row) {
        notes.push(format!(
            "\"0,1\" above {} was read as a column with decimal commas: if it is pandas's header, \
             remove it and put a space after the comma",
            shown(row)
        ));
        return None;
    }
    Some((cells.into_iter().skip(index).map(|cell| (number, cell)).collect(), Some(mark)))
}

/// One row that R's `write` has wrapped over several lines.
pub fn wrapped<'a>(
    lines: impl Iterator<Item = Line<'a>> + Clone,
    notes: &mut Vec<String>,
) -> Option<Cells> {
    let (mut width, mut count) = (WRAPPED, 0);
    for (_, line) in lines.clone() {
        let numeric =
            line.split(' ').all(|word| word.is_empty() || number::printed(word).is_some());
        (width == WRAPPED && numeric).then_some(())?;
        (width, count) = (words(line).count(), count + 1);
    }
    (count > 1 && width <= WRAPPED).then_some(())?;
    if width == WRAPPED {
        notes.push(format!("its {count} lines of {WRAPPED} numbers were read as one row"));
    }
    let cells = lines.flat_map(|(number, line)| words(line).map(move |word| (number, word.into())));
    Some((cells.collect(), None))
}
