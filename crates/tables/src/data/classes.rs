//! The two classes of a table, named by numbers or by text.

use crate::error::listed;
use crate::number::finite;

/// Pairs whose positive class comes first in the alphabet, as (positive, negative).
const REVERSED: [(&str, &str); 4] =
    [("+", "-"), ("ja", "nein"), ("case", "control"), ("high", "low")];

#[derive(Default)]
pub(super) struct Classes {
    names: Vec<String>,
    /// Each row's index into `names`.
    rows: Vec<u8>,
}

impl Classes {
    /// The class a cell names. `1` and `1.0` are the same, and so are `Yes` and `yes`.
    pub fn find(&self, cell: &str) -> Option<usize> {
        self.names.iter().position(|name| name == cell).or_else(|| {
            let value = finite(cell);
            let same = |name: &String| value.is_some() && finite(name) == value;
            self.names.iter().position(|name| same(name) || name.eq_ignore_ascii_case(cell))
        })
    }

    /// Adds a row's label, or says that it is a third class.
    pub fn push(&mut self, cell: &str) -> Result<(), String> {
        let class = self.find(cell).unwrap_or(self.names.len());
        if class == self.names.len() {
            self.names.push(cell.to_owned());
        }
        self.rows.push(class as u8);
        if class < 2 { Ok(()) } else { Err(self.seen()) }
    }

    /// Each row's ±1, or why there are not two classes.
    pub fn signs(&self) -> Result<impl Iterator<Item = f64>, String> {
        let [first, second] = &self.names[..] else { return Err(self.seen()) };
        let second_is_positive = match (finite(first), finite(second)) {
            (Some(first), Some(second)) => second > first,
            (None, None) => outranks(&second.to_lowercase(), &first.to_lowercase()),
            _ => return Err(format!("{}, a number and a text", self.seen())),
        };
        let positive = u8::from(second_is_positive);
        Ok(self.rows.iter().map(move |&class| if class == positive { 1.0 } else { -1.0 }))
    }

    fn seen(&self) -> String {
        format!("the labels seen are [{}]", listed(&self.names))
    }
}

fn outranks(one: &str, other: &str) -> bool {
    let above = |positive: &str, negative: &str| {
        let prefix = negative.strip_suffix(positive).map(|p| p.trim_end_matches([' ', '-', '_']));
        matches!(prefix, Some("no" | "non" | "not")) || REVERSED.contains(&(positive, negative))
    };
    above(one, other) || (!above(other, one) && one > other)
}
