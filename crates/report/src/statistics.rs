//! Estimates with their errors.

/// The mean, and its standard error if there are several numbers.
pub fn mean(numbers: &[f64]) -> (f64, Option<f64>) {
    let (count, first) = (numbers.len() as f64, numbers.first().copied().unwrap_or(f64::NAN));
    // From the first, so that equal numbers have themselves as their mean.
    let mean = first + numbers.iter().map(|x| x - first).sum::<f64>() / count;
    let squares: f64 = numbers.iter().map(|x| (x - mean).powi(2)).sum();
    (mean, (count > 1.0).then(|| (squares / (count - 1.0) / count).sqrt()))
}

/// The median of at least one number, between the order statistics that hold the true one 95% of the time.
pub fn median(mut numbers: Vec<f64>) -> [f64; 3] {
    numbers.sort_by(f64::total_cmp);
    let (count, last) = (numbers.len(), numbers.len() - 1);
    let outer = (count as f64 / 2.0 - (count as f64).sqrt()).max(0.0) as usize;
    [numbers[outer], numbers[last / 2].midpoint(numbers[count / 2]), numbers[last - outer]]
}

/// At most so many of the `items`, evenly spread, with the first and the last.
pub fn thinned<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let last = items.len().saturating_sub(1).max(1);
    let step = |i: usize| i * (most - 1) / last;
    let kept = items.into_iter().enumerate().filter(|&(i, _)| i == 0 || step(i) > step(i - 1));
    kept.map(|(_, item)| item).collect()
}

/// The same, picked without a pattern that could match one in the items.
pub fn scattered<T>(items: Vec<T>, about: usize) -> Vec<T> {
    let count = items.len() as u64;
    let kept = items
        .into_iter()
        .zip(0u64..)
        .filter(|(_, i)| crate::record::hash((i, count)) % count < about as u64);
    kept.map(|(item, _)| item).collect()
}
