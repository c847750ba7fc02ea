//! Numbers in fields of a fixed width.

/// A field that cannot hold so many significant digits of a real number is too narrow for it.
const FEWEST_DIGITS: usize = 4;

/// A real number in the shortest digits that read back exactly. It has a point, without which Fortran
/// would supply one, and YAML would take `1e-7` for a word.
pub fn exact(x: f64) -> String {
    let text = format!("{x:?}");
    if text.contains('.') { text } else { text.replacen('e', ".0e", 1) }
}

/// A real number in at most `width` characters: with so many `decimals`, or else as near as fits.
pub fn real(x: f64, width: usize, decimals: Option<usize>) -> Option<String> {
    let fits = |text: &String| text.len() <= width && x.is_finite();
    if let Some(decimals) = decimals {
        return Some(plain(x, decimals)).filter(fits);
    }
    let error = |text: &String| text.parse().map_or(f64::INFINITY, |read: f64| (read - x).abs());
    let longest = |form: fn(f64, usize) -> String| {
        (0..width.min(40)).rev().map(|decimals| form(x, decimals)).find(fits)
    };
    let forms = [Some(exact(x)).filter(fits), longest(plain), longest(scientific)];
    let best = forms.into_iter().flatten().min_by(|a, b| error(a).total_cmp(&error(b)))?;
    (error(&best) <= error(&scientific(x, FEWEST_DIGITS - 1))).then_some(best)
}

fn plain(x: f64, decimals: usize) -> String {
    format!("{x:.decimals$}{}", if decimals == 0 { "." } else { "" })
}

fn scientific(x: f64, decimals: usize) -> String {
    format!("{x:.decimals$e}").replacen('e', if decimals == 0 { ".e" } else { "e" }, 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_holds_as_many_digits_as_fit_and_never_too_few() {
        for (x, width, decimals, expected) in [
            (2.5, 10, None, Some("2.5")),
            (1e-7, 10, None, Some("1.0e-7")),
            (-1.0 / 3.0, 8, None, Some("-0.33333")),
            (1.234_567_89e-9, 8, None, Some("1.235e-9")),
            (123_456.7, 7, None, Some("123457.")),
            (123_456.7, 6, None, None),
            (1.234_567_89e-9, 7, None, None),
            (2e9, 4, None, Some("2.e9")),
            (12.3456, 6, Some(3), Some("12.346")),
            (99.9996, 6, Some(3), None),
            (f64::INFINITY, 9, None, None),
        ] {
            assert_eq!(real(x, width, decimals).as_deref(), expected, "{x} in {width}");
        }
    }
}
