//! A line search that tries several steps a round.

/// A search never takes more rounds.
const MOST_ROUNDS: u32 = 12;
/// It gives up after this many if no step has gained.
const FRUITLESS_ROUNDS: u32 = 4;
/// The most by which a step grows on the longest tried.
const LEAP: f64 = 8.0;

/// The search for the least of f(α), from f(0) and f′(0) = `slope`.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Line {
    slope: f64,
    /// The values' noise, and the share of the gain that may be left.
    noise: f64,
    tolerance: f64,
    /// Each step tried and its value, by step from 0. A failure is infinite.
    tried: Vec<(f64, f64)>,
    rounds: u32,
}

impl Line {
    pub fn new(level: f64, slope: f64, noise: f64, tolerance: f64) -> Self {
        Self { slope, noise, tolerance, tried: vec![(0.0, level)], rounds: 0 }
    }

    /// `count` steps to try, spread about `step`, which comes first.
    pub fn spread(&self, step: f64, count: usize) -> impl Iterator<Item = f64> + use<> {
        let (best, _) = self.best();
        let bracketed = best > 0.0 && self.tried.last().is_some_and(|last| last.0 > best);
        let (span, up) = match self.rounds {
            0 => (2.0, -1.0),
            _ if bracketed => (1.25, if step > best { 1.0 } else { -1.0 }),
            _ => (3.0, if best > 0.0 { 1.0 } else { -1.0 }),
        };
        // More steps lie both closer together and further out.
        let ratio = libm::pow(span, up / (count as f64 / 2.0).sqrt().max(1.0));
        (0..count as i32).map(move |i| {
            step * libm::pow(ratio, f64::from(if i % 2 == 1 { (i + 1) / 2 } else { -i / 2 }))
        })
    }

    /// Takes a round's steps and values. Gives the step to try next, unless the search is over.
    pub fn tell(&mut self, round: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
        self.tried
            .extend(round.map(|(step, f)| (step, if f.is_nan() { f64::INFINITY } else { f })));
        self.tried.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.tried.dedup_by_key(|tried| tried.0);
        self.rounds += 1;
        let i = self.least();
        let level = self.tried[0].1;
        let (step, change) = (self.tried[i].0, self.tried[i].1 - level);
        if i == 0 {
            let (shortest, value) = *self.tried.get(1)?;
            let next =
                self.vertex(shortest, value - level).0.clamp(shortest / 30.0, shortest / 2.0);
            let visible = -self.slope * next > self.noise;
            return (visible && self.rounds < FRUITLESS_ROUNDS).then_some(next);
        }
        let (next, promise) = match self.tried.get(i + 1) {
            None => match self.vertex(step, change) {
                (next, least) if next < LEAP * step => (next, change - least),
                _ => (LEAP * step, -change),
            },
            Some(&(beyond, f64::INFINITY)) => {
                let (next, least) = self.vertex(step, change);
                (
                    next.min((step + beyond) / 2.0),
                    (change - least).min(-change * (beyond / step - 1.0) / 8.0),
                )
            }
            Some(&beyond) => between([self.tried[i - 1], self.tried[i], beyond]),
        };
        let worth = promise > (-self.tolerance * change).max(self.noise);
        (worth && self.rounds < MOST_ROUNDS).then_some(next)
    }

    /// The best step, which is 0 if none gained, and its value.
    pub fn best(&self) -> (f64, f64) {
        self.tried[self.least()]
    }

    fn least(&self) -> usize {
        (0..self.tried.len()).fold(0, |i, j| if self.tried[j].1 < self.tried[i].1 { j } else { i })
    }

    /// The lowest point of the parabola with the known slope and this `change` at `step`.
    fn vertex(&self, step: f64, change: f64) -> (f64, f64) {
        let bend = (change - self.slope * step).max(0.0);
        let next = -self.slope * step / (2.0 * bend) * step;
        (next, self.slope * next / 2.0)
    }
}

/// The lowest point of the parabola through three, and how far it lies below the middle one.
fn between([(a, fa), (b, fb), (c, fc)]: [(f64, f64); 3]) -> (f64, f64) {
    let (left, right) = ((fb - fa) / (b - a), (fc - fb) / (c - b));
    let bend = (right - left) / (c - a);
    let shift = -(left + bend * (b - a)) / (2.0 * bend);
    (b + shift, bend * shift * shift)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The step found, from a first try at 1, and the rounds that it took.
    fn search(f: fn(f64) -> f64, slope: f64, count: usize) -> (f64, u32) {
        let (mut line, mut next) = (Line::new(f(0.0), slope, 1e-15, 1e-3), Some(1.0));
        while let Some(step) = next {
            next = line.tell(line.spread(step, count).map(|step| (step, f(step))));
        }
        (line.best().0, line.rounds)
    }

    #[test]
    fn it_finds_a_minimum_near_or_far_in_a_few_rounds() {
        for count in [2, 16] {
            let (near, rounds) = search(|a| (a - 0.01).powi(2), -0.02, count);
            assert!((near - 0.01).abs() < 1e-3 && rounds <= 4, "{near} {rounds}");
            let (far, rounds) = search(|a| (a - 300.0).powi(2), -600.0, count);
            assert!((far - 300.0).abs() < 10.0 && rounds <= 4, "{far} {rounds}");
        }
    }

    #[test]
    fn it_stops_short_of_a_wall_and_stays_put_if_nothing_gains() {
        let (step, _) = search(|a| if a > 3.0 { f64::NAN } else { -a }, -1.0, 2);
        assert!((2.5..=3.0).contains(&step), "{step}");
        assert_eq!(search(|a| a, -1.0, 2), (0.0, FRUITLESS_ROUNDS));
    }
}
