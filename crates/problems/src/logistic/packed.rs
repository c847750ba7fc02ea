//! The data laid out for passes over all rows.
//!
//! Rows are sorted by length and taken eight at a time, entry by entry. So eight sums are in flight
//! at once, and the loop's length rarely changes. An entry names a slot in a small table made from
//! the points, where the points' coordinates lie side by side and one load serves them all.

use std::array::from_fn;

use ardfds_geometry::kernels::softplus_sum;

use crate::Dataset;
use crate::data::Sparse;

/// Rows in a group.
const LANES: usize = 8;
/// Groups in a chunk. Chunks fix the order of summation, so this is part of every value's bits.
const GROUPS: usize = 32;
/// The most points evaluated at once, and so the numbers in a slot.
pub(super) const POINTS: usize = 2;
/// A table this long holds a slot at every 16-bit offset, so reading it needs no bounds check. Only
/// its used part is ever touched.
const INDICATOR_TABLE: usize = u16::MAX as usize + POINTS;

pub(super) struct Packed {
    rows: usize,
    /// The column and the factor of each slot after the first, which holds 0 and pads short rows.
    slots: Vec<(u32, f64)>,
    /// Where each group's entries start, and where the last ends.
    starts: Vec<usize>,
    entries: Entries,
}

/// The entries of −yᵢaᵢ.
enum Entries {
    /// Each column has one magnitude, as in one-hot data. The table holds the products for both
    /// signs, so an entry is a two-byte offset into it and one addition. Loads set the pace, so
    /// two offsets share a word.
    Indicators(Vec<[u32; LANES / 2]>),
    /// A slot and a value.
    General(Vec<([u32; LANES], [f64; LANES])>),
}

impl Packed {
    pub fn new(data: &Dataset) -> Self {
        let (matrix, origins) = data.features.compact();
        let magnitudes = matrix.magnitudes();
        let indicators = POINTS * 2 * matrix.width <= usize::from(u16::MAX)
            && matrix.entries().all(|(j, value)| value.abs() == magnitudes[j]);
        let (slots, starts, entries) = if indicators {
            let slots = origins.iter().zip(magnitudes).flat_map(|(&j, m)| [(j, m), (j, -m)]);
            let (starts, codes) = interleave(&matrix, &data.labels, |j, value| {
                (POINTS * (1 + 2 * j + usize::from(value < 0.0))) as u16
            });
            let join = |step: &[u16; LANES]| {
                from_fn(|i| u32::from(step[2 * i]) | u32::from(step[2 * i + 1]) << 16)
            };
            (slots.collect(), starts, Entries::Indicators(codes.iter().map(join).collect()))
        } else {
            let slots = origins.iter().map(|&j| (j, 1.0));
            let (starts, pairs) = interleave(&matrix, &data.labels, |j, v| (1 + j as u32, v));
            let split = pairs.into_iter().map(|step| (step.map(|e| e.0), step.map(|e| e.1)));
            (slots.collect(), starts, Entries::General(split.collect()))
        };
        Self { rows: data.rows(), slots, starts, entries }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn chunks(&self) -> usize {
        self.rows.div_ceil(GROUPS * LANES)
    }

    pub fn table_len(&self) -> usize {
        match self.entries {
            Entries::Indicators(_) => INDICATOR_TABLE,
            Entries::General(_) => POINTS * (self.slots.len() + 1),
        }
    }

    /// Writes every slot but the first, which must already be zero.
    pub fn fill_table<const P: usize>(&self, points: [&[f64]; P], table: &mut [f64]) {
        for (slot, &(column, factor)) in table.chunks_exact_mut(POINTS).skip(1).zip(&self.slots) {
            slot[..P].copy_from_slice(&points.map(|x| factor * x[column as usize]));
        }
    }

    /// The sum of one chunk's losses at each point.
    pub fn chunk_loss<const P: usize>(&self, chunk: usize, table: &[f64]) -> [f64; P] {
        let mut exponents = [[[0.0; LANES]; GROUPS]; P];
        for (group, span) in self.starts[chunk * GROUPS..].windows(2).take(GROUPS).enumerate() {
            let sums: [[f64; P]; LANES] = match &self.entries {
                Entries::Indicators(steps) => sum_group(&steps[span[0]..span[1]], |words, i| {
                    let offset = (words[i / 2] >> (16 * (i % 2))) as u16;
                    from_fn(|p| table[..INDICATOR_TABLE][usize::from(offset) + p])
                }),
                Entries::General(steps) => sum_group(&steps[span[0]..span[1]], |(slots, a), i| {
                    let slot = table.as_chunks::<POINTS>().0[slots[i] as usize];
                    from_fn(|p| a[i] * slot[p])
                }),
            };
            for (p, exponents) in exponents.iter_mut().enumerate() {
                exponents[group] = from_fn(|lane| sums[lane][p]);
            }
        }
        let rows = (self.rows - chunk * GROUPS * LANES).min(GROUPS * LANES);
        from_fn(|p| softplus_sum(&exponents[p].as_flattened()[..rows]))
    }
}

/// Kept out of line so that the compiler pairs the points in a register, not the rows.
#[inline(never)]
fn sum_group<T, const P: usize>(
    steps: &[T],
    term: impl Fn(&T, usize) -> [f64; P],
) -> [[f64; P]; LANES] {
    let mut sums = [[0.0; P]; LANES];
    for step in steps {
        for (lane, sum) in sums.iter_mut().enumerate() {
            let term = term(step, lane);
            *sum = from_fn(|p| sum[p] + term[p]);
        }
    }
    sums
}

/// The groups' starts, and their encoded entries. The default `T` is the padding.
fn interleave<T: Copy + Default>(
    matrix: &Sparse,
    labels: &[f64],
    encode: impl Fn(usize, f64) -> T,
) -> (Vec<usize>, Vec<[T; LANES]>) {
    let mut order: Vec<_> = (0..matrix.height()).collect();
    order.sort_by_key(|&row| matrix.row_len(row));
    let (mut starts, mut steps) = (vec![0], Vec::new());
    for group in order.chunks(LANES) {
        let start = steps.len();
        for (lane, &row) in group.iter().enumerate() {
            steps.resize(start + matrix.row_len(row), [T::default(); LANES]);
            for (step, (column, value)) in steps[start..].iter_mut().zip(matrix.row(row)) {
                step[lane] = encode(column, -labels[row] * value);
            }
        }
        starts.push(steps.len());
    }
    (starts, steps)
}
