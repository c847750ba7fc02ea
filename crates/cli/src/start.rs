//! From the arguments and the files that they name to a start and its settings.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use ardfds_problems::{MAX_DIM, Problem};
use ardfds_solvers::{Error, Settings};
use ardfds_tables::number::{self, LAST_EXACT};
use ardfds_tables::parameters::Parameters;
use ardfds_tables::vector::{Entries, Order};

use crate::args::{ProblemArgs, ProgramArgs, RunArgs};
use crate::input;
use crate::memory::Need;

/// The start. Its scale, bounds, kinds and names go to `settings`, and what was noticed to `notes`.
pub fn read(
    args: &RunArgs,
    known: Option<&dyn Problem>,
    study: Option<Parameters>,
    need: Need,
    settings: &mut Settings,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let (mut dim, path) = match &args.problem {
        ProblemArgs::Program(program) => {
            settings.sigma =
                program.sigma.as_deref().map(|given| input::sigma(given, notes)).transpose()?;
            (program.dim, program.parameters.as_deref())
        }
        ProblemArgs::Study(study) => (None, Some(&*study.file)),
        _ => (known.and_then(|known| known.dim()), None),
    };
    let mut table =
        study.map(Ok).or_else(|| path.map(|path| input::parameters(path, notes))).transpose()?;
    let mut order = Order::default();
    if let Some((path, table)) = path.zip(table.as_mut()) {
        agree(&mut dim, path, table.start.len(), "parameters")?;
        (settings.lower, settings.upper) = (table.lower.take(), table.upper.take());
        (settings.scale, settings.kinds) = (table.scale.take(), table.kinds.take());
        order = Order::of_table(std::mem::take(&mut table.names));
    }
    let mut given = None;
    if let Some(path) = args.x0.as_deref().filter(|&path| path != Path::new("zeros")) {
        let x0 = given.insert(input::vector(path, Entries::Start, &mut order, notes)?);
        agree(&mut dim, path, x0.len(), "numbers")?;
    }
    let dim = read_lists(args, dim, need, settings, &mut order, notes)?;
    settings.names = order.into_table_names();

    let x0 = match (given, &table, known) {
        (Some(x0), ..) => x0,
        _ if args.x0.is_some() => vec![0.0; dim],
        (_, Some(table), _) => listed(table, settings),
        (_, _, Some(known)) => known.start(),
        _ if has_dim(args) && admits_zero(settings) => vec![0.0; dim],
        _ => middle(settings, dim)?,
    };
    hold(table.as_ref().map_or(&[], |table| &table.fixed), &x0, settings);
    notes.extend(long_integer_note(&x0, settings));
    Ok(x0)
}

/// Takes the dimension that a file shows, unless there is another already.
fn agree(dim: &mut Option<usize>, path: &Path, found: usize, what: &str) -> Result<()> {
    let (path, dim) = (path.display(), *dim.get_or_insert(found));
    ensure!(found == dim, "{path} holds {found} {what}, but the dimension is {dim}");
    Ok(())
}

/// Reads the options that have an entry for each coordinate, and settles the dimension.
fn read_lists(
    args: &RunArgs,
    dim: Option<usize>,
    need: Need,
    settings: &mut Settings,
    order: &mut Order,
    notes: &mut Vec<String>,
) -> Result<usize> {
    let twice =
        |name| format!("--{name} is also a column of the parameter table: give one of them");
    let lists = [
        ("scale", &args.scale, Entries::Scale, &mut settings.scale),
        ("lower", &args.lower, Entries::OpenAt(f64::NEG_INFINITY), &mut settings.lower),
        ("upper", &args.upper, Entries::OpenAt(f64::INFINITY), &mut settings.upper),
    ];
    let (mut dim, mut for_all) = (dim, Vec::new());
    for (name, given, entries, list) in lists {
        let Some(given) = given else { continue };
        ensure!(list.is_none(), twice(name));
        match common_bound(given, entries) {
            Some(bound) => for_all.push((list, bound)),
            None => {
                let found = list.insert(input::vector(given, entries, order, notes)?).len();
                if entries != Entries::Scale {
                    agree(&mut dim, given, found, "bounds")?;
                }
            }
        }
    }
    let kinds = args.kinds.as_deref().map(|given| input::kinds(given, order)).transpose()?;
    if let Some(count) = kinds.as_ref().map(Vec::len).filter(|&count| count > 1) {
        agree(&mut dim, Path::new("--kinds"), count, "kinds")?;
    }
    let dim = dim
        .context("give the dimension with --dim N, a start with --x0 FILE, or --parameters FILE")?;
    ensure!((1..=MAX_DIM).contains(&dim), "the dimension must be from 1 to {MAX_DIM}, not {dim}");
    need.check(dim)?;
    for_all.into_iter().for_each(|(list, bound)| *list = Some(vec![bound; dim]));
    if let Some(kinds) = kinds {
        ensure!(settings.kinds.is_none(), twice("kinds"));
        settings.kinds = Some(if let [kind] = kinds[..] { vec![kind; dim] } else { kinds });
    }
    Ok(dim)
}

/// The bound for every coordinate, if an option gives one in place of a file.
fn common_bound(given: &Path, entries: Entries) -> Option<f64> {
    let (Entries::OpenAt(open), Some(text)) = (entries, given.to_str()) else { return None };
    text.parse().ok().map(|bound| number::inward(text, bound, open))
}

/// The note on an integer whose start may have lost digits, if it was written with an exponent.
fn long_integer_note(x0: &[f64], settings: &Settings) -> Option<String> {
    let mut starts = settings.kinds.as_ref()?.iter().zip(x0);
    let at = starts.position(|(kind, x)| kind.is_integer() && x.abs() > LAST_EXACT)?;
    let name = settings.names.as_ref().map_or(format!("x{}", at + 1), |names| names[at].clone());
    let reason = "above 2^53 a parameter does not hold every whole number";
    Some(format!("the integer `{name}` starts at exactly {:.0}: {reason}", x0[at]))
}

fn has_dim(args: &RunArgs) -> bool {
    matches!(args.problem, ProblemArgs::Program(ProgramArgs { dim: Some(_), .. }))
}

fn admits_zero(settings: &Settings) -> bool {
    let excludes =
        |side: &Option<Vec<f64>>, sign: f64| side.iter().flatten().any(|x| sign * x > 0.0);
    let positive = settings.kinds.iter().flatten().any(|kind| kind.is_log());
    !(positive || excludes(&settings.lower, 1.0) || excludes(&settings.upper, -1.0))
}

fn middle(settings: &Settings, dim: usize) -> Result<Vec<f64>> {
    let mut boxed = settings.clone();
    boxed.lower.get_or_insert_with(|| vec![f64::NEG_INFINITY; dim]);
    match boxed.middle() {
        Err(error @ Error::NoMiddle { .. }) => bail!("{error}: give --x0, or --lower and --upper"),
        middle => Ok(middle?),
    }
}

/// The table's starts. Those that it left out take the middle by the kinds that `--kinds` may give.
fn listed(table: &Parameters, settings: &Settings) -> Vec<f64> {
    let mut x0 = table.start.clone();
    if let (Some(kinds), Some(lower), Some(upper)) =
        (&settings.kinds, &settings.lower, &settings.upper)
    {
        table.centred.iter().for_each(|&at| x0[at] = kinds[at].middle(lower[at], upper[at]));
    }
    x0
}

/// Closes the bounds of the `fixed` coordinates on their start.
fn hold(fixed: &[usize], x0: &[f64], settings: &mut Settings) {
    let sides = [(&mut settings.lower, f64::NEG_INFINITY), (&mut settings.upper, f64::INFINITY)];
    for (side, open) in sides {
        for &at in fixed {
            // A list of the wrong length is left for the solver to refuse.
            if let Some(bound) = side.get_or_insert_with(|| vec![open; x0.len()]).get_mut(at) {
                *bound = x0[at];
            }
        }
    }
}
