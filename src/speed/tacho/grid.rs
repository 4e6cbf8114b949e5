//! Pulses whose times are rounded to a clock's ticks, or to whole samples.

/// The tick, if all gaps are whole multiples of one that is coarse enough to matter.
pub fn tick_s(times_s: &[f64]) -> Option<f64> {
    let gaps_s: Vec<f64> = times_s.array_windows().map(|[early, late]| late - early).collect();
    let shortest_s = gaps_s.iter().copied().reduce(f64::min)?;
    let changes_s = gaps_s.array_windows().map(|[early, late]| (late - early).abs());
    let rough_s = changes_s.filter(|change_s| *change_s > 1e-3 * shortest_s).reduce(f64::min)?;
    let tick_s = shortest_s / (shortest_s / rough_s).round();
    let is_whole = |gap_s: &f64| (gap_s / tick_s - (gap_s / tick_s).round()).abs() < 0.1;
    (tick_s < shortest_s / 3.5 && gaps_s.iter().all(is_whole)).then_some(tick_s)
}

/// Each time from the longest parabola around it that passes all its times within the rounding.
pub fn smoothed(times_s: &[f64], tick_s: f64) -> Vec<f64> {
    /// Rounding moves a time by half a tick, and the fit is not quite the truth either.
    const MOST_MISS: f64 = 0.7;
    const HALF_WIDTHS: [usize; 5] = [48, 24, 12, 6, 3];
    let fitted = |at: usize, half: usize| {
        let half = half.min((times_s.len() - 1) / 2);
        let centre = at.clamp(half, times_s.len() - 1 - half);
        let window = || {
            times_s[centre - half..=centre + half]
                .iter()
                .zip(-(half as i32)..)
                .map(|(time_s, x)| (f64::from(x), time_s - times_s[centre]))
        };
        // On even places, 1, x and x² less its mean are orthogonal, so each weight is found by itself.
        let mean_square = (half * (half + 1)) as f64 / 3.0;
        let shapes = |x: f64| [1.0, x, x * x - mean_square];
        let weights = [0, 1, 2].map(|shape| {
            let sums = window()
                .map(|(x, y)| (shapes(x)[shape], y))
                .fold([0.0; 2], |[a, b], (own, y)| [a + own * y, b + own * own]);
            sums[0] / sums[1].max(f64::MIN_POSITIVE)
        });
        let value = |x: f64| shapes(x).iter().zip(weights).map(|(shape, weight)| shape * weight).sum::<f64>();
        let is_close = window().all(|(x, y)| (value(x) - y).abs() <= MOST_MISS * tick_s);
        is_close.then(|| times_s[centre] + value(at as f64 - centre as f64))
    };
    (0..times_s.len())
        .map(|at| HALF_WIDTHS.into_iter().find_map(|half| fitted(at, half)).unwrap_or(times_s[at]))
        .collect()
}
