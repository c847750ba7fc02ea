//! Words and numbers from the front of a line. Each reader consumes what it returns.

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

/// Appends decimal digits to `number`, which saturates, and returns how many there were.
#[inline]
pub(super) fn digits(rest: &mut &[u8], number: &mut u64) -> usize {
    let before = rest.len();
    while let [digit @ b'0'..=b'9', tail @ ..] = rest {
        *number = (*number).min(u64::MAX / 10 - 1) * 10 + u64::from(digit - b'0');
        *rest = tail;
    }
    before - rest.len()
}

/// The next word, if it is a finite number.
#[inline]
pub(super) fn number(rest: &mut &[u8]) -> Option<f64> {
    short_decimal(rest).or_else(|| {
        let number: f64 = str::from_utf8(word(rest)).ok()?.parse().ok()?;
        number.is_finite().then_some(number)
    })
}

/// A word of at most 15 digits and no exponent, in one pass. The digits and the power of ten are
/// both exact, so their quotient is correctly rounded.
#[inline]
fn short_decimal(rest: &mut &[u8]) -> Option<f64> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (sign, mut tail) = match *rest {
        [b'-', tail @ ..] => (-1.0, tail),
        [b'+', tail @ ..] | tail => (1.0, tail),
    };
    let mut mantissa = 0;
    let whole = digits(&mut tail, &mut mantissa);
    let mut fraction = 0;
    if let [b'.', decimals @ ..] = tail {
        tail = decimals;
        fraction = digits(&mut tail, &mut mantissa);
    }
    if !(1..POWERS.len()).contains(&(whole + fraction)) || !tail.first().is_none_or(ends_word) {
        return None;
    }
    *rest = tail;
    Some(sign * mantissa as f64 / POWERS[fraction])
}

/// The next word in quotes, cut short and made safe to print.
pub(super) fn quoted(mut rest: &[u8]) -> String {
    const SHOWN: usize = 40;
    let word = word(&mut rest);
    let ellipsis = if word.len() > SHOWN { "…" } else { "" };
    format!("\"{}{ellipsis}\"", word[..word.len().min(SHOWN)].escape_ascii())
}
