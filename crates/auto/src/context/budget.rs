use ardfds_driver::Horizon;

/// How many values a search has had, and may plan for.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Budget {
    /// The values told so far.
    pub used: u64,
    /// The values to plan for from here, under whichever limit is nearest.
    pub left: u64,
    /// The same by the limits on values and rounds alone, if there are any. No clock decides it.
    pub counted: Option<u64>,
    /// Whether it is the rounds that are running out, so that none should be left half empty.
    pub hurried: bool,
    /// The most values that the next round may hold.
    pub allowance: u64,
    /// Whether no more is left than the last review needs.
    pub closing: bool,
    /// Whether values come back one by one, and in any order.
    pub by_trials: bool,
}

impl Budget {
    /// Takes the limits before a round for so many `workers`.
    #[inline]
    pub fn plan(&mut self, allowance: u64, horizon: Horizon, workers: usize) {
        let in_rounds = horizon.rounds.map(|rounds| rounds.saturating_mul(workers as u64));
        let in_budget = (allowance < u64::MAX / 2).then_some(allowance);
        self.counted = in_budget.into_iter().chain(in_rounds).min();
        self.left = self.counted.or(horizon.values_in_time).unwrap_or(allowance);
        self.hurried = in_rounds.is_some_and(|values| values < allowance);
        (self.allowance, self.by_trials) = (allowance, horizon.under_way.is_some());
    }

    /// Whether a `reserve` would leave too little for a round.
    #[inline]
    pub fn ends_with(&self, reserve: u64) -> bool {
        self.left < reserve + 2
    }

    /// Keeps a `reserve` from the next round, unless the time has come to spend it.
    #[inline]
    pub fn hold_back(&mut self, reserve: u64) {
        self.closing = self.ends_with(reserve);
        if !self.closing {
            self.left -= reserve;
            self.allowance -= reserve;
        }
    }

    #[inline]
    pub fn spend(&mut self, values: usize) {
        self.used += values as u64;
        self.left = self.left.saturating_sub(values as u64);
    }
}
