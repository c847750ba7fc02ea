//! The loss over all rows, added chunk by chunk in one order whatever the threads.

#[cfg(feature = "rayon")]
use std::sync::Arc;

use ardfds_geometry::kernels::Vector;
#[cfg(feature = "rayon")]
use rayon::{ThreadPool, ThreadPoolBuilder, prelude::*};

use super::packed::{POINTS, Packed};
#[cfg(feature = "rayon")]
use crate::{Dataset, Error, error::count};

#[derive(Clone, Default)]
pub(super) struct FullBatch {
    table: Vector,
    /// Each chunk's loss at each point.
    losses: Vector,
    #[cfg(feature = "rayon")]
    pool: Option<Arc<ThreadPool>>,
}

impl FullBatch {
    #[cfg(feature = "rayon")]
    pub fn threaded(threads: usize, data: &Dataset) -> Result<Self, Error> {
        /// The same limit as on workers.
        const MAX_THREADS: usize = 4096;
        /// A row's logarithm costs about as much as this many entries.
        const ROW_COST: usize = 8;
        /// A smaller share of entries is done sooner than a sleeping thread is woken.
        const WORTH_A_THREAD: usize = 300_000;

        let useful = (data.nonzeros() + ROW_COST * data.rows()) / WORTH_A_THREAD;
        let threads = count("number of threads", threads, MAX_THREADS)?.min(useful);
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build());
        let pool = pool.transpose().map_err(|error| Error::Threads(error.to_string()))?;
        Ok(Self { pool: pool.map(Arc::new), ..Self::default() })
    }

    /// The mean loss at each point.
    pub fn loss<const P: usize>(&mut self, data: &Packed, points: [&[f64]; P]) -> [f64; P] {
        let table = self.table.sized(data.table_len());
        data.fill_table(points, table);
        // Sized for a pair even for one point, so that it is allocated once.
        let losses =
            &mut self.losses.sized(POINTS * data.chunks()).as_chunks_mut().0[..data.chunks()];
        let evaluate =
            |(chunk, loss): (usize, &mut [f64; P])| *loss = data.chunk_loss(chunk, table);

        #[cfg(feature = "rayon")]
        if let Some(pool) = &self.pool {
            pool.install(|| losses.par_iter_mut().enumerate().for_each(evaluate));
            return mean(losses, data.rows());
        }
        losses.iter_mut().enumerate().for_each(evaluate);
        mean(losses, data.rows())
    }
}

fn mean<const P: usize>(losses: &[[f64; P]], rows: usize) -> [f64; P] {
    std::array::from_fn(|p| losses.iter().map(|loss| loss[p]).sum::<f64>() / rows as f64)
}
