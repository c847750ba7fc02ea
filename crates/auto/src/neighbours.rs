//! A pattern search over the integers, whose steps no slope shows.

use ardfds_estimators::{Along, Batch, Query};
use ardfds_geometry::Metric;

use crate::context::{Context, View};
use crate::evidence::Poll;

/// Moves one integer at a time, by a stride that doubles with a gain and halves without. If none moves,
/// every neighbouring whole number has been tried.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Neighbours {
    centre: Vec<f64>,
    level: f64,
    axes: Metric,
    /// The integers still to be tried, each with its stride. So many of the last are `open`.
    lines: Vec<(usize, f64)>,
    open: usize,
    poll: Poll,
    moved: bool,
}

impl Neighbours {
    pub fn new(context: &Context) -> Self {
        let mut neighbours = Self {
            centre: Vec::new(),
            level: 0.0,
            axes: Metric::diagonal(&vec![1.0; context.dim()]),
            lines: context.integers().map(|(i, _)| (i, 1.0)).collect(),
            open: 0,
            poll: Poll::default(),
            moved: false,
        };
        neighbours.open(context);
        neighbours
    }

    fn open(&mut self, context: &Context) {
        (self.centre, self.level) = (context.anchor().to_vec(), context.level());
        self.open = context.policy.width.min(self.lines.len());
        let queries = self.lines[self.lines.len() - self.open..].iter().flat_map(|&(i, stride)| {
            let offset = |count| context.frame.stepped(i, self.centre[i], count) - self.centre[i];
            [stride, -stride].map(|count| Query::new(i as u64, offset(count), 0))
        });
        self.poll.open(queries, false);
    }

    pub fn ask(&self, most: usize, queries: &mut Vec<Query>) {
        self.poll.ask(most, queries);
    }

    pub fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
        Batch::along(&self.centre, Along::Columns(&self.axes), queries)
    }

    /// Takes a round's values. The last gives whether any integer has moved.
    pub fn tell(&mut self, read: &[f64], context: &mut View) -> Option<bool> {
        if !self.poll.tell(read, 0.0, context.values_mut()) {
            return None;
        }
        let open = self.lines.split_off(self.lines.len() - self.open);
        for (k, (i, stride)) in open.into_iter().enumerate() {
            let gained = self.poll.value(2 * k).min(self.poll.value(2 * k + 1)) < self.level;
            let stride = if gained { 2.0 * stride } else { stride / 2.0 };
            self.lines.extend((1.0..f64::MAX).contains(&stride).then_some((i, stride)));
            self.moved |= gained;
        }
        self.open(context);
        // Under noise single values say nothing.
        (self.lines.is_empty() || !context.values.are_exact()).then_some(self.moved)
    }
}
