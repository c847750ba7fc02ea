//! How many rows were left out, and why.

/// The most reasons that a note tells apart.
const MOST_REASONS: usize = 8;

/// Counts a prior's rows, and those that were left out for each reason.
#[derive(Debug, Default)]
pub struct Tally {
    pub(super) rows: usize,
    reasons: Vec<Reason>,
}

#[derive(Debug)]
struct Reason {
    words: String,
    count: usize,
    first_line: Option<usize>,
}

impl Tally {
    /// The reason for a row whose value is missing, NaN or infinite.
    pub const NO_VALUE: &str = "without a finite value";
    /// The reason for a row whose point a run could not ask for exactly.
    pub const ROUNDED: &str = "with a whole number above 2^53 that would be rounded";

    /// Counts a row that is kept.
    pub fn keep(&mut self) {
        self.rows += 1;
    }

    /// Counts a row that is left out. The `words` follow a count, as in "3 without a finite value".
    pub fn leave(&mut self, mut words: &str, line: Option<usize>) {
        self.rows += 1;
        if self.reasons.len() >= MOST_REASONS && !self.reasons.iter().any(|r| r.words == words) {
            words = "for other reasons";
        }
        match self.reasons.iter_mut().find(|reason| reason.words == words) {
            Some(reason) => reason.count += 1,
            None => self.reasons.push(Reason { words: words.into(), count: 1, first_line: line }),
        }
    }

    pub(super) fn left_out(&self) -> usize {
        self.reasons.iter().map(|reason| reason.count).sum()
    }

    /// The note, unless every row was kept.
    pub fn note(&self) -> Option<String> {
        let told = |Reason { words, count, first_line }: &Reason| match first_line {
            Some(line) if *count == 1 => format!("1 {words} (line {line})"),
            Some(line) => format!("{count} {words} (first on line {line})"),
            None => format!("{count} {words}"),
        };
        let reasons: Vec<_> = self.reasons.iter().map(told).collect();
        let (count, rows, reasons) = (self.left_out(), self.rows, reasons.join("; "));
        let verb = if count == 1 { "was" } else { "were" };
        (count > 0).then(|| format!("{count} of its {rows} rows {verb} left out: {reasons}"))
    }
}
