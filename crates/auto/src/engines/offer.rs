//! What passes between an engine and free workers, in place of rounds.

use ardfds_estimators::Query;

/// Working points to evaluate, each with a query that holds its sample.
pub struct Offer {
    pub points: Vec<(Query, Vec<f64>)>,
    /// So many of the first come back together, under the `tag`. The others come alone, and without it.
    pub together: usize,
    pub tag: Option<u64>,
}

/// The values of an offer's points that belong together.
#[derive(Clone, Copy)]
pub struct Late<'a> {
    pub tag: Option<u64>,
    pub queries: &'a [Query],
    pub read: &'a [f64],
    /// The point whose value came last.
    pub point: &'a [f64],
}
