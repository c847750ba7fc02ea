/// The first rounds set the scale of ordinary values. One alone could be small by chance.
const SCALE_ROUNDS: u64 = 4;
/// A rise of this many times that scale is a blow-up.
const BLOW_UP: f64 = 1e6;
/// A rise of this many times the start's value is one too, once the differences vanish in rounding.
const FROZEN: f64 = 1e3;
/// Either must last this many rounds, so that a heavy-tailed sample is not mistaken for it.
const PATIENCE: u32 = 8;

/// Tells when a run has diverged.
///
/// Waiting for an overflow is not enough: once x is so large that x + te rounds to x, every slope
/// is zero, and the run sits at a huge but finite value for good.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Watch {
    first: f64,
    scale: f64,
    suspect_rounds: u32,
}

impl Watch {
    /// Takes a value and the slope from round `k`.
    #[inline]
    pub fn diverged(&mut self, k: u64, value: f64, slope: f64) -> bool {
        if k == 0 {
            self.first = value;
        }
        if k < SCALE_ROUNDS || self.scale == 0.0 {
            self.scale = self.scale.max(value.abs());
        }
        let rise = value - self.first;
        let frozen = slope == 0.0 && rise > FROZEN * self.first.abs().max(1.0);
        let suspect = frozen || rise > BLOW_UP * self.scale.max(1.0);
        self.suspect_rounds = if suspect { self.suspect_rounds + 1 } else { 0 };
        self.suspect_rounds >= PATIENCE || !(value.is_finite() && slope.is_finite())
    }
}
