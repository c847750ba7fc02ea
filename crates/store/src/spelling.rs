//! A point as text, for a log's row and a program's request.

use std::fmt::Write;

use ardfds_solvers::Kind;

/// Adds each coordinate after a `mark`, in the shortest digits that read back exactly. An integer has
/// all its digits and no point, so that any language parses it as one. Missing `kinds` are real.
pub fn spell(text: &mut String, mark: char, x: &[f64], kinds: &[Kind]) {
    for (i, x) in x.iter().enumerate() {
        // Writing to memory cannot fail.
        let _ = match kinds.get(i) {
            Some(kind) if kind.is_integer() => write!(text, "{mark}{:.0}", x + 0.0),
            _ => write!(text, "{mark}{x:?}"),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_integers_lose_their_point_and_exponent() {
        let (mut text, whole) = (String::new(), Kind::Integer);
        spell(&mut text, ' ', &[7.0, -0.0, -1e17, 7.0, 1e17], &[whole, whole, whole, Kind::Log]);
        assert_eq!(text, " 7 0 -100000000000000000 7.0 1e17");
    }

    #[test]
    fn a_long_integer_keeps_every_digit() {
        let mut text = String::new();
        spell(&mut text, ' ', &[(1u64 << 60) as f64, 24.0], &[Kind::Integer, Kind::LogInteger]);
        assert_eq!(text, " 1152921504606846976 24");
    }
}
