//! Runs the search on a stretch of a record, correcting for its speed where that helps. The detectors never see the
//! signal itself.

use super::angle::{self, Warp};
use super::bands::Carrier;
use super::survey::Survey;
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::machine::Machine;
use crate::speed::{self, SpeedProfile};
use crate::{Control, Result, Signal};

/// A drift of the speed from this share up is worth a warning.
const NOTABLE_DRIFT: f64 = 0.005;
/// If the correction lowers the best comb's score by this much, the drift was misjudged.
const BLURRING: f64 = 2.0;

/// Surveys the stretch as recorded and, if the speed drifts, again without the drift. The clearer is kept.
pub fn gather(
    stretch: &Signal,
    machine: &Machine,
    warnings: &mut Vec<Notice>,
    control: &Control,
) -> Result<(Carrier, Survey)> {
    let mut carrier = Carrier::new(stretch);
    let Some((profile, drift)) = speed::drift(stretch, control)? else {
        return Survey::of(&carrier, stretch.rate_hz(), machine, control).map(|plain| (carrier, plain));
    };
    let plain = Survey::of(&carrier, stretch.rate_hz(), machine, &control.part(0.0, 0.5))?;
    carrier.warp = Some(Warp::along(&profile, stretch.span_s(), carrier.duration_s));
    let corrected = Survey::of(&carrier, stretch.rate_hz(), machine, &control.part(0.5, 1.0))?;
    let helps = corrected.clarity() > plain.clarity();
    if drift >= NOTABLE_DRIFT && corrected.clarity() > plain.clarity() - BLURRING {
        warnings.push(Notice::doubt(format!(
            "the speed drifts by about {} % within the record{}; a range at steady speed gives sharper lines",
            significant(100.0 * drift, 2),
            if helps { ", which the search allowed for" } else { "" }
        )));
    }
    Ok((carrier, Survey { drift, ..if helps { corrected } else { plain } }))
}

/// Surveys a stretch whose speed was followed. The carrier that is returned is the one in which its tones are sharp.
pub fn gather_along(
    stretch: &Signal,
    profile: &SpeedProfile,
    machine: &Machine,
    control: &Control,
) -> Result<(Carrier, Survey)> {
    let [of_time, of_angle] = angle::carriers(stretch, profile, control)?;
    let in_angle = Survey::of(&of_angle, stretch.rate_hz(), machine, &control.part(0.0, 0.5))?;
    let in_time =
        Survey::knowing(in_angle.speeds.clone(), &of_time, stretch.rate_hz(), machine, &control.part(0.5, 1.0))?;
    Ok((of_angle, if in_angle.clarity() > in_time.clarity() { in_angle } else { in_time }))
}
