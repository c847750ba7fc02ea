use std::sync::Arc;

use super::Sparse;
use super::standardize::standardize;
use crate::error::count;
use crate::{Error, MAX_DIM};

/// Sparse rows of finite features, each labelled with one of two classes.
///
/// Any two numbers may name the classes: the larger becomes +1 and the smaller −1. Clones share
/// their storage.
///
/// ```
/// use ardfds_problems::Dataset;
///
/// let dense = [(0.0, [1.0, 0.0]), (1.0, [3.0, 2.0])];
/// let data = Dataset::from_rows(2, dense.map(|(y, a)| (y, a.into_iter().enumerate())))?;
/// assert_eq!((data.rows(), data.dim(), data.nonzeros()), (2, 2, 3));
/// assert!(data.iter().map(|(label, _)| label).eq([-1.0, 1.0]));
/// # Ok::<(), ardfds_problems::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Dataset {
    pub(crate) features: Arc<Sparse>,
    /// ±1.
    pub(crate) labels: Arc<[f64]>,
}

impl Dataset {
    /// The data set with `dim` columns whose rows are (label, features). A feature is
    /// (column, value), with columns counted from 0 and increasing along the row.
    pub fn from_rows<R: IntoIterator<Item = (usize, f64)>>(
        dim: usize,
        rows: impl IntoIterator<Item = (f64, R)>,
    ) -> Result<Self, Error> {
        let mut features = Sparse::new(count("number of columns", dim, MAX_DIM)?);
        let mut labels = Labels::default();
        for (row, (label, entries)) in rows.into_iter().enumerate() {
            let finite = |value: f64| {
                value.is_finite().then_some(value).ok_or(Error::NotFinite { row, value })
            };
            labels.push(finite(label)?)?;
            let mut least = 0;
            for (column, value) in entries {
                if !(least..dim).contains(&column) {
                    return Err(Error::Column { row, column, dim });
                }
                features.push(column as u32, finite(value)?);
                least = column + 1;
            }
            features.end_row();
        }
        Self::new(features, labels)
    }

    pub(super) fn new(features: Sparse, labels: Labels) -> Result<Self, Error> {
        let positive = match labels.classes[..] {
            [] => return Err(Error::NoRows),
            [one, other] => one.max(other),
            _ => return Err(Error::NotTwoClass(labels.classes)),
        };
        count("number of columns", features.width, MAX_DIM)?;
        let signs = labels.all.iter().map(|&label| if label == positive { 1.0 } else { -1.0 });
        Ok(Self { features: Arc::new(features), labels: signs.collect() })
    }

    /// The number of rows M.
    pub fn rows(&self) -> usize {
        self.labels.len()
    }

    /// The number of columns n.
    pub fn dim(&self) -> usize {
        self.features.width
    }

    /// The number of features that are not zero.
    pub fn nonzeros(&self) -> usize {
        self.features.values.len()
    }

    /// Each row's label, ±1, and its nonzero features as (column, value).
    pub fn iter(&self) -> impl Iterator<Item = (f64, impl Iterator<Item = (usize, f64)>)> {
        self.labels.iter().enumerate().map(|(row, &label)| (label, self.features.row(row)))
    }

    /// The data with every column shifted to mean 0 and scaled to variance 1 (dividing by M).
    ///
    /// A constant column becomes zero, and keeps its place. The others become dense, so this fails
    /// if they would hold more than 5·10⁷ entries that were not already stored.
    pub fn standardize(&self) -> Result<Self, Error> {
        Ok(Self { features: Arc::new(standardize(&self.features)?), labels: self.labels.clone() })
    }
}

impl std::fmt::Debug for Dataset {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut data = f.debug_struct("Dataset");
        data.field("rows", &self.rows()).field("dim", &self.dim());
        data.field("nonzeros", &self.nonzeros()).finish_non_exhaustive()
    }
}

/// Labels as given, refused as soon as a third class appears.
#[derive(Default)]
pub(super) struct Labels {
    all: Vec<f64>,
    classes: Vec<f64>,
}

impl Labels {
    pub fn push(&mut self, label: f64) -> Result<(), Error> {
        if !self.classes.contains(&label) {
            self.classes.push(label);
            if self.classes.len() > 2 {
                return Err(Error::NotTwoClass(self.classes.clone()));
            }
        }
        self.all.push(label);
        Ok(())
    }
}
