//! What a run keeps from a checkpoint of format version 1.

use ardfds_geometry::kernels::Vector;

use super::Calibration;

/// The old run's report, which stands until the opening round at its point has been told.
#[derive(Clone, Debug)]
pub(super) struct Inherited {
    level: f64,
    calibration: Calibration,
    gained: bool,
    /// The base of the round that was open, until its values are told.
    base: Option<Vector>,
}

stored!(struct Inherited { level, calibration, gained, base });

impl Inherited {
    #[cfg(feature = "serde")]
    pub fn new(level: f64, calibration: Calibration, gained: bool, base: Option<Vector>) -> Self {
        Self { level, calibration, gained, base }
    }

    pub fn level(&self) -> f64 {
        self.level
    }

    pub fn calibration(&self) -> Calibration {
        self.calibration
    }

    /// Whether it had shown a gain over its own start.
    pub fn had_gained(&self) -> bool {
        self.gained
    }

    pub fn base(&self) -> Option<&[f64]> {
        self.base.as_deref()
    }

    /// Ends the old run's round, whose values no part can use. Returns whether one was open.
    pub fn close_round(&mut self) -> bool {
        self.base.take().is_some()
    }
}
