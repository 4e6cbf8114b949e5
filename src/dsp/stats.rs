//! Plain and robust statistics. Sums are kept in f64; no samples give 0.

/// The median absolute deviation of a standard normal variable.
const NORMAL_MAD: f64 = 0.6745;

pub fn mean(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len().max(1) as f64
}

/// The root mean square, mean included.
pub fn rms(samples: &[f32]) -> f64 {
    (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len().max(1) as f64).sqrt()
}

/// The furthest that any value lies from zero.
pub fn largest_magnitude(values: &[f32]) -> f32 {
    // As bits, which order alike and let the loop vectorise.
    f32::from_bits(values.iter().map(|value| value.abs().to_bits()).max().unwrap_or(0))
}

pub fn median(samples: &[f32]) -> f64 {
    median_in_place(&mut samples.to_vec())
}

/// The median, leaving `samples` in another order.
pub fn median_in_place(samples: &mut [f32]) -> f64 {
    let count = samples.len();
    if count == 0 {
        return 0.0;
    }
    let (below, &mut upper, _) = samples.select_nth_unstable_by(count / 2, f32::total_cmp);
    let lower = if count % 2 == 1 { upper } else { below.iter().copied().fold(f32::MIN, f32::max) };
    (f64::from(lower) + f64::from(upper)) / 2.0
}

/// The standard deviation of Gaussian noise, estimated so that impacts hardly move it.
pub fn mad_sigma(samples: &[f32]) -> f64 {
    let mut deviations = samples.to_vec();
    let centre = median_in_place(&mut deviations);
    for value in &mut deviations {
        *value = (f64::from(*value) - centre).abs() as f32;
    }
    median_in_place(&mut deviations) / NORMAL_MAD
}

/// The medians of consecutive windows, joined by straight lines. `width` gives the window that starts at an index.
pub fn running_median(values: &[f32], width: impl Fn(usize) -> usize) -> Vec<f32> {
    let mut smooth = Vec::with_capacity(values.len());
    let (mut start, mut previous, mut window) = (0, None, Vec::new());
    while start < values.len() {
        let end = if start + width(start) * 3 / 2 > values.len() { values.len() } else { start + width(start) };
        window.clear();
        window.extend_from_slice(&values[start..end]);
        let median = median_in_place(&mut window) as f32;
        let (from, count) = (previous.unwrap_or(median), (start + end) / 2 - smooth.len());
        smooth.extend((0..count).map(|n| from + (median - from) * n as f32 / count as f32));
        (start, previous) = (end, Some(median));
    }
    smooth.resize(values.len(), previous.unwrap_or(0.0));
    smooth
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hand_worked_values() {
        assert_eq!(mean(&[1.0, 2.0, 6.0]), 3.0);
        assert_eq!(rms(&[1.0, -7.0]), 5.0);
        assert_eq!(median(&[9.0, 1.0, 2.0]), 2.0);
        assert_eq!(median(&[9.0, 1.0, 2.0, 4.0]), 3.0);
        assert_eq!(mad_sigma(&[1.0, 2.0, 3.0, 4.0, 1000.0]), 1.0 / 0.6745);
        assert_eq!([mean(&[]), rms(&[]), median(&[]), mad_sigma(&[])], [0.0; 4]);
    }
}
