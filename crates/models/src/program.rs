//! Small, dense, strictly convex quadratic programs, by the dual method of Goldfarb and Idnani (1983).
//!
//! An active set puts a step exactly on its constraints, which an interior-point method does not.

use ardfds_geometry::dense::{Cholesky, Matrix};
use ardfds_geometry::kernels::{axpy, dot, max_abs};

/// A violation of this share of the step's length is rounding. One of the second share is borne where
/// the active constraints leave no way to mend it.
const ROUNDING: (f64, f64) = (1e-15, 1e-9);
/// A normal depends on the active ones if only this share of its square lies outside their span.
const DEPENDENT: f64 = 1e-22;

/// The constraint that ⟨normal, s⟩ lies between the sides.
#[derive(Clone, Debug)]
pub struct Row {
    pub normal: Vec<f64>,
    pub sides: [f64; 2],
}

impl Row {
    pub fn is_equality(&self) -> bool {
        self.sides[0] == self.sides[1]
    }

    /// The same constraint on s divided by `units`.
    pub fn in_units(mut self, units: &[f64]) -> Self {
        self.normal.iter_mut().zip(units).for_each(|(entry, unit)| *entry *= unit);
        self
    }
}

pub struct Solution {
    pub step: Vec<f64>,
    /// Each row's multiplier: positive at its upper side, and negative at its lower.
    pub prices: Vec<f64>,
}

/// The least of ⟨`gradient`, s⟩ + ½sᵀHs with each coordinate in its `room`, under the `rows`. There is none
/// if they conflict. `curvature` is H's factor.
pub fn solve(
    curvature: &Cholesky,
    gradient: &[f64],
    room: &[[f64; 2]],
    rows: &[Row],
) -> Option<Solution> {
    let dim = gradient.len();
    let mut step: Vec<f64> = curvature.solve(gradient).iter().map(|s| -s).collect();
    let lengths: Vec<f64> = rows.iter().map(|row| dot(&row.normal, &row.normal).sqrt()).collect();
    // The coordinates' bounds come first, and then the rows.
    let beyond = |i: usize, step: &[f64]| {
        let (level, [lower, upper], length) = match i.checked_sub(dim) {
            None => (step[i], room[i], 1.0),
            Some(k) => (dot(&rows[k].normal, step), rows[k].sides, lengths[k]),
        };
        ((level - upper).max(0.0) + (level - lower).min(0.0), length.max(f64::MIN_POSITIVE))
    };
    let (mut active, mut settled) = (Active::default(), vec![false; dim + rows.len()]);
    for _ in 0..20 * settled.len() {
        let open = (0..settled.len()).filter(|&i| !settled[i]).map(|i| (i, beyond(i, &step)));
        let distances = open.map(|(i, (excess, length))| (i, excess, excess.abs() / length));
        let worst = distances.max_by(|a, b| a.2.total_cmp(&b.2));
        let Some((i, excess, distance)) = worst.filter(|w| w.2 > ROUNDING.0 * max_abs(&step))
        else {
            step.iter_mut().zip(room).for_each(|(s, room)| *s = s.max(room[0]).min(room[1]));
            let mut prices = vec![0.0; rows.len()];
            for held in active.held.iter().filter(|held| held.index >= dim) {
                prices[held.index - dim] = held.side * held.price;
            }
            return max_abs(&step).is_finite().then_some(Solution { step, prices });
        };
        let (side, mut inward) = (excess.signum(), vec![0.0; dim]);
        match i.checked_sub(dim) {
            None => inward[i] = -side,
            Some(k) => axpy(&mut inward, -side, &rows[k].normal),
        }
        if active.basis.is_empty() {
            active.basis = inverse_columns(curvature, dim);
        }
        let held = Held { index: i, side, price: 0.0 };
        let is_slight = distance <= ROUNDING.1 * max_abs(&step);
        let is_idle = is_slight && active.image(&inward).1.is_none();
        if !is_idle && !active.enter(held, &inward, excess.abs(), &mut step, &mut settled) {
            return None;
        }
        settled[i] = true;
    }
    None
}

/// The factor of the symmetric matrix whose upper triangle has these entries, with `shift` on its diagonal.
pub fn factor(dim: usize, shift: f64, entry: impl Fn(usize, usize) -> f64) -> Option<Cholesky> {
    Cholesky::new(Matrix::from_fn(dim, dim, |i, j| match i.cmp(&j) {
        std::cmp::Ordering::Less => entry(i, j),
        std::cmp::Ordering::Equal => entry(i, i) + shift,
        std::cmp::Ordering::Greater => 0.0,
    }))
}

fn inverse_columns(factor: &Cholesky, dim: usize) -> Vec<Vec<f64>> {
    let column = |k: usize| {
        let mut column = vec![0.0; dim];
        column[k] = 1.0;
        factor.back_substitute(&mut column);
        column
    };
    (0..dim).map(column).collect()
}

#[derive(Clone, Copy)]
struct Held {
    index: usize,
    side: f64,
    price: f64,
}

#[derive(Default)]
struct Active {
    held: Vec<Held>,
    /// The columns of J, with JJᵀ = H⁻¹. All but the first `held.len()` keep the held constraints.
    basis: Vec<Vec<f64>>,
    /// The columns of the triangle R: each held normal in that basis.
    triangle: Vec<Vec<f64>>,
}

impl Active {
    /// A `normal` in the basis, and the square of its part that the held ones leave free, if there is one.
    fn image(&self, normal: &[f64]) -> (Vec<f64>, Option<f64>) {
        let image: Vec<f64> = self.basis.iter().map(|way| dot(way, normal)).collect();
        let free = &image[self.held.len()..];
        let free = Some(dot(free, free)).filter(|&free| free > DEPENDENT * dot(&image, &image));
        (image, free)
    }

    /// Moves the step by `excess` along a constraint's `inward` normal, and lets go of those whose prices
    /// reach zero on the way. Returns whether that was possible.
    fn enter(
        &mut self,
        mut new: Held,
        inward: &[f64],
        mut excess: f64,
        step: &mut [f64],
        settled: &mut [bool],
    ) -> bool {
        loop {
            let count = self.held.len();
            let (mut image, free) = self.image(inward);
            let mut falls = image[..count].to_vec();
            for k in (0..count).rev() {
                falls[k] /= self.triangle[k][k];
                let fall = falls[k];
                axpy(&mut falls[..k], -fall, &self.triangle[k]);
            }
            let whole = free.map(|free| excess / free);
            let least = ROUNDING.0 * max_abs(&falls);
            let until = (0..count).filter(|&k| falls[k] > least);
            let leaving = until.map(|k| (k, self.held[k].price / falls[k]));
            let leaving = leaving.min_by(|a, b| a.1.total_cmp(&b.1));
            let leaving = leaving.filter(|(_, part)| whole.is_none_or(|whole| *part < whole));
            let Some(share) = leaving.map(|(_, part)| part).or(whole) else { return false };

            if let Some(free) = free {
                (count..image.len()).for_each(|k| axpy(step, share * image[k], &self.basis[k]));
                excess -= share * free;
            }
            self.held.iter_mut().zip(&falls).for_each(|(held, fall)| held.price -= share * fall);
            new.price += share;
            if let Some((k, _)) = leaving {
                settled[self.release(k)] = false;
                continue;
            }
            for k in (count + 1..image.len()).rev() {
                let turn = Turn::zeroing(image[k - 1], image[k]);
                turn.apply(&mut image[k - 1..]);
                turn.apply_to_each(&mut self.basis[k - 1..]);
            }
            image.truncate(count + 1);
            self.triangle.push(image);
            self.held.push(new);
            return true;
        }
    }

    /// Lets go of the `k`th held constraint, and returns its index.
    fn release(&mut self, k: usize) -> usize {
        self.triangle.remove(k);
        for i in k..self.triangle.len() {
            let turn = Turn::zeroing(self.triangle[i][i], self.triangle[i][i + 1]);
            self.triangle[i..].iter_mut().for_each(|column| turn.apply(&mut column[i..]));
            self.triangle[i].pop();
            turn.apply_to_each(&mut self.basis[i..]);
        }
        self.held.remove(k).index
    }
}

/// A Givens rotation of the first two in a list.
#[derive(Clone, Copy)]
struct Turn(f64, f64);

impl Turn {
    fn zeroing(kept: f64, lost: f64) -> Self {
        let length = (kept * kept + lost * lost).sqrt();
        if length > 0.0 { Self(kept / length, lost / length) } else { Self(1.0, 0.0) }
    }

    fn of(self, a: f64, b: f64) -> (f64, f64) {
        (self.0 * a + self.1 * b, self.0 * b - self.1 * a)
    }

    fn apply(self, pair: &mut [f64]) {
        (pair[0], pair[1]) = self.of(pair[0], pair[1]);
    }

    fn apply_to_each(self, pair: &mut [Vec<f64>]) {
        if let [first, second, ..] = pair {
            first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = self.of(*a, *b));
        }
    }
}

#[cfg(test)]
mod tests {
    use ardfds_driver::Seeds;

    use super::*;
    use crate::chart::uniform;

    #[test]
    fn random_programs_meet_the_conditions_of_optimality() {
        let mut seeds = Seeds::new(0);
        for case in 0..300 {
            let dim = 1 + case % 7;
            let mut vector = || (0..dim).map(|_| uniform(&mut seeds)).collect::<Vec<_>>();
            let root: Vec<_> = (0..dim).map(|_| vector()).collect();
            let entry = |i: usize, j: usize| dot(&root[i], &root[j]) + 0.01 * f64::from(i == j);
            // All hold at `inside`. One is an equality, and one comes twice.
            let (gradient, inside) = (vector(), vector());
            let row = |k: usize| {
                let normal = vector();
                let level = dot(&normal, &inside);
                Row { normal, sides: [level - 0.3 * k as f64, level + 0.1 * k as f64] }
            };
            let mut rows: Vec<Row> = (0..1 + case % 11).map(row).collect();
            rows.push(rows[0].clone());
            let curvature = factor(dim, 0.0, entry).unwrap();
            let Solution { step, prices } =
                solve(&curvature, &gradient, &vec![[-1.0, 1.0]; dim], &rows).unwrap();

            let mut slope = Matrix::from_fn(dim, dim, entry).times(&step);
            axpy(&mut slope, 1.0, &gradient);
            for (Row { normal, sides }, &price) in rows.iter().zip(&prices) {
                let level = dot(normal, &step);
                assert!(sides[0] - 1e-9 < level && level < sides[1] + 1e-9);
                assert!((price * (level - sides[usize::from(price > 0.0)])).abs() < 1e-9);
                axpy(&mut slope, price, normal);
            }
            for (slope, s) in slope.iter().zip(step) {
                assert!(slope.abs() < 1e-8 || (s + slope.signum()).abs() < 1e-9, "{case}");
            }
        }
    }

    #[test]
    fn rows_that_conflict_have_no_solution() {
        let rows = [[1.0, 2.0], [3.0, 4.0]].map(|sides| Row { normal: vec![1.0, 1.0], sides });
        let round = factor(2, 1.0, |_, _| 0.0).unwrap();
        assert!(solve(&round, &[0.0; 2], &[[-9.0, 9.0]; 2], &rows).is_none());
    }
}
