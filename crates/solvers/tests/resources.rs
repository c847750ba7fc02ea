//! Allocation, memory, and the same bits however the work is done.

mod common;

use ardfds_geometry::kernels::Width;
use ardfds_solvers::*;
use common::{published, tilted};

/// Every method, with `values` or so in a round.
fn methods(values: usize) -> impl Iterator<Item = Settings> {
    let batched = published().into_iter().map(move |settings| settings.batch(values / 2));
    batched.chain([Settings::new().width(values / 2)])
}

fn allocations(settings: Settings, dim: usize) -> allocation_counter::AllocationInfo {
    let x0 = vec![0.0; dim];
    allocation_counter::measure(|| {
        settings.start(&x0).unwrap().drive(from_seeded_fn(tilted), ()).unwrap();
    })
}

#[test]
fn iterations_allocate_nothing() {
    for settings in methods(2) {
        let count = |n| allocations(settings.clone().iterations(n), 50).count_total;
        let longer =
            settings.clone().iterations(20_000).minimize(from_seeded_fn(tilted), &[0.0; 50]);
        // A review's list of samples doubles a few times, and the other engines make a few vectors
        // for each sweep or generation.
        let longer = longer.unwrap();
        let slack = longer.calibration.map_or(0, |found| longer.evaluations - found.descent_values);
        assert!(count(20_000) <= count(2000) + slack, "{} {slack} {settings:?}", count(20_000));
    }
}

#[test]
fn memory_is_a_few_vectors_whatever_the_batch() {
    const DIM: usize = 400_000;
    for settings in methods(2).chain(published().into_iter().map(|settings| settings.batch(20))) {
        let peak = allocations(settings.clone().iterations(12), DIM).bytes_max;
        let vectors = if settings.method == Method::Auto { 10.1 } else { 8.1 };
        assert!(peak as f64 <= vectors * 8.0 * DIM as f64, "{peak} bytes for {settings:?}");
    }
}

#[test]
fn every_vector_width_gives_the_same_bits() {
    for settings in methods(2).chain(methods(6)) {
        let settings = settings.budget(2000).seed(3);
        let run = |_| settings.minimize(from_seeded_fn(tilted), &[0.0; 77]).unwrap().x;
        let points = Width::each(run);
        assert!(points.iter().all(|x| *x == points[0]), "{settings:?}");
    }
}

#[cfg(feature = "rayon")]
#[test]
fn every_thread_count_gives_the_same_bits() {
    // Slow enough that the workers do share it out.
    let slow = |x: &[f64], seed| {
        std::thread::sleep(std::time::Duration::from_micros(20));
        tilted(x, seed)
    };
    for settings in methods(10) {
        let settings = settings.iterations(20);
        let serial = settings.minimize(from_seeded_fn(tilted), &[0.0; 9]).unwrap();
        for threads in [2, 3, 7] {
            let workers = Workers::new(vec![from_seeded_fn(slow); threads]).unwrap();
            let shared = settings.minimize(workers, &[0.0; 9]).unwrap();
            assert_eq!((shared.x, shared.value), (serial.x.clone(), serial.value));
        }
    }
}
