//! The four plots of one fault's impacts.

use super::{Fault, Impacts};
use crate::base::text::significant;
use crate::plot::{Axis, Ink, Plot, Series, Stroke};
use crate::solver::{Impact, Shape};

/// Room beyond the highest value.
const HEADROOM: f64 = 1.08;
/// The timing's axis spans at least this many percent either way, so that a gear's small scatter looks small.
const LEAST_LAG_PERCENT: f64 = 5.0;
/// The mean height is taken in this many sectors of a turn.
const SECTORS: usize = 18;
/// The stretch of the time signal that shows an impact holds this many periods.
const PERIODS_AROUND: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImpactPlot {
    Shape,
    Heights,
    Angle,
    Timing,
}

impl ImpactPlot {
    /// Row after row, which puts the two with a time axis under each other.
    pub const ALL: [Self; 4] = [Self::Shape, Self::Heights, Self::Angle, Self::Timing];
}

impl Impacts {
    /// None for a fault that the extraction does not have.
    pub fn plot(&self, fault: usize, which: ImpactPlot) -> Option<Plot> {
        let Fault { id, train, .. } = self.faults.get(fault)?;
        let points: Vec<[f64; 2]> = train.impacts.iter().filter_map(|impact| self.point(which, impact)).collect();
        let furthest = points.iter().map(|point| point[1].abs()).fold(0.0, f64::max);
        let height = Axis::new("Height", &self.unit, [0.0, if furthest > 0.0 { HEADROOM * furthest } else { 1.0 }]);
        let time = Axis::new("Time", "s", self.span_s);
        let mut plot = match which {
            ImpactPlot::Shape => self.shape_plot(train.shape.as_ref(), id.ink()),
            ImpactPlot::Heights => Plot { title: "Heights".into(), x: time, y: height, ..Plot::default() },
            ImpactPlot::Angle => {
                let needs = if self.angles.is_some() { "" } else { " (needs the speed)" };
                Plot {
                    title: format!("Heights over a turn{needs}"),
                    x: Axis::new("Shaft angle", "°", [0.0, 360.0]),
                    y: height,
                    series: Vec::from_iter(mean_by_sector(&points)),
                    ..Plot::default()
                }
            }
            ImpactPlot::Timing => {
                let reach = (HEADROOM * furthest).max(LEAST_LAG_PERCENT);
                let y = Axis::new("Lag", "% of a period", [-reach, reach]);
                Plot { title: "Timing against the mean period".into(), x: time, y, ..Plot::default() }
            }
        };
        if !points.is_empty() {
            plot.series.insert(0, Series { stroke: Stroke::Dots, ..Series::line("", id.ink(), points) });
        }
        if self.faults.len() > 1 {
            plot.title = format!("{}: {}{}", id.title(), plot.title[..1].to_lowercase(), &plot.title[1..]);
        }
        Some(plot)
    }

    /// Where an impact's dot is, in a plot that has one.
    fn point(&self, which: ImpactPlot, impact: &Impact) -> Option<[f64; 2]> {
        match which {
            ImpactPlot::Shape => None,
            ImpactPlot::Heights => Some([impact.time_s, impact.height]),
            ImpactPlot::Angle => Some([self.angles.as_ref()?.degrees_at(impact.time_s), impact.height]),
            ImpactPlot::Timing => Some([impact.time_s, 100.0 * impact.lag_periods]),
        }
    }

    /// The impact that is drawn nearest by `distance`, with the nearest point of it.
    pub fn nearest(
        &self,
        fault: usize,
        which: ImpactPlot,
        distance: impl Fn([f64; 2]) -> f32,
    ) -> Option<(&Impact, [f64; 2])> {
        let train = &self.faults.get(fault)?.train;
        let dots = train.impacts.iter().filter_map(|impact| Some((impact, self.point(which, impact)?)));
        let lines = train.shape.iter().filter(|_| which == ImpactPlot::Shape).flat_map(|shape| {
            let examples = shape.examples.iter().map(|(index, values)| (&train.impacts[*index], values));
            examples.flat_map(move |(impact, values)| line_of(shape, values).map(move |point| (impact, point)))
        });
        dots.chain(lines).map(|found| (distance(found.1), found)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// "1.2345 s · 0.82 g · 135°".
    pub fn reading(&self, impact: &Impact) -> String {
        let height = format!("{} {}", significant(impact.height, 3), self.unit);
        let angle = self.angles.as_ref().map(|angles| format!(" · {:.0}°", angles.degrees_at(impact.time_s)));
        format!("{:.4} s · {}{}", impact.time_s, height.trim_end(), angle.unwrap_or_default())
    }

    /// The stretch of time that shows an impact with its neighbours.
    pub fn span_around_s(&self, fault: usize, impact: &Impact) -> Option<[f64; 2]> {
        let period_s = self.faults.get(fault)?.train.mean_hz.recip();
        Some([-0.5, 0.5].map(|side| impact.time_s + side * PERIODS_AROUND * period_s))
    }

    fn shape_plot(&self, shape: Option<&Shape>, ink: Ink) -> Plot {
        let mut plot = Plot {
            title: "Common shape".into(),
            x: Axis::new("Time from the peak", "ms", [-1.0, 1.0]),
            y: Axis::new("Amplitude", &self.unit, [-1.0, 1.0]),
            ..Plot::default()
        };
        let Some(shape) = shape else { return plot };
        plot.title += &format!(", {} Hz", significant(shape.ringing_hz, 3));
        plot.title.extend(shape.damping_ratio.map(|ratio| format!(", {} % damping", significant(100.0 * ratio, 2))));
        let broken = shape.examples.iter().flat_map(|(_, values)| line_of(shape, values).chain([[f64::NAN; 2]]));
        let examples = Series::line(format!("{} impacts", shape.examples.len()), Ink::Measured, broken.collect());
        let top = HEADROOM * examples.points.iter().map(|point| point[1].abs()).fold(f64::MIN_POSITIVE, f64::max);
        plot.x.range = [0, shape.common.len() - 1].map(|index| 1e3 * (shape.start_s + index as f64 * shape.step_s));
        plot.y.range = [-top, top];
        plot.series = vec![examples, Series::line("Mean", ink, line_of(shape, &shape.common).collect())];
        plot
    }
}

fn line_of(shape: &Shape, values: &[f32]) -> impl Iterator<Item = [f64; 2]> {
    (0..).zip(values).map(|(index, &value)| [1e3 * (shape.start_s + f64::from(index) * shape.step_s), value.into()])
}

/// The mean height in each sector of a turn that has impacts.
fn mean_by_sector(points: &[[f64; 2]]) -> Option<Series> {
    let (width_deg, mut sums) = (360.0 / SECTORS as f64, [[0.0; 2]; SECTORS]);
    for [angle_deg, height] in points {
        let [count, sum] = &mut sums[(angle_deg / width_deg) as usize % SECTORS];
        (*count, *sum) = (*count + 1.0, *sum + height);
    }
    let means = (0..).zip(sums).map(|(sector, [count, sum])| [(f64::from(sector) + 0.5) * width_deg, sum / count]);
    (!points.is_empty()).then(|| Series::line("Mean", Ink::Cursor, means.collect()))
}
