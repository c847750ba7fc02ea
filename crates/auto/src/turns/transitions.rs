//! What follows each event. Every transition of a search is here, and nothing else is.

use ardfds_driver::Stop;

/// Why there is a review.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Why {
    /// The engine wants one, or its turn is over.
    Due,
    Stalled,
    /// The values have proved random, so the anchor must earn its place again.
    Doubt,
    /// The best of some old values is measured again.
    Prior,
    /// The run is about to end.
    Last,
    /// The coordinates that had no effect at the start are tried from the anchor.
    Effect,
    /// The anchor is tried with its idle coordinates back at the start, before a run that may have
    /// `converged` ends.
    Idle {
        converged: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Opened,
    /// Nothing is under way.
    Free,
    /// The engine wants a review, or has used up its turn.
    Due,
    /// The engine can find no more gains.
    Stalled,
    /// The value has kept falling out of all proportion.
    RanAway,
    Reviewed(Why),
    TurnEnded {
        stalled: bool,
    },
    /// A check has shown a minimum.
    AtMinimum,
    /// A check has shown neither that nor a lower point.
    Inconclusive,
    /// A repeat has differed for the first time.
    ProvedNoisy,
    /// No more values are left than the last review needs.
    Closing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Scan,
    /// Waits for a review, with nothing under it.
    Wait,
    /// Raises `Free`.
    Choose,
    Turn,
    /// Raises `TurnEnded`, once any integers have been searched.
    EndTurn {
        stalled: bool,
    },
    Polish,
    Check,
    Review(Why),
    Stop(Stop),
}

/// What holds when an event comes. It is worked out afresh each time.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Facts {
    pub all_fixed: bool,
    pub exact: bool,
    pub has_prior: bool,
    pub scan_is_due: bool,
    pub scanning: bool,
    /// The last review has been held.
    pub closed: bool,
    /// The engine has moved since the last review, and another can be afforded.
    pub unreviewed: bool,
    /// Some coordinates have had no effect, but were not tried from the anchor.
    pub idle_untested: bool,
    /// A coordinate without effect has left its start.
    pub strayed: bool,
    pub turn_is_over: bool,
    /// Every engine has stalled, and another search can follow.
    pub exhausted: bool,
    pub can_polish: bool,
    pub can_check: bool,
}

/// What to do, in order. Nothing means that the stage goes on.
pub(super) fn next(event: Event, facts: Facts) -> &'static [Action] {
    use Action::{Check, Choose, EndTurn, Polish, Review, Scan, Turn, Wait};
    use Event::*;
    const CONVERGE: Action = Action::Stop(Stop::Converged);

    match event {
        Opened if facts.all_fixed => &[CONVERGE],
        Opened if facts.has_prior && facts.scan_is_due => &[Scan, Review(Why::Prior)],
        Opened if facts.has_prior => &[Wait, Review(Why::Prior)],
        Reviewed(Why::Prior) if facts.has_prior => &[Review(Why::Prior)],
        Reviewed(Why::Prior) if facts.scanning => &[],
        Opened | Reviewed(Why::Prior) => &[Choose],

        Free if facts.scan_is_due => &[Scan],
        Free => &[Turn],

        Due | Stalled if facts.closed => &[],
        Due => &[Review(Why::Due)],
        Stalled => &[Review(Why::Stalled)],
        Reviewed(Why::Due) if facts.turn_is_over => &[EndTurn { stalled: false }],
        Reviewed(Why::Stalled) => &[EndTurn { stalled: true }],
        RanAway => &[Action::Stop(Stop::Unbounded)],

        TurnEnded { .. } if facts.exhausted && facts.can_polish => &[Polish, Choose],
        TurnEnded { .. } if facts.exhausted && !facts.exact => &[Action::Stop(Stop::Stalled)],
        TurnEnded { stalled: true } if facts.exact && facts.can_check => &[Check],
        Inconclusive if facts.exhausted => &[Action::Stop(Stop::Stalled)],
        TurnEnded { .. } | Inconclusive => &[Choose],

        // A turn begins even so, in case the run is given more to do.
        AtMinimum if facts.strayed => &[Review(Why::Idle { converged: true }), Choose],
        AtMinimum => &[Choose, CONVERGE],
        Reviewed(Why::Idle { converged: true }) => &[CONVERGE],

        // A scan starts again by itself.
        ProvedNoisy if facts.scanning => &[],
        ProvedNoisy => &[Review(Why::Doubt)],

        Closing if facts.unreviewed => &[Review(Why::Last)],
        Closing | Reviewed(Why::Last) if facts.idle_untested => &[Review(Why::Effect)],
        Closing | Reviewed(Why::Last | Why::Effect) if facts.strayed => {
            &[Review(Why::Idle { converged: false })]
        }
        Closing | Reviewed(_) => &[],
    }
}

#[cfg(test)]
mod tests {
    use super::Action::*;
    use super::*;

    #[track_caller]
    fn check(event: Event, holds: impl FnOnce(&mut Facts) -> Vec<&mut bool>, expected: &[Action]) {
        let mut facts = Facts::default();
        holds(&mut facts).into_iter().for_each(|fact| *fact = true);
        assert_eq!(next(event, facts), expected);
    }

    macro_rules! table {
        ($($event:expr, [$($fact:ident),*] => $actions:expr;)*) => {
            $(check($event, |_facts| vec![$(&mut _facts.$fact),*], &$actions);)*
        };
    }

    #[test]
    fn each_event_leads_where_it_should() {
        use ardfds_driver::Stop::{Converged, Stalled, Unbounded};
        let [stall, end] = [true, false].map(|stalled| Event::TurnEnded { stalled });
        let [last_idle, final_idle] = [false, true].map(|converged| Why::Idle { converged });
        table! {
            Event::Opened, [all_fixed, has_prior] => [Stop(Converged)];
            Event::Opened, [has_prior, scan_is_due] => [Scan, Review(Why::Prior)];
            Event::Opened, [has_prior] => [Wait, Review(Why::Prior)];
            Event::Opened, [] => [Choose];
            Event::Reviewed(Why::Prior), [scanning] => [];
            Event::Reviewed(Why::Prior), [scanning, has_prior] => [Review(Why::Prior)];
            Event::Reviewed(Why::Prior), [] => [Choose];
            Event::Free, [scan_is_due] => [Scan];
            Event::Free, [] => [Turn];
            Event::Due, [] => [Review(Why::Due)];
            Event::Stalled, [closed] => [];
            Event::Reviewed(Why::Due), [] => [];
            Event::Reviewed(Why::Due), [turn_is_over] => [EndTurn { stalled: false }];
            Event::Reviewed(Why::Stalled), [] => [EndTurn { stalled: true }];
            Event::Reviewed(Why::Doubt), [turn_is_over] => [];
            Event::RanAway, [closed] => [Stop(Unbounded)];
            stall, [exact, can_check] => [Check];
            stall, [can_check] => [Choose];
            end, [exact, can_check] => [Choose];
            stall, [exhausted] => [Stop(Stalled)];
            stall, [exhausted, can_polish, exact, can_check] => [Polish, Choose];
            Event::Inconclusive, [exhausted] => [Stop(Stalled)];
            Event::AtMinimum, [] => [Choose, Stop(Converged)];
            Event::AtMinimum, [strayed] => [Review(final_idle), Choose];
            Event::Reviewed(final_idle), [] => [Stop(Converged)];
            Event::ProvedNoisy, [] => [Review(Why::Doubt)];
            Event::ProvedNoisy, [scanning] => [];
            Event::Closing, [unreviewed, strayed] => [Review(Why::Last)];
            Event::Reviewed(Why::Last), [strayed] => [Review(last_idle)];
            Event::Closing, [idle_untested, strayed] => [Review(Why::Effect)];
            Event::Reviewed(Why::Effect), [strayed] => [Review(last_idle)];
            Event::Reviewed(last_idle), [strayed] => [];
        }
    }
}
