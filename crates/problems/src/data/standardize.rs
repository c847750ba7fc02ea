use super::Sparse;
use crate::Error;

/// The most zeros to fill in: 600 MB of them.
const MAX_FILL: usize = 50_000_000;

#[derive(Clone, Default)]
struct Column {
    stored: usize,
    mean: f64,
    squares: f64,
}

pub(super) fn standardize(features: &Sparse) -> Result<Sparse, Error> {
    let (mut matrix, origins) = features.compact();
    let rows = matrix.height();
    // Squares cannot overflow after this, and a constant column is exactly ±1 with variance 0.
    let magnitudes = matrix.magnitudes();
    matrix.divide_columns(|j| magnitudes[j]);

    let mut columns = vec![Column::default(); matrix.width];
    for (j, value) in matrix.entries() {
        columns[j].stored += 1;
        columns[j].mean += value;
    }
    for column in &mut columns {
        column.mean /= rows as f64;
        column.squares = (rows - column.stored) as f64 * column.mean * column.mean;
    }
    for (j, value) in matrix.entries() {
        let deviation = value - columns[j].mean;
        columns[j].squares += deviation * deviation;
    }

    let deviations = columns.iter().map(|column| (column.squares / rows as f64).sqrt());
    let varying: Vec<_> = deviations.enumerate().filter(|&(_, spread)| spread > 0.0).collect();
    let (entries, most) = (rows.saturating_mul(varying.len()), matrix.values.len() + MAX_FILL);
    if entries > most {
        return Err(Error::TooDense { rows, columns: varying.len(), most });
    }

    let mut standard = Sparse::new(features.width);
    standard.columns.reserve(entries);
    standard.values.reserve(entries);
    let mut dense = vec![0.0; matrix.width];
    for row in 0..rows {
        dense.fill(0.0);
        matrix.add_row(row, 1.0, &mut dense);
        for &(j, spread) in &varying {
            standard.push(origins[j], (dense[j] - columns[j].mean) / spread);
        }
        standard.end_row();
    }
    Ok(standard)
}
