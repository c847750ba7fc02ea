//! A row or a column, under any titles.

use super::numbers::Numbers;
use super::order::{Labels, Order};
use super::{
    Cutter, Line, SERIES, delimiter, doubtful_comma, is_comma_pair, is_heading, lines, pasted,
    title_note, words,
};
use crate::error::{Result, ensure, shown};
use crate::number;
use crate::split::Splitter;

/// The numbers, and the words that may be their names.
pub fn read(
    text: &str,
    mut numbers: Numbers,
    order: &Order,
    notes: &mut Vec<String>,
) -> Result<(Vec<f64>, Labels)> {
    let mut lines = lines(text).peekable();
    let (mut header, mut header_note) = (Header(""), None);
    while let Some((number, line)) = lines.next_if(|(_, line)| is_heading(line)) {
        let stands_apart =
            lines.peek().is_some_and(|&(next, text)| next > number + 1 || is_heading(text));
        let has_number = line != SERIES && words(line).any(|word| number::printed(word).is_some());
        let advice = "if it is a title, add an empty line after it";
        ensure!(
            stands_apart || !has_number,
            number,
            "{} mixes words and numbers: {advice}",
            shown(line)
        );
        notes.extend(std::mem::replace(&mut header_note, title_note(number, line)));
        header = Header(line);
    }
    let is_row = lines.clone().nth(1).is_none();
    let mut labels = if is_row { Cutter::new().names(header.0) } else { Vec::new() };
    notes.extend(header_note.filter(|_| !order.knows_any(&labels)));
    if let Some((cells, mark)) = pasted::under_counted_header(lines.clone(), notes)
        .or_else(|| pasted::wrapped(lines.clone(), notes))
    {
        cells.iter().try_for_each(|(line, cell)| numbers.push(cell, *line))?;
        return Ok((numbers.finish(mark)?, Labels::None));
    }
    let Some(&(first, top)) = lines.peek() else { return Ok((Vec::new(), Labels::None)) };
    if is_row {
        row((first, top), header, &mut numbers)?;
    } else {
        if top == "0" && header.0.is_empty() {
            let advice = "if it is pandas's header, remove it";
            notes.push(format!("the 0 on line {first} was read as a number: {advice}"));
        }
        ensure!(
            header.index().is_some() || !may_be_numbered(lines.clone()),
            first,
            "{} may be one number, or a row's index and its value: write one column, with decimal points",
            shown(top)
        );
        labels = column(lines, header, &mut numbers)?;
    }
    Ok((numbers.finish(delimiter(top))?, Labels::Perhaps(labels)))
}

/// The last title above the numbers, or nothing.
#[derive(Clone, Copy)]
struct Header<'a>(&'a str);

impl Header<'_> {
    /// The delimiter after the rows' names, whose column pandas and R leave unnamed.
    fn index(self) -> Option<u8> {
        self.0.trim_start_matches("\"\"").bytes().next().filter(|mark| b",;\t".contains(mark))
    }

    /// Whether it shows that commas part the cells.
    fn has_commas(self) -> bool {
        self.0.contains(',') && !self.0.contains(", ")
    }
}

fn row((number, line): Line, header: Header, numbers: &mut Numbers) -> Result<()> {
    let mark = delimiter(line).unwrap_or(b' ');
    if mark == b',' && !header.has_commas() && line.trim().split(", ").any(is_comma_pair) {
        return Err(doubtful_comma(number, line));
    }
    let (mut is_index, mut result) = (header.index().is_some() && mark != b' ', Ok(()));
    Splitter::new(mark).split_alone(line, |cell| {
        if !std::mem::take(&mut is_index) && result.is_ok() {
            result = numbers.push(cell, number);
        }
    });
    result
}

/// Returns the rows' names, if they have any.
fn column<'a>(
    lines: impl Iterator<Item = Line<'a>>,
    header: Header,
    numbers: &mut Numbers,
) -> Result<Vec<String>> {
    let (mut names, mut cutter) = (Vec::new(), Cutter::new());
    let Some(mark) = header.index().or(header.has_commas().then_some(b',')) else {
        return lines.into_iter().try_for_each(|(n, line)| numbers.push(line, n)).map(|()| names);
    };
    let width = 1 + usize::from(header.index().is_some());
    for (number, line) in lines {
        let mut cells = cutter.cells(line, mark);
        let form = "a vector is one row or one column";
        ensure!(cells.len() <= width, number, "{form}, but this is a table");
        cells.resize(width, String::new());
        numbers.push(&cells.pop().unwrap_or_default(), number)?;
        names.append(&mut cells);
    }
    Ok(names)
}

/// Whether what stands before each line's comma counts the lines.
fn may_be_numbered<'a>(lines: impl Iterator<Item = Line<'a>> + Clone) -> bool {
    let wholes = lines.map(|(_, line)| line.trim().split_once(',')?.0.parse::<usize>().ok());
    (0..2).any(|start| wholes.clone().zip(start..).all(|(whole, row)| whole == Some(row)))
}
