//! Every test, run in every band.

use rayon::prelude::*;

use super::bands::{Band, Carrier, Demodulator, Envelope, LINE_WIDTH};
use super::bursts::{BurstTest, Bursts};
use super::comb::{Comb, Target};
use crate::machine::{Line, Machine, SLIP, Source};
use crate::{Control, Result};

/// Harmonics weighed for a fast rate, for a slow one whose impacts are sharp beside its period, and for an unknown one.
const FAST_HARMONICS: usize = 6;
const SLOW_HARMONICS: usize = 16;
const UNKNOWN_HARMONICS: usize = 8;
/// In each band so many of the tallest lines are tried as one of the first few harmonics of an unknown rate.
const TALLEST_LINES: usize = 4;
const HIGHEST_FIRST_HARMONIC: u32 = 4;
/// Such a line must stand so many times over the floor, as one line of noise in 160 000 does.
const TALL: f32 = 12.0;
/// So many combs are kept for each machine line and band, since a line of another cause may stand beside the fault's.
const COMBS_A_LINE: usize = 3;

/// What the bands hold, before any judgement.
#[derive(Default)]
pub struct Survey {
    /// The best combs of each band, for each machine line.
    pub at_lines: Vec<Vec<Comb>>,
    /// Combs found without regard to the machine.
    pub anywhere: Vec<Comb>,
    /// At the rate of a ball's flaw.
    pub bursts: Vec<Bursts>,
    /// The highest of the wide bands: plain, then prewhitened.
    pub kurtosis: [f64; 2],
    pub drift_corrected: bool,
    /// As [`Carrier::mains_factors`].
    pub mains_factors: Vec<f64>,
    /// The share by which a speed that was taken as steady was found to drift.
    pub drift: f64,
}

impl Survey {
    pub fn of(carrier: &Carrier, rate_hz: f64, machine: &Machine, control: &Control) -> Result<Self> {
        let (groups, lines) = (carrier.bands(), &machine.lines());
        let bands = groups.iter().map(Vec::len).sum::<usize>() as f64;
        let targets: Vec<Target> = lines.iter().map(|line| target(line, lines, bands * lines.len() as f64)).collect();
        let races_hz: Vec<f64> = lines.iter().filter(|line| line.source.is_race()).map(|line| line.hz).collect();
        let burst_test = hz_of(lines, Source::BallDefect)
            .and_then(|hz| BurstTest::new(hz, &races_hz, carrier.duration_s, rate_hz, bands));
        let mut all = Self {
            at_lines: vec![Vec::new(); lines.len()],
            drift_corrected: carrier.warp.is_some(),
            mains_factors: carrier.mains_factors.clone(),
            ..Self::default()
        };
        for (halvings, group) in groups.iter().enumerate() {
            let demodulator = Demodulator::new(&group[0]);
            let in_band = |band: &Band| {
                control.check()?;
                let envelope = carrier.envelope(band, &demodulator);
                control.check()?;
                Ok(Self {
                    at_lines: targets.iter().map(|target| target.find(&envelope, COMBS_A_LINE)).collect(),
                    anywhere: unknown_rates(&envelope, hz_of(lines, Source::Shaft), bands),
                    bursts: burst_test.iter().filter_map(|test| test.run(&envelope)).collect(),
                    kurtosis: [false, true]
                        .map(|kind| if halvings <= 1 && kind == band.prewhitened { envelope.kurtosis } else { 0.0 }),
                    ..Self::default()
                })
            };
            for found in group.par_iter().map(in_band).collect::<Result<Vec<Self>>>()? {
                all.at_lines.iter_mut().zip(found.at_lines).for_each(|(combs, more)| combs.extend(more));
                all.anywhere.extend(found.anywhere);
                all.bursts.extend(found.bursts);
                all.kurtosis = [0, 1].map(|kind| all.kurtosis[kind].max(found.kurtosis[kind]));
            }
            control.report((halvings + 1) as f32 / groups.len() as f32);
        }
        all.drop_false_shaft_combs(lines);
        Ok(all)
    }

    /// A race's harmonics and sidebands pass for the shaft's comb if its line is near a multiple of the speed.
    fn drop_false_shaft_combs(&mut self, lines: &[Line]) {
        let of_races =
            lines.iter().zip(&self.at_lines).filter(|(line, _)| line.source.is_race()).flat_map(|(_, combs)| combs);
        let modulated = of_races.filter(|comb| comb.is_impact_train() && comb.modulation.is_out_of_step());
        let Some(clearest) = modulated.max_by(|a, b| a.score().total_cmp(&b.score())) else { return };
        let spacing_hz = clearest.modulation.spacing_hz;
        let false_hz = clearest.hz / (clearest.hz / spacing_hz).round();
        for (_, combs) in lines.iter().zip(&mut self.at_lines).filter(|(line, _)| line.source == Source::Shaft) {
            combs.retain(|comb| (comb.hz - spacing_hz).abs() < (comb.hz - false_hz).abs());
        }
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
    // A flaw that travels through the load zone strikes harder there. So does a fixed flaw under a turning load.
    let spacing_hz = match line.source {
        Source::InnerRace | Source::OuterRace => hz_of(lines, Source::Shaft),
        Source::BallDefect => hz_of(lines, Source::Cage),
        _ => None,
    };
    let slow = matches!(line.source, Source::Shaft | Source::GearShaft | Source::Cage);
    Target {
        range_hz: [(1.0 - SLIP) * line.hz, (1.0 + SLIP) * line.hz],
        harmonics: if slow { SLOW_HARMONICS } else { FAST_HARMONICS },
        spacing_hz,
        may_alternate: line.source == Source::BallDefect,
        searches,
    }
}

fn unknown_rates(envelope: &Envelope, shaft_hz: Option<f64>, bands: f64) -> Vec<Comb> {
    let (power, floor) = (&envelope.power, &envelope.floor);
    let is_line = |&at: &usize| power[at] > TALL * floor[at] && power[at] > power[at - 1] && power[at] >= power[at + 1];
    let mut lines: Vec<usize> = (8..power.len() - 1).filter(is_line).collect();
    lines.sort_by(|&a, &b| power[b].total_cmp(&power[a]));
    let as_harmonic = |at: usize, harmonic: u32| {
        let reach = 1.0 + LINE_WIDTH * at as f64;
        let range_hz = [-reach, reach].map(|side| (at as f64 + side) * envelope.step_hz / f64::from(harmonic));
        Target {
            range_hz,
            harmonics: UNKNOWN_HARMONICS,
            spacing_hz: shaft_hz.filter(|hz| range_hz[0] > 2.0 * hz),
            may_alternate: false,
            searches: bands * power.len() as f64 / reach,
        }
    };
    let targets = lines
        .into_iter()
        .take(TALLEST_LINES)
        .flat_map(|at| (1..=HIGHEST_FIRST_HARMONIC).map(move |n| as_harmonic(at, n)));
    targets.flat_map(|target| target.find(envelope, 1)).filter(Comb::is_own_rate).collect()
}
