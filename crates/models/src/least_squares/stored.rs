//! `LeastSquares` as it is stored: a lasting core, and beside it the state that only its own build can read.

use ardfds_driver::support::Layers;
use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{LeastSquares, Options, Report, Search};
use crate::chart::Chart;
use crate::points::Points;

/// The release, and a digest of seeded runs and their states, which a test keeps true.
const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "/00000000");

/// What every later build opens. The names of its fields, and of theirs, are part of the format.
#[derive(Serialize, Deserialize)]
struct Core {
    chart: Chart,
    options: Options,
    point: Vec<f64>,
    round: Points,
    report: Report,
}

impl LeastSquares {
    fn layers(&self) -> Result<Layers, String> {
        let core = Core {
            chart: self.search.chart.clone(),
            options: self.search.options,
            point: self.search.point().into(),
            round: self.round.clone(),
            report: self.report(),
        };
        Layers::new(&core, BUILD, &(&self.search, self.past.is_some()))
    }

    fn open(layers: Layers) -> Option<Self> {
        let Core { chart, options, point, round, report } = layers.core()?;
        let fits = chart.is_whole()
            && point.len() == chart.dim()
            && round.iter().all(|(x, _)| x.len() == chart.parameters());
        let (search, is_inherited) = layers
            .state(BUILD)
            .or_else(|| fits.then(|| (Search::new(point, chart, options), true)))?;
        Some(Self { search, round, past: is_inherited.then_some(report) })
    }
}

impl Serialize for LeastSquares {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.layers().map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for LeastSquares {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::open(Layers::deserialize(deserializer)?)
            .ok_or_else(|| D::Error::custom("the parts of the fit's state do not fit together"))
    }
}
