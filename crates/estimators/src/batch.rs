use ardfds_geometry::kernels::{self, Vector};
use ardfds_geometry::{Direction, DirectionLaw};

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
    law: &'a dyn DirectionLaw,
    queries: &'a [Query],
    lent: Option<(Place, &'a [f64])>,
    scale: Option<&'a [f64]>,
}

/// Room for the points that a [`Batch`] builds. Keep it between rounds: it allocates only once.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    direction: Option<Direction>,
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
        Self { base, law, queries, lent: None, scale: None }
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

    /// The point that the queries lie around, before any scale.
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
        let [room, _] = &mut scratch.points;
        self.at_hand(query).unwrap_or_else(|| self.build(query, &mut scratch.direction, room))
    }

    /// The default [`Oracle::batch`]: neighbours that share a sample go to [`Oracle::pair`].
    #[inline]
    pub(crate) fn evaluate<O: Oracle + ?Sized>(
        self,
        oracle: &mut O,
        scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), O::Error> {
        let Scratch { direction, points: [first, second] } = scratch;
        let mut wanted = self.queries.iter().zip(values).peekable();
        while let Some((&query, value)) = wanted.next() {
            let at_hand = self.at_hand(query);
            let may_pair = at_hand.is_some() || self.base.len() < LARGE;
            let (point, room) = match at_hand {
                Some(point) => (point, &mut *first),
                None => (self.build(query, direction, first), &mut *second),
            };
            match wanted.next_if(|(next, _)| may_pair && next.sample == query.sample) {
                Some((&partner, other)) => {
                    let partner = self
                        .at_hand(partner)
                        .unwrap_or_else(|| self.build(partner, direction, room));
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
        self.known(query).filter(|_| self.scale.is_none())
    }

    fn build<'s>(
        &self,
        query: Query,
        direction: &mut Option<Direction>,
        room: &'s mut Vector,
    ) -> &'s [f64] {
        let point = room.sized(self.base.len());
        if let Some(known) = self.known(query) {
            point.iter_mut().zip(known).for_each(|(x, known)| *x = *known);
        } else {
            direction.take_if(|direction| direction.dim() != point.len());
            let direction = direction.get_or_insert_with(|| Direction::new(point.len()));
            self.law.sample(query.direction, direction);
            kernels::offset(point, self.base, query.offset, direction);
        }
        point.iter_mut().zip(self.scale.unwrap_or_default()).for_each(|(x, scale)| *x *= scale);
        point
    }
}

impl std::fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut batch = f.debug_struct("Batch");
        batch.field("base", &self.base).field("queries", &self.queries).finish_non_exhaustive()
    }
}
