use std::io::BufRead;

use super::dataset::Labels;
use super::lines::Lines;
use super::tokens::{digits, has_word, number, quoted, word};
use super::{Dataset, ReadError, Sparse};
use crate::{Error, MAX_DIM};

/// Reads two-class data in the LIBSVM, or svmlight, format.
///
/// Each row is a line `LABEL [qid:N] INDEX:VALUE …`, with increasing indices and finite numbers.
/// Indices count from 1, unless the file uses 0, and the largest sets the number of columns.
/// Blank lines, query ids and everything after a `#` are skipped. Lines may end in LF, CRLF or CR.
///
/// There may be [`MAX_DIM`] columns, and a line may hold 64 MiB. Time and memory are linear in the
/// text, whatever the indices.
///
/// ```
/// use ardfds_problems::read_libsvm;
///
/// let data = read_libsvm("+1 1:0.5 3:2 # a comment\n-1 2:1".as_bytes())?;
/// assert_eq!((data.rows(), data.dim()), (2, 3));
///
/// let error = read_libsvm("+1 1:0.5\n-1 2:1 1:1".as_bytes()).unwrap_err();
/// assert_eq!(error.to_string(), "line 2: indices must increase, but 1 follows 2");
/// # Ok::<(), ardfds_problems::ReadError>(())
/// ```
pub fn read_libsvm(source: impl BufRead) -> Result<Dataset, ReadError> {
    let mut parser =
        Parser { line: 0, features: Sparse::new(0), labels: Labels::default(), first_index: 1 };
    let mut lines = Lines::new(source);
    while let Some((line, text)) = lines.next()? {
        parser.line = line;
        parser.row(text)?;
    }
    parser.finish()
}

struct Parser {
    line: usize,
    /// Its columns are the file's own indices until `finish`.
    features: Sparse,
    labels: Labels,
    first_index: usize,
}

impl Parser {
    fn row(&mut self, mut rest: &[u8]) -> Result<(), ReadError> {
        if !has_word(&mut rest) {
            return Ok(());
        }
        self.label(&mut rest)?;
        if has_word(&mut rest) && rest.starts_with(b"qid:") {
            let text = word(&mut rest);
            if number(&mut &text[4..]).is_none() {
                return Err(self.fault(format!("expected qid:NUMBER, not {}", quoted(text))));
            }
        }
        // The least index that may come next.
        let mut least = 0;
        while has_word(&mut rest) {
            let (index, value) = self.feature(&mut rest)?;
            if index < least {
                let previous = least - 1;
                return Err(
                    self.fault(format!("indices must increase, but {index} follows {previous}"))
                );
            }
            self.first_index = self.first_index.min(index);
            self.features.push(index as u32, value);
            least = index + 1;
        }
        self.features.end_row();
        self.features.width = self.features.width.max(least);
        if self.features.width > MAX_DIM + self.first_index {
            return Err(self.fault(format!("indices from 0 must stay below {MAX_DIM}")));
        }
        Ok(())
    }

    fn label(&mut self, rest: &mut &[u8]) -> Result<(), ReadError> {
        let (line, mut start) = (self.line, *rest);
        let cause = match number(rest).map(|label| self.labels.push(label)) {
            Some(Ok(())) => return Ok(()),
            Some(Err(Error::NotTwoClass(seen))) => format!("the labels seen are {seen:?}"),
            Some(Err(other)) => return Err(other.into()),
            None => {
                let mut text = word(&mut start);
                let found = quoted(text);
                if text.split(|&byte| byte == b',').all(|mut part| number(&mut part).is_some()) {
                    format!("the row has several labels, {found} (or is comma-separated)")
                } else if self.feature(&mut text).is_ok() {
                    format!("the row has no label before {found}")
                } else {
                    return Err(self.fault(format!("a label must be a finite number, not {found}")));
                }
            }
        };
        Err(ReadError::NotTwoClass { line, cause })
    }

    #[inline(always)]
    fn feature(&self, rest: &mut &[u8]) -> Result<(usize, f64), ReadError> {
        let start = *rest;
        let refuse = |rule: &str| self.fault(format!("{rule}, not {}", quoted(start)));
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

    #[cold]
    fn fault(&self, cause: String) -> ReadError {
        ReadError::Format { line: self.line, cause }
    }

    fn finish(self) -> Result<Dataset, ReadError> {
        let Self { mut features, labels, first_index, .. } = self;
        features.columns.iter_mut().for_each(|column| *column -= first_index as u32);
        features.width = features.width.saturating_sub(first_index);
        Ok(Dataset::new(features, labels)?)
    }
}
