//! A log, read in one pass: a few bytes of every row, and the numbers of a sample.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::io::{self, BufRead};
use std::ops::Range;
use std::path::Path;

use ardfds_store::{Error, Role};
use ardfds_tables::log::{self, LEADING, Tail};
use ardfds_tables::text;

use crate::Summary;

/// The most parameters, and the most constraints, that get plots of their own.
pub const PLOTTED: usize = 24;
/// The sample holds from half of so many rows to all.
const SAMPLE: usize = 4096;

/// What is kept of every evaluation.
#[derive(Clone, Copy)]
pub struct Brief {
    pub number: f64,
    pub value: f64,
    /// The sum of the constraints that are above 0. An undefined one is infinite.
    pub excess: f64,
    /// The hashes of its point and its seed.
    pub place: u64,
    seed: u64,
}

/// The first parameters and constraints of the evaluation at this `index`.
pub struct Detail {
    pub index: usize,
    pub x: Vec<f64>,
    pub constraints: Vec<f64>,
}

/// When a worker was busy with one evaluation.
pub struct Span {
    pub worker: u64,
    pub start: f64,
    pub seconds: f64,
    pub failed: bool,
}

#[derive(Default)]
pub struct Record {
    pub names: Vec<String>,
    pub tail: Tail,
    pub rows: Vec<Brief>,
    pub sample: Vec<Detail>,
    pub spans: Vec<Span>,
}

/// The same in every process, so that a log always gives the same page.
pub fn hash(item: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(item)
}

pub fn number(cell: &str) -> f64 {
    cell.parse().unwrap_or(f64::NAN)
}

/// A row's cells before the point, the point's text, and the cells after it.
pub type Cells<'a> = ([&'a str; 4], &'a str, Vec<&'a str>);

/// A log whose header has been read.
pub struct Reader {
    source: Box<dyn BufRead>,
    names: Vec<String>,
    tail: Tail,
}

impl Reader {
    pub fn open(path: &Path) -> io::Result<Self> {
        let (mut source, mut header) = (Box::new(text::open(path, |_| Ok(()))?), String::new());
        let leading = LEADING.join(",") + ",";
        // The start alone, since a file of another kind may have no line ends.
        io::Read::read_to_string(
            &mut io::Read::take(&mut source, leading.len() as u64),
            &mut header,
        )
        .ok();
        if header != leading {
            return Err(io::Error::other(format!(
                "it does not begin with {leading} as a log does"
            )));
        }
        while source.read_line(&mut header)? > 0 && header.matches('"').count() % 2 == 1 {}
        let mut names = log::titles(&header).split_off(LEADING.len());
        let tail = Tail::of(&names.iter().skip(1).map(String::as_str).collect::<Vec<_>>());
        names.truncate(names.len() - tail.width());
        Ok(Self { source, names, tail })
    }

    /// Gives `each` the whole rows that have a value, for as long as it wants more.
    pub fn rows(mut self, mut each: impl FnMut(Cells<'_>) -> bool) -> io::Result<()> {
        let (mut line, width) = (String::new(), self.tail.width());
        while self.source.read_line(&mut line)? > 0 && line.ends_with('\n') {
            let cells =
                split(line.trim_end(), width).filter(|(lead, ..)| lead[2].parse::<f64>().is_ok());
            if cells.is_some_and(|cells| !each(cells)) {
                break;
            }
            line.clear();
        }
        Ok(())
    }
}

fn split(line: &str, width: usize) -> Option<Cells<'_>> {
    let mut cells = line.splitn(LEADING.len() + 1, ',');
    let lead = [cells.next()?, cells.next()?, cells.next()?, cells.next()?];
    let mut rest: Vec<_> = cells.next()?.rsplitn(width + 1, ',').collect();
    let point = rest.pop().filter(|_| rest.len() == width)?;
    rest.reverse();
    Some((lead, point, rest))
}

impl Record {
    /// The log at `path`, up to the end of the `run` that it is known to be of.
    pub fn read(path: &Path, run: Option<&Summary>) -> Result<Self, Error> {
        let read = || {
            let reader = Reader::open(path)?;
            let mut record =
                Self { names: reader.names.clone(), tail: reader.tail.clone(), ..Self::default() };
            if let Some(run) = run.filter(|run| run.x.len() != record.names.len()) {
                let (found, dim) = (record.names.len(), run.x.len());
                return Err(io::Error::other(format!(
                    "it has {found} parameters, and this run {dim}"
                )));
            }
            let (most, mut odds) = (run.map_or(u64::MAX, |run| run.evaluations), 1);
            reader.rows(|cells| {
                let wanted = (record.rows.len() as u64) < most;
                if wanted {
                    record.add(cells, &mut odds);
                }
                wanted
            })?;
            Ok(record)
        };
        read().map_err(|cause| Error::Read(Role::Log, path.into(), cause))
    }

    /// Where the outputs, the constraints and the residuals lie among the cells after the point.
    pub fn parts(&self) -> [Range<usize>; 3] {
        let [trial, outputs, constraints, _] = self.tail.widths();
        let (first, second) = (trial + outputs, trial + outputs + constraints);
        [trial..first, first..second, second..second + self.tail.residuals]
    }

    /// One row in so many `odds` joins the sample. A fixed stride would see only one of each pair.
    fn add(&mut self, ([count, seed, value, seconds], point, rest): Cells<'_>, odds: &mut u64) {
        let (index, value) = (self.rows.len(), number(value));
        let constraints = rest[self.parts()[1].clone()].iter().map(|cell| number(cell));
        let over = |level: f64| if level.is_nan() { f64::INFINITY } else { level.max(0.0) };
        let excess = constraints.clone().map(over).sum();
        self.rows.push(Brief {
            number: number(count),
            value,
            excess,
            place: hash(point),
            seed: hash(seed),
        });
        if let (true, [_, start, worker, ..]) = (self.tail.trials, &rest[..])
            && let (start, seconds, Ok(worker)) = (number(start), number(seconds), worker.parse())
            && (start + seconds).is_finite()
        {
            self.spans.push(Span { worker, start, seconds, failed: !value.is_finite() });
        }
        if hash(index).is_multiple_of(*odds) {
            let x = point.split(',').take(PLOTTED).map(number).collect();
            self.sample.push(Detail { index, x, constraints: constraints.take(PLOTTED).collect() });
        }
        if self.sample.len() == SAMPLE {
            *odds *= 2;
            self.sample.retain(|detail| hash(detail.index).is_multiple_of(*odds));
        }
    }

    /// The finite evaluations of each point that has several, in the order of their last ones.
    pub fn repeats(&self) -> Vec<Vec<usize>> {
        let mut counts = HashMap::<_, u32>::new();
        let finite = || self.rows.iter().enumerate().filter(|(_, row)| row.value.is_finite());
        finite().for_each(|(_, row)| *counts.entry(row.place).or_default() += 1);
        let mut groups = HashMap::<_, Vec<_>>::new();
        for (index, row) in finite().filter(|(_, row)| counts[&row.place] > 1) {
            groups.entry(row.place).or_default().push(index);
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort_by_key(|group| group.last().copied());
        groups
    }

    /// Whether these `repeats` show that the objective has no noise.
    pub fn is_exact(&self, repeats: &[Vec<usize>]) -> bool {
        let pairs = || {
            repeats
                .iter()
                .flat_map(|group| group.windows(2))
                .map(|w| (self.rows[w[0]], self.rows[w[1]]))
        };
        pairs().all(|(a, b)| a.value == b.value) && pairs().any(|(a, b)| a.seed != b.seed)
    }
}
