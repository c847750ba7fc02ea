//! `Auto` as it is stored: a lasting core, and beside it the state that only its own build can read.

/// A `base` calibration with these fields set, which no literal can do outside its crate.
macro_rules! calibration {
    ($base:expr; $($field:ident: $value:expr,)*) => {{
        let mut calibration = $base;
        $(calibration.$field = $value;)*
        calibration
    }};
}

mod lasting;
#[cfg(test)]
mod tests;
mod v1;
mod v2;

use ardfds_driver::support;
use serde::de::Error as _;
use serde::ser::{Error as _, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Auto;
use crate::inherited::Inherited;
use crate::restarts::Restarts;
use crate::search::Search;
use lasting::{Core, Report};

/// The release, and a digest of the state's shape and of seeded runs, which a test keeps true.
const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "/1b0c4a69");

/// Format versions 3 and 4.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Layers(support::Layers);

/// What the same build needs of an inherited run, beside the core.
#[derive(Serialize, Deserialize)]
struct Heritage {
    report: Report,
    stands: bool,
    owns_the_round: bool,
}

impl Layers {
    fn of(run: &Inherited) -> Result<Self, String> {
        let heritage = run.past.as_ref().map(|past| Heritage {
            report: Report::of(past.level, past.status, past.report.clone()),
            stands: past.stands,
            owns_the_round: past.round.is_some(),
        });
        support::Layers::new(&Core::of(run), BUILD, &(&run.inner.search, heritage)).map(Self)
    }

    fn open(self) -> Option<Inherited> {
        let core: Core = self.0.core()?;
        let state: Option<(Search, Option<Heritage>)> = self.0.state(BUILD);
        let Some((mut search, heritage)) = state else { return core.reopen() };
        search.context.frame = core.frame()?;
        let past = heritage.map(|Heritage { report, stands, owns_the_round }| {
            let round = core.round.filter(|_| owns_the_round);
            report.reopen(stands, round.and_then(|round| round.reopen(core.point.len())))
        });
        let history = core.restarts.map(lasting::Restarts::reopen);
        Some(Inherited { inner: Restarts { search, history }, past })
    }
}

impl Serialize for Auto {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut auto = serializer.serialize_struct("Auto", 1)?;
        auto.serialize_field("v3", &Layers::of(&self.run).map_err(S::Error::custom)?)?;
        auto.end()
    }
}

impl<'de> Deserialize<'de> for Auto {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let run = match v1::Auto::deserialize(deserializer)? {
            v1::Auto { v3: Some(layers), .. } => layers.open(),
            v1::Auto { v2: Some(old), .. } => old.migrate().and_then(Core::reopen),
            old => old.migrate().and_then(Core::reopen),
        };
        run.map(Self::of)
            .ok_or_else(|| D::Error::custom("the parts of auto's state do not fit together"))
    }
}
