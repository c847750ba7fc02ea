//! From a study's file to a study that has been checked.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::document::{self, Item};
use crate::fit::Fit;
use crate::inputs::{self, Inputs};
use crate::output::Output;
use crate::template::Templates;
use crate::{Goal, Study, parameters};

const KEYS: [&str; 9] = [
    "command",
    "copy",
    "templates",
    "minimize",
    "maximize",
    "constraints",
    "parameters",
    "outputs",
    "fit",
];
/// No study is this long, in bytes.
const LONGEST: u64 = 64 << 20;

impl Study {
    /// Reads the study at `path` and the files that it names, and checks all that needs no evaluation.
    pub fn load(path: &Path) -> Result<Self> {
        load(path).with_context(|| path.display().to_string())
    }
}

fn load(path: &Path) -> Result<Study> {
    let (mut inputs, mut text) = (Inputs::of_study(path)?, String::new());
    ardfds_tables::text::open(path, |_| Ok(()))?.take(LONGEST).read_to_string(&mut text)?;
    let document = document::parse(&text)?;
    let whole = Item::whole(&document, &text);
    let [command, copy, files, minimize, maximize, constraints, table, outputs, fit] =
        whole.fields(KEYS)?;
    let (table, command) = (whole.needs(table, "parameters")?, whole.needs(command, "command")?);
    [Some(table), outputs].into_iter().flatten().try_for_each(refuse_strays)?;

    let mut parameters = parameters::read(table, &mut inputs)?;
    let mut notes = std::mem::take(&mut parameters.notes);
    let mut templates = Templates::new(&parameters)?;
    for file in entries(files)? {
        let mut add = || {
            let source = inputs.add_template(&inputs::inside(file.key)?, file.text()?)?;
            templates.add_file(file.text()?, &source)
        };
        add().map_err(|cause| file.fault(format_args!("{cause:#}")))?;
    }
    for entry in items(copy) {
        inputs.add_copy(entry.text()?).map_err(|cause| entry.fault(format_args!("{cause:#}")))?;
    }
    let words = words(command)?;
    inputs.add_program(&words[0]).map_err(|cause| command.fault(cause))?;
    templates.add_command(words).map_err(|cause| command.fault(format_args!("{cause:#}")))?;
    templates.refuse_unused(&parameters)?;

    let outputs = entries(outputs)?.into_iter().map(Output::new).collect::<Result<Vec<_>>>()?;
    let fits = items(fit).into_iter().map(|fit| Fit::new(fit, &mut inputs, &mut notes));
    let fits = fits.collect::<Result<Vec<_>>>()?;
    let goal = match (minimize, maximize, fits.is_empty()) {
        (Some(value), None, true) => Goal::Minimize(value.text()?.into()),
        (None, Some(value), true) => Goal::Maximize(value.text()?.into()),
        (None, None, false) => Goal::Fit(sigma(&fits)?),
        _ => bail!("the study needs exactly one of `minimize`, `maximize` and `[fit]`"),
    };
    ensure!(!(outputs.is_empty() && fits.is_empty()), "the study needs `[outputs]`");
    let constraints = items(constraints).into_iter().map(|each| Ok(each.text()?.into()));
    let constraints = constraints.collect::<Result<_>>()?;
    Ok(Study { parameters, goal, constraints, notes, inputs, templates, outputs, fits })
}

fn entries(table: Option<Item<'_>>) -> Result<Vec<Item<'_>>> {
    table.map_or(Ok(Vec::new()), Item::entries)
}

fn items(list: Option<Item<'_>>) -> Vec<Item<'_>> {
    list.map_or(Vec::new(), Item::each)
}

/// In TOML a key belongs to the heading above it, so one that was added at the file's end goes astray.
fn refuse_strays(table: Item<'_>) -> Result<()> {
    let is_stray = |entry: &Item<'_>| {
        KEYS.contains(&entry.key) && (entry.value.is_str() || entry.value.is_array())
    };
    table.entries().unwrap_or_default().into_iter().find(is_stray).map_or(Ok(()), |stray| {
        let (key, table) = (stray.key, table.key);
        Err(stray
            .fault(format_args!("`{key}` is under [{table}]: move it above the first heading")))
    })
}

fn words(command: Item<'_>) -> Result<Vec<String>> {
    let refuse = || {
        command.refuse(r#"a list of words such as ["./solve", "in.txt"], since no shell splits it"#)
    };
    let word = |word: Item<'_>| word.value.as_str().map(String::from).or_else(|| word.digits());
    let words: Option<Vec<_>> = command.each().into_iter().map(word).collect();
    let is_whole = |first: &String| command.value.is_array() || !first.contains(' ');
    words.filter(|words| words.first().is_some_and(is_whole)).ok_or_else(refuse)
}

fn sigma(fits: &[Fit]) -> Result<Option<Vec<f64>>> {
    let known: Vec<_> = fits.iter().filter_map(Fit::sigma).collect();
    ensure!(known.is_empty() || known.len() == fits.len(), "give `sigma` in every fit, or in none");
    Ok((!known.is_empty()).then(|| known.concat()))
}
