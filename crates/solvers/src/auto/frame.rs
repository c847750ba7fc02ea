//! Between the user's coordinates and the working ones: the scale, then the bounds.

use ardfds_geometry::Fold;

use super::radius::{self, Knowledge, Radius};
use crate::error::{check_start, positive, same_length};
use crate::{Batch, Error};

/// The share of a coordinate's size within which a bound bends it.
const MARGIN: f64 = 0.25;

/// x = fold(scale·u), where the working point u holds only the coordinates that are not fixed.
#[derive(Clone, Debug, Default)]
pub(super) struct Frame {
    scale: Option<Vec<f64>>,
    fold: Option<Fold>,
}

stored!(struct Frame { scale, fold });

/// A start as the user gave it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Start<'a> {
    pub x0: &'a [f64],
    pub scale: Option<&'a [f64]>,
    pub lower: Option<&'a [f64]>,
    pub upper: Option<&'a [f64]>,
    pub radius: Option<f64>,
}

impl Start<'_> {
    fn check(&self) -> Result<(), Error> {
        check_start(self.x0)?;
        let expected = self.x0.len();
        same_length("entries in the scale", expected, self.scale.unwrap_or(self.x0).len())?;
        for (side, bounds) in [("lower", self.lower), ("upper", self.upper)] {
            if let Some(found) = bounds.map(<[_]>::len).filter(|&found| found != expected) {
                return Err(Error::BoundsLength { side, expected, found });
            }
        }
        for (i, &value) in self.x0.iter().enumerate() {
            positive("each coordinate over its scale", value.abs() / self.unit(i)? + 1.0)?;
            let (lower, upper) = self.bounds(i);
            if !(lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
                return Err(Error::Bounds { index: i, lower, upper });
            } else if !(lower..=upper).contains(&value) {
                return Err(Error::StartOutside { index: i, value, lower, upper });
            }
        }
        self.radius.map_or(Ok(()), |radius| positive("radius", radius).map(drop))
    }

    fn unit(&self, i: usize) -> Result<f64, Error> {
        self.scale.map_or(Ok(1.0), |scale| positive("each scale", scale[i]))
    }

    fn bounds(&self, i: usize) -> (f64, f64) {
        let side = |list: Option<&[f64]>, open| list.map_or(open, |list| list[i]);
        (side(self.lower, f64::NEG_INFINITY), side(self.upper, f64::INFINITY))
    }
}

impl Frame {
    /// The frame, the start in working coordinates, and a first guess at the radius.
    pub fn new(start: Start<'_>) -> Result<(Self, Vec<f64>, Radius), Error> {
        start.check()?;
        let all = 0..start.x0.len();
        let free = || all.clone().filter(|&i| start.bounds(i).0 < start.bounds(i).1);
        let unit = |i| start.scale.map_or(1.0, |scale: &[f64]| scale[i]);
        let mut u: Vec<f64> = free().map(|i| start.x0[i] / unit(i)).collect();
        let mut sizes = match (start.radius, start.scale) {
            (Some(radius), _) => vec![radius; u.len()],
            (None, Some(_)) => vec![1.0; u.len()],
            (None, None) => radius::sizes(&u),
        };
        let guessed = start.radius.is_none() && start.scale.is_none();
        let knowledge = match start.radius {
            Some(_) => Knowledge::Each,
            None if guessed && start.x0.contains(&0.0) => Knowledge::Blind,
            None => Knowledge::Guessed,
        };
        let scale = start.scale.map(|_| free().map(unit).collect());
        if all.clone().all(|i| start.bounds(i) == (f64::NEG_INFINITY, f64::INFINITY)) {
            return Ok((Self { scale, fold: None }, u, Radius::new(sizes, knowledge)));
        }

        let mut margins = vec![1.0; all.len()];
        for (size, i) in sizes.iter_mut().zip(free()) {
            let (x, (lower, upper)) = (start.x0[i], start.bounds(i));
            let width = (upper - lower) / unit(i);
            let arbitrary = x == 0.0 || x == lower || x == upper;
            *size = if guessed { radius::within(*size, width, arbitrary) } else { *size };
            *size = size.min(width / 2.0).max(f64::MIN_POSITIVE);
            margins[i] = MARGIN * *size * unit(i);
        }
        let (lower, upper): (Vec<f64>, Vec<f64>) = all.clone().map(|i| start.bounds(i)).unzip();
        let fold = Fold::new(&lower, &upper, &margins);
        u.iter_mut().zip(free()).for_each(|(u, i)| *u = fold.unfold(i, start.x0[i]) / unit(i));
        Ok((Self { scale, fold: Some(fold) }, u, Radius::new(sizes, knowledge)))
    }

    /// The frame of a run without bounds.
    #[cfg(feature = "serde")]
    pub fn scaled(scale: Option<Vec<f64>>) -> Self {
        Self { scale, fold: None }
    }

    pub fn parts(&self) -> (Option<&[f64]>, Option<&Fold>) {
        (self.scale.as_deref(), self.fold.as_ref())
    }

    /// Half the width of each working coordinate's box, beyond which a move only comes back.
    pub fn limits(&self) -> impl Iterator<Item = f64> {
        let bounded = self.fold.iter().flat_map(|fold| {
            let [lower, upper, _] = fold.parts();
            fold.free().map(move |i| (upper[i] - lower[i]) / 2.0)
        });
        let units = self.scale.iter().flatten().copied().chain(std::iter::repeat(1.0));
        bounded.chain(std::iter::repeat(f64::INFINITY)).zip(units).map(|(half, unit)| half / unit)
    }

    #[inline]
    pub fn around<'a>(&'a self, batch: Batch<'a>) -> Batch<'a> {
        batch.with_scale(self.scale.as_deref()).with_fold(self.fold.as_ref())
    }

    /// Turns the working point at the front of `x` into the user's.
    pub fn apply(&self, x: &mut [f64]) {
        x.iter_mut().zip(self.scale.iter().flatten()).for_each(|(x, scale)| *x *= scale);
        if let Some(fold) = &self.fold {
            fold.apply(x);
        }
    }

    /// Moves the coordinates that lie on a bound a little inside, since no slope shows on one.
    pub fn clear_of_bounds(&self, u: &mut [f64]) {
        let Some(fold) = &self.fold else { return };
        for (j, (u, i)) in u.iter_mut().zip(fold.free()).enumerate() {
            let unit = self.scale.as_ref().map_or(1.0, |scale| scale[j]);
            *u = fold.clear_of_bounds(i, *u * unit) / unit;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_working_start_maps_back_and_has_no_fixed_coordinate() {
        let (x0, scale) = ([0.0, 7.0, 300.0], [2.0, 1.0, 128.0]);
        let (lower, upper) = ([0.0, 7.0, f64::NEG_INFINITY], [1.0, 7.0, 1e20]);
        let start = Start {
            x0: &x0,
            scale: Some(&scale),
            lower: Some(&lower),
            upper: Some(&upper),
            radius: None,
        };
        let (frame, mut x, radius) = Frame::new(start).unwrap();
        assert_eq!((x.len(), radius.of(0), radius.of(1)), (2, 0.25, 1.0));
        x.push(f64::NAN);
        frame.apply(&mut x);
        assert_eq!(x, x0);
    }
}
