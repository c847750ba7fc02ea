//! How a solver is stored whose rules may change between releases.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// A lasting core, and beside it a state that only the build that wrote it can read.
///
/// Each is CBOR within the outer format, which may be one that has no NaN. A build with another tag opens
/// the core and starts afresh from that, so a changed rule needs no migration.
#[derive(Serialize, Deserialize)]
pub struct Layers {
    core: ByteBuf,
    /// The tag of the build that wrote it.
    pub build: String,
    state: ByteBuf,
}

impl Layers {
    /// The layers that this `build` writes.
    pub fn new(core: &impl Serialize, build: &str, state: &impl Serialize) -> Result<Self, String> {
        Ok(Self { core: encode(core)?, build: build.into(), state: encode(state)? })
    }

    /// The core, unless it is of another type.
    pub fn core<T: DeserializeOwned>(&self) -> Option<T> {
        ciborium::from_reader(&self.core[..]).ok()
    }

    /// The state, if this `build` wrote it.
    pub fn state<T: DeserializeOwned>(self, build: &str) -> Option<T> {
        (self.build == build).then(|| ciborium::from_reader(&self.state[..]).ok())?
    }
}

fn encode(value: &impl Serialize) -> Result<ByteBuf, String> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).map_err(|error| error.to_string())?;
    Ok(ByteBuf::from(bytes))
}
