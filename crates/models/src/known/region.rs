//! Where the bounds, the kinds and the known constraints all hold, in the user's own coordinates.

use ardfds_driver::support::{Start, list_words};
use ardfds_driver::{Error, Kind, Seeds};
use ardfds_geometry::kernels::dot;

use super::Constraint;
use super::nearest::{MOST, nearest};
use crate::chart::{Chart, uniform};
use crate::program::Row;

/// A row holds to rounding within this share of the size of its terms. It binds within the second share.
const NEAR: (f64, f64) = (5e-14, 1e-7);
/// The length of a difference, as a share of the coordinate's size.
const NUDGE: f64 = 1e-7;
/// The most linearised steps towards the region, and the most random starts in looking for it.
const STEPS: usize = 60;
const STARTS: i32 = 60;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[allow(missing_docs)]
pub struct Region {
    constraints: Vec<Constraint>,
    bounds: Vec<[f64; 2]>,
    kinds: Vec<Kind>,
    /// A point within it, and the rows' levels there, by which their functions are known again.
    pub home: Vec<f64>,
    at_home: Vec<f64>,
}

impl Region {
    /// The region of these `constraints`, whose home is the `start` or else a point near that.
    pub fn new(constraints: &[Constraint], start: Start<'_>) -> Result<Self, Error> {
        let chart = Chart::new(start, None)?;
        for (index, constraint) in constraints.iter().enumerate() {
            if let Some(fault) = constraint.fault(start.x0) {
                return Err(Error::Constraint(format!("{} {fault}", constraint.label(index))));
            }
        }
        let all = 0..start.x0.len();
        let mut region = Self {
            constraints: constraints.into(),
            bounds: all.clone().map(|i| start.bounds(i)).collect(),
            kinds: all.map(|i| start.kind(i)).collect(),
            home: start.x0.into(),
            at_home: Vec::new(),
        };
        region.check()?;
        let (rows, dim) = (region.sides().count(), start.x0.len());
        if rows > MOST.0 && dim > MOST.1 {
            let limit = format!("above {} parameters at most {} rows are served", MOST.1, MOST.0);
            return Err(Error::Constraint(format!("there are {rows} rows, but {limit}")));
        }
        let (mut seeds, sizes) = (Seeds::new(0), chart.sizes(&chart.start()));
        let units = chart.outward_sizes(&chart.start(), &sizes);
        let from = |attempt: i32| {
            let (mut u, spread) = (chart.start(), f64::from(attempt).powi(3) / 1e3);
            u.iter_mut()
                .zip(&sizes)
                .for_each(|(u, size)| *u += spread * size * uniform(&mut seeds));
            region.project(&chart.outward(&u), &units)
        };
        let found = (0..STARTS).find_map(from).ok_or_else(|| {
            let broken = region.labels(start.x0, &units, |excess, _| excess != 0.0);
            Error::NoFeasiblePoint(broken.unwrap_or_default())
        })?;
        (region.at_home, region.home) = (region.levels(&found), found);
        Ok(region)
    }

    /// Fails if its functions were lost in storing.
    pub fn check(&self) -> Result<(), Error> {
        if self.constraints.iter().any(Constraint::is_detached) {
            Err(Error::Detached)
        } else {
            Ok(())
        }
    }

    /// Takes its functions back, unless the `constraints` are seen to be others.
    pub fn reattach(&mut self, constraints: &[Constraint]) -> Result<(), Error> {
        let other = Self { constraints: constraints.into(), ..self.clone() };
        let agree = |(new, old): (&f64, &f64)| (new - old).abs() <= 1e-9 * old.abs().max(1e-3);
        if other.constraints != self.constraints
            || !other.levels(&self.home).iter().zip(&self.at_home).all(agree)
        {
            return Err(Error::OtherConstraints);
        }
        *self = other;
        Ok(())
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.constraints.iter().all(Constraint::is_linear)
    }

    fn sides(&self) -> impl Iterator<Item = [f64; 2]> {
        self.constraints.iter().flat_map(Constraint::sides)
    }

    fn levels(&self, x: &[f64]) -> Vec<f64> {
        self.constraints.iter().flat_map(|constraint| constraint.levels(x)).collect()
    }

    /// The rows, linearised for a move from `x`, whose coordinates have these `sizes`.
    pub(crate) fn rows(&self, x: &[f64], sizes: &[f64]) -> Vec<Row> {
        let nudge = |i: usize| {
            let ([lower, upper], length) = (self.bounds[i], NUDGE * sizes[i].max(x[i].abs()));
            let length = if self.kinds[i].is_log() { length.min(x[i] / 2.0) } else { length };
            [length, -length].map(|length| (x[i] + length).max(lower).min(upper))
        };
        let each = |constraint: &Constraint| {
            let levels = constraint.levels(x);
            let rows = constraint.slopes(x, &levels, nudge).into_iter().zip(constraint.sides());
            let row = |((normal, sides), level): ((_, [f64; 2]), f64)| {
                let level = if level.is_finite() { level } else { f64::NAN };
                Row { normal, sides: sides.map(|side| side - level) }
            };
            rows.zip(levels).map(row).collect::<Vec<_>>()
        };
        self.constraints.iter().flat_map(each).collect()
    }

    /// The allowed point nearest to `y` in units of the `sizes`, or one near that, if it finds one.
    pub(crate) fn project(&self, y: &[f64], sizes: &[f64]) -> Option<Vec<f64>> {
        let open = |(i, &[lower, upper]): (usize, &[f64; 2])| match self.kinds[i] {
            Kind::Log => [lower.max(1e-3 * y[i]), upper],
            Kind::LogInteger => [lower.max(1.0), upper],
            _ => [lower, upper],
        };
        let mut room: Vec<[f64; 2]> = self.bounds.iter().enumerate().map(open).collect();
        let integers: Vec<usize> = (0..y.len()).filter(|&i| self.kinds[i].is_integer()).collect();
        let mut held = room.clone();
        integers.iter().for_each(|&i| held[i] = [y[i]; 2]);
        let found = self.approach(y, sizes, &held);
        if found.is_some() || integers.is_empty() {
            return found;
        }
        // The integers must move too. They are rounded one at a time, and the rest make up for each.
        let mut x = self.approach(y, sizes, &room)?;
        for i in integers {
            let near = x[i].round() + 0.0;
            let ([lower, upper], far) = (room[i], near + (x[i] - near).signum());
            x = [near, far].into_iter().filter(|at| (lower..=upper).contains(at)).find_map(
                |at| {
                    room[i] = [at; 2];
                    self.approach(&x, sizes, &room)
                },
            )?;
        }
        Some(x)
    }

    /// Newton's method from `y` into the region, with each coordinate in its `room`.
    fn approach(&self, y: &[f64], sizes: &[f64], room: &[[f64; 2]]) -> Option<Vec<f64>> {
        let moved = |x: &[f64], step: &[f64], share: f64| -> Vec<f64> {
            let moved = x.iter().zip(step).zip(sizes).map(|((x, s), size)| x + share * s * size);
            moved.zip(room).map(|(x, room)| x.max(room[0]).min(room[1])).collect()
        };
        let excesses = |x: &[f64]| -> Vec<f64> {
            self.sides().zip(self.levels(x)).map(|(sides, level)| excess(level, sides)).collect()
        };
        let curved = self.constraints.iter().flat_map(|c| c.sides().map(|_| !c.is_linear()));
        let curved: Vec<bool> = curved.collect();
        let mut x = moved(y, y, 0.0);
        let mut beyond = excesses(&x);
        for _ in 0..STEPS {
            if beyond.iter().all(|&excess| excess == 0.0) {
                return Some(x);
            } else if beyond.iter().any(|excess| excess.is_nan()) {
                return None;
            }
            let (mut rows, mut holds) = (self.rows(&x, sizes), true);
            let each = rows.iter_mut().zip(&beyond).zip(curved.iter().zip(self.sides()));
            for ((row, beyond), (&curved, sides)) in each {
                let least_side = sides[0].abs().min(sides[1].abs());
                let rounding = NEAR.0 * (terms(row, &x, sizes) + least_side);
                // An objective may be undefined just outside a curve, so those are met from within.
                let is_strict = curved && row.sides[1] - row.sides[0] > 4.0 * rounding;
                holds &= beyond.abs() <= if is_strict { 0.0 } else { rounding };
                if is_strict {
                    row.sides = [row.sides[0] + rounding, row.sides[1] - rounding];
                }
            }
            if holds {
                return Some(x);
            }
            let mut rows: Vec<Row> = rows.into_iter().map(|row| row.in_units(sizes)).collect();
            let lengths: Vec<f64> = rows.iter().map(|row| dot(&row.normal, &row.normal)).collect();
            let distance = |beyond: &[f64]| -> f64 {
                beyond.iter().zip(&lengths).map(|(e, square)| e * e / (square + 1e-150)).sum()
            };
            let left = |i: usize| room[i].map(|side| (side - x[i]) / sizes[i]);
            let left: Vec<[f64; 2]> = (0..x.len()).map(left).collect();
            // The tangents of curves may conflict where the curves do not. Then a part of the way will do.
            let step = (0..if self.is_linear() { 1 } else { 4 }).find_map(|_| {
                let found = nearest(&left, &rows);
                for Row { sides: [lower, upper], .. } in &mut rows {
                    (*lower, *upper) = (lower.min(*lower / 4.0), upper.max(*upper / 4.0));
                }
                found
            })?;
            let tries = (0..20).map(|k| moved(&x, &step, 0.25f64.powi(k)));
            (x, beyond) = (tries.map(|x| (excesses(&x), x)))
                .find(|(there, _)| distance(there) < distance(&beyond))
                .map(|(beyond, x)| (x, beyond))?;
        }
        None
    }

    /// The inequalities that bind at `x`, in words.
    pub(crate) fn binding(&self, x: &[f64], sizes: &[f64]) -> Option<String> {
        self.labels(x, sizes, |_, is_near| is_near)
    }

    /// The constraints with a row that is `wanted`, by its excess and by whether it is an inequality at a side.
    fn labels(&self, x: &[f64], sizes: &[f64], wanted: fn(f64, bool) -> bool) -> Option<String> {
        let (mut rows, mut labels) = (self.rows(x, sizes).into_iter(), Vec::new());
        for (index, constraint) in self.constraints.iter().enumerate() {
            let is_wanted = |row: &Row| {
                let is_near = |side: &f64| side.abs() <= NEAR.1 * terms(row, x, sizes);
                wanted(excess(0.0, row.sides), !row.is_equality() && row.sides.iter().any(is_near))
            };
            if rows.by_ref().take(constraint.sides().len()).filter(is_wanted).count() > 0 {
                labels.push(constraint.label(index));
            }
        }
        list_words(labels.into_iter())
    }
}

/// How far a `level` lies beyond its `sides`. It is NaN if the level is not finite.
fn excess(level: f64, [lower, upper]: [f64; 2]) -> f64 {
    if lower.is_nan() { lower } else { level - level.max(lower).min(upper) }
}

/// The size of the terms that a `row` adds up at `x`.
fn terms(row: &Row, x: &[f64], sizes: &[f64]) -> f64 {
    row.normal.iter().zip(x).zip(sizes).map(|((a, x), s)| a.abs() * (x.abs() + 0.01 * s)).sum()
}
