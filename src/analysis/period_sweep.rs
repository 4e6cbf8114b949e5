//! The period sweep: which frequencies it tries, and its plot.

use super::Loaded;
use crate::machine::Machine;
use crate::plot::{Axis, Ink, Marker, Plot, Scale, Series};
use crate::project::PartId;
use crate::solver::{self, FaultRate, PeriodSweep, Settings};
use crate::{Control, Result};

/// The sweep reaches this factor beyond the machine's lines, and the square of it beyond the faults.
const REACH: f64 = std::f64::consts::SQRT_2;
/// Lines that are more than this factor from every fault would squeeze the part of the sweep that matters.
const FURTHEST_LINE: f64 = 4.0;
/// The axis reaches at least this value, so that negligible energies do not look like peaks.
const LEAST_TOP_PERCENT: f64 = 10.0;
/// Room above the curve for the lines' labels.
const HEADROOM: f64 = 1.5;

/// All that a period sweep depends on but the signal. It stays the same while a fault frequency is tuned.
#[derive(Clone, Debug, PartialEq)]
pub struct SweepPlan {
    settings: Settings,
    band_hz: [f64; 2],
    lines_hz: Vec<f64>,
}

impl SweepPlan {
    /// Around `middle_hz`, and across the machine's lines that are not far from it.
    pub fn new(settings: &Settings, machine: &Machine, middle_hz: f64) -> Self {
        // In whole octaves, so that a small change of the frequency needs no new sweep.
        let middle_hz = middle_hz.log2().round().exp2();
        let near = middle_hz / FURTHEST_LINE..=middle_hz * FURTHEST_LINE;
        let lines_hz: Vec<f64> = machine.lines().iter().map(|line| line.hz).filter(|hz| near.contains(hz)).collect();
        let around = [middle_hz / REACH.powi(2), middle_hz * REACH.powi(2)];
        let [low_hz, high_hz] = lines_hz.iter().fold(around, |[low, high], &hz| [low.min(hz), high.max(hz)]);
        let kind = if settings.faults()[0].order().is_some() { FaultRate::Order(1.0) } else { FaultRate::Hz(1.0) };
        Self {
            settings: settings.unrefined().with_faults(&[kind]),
            band_hz: [low_hz / REACH, high_hz * REACH],
            lines_hz,
        }
    }

    pub fn run(&self, loaded: &Loaded, control: &Control) -> Result<PeriodSweep> {
        solver::period_sweep(&loaded.signal, &self.settings, self.band_hz, &self.lines_hz, control)
    }
}

/// Kept energy against the logarithm of the frequency, with the faults and the machine's lines marked.
pub fn period_sweep_plot(sweep: Option<&PeriodSweep>, settings: &Settings, machine: &Machine) -> Plot {
    let tried = sweep.iter().flat_map(|sweep| &sweep.points);
    let points: Vec<[f64; 2]> = tried.map(|&[hz, kept]| [hz.log10(), 100.0 * kept]).collect();
    let range = match &points[..] {
        [first, .., last] => [first[0], last[0]],
        _ => [-0.5, 0.5].map(|side| settings.typical_hz().log10() + side),
    };
    let top = points.iter().map(|point| point[1]).fold(LEAST_TOP_PERCENT, f64::max);
    let faults = (1..).zip(settings.faults()).filter_map(|(number, fault)| {
        let ink = if settings.further_faults.is_empty() { Ink::Fault } else { PartId::Fault(number).ink() };
        Some(Marker { x: settings.mean_hz(fault)?.log10(), label: String::new(), ink })
    });
    let mut lines = machine.marked_lines();
    // Where labels collide the earlier stays, and the races are what is looked for first.
    lines.sort_by_key(|line| !line.source.is_race());
    let lines = lines.into_iter().map(|line| Marker { x: line.hz.log10(), label: line.label, ink: Ink::Measured });
    Plot {
        title: "Period sweep".into(),
        x: Axis { scale: Scale::Log10, ..Axis::new("Fault frequency", "Hz", range) },
        y: Axis::new("Kept", "%", [0.0, HEADROOM * top]),
        markers: lines.chain(faults).collect(),
        series: vec![Series::line("", Ink::Extracted, points)],
        ..Plot::default()
    }
}

/// The frequency that a click at `hz` means: the middle of the peak that it is on, or else `hz` itself.
pub fn swept_peak_hz(PeriodSweep { points, .. }: &PeriodSweep, hz: f64) -> f64 {
    /// A click this far from a peak, as a factor, still means it.
    const NEAR: f64 = 1.06;
    /// A peak is flat, and its two flanks place it better than its top does.
    const FLANK: f64 = 0.7;
    let near = (0..points.len()).filter(|&index| (hz / NEAR..=hz * NEAR).contains(&points[index][0]));
    let Some(top) = near.max_by(|&a, &b| points[a][1].total_cmp(&points[b][1])) else { return hz };
    let is_high = |point: &&[f64; 2]| point[1] >= FLANK * points[top][1];
    let ends =
        [points[..=top].iter().rev().take_while(is_high).last(), points[top..].iter().take_while(is_high).last()];
    let middle_hz = ends.into_iter().flatten().map(|point| point[0]).product::<f64>().sqrt();
    let is_peak = points[top][1] > super::parts::NOTHING_KEPT && (hz / NEAR..=hz * NEAR).contains(&middle_hz);
    if is_peak { middle_hz } else { hz }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_click_near_a_peak_means_its_middle_and_elsewhere_itself() {
        let kept = |hz: f64| if (96.0..=104.0).contains(&hz) { 0.3 + hz / 1e4 } else { 0.0 };
        let sweep =
            PeriodSweep { points: (40..70).map(|step| 2.0 * f64::from(step)).map(|hz| [hz, kept(hz)]).collect() };
        assert!([96.0, 103.0, 105.0].iter().all(|&hz| (swept_peak_hz(&sweep, hz) - 99.92).abs() < 0.01));
        assert_eq!([85.0, 120.0, 900.0].map(|hz| swept_peak_hz(&sweep, hz)), [85.0, 120.0, 900.0]);
    }

    #[test]
    fn tuning_a_fault_keeps_the_plan() {
        let plan = |hz: f64| SweepPlan::new(&Settings::new(hz), &Machine::default(), hz);
        assert!(plan(110.0) == plan(150.0) && plan(110.0) != plan(400.0));
    }
}
