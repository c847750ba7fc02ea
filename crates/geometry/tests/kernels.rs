//! Every kernel against a scalar loop, and the same bits at every width.

use ardfds_geometry::kernels::{self, Blend, Width};
use ardfds_geometry::{Direction, DirectionLaw, Directions};

fn draw(law: Directions, dim: usize, seed: u64) -> Direction {
    let mut e = Direction::new(dim);
    law.sample(seed, &mut e);
    e
}

/// Each kernel's outputs, paired with what a scalar loop gives.
fn outputs(law: Directions, n: usize) -> Vec<(f64, f64)> {
    let [x, c, w] = [1, 2, 3].map(|seed| draw(Directions::Gaussian, n, seed).to_vec());
    let (last, next) = (draw(law, n, 4), draw(law, n, 5));
    let (e, e_next) = (last.to_vec(), next.to_vec());
    let sum = |term: &dyn Fn(usize) -> f64| (0..n).map(term).sum::<f64>();
    let mut pairs = vec![
        (kernels::dot(&x, &c), sum(&|i| x[i] * c[i])),
        (last.dot(&x), sum(&|i| x[i] * e[i])),
        (kernels::squared_distance(&x, &c), sum(&|i| (x[i] - c[i]).powi(2))),
        (kernels::weighted_squares(&w, &x, &c), sum(&|i| w[i] * (x[i] - c[i]).powi(2))),
        (kernels::softplus_sum(&x), sum(&|i| x[i].exp().ln_1p())),
    ];

    let (mut blended, mut probe) = (x.clone(), w.clone());
    let (step, next) = ((-0.7, &last), (0.1, &next));
    let terms = Blend { weight: 0.3, center: &c, factor: 2.0, step, probe: next };
    kernels::blend(&mut blended, &mut probe, terms);
    for i in 0..n {
        let expected = 0.3 * (c[i] + 2.0 * w[i]) + 0.7 * (x[i] - 0.7 * e[i]);
        pairs.extend([(blended[i], expected), (probe[i], expected + 0.1 * e_next[i])]);
    }

    for r in (1..=20).map(f64::from).chain([1.1, 4.6]) {
        let (mut s, mut power) = (x.clone(), w.clone());
        let total = kernels::advance_and_power(&mut s, 0.2, &last, r, &mut power);
        pairs.push((total, sum(&|i| s[i].abs().powf(r + 1.0))));
        pairs.extend((0..n).map(|i| (s[i], x[i] + 0.2 * e[i])));
        pairs.extend((0..n).map(|i| (power[i], s[i].abs().powf(r).copysign(s[i]))));
    }
    pairs
}

#[test]
fn kernels_match_scalar_loops_with_the_same_bits_at_every_width() {
    for law in [Directions::Signs, Directions::Sphere] {
        for n in [1, 7, 8, 9, 64, 131] {
            let by_width = Width::each(|width| {
                assert_eq!(Width::current(), width);
                outputs(law, n)
            });
            assert!(by_width.iter().all(|pairs| *pairs == by_width[0]), "{law:?}, n = {n}");
            for (found, expected) in &by_width[0] {
                assert!((found - expected).abs() <= 1e-14 * expected.abs().max(1.0));
            }
        }
    }
}

#[test]
fn softplus_keeps_its_relative_accuracy() {
    for z in (-6990..7200).map(|z| f64::from(z) / 10.0) {
        let expected = z.max(0.0) + (-z.abs()).exp().ln_1p();
        assert!((kernels::softplus_sum(&[z]) / expected - 1.0).abs() < 2e-15, "{z}");
    }
    assert_eq!(kernels::softplus_sum(&[f64::NEG_INFINITY, -1e300]), 0.0);
    assert_eq!(kernels::softplus_sum(&[f64::INFINITY]), f64::INFINITY);
    assert!(kernels::softplus_sum(&[f64::NAN]).is_nan());
}
