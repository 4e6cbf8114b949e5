//! The best smooth path through a table of scores, by dynamic programming.

/// A path moves by at most this many columns from one row to the next.
const REACH: usize = 24;
/// A move costs this times the square of its columns.
const STIFFNESS: f32 = 0.01;

/// The column in each row that makes the scores less the costs of the moves largest, and that sum.
///
/// `scores` holds at least one row of `width` columns.
pub fn best_path(mut scores: Vec<f32>, width: usize) -> (Vec<usize>, f32) {
    let cost = |columns: usize| STIFFNESS * (columns * columns) as f32;
    let rows = scores.len() / width;

    // 1. Add to each score the best that a path can have gathered on its way there.
    let mut padded = vec![f32::MIN; width + 2 * REACH];
    let mut best = vec![0.0; width];
    for row in 1..rows {
        padded[REACH..][..width].copy_from_slice(&scores[(row - 1) * width..][..width]);
        best.fill(f32::MIN);
        for (start, earlier) in padded.windows(width).enumerate() {
            let cost = cost(start.abs_diff(REACH));
            for (best, earlier) in best.iter_mut().zip(earlier) {
                // Unlike `max`, this comparison vectorises to one instruction.
                *best = if earlier - cost > *best { earlier - cost } else { *best };
            }
        }
        scores[row * width..].iter_mut().zip(&best).for_each(|(score, best)| *score += best);
    }

    // 2. Walk back from the best end, always to the column that it was reached from.
    let mut path: Vec<usize> = Vec::with_capacity(rows);
    for row in scores.chunks_exact(width).rev() {
        let later = path.last().copied();
        let columns = later.map_or(0..width, |later| later.saturating_sub(REACH)..width.min(later + REACH + 1));
        let gain = |column: usize| row[column] - later.map_or(0.0, |later| cost(later.abs_diff(column)));
        path.extend(columns.max_by(|&a, &b| gain(a).total_cmp(&gain(b))));
    }
    let total = scores[(rows - 1) * width + path[0]];
    path.reverse();
    (path, total)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(16))]
        #[test]
        fn no_other_path_does_better(scores in prop::collection::vec(0.0..3.0_f32, 3 * 30)) {
            let worth = |path: [usize; 3]| {
                let moves = [0, 1].map(|row| path[row].abs_diff(path[row + 1]));
                let cost = moves.map(|by| if by > REACH { f32::MAX } else { STIFFNESS * (by * by) as f32 });
                (0..3).map(|row| scores[30 * row + path[row]]).sum::<f32>() - cost[0] - cost[1]
            };
            let most = (0..27_000).map(|n| worth([n % 30, n / 30 % 30, n / 900])).fold(f32::MIN, f32::max);
            let (path, total) = best_path(scores.clone(), 30);
            prop_assert!((total - most).abs() < 1e-5 && (worth([path[0], path[1], path[2]]) - most).abs() < 1e-5);
        }
    }
}
