//! 7. A layer from outside: ARDFDS along one coordinate axis at a time.

use std::error::Error;

use ardfds_solvers::{
    Ardfds, Difference, Direction, DirectionLaw, Limits, Norm, Run, Setup, from_fn,
};

struct Axes;

impl DirectionLaw for Axes {
    fn sample(&self, seed: u64, direction: &mut Direction) {
        direction.set_with(|e| e[(seed % e.len() as u64) as usize] = 1.0);
    }

    /// An axis has length 1 in every norm.
    fn rho(&self, _dim: usize, _q: Norm) -> f64 {
        1.0
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let bowl = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>();
    let x0 = [1.0; 20];
    let (prox, estimator) = (Setup::euclidean(&x0)?, Difference::central(1e-3, 1)?);
    let mut run =
        Run::new(Ardfds::new(&x0, 2.0, prox, Axes, estimator)?, Limits::new().budget(20_000))?;
    run.drive(from_fn(bowl), ())?;
    println!("from {} to {:.1e}", bowl(&x0), bowl(&run.point()));
    assert!(bowl(&run.point()) < 1e-6);
    Ok(())
}
