//! Where markers and the names on an axis go, so that they hide neither the data nor each other.

use super::{Plot, Series};

impl Plot {
    /// The stretches of `y_range` over which the line of a marker at `x` is drawn, from the lowest up.
    ///
    /// It keeps `clearance` away from every series, along x and along y. A line that ran on through a peak would look
    /// like a part of it, and the reader could not see how high the peak is.
    pub fn marker_stretches(&self, x: f64, clearance: [f64; 2], y_range: [f64; 2]) -> Vec<[f64; 2]> {
        let near = [x - clearance[0], x + clearance[0]];
        let mut taken: Vec<[f64; 2]> = self.series.iter().filter_map(|series| extent_within(series, near)).collect();
        taken.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let ([mut from, top], mut stretches) = (y_range, Vec::new());
        for [low, high] in taken {
            stretches.push([from, (low - clearance[1]).min(top)]);
            from = from.max(high + clearance[1]);
        }
        stretches.push([from, top]);
        // A short piece between two series would look like data.
        stretches.retain(|[low, high]| high - low > clearance[1]);
        stretches
    }
}

/// The lowest and the highest y that a series' line reaches between two values of x.
fn extent_within(series: &Series, [left, right]: [f64; 2]) -> Option<[f64; 2]> {
    let inside = series.points.iter().filter(|[x, _]| (left..=right).contains(x)).map(|[_, y]| *y);
    let crossings = series.points.windows(2).flat_map(|ends| {
        let [[x0, y0], [x1, y1]] = [ends[0], ends[1]];
        let crossed = [left, right].into_iter().filter(move |&edge| (x0 < edge) != (x1 < edge));
        crossed.map(move |edge| y0 + (y1 - y0) * (edge - x0) / (x1 - x0))
    });
    let heights = inside.chain(crossings).filter(|y| y.is_finite());
    heights.map(|y| [y, y]).reduce(|[low, high], [y, _]| [low.min(y), high.max(y)])
}

/// Places for labels along an axis: near the `wanted` ones and in their order, `pitch` apart and within `limits`.
///
/// Where there is no room for all, the last ones get none.
pub fn spread(wanted: &[f64], pitch: f64, [first, last]: [f64; 2]) -> Vec<f64> {
    let mut places = wanted[..wanted.len().min(((last - first) / pitch + 1.0) as usize)].to_vec();
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by(|&a, &b| wanted[a].total_cmp(&wanted[b]));
    // 1. Each pushes the next one on.
    let mut free = first;
    for &index in &order {
        places[index] = places[index].max(free);
        free = places[index] + pitch;
    }
    // 2. Those that were pushed beyond the end push back.
    let mut free = last;
    for &index in order.iter().rev() {
        places[index] = places[index].min(free);
        free = places[index] - pitch;
    }
    places
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::plot::Ink;

    fn plot_of(lines: &[&[[f64; 2]]]) -> Plot {
        let series = lines.iter().map(|points| Series::line("", Ink::Measured, points.to_vec())).collect();
        Plot { series, ..Plot::default() }
    }

    #[test]
    fn a_marker_stops_above_its_peak_and_runs_whole_where_there_is_no_data() {
        let spectrum = plot_of(&[&[[0.0, 1.0], [49.0, 1.0], [50.0, 60.0], [51.0, 1.0], [80.0, 1.0], [90.0, f64::NAN]]]);
        let stretches = |x| spectrum.marker_stretches(x, [2.0, 5.0], [0.0, 100.0]);
        assert_eq!(stretches(51.5), [[65.0, 100.0]]);
        assert_eq!(stretches(20.0), [[6.0, 100.0]]);
        assert_eq!(stretches(90.0), [[0.0, 100.0]]);
    }

    #[test]
    fn a_marker_only_skips_the_curves_that_it_crosses() {
        let trend = plot_of(&[&[[0.0, 80.0], [100.0, 80.0]], &[[0.0, 0.0], [100.0, 50.0]]]);
        assert_eq!(trend.marker_stretches(50.0, [2.0, 5.0], [0.0, 100.0]), [[0.0, 19.0], [31.0, 75.0], [85.0, 100.0]]);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn labels_keep_their_order_their_distance_and_their_limits(wanted in prop::collection::vec(0.0..100.0, 0..15)) {
            let places = spread(&wanted, 10.0, [0.0, 100.0]);
            prop_assert_eq!(places.len(), wanted.len().min(11));
            for (index, place) in places.iter().enumerate() {
                prop_assert!((-1e-9..=100.0).contains(place));
                let mut higher = (0..places.len()).filter(|&other| wanted[other] > wanted[index]);
                prop_assert!(higher.all(|other| places[other] - place > 10.0 - 1e-9));
            }
        }
    }
}
