//! What a run leaves behind.

use super::experiment::{Contender, Setting};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It took all the values of the paper's panel.
    Finished,
    /// The reduced size stopped it early.
    Cut,
    /// `auto` stopped by itself.
    Converged,
    /// The solver gave up: its values blew up or stopped being finite.
    Diverged,
}

impl Ending {
    pub const ALL: [Self; 4] = [Self::Finished, Self::Cut, Self::Converged, Self::Diverged];

    pub fn name(self) -> &'static str {
        match self {
            Self::Finished => "finished",
            Self::Cut => "cut",
            Self::Converged => "converged",
            Self::Diverged => "diverged",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub ending: Ending,
    /// f(x₀) − f*.
    pub initial_gap: f64,
    /// Function values used, and the relative gap then.
    pub points: Vec<(u64, f64)>,
}

impl Curve {
    /// The relative gap at the end, which is infinite after divergence.
    pub fn last_gap(&self) -> f64 {
        let last = self.points.last().filter(|_| self.ending != Ending::Diverged);
        last.map_or(f64::INFINITY, |&(_, gap)| gap)
    }

    /// The values used when the relative gap was first seen at or below `gap`.
    pub fn reaches(&self, gap: f64) -> Option<u64> {
        self.points.iter().find(|point| point.1 <= gap).map(|point| point.0)
    }
}

/// The six curves of a panel.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub setting: Setting,
    /// In the order of [`Contender::ALL`].
    pub curves: [Curve; 6],
}

impl Figure {
    pub fn curve(&self, contender: Contender) -> &Curve {
        &self.curves[contender as usize]
    }

    /// Whether it has the paper's length.
    pub fn is_whole(&self) -> bool {
        self.curves.iter().all(|curve| curve.ending != Ending::Cut)
    }
}
