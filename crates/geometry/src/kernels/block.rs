//! The loop that every kernel is written in: one body for whole blocks and for the padded tail.

use fearless_simd::{f64x8, prelude::*};

pub(crate) const LANES: usize = 8;

/// Runs the body on each block of `$n` coordinates at the widest instruction set, and returns the
/// sum of the vectors that it yields.
macro_rules! sum_blocks {
    ($n:expr, |$block:ident| $body:expr) => {
        fearless_simd::dispatch!($crate::kernels::width::level(), simd => {
            $crate::kernels::block::sum(simd, $n, #[inline(always)] move |$block| $body)
        })
    };
}

/// `sum_blocks` for a body that only writes.
macro_rules! for_blocks {
    ($n:expr, |$block:ident| $body:expr) => {
        fearless_simd::dispatch!($crate::kernels::width::level(), simd => {
            $crate::kernels::block::sum(simd, $n, #[inline(always)] move |$block| {
                $body;
                $block.splat(0.0)
            });
        })
    };
}

/// Binds `$e` to the entries of `$step`·`$direction`, compiling the body once for each storage.
macro_rules! with_entries {
    ($direction:expr, $step:expr, $n:expr, |$e:ident| $body:expr) => {{
        let factor = $step * $direction.factor;
        match &$direction.storage {
            $crate::direction::Storage::Signs(bits) => {
                let $e = bits.entries($n, factor);
                $body
            }
            $crate::direction::Storage::Dense(entries) => {
                let $e = $crate::kernels::block::Dense { entries: &entries[..$n], factor };
                $body
            }
        }
    }};
}

#[inline(always)]
pub(super) fn sum<S: Simd>(simd: S, n: usize, mut body: impl FnMut(Block<S>) -> f64x8<S>) -> f64 {
    let mut total = f64x8::splat(simd, 0.0);
    for index in 0..n / LANES {
        total += body(Block { simd, index, tail: None });
    }
    if !n.is_multiple_of(LANES) {
        let tail = Block { simd, index: n / LANES, tail: Some(n % LANES) };
        total += tail.mask(body(tail));
    }
    let t = total.to_array();
    ((t[0] + t[4]) + (t[2] + t[6])) + ((t[1] + t[5]) + (t[3] + t[7]))
}

/// Eight consecutive coordinates, or the fewer that remain at the end.
#[derive(Clone, Copy)]
pub(super) struct Block<S> {
    pub simd: S,
    pub index: usize,
    tail: Option<usize>,
}

impl<S: Simd> Block<S> {
    #[inline(always)]
    pub fn splat(self, value: f64) -> f64x8<S> {
        f64x8::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn load(self, x: &[f64]) -> f64x8<S> {
        match self.tail {
            None => f64x8::load_array_ref(self.simd, &x.as_chunks().0[self.index]),
            Some(len) => {
                let rest = &x[self.index * LANES..][..len];
                let lanes = std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0.0));
                f64x8::load_array(self.simd, lanes)
            }
        }
    }

    #[inline(always)]
    pub fn store(self, x: &mut [f64], value: f64x8<S>) {
        match self.tail {
            None => value.store_array(&mut x.as_chunks_mut().0[self.index]),
            Some(len) => x[self.index * LANES..][..len].copy_from_slice(&value.to_array()[..len]),
        }
    }

    #[inline(always)]
    pub fn add_to(self, x: &mut [f64], change: f64x8<S>) {
        let sum = self.load(x) + change;
        self.store(x, sum);
    }

    /// Zeroes the lanes past the end.
    #[inline(always)]
    fn mask(self, value: f64x8<S>) -> f64x8<S> {
        let lane = f64x8::load_array(self.simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        lane.simd_lt(self.tail.unwrap_or(LANES) as f64).select(value, self.splat(0.0))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Dense<'a> {
    pub entries: &'a [f64],
    pub factor: f64,
}

impl Dense<'_> {
    #[inline(always)]
    pub fn at<S: Simd>(self, block: Block<S>) -> f64x8<S> {
        block.load(self.entries) * self.factor
    }

    #[inline(always)]
    pub fn added_to<S: Simd>(self, block: Block<S>, x: f64x8<S>) -> f64x8<S> {
        x + self.at(block)
    }
}
