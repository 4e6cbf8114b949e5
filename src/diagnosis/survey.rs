//! Searches every band's envelope for combs and bursts. Nothing is judged here.

use rayon::prelude::*;

use super::bands::{Band, Carrier, Demodulator, Envelope, LINE_WIDTH};
use super::bursts::{BurstTest, Bursts};
use super::comb::{Comb, Target};
use super::shaft::{self, Shaft, Speeds};
use super::slip::{self, BEARING_ORDERS};
use super::supply;
use crate::machine::{Line, Machine, Source};
use crate::{Control, Result};

/// Harmonics weighed for a fast rate, for a slow one whose impacts are sharp beside its period, and for any other.
const FAST_HARMONICS: usize = 6;
const SLOW_HARMONICS: usize = 16;
const UNKNOWN_HARMONICS: usize = 8;
/// In each band this many of the tallest lines are tried as one of the first few harmonics of an unknown rate.
const TALLEST_LINES: usize = 4;
const HIGHEST_FIRST_HARMONIC: u32 = 4;
/// Such a line must stand this many times over the floor, as one line of noise in 160 000 does.
const TALL: f32 = 12.0;
/// This many combs are kept for each machine line and band, since a line of another cause may stand beside the fault's.
const COMBS_A_LINE: usize = 3;

/// What the bands hold, before any judgement.
#[derive(Default)]
pub struct Survey {
    /// `None` if no speed was given; the signal may then suggest some.
    pub speeds: Option<Speeds>,
    /// An inverter's output, if the signal shows it.
    pub supply_hz: Option<f64>,
    pub likely_speeds_hz: Vec<f64>,
    /// The best combs of each band, for each machine line.
    pub at_lines: Vec<Vec<Comb>>,
    /// Combs found without regard to the machine.
    pub anywhere: Vec<Comb>,
    /// At the rate of a ball's defect.
    pub bursts: Vec<Bursts>,
    /// The highest of the wide bands: plain, then prewhitened.
    pub kurtosis: [f64; 2],
    pub drift_corrected: bool,
    /// As [`Carrier::mains_factors`].
    pub mains_factors: Vec<f64>,
    /// The share by which a speed that was taken as steady was found to drift.
    pub drift: f64,
}

/// What to look for in each band.
struct Plan<'a> {
    /// The one under the sensor.
    shaft: Option<&'a Shaft>,
    targets: Vec<Target>,
    burst_test: Option<BurstTest>,
    bands: f64,
}

impl Survey {
    pub fn of(carrier: &Carrier, rate_hz: f64, machine: &Machine, control: &Control) -> Result<Self> {
        Self::knowing(None, carrier, rate_hz, machine, control)
    }

    /// With the speeds as another survey found them, for a carrier whose tones were taken out.
    pub fn knowing(
        speeds: Option<Speeds>,
        carrier: &Carrier,
        rate_hz: f64,
        machine: &Machine,
        control: &Control,
    ) -> Result<Self> {
        let groups = carrier.bands();
        let demodulated =
            |band: &Band, demodulator: &Demodulator| control.check().map(|()| carrier.envelope(band, demodulator));
        // 1. The envelopes of the whole spectrum help to find the shaft, which narrows the search.
        let (whole, narrower) = groups.split_first().map_or((&[][..], &[][..]), |(whole, rest)| (whole, rest));
        let demodulator = whole.first().map(Demodulator::new);
        let widest = whole.par_iter().filter_map(|band| Some(demodulated(band, demodulator.as_ref()?)));
        let widest = widest.collect::<Result<Vec<Envelope>>>()?;
        let speeds = speeds.or_else(|| Speeds::find(machine, carrier, &widest));
        let bands = groups.iter().map(Vec::len).sum::<usize>() as f64;
        let plan = Plan::new(machine, speeds.as_ref(), carrier.duration_s, rate_hz, bands);
        let mut all = Self {
            likely_speeds_hz: if speeds.is_none() {
                shaft::likely_speeds_hz(machine, carrier, &widest)
            } else {
                Vec::new()
            },
            at_lines: vec![Vec::new(); plan.targets.len()],
            drift_corrected: carrier.warp.is_some(),
            mains_factors: carrier.mains_factors.clone(),
            ..Self::default()
        };
        // 2. Each band is searched. Its envelope is dropped at once, which bounds the memory.
        all.add(widest.into_par_iter().map(|envelope| plan.search(&envelope)).collect());
        for (done, group) in (2..).zip(narrower) {
            let demodulator = Demodulator::new(&group[0]);
            let in_band = |band: &Band| Ok(plan.search(&demodulated(band, &demodulator)?));
            all.add(group.par_iter().map(in_band).collect::<Result<_>>()?);
            control.report(done as f32 / groups.len() as f32);
        }
        // 3. A race's sidebands may settle a speed that the tones left open.
        all.speeds = speeds;
        all.confirm_speed_by_sidebands(machine);
        all.supply_hz = all.inverter_output_hz(machine, carrier);
        Ok(all)
    }

    fn add(&mut self, bands: Vec<Self>) {
        for found in bands {
            self.at_lines.iter_mut().zip(found.at_lines).for_each(|(combs, more)| combs.extend(more));
            self.anywhere.extend(found.anywhere);
            self.bursts.extend(found.bursts);
            self.kurtosis = [0, 1].map(|kind| self.kurtosis[kind].max(found.kurtosis[kind]));
        }
    }

    /// Confirms the sensor's shaft by the clearest comb with its sidebands, and drops the combs that then fit no line.
    fn confirm_speed_by_sidebands(&mut self, machine: &Machine) {
        let (Some(speeds), lines, train) = (&mut self.speeds, machine.lines(), machine.train()) else { return };
        let is_on_shaft = |line: &Line| train.coupled(train.sensor().shaft).contains(&line.place.shaft);
        let is_race = |line: &Line| line.source.is_race() && is_on_shaft(line);
        let of_races = lines.iter().zip(&self.at_lines).filter(|(line, _)| is_race(line));
        let fast = of_races.flat_map(|(_, combs)| combs).chain(&self.anywhere);
        let modulated = fast.filter(|comb| {
            comb.is_significant_train() && comb.modulation.is_out_of_step() && comb.modulation.is_rich()
        });
        let Some(race) = modulated.max_by(|a, b| a.score_with_sidebands().total_cmp(&b.score_with_sidebands())) else {
            return;
        };
        // A spacing that would take the comb off its own race's line is that rate less a whole number of turns.
        let fits_a_race = |speeds: &Speeds| {
            let mut windows_hz =
                lines.iter().filter(|it| is_race(it)).map(|it| slip::window_hz(it, machine, Some(speeds)));
            windows_hz.any(|[low_hz, high_hz]| (low_hz..=high_hz).contains(&race.hz))
        };
        let (mut shaft, mut confirmed) = (speeds.at_sensor().clone(), speeds.clone());
        let agrees = shaft.confirm_by_sidebands(race);
        confirmed.set_at_sensor(&shaft, &train);
        if !agrees || fits_a_race(speeds) && !fits_a_race(&confirmed) {
            return;
        }
        *speeds = confirmed;
        // The harmonics and sidebands of a race near a multiple of the speed pass for a shaft that turns at this rate.
        let false_hz = race.hz / (race.hz / shaft.hz).round();
        for (line, combs) in lines.iter().zip(&mut self.at_lines) {
            let [low_hz, high_hz] = slip::window_hz(line, machine, Some(speeds));
            let is_shaft = line.source.is_shaft() && is_on_shaft(line);
            let is_false = |hz: f64| is_shaft && (hz - false_hz).abs() <= (hz - shaft.hz).abs();
            combs.retain(|comb| (low_hz..=high_hz).contains(&comb.hz) && !is_false(comb.hz));
        }
    }

    /// An inverter's output, from the tones around its carrier or else from its six pulses in a cycle.
    fn inverter_output_hz(&self, machine: &Machine, carrier: &Carrier) -> Option<f64> {
        let ([low, high], motor) = (machine.train().drive.supply_orders()?, &self.speeds.as_ref()?.shafts[0]);
        supply::inverter_output_hz(carrier, [low * motor.range_hz[0], high * motor.range_hz[1]]).or_else(|| {
            let sixfold = machine.lines().iter().rposition(|line| line.source == Source::Supply)?;
            let combs = self.at_lines[sixfold].iter().filter(|comb| comb.is_significant_train());
            combs.max_by(|a, b| a.score().total_cmp(&b.score())).map(|comb| comb.hz / 6.0)
        })
    }

    /// The score of the clearest comb.
    pub fn clarity(&self) -> f64 {
        self.at_lines.iter().flatten().chain(&self.anywhere).map(Comb::score).fold(0.0, f64::max)
    }
}

impl<'a> Plan<'a> {
    fn new(machine: &Machine, speeds: Option<&'a Speeds>, duration_s: f64, rate_hz: f64, bands: f64) -> Self {
        let (lines, train) = (machine.lines(), machine.train());
        let window_hz = |line: &Line| slip::window_hz(line, machine, speeds);
        let cage_of = |ball: &Line| lines.iter().find(|line| line.source == Source::Cage && line.place == ball.place);
        let target = |line: &Line| Target {
            range_hz: window_hz(line),
            harmonics: match line.source {
                Source::Shaft | Source::GearShaft | Source::Cage | Source::Belt => SLOW_HARMONICS,
                _ => FAST_HARMONICS,
            },
            // A defect that travels through the load zone strikes harder there. So does a fixed defect under a turning
            // load.
            spacings_hz: match line.source {
                Source::InnerRace | Source::OuterRace => speeds.map(|it| it.shafts[line.place.shaft].range_hz),
                Source::BallDefect => cage_of(line).map(window_hz),
                _ => None,
            },
            may_alternate: line.source == Source::BallDefect,
            searches: bands * lines.len() as f64,
            needs_tall_lines: line.source.is_bearings() && train.sensor() != line.place,
        };
        let (near, own_hz) = (machine.sensor_lines(), |line: &Line| {
            Some(slip::own_order(line, machine) * speeds?.shafts[line.place.shaft].hz)
        });
        let races_hz: Vec<f64> = near.iter().filter(|line| line.source.is_race()).filter_map(own_hz).collect();
        let ball_hz = near.iter().find(|line| line.source == Source::BallDefect).and_then(own_hz);
        let burst_test = ball_hz.and_then(|hz| BurstTest::new(hz, &races_hz, duration_s, rate_hz, bands));
        Self { shaft: speeds.map(Speeds::at_sensor), targets: lines.iter().map(target).collect(), burst_test, bands }
    }

    fn search(&self, envelope: &Envelope) -> Survey {
        let is_wide_and = |prewhitened| envelope.view.is_wide && envelope.view.prewhitened == prewhitened;
        Survey {
            at_lines: self.targets.iter().map(|target| target.find(envelope, COMBS_A_LINE)).collect(),
            anywhere: self.unknown_rates(envelope),
            bursts: self.burst_test.iter().filter_map(|test| test.run(envelope)).collect(),
            kurtosis: [false, true].map(|prewhitened| if is_wide_and(prewhitened) { envelope.kurtosis } else { 0.0 }),
            ..Survey::default()
        }
    }

    /// The combs that the tallest lines belong to, whatever their rate.
    fn unknown_rates(&self, envelope: &Envelope) -> Vec<Comb> {
        let (power, floor) = (&envelope.power, &envelope.floor);
        let is_line =
            |&at: &usize| power[at] > TALL * floor[at] && power[at] > power[at - 1] && power[at] >= power[at + 1];
        let mut lines: Vec<usize> = (8..power.len() - 1).filter(is_line).collect();
        lines.sort_by(|&a, &b| power[b].total_cmp(&power[a]));
        let lines_hz = || lines.iter().map(|&at| at as f64 * envelope.step_hz);
        // The shaft's own lines are often the tallest, so as many again are taken from those that a bearing could make.
        let of_bearing = |hz: &f64| {
            self.shaft.is_some_and(|shaft| {
                let turns = hz / shaft.hz;
                turns >= *BEARING_ORDERS.start() && (turns - turns.round()).abs() * shaft.hz > envelope.step_hz
            })
        };
        let tallest_hz = lines_hz().take(TALLEST_LINES).chain(lines_hz().filter(of_bearing).take(TALLEST_LINES));
        let mut targets: Vec<Target> = Vec::new();
        for line_hz in tallest_hz {
            for harmonic in (1..=HIGHEST_FIRST_HARMONIC).map(f64::from) {
                let hz = line_hz / harmonic;
                if !targets.iter().any(|target| (target.range_hz[0]..=target.range_hz[1]).contains(&hz)) {
                    let reach_hz = envelope.step_hz + LINE_WIDTH * line_hz;
                    let searches = self.bands * envelope.highest_hz() / reach_hz;
                    targets.push(self.unknown_target(hz, reach_hz / harmonic, searches));
                }
            }
        }
        targets.iter().flat_map(|target| target.find(envelope, 1)).filter(Comb::is_own_rate).collect()
    }

    /// A rate that a bearing could have is weighed as a race's line is, so that the same limits hold for it.
    fn unknown_target(&self, hz: f64, reach_hz: f64, searches: f64) -> Target {
        let shaft = self.shaft.filter(|shaft| hz / shaft.hz >= *BEARING_ORDERS.start());
        Target {
            range_hz: [hz - reach_hz, hz + reach_hz],
            harmonics: if shaft.is_some() { FAST_HARMONICS } else { UNKNOWN_HARMONICS },
            spacings_hz: shaft.map(|shaft| shaft.range_hz),
            may_alternate: false,
            needs_tall_lines: false,
            searches,
        }
    }
}
