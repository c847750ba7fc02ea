//! A round of explicit points.

use ardfds_estimators::{Along, Batch, Query};
use ardfds_geometry::dense::Matrix;

use crate::chart::Chart;

/// The user's points of a round, each with its sample. A [`Batch`] gives them back bit for bit.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "Listed", into = "Listed"))]
pub struct Points {
    /// All −0, which adding leaves every number as it is.
    origin: Vec<f64>,
    rows: Matrix,
    queries: Vec<Query>,
}

/// Each user's point with its sample. It is the lasting form of [`Points`].
type Listed = Vec<(Vec<f64>, u64)>;

impl Points {
    /// The round of these points of a `chart`, each with its sample.
    pub fn new(chart: &Chart, points: &[(Vec<f64>, u64)]) -> Self {
        points.iter().map(|(u, sample)| (chart.outward(u), *sample)).collect::<Listed>().into()
    }

    pub fn len(&self) -> usize {
        self.queries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.queries.is_empty()
    }

    /// Each user's point with its sample.
    pub fn iter(&self) -> impl Iterator<Item = (&[f64], u64)> {
        self.queries.iter().enumerate().map(|(i, query)| (&self.rows[i], query.sample))
    }

    pub fn batch(&self) -> Batch<'_> {
        Batch::along(&self.origin, Along::Rows(&self.rows), &self.queries)
    }
}

impl From<Listed> for Points {
    fn from(points: Listed) -> Self {
        let dim = points.iter().map(|point| point.0.len()).min().unwrap_or(0);
        Self {
            origin: vec![-0.0; dim],
            rows: Matrix::from_fn(points.len(), dim, |i, j| points[i].0[j]),
            queries: points.iter().zip(0..).map(|(point, i)| Query::new(i, 1.0, point.1)).collect(),
        }
    }
}

impl From<Points> for Listed {
    fn from(points: Points) -> Self {
        points.iter().map(|(x, sample)| (x.into(), sample)).collect()
    }
}

#[cfg(test)]
mod tests {
    use ardfds_estimators::Scratch;

    use super::*;

    #[test]
    fn a_batch_gives_each_point_bit_for_bit() {
        let listed = vec![(vec![-0.0, 0.0, 0.1], 7), (vec![1e-320, -3.0, f64::MAX], 8)];
        let points = Points::from(listed.clone());
        let batch = points.batch();
        for (&query, (x, sample)) in batch.queries().iter().zip(listed) {
            let bits = |x: &[f64]| x.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
            let built = bits(batch.point(query, &mut Scratch::new()));
            assert_eq!((built, query.sample), (bits(&x), sample));
        }
    }
}
