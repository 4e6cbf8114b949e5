//! What is known of the shaft's angle, and which of its turns each reading is taken from.

use std::ops::Range;

use crate::Result;
use crate::analysis::Loaded;
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::machine::Machine;
use crate::project::{PhaseOptions, SpeedChoice};
use crate::speed::resonance::Sweep;
use crate::speed::vectors::{Turn, WINDOW_TURNS, known_turns};
use crate::speed::{Origin, SpeedProfile, highest_order};

/// A speed is steady if it stays within this share of its mean. All its turns are then read together.
const STEADY: f64 = 0.025;
/// Of a changing speed, the turns within this share of the wanted speed are read.
const NEAR: f64 = 0.01;
/// An order is read up to this share of half the sample rate.
pub const USABLE_BAND: f64 = 0.8;

pub struct Shaft {
    pub profile: SpeedProfile,
    pub turns: Vec<Turn>,
    /// The turns at which the orders are read, and those of the slow roll.
    pub held: Range<usize>,
    pub slow_roll: Option<Range<usize>>,
    pub running_rpm: f64,
    /// "running speed", or "top speed" if that stands in for it.
    pub running_name: &'static str,
    pub top_rpm: f64,
    pub is_steady: bool,
    pub sweep: Option<Sweep>,
    /// Whether a tachometer on this shaft counts the turns, so that the angle cannot drift.
    pub is_counted: bool,
    /// Whether there is also a once-per-turn reference, at which the angle is 0.
    pub has_reference: bool,
    /// The relative uncertainty of the speed.
    pub uncertainty: f64,
}

impl Shaft {
    /// The speed of `machine` is used if none was followed, and otherwise is the running speed.
    pub fn new(loaded: &Loaded, choice: &SpeedChoice, machine: &Machine, options: &PhaseOptions) -> Result<Self> {
        let (signal, given_rpm) = (&loaded.signal, machine.or_speed(loaded.speed_rpm).speed_rpm);
        let (profile, uncertainty_percent) = match (&loaded.speed, given_rpm) {
            (Some(followed), _) => (followed.profile.clone(), followed.uncertainty_percent),
            (None, Some(rpm)) => (SpeedProfile::steady(rpm, signal.span_s()), machine.tolerance_percent()),
            (None, None) => {
                let unknown = Notice::unusable("phase is read at multiples of the speed, which is not known");
                return Err(unknown.remedy("give {} or {}", [Setting::Tacho(None), Setting::Speed]).into());
            }
        };
        let (order, highest) = (options.order.unwrap_or(1.0), USABLE_BAND * highest_order(signal, &profile));
        if order.max(1.0) > highest {
            let [order, highest] = [order.max(1.0), highest].map(|it| significant(it, 3));
            let cause =
                format!("order {order} cannot be read: at the top speed the signal holds up to order {highest}");
            return Err(Notice::unusable(cause)
                .remedy("choose a lower one, or check {}", [Setting::SampleRate])
                .into());
        }
        let turns = known_turns(&profile, signal.span_s());
        if turns.is_empty() {
            let short = || {
                let cause = format!("phase needs {WINDOW_TURNS} whole turns at a known speed, and there are fewer");
                Notice::unusable(cause).remedy("record for longer, or widen {}", [Setting::Range(None)])
            };
            return Err(loaded.speed.as_ref().and_then(|it| it.doubt.clone()).unwrap_or_else(short).into());
        }

        let mut speeds: Vec<f64> = turns.iter().map(|turn| turn.rpm).collect();
        speeds.sort_by(f64::total_cmp);
        let [low_rpm, usual_rpm, top_rpm] = [0, speeds.len() / 2, speeds.len() - 1].map(|at| speeds[at]);
        let is_steady = top_rpm - low_rpm <= STEADY * (top_rpm + low_rpm);
        let dwells = 3 * speeds.iter().filter(|rpm| (*rpm / usual_rpm - 1.0).abs() <= NEAR).count() > speeds.len();
        let running_rpm = given_rpm.unwrap_or(if is_steady || dwells { usual_rpm } else { top_rpm });
        let passed = |what: &str, rpm: f64| {
            if ((1.0 - STEADY) * low_rpm..=(1.0 + STEADY) * top_rpm).contains(&rpm) {
                return Ok(rpm);
            }
            let rpm = significant(rpm, 5);
            Err(Notice::unusable(format!("{what} is {rpm} rpm; choose one from {low_rpm:.0} to {top_rpm:.0} rpm")))
        };
        let at_rpm = options.at_rpm.map_or(Ok(running_rpm), |rpm| passed("the speed to read the orders at", rpm))?;
        let slow_rpm = options.slow_roll_rpm.map(|rpm| passed("the slow roll", rpm.max(low_rpm))).transpose()?;
        let is_counted = profile.origin() == Origin::Pulses && choice.scale.is_none_or(|scale| scale.abs() == 1.0);
        let sweep = Sweep::of(&turns);
        if slow_rpm.is_some() && !(is_counted && sweep.is_some()) {
            let cause = "slow-roll compensation needs a run-up or a coast-down, and a tachometer on the shaft";
            return Err(Notice::unusable(cause).remedy("leave out {}", [Setting::SlowRoll]).into());
        }
        Ok(Self {
            held: if is_steady { longest_within(&turns, usual_rpm, 1.0) } else { longest_within(&turns, at_rpm, NEAR) },
            // A slow rotor's vectors hardly change with its speed, so more turns can be averaged.
            slow_roll: slow_rpm.map(|rpm| longest_within(&turns, rpm, 10.0 * NEAR)),
            has_reference: is_counted && choice.pulses.unwrap_or(1) == 1,
            uncertainty: uncertainty_percent / 100.0,
            profile,
            turns,
            running_rpm,
            running_name: if given_rpm.is_some() || is_steady || dwells { "running speed" } else { "top speed" },
            top_rpm,
            is_steady,
            sweep,
            is_counted,
        })
    }

    pub fn mean_rpm(&self, turns: &Range<usize>) -> f64 {
        self.turns[turns.clone()].iter().map(|turn| turn.rpm).sum::<f64>() / turns.len() as f64
    }

    /// The angles, in turns, that the windows of the turns in `held` cover.
    pub fn read_angles(&self) -> [f64; 2] {
        let reach = WINDOW_TURNS as f64 / 2.0;
        [self.turns[self.held.start].number - reach, self.turns[self.held.end - 1].number + reach]
    }

    /// Whether an order is phase-locked to the tachometer.
    pub fn locks(&self, order: f64) -> bool {
        self.is_counted && order.fract() == 0.0
    }
}

/// The longest unbroken row of turns whose speeds lie within a share of the nearest one to `rpm`.
fn longest_within(turns: &[Turn], rpm: f64, share: f64) -> Range<usize> {
    let speeds = turns.iter().map(|turn| turn.rpm);
    let nearest_rpm = speeds.min_by(|a, b| (a - rpm).abs().total_cmp(&(b - rpm).abs())).unwrap_or(rpm);
    let (mut longest, mut row) = (0..0, 0..0);
    for (at, turn) in turns.iter().enumerate().filter(|(_, turn)| (turn.rpm / nearest_rpm - 1.0).abs() <= share) {
        let goes_on = !row.is_empty() && turns[row.end - 1].number + 1.0 == turn.number;
        row = if goes_on { row.start } else { at }..at + 1;
        if row.len() > longest.len() {
            longest = row.clone();
        }
    }
    longest
}
