use super::*;
use crate::reproduce::curve::{Curve, Ending};

/// Each curve falls from a gap of 100 to a relative gap of 10⁻⁴ after the given values.
fn figure(setting: Setting, ending: Ending, costs: [u64; 6]) -> Figure {
    let curve = |cost| Curve { ending, initial_gap: 100.0, points: vec![(0, 1.0), (cost, 1e-4)] };
    Figure { setting, curves: costs.map(curve) }
}

fn verdicts(text: &str, figures: &[Figure]) -> [Verdict; 2] {
    let claim = CLAIMS.iter().find(|claim| claim.text.contains(text)).unwrap();
    claim.judge(figures).map(|checks| Verdict::of(&checks))
}

#[test]
fn panels_that_were_cut_test_nothing() {
    let panels = CLAIMS.iter().flat_map(|claim| claim.experiment.panels());
    let figures: Vec<_> = panels.map(|panel| figure(panel.setting, Ending::Cut, [9; 6])).collect();
    for claim in CLAIMS {
        assert_eq!(verdicts(claim.text, &figures), [Verdict::NotTested; 2], "{}", claim.text);
    }
}

#[test]
fn a_lead_must_grow_at_every_step() {
    let sparse = |n, lead: u64| {
        let costs = [10 * lead, 10, 10 * lead, 10, 1, 1];
        figure(Setting::Sparsity { n, shifted: 1 }, Ending::Finished, costs)
    };
    let verdict = |figures: &[Figure]| verdicts("grows with n", figures)[0];
    let [small, middle] = [sparse(100, 2), sparse(500, 4)];
    assert_eq!(verdict(&[small.clone(), middle.clone(), sparse(1000, 5)]), Verdict::Held);
    assert_eq!(
        verdict(&[small.clone(), middle.clone(), sparse(1000, 3)]),
        Verdict::Failed { failed: 2, tested: 4 }
    );
    assert_eq!(verdict(&[small, middle]), Verdict::HeldWhereTested { tested: 2, of: 4 });
}

#[test]
fn the_two_readings_of_epsilon_can_disagree() {
    let setting = Setting::Variance { n: 100, big: false, m: 1 };
    assert_eq!(
        verdicts("is enough", &[figure(setting, Ending::Finished, [9; 6])]),
        [Verdict::HeldWhereTested { tested: 4, of: 12 }, Verdict::Failed { failed: 4, tested: 4 }]
    );
}

#[test]
fn a_diverged_run_is_not_comparable_however_low_it_once_was() {
    let setting = Experiment::LogisticFullBatch.panels().next().unwrap().setting;
    let mut figures = [figure(setting, Ending::Finished, [9; 6])];
    assert_eq!(verdicts("ends best", &figures)[0], Verdict::HeldWhereTested { tested: 1, of: 5 });
    for method in [Contender::Ardfds1, Contender::Rdfds1] {
        figures[0].curves[method as usize].ending = Ending::Diverged;
    }
    assert_eq!(verdicts("ends best", &figures)[0], Verdict::Failed { failed: 1, tested: 1 });
}
