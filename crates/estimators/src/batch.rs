use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::{self, Vector};
use ardfds_geometry::{Direction, DirectionLaw, Directions, Fold, Metric};

use crate::Oracle;

/// From this dimension on, two points are not built at once for a pair: the memory matters more.
const LARGE: usize = 1 << 18;

/// One wanted value: at base + offset·e, where a seed names the direction e.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Query {
    /// The seed of the direction e.
    pub direction: u64,
    /// How far along e the point lies. Zero is the base point itself.
    pub offset: f64,
    /// The seed to pass to the oracle.
    pub sample: u64,
}

impl Query {
    /// The query for the value at base + `offset`·e(`direction`) under `sample`.
    pub fn new(direction: u64, offset: f64, sample: u64) -> Self {
        Self { direction, offset, sample }
    }

    fn place(self) -> Place {
        (self.direction, self.offset)
    }
}

/// A direction's seed and an offset along it.
type Place = (u64, f64);

/// The values that one round wants.
///
/// It holds one base point and some seeds, not the points themselves. So memory is O(n) however
/// many values it asks for, and a remote worker needs only the base and its own queries.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    base: &'a [f64],
    along: Along<'a>,
    queries: &'a [Query],
    lent: Option<(Place, &'a [f64])>,
    scale: Option<&'a [f64]>,
    fold: Option<&'a Fold>,
}

/// What a query's `direction` names.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum Along<'a> {
    /// A draw from this law.
    Law(&'a dyn DirectionLaw),
    /// Signs in the coordinates v of the point origin + Av. The base is a v too.
    Mapped { origin: &'a [f64], metric: &'a Metric },
    /// A column of this metric.
    Columns(&'a Metric),
    /// Nothing: every query lies along this vector.
    Line(&'a [f64]),
    /// A row of this matrix.
    Rows(&'a Matrix),
}

/// Room for the points that a [`Batch`] builds. Keep it between rounds: it allocates only once.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    direction: Option<Direction>,
    /// A point before its metric is applied.
    unmapped: Vector,
    points: [Vector; 2],
}

impl Scratch {
    /// Empty room, which grows on first use.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<'a> Batch<'a> {
    /// The batch of `queries` around `base`, with directions drawn from `law`.
    #[inline]
    pub fn new(base: &'a [f64], law: &'a dyn DirectionLaw, queries: &'a [Query]) -> Self {
        Self::along(base, Along::Law(law), queries)
    }

    /// The batch of `queries` around `base`, in directions of any kind.
    #[doc(hidden)]
    #[inline]
    pub fn along(base: &'a [f64], along: Along<'a>, queries: &'a [Query]) -> Self {
        Self { base, along, queries, lent: None, scale: None, fold: None }
    }

    /// Folds every point into a box, after any scale.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn with_fold(self, fold: Option<&'a Fold>) -> Self {
        Self { fold, ..self }
    }

    /// What a remote worker needs beside the base and the scale.
    #[doc(hidden)]
    pub fn recipe(&self) -> (Along<'a>, Option<&'a Fold>) {
        (self.along, self.fold)
    }

    /// Lends the point base + `offset`·e(`direction`), which a solver has built in passing, so that
    /// it is not built again.
    #[inline]
    #[must_use]
    pub fn with_point(self, direction: u64, offset: f64, point: &'a [f64]) -> Self {
        Self { lent: Some(((direction, offset), point)), ..self }
    }

    /// Multiplies every point by `scale`, coordinate by coordinate.
    #[inline]
    #[must_use]
    pub fn with_scale(self, scale: Option<&'a [f64]>) -> Self {
        Self { scale, ..self }
    }

    /// The same round, cut down to some of its queries.
    #[inline]
    #[must_use]
    pub fn with_queries(self, queries: &'a [Query]) -> Self {
        Self { queries, ..self }
    }

    /// The point that the queries lie around, in the solver's own coordinates. Only
    /// [`point`](Self::point) gives the objective's.
    pub fn base(&self) -> &'a [f64] {
        self.base
    }

    /// The scale that multiplies every point, if there is one.
    pub fn scale(&self) -> Option<&'a [f64]> {
        self.scale
    }

    /// What is wanted, in the order in which values must be told.
    #[inline]
    pub fn queries(&self) -> &'a [Query] {
        self.queries
    }

    /// The point at which `query` wants a value.
    pub fn point<'s>(&'s self, query: Query, scratch: &'s mut Scratch) -> &'s [f64] {
        let Scratch { direction, unmapped, points: [room, _] } = scratch;
        self.at_hand(query).unwrap_or_else(|| self.build(query, (direction, unmapped), room))
    }

    /// The same point in a new vector, which leaves no copy in `scratch`.
    #[doc(hidden)]
    pub fn owned_point(&self, query: Query, scratch: &mut Scratch) -> Vec<f64> {
        self.at_hand(query).map(<[_]>::to_vec).unwrap_or_else(|| {
            let mut point = vec![0.0; self.fold.map_or(self.base.len(), Fold::dim)];
            self.fill(query, (&mut scratch.direction, &mut scratch.unmapped), &mut point);
            point
        })
    }

    /// The default [`Oracle::batch`]: neighbours that share a sample go to [`Oracle::pair`].
    #[inline]
    pub(crate) fn evaluate<O: Oracle + ?Sized>(
        self,
        oracle: &mut O,
        scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), O::Error> {
        let Scratch { direction, unmapped, points: [first, second] } = scratch;
        let mut wanted = self.queries.iter().zip(values).peekable();
        while let Some((&query, value)) = wanted.next() {
            let at_hand = self.at_hand(query);
            let may_pair = at_hand.is_some() || self.base.len() < LARGE;
            let (point, room) = match at_hand {
                Some(point) => (point, &mut *first),
                None => (self.build(query, (direction, unmapped), first), &mut *second),
            };
            match wanted.next_if(|(next, _)| may_pair && next.sample == query.sample) {
                Some((&partner, other)) => {
                    let partner = self
                        .at_hand(partner)
                        .unwrap_or_else(|| self.build(partner, (direction, unmapped), room));
                    [*value, *other] = oracle.pair([point, partner], query.sample)?;
                }
                None => *value = oracle.value(point, query.sample)?,
            }
        }
        Ok(())
    }

    /// The query's point before any scale, if it is the base or was lent.
    #[inline]
    fn known(&self, query: Query) -> Option<&'a [f64]> {
        let lent = self.lent.filter(|(place, _)| *place == query.place()).map(|(_, point)| point);
        if query.offset == 0.0 { Some(self.base) } else { lent }
    }

    #[inline]
    fn at_hand(&self, query: Query) -> Option<&'a [f64]> {
        let mapped = matches!(self.along, Along::Mapped { .. });
        self.known(query).filter(|_| self.scale.is_none() && self.fold.is_none() && !mapped)
    }

    fn build<'s>(
        &self,
        query: Query,
        spare: (&mut Option<Direction>, &mut Vector),
        room: &'s mut Vector,
    ) -> &'s [f64] {
        self.fill(query, spare, room.sized(self.fold.map_or(self.base.len(), Fold::dim)))
    }

    fn fill<'s>(
        &self,
        query: Query,
        (direction, unmapped): (&mut Option<Direction>, &mut Vector),
        whole: &'s mut [f64],
    ) -> &'s [f64] {
        let dim = self.base.len();
        let point = &mut whole[..dim];
        match self.along {
            Along::Law(law) => self.offset(query, law, direction, point),
            Along::Mapped { origin, metric } => {
                self.offset(query, &Directions::Signs, direction, unmapped.sized(dim));
                point.copy_from_slice(origin);
                metric.add_image(unmapped, point);
            }
            Along::Columns(metric) => {
                point.copy_from_slice(self.base);
                metric.add_column((query.direction % dim as u64) as usize, query.offset, point);
            }
            Along::Line(way) => {
                point.copy_from_slice(self.base);
                kernels::axpy(point, query.offset, way);
            }
            Along::Rows(rows) => {
                point.copy_from_slice(self.base);
                kernels::axpy(point, query.offset, &rows[query.direction as usize % rows.rows()]);
            }
        }
        point.iter_mut().zip(self.scale.unwrap_or_default()).for_each(|(x, scale)| *x *= scale);
        if let Some(fold) = self.fold {
            fold.apply(whole);
        }
        whole
    }

    /// Writes base + offset·e, for the query's draw e from `law`.
    #[inline]
    fn offset(
        &self,
        query: Query,
        law: &dyn DirectionLaw,
        direction: &mut Option<Direction>,
        point: &mut [f64],
    ) {
        if let Some(known) = self.known(query) {
            let both = point.len().min(known.len());
            point[..both].copy_from_slice(&known[..both]);
        } else {
            direction.take_if(|direction| direction.dim() != point.len());
            let direction = direction.get_or_insert_with(|| Direction::new(point.len()));
            law.sample(query.direction, direction);
            kernels::offset(point, self.base, query.offset, direction);
        }
    }
}

impl std::fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut batch = f.debug_struct("Batch");
        batch.field("base", &self.base).field("queries", &self.queries).finish_non_exhaustive()
    }
}
