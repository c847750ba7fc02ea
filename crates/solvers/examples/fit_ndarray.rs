//! 3. A fit with error bars, of a model written with `ndarray`.

use std::error::Error;

use ndarray::{Array1, ArrayView1, array};

/// A level that rises from 0 towards `p[0]`, at the rate `p[1]`.
fn model(p: ArrayView1<f64>, times: &Array1<f64>) -> Array1<f64> {
    p[0] * (1.0 - (-p[1] * times).exp())
}

fn main() -> Result<(), Box<dyn Error>> {
    let times = Array1::linspace(1.0, 6.0, 6);
    let readings = array![3.3, 5.6, 6.9, 8.1, 8.6, 9.1];
    // A slice becomes a view without a copy.
    let residuals = |p: &[f64]| (model(p.into(), &times) - &readings).to_vec();
    let outcome = ardfds_solvers::least_squares(residuals, &[5.0, 1.0], 100)?;

    let errors = outcome.fit.ok_or("no fit")?.x_error;
    for (i, (name, truth)) in [("level", 10.0), ("rate", 0.4)].into_iter().enumerate() {
        println!("{name:<6}{:.3} ± {:.3}", outcome.x[i], errors[i]);
        assert!((outcome.x[i] - truth).abs() < 2.0 * errors[i]);
    }
    Ok(())
}
