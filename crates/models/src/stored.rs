//! A solver as it is stored: a lasting core, and beside it the state that only its own build can read.

use ardfds_driver::support::Layers;
use serde::de::{DeserializeOwned, Error as _};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::points::Points;
use crate::report::{Report, Summary};
use crate::solver::{ModelBased, Past, Search, Task};

/// The release, and a digest of seeded runs and their states, which a test keeps true.
const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "/d6abf2f6");

/// What every later build opens. The names of its fields, and of theirs, are part of the format.
#[derive(Serialize, Deserialize)]
struct Core {
    task: Task,
    point: Vec<f64>,
    round: Points,
    summary: Summary,
    report: Report,
}

impl<S: Search + Serialize> Serialize for ModelBased<S> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        let core = Core {
            task: self.search.task().clone(),
            point: self.search.point().into(),
            round: self.round.clone(),
            summary: self.summary(),
            report: self.report(),
        };
        let state = (&self.search, &self.asked, self.past.is_some());
        Layers::new(&core, BUILD, &state).map_err(T::Error::custom)?.serialize(serializer)
    }
}

impl<'de, S: Search + DeserializeOwned> Deserialize<'de> for ModelBased<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        open(Layers::deserialize(deserializer)?)
            .ok_or_else(|| D::Error::custom("the parts of the solver's state do not fit together"))
    }
}

fn open<S: Search + DeserializeOwned>(layers: Layers) -> Option<ModelBased<S>> {
    let Core { task, point, round, summary, report } = layers.core()?;
    let fits = task.chart.is_whole()
        && point.len() == task.chart.dim()
        && round.iter().all(|(x, _)| x.len() == task.chart.parameters());
    let afresh = || fits.then(|| (S::new(point, task), Vec::new(), true));
    let (search, asked, is_inherited) = layers.state(BUILD).or_else(afresh)?;
    let past = is_inherited.then_some(Past { summary, report });
    Some(ModelBased::of(search, round, asked, past))
}
