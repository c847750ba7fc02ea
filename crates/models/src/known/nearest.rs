//! The point nearest to the origin within a box and under linear rows.

use ardfds_geometry::kernels::{axpy, dot, max_abs};

use crate::program::{self, Row};

/// With at most so many rows, any number of coordinates is served. With more, at most the second number.
pub(super) const MOST: (usize, usize) = (50, 500);
/// The most steps of Newton's method, and of the search along each.
const STEPS: usize = 100;

pub(super) fn nearest(room: &[[f64; 2]], rows: &[Row]) -> Option<Vec<f64>> {
    if rows.len() <= MOST.0 && room.len() > MOST.0 {
        return by_prices(room, rows);
    }
    let round = program::factor(room.len(), 1.0, |_, _| 0.0)?;
    program::solve(&round, &vec![0.0; room.len()], room, rows).map(|found| found.step)
}

/// Newton's method on the rows' prices. The point for given prices is a sum cut back into the box, so a
/// step costs a few passes over the coordinates.
fn by_prices(room: &[[f64; 2]], rows: &[Row]) -> Option<Vec<f64>> {
    let point = |prices: &[f64]| {
        let mut x = vec![0.0; room.len()];
        rows.iter().zip(prices).for_each(|(row, price)| axpy(&mut x, -price, &row.normal));
        x.iter_mut().zip(room).for_each(|(x, room)| *x = x.max(room[0]).min(room[1]));
        x
    };
    let squares: Vec<f64> = rows.iter().map(|row| dot(&row.normal, &row.normal) + 1e-300).collect();
    let mut prices = vec![0.0; rows.len()];
    for _ in 0..STEPS {
        let x = point(&prices);
        // Each price keeps its sign during a step, so that one side counts.
        let (mut sides, mut slack, mut signs) = (Vec::new(), Vec::new(), Vec::new());
        for (row, &price) in rows.iter().zip(&prices) {
            let (level, [lower, upper]) = (dot(&row.normal, &x), row.sides);
            let (side, sign) =
                match if price == 0.0 { level - level.clamp(lower, upper) } else { price } {
                    _ if lower == upper => (upper, [f64::MIN, f64::MAX]),
                    push if push > 0.0 => (upper, [-price, f64::MAX]),
                    push if push < 0.0 => (lower, [f64::MIN, -price]),
                    _ => (level, [0.0; 2]),
                };
            sides.push(side);
            slack.push(side - level);
            signs.push(sign);
        }
        let least = 1e-12 * dot(&x, &x).sqrt();
        if slack.iter().zip(&squares).all(|(slack, square)| slack.abs() <= least * square.sqrt()) {
            return Some(x);
        }
        let free = |row: &Row| {
            let entries = row.normal.iter().zip(&x).zip(room);
            entries.map(|((a, x), room)| if room.contains(x) { 0.0 } else { *a }).collect()
        };
        let free: Vec<Vec<f64>> = rows.iter().map(free).collect();
        let entry = |i: usize, j: usize| {
            dot(&free[i], &free[j]) + if i == j { 1e-9 * squares[i] } else { 0.0 }
        };
        let way = program::solve(&program::factor(rows.len(), 0.0, entry)?, &slack, &signs, &[])?;
        let moved = |share: f64| {
            prices.iter().zip(&way.step).map(|(price, way)| price + share * way).collect::<Vec<_>>()
        };
        let slope = |share: f64| {
            let x = point(&moved(share));
            let slack = rows.iter().zip(&sides).map(|(row, side)| side - dot(&row.normal, &x));
            slack.zip(&way.step).map(|(slack, way)| slack * way).sum::<f64>()
        };
        match moved(level_share(slope, -0.01 * dot(&slack, &way.step))) {
            next if next != prices && max_abs(&next).is_finite() => prices = next,
            _ => break,
        }
        // A price that rounding has left beside zero would keep its row's side in force.
        let pulls: Vec<_> = prices.iter().zip(&squares).map(|(p, a)| p.abs() * a.sqrt()).collect();
        let least = 1e-13 * max_abs(&pulls);
        prices.iter_mut().zip(&pulls).filter(|each| *each.1 < least).for_each(|each| *each.0 = 0.0);
    }
    Some(point(&prices))
}

/// The share of a step at which a rising `slope` is within `tolerance` of zero, or 1 if it never gets there.
fn level_share(slope: impl Fn(f64) -> f64, tolerance: f64) -> f64 {
    let (mut low, mut high, mut share) = (0.0, 1.0, 1.0);
    for _ in 0..STEPS {
        match slope(share) {
            found if found > tolerance => high = share,
            found if found < -tolerance && share < 1.0 => low = share,
            _ => return share,
        }
        share = f64::midpoint(low, high);
    }
    low
}

#[cfg(test)]
mod tests {
    use ardfds_driver::Seeds;

    use super::*;
    use crate::chart::uniform;

    #[test]
    fn both_methods_find_one_point() {
        let mut seeds = Seeds::new(0);
        for case in 0..1000 {
            let mut vector = || (0..20).map(|_| uniform(&mut seeds)).collect::<Vec<_>>();
            let inside = vector();
            let room: Vec<_> = inside.iter().map(|x| [x - 0.1, x + 0.5]).collect();
            let row = |k: usize| {
                let normal = vector();
                let level = dot(&normal, &inside);
                Row { normal, sides: [level - 0.2 * k as f64, level] }
            };
            let rows: Vec<Row> = (0..1 + case % 6).map(row).collect();
            let mut apart = nearest(&room, &rows).unwrap();
            axpy(&mut apart, -1.0, &by_prices(&room, &rows).unwrap());
            assert!(max_abs(&apart) < 1e-8, "{case}: {apart:?}");
        }
    }
}
