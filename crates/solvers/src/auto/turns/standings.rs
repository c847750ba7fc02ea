//! The one rule that gives out turns. It names no engine.
//!
//! The engine whose turn costs least leads first. Each other one challenges it once the run has spent a
//! few times that engine's own turn, and takes the lead if it then gains more for each value. One that
//! loses or stalls waits twice as long, so losers take a bounded share.

use ardfds_engines::{AnyEngine, Context, ENGINES};

/// An engine waits for so many of its own turns' worth of values, and needs the second number to be left.
const WAIT: u64 = 2;
const WORTH: u64 = 3;
/// A leader's turn may be longer than its cost, up to the values used over this.
const LONGEST: u64 = 8;
/// A challenger has lost if the leader gains this many times faster.
const OUTPACED: f64 = 4.0;

/// How an engine has done.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(in crate::auto) struct Record {
    pub engine: Option<AnyEngine>,
    /// The values that it has had.
    pub values: u64,
    /// Its last turn's gain for each value, and whether that turn ended in a stall.
    rate: f64,
    pub stalled: bool,
    /// Its losses and stalls since it last gained in the lead.
    losses: u32,
    /// The values used and the gain made when its last turn ended.
    ended: (u64, f64),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(in crate::auto) struct Standings {
    /// One for each of `ENGINES`.
    pub records: Vec<Record>,
    /// The engine that has every turn, if one has.
    pub only: Option<usize>,
    leader: Option<usize>,
    /// Whose turn it is, the values used and the gain made when it began, and when it is to end.
    running: usize,
    began: (u64, f64),
    ends: u64,
}

impl Standings {
    pub fn new() -> Self {
        let records = vec![Record::default(); ENGINES.len()];
        Self { records, only: None, leader: None, running: 0, began: (0, 0.0), ends: 0 }
    }

    #[inline]
    pub fn running(&self) -> &Record {
        &self.records[self.running]
    }

    #[inline]
    pub fn running_mut(&mut self) -> &mut Record {
        &mut self.records[self.running]
    }

    pub fn is_leading(&self) -> bool {
        self.leader == Some(self.running)
    }

    #[inline]
    pub fn is_over(&self, context: &Context) -> bool {
        context.used >= self.ends
    }

    /// The values used when engine `i`, whose turn costs so much, may challenge the leader.
    fn due(&self, i: usize, cost: u64) -> u64 {
        let Record { losses, ended, .. } = self.records[i];
        ended.0.saturating_add((WAIT * cost).saturating_mul(1 << losses.min(40)))
    }

    /// Chooses the next turn, from what each engine's would cost if it applies.
    fn choose(&mut self, costs: &[Option<u64>], context: &Context) {
        let applying = || costs.iter().enumerate().filter_map(|(i, cost)| Some((i, (*cost)?)));
        let staying = self.leader.filter(|&i| costs[i].is_some() && !self.records[i].stalled);
        // An engine's losses to a leader that no longer applies do not count against it.
        let vacant = self.leader.is_some_and(|i| costs[i].is_none());
        let place = |&(i, cost): &(usize, u64)| {
            (self.records[i].stalled, if vacant { cost } else { self.due(i, cost) })
        };
        let leader = staying.or(applying().min_by_key(place).map(|next| next.0)).unwrap_or(0);
        // A challenge is worth its values only if enough are left to profit by it.
        let challenges = applying().map(|(i, cost)| (self.due(i, cost).max(context.used), i, cost));
        let worth = |&(due, i, cost): &(u64, usize, u64)| {
            i != leader && context.left.saturating_sub(due - context.used) >= WORTH * cost
        };
        let (running, length) = match challenges.filter(worth).min() {
            Some((due, i, cost)) if due == context.used && staying.is_some() => (i, cost),
            _ => (leader, costs[leader].unwrap_or(1).max(context.used / LONGEST)),
        };
        (self.leader, self.running) = (Some(leader), running);
        (self.began, self.ends) =
            ((context.used, context.gained), context.used.saturating_add(length));
    }

    /// What each engine's turn would cost, if it applies.
    fn costs(&self, context: &Context) -> Vec<Option<u64>> {
        let costs: Vec<_> = ENGINES.iter().map(|entry| (entry.turn)(context)).collect();
        let only = self.only.filter(|&i| costs[i].is_some());
        costs
            .iter()
            .enumerate()
            .map(|(i, cost)| cost.filter(|_| only.is_none_or(|only| only == i)))
            .collect()
    }

    /// Whether the last turn of every engine that applies ended in a stall.
    pub fn have_stalled(&self, context: &Context) -> bool {
        self.costs(context)
            .iter()
            .zip(&self.records)
            .all(|(cost, record)| cost.is_none() || record.stalled)
    }

    /// The engine whose turn costs least.
    fn cheapest(context: &Context) -> Option<usize> {
        let costs =
            ENGINES.iter().enumerate().filter_map(|(i, entry)| Some(((entry.turn)(context)?, i)));
        costs.min().map(|least| least.1)
    }

    /// Gives the rest of a search that was left to one engine to the cheapest, which finds the bottom of
    /// the basin. Returns whether that is another.
    pub fn polish(&mut self, context: &Context) -> bool {
        let cheapest = Self::cheapest(context).filter(|&i| self.records[i].engine.is_none());
        self.only = self.only.and(cheapest.or(self.only));
        self.only.and(cheapest).is_some()
    }

    /// Counts values that were known already towards the turn's length.
    pub fn spare(&mut self, values: u64) {
        self.ends = self.ends.saturating_sub(values);
    }

    /// Begins the next turn.
    pub fn begin(&mut self, context: &mut Context) {
        self.choose(&self.costs(context), context);
        let record = &mut self.records[self.running];
        let overtaken = context.gained != record.ended.1;
        if !record.engine.as_mut().is_some_and(|engine| engine.resume(overtaken, context)) {
            // The old one goes first, so that two are never in memory.
            record.engine = None;
            record.engine = (ENGINES[self.running].start)(context);
        }
    }

    /// Ends the turn, in which the engine may have `stalled`, or be behind but `closing_in`. Returns
    /// whether it counts as stalled, as a whole turn of exact values without a gain does.
    pub fn end(&mut self, stalled: bool, closing_in: bool, context: &Context) -> bool {
        let (running, leading) = (self.running, self.is_leading());
        let gain = if stalled { 0.0 } else { (context.gained - self.began.1).max(0.0) };
        let rate = gain / (context.used - self.began.0).max(1) as f64;
        let fruitless = rate == 0.0 && !closing_in && self.only.is_none();
        let stalled = stalled || (fruitless && context.values.are_exact());
        let rival = self.leader.filter(|_| !leading).map_or(0.0, |i| self.records[i].rate);
        // Gains shrink as a run goes on, so a challenger is also compared with the turn after its own.
        let last = self.records.iter().position(|record| record.ended.0 == self.began.0);
        let better =
            last.filter(|&i| leading && i != running && self.records[i].rate > OUTPACED * rate);

        let record = &mut self.records[running];
        (record.rate, record.stalled, record.ended) =
            (rate, stalled, (context.used, context.gained));
        if stalled || (!leading && !closing_in && rate <= rival / OUTPACED) {
            record.losses += 1;
        } else if rate > rival {
            (record.losses, self.leader) = (0, Some(running));
        }
        if better.is_some() {
            self.leader = better;
        } else if fruitless && leading && !stalled {
            // Where noise hides the gains, no engine has a claim, and the cheapest goes on.
            self.leader = Self::cheapest(context);
        }
        stalled
    }
}
