//! The methods exactly as published.

mod ardfds;
mod chosen;
mod probe;
mod rdfds;
mod rsgf;
mod watch;

pub use ardfds::Ardfds;
pub(crate) use chosen::Chosen;
pub use rdfds::Rdfds;
pub use rsgf::Rsgf;

/// Which point a method returns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Iterate {
    /// The point that the method's theorem is about: y_N for ARDFDS, the mean of the iterates for
    /// RDFDS, and an iterate drawn at random for RSGF.
    #[default]
    Output,
    /// The last iterate, which the paper's figures plot. For ARDFDS it is y_N too.
    Last,
}
