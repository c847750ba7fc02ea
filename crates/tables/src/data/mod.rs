//! Two-class data, in LIBSVM's format or as a table.

mod classes;
mod delimited;
mod layout;
mod libsvm;
mod words;

pub use delimited::read_table;
pub use libsvm::{is_libsvm, read_libsvm};

/// Sparse rows of finite features, each with its label.
#[derive(Debug)]
pub struct Examples {
    /// The number of features.
    pub width: usize,
    /// Where each row starts among the entries, and where the last ends.
    pub starts: Vec<usize>,
    /// Each entry's column. They increase along a row.
    pub columns: Vec<u32>,
    /// Each entry's value, which is not zero.
    pub values: Vec<f64>,
    /// At most two different numbers, of which the larger is the positive class.
    pub labels: Vec<f64>,
}

impl Examples {
    fn new(width: usize) -> Self {
        Self { width, starts: vec![0], columns: Vec::new(), values: Vec::new(), labels: Vec::new() }
    }

    #[inline]
    fn push(&mut self, column: u32, value: f64) {
        if value != 0.0 {
            self.columns.push(column);
            self.values.push(value);
        }
    }

    fn end_row(&mut self) {
        self.starts.push(self.columns.len());
    }
}
