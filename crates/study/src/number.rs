//! Numbers in a simulator's prose. What could be read in two ways is refused.

use ardfds_tables::number::printed;

const OVERFLOW: &str = "the number has overflowed its field, and was printed as asterisks";
const MINUS: [char; 2] = ['-', '−'];

/// A text that is one number.
pub fn alone(text: &str) -> Result<f64, &'static str> {
    let text = text.trim().trim_end_matches([',', ';']).replace('−', "-");
    let word = text.trim_start_matches(['+', '-']).to_ascii_lowercase();
    let windows = word.strip_prefix("1.#");
    printed(&text)
        .or(windows.is_some_and(|word| word.starts_with("inf")).then_some(f64::INFINITY))
        .or((windows.is_some() || word.starts_with("nan(")).then_some(f64::NAN))
        .ok_or(if text.starts_with('*') { OVERFLOW } else { "that is not a number" })
}

/// The first number on the first line of `text`, or else the one that starts the next line of words or
/// numbers. It comes with its place, and so does the reason that there is none.
pub fn first(text: &str) -> (usize, Result<f64, &'static str>) {
    let end = text.find(['\n', '\r']).unwrap_or(text.len());
    let line = &text[..end];
    for (at, _) in line.char_indices() {
        let (before, rest) = line.split_at(at);
        if let Some(found) = can_start(before, rest).then(|| leading(rest)).flatten() {
            return (at, found);
        }
    }
    let is_rule = |c: char| c.is_whitespace() || "-=_~+|".contains(c);
    let next =
        text[end..].split_inclusive(['\n', '\r']).take_while(|line| line.chars().all(is_rule));
    let rest = text[end + next.map(str::len).sum::<usize>()..].trim_start_matches([' ', '\t', '|']);
    let found = leading(rest).map(|found| (text.len() - rest.len(), found));
    found.unwrap_or((0, Err("no number follows")))
}

/// Whether a number may start between these, and not be a part of a name or a unit: `x2`, `m^2`, `m**2`, `s-1`.
fn can_start(before: &str, rest: &str) -> bool {
    let in_word =
        |text: &str| text.ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == '^');
    if let Some(power) =
        rest.strip_prefix("**").filter(|_| in_word(before) || before.ends_with(')'))
    {
        return !power.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '(');
    } else if rest.starts_with(|c: char| c.is_alphabetic()) && before.ends_with('.') {
        return true;
    }
    // Dots may lead up to a number, and the last of them is then no decimal point.
    let is_leader = rest.starts_with('.') && before.ends_with('.');
    let stem = before.strip_suffix(['+', '-', '−', '.']).unwrap_or(before);
    let is_fraction = before.ends_with('.') && !before.ends_with("..");
    !(is_leader || is_fraction || in_word(stem) || stem.ends_with('*'))
}

/// The number that `text` starts with, if it starts with one.
fn leading(text: &str) -> Option<Result<f64, &'static str>> {
    let unsigned = text.strip_prefix(['+', MINUS[0], MINUS[1]]).unwrap_or(text);
    let token = |rest: &str| alone(&text[..text.len() - rest.len()]);
    if text.starts_with("**") {
        return Some(Err(OVERFLOW));
    } else if unsigned.starts_with(char::is_alphabetic) {
        return token(unsigned.trim_start_matches(char::is_alphanumeric)).ok().map(Ok);
    } else if let Some(word) = unsigned.strip_prefix("1.#") {
        return Some(token(word.trim_start_matches(char::is_alphanumeric)));
    }
    let whole = after_digits(unsigned);
    let fraction = whole.unwrap_or(unsigned).strip_prefix('.');
    let mantissa =
        fraction.and_then(after_digits).or(whole.map(|whole| fraction.unwrap_or(whole)))?;
    let lettered = mantissa.strip_prefix(['e', 'E', 'd', 'D']);
    let lettered =
        lettered.and_then(|rest| after_digits(rest.strip_prefix(['+', '-', '−']).unwrap_or(rest)));
    // Three digits leave Fortran no room for the letter.
    let bare = mantissa.strip_prefix(['+', '-']).and_then(after_digits);
    let bare = bare.filter(|rest| {
        fraction.is_some() && mantissa.len() - rest.len() == 4 && !rest.starts_with('.')
    });
    let rest = lettered.or(bare).unwrap_or(mantissa);
    let goes_on = |mark| rest.strip_prefix(mark).and_then(after_digits).is_some();
    Some(if goes_on('.') {
        Err("two numbers run into each other: give a `pattern` that counts the digits")
    } else if goes_on(',') && fraction.is_none() && lettered.is_none() {
        Err("its comma could be a decimal mark or a separator: give a `pattern`")
    } else {
        token(rest)
    })
}

/// What follows one digit or more.
fn after_digits(text: &str) -> Option<&str> {
    Some(text.trim_start_matches(|c: char| c.is_ascii_digit()))
        .filter(|rest| rest.len() < text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_number_is_read_as_simulators_print_it() {
        for (text, expected) in [
            (" = 1.25D+02 KG", 125.0),
            (":-.5e-1,", -0.05),
            ("  0.1500-299", 1.5e-300),
            ("12.5-100.0", 12.5),
            (" 1.5E+01-2.5E+01", 15.0),
            (" (kg/m3) [m^2 s-1 m**2 m**-2 m^0.5] is 7.", 7.0),
            ("........12.5", 12.5),
            ("....-2", -2.0),
            (" = −3kg", -3.0),
            (" 12.5,13.5", 12.5),
            (" information: 4e", 4.0),
            (" (kg)\r\n -----\r\n\r\n  -42 17", -42.0),
            (" = -Infinity 3", f64::NEG_INFINITY),
            (" = 1.#INF00", f64::INFINITY),
        ] {
            assert_eq!(first(text).1, Ok(expected), "{text}");
        }
        for text in [" = NaN 3", " -nan(ind) 3", " -1.#IND00", "....NaN 3"] {
            assert!(first(text).1.unwrap().is_nan(), "{text}");
        }
    }

    #[test]
    fn a_later_number_never_stands_in_for_a_lost_one() {
        for (text, cause) in [
            (" = ******** STRESS = 3", "asterisks"),
            ("********  3", "asterisks"),
            (" KG********  3", "asterisks"),
            ("\n ****** 3", "asterisks"),
            (" = failed\nSTRESS = 3", "no number"),
            (" = 1,234.5", "comma"),
            (" = 1,5", "comma"),
            (" 12.500100.000", "run into"),
            ("", "no number"),
        ] {
            assert!(first(text).1.is_err_and(|error| error.contains(cause)), "{text}");
        }
    }
}
