//! Norms against their definitions.

use ardfds_geometry::Norm;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn exponents_outside_the_range_are_refused() {
    for p in [0.999, 0.0, -2.0, f64::NAN, f64::NEG_INFINITY] {
        assert!(Norm::new(p).unwrap_err().to_string().contains(&p.to_string()));
    }
}

#[test]
fn duals_are_conjugate() {
    assert_eq!(Norm::ONE.dual(), Norm::MAX);
    assert_eq!(Norm::MAX.dual(), Norm::ONE);
    assert_eq!(Norm::TWO.dual(), Norm::TWO);
    assert_eq!(Norm::new(1.25).unwrap().dual().exponent(), 5.0);
}

#[test]
fn edge_vectors() {
    for p in [1.0, 1.5, 2.0, 7.0, 1e300, f64::INFINITY] {
        let norm = Norm::new(p).unwrap();
        assert_eq!(norm.of(&[]), 0.0);
        assert_eq!(norm.of(&[0.0, -0.0]), 0.0);
        assert_eq!(norm.of(&[0.0, -5e-324]), 5e-324);
        assert_eq!(norm.of(&[f64::MAX, 0.0]), f64::MAX);
        assert_eq!(norm.of(&[1.0, f64::NEG_INFINITY]), f64::INFINITY);
        assert!(norm.of(&[1.0, f64::NAN, f64::INFINITY]).is_nan());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn matches_the_definition_at_any_scale(
        x in prop::collection::vec(-3.0..3.0f64, 1..70),
        p in prop_oneof![1.0..40.0, (1..40).prop_map(f64::from)],
        scale in (-300..300).prop_map(|e| 10f64.powi(e)),
    ) {
        let expected = x.iter().map(|x| x.abs().powf(p)).sum::<f64>().powf(1.0 / p);
        let scaled: Vec<f64> = x.iter().map(|x| x * scale).collect();
        let found = Norm::new(p).unwrap().of(&scaled) / scale;
        prop_assert!((found / expected - 1.0).abs() < 1e-14, "{found} against {expected}");
    }
}
