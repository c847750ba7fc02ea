//! The loss over rows drawn from a seed.

use ardfds_geometry::kernels::softplus_sum;

use crate::Dataset;
use crate::random::{Purpose, Stream};

/// Rows whose losses are taken in one vector pass.
const CHUNK: usize = 32;

/// The mean loss at each point over the same `rows` rows, each of which is read once.
pub(super) fn loss<const P: usize>(
    data: &Dataset,
    rows: usize,
    points: [&[f64]; P],
    seed: u64,
) -> [f64; P] {
    let mut stream = Stream::new(seed, Purpose::Sample);
    let mut totals = [0.0; P];
    let mut exponents = [[0.0; CHUNK]; P];
    for done in (0..rows).step_by(CHUNK) {
        let len = CHUNK.min(rows - done);
        // Drawing ahead of the sums lets the rows' cache misses overlap.
        let mut drawn = [(0, 0.0); CHUNK];
        for slot in &mut drawn[..len] {
            let row = stream.below(data.rows());
            *slot = (row, data.labels[row]);
        }
        for (i, &(row, label)) in drawn[..len].iter().enumerate() {
            let sums = data.features.row(row).fold([0.0; P], |sums, (column, value)| {
                std::array::from_fn(|p| sums[p] + value * points[p][column])
            });
            for (exponents, sum) in exponents.iter_mut().zip(sums) {
                exponents[i] = -label * sum;
            }
        }
        for (total, exponents) in totals.iter_mut().zip(&exponents) {
            *total += softplus_sum(&exponents[..len]);
        }
    }
    totals.map(|total| total / rows as f64)
}
