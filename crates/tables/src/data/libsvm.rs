//! The LIBSVM, or svmlight, format.

use std::io::BufRead;

use super::Examples;
use super::words::{has_word, number, quoted, word};
use crate::MAX_DIM;
use crate::error::{Error, Result, ensure};
use crate::lines::{Lines, MAX_LINE};
use crate::number::digits;

/// Reads lines `LABEL [qid:N] INDEX:VALUE …`. Indices count from 1, unless the text uses 0.
pub fn read_libsvm(source: impl BufRead) -> Result<Examples> {
    Parser::read(Lines::new(source, MAX_LINE))
}

/// Whether a text with this `head` is in that format. Its lines vote, so that neither a title nor a
/// broken row decides. A lone word abstains.
pub fn is_libsvm(head: &[u8]) -> bool {
    let is_feature = |word: &str| {
        let index = word.split_once(':').map(|(index, _)| index);
        index.is_some_and(|index| index == "qid" || index.parse::<f64>().is_ok())
    };
    let vote = |line: &str| {
        let line = line.split('#').next().unwrap_or("");
        if line.split_whitespace().take(2).any(is_feature) {
            1
        } else {
            -i32::from(line.trim().contains([',', ';', '|', '\t', ' ']))
        }
    };
    String::from_utf8_lossy(head).split(['\n', '\r']).map(vote).sum::<i32>() >= 0
}

struct Parser {
    line: usize,
    /// Until the end, its columns are the text's own indices.
    examples: Examples,
    classes: Vec<f64>,
    first_index: usize,
}

impl Parser {
    fn read(mut lines: Lines) -> Result<Examples> {
        let mut parser =
            Self { line: 0, examples: Examples::new(0), classes: Vec::new(), first_index: 1 };
        while lines.advance()? {
            parser.line = lines.number;
            parser.row(lines.bytes())?;
        }
        let Self { mut examples, first_index, .. } = parser;
        examples.columns.iter_mut().for_each(|column| *column -= first_index as u32);
        examples.width = examples.width.saturating_sub(first_index);
        Ok(examples)
    }

    fn row(&mut self, mut rest: &[u8]) -> Result<()> {
        if !has_word(&mut rest) {
            return Ok(());
        }
        self.label(&mut rest)?;
        if has_word(&mut rest) && rest.starts_with(b"qid:") {
            let text = word(&mut rest);
            let is_number = number(&mut &text[4..]).is_some();
            ensure!(is_number, self.line, "expected qid:NUMBER, not {}", quoted(text));
        }
        // The least index that may come next.
        let mut least = 0;
        while has_word(&mut rest) {
            let (index, value) = self.feature(&mut rest)?;
            let rule = "indices must increase";
            ensure!(index >= least, self.line, "{rule}, but {index} follows {}", least - 1);
            self.first_index = self.first_index.min(index);
            self.examples.push(index as u32, value);
            least = index + 1;
        }
        self.examples.end_row();
        self.examples.width = self.examples.width.max(least);
        let fits = self.examples.width <= MAX_DIM + self.first_index;
        ensure!(fits, self.line, "indices from 0 must stay below {MAX_DIM}");
        Ok(())
    }

    fn label(&mut self, rest: &mut &[u8]) -> Result<()> {
        let mut start = *rest;
        let Some(label) = number(rest) else { return Err(self.no_label(word(&mut start))) };
        if !self.classes.contains(&label) {
            self.classes.push(label);
        }
        if self.classes.len() > 2 {
            let seen = format!("the labels seen are {:?}", self.classes);
            return Err(Error::NotTwoClass(self.line, seen));
        }
        self.examples.labels.push(label);
        Ok(())
    }

    /// Why a row's first word is no label.
    fn no_label(&self, mut text: &[u8]) -> Error {
        let found = quoted(text);
        if text.split(|&byte| byte == b',').all(|mut part| number(&mut part).is_some()) {
            let cause = format!("the row has several labels, {found} (or is comma-separated)");
            Error::NotTwoClass(self.line, cause)
        } else if self.feature(&mut text).is_ok() {
            Error::NotTwoClass(self.line, format!("the row has no label before {found}"))
        } else {
            Error::Line(self.line, format!("a label must be a finite number, not {found}"))
        }
    }

    #[inline(always)]
    fn feature(&self, rest: &mut &[u8]) -> Result<(usize, f64)> {
        let start = *rest;
        let refuse = |rule: &str| Error::Line(self.line, format!("{rule}, not {}", quoted(start)));
        let mut index = 0;
        if digits(rest, &mut index) == 0 || rest.split_off_first() != Some(&b':') {
            return Err(refuse("a feature must be INDEX:VALUE"));
        }
        if index > MAX_DIM as u64 {
            return Err(refuse(&format!("an index must be at most {MAX_DIM}")));
        }
        let value = number(rest).ok_or_else(|| refuse("a value must be a finite number"))?;
        Ok((index as usize, value))
    }
}
