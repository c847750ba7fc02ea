use std::sync::atomic::{AtomicU8, Ordering};

use fearless_simd::Level;

/// The instruction sets that the kernels choose between.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    /// SSE2, NEON or scalar code: whatever the target always has.
    Portable,
    /// 256-bit vectors.
    Avx2,
    /// 512-bit vectors.
    Avx512,
}

static LIMIT: AtomicU8 = AtomicU8::new(Width::Avx512 as u8);

impl Width {
    /// The width that the kernels use now.
    pub fn current() -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        match level() {
            Level::Avx512(_) => return Self::Avx512,
            Level::Avx2(_) => return Self::Avx2,
            _ => {}
        }
        Self::Portable
    }

    /// Runs `job` once at each width that this processor has, narrowest first.
    ///
    /// The limit is process-wide, which is harmless since it changes no result.
    pub fn each<T>(mut job: impl FnMut(Self) -> T) -> Vec<T> {
        let widest = Self::current();
        let available = [Self::Portable, Self::Avx2, Self::Avx512].into_iter();
        let results = available.filter(|&width| width <= widest).map(|width| {
            LIMIT.store(width as u8, Ordering::Relaxed);
            job(width)
        });
        let results = results.collect();
        LIMIT.store(Self::Avx512 as u8, Ordering::Relaxed);
        results
    }
}

#[inline]
pub(super) fn level() -> Level {
    let detected = Level::new();
    match LIMIT.load(Ordering::Relaxed) {
        limit if limit == Width::Portable as u8 => Level::baseline(),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        limit if limit == Width::Avx2 as u8 => detected.as_avx2().map_or(detected, Level::Avx2),
        _ => detected,
    }
}
