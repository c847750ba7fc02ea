//! `Auto` as it is stored: a lasting core, and beside it the state that only its own build can read.
//!
//! Each is CBOR within the outer format, which may be one that has no NaN. A build with another tag
//! opens the core, and starts its engines afresh at the point. So a changed rule needs no migration.

mod lasting;
#[cfg(test)]
mod tests;
mod v1;
mod v2;

use serde::de::{DeserializeOwned, Error as _};
use serde::ser::{Error as _, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_bytes::ByteBuf;

use super::{Auto, Search};
use lasting::Core;

/// The release, and a checksum of the state's field names that a test keeps true.
const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "/a8540319");

/// Format version 3.
#[derive(Serialize, Deserialize)]
pub(super) struct Layers {
    core: ByteBuf,
    build: String,
    state: ByteBuf,
}

fn encode(value: &impl Serialize) -> Result<ByteBuf, String> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).map_err(|error| error.to_string())?;
    Ok(ByteBuf::from(bytes))
}

fn decode<T: DeserializeOwned>(bytes: ByteBuf) -> Option<T> {
    ciborium::from_reader(&bytes[..]).ok()
}

impl Layers {
    fn of(auto: &Auto) -> Result<Self, String> {
        let (core, state) = (encode(&Core::of(auto))?, encode(&(&auto.search, &auto.inherited))?);
        Ok(Self { core, build: BUILD.into(), state })
    }

    fn open(self) -> Option<Auto> {
        let core: Core = decode(self.core)?;
        match (self.build == BUILD).then(|| decode::<(Search, _)>(self.state)).flatten() {
            Some((mut search, inherited)) => {
                search.context.frame = core.frame()?;
                Some(Auto {
                    search,
                    inherited,
                    restarts: core.restarts,
                    horizon: Default::default(),
                })
            }
            None => core.reopen(),
        }
    }
}

impl Serialize for Auto {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut auto = serializer.serialize_struct("Auto", 1)?;
        auto.serialize_field("v3", &Layers::of(self).map_err(S::Error::custom)?)?;
        auto.end()
    }
}

impl<'de> Deserialize<'de> for Auto {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let auto = match v1::Auto::deserialize(deserializer)? {
            v1::Auto { v3: Some(layers), .. } => layers.open(),
            v1::Auto { v2: Some(old), .. } => old.migrate().and_then(Core::reopen),
            old => old.migrate().and_then(Core::reopen),
        };
        auto.ok_or_else(|| D::Error::custom("the parts of auto's state do not fit together"))
    }
}
