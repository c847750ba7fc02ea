//! `Auto` as it is stored. The format is `v2`, and no working struct is part of it.
//!
//! Each part lists its fields once more with `stored!`, which copies them to and from its namesake in
//! `v2`. A part that outgrows its namesake stops compiling, and then needs a new version.

mod number;
mod v1;
pub(super) mod v2;

use std::collections::VecDeque;

use ardfds_estimators::{Findings, Lattice, Poll, Reading, Values};
use ardfds_geometry::kernels::Vector;
use ardfds_geometry::{Fold, Metric};
use ardfds_prox::Mirror;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Auto, Calibration};
use crate::{Direction, Norm, Query, Seeds, Setup};
use number::Number;

impl Serialize for Auto {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut auto = serializer.serialize_struct("Auto", 1)?;
        auto.serialize_field("v2", &self.store())?;
        auto.end()
    }
}

impl<'de> Deserialize<'de> for Auto {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let auto = match v1::Auto::deserialize(deserializer)? {
            v1::Auto { v2: Some(stored), .. } => Self::restore(stored),
            old => old.migrate(),
        };
        auto.ok_or_else(|| {
            serde::de::Error::custom("the parts of auto's state do not fit together")
        })
    }
}

/// A value with a stored form.
pub(super) trait Store: Sized {
    type Stored;

    fn store(&self) -> Self::Stored;

    /// The value, unless what was stored is unsound.
    fn restore(stored: Self::Stored) -> Option<Self>;
}

/// Implements [`Store`] field by field, or variant by variant.
macro_rules! convert {
    (struct $name:ident { $($field:ident),* }) => {
        impl crate::auto::stored::Store for $name {
            type Stored = crate::auto::stored::v2::$name;

            fn store(&self) -> Self::Stored {
                Self::Stored { $($field: self.$field.store()),* }
            }

            fn restore(stored: Self::Stored) -> Option<Self> {
                Some(Self { $($field: crate::auto::stored::Store::restore(stored.$field)?),* })
            }
        }
    };
    (enum $name:ident: $($variant:ident $(($($part:ident),*))?),*) => {
        impl crate::auto::stored::Store for $name {
            type Stored = crate::auto::stored::v2::$name;

            fn store(&self) -> Self::Stored {
                match self {$(
                    Self::$variant $(($($part),*))? => Self::Stored::$variant $(($($part.store()),*))?
                ),*}
            }

            fn restore(stored: Self::Stored) -> Option<Self> {
                Some(match stored {$(
                    Self::Stored::$variant $(($($part),*))? =>
                        Self::$variant $(($(crate::auto::stored::Store::restore($part)?),*))?
                ),*})
            }
        }
    };
}
pub(super) use convert;

/// Implements [`Store`] from two expressions for each type.
macro_rules! forms {
    ($([$($generics:tt)*] $type:ty => $stored:ty, |$this:ident| $to:expr, |$form:pat_param| $from:expr;)*) => {$(
        impl<$($generics)*> Store for $type {
            type Stored = $stored;

            fn store(&self) -> $stored {
                let $this = self;
                $to
            }

            fn restore($form: $stored) -> Option<Self> {
                $from
            }
        }
    )*};
}

/// These are stored as they are, since their own forms are released.
macro_rules! as_they_are {
    ($($type:ty),*) => {
        forms! { $([] $type => $type, |this| this.to_owned(), |stored| Some(stored);)* }
    };
}

as_they_are!(bool, u8, u32, u64, usize, Norm, Query, Seeds, Direction, Mirror<Setup>, Calibration);

fn store_all<'a, T: Store + 'a>(items: impl IntoIterator<Item = &'a T>) -> Vec<T::Stored> {
    items.into_iter().map(T::store).collect()
}

fn numbers(stored: Vec<Number>) -> Vec<f64> {
    stored.into_iter().map(|number| number.0).collect()
}

forms! {
    [] f64 => Number, |x| Number(*x), |x| Some(x.0);
    [] Vector => Vec<Number>, |x| store_all(x.iter()), |x| Some(numbers(x)[..].into());
    [T: Store] Box<T> => T::Stored, |x| T::store(x), |x| T::restore(x).map(Box::new);
    [T: Store] Option<T> => Option<T::Stored>,
        |x| x.as_ref().map(T::store),
        |x| x.map_or(Some(None), |x| T::restore(x).map(Some));
    [T: Store] Vec<T> => Vec<T::Stored>, |x| store_all(x), |x| x.into_iter().map(T::restore).collect();
    [T: Store] VecDeque<T> => Vec<T::Stored>, |x| store_all(x), |x| Vec::restore(x).map(Self::from);
    [T: Store, const N: usize] [T; N] => [T::Stored; N],
        |x| x.each_ref().map(T::store),
        |x| Vec::restore(x.into())?.try_into().ok();
    [A: Store, B: Store] (A, B) => (A::Stored, B::Stored),
        |x| (x.0.store(), x.1.store()),
        |(a, b)| A::restore(a).zip(B::restore(b));
    [] Values => v2::Findings, |x| x.findings().store(), |x| Findings::restore(x).map(Self::from);
    [] Metric => v2::Metric,
        |x| v2::Metric { dim: x.dim(), entries: store_all(x.entries()) },
        |x| Self::from_entries(x.dim, &numbers(x.entries));
    [] Fold => [Vec<Number>; 3],
        |x| x.parts().map(store_all),
        |x| {
            let [lower, upper, margins] = x.map(numbers);
            let fits = lower.len() == upper.len() && lower.len() == margins.len();
            fits.then(|| Self::new(&lower, &upper, &margins))
        };
    [] Reading => v2::Reading,
        |x| v2::Reading(x.query.direction, x.query.offset.store(), x.query.sample, x.seen.store(), x.failures),
        |v2::Reading(direction, offset, sample, seen, failures)| {
            let query = Query::new(direction, offset.0, sample);
            Some(Self { query, seen: seen.map(|value| value.0), failures })
        };
    [] Poll => v2::Poll,
        |x| {
            let (readings, waiting, confirming) = x.parts();
            v2::Poll { readings: store_all(readings), waiting: store_all(waiting), confirming }
        },
        |x| Self::from_parts(Vec::restore(x.readings)?, x.waiting, x.confirming);
}

convert!(struct Lattice { recent, step });
convert!(struct Findings {
    first, usual, unit, grain, changed, random, outliers, discrete, shared, failed_again, recovered
});
