//! Allocation, memory, and the same bits however the work is done.

mod common;

use ardfds_geometry::kernels::Width;
use ardfds_solvers::*;
use common::{published, tilted};

fn allocations(settings: Settings, dim: usize) -> allocation_counter::AllocationInfo {
    let x0 = vec![0.0; dim];
    allocation_counter::measure(|| {
        settings.start(&x0).unwrap().drive(from_seeded_fn(tilted), ()).unwrap();
    })
}

#[test]
fn iterations_allocate_nothing() {
    for settings in published() {
        let count = |n| allocations(settings.clone().batch(2).iterations(n), 50).count_total;
        assert_eq!(count(2000), count(20_000), "{settings:?}");
    }
}

#[test]
fn memory_is_at_most_eight_vectors_whatever_the_batch() {
    const DIM: usize = 100_000;
    for settings in published() {
        let peak = allocations(settings.clone().batch(20).iterations(3), DIM).bytes_max;
        assert!(peak as f64 <= 8.1 * 8.0 * DIM as f64, "{peak} bytes for {settings:?}");
    }
}

#[test]
fn every_vector_width_gives_the_same_bits() {
    for settings in published() {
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
    for settings in published() {
        let settings = settings.batch(5).iterations(10);
        let serial = settings.minimize(from_seeded_fn(tilted), &[0.0; 9]).unwrap();
        for threads in [2, 3, 7] {
            let workers = Workers::new(vec![from_seeded_fn(slow); threads]).unwrap();
            let shared = settings.minimize(workers, &[0.0; 9]).unwrap();
            assert_eq!((shared.x, shared.value), (serial.x.clone(), serial.value));
        }
    }
}
