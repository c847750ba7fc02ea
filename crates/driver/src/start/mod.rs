//! From a start as the user gave it to the frame, the working point and a guess at the sizes.

mod guess;

use ardfds_geometry::{Fold, Frame};

use crate::error::{check_start, positive, same_length};
use crate::{Error, Kind};

/// The share of a coordinate's size within which a bound bends it.
const MARGIN: f64 = 0.25;

/// A start as the user gave it.
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs)]
pub struct Start<'a> {
    pub x0: &'a [f64],
    pub scale: Option<&'a [f64]>,
    pub lower: Option<&'a [f64]>,
    pub upper: Option<&'a [f64]>,
    pub kinds: Option<&'a [Kind]>,
    pub radius: Option<f64>,
}

/// What a search needs of a start.
#[derive(Clone, Debug)]
pub struct Space {
    /// The map to the user's coordinates.
    pub frame: Frame,
    /// The start, in working coordinates.
    pub point: Vec<f64>,
    /// A first guess at how far it is reasonable to move in each.
    pub sizes: Vec<f64>,
}

impl Start<'_> {
    fn check_lengths(&self) -> Result<(), Error> {
        let expected = self.x0.len();
        same_length("entries in the scale", expected, self.scale.unwrap_or(self.x0).len())?;
        same_length("kinds", expected, self.kinds.map_or(expected, <[_]>::len))?;
        for (side, bounds) in [("lower", self.lower), ("upper", self.upper)] {
            if let Some(found) = bounds.map(<[_]>::len).filter(|&found| found != expected) {
                return Err(Error::BoundsLength { side, expected, found });
            }
        }
        Ok(())
    }

    /// Checks that the parts fit each other.
    pub fn check(&self) -> Result<(), Error> {
        check_start(self.x0)?;
        self.check_lengths()?;
        for (index, &value) in self.x0.iter().enumerate() {
            let unit = self.scale.map_or(Ok(1.0), |scale| positive("each scale", scale[index]))?;
            positive("each coordinate over its scale", value.abs() / unit + 1.0)?;
            let [lower, upper] = self.bounds(index);
            if !(lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
                return Err(Error::Bounds { index, lower, upper });
            } else if !(lower..=upper).contains(&value) {
                return Err(Error::StartOutside { index, value, lower, upper });
            }
            for (what, value) in [("lower bound", lower), ("upper bound", upper), ("start", value)]
            {
                if let Some(needs) = unmet_need(self.kind(index), value) {
                    return Err(Error::Kind { index, what, value, needs });
                }
            }
        }
        self.radius.map_or(Ok(()), |radius| positive("radius", radius).map(drop))
    }

    /// Coordinate `i`'s kind.
    pub fn kind(&self, i: usize) -> Kind {
        self.kinds.map_or(Kind::Real, |kinds| kinds[i])
    }

    /// Its bounds.
    pub fn bounds(&self, i: usize) -> [f64; 2] {
        let side = |list: Option<&[f64]>, open| list.map_or(open, |list| list[i]);
        [side(self.lower, f64::NEG_INFINITY), side(self.upper, f64::INFINITY)]
    }

    /// Whether its bounds leave it room.
    pub fn is_free(&self, i: usize) -> bool {
        self.searched_bounds(i)[0] < self.searched_bounds(i)[1]
    }

    /// The number that is searched in place of coordinate `i`'s start.
    fn searched(&self, i: usize) -> f64 {
        self.kind(i).inward(self.x0[i])
    }

    /// The bounds on that number. An integer's are half a step wider, so that each value has a like share.
    fn searched_bounds(&self, i: usize) -> [f64; 2] {
        let (kind, [lower, upper]) = (self.kind(i), self.bounds(i));
        let lower = if kind == Kind::LogInteger { lower.max(1.0) } else { lower };
        let half = if kind.is_integer() && lower < upper { 0.49 } else { 0.0 };
        [lower - half, upper + half].map(|side| kind.inward(side))
    }

    /// Coordinate `i`'s scale, or a neighbouring double by which the start divides and comes back whole.
    /// A logarithm has no unit.
    fn unit(&self, i: usize) -> f64 {
        let Some(scale) = self.scale.filter(|_| !self.kind(i).is_log()) else { return 1.0 };
        let near = std::iter::successors(Some(scale[i]), |unit| Some(unit.next_down()));
        near.take(64).find(|unit| self.x0[i] / unit * unit == self.x0[i]).unwrap_or(scale[i])
    }

    /// The boxed point of the user's `x`, if the run could ask for it.
    pub fn boxed(&self, x: &[f64]) -> Option<Vec<f64>> {
        let free = (0..x.len()).filter(|&i| self.is_free(i));
        let is_allowed = Start { x0: x, ..*self }.check().is_ok();
        is_allowed.then(|| free.map(|i| self.kind(i).inward(x[i]) / self.unit(i)).collect())
    }

    /// The point nearest to `x` that the bounds and the integers allow.
    pub fn nearest(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        Start { x0: x, ..*self }.check_lengths()?;
        let nearest = |(i, &x): (usize, &f64)| {
            let [lower, upper] = self.bounds(i);
            let x = if self.kind(i).is_integer() { x.round() } else { x };
            if x.is_nan() { x } else { x.max(lower).min(upper) }
        };
        let x: Vec<f64> = x.iter().enumerate().map(nearest).collect();
        Start { x0: &x, ..*self }.check()?;
        Ok(x)
    }

    /// The middle of the box, by each coordinate's kind.
    pub fn middle(&self) -> Result<Vec<f64>, Error> {
        let dim = self.lower.or(self.upper).map_or(0, <[_]>::len);
        let zeros = Start { x0: &vec![0.0; dim], ..*self };
        zeros.check_lengths()?;
        let middle = |index| match self.bounds(index) {
            [lower, upper] if lower.is_finite() && upper.is_finite() => {
                Ok(self.kind(index).middle(lower, upper))
            }
            _ => Err(Error::NoMiddle { index }),
        };
        if dim == 0 { Err(Error::NoMiddle { index: 0 }) } else { (0..dim).map(middle).collect() }
    }

    /// The space that a search from here works in.
    pub fn space(&self) -> Result<Space, Error> {
        self.check()?;
        let all = 0..self.x0.len();
        let free = || all.clone().filter(|&i| self.is_free(i));
        let mut u: Vec<f64> = free().map(|i| self.searched(i) / self.unit(i)).collect();
        let given = self.radius.or(self.scale.map(|_| 1.0));
        // A logarithm's start says nothing of sizes.
        let plain = |i: usize| if self.kind(i).is_log() { 0.0 } else { self.x0[i] };
        let mut sizes = match given {
            Some(size) => vec![size; u.len()],
            None => guess::from_start(&free().map(plain).collect::<Vec<_>>()),
        };
        let scale = self.scale.map(|_| free().map(|i| self.unit(i)).collect());
        let is_plain =
            |i| self.kind(i) == Kind::Real && self.bounds(i).map(f64::is_finite) == [false; 2];
        if all.clone().all(is_plain) {
            return Ok(Space { frame: Frame { scale, fold: None }, point: u, sizes });
        }

        let mut margins = vec![1.0; all.len()];
        for (size, i) in sizes.iter_mut().zip(free()) {
            let ([lower, upper], unit) = (self.searched_bounds(i), self.unit(i));
            let (width, kind) = ((upper - lower) / unit, self.kind(i));
            if given.is_none() {
                let arbitrary = plain(i) == 0.0 || self.bounds(i).contains(&self.x0[i]);
                *size = guess::within(if kind.is_log() { 1.0 } else { *size }, width, arbitrary);
            }
            // An integer's probes must reach its neighbours.
            let least = if kind == Kind::Integer { 2.5 / unit } else { f64::MIN_POSITIVE };
            *size = size.min(width / 2.0).max(least);
            margins[i] = if kind == Kind::Integer { MARGIN } else { MARGIN * *size * unit };
        }
        let [lower, upper] = [0, 1]
            .map(|side| all.clone().map(|i| self.searched_bounds(i)[side]).collect::<Vec<_>>());
        let mut fold = Fold::new(&lower, &upper, &margins);
        u.iter_mut()
            .zip(free())
            .for_each(|(u, i)| *u = fold.unfold(i, self.searched(i)) / self.unit(i));
        let mut working = u.iter();
        for i in all.clone() {
            let u = self.is_free(i).then(|| working.next()).flatten();
            fold.pin(
                i,
                self.kind(i),
                self.bounds(i),
                u.map_or(lower[i], |u| u * self.unit(i)),
                self.x0[i],
            );
        }
        Ok(Space { frame: Frame { scale, fold: Some(fold) }, point: u, sizes })
    }
}

/// What `kind` needs of a start or a bound, unless `value` has it or is an open side.
fn unmet_need(kind: Kind, value: f64) -> Option<&'static str> {
    if !value.is_finite() {
        None
    } else if kind.is_log() && value <= 0.0 {
        Some("a log scale needs positive numbers")
    } else {
        (kind.is_integer() && value.fract() != 0.0).then_some("an integer needs whole numbers")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_working_start_maps_back_and_has_no_fixed_coordinate() {
        let (x0, scale) = ([0.1, 7.0, 300.0], [3.0, 1.0, 128.0]);
        let (lower, upper) = ([0.0, 7.0, f64::NEG_INFINITY], [1.5, 7.0, 1e20]);
        let (scale, lower, upper) = (Some(&scale[..]), Some(&lower[..]), Some(&upper[..]));
        let space = Start { x0: &x0, scale, lower, upper, ..Start::default() }.space().unwrap();
        assert!((space.sizes[0] - 0.25).abs() < 1e-15 && space.sizes[1] == 1.0);
        let mut x = [space.point[0], space.point[1], f64::NAN];
        space.frame.apply(&mut x);
        assert_eq!((x, space.point.len()), (x0, 2));
    }
}
