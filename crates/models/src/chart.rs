//! The map between the user's point and the plain, bounded coordinates that a model is made in.

use ardfds_driver::support::Start;
use ardfds_driver::{Error, Kind, Seeds};

use crate::known::Region;
use crate::program::Row;

/// A number that is uniform from −1 to 1.
pub fn uniform(seeds: &mut Seeds) -> f64 {
    seeds.draw() as i64 as f64 / i64::MAX as f64
}

/// One coordinate for each parameter that is not fixed: the parameter itself, or its logarithm.
///
/// Nothing is bent or scaled, so an output is as smooth in these coordinates as in the user's. The start and
/// the bounds map back bit for bit.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Chart {
    /// The user's start, which holds the fixed parameters.
    x0: Vec<f64>,
    pub axes: Vec<Axis>,
    /// Whether the user gave the sizes, by a scale or a radius.
    pub knows_sizes: bool,
    /// Where the known constraints hold, if there are any.
    pub region: Option<Region>,
}

/// One of a chart's coordinates.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Axis {
    /// Its parameter's place in the user's point.
    pub index: usize,
    pub kind: Kind,
    pub start: f64,
    pub lower: f64,
    pub upper: f64,
    /// A first guess at how far it is reasonable to move.
    pub size: f64,
    /// The bounds as the user has them.
    sides: [f64; 2],
}

impl Axis {
    /// The allowed coordinate that is nearest to `u`.
    pub fn nearest(&self, u: f64) -> f64 {
        self.kind.nearest(u.max(self.lower).min(self.upper))
    }

    /// The distance between its allowed values near `u`: 0 unless it is an integer.
    pub fn spacing(&self, u: f64) -> f64 {
        self.kind.step(u)
    }

    /// The whole number that lies `count` beyond the one at `u`, or the last within the bounds.
    pub fn stepped(&self, u: f64, count: f64) -> f64 {
        self.nearest(self.kind.inward(self.kind.outward(u) + count))
    }

    /// Half the distance between its bounds.
    pub fn half(&self) -> f64 {
        self.upper / 2.0 - self.lower / 2.0
    }

    /// The derivative of the user's parameter by this coordinate, at `u`.
    pub fn stretch(&self, u: f64) -> f64 {
        if self.kind.is_log() { self.kind.outward(u) } else { 1.0 }
    }
}

impl Chart {
    /// The chart of a `start`, which it checks.
    pub fn new(start: Start<'_>, region: Option<Region>) -> Result<Self, Error> {
        let space = start.space()?;
        let units = space.frame.scale.iter().flatten().chain(std::iter::repeat(&1.0));
        let free = (0..start.x0.len()).filter(|&i| start.is_free(i));
        let axis = |(index, (size, unit)): (usize, (&f64, &f64))| {
            let (kind, [lower, upper]) = (start.kind(index), start.bounds(index));
            let sides = [if kind == Kind::LogInteger { lower.max(1.0) } else { lower }, upper];
            let [start, lower, upper] =
                [start.x0[index], sides[0], sides[1]].map(|x| kind.inward(x));
            Axis { index, kind, start, lower, upper, size: size * unit, sides }
        };
        Ok(Self {
            x0: start.x0.into(),
            axes: free.zip(space.sizes.iter().zip(units)).map(axis).collect(),
            knows_sizes: start.scale.is_some() || start.radius.is_some(),
            region,
        })
    }

    /// How many coordinates it has.
    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    /// How many parameters the user has, fixed ones included.
    pub fn parameters(&self) -> usize {
        self.x0.len()
    }

    pub fn start(&self) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.start).collect()
    }

    /// How far it is reasonable to move in each coordinate from `u`. A positive quantity's size follows it.
    pub fn sizes(&self, u: &[f64]) -> Vec<f64> {
        let size = |(axis, &u): (&Axis, &f64)| {
            let follows = !(self.knows_sizes || axis.kind.is_log());
            let is_positive = follows && axis.lower >= 0.0 && axis.start > 0.0;
            let size = if is_positive { 0.8 * u + 0.2 * axis.start } else { axis.size };
            size.min(axis.half()).max(axis.spacing(u))
        };
        self.axes.iter().zip(u).map(size).collect()
    }

    /// The `sizes` at `u` in the user's own units, with 1 for a fixed parameter.
    pub fn outward_sizes(&self, u: &[f64], sizes: &[f64]) -> Vec<f64> {
        let mut all = vec![1.0; self.parameters()];
        for ((axis, &u), size) in self.axes.iter().zip(u).zip(sizes) {
            all[axis.index] = size * axis.stretch(u);
        }
        all
    }

    /// The allowed point nearest to `u` in units of the `sizes`, if one is found.
    pub fn allowed(&self, mut u: Vec<f64>, sizes: &[f64]) -> Option<Vec<f64>> {
        u.iter_mut().zip(&self.axes).for_each(|(u, axis)| *u = axis.nearest(*u));
        if !u.iter().all(|u| u.is_finite()) {
            return None;
        }
        let Some(region) = &self.region else { return Some(u) };
        let y = self.outward(&u);
        let x = region.project(&y, &self.outward_sizes(&u, sizes))?;
        Some(if x == y { u } else { self.inward(&x) })
    }

    /// The allowed point for a move from `u` by `share` of the `way`, or for a shorter one, or else `u`.
    pub fn moved(&self, u: &[f64], share: f64, way: &[f64], sizes: &[f64]) -> Vec<f64> {
        let by = |part: f64| u.iter().zip(way).map(|(u, way)| u + part * share * way).collect();
        let found = [1.0, 0.5, 0.1].into_iter().find_map(|part| self.allowed(by(part), sizes));
        found.unwrap_or_else(|| u.into())
    }

    /// The same along one axis.
    pub fn along(&self, u: &[f64], axis: usize, length: f64, sizes: &[f64]) -> Vec<f64> {
        let mut way = vec![0.0; u.len()];
        way[axis] = 1.0;
        self.moved(u, length, &way, sizes)
    }

    /// The known constraints, linearised for a move from `u` in these `units`.
    pub fn rows(&self, u: &[f64], units: &[f64]) -> Vec<Row> {
        let Some(region) = &self.region else { return Vec::new() };
        let [sizes, units] = [&self.sizes(u)[..], units].map(|each| self.outward_sizes(u, each));
        let inward = |Row { normal, sides }| {
            let entry = |axis: &Axis| normal[axis.index] * units[axis.index];
            // The point holds to rounding, so standing still must be allowed.
            let sides = if sides[0] == sides[1] {
                [0.0; 2]
            } else {
                [sides[0].min(0.0), sides[1].max(0.0)]
            };
            Row { normal: self.axes.iter().map(entry).collect(), sides }
        };
        region.rows(&self.outward(u), &sizes).into_iter().map(inward).collect()
    }

    /// Each coordinate that is an integer.
    pub fn integers(&self) -> impl Iterator<Item = usize> {
        (0..self.dim()).filter(|&j| self.axes[j].kind.is_integer())
    }

    /// The user's point for `u`.
    pub fn outward(&self, u: &[f64]) -> Vec<f64> {
        let mut x = vec![0.0; self.parameters()];
        self.write_outward(u, &mut x);
        x
    }

    /// The coordinates of the user's point `x`.
    pub fn inward(&self, x: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.kind.inward(x[axis.index])).collect()
    }

    /// Writes the user's point for `u` to `x`. It is allowed, whatever `u` is.
    pub fn write_outward(&self, u: &[f64], x: &mut [f64]) {
        ardfds_driver::support::copy(x, &self.x0);
        for (&u, axis) in u.iter().zip(&self.axes).filter(|(u, axis)| **u != axis.start) {
            let [lower, upper] = axis.sides;
            let inside = axis.kind.outward(u).max(lower).min(upper);
            let on = [(axis.lower, lower), (axis.upper, upper)].into_iter().find(|on| on.0 == u);
            if let Some(x) = x.get_mut(axis.index) {
                *x = on.map_or(inside, |on| on.1);
            }
        }
    }

    /// Whether its parts fit each other, as those of a damaged file may not.
    #[cfg(feature = "serde")]
    pub fn is_whole(&self) -> bool {
        self.axes.iter().all(|axis| axis.index < self.x0.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_start_and_the_bounds_map_back_bit_for_bit() {
        let (x0, kinds) =
            ([0.1, 7.0, 0.3, 4.0], [Kind::Real, Kind::Real, Kind::Log, Kind::Integer]);
        let (lower, upper) = ([0.0, 7.0, 0.007, 1.0], [1.5, 7.0, 3000.1, 9.0]);
        let start = Start {
            x0: &x0,
            lower: Some(&lower),
            upper: Some(&upper),
            kinds: Some(&kinds),
            ..Start::default()
        };
        let chart = Chart::new(start, None).unwrap();
        let outward = |u: Vec<f64>| chart.outward(&chart.allowed(u, &[1.0; 3]).unwrap());
        assert_eq!((chart.dim(), chart.inward(&x0)), (3, chart.start()));
        assert_eq!(outward(chart.start()), x0);
        assert_eq!([-1e9, 1e9].map(|u| outward(vec![u; 3])), [lower, upper]);
        assert_eq!(outward(vec![0.25, 0.0, 2.4]), [0.25, 7.0, 1.0, 2.0]);
    }
}
