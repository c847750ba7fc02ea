//! When to listen without asking. A program that is one answer behind gives itself away by answering
//! when it has not been asked.

/// How much of a slow answer's time is remembered after each faster one.
const MEMORY: f64 = 0.9;

/// The seconds that answers have lately taken, at most.
#[derive(Clone, Copy, Default)]
pub struct Pace(f64);

impl Pace {
    pub fn note(&mut self, seconds: f64) {
        self.0 = seconds.max(MEMORY * self.0);
    }

    /// The seconds in which a pending answer would come.
    pub fn answers_time(self) -> f64 {
        1.5 * self.0 + 0.1
    }
}

/// What one worker has heard.
#[derive(Default)]
pub struct History {
    /// The answers from all of its copies of the program, and how many copies have answered.
    pub answers: u64,
    copies: u64,
    /// The seconds that the very first answer took.
    first: f64,
}

impl History {
    /// Notes a copy's `nth` answer, which took `seconds`, and returns how long to keep silent after it.
    pub fn note(&mut self, nth: u64, seconds: f64, pace: Pace) -> f64 {
        self.answers += 1;
        self.copies += u64::from(nth == 1);
        let whole = pace.answers_time();
        match self.answers {
            1 => {
                self.first = seconds;
                0.1
            }
            // A program that is started anew for each answer never falls further behind than this.
            _ if (self.copies, nth) == (2, 1) => whole,
            // A true first answer includes the start, and so is seldom the quicker by far.
            2 if self.first < seconds / 2.0 => whole,
            2 => whole.min(2.0),
            32 => whole,
            _ => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_answers_are_waited_out_only_after_a_suspiciously_quick_one() {
        let silence = |first| {
            let mut history = History::default();
            history.note(1, first, Pace::default());
            history.note(2, 60.0, Pace(60.0))
        };
        assert!(silence(0.01) > 60.0 && silence(61.0) <= 2.0);
    }
}
