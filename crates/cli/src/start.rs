//! From the arguments and the files that they name to a start and its settings.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use ardfds_problems::{Kind, MAX_DIM, Problem};
use ardfds_solvers::Settings;

use crate::args::{ProblemArgs, RunArgs};
use crate::input::{self, Entries, Order};
use crate::memory::Need;

/// The start. Its scale, bounds and names go to `settings`, and what was noticed goes to `notes`.
pub fn read(
    args: &RunArgs,
    known: Option<&dyn Problem>,
    need: Need,
    settings: &mut Settings,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let (mut dim, table) = match &args.problem {
        ProblemArgs::Program { dim, parameters, .. } => (*dim, parameters.as_deref()),
        _ => (known.and_then(|known| known.dim()), None),
    };
    let (mut order, mut listed, mut fixed) = (Order::default(), None, Vec::new());
    if let Some(path) = table {
        let table = input::parameters(path, notes)?;
        let (path, found) = (path.display(), table.start.len());
        let dim = *dim.get_or_insert(found);
        ensure!(found == dim, "{path} lists {found} parameters, but the dimension is {dim}");
        if let Some(at) = table.kinds.iter().flatten().position(|&kind| kind != Kind::Real) {
            bail!("{path}: only real parameters can be searched, but {:?} is not", table.names[at]);
        }
        (settings.lower, settings.upper, settings.scale) = (table.lower, table.upper, table.scale);
        (order, listed, fixed) = (Order::of_table(table.names), Some(table.start), table.fixed);
    }
    let x0 = match (
        args.x0.as_deref(),
        dim,
        listed.or_else(|| Some(known.filter(|_| args.x0.is_none())?.start())),
    ) {
        (None, _, Some(start)) => start,
        (Some(path), ..) if path != Path::new("zeros") => {
            let x0 = input::vector(path, Entries::Finite, &mut order, notes)?;
            let (path, found, dim) = (path.display(), x0.len(), dim.unwrap_or(x0.len()));
            ensure!(found == dim, "{path} holds {found} numbers, but the dimension is {dim}");
            x0
        }
        (_, Some(dim @ 1..=MAX_DIM), _) => need.check(dim).map(|()| vec![0.0; dim])?,
        (_, Some(dim), _) => bail!("the dimension must be from 1 to {MAX_DIM}, not {dim}"),
        (_, None, _) => {
            bail!("give the dimension with --dim N, a start with --x0 FILE, or --parameters FILE")
        }
    };
    need.check(x0.len())?;

    let lists = [
        ("scale", &args.scale, Entries::Finite, &mut settings.scale),
        ("lower", &args.lower, Entries::OpenAt(f64::NEG_INFINITY), &mut settings.lower),
        ("upper", &args.upper, Entries::OpenAt(f64::INFINITY), &mut settings.upper),
    ];
    for (name, given, entries, list) in lists {
        let Some(given) = given else { continue };
        ensure!(
            list.is_none(),
            "--{name} is also a column of the parameter table: give one of them"
        );
        let number = given
            .to_str()
            .and_then(|text| text.parse().ok())
            .filter(|_| entries != Entries::Finite);
        *list = Some(match number {
            Some(bound) => vec![bound; x0.len()],
            None => input::vector(given, entries, &mut order, notes)?,
        });
    }
    settings.names = order.into_table_names();
    hold(&fixed, &x0, settings);
    Ok(x0)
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
