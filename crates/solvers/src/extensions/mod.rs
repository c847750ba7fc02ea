//! The two extensions that the paper announces. Both leave its iteration as it is.

mod directional;
mod staged;

pub use directional::IntoSlope;
pub(crate) use staged::Staged;
