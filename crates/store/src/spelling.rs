//! A point as text, for a log's row and a program's request.

use std::fmt::Write;

use ardfds_solvers::Kind;

/// Adds each coordinate after a `mark`, in the shortest digits that read back exactly. An integer has
/// neither point nor exponent, so that any language parses it as one. Missing `kinds` are real.
pub fn spell(text: &mut String, mark: char, x: &[f64], kinds: &[Kind]) {
    for (i, x) in x.iter().enumerate() {
        // Writing to memory cannot fail.
        let _ = match kinds.get(i) {
            Some(kind) if kind.is_integer() => write!(text, "{mark}{}", x + 0.0),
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
}
