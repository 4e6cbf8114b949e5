//! Every test, run in every band.

use rayon::prelude::*;

use super::bands::{Carrier, Demodulator, Envelope};
use super::bursts::{BurstTest, Bursts};
use super::comb::{Comb, TOLERANCE, Target};
use super::drift::Drift;
use crate::machine::{Line, Source};
use crate::{Control, Result};

/// Harmonics weighed for a fast rate, for a slow one whose impacts are sharp beside its period, and for an unknown one.
const FAST_TEETH: usize = 6;
const SLOW_TEETH: usize = 16;
const UNKNOWN_TEETH: usize = 8;
/// In each band so many of the tallest lines are tried as one of the first few harmonics of an unknown rate.
const TALLEST_LINES: usize = 4;

/// What the bands hold, before any judgement.
#[derive(Default)]
pub struct Evidence {
    /// The best combs of each band, for each machine line.
    pub at_lines: Vec<Vec<Comb>>,
    /// Combs found without regard to the machine.
    pub anywhere: Vec<Comb>,
    /// At the rate of a ball's flaw.
    pub bursts: Vec<Bursts>,
    /// The highest of the wide bands.
    pub kurtosis: f64,
    pub drift_corrected: bool,
}

impl Evidence {
    pub fn gather(
        carrier: &Carrier,
        rate_hz: f64,
        lines: &[Line],
        drift: Option<&Drift>,
        control: &Control,
    ) -> Result<Self> {
        let groups = carrier.bands();
        let bands = groups.iter().map(Vec::len).sum::<usize>() as f64;
        let targets: Vec<Target> = lines.iter().map(|line| target(line, lines, bands * lines.len() as f64)).collect();
        let races_hz: Vec<f64> =
            [Source::OuterRace, Source::InnerRace].iter().flat_map(|&it| hz_of(lines, it)).collect();
        let burst_test = hz_of(lines, Source::BallDefect)
            .and_then(|hz| BurstTest::new(hz, &races_hz, carrier.duration_s, rate_hz, bands));
        let mut all =
            Self { at_lines: vec![Vec::new(); lines.len()], drift_corrected: drift.is_some(), ..Self::default() };
        for (halvings, group) in groups.iter().enumerate() {
            let demodulator = Demodulator::new(&group[0]);
            let in_band = |band| {
                control.check()?;
                let envelope = carrier.envelope(band, &demodulator, drift);
                control.check()?;
                Ok(Self {
                    at_lines: targets.iter().map(|target| target.find(&envelope, 3)).collect(),
                    anywhere: unknown_rates(&envelope, bands),
                    bursts: burst_test.iter().filter_map(|test| test.run(&envelope)).collect(),
                    kurtosis: if halvings <= 1 { envelope.kurtosis } else { 0.0 },
                    ..Self::default()
                })
            };
            for found in group.par_iter().map(in_band).collect::<Result<Vec<Self>>>()? {
                all.at_lines.iter_mut().zip(found.at_lines).for_each(|(combs, more)| combs.extend(more));
                all.anywhere.extend(found.anywhere);
                all.bursts.extend(found.bursts);
                all.kurtosis = all.kurtosis.max(found.kurtosis);
            }
            control.report((halvings + 1) as f32 / groups.len() as f32);
        }
        Ok(all)
    }

    /// The score of the clearest comb.
    pub fn clarity(&self) -> f64 {
        self.at_lines.iter().flatten().chain(&self.anywhere).map(Comb::score).fold(0.0, f64::max)
    }
}

pub fn hz_of(lines: &[Line], source: Source) -> Option<f64> {
    lines.iter().find(|line| line.source == source).map(|line| line.hz)
}

fn target(line: &Line, lines: &[Line], searches: f64) -> Target {
    let shaft_hz = hz_of(lines, Source::Shaft);
    // A flaw that travels through the load zone strikes harder there. So does a fixed flaw under a turning load.
    let sidebands = match line.source {
        Source::InnerRace | Source::OuterRace => shaft_hz.map(|hz| (hz, 1)),
        Source::BallDefect => hz_of(lines, Source::Cage).map(|hz| (hz, 2)),
        _ => None,
    };
    let slow = matches!(line.source, Source::Shaft | Source::GearShaft | Source::Cage);
    Target {
        range_hz: [(1.0 - TOLERANCE) * line.hz, (1.0 + TOLERANCE) * line.hz],
        teeth: if slow { SLOW_TEETH } else { FAST_TEETH },
        sidebands,
        flaw_travels: matches!(line.source, Source::InnerRace | Source::BallDefect),
        may_alternate: line.source == Source::BallDefect,
        searches,
    }
}

fn unknown_rates(envelope: &Envelope, bands: f64) -> Vec<Comb> {
    let (power, floor) = (&envelope.power, &envelope.floor);
    let is_line = |&at: &usize| power[at] > 12.0 * floor[at] && power[at] > power[at - 1] && power[at] >= power[at + 1];
    let mut lines: Vec<usize> = (8..power.len() - 1).filter(is_line).collect();
    lines.sort_by(|&a, &b| power[b].total_cmp(&power[a]));
    let as_harmonic = |at: usize, harmonic: u32| {
        let reach = 1.0 + 1e-3 * at as f64;
        Target {
            range_hz: [-reach, reach].map(|side| (at as f64 + side) * envelope.step_hz / f64::from(harmonic)),
            teeth: UNKNOWN_TEETH,
            sidebands: None,
            flaw_travels: false,
            may_alternate: false,
            searches: bands * power.len() as f64 / reach,
        }
    };
    let targets = lines.into_iter().take(TALLEST_LINES).flat_map(|at| (1..=4).map(move |n| as_harmonic(at, n)));
    targets.flat_map(|target| target.find(envelope, 1)).filter(Comb::is_own_rate).collect()
}
