//! Words and numbers from the front of a line. Each reader consumes what it returns.

use crate::error::shown;
use crate::number::{printed, short_decimal};

/// Skips blanks, and says whether anything but a comment remains.
#[inline]
pub(super) fn has_word(rest: &mut &[u8]) -> bool {
    *rest = rest.trim_ascii_start();
    !matches!(rest, [] | [b'#', ..])
}

#[inline]
fn ends_word(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == b'#'
}

#[inline]
pub(super) fn word<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let word;
    (word, *rest) = rest.split_at(rest.iter().position(ends_word).unwrap_or(rest.len()));
    word
}

/// The next word, if it is a finite number.
#[inline]
pub(super) fn number(rest: &mut &[u8]) -> Option<f64> {
    match short_decimal(rest) {
        Some((number, tail)) if tail.first().is_none_or(ends_word) => {
            *rest = tail;
            Some(number)
        }
        _ => printed(str::from_utf8(word(rest)).ok()?).filter(|number| number.is_finite()),
    }
}

/// The next word in quotes, cut short and made safe to print.
pub(super) fn quoted(mut rest: &[u8]) -> String {
    shown(&String::from_utf8_lossy(word(&mut rest)))
}
