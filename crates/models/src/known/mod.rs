//! Constraints that are known: cheap, exact, and never broken by a point that is asked for.

mod constraint;
mod nearest;
mod projected;
mod region;

pub use constraint::Constraint;
pub use projected::Projected;
pub use region::Region;
