//! Numbers as other languages print them.

use ardfds_tables::number::printed;

/// A program's answer: a number, or any usual way to say that there is none.
pub fn answer(line: &str) -> Option<f64> {
    let line = line.strip_prefix("[1]").map_or(line, str::trim_start);
    printed(line).or_else(|| {
        let word = line.strip_prefix(['+', '-']).unwrap_or(line).to_ascii_lowercase();
        let sign = if line.starts_with('-') { -1.0 } else { 1.0 };
        // Windows pads its words with zeros, and may add an exponent.
        let windows = word.strip_prefix("1.#").unwrap_or("");
        let nan = matches!(&*word, "na" | "nanq" | "nans")
            || (word.starts_with("nan(") && word.ends_with(')'))
            || ["ind", "qnan", "snan"].iter().any(|name| windows.starts_with(name));
        if nan {
            Some(f64::NAN)
        } else {
            windows.starts_with("inf").then_some(sign * f64::INFINITY)
        }
    })
}

/// The numbers on a line, between spaces or else between commas, or the first word that is none. Decimal
/// commas between spaces are thus refused, and not taken for more numbers.
pub fn answers(line: &str) -> Result<Vec<f64>, &str> {
    let line = line.strip_prefix("[1] ").unwrap_or(line);
    let inside = |open, close| line.strip_prefix(open)?.strip_suffix(close);
    let list = inside('[', ']').or_else(|| inside('(', ')')).unwrap_or(line).trim();
    let each = |word| answer(word).ok_or(if str::is_empty(word) { line } else { word });
    match list.contains(',') {
        true => list.split_terminator(',').map(str::trim).map(each).collect(),
        false => list.split_whitespace().map(each).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::{answer, answers};

    #[test]
    fn a_list_is_read_as_languages_print_it() {
        for line in [
            "1 -2.5",
            "1\t -0.25D+01",
            "1,-2.5,",
            "[1.0, -2.5]",
            "(1, -2.5)",
            "[ 1.  -2.5]",
            "[1] 1 -2.5",
        ] {
            assert_eq!(answers(line), Ok(vec![1.0, -2.5]), "{line}");
        }
        let slips =
            [("1,5 2,5", "5 2"), ("[1. 2. ... 9.]", "..."), ("[1. 2.", "[1."), ("1,,2", "1,,2")];
        for (line, word) in
            slips.into_iter().chain([("1 (2+1j)", "(2+1j)"), ("[[1, 2], [3]]", "[1")])
        {
            assert_eq!(answers(line), Err(word));
        }
    }

    #[test]
    fn each_languages_spelling_is_read() {
        let (infinity, nan) = (f64::INFINITY, f64::NAN);
        let cases = [("2.0D+00", 2.0), ("-1.5d-1", -0.15), ("0.15-299", 1.5e-300), ("[1] 2", 2.0)];
        let others = [("1.#INF", infinity), ("-1.#INF00", -infinity), ("[1] -Inf", -infinity)];
        let missing = ["-nan(ind)", "NA", "[1] NA", "-1.#IND", "1.#QNAN0"].map(|text| (text, nan));
        for (text, expected) in cases.into_iter().chain(others).chain(missing) {
            assert_eq!(answer(text).map(f64::to_bits), Some(expected.to_bits()), "{text}");
        }
        for text in ["", "d", "1d", "12-345", "[1] 2 3", "[2] 2", "nano", "1,5", "é1.5é"] {
            assert_eq!(answer(text), None, "{text}");
        }
    }
}
