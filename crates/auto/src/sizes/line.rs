//! The search along one line for the distance at which the value changes as much as is wanted.

/// A change within this factor of the goal is near enough, and so are two distances.
pub(super) const NEAR: f64 = 4.0;
/// The guess stands while its change is within these factors of the goal.
pub(super) const ALIKE: (f64, f64) = (0.03, 15.0);
/// Under noise it needs this share, since a faint line would be lost among the others.
const FAINTEST: f64 = 0.15;
/// A line goes further out by this factor where values are exact, and comes in by at least the second.
const LEAP: f64 = 30.0;
const SHRINK: f64 = 3.0;

/// What every line's change is compared with.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Aim {
    pub goal: f64,
    /// The largest change that may be noise or rounding.
    pub floor: f64,
    pub noisy: bool,
    /// Whether the run could not recover from a size that is too large, for noise or for want of values.
    /// Otherwise large sizes are kept, since they see over ripples.
    pub wary: bool,
    /// Whether some line's first change was far above the goal, so that the guess is not to be trusted.
    pub mixed: bool,
}

/// The larger of the changes on a line, which is infinite if all failed. One may fail alone, since the
/// point may lie on an edge.
pub(super) fn larger(sides: &[f64]) -> f64 {
    sides.iter().map(|side| side.abs()).fold(f64::NAN, f64::max).min(f64::INFINITY)
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Line {
    pub direction: u64,
    /// The factor on the guessed size that is being tried, and the most that it may be.
    pub factor: f64,
    most: f64,
    /// The change at a factor of 1, and the largest that was finite.
    first: f64,
    largest: f64,
    /// The nearest factors that are known to be too small and too large.
    bracket: (f64, f64),
    /// Whether every side had a value at a factor of 1.
    inside: bool,
    pub settled: bool,
}

impl Line {
    pub fn new(direction: u64, most: f64) -> Self {
        let bracket = (0.0, f64::INFINITY);
        Self {
            direction,
            factor: 1.0,
            most,
            first: 0.0,
            largest: 0.0,
            bracket,
            inside: false,
            settled: false,
        }
    }

    /// Whether it changed nothing, as far out as it may go.
    pub fn is_idle(&self) -> bool {
        self.largest == 0.0 && self.factor >= self.most
    }

    /// The factor that the values have justified.
    pub fn found(&self, aim: Aim) -> f64 {
        if self.is_venturing(aim) { 1.0 } else { self.factor }
    }

    /// Whether it is further out than a larger change has justified. A wave never justifies it.
    fn is_venturing(&self, aim: Aim) -> bool {
        self.factor > 1.0 && self.largest <= (SHRINK * self.first).max(2.0 * aim.floor)
    }

    /// Takes the changes of value on its `sides`.
    pub fn tell(&mut self, sides: &[f64], aim: Aim) {
        let (change, rose) =
            (larger(sides), sides.len() > 1 && sides.iter().all(|&s| s > aim.floor));
        let is_whole = sides.iter().all(|side| !side.is_nan());
        self.inside |= is_whole && self.factor == 1.0;
        // Under noise a size that reaches over a wall would waste half of all probes.
        let walled = aim.noisy && self.inside && !is_whole;
        let change = if walled { f64::INFINITY } else { change };
        let fell = sides.iter().any(|&side| side < -aim.floor);
        let (tried, ratio, hidden) = (self.factor, change / aim.goal, change <= aim.floor);
        let (least, most) = if tried == 1.0 && !aim.mixed {
            (if aim.noisy { FAINTEST } else { ALIKE.0 }, ALIKE.1)
        } else {
            (NEAR.recip(), NEAR)
        };
        self.first = if tried == 1.0 { change } else { self.first };
        self.largest = self.largest.max(if change.is_finite() { change } else { 0.0 });
        let (venturing, (near, far)) = (self.is_venturing(aim), &mut self.bracket);
        // Probes that pass the minimum on both sides are too far, and may lie on a plateau.
        let passed = aim.wary && rose && ratio > 1.0;
        let leap = if aim.noisy { 2.0 * NEAR } else { LEAP * tried.max(1.0) };
        let next = if change.is_infinite() {
            *far = far.min(tried);
            tried / leap.min(LEAP)
        } else if venturing && far.is_infinite() {
            *near = if hidden || !aim.noisy { tried } else { *near };
            tried * leap
        } else if aim.noisy && fell && ratio > least && tried <= 1.0 {
            // A move that gains is not too long.
            tried
        } else if passed || ratio > most || (aim.noisy && tried > 1.0 && !hidden && ratio >= least)
        {
            *far = if aim.noisy && tried > 1.0 { tried.min(*near * leap) } else { tried };
            // As for a parabola, which never overshoots a line that is straight.
            tried / ratio.sqrt().max(SHRINK)
        } else if hidden || (ratio < least && (tried < 1.0 || change >= self.largest)) {
            *near = tried;
            tried * if hidden { leap } else { leap.min(libm::pow(ratio, -0.75)) }
        } else {
            tried
        };
        let (next, (near, far)) = (next.min(self.most), self.bracket);
        let narrow = far <= 2.0 * NEAR * near;
        let inside = (2.0 * near..far / 2.0).contains(&next) && !hidden;
        self.settled = next == tried || narrow;
        let bisects = near > 0.0 && far.is_finite() && (narrow || (next != tried && !inside));
        self.factor = if bisects { near.sqrt() * far.sqrt() } else { next };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The factor found for a faint line under noise, whose second side fails from this factor on.
    fn found(wall: f64) -> f64 {
        let aim = Aim { goal: 1.0, floor: 0.1, noisy: true, wary: true, mixed: false };
        let mut line = Line::new(0, 4096.0);
        while !line.settled {
            let change = 1e-3 * line.factor;
            line.tell(&[change, if line.factor < wall { -change } else { f64::NAN }], aim);
        }
        line.found(aim)
    }

    #[test]
    fn a_wall_ends_a_noisy_line_unless_it_began_on_the_edge() {
        assert!(found(5.0) < 5.0 && found(0.0) > 100.0 && found(f64::MAX) > 100.0);
    }
}
