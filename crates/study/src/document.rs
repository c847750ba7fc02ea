//! The values in a TOML file, each of which knows its key and its line.

use std::fmt::Display;

use anyhow::{Error, Result, anyhow};
use toml::de::{DeTable, DeValue};

#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub key: &'a str,
    pub value: &'a DeValue<'a>,
    /// The text before it. The whole file has none.
    before: Option<&'a str>,
    text: &'a str,
}

pub fn parse(text: &str) -> Result<DeValue<'_>> {
    let table =
        DeTable::parse(text).map_err(|error| anyhow!("{}", error.to_string().trim_end()))?;
    Ok(DeValue::Table(table.into_inner()))
}

impl<'a> Item<'a> {
    pub fn whole(value: &'a DeValue<'a>, text: &'a str) -> Self {
        Self { key: "the study", value, before: None, text }
    }

    pub fn fault(self, cause: impl Display) -> Error {
        match self.before {
            Some(before) => anyhow!("line {}: {cause}", before.matches('\n').count() + 1),
            None => anyhow!("{cause}"),
        }
    }

    pub fn refuse(self, allowed: &str) -> Error {
        self.fault(format_args!("`{}` must be {allowed}", self.key))
    }

    /// A table's entries, in the file's order.
    pub fn entries(self) -> Result<Vec<Self>> {
        let table = self.value.as_table().ok_or_else(|| self.refuse("a table"))?;
        let entries = table.iter().map(|(key, value)| {
            let before = self.text.get(..key.span().start);
            Self { key: key.get_ref(), value: value.get_ref(), before, ..self }
        });
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_key(|entry| entry.before.map(str::len));
        Ok(entries)
    }

    /// A table's entry for each of the `keys`. It may have no other.
    pub fn fields<const N: usize>(self, keys: [&str; N]) -> Result<[Option<Self>; N]> {
        let mut fields = [None; N];
        for entry in self.entries()? {
            let Some(at) = keys.iter().position(|&key| key == entry.key) else {
                let (key, hint) = (entry.key, crate::nearest(entry.key, keys.into_iter()));
                let within = self.before.map_or(String::new(), |_| format!(" in `{}`", self.key));
                return Err(entry.fault(format_args!("unknown key `{key}`{within}: {hint}")));
            };
            fields[at] = Some(entry);
        }
        Ok(fields)
    }

    /// The `field` of this table that has this `key`, and must be there.
    pub fn needs(self, field: Option<Self>, key: &str) -> Result<Self> {
        let own = self.before.map_or(self.key.into(), |_| format!("`{}`", self.key));
        field.ok_or_else(|| self.fault(format_args!("{own} needs `{key}`")))
    }

    /// An array's items, or else this one alone.
    pub fn each(self) -> Vec<Self> {
        let Some(array) = self.value.as_array() else { return vec![self] };
        let items = array.iter().map(|item| (item.get_ref(), self.text.get(..item.span().start)));
        items.map(|(value, before)| Self { value, before, ..self }).collect()
    }

    pub fn text(self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.refuse("a text in quotes"))
    }

    /// A number's digits, which a double may not hold exactly.
    pub fn digits(self) -> Option<String> {
        match self.value {
            DeValue::Integer(whole) => {
                i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|x| x.to_string())
            }
            DeValue::Float(real) => Some(real.as_str().into()),
            _ => None,
        }
    }
}
