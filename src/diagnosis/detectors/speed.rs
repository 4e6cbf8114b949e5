//! A speed that is not known well enough to judge by. A machine is never called healthy if its speed changed and was
//! not followed.

use super::fitness::near_silent;
use super::{Conclusion, Doubt};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::diagnosis::judge::Judge;
use crate::diagnosis::{Condition, Followed, Levels, Reason, Status, record};
use crate::dsp::{mean, rms};
use crate::speed::{State, movement, stretches};
use crate::{Control, Result, Signal};

/// From this share up, a change of speed smears a weak fault's lines beyond finding.
const NOTABLE_CHANGE: f64 = 0.03;
/// The drift that was allowed for accounts for a change of speed if it is at least this share as large.
const ACCOUNTED_FOR: f64 = 0.6;
/// Lines of this significance are too sharp to come from a changing speed.
const SHARP_LINES: f64 = 20.0;
/// The speed at which a change of speed is sought where none is given. It only sets the length of a frame.
const USUAL_RPM: f64 = 1500.0;
/// The range that is offered reaches this much beyond the change that was found, since the given speed may be its top
/// or its mean.
const RANGE_MARGIN: f64 = 1.15;
/// The machine is not called healthy if its speed is lost for more than this share of the time that it runs.
const MOST_LOST_SHARE: f64 = 0.2;
/// A stretch with no known speed counts as running from this share of the judged stretch's vibration up.
const RUNNING_LEVEL: f64 = 0.5;

/// Why nothing can be judged along this speed. A machine at rest gives no speed either, and that is said first.
pub fn untrusted(followed: &Followed, levels: &Levels) -> Option<Doubt> {
    let why = followed.doubt.clone()?;
    Some(record::standstill(levels).map_or(Doubt::new(Reason::SpeedNotFollowed, why), near_silent))
}

/// Withdraws "no fault" if the machine ran for long at a speed that was lost. Warns of whatever was left out.
pub fn check_lost_stretches(
    conclusion: &mut Conclusion,
    signal: &Signal,
    followed: &Followed,
    warnings: &mut Vec<Notice>,
) {
    let Some(judged_s) = followed.judged_s else { return };
    let level = |span_s| {
        let samples = &signal.samples()[signal.indices(span_s)];
        (rms(samples).powi(2) - mean(samples).powi(2)).max(0.0).sqrt()
    };
    let (all, least_level) = (stretches(&followed.profile, signal.span_s()), RUNNING_LEVEL * level(judged_s));
    let total_s = |counts: &dyn Fn(State, [f64; 2]) -> bool| -> f64 {
        all.iter().filter(|(state, span_s)| counts(*state, *span_s)).map(|(_, [from_s, to_s])| to_s - from_s).sum()
    };
    let lost_s = total_s(&|state, span_s| state == State::Lost && level(span_s) >= least_level);
    let lost_share = lost_s / (lost_s + total_s(&|state, _| state == State::Running));
    let [from, to] = judged_s.map(|time_s| significant(time_s, 3));
    if all.len() > 1 {
        let is_lost = all.iter().any(|(state, _)| *state == State::Lost);
        let why = if is_lost { "the speed is lost" } else { "the shaft is stopped or barely turns" };
        warnings.push(Notice::doubt(format!("only {from} to {to} s were searched, since in other parts {why}")));
    }
    if lost_share > MOST_LOST_SHARE && conclusion.findings.is_empty() && conclusion.doubt.is_none() {
        let cause = format!(
            "no fault shows from {from} to {to} s, but the speed is lost for {:.0} % of the running time",
            100.0 * lost_share
        );
        let range_s = [judged_s[0], judged_s[1] - judged_s[0]].map(|time_s| (100.0 * time_s).round() / 100.0);
        let why = Notice::unusable(cause).remedy("judge that part alone with {}", [Setting::Range(Some(range_s))]);
        conclusion.doubt = Some(Doubt::new(Reason::SpeedNotFollowed, why));
    }
}

/// Withdraws a conclusion that assumed a steady speed, if the speed changed by more than the drift that was followed.
pub fn check_speed_change(
    conclusion: &mut Conclusion,
    stretch: &Signal,
    judge: &Judge,
    control: &Control,
) -> Result<()> {
    let (rpm, drift) = (judge.machine.speed_rpm, judge.survey.drift);
    let mut locked =
        judge.impact_trains.iter().filter(|it| it.forcing.as_ref().is_some_and(|it| it.is_certain && it.is_locked()));
    let faults = conclusion.conditions.iter().filter(|condition| condition.status == Status::Act);
    let mut impacts = faults.filter_map(Condition::impacts);
    let has_sharp_lines = impacts.any(|it| !it.intermittent && it.significance >= SHARP_LINES)
        || locked.any(|it| it.comb.significance() >= SHARP_LINES);
    let is_unfit =
        conclusion.doubt.as_ref().is_some_and(|it| matches!(it.reason, Reason::NearSilent | Reason::TooShort));
    if has_sharp_lines || is_unfit {
        return Ok(());
    }
    let least = NOTABLE_CHANGE.max(drift / ACCOUNTED_FOR);
    let Some([low, high]) = movement(stretch, rpm.unwrap_or(USUAL_RPM), least, control)? else { return Ok(()) };
    // To two digits.
    let round = |rpm: f64| format!("{rpm:.1e}").parse().unwrap_or(rpm);
    let range_rpm = rpm.map(|rpm| [round(rpm * low / RANGE_MARGIN), round(rpm * high * RANGE_MARGIN)]);
    let cause = format!(
        "the speed changes by {} % or more within the record, which smears the lines of any fault",
        significant(100.0 * (high - low), 2)
    );
    let why = Notice::unusable(cause)
        .remedy("follow it with {} or {}", [Setting::SpeedRange(range_rpm), Setting::Tacho(None)]);
    *conclusion = Doubt::new(Reason::SpeedNotFollowed, why).into();
    Ok(())
}
