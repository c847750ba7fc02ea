//! Arithmetic on the names of parameters and outputs, and comparisons of it. A text is only ever
//! parsed, and has the same bits on every machine.
//!
//! ```
//! use ardfds_expressions::{Names, Relation};
//!
//! let outputs = ["stress".to_string()];
//! let names = Names::new(None, 2, &outputs);
//! let limit = &Relation::parse("stress <= 250 - x2 / 2", &names)?[0];
//! assert!(limit.is_measured());
//! assert_eq!(limit.excess(&[0.0, 1.0], &[250.0]), 0.5);
//! # Ok::<(), ardfds_expressions::Error>(())
//! ```
//!
//! The crate serves the `ardfds` command, and may change with any release.

mod expression;
mod grammar;
mod linear;
mod names;
mod relation;

pub use expression::Expression;
pub use linear::Linear;
pub use names::Names;
pub use relation::{Relation, Sign};

/// Why a text cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The text makes no sense from here on.
    #[error("expected {expected} at {}", place(rest))]
    Syntax {
        /// What could have come.
        expected: &'static str,
        /// What came instead.
        rest: String,
    },
    /// A name, and the known ones.
    #[error("`{0}` is not a known name: there are {1}")]
    Name(String, String),
    /// A function's name, and the known ones.
    #[error("`{0}` is not a known function: there are {1}")]
    Function(String, String),
    /// The text is at fault as a whole.
    #[error("{0}")]
    Whole(&'static str),
}

fn place(rest: &str) -> String {
    match rest.trim() {
        "" => "the end".into(),
        rest => format!("`{}`", rest.chars().take(30).collect::<String>()),
    }
}
