//! When to survey and when to review. Time is counted in directions.

/// The most directions between surveys, which then take 4% of the values.
const LONGEST_GAP: u64 = 96;

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Schedule {
    /// Directions since the start, and since the last retreat.
    pub now: u64,
    pub age: u64,
    /// Directions since the pace last adapted.
    block: u64,
    next_survey: u64,
    survey_gap: u64,
    pub reviewed: u64,
    /// Whether the slopes have grown so that a review cannot wait.
    pub alarmed: bool,
}

impl Schedule {
    #[inline]
    pub fn tick(&mut self) {
        (self.now, self.age, self.block) = (self.now + 1, self.age + 1, self.block + 1);
    }

    /// The directions since this last gave any, if there are enough to be worth a pass over x.
    #[inline]
    pub fn take_block(&mut self) -> Option<u64> {
        (self.block >= (self.age / 64).clamp(16, 64) || self.age < 128)
            .then(|| std::mem::take(&mut self.block))
    }

    #[inline]
    pub fn survey_is_due(&self) -> bool {
        self.now >= self.next_survey
    }

    /// Surveys thin out while they find nothing new, and crowd in when they do.
    pub fn surveyed(&mut self, steady: bool, width: usize) {
        let (gap, longest) = (self.survey_gap, LONGEST_GAP.max(16 * width as u64));
        self.survey_gap = if steady { (gap + gap / 4 + 2).min(longest) } else { (gap / 4).max(1) };
        self.next_survey = self.now + self.survey_gap;
    }

    #[inline]
    pub fn unreviewed(&self) -> u64 {
        self.now - self.reviewed
    }

    #[inline]
    pub fn review_is_due(&self, width: usize) -> bool {
        self.unreviewed() >= (self.age / 4).max(32).max(4 * width as u64)
    }

    /// How many samples a noisy review compares its two points on: 3% of the values, and more
    /// while no point has yet been shown to beat the start.
    #[inline]
    pub fn review_size(&self, moved: bool) -> u64 {
        (self.unreviewed() / 32).max(if moved { 0 } else { (self.now / 24).min(64) }).clamp(4, 512)
    }

    pub fn restart(&mut self) {
        *self = Self { now: self.now, reviewed: self.now, ..Self::default() };
    }
}
