//! A study's parameters: a table's file, or entries that are read as such a table's rows.

use anyhow::{Context, Result};
use ardfds_tables::Error;
use ardfds_tables::parameters::{self, Parameters};

use crate::document::Item;
use crate::inputs::Inputs;

const KEYS: [&str; 6] = ["start", "lower", "upper", "scale", "kind", "fixed"];

pub fn read(given: Item<'_>, inputs: &mut Inputs) -> Result<Parameters> {
    if let Some(file) = given.value.as_str() {
        let mut read = || anyhow::Ok(parameters::read(inputs.open_table(file)?)?);
        let mut table = read().with_context(|| file.to_owned())?;
        table.notes.iter_mut().for_each(|note| *note = format!("{file}: {note}"));
        return Ok(table);
    }
    let entries = given.entries().ok().filter(|entries| !entries.is_empty());
    let entries = entries.ok_or_else(|| given.refuse("a table of parameters, or a file's name"))?;
    let rows = entries.iter().map(|&entry| row(entry)).collect::<Result<Vec<_>>>()?;
    let text = format!("sep=,\nname,{}\n{}\n", KEYS.join(","), rows.join("\n"));
    let mut table = parameters::read(text.as_bytes()).map_err(|error| match error {
        Error::Line(line, cause) => {
            entries.get(line.wrapping_sub(3)).unwrap_or(&given).fault(cause)
        }
        error => given.fault(error),
    })?;
    // They are about empty cells, and a key that is left out is no slip.
    table.notes.clear();
    Ok(table)
}

fn row(parameter: Item<'_>) -> Result<String> {
    let quoted =
        |text: &str| format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " "));
    let name = quoted(parameter.key);
    if let Some(start) = parameter.digits() {
        return Ok(format!("{name},{start}"));
    }
    let cell = |field: Item<'_>| match field.key {
        "kind" => field.text().map(quoted),
        "fixed" => {
            Ok(field.value.as_bool().ok_or_else(|| field.refuse("true or false"))?.to_string())
        }
        _ => field.digits().ok_or_else(|| field.refuse("a number")),
    };
    let cells = parameter.fields(KEYS)?.map(|field| field.map_or(Ok(String::new()), cell));
    Ok(format!("{name},{}", cells.into_iter().collect::<Result<Vec<_>>>()?.join(",")))
}
