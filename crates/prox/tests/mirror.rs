//! The mirror step against reference values and its own definition.

use ardfds_prox::{Direction, Error, Exponent, Mirror, Norm, Prox, Setup};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const Z: [f64; 8] = [1.0, -2.0, 0.5, 3.0, -0.25, 1.5, -1.0, 0.75];
const G: [f64; 8] = [0.3, -0.1, 0.2, 0.5, -0.4, 0.1, 0.25, -0.15];
/// Solved from the definition in 40 digits.
const NEXT: [f64; 8] = [
    0.976702770814904,
    -2.00167723372005,
    0.489448392207385,
    2.93174791558942,
    -0.231764162129108,
    1.49956216806031,
    -1.03535590436042,
    0.770218002525986,
];

fn setups(center: &[f64]) -> Result<[Setup; 3], Error> {
    let one_norm = |exponent| Setup::one_norm(center, exponent);
    Ok([Setup::euclidean(center)?, one_norm(Exponent::Paper)?, one_norm(Exponent::Integer)?])
}

#[test]
fn the_reference_step_holds_at_every_scale() {
    let setup = Setup::one_norm(&[0.0; 8], Exponent::Paper).unwrap();
    assert!((setup.constant() - 8.02555606864808).abs() < 1e-14);
    assert!((setup.divergence(&Z, &NEXT).unwrap() - 0.0311536077065738).abs() < 1e-12);
    for scale in (-300..=300).map(|e| 10f64.powi(e)) {
        let mut mirror = Mirror::new(setup.clone(), &Z.map(|z| z * scale)).unwrap();
        mirror.step(scale, &G).unwrap();
        for (found, expected) in mirror.point().iter().zip(NEXT) {
            assert!((found / scale - expected).abs() < 1e-12, "scale {scale:e}");
        }
    }
}

#[test]
fn a_zero_dual_is_the_centre() {
    for setup in setups(&Z).unwrap() {
        let mut mirror = Mirror::new(setup, &Z).unwrap();
        assert_eq!(mirror.point(), Z);
        mirror.step(1.0, &G).unwrap();
        mirror.step(-1.0, &G).unwrap();
        assert_eq!(mirror.point(), Z);
    }
}

#[test]
fn bad_vectors_are_typed_errors() {
    assert_eq!(Setup::euclidean(&[]).unwrap_err(), Error::Empty);
    assert_eq!(Setup::one_norm(&[], Exponent::Paper).unwrap_err(), Error::Empty);
    let setup = Setup::euclidean(&Z).unwrap();
    assert_eq!(setup.value(&[1.0]), Err(Error::Length { expected: 8, found: 1 }));
    let mut mirror = Mirror::new(setup, &G).unwrap();
    let before = mirror.point();
    assert!(matches!(mirror.step(1.0, &[f64::NAN; 8]), Err(Error::NotFinite { index: 0, .. })));
    assert!(matches!(mirror.step(f64::INFINITY, &G), Err(Error::Step(_))));
    assert_eq!(mirror.point(), before);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..Default::default() })]

    /// ⟨s, z⟩ = ‖s‖²/C and ‖z‖ = ‖s‖/C, in conjugate norms, hold only for the true map.
    #[test]
    fn the_map_is_right_for_duals_of_mixed_sizes(
        entries in prop::collection::vec((-1.0..1.0f64, 0..300), 1..200),
        top in -150..=150i32,
    ) {
        let entry = |&(x, down): &(f64, i32)| x * 10f64.powi((top - down * down / 300).max(-150));
        let s: Vec<f64> = entries.iter().map(entry).collect();
        for setup in setups(&vec![0.0; s.len()]).unwrap() {
            let (mut dual, mut z) = (vec![0.0; s.len()], vec![0.0; s.len()]);
            let factor = setup.advance(&mut dual, 1.0, &Direction::from(&s[..]), &mut z);
            z.iter_mut().for_each(|z| *z *= factor * setup.constant());
            let norm = Norm::new(setup.exponent() + 1.0).unwrap();
            let length = norm.of(&s);
            let inner: f64 = s.iter().zip(&z).map(|(s, z)| (s / length) * (z / length)).sum();
            prop_assert!((inner - 1.0).abs() < 1e-12);
            prop_assert!((norm.dual().of(&z) / length - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn the_map_inverts_the_gradient_about_any_centre(
        points in prop::collection::vec((-5.0..5.0f64, -5.0..5.0f64), 1..40),
    ) {
        let (center, z): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        for setup in setups(&center).unwrap() {
            let back = Mirror::new(setup, &z).unwrap().point();
            prop_assert!(back.iter().zip(&z).all(|(a, b)| (a - b).abs() < 1e-12));
        }
    }
}
