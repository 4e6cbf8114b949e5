//! From the stretch of a record to what its envelopes hold. The detectors never see the signal itself.

use super::bands::Carrier;
use super::drift::Drift;
use super::survey::Survey;
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::machine::Machine;
use crate::{Control, Result, Signal};

/// A drift of the speed from this share up is worth a warning.
const NOTABLE_DRIFT: f64 = 0.005;
/// A correction that costs the clearest comb this much of its score blurs it, so the drift was misjudged.
const BLURRING: f64 = 2.0;

/// Surveys the stretch as recorded and, if the speed drifts, again without the drift. The clearer is kept.
pub fn gather(
    stretch: &Signal,
    machine: &Machine,
    warnings: &mut Vec<Notice>,
    control: &Control,
) -> Result<(Carrier, Survey)> {
    let carrier = Carrier::new(stretch);
    let survey = |drift, control: &Control| Survey::of(&carrier, stretch.rate_hz(), machine, drift, control);
    let Some(drift) = Drift::measure(stretch, control)? else {
        return survey(None, control).map(|plain| (carrier, plain));
    };
    let (plain, corrected) = (survey(None, &control.part(0.0, 0.5))?, survey(Some(&drift), &control.part(0.5, 1.0))?);
    let helps = corrected.clarity() > plain.clarity();
    if drift.range() >= NOTABLE_DRIFT && corrected.clarity() > plain.clarity() - BLURRING {
        warnings.push(Notice::doubt(format!(
            "the speed drifts by about {} % within the record{}; a range at steady speed gives sharper lines",
            significant(100.0 * drift.range(), 2),
            if helps { ", which the search allowed for" } else { "" }
        )));
    }
    Ok((carrier, if helps { corrected } else { plain }))
}
