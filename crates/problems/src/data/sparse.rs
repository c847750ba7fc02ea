/// A matrix in compressed rows. Columns increase along a row.
#[derive(Clone, PartialEq)]
pub(crate) struct Sparse {
    pub width: usize,
    /// Where each row starts, and where the last ends.
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Sparse {
    pub fn new(width: usize) -> Self {
        Self { width, starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    /// Adds an entry to the open row, unless it is zero.
    #[inline]
    pub fn push(&mut self, column: u32, value: f64) {
        if value != 0.0 {
            self.columns.push(column);
            self.values.push(value);
        }
    }

    pub fn end_row(&mut self) {
        self.starts.push(self.columns.len());
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn row_len(&self, row: usize) -> usize {
        self.starts[row + 1] - self.starts[row]
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let span = self.starts[row]..self.starts[row + 1];
        let entries = self.columns[span.clone()].iter().zip(&self.values[span]);
        entries.map(|(&column, &value)| (column as usize, value))
    }

    /// Every entry's column and value, row after row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.columns.iter().zip(&self.values).map(|(&column, &value)| (column as usize, value))
    }

    #[inline]
    pub fn row_dot(&self, row: usize, x: &[f64]) -> f64 {
        self.row(row).fold(0.0, |sum, (column, value)| sum + value * x[column])
    }

    /// x ← x + factor·(the row).
    #[inline]
    pub fn add_row(&self, row: usize, factor: f64, x: &mut [f64]) {
        self.row(row).for_each(|(column, value)| x[column] += factor * value);
    }

    /// The largest magnitude in each column.
    pub fn magnitudes(&self) -> Vec<f64> {
        let mut largest = vec![0.0f64; self.width];
        self.entries().for_each(|(j, value)| largest[j] = largest[j].max(value.abs()));
        largest
    }

    pub fn divide_columns(&mut self, divisor: impl Fn(usize) -> f64) {
        for (value, &column) in self.values.iter_mut().zip(&self.columns) {
            *value /= divisor(column as usize);
        }
    }

    /// The matrix without its empty columns, and where each remaining column came from. Work on it
    /// costs in proportion to the entries, however large their indices were.
    pub fn compact(&self) -> (Self, Vec<u32>) {
        let mut present = vec![0u64; self.width.div_ceil(64)];
        self.columns.iter().for_each(|&j| present[j as usize / 64] |= 1 << (j % 64));
        let (mut origins, mut before) = (Vec::new(), Vec::with_capacity(present.len()));
        for (first, mut word) in (0..).step_by(64).zip(present.iter().copied()) {
            before.push(origins.len() as u32);
            while word != 0 {
                origins.push(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
        let mut compact = Self { width: origins.len(), ..self.clone() };
        if compact.width < self.width {
            for j in &mut compact.columns {
                let word = *j as usize / 64;
                *j = before[word] + (present[word] & ((1 << (*j % 64)) - 1)).count_ones();
            }
        }
        (compact, origins)
    }
}
