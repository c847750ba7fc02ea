//! Numbers that come with names are put in the parameters' order.

use std::collections::HashMap;

use crate::error::{Error, Result, ensure, shown};

/// What a file calls its numbers.
pub(super) enum Labels {
    None,
    Names(Vec<String>),
    /// Names, or else a title's words or the numbers of the rows.
    Perhaps(Vec<String>),
}

/// The parameters' names: the table's, or else those of the first file that has any.
#[derive(Default)]
pub struct Order {
    names: Vec<String>,
    from_table: bool,
}

impl Order {
    /// The order of a parameter table.
    pub fn of_table(names: Vec<String>) -> Self {
        Self { names, from_table: true }
    }

    /// The names, if they are a table's.
    pub fn into_table_names(self) -> Option<Vec<String>> {
        self.from_table.then_some(self.names)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// Whether any of the `labels` is a parameter's name.
    pub(super) fn knows_any(&self, labels: &[String]) -> bool {
        let places = places(labels);
        self.names.iter().any(|name| places.contains_key(&**name))
    }

    pub(super) fn arrange<T: Copy>(&mut self, values: Vec<T>, labels: Labels) -> Result<Vec<T>> {
        let names = match labels {
            Labels::Names(names) if self.names.is_empty() => {
                self.names = names;
                return Ok(values);
            }
            Labels::Names(names) if self.from_table => names,
            Labels::Names(names) | Labels::Perhaps(names) if self.knows_any(&names) => names,
            _ => return Ok(values),
        };
        let (found, count) = (values.len(), names.len());
        ensure!(found == count, "it has {count} names for {found} numbers");
        if names == self.names {
            return Ok(values);
        }
        let (mut places, dim) = (places(&names), self.names.len());
        let value = |name: &String| {
            let place = places.remove(&**name);
            let absent =
                || format!("its entries have names, but none is for the parameter {}", shown(name));
            place.map(|place| values[place]).ok_or_else(|| Error::Whole(absent()))
        };
        let arranged = self.names.iter().map(value).collect::<Result<_>>()?;
        ensure!(found == dim, "it holds {found} numbers, but the dimension is {dim}");
        Ok(arranged)
    }
}

fn places(names: &[String]) -> HashMap<&str, usize> {
    names.iter().map(String::as_str).zip(0..).collect()
}
