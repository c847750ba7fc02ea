//! A first guess at how far it is reasonable to move in each coordinate.

use crate::Norm;

/// From this many coordinates on, a start is taken to be a scatter of like parameters.
const MANY: usize = 64;
/// Coordinates are alike if their root mean square is at most so many times their median size:
/// where they are few, and where they are many.
const ALIKE: (f64, f64) = (3.0, 10.0);
/// Bounds say how far to move unless they are over so many times the start's size apart: where the
/// start says something, and where it does not.
const TELLING: (f64, f64) = (100.0, 1e4);

/// A guess at each coordinate's size from the start alone.
///
/// Where the coordinates look alike they share a size, since one near zero is then so by chance.
/// Otherwise each is taken to be in its own unit.
pub(super) fn from_start(x0: &[f64]) -> Vec<f64> {
    let mut sizes: Vec<f64> = x0.iter().map(|x| x.abs()).filter(|x| x.is_normal()).collect();
    if sizes.is_empty() {
        return vec![1.0; x0.len()];
    }
    let (count, many) = (sizes.len(), x0.len() >= MANY);
    let common = Norm::TWO.of(&sizes).min(f64::MAX) / (count as f64).sqrt();
    let median = *sizes.select_nth_unstable_by((count - 1) / 2, f64::total_cmp).1;
    let alike = common <= median * if many { ALIKE.1 } else { ALIKE.0 };
    let scattered = x0.iter().any(|&x| x > 0.0) && x0.iter().any(|&x| x < 0.0);
    // Among coordinates of both signs, a small one is more likely so by chance.
    let least = match (many, scattered) {
        (true, _) => 0.0,
        (false, true) => common / (30 * count) as f64,
        (false, false) => common / 4.0,
    };
    let size = |x: &f64| match (x.is_normal(), alike) {
        (true, true) if x.abs() >= least => common,
        (true, _) => x.abs(),
        (false, true) => common,
        (false, false) => 1.0,
    };
    x0.iter().map(size).map(|size| size.min(1e300)).collect()
}

/// The same guess for a coordinate whose bounds are `width` apart. Bounds far wider than the size
/// are only a guard, and say nothing, unless the start is `arbitrary` and says less.
pub(super) fn within(size: f64, width: f64, arbitrary: bool) -> f64 {
    let telling = width <= size * if arbitrary { TELLING.1 } else { TELLING.0 };
    if telling { size.max(width / 4.0) } else { size }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn like_coordinates_share_a_size_and_unlike_ones_keep_their_own() {
        assert_eq!(from_start(&[0.0, 0.0]), [1.0, 1.0]);
        assert_eq!(from_start(&[2.0, 0.0, -2.0]), [2.0; 3]);
        assert_eq!(from_start(&[3e3, 2e-6, 0.0]), [3e3, 2e-6, 1.0]);
    }

    #[test]
    fn bounds_inform_the_guess_unless_they_are_only_a_guard() {
        assert_eq!([40.0, 2e20].map(|width| within(1.0, width, false)), [10.0, 1.0]);
    }
}
