//! The words that say how a result came about.

use super::parts::NOTHING_KEPT;
use super::{Loaded, Scene};
use crate::base::text::significant;
use crate::machine::Machine;
use crate::project::PartId;
use crate::solver::{Extraction, Mask, Penalty};

/// "Channel DE, 0 to 10.2 s at 12000 Hz".
pub fn of_signal(loaded: &Loaded) -> String {
    let [from_s, to_s] = loaded.signal.span_s().map(|time_s| significant(time_s, 5));
    format!("Channel {}, {from_s} to {to_s} s at {} Hz", loaded.channel, significant(loaded.signal.rate_hz(), 7))
}

/// Every setting as used.
pub fn of_settings(extraction: &Extraction) -> String {
    let used = &extraction.settings;
    let unit = extraction.extracted.unit().map(|unit| format!(" {unit}")).unwrap_or_default();
    let lambda = match (used.lambda_per_bin, significant(extraction.lambda, 4)) {
        (true, median) => format!("λ by bin at strength {} (median {median}{unit})", significant(used.strength, 3)),
        (false, value) => format!("λ = {value}{unit}"),
    };
    let bend = if used.penalty == Penalty::Abs {
        String::new()
    } else {
        format!(" with a = {}/(λK)", significant(used.nonconvexity, 3))
    };
    // One number where the faults agree on it.
    let of_each = |value: fn(&Mask) -> usize| {
        let values: Vec<String> = used.masks().iter().map(|mask| value(mask).to_string()).collect();
        if values.iter().all(|other| *other == values[0]) { values[0].clone() } else { values.join("/") }
    };
    format!(
        "{} at {}: R = {}, L = {}, M = {}, K1 = {}, N1 = {}, {} penalty{bend}{}, {lambda}, μ = {}{}{}",
        if used.paper { "SALMA as published" } else { "SALMA" },
        extraction.rates_in_words(6),
        used.window,
        used.fft,
        of_each(|mask| mask.periods),
        used.k1,
        of_each(|mask| mask.n1),
        used.penalty.name(),
        if used.debias { ", debiased" } else { "" },
        significant(used.mu, 3),
        if used.stray { ", stray impacts set aside" } else { "" },
        if used.refine { ", refined" } else { "" },
    )
}

/// "Kept 69.0 % of the energy; refinement 85 % used; converged in 94 iterations".
pub fn of_outcome(extraction: &Extraction) -> String {
    let ending = if extraction.converged { "converged in" } else { "not converged after" };
    let shares: Vec<String> =
        extraction.parts.iter().map(|part| format!("{:.0}", 100.0 * part.refined_share)).collect();
    let refined =
        if extraction.settings.refine { format!("refinement {} % used; ", shares.join("/")) } else { String::new() };
    let kept_percent = 100.0 * extraction.kept_energy;
    format!("Kept {kept_percent:.1} % of the energy; {refined}{ending} {} iterations", extraction.iterations)
}

/// "Fault 1 at 104.2 Hz keeps 21.0 %, …", if there is more than one part to speak of. A figure also names the colours.
pub fn of_parts(extraction: &Extraction, with_colours: bool) -> Option<String> {
    let rates = extraction.rates();
    let parts = extraction.all_parts().filter(|(id, part)| match id {
        PartId::Fault(_) => rates.len() > 1,
        PartId::Strays => rates.len() > 1 || part.kept_energy > NOTHING_KEPT,
    });
    let words = parts.map(|(id, part)| {
        let colour = if with_colours { format!(" ({})", id.colour().1) } else { String::new() };
        let percent = 100.0 * part.kept_energy;
        match id {
            PartId::Fault(number) => {
                format!("fault {number}{colour} at {} keeps {percent:.1} %", rates[number - 1].words(5))
            }
            PartId::Strays => format!("stray impacts{colour}, which fit no period, hold {percent:.1} %"),
        }
    });
    let words = words.collect::<Vec<_>>().join("; ");
    (!words.is_empty()).then(|| words[..1].to_uppercase() + &words[1..])
}

pub(super) fn of_scene(scene: &Scene, loaded: &Loaded) -> String {
    let mut sentences = vec![of_signal(loaded)];
    if *scene.machine != Machine::default() {
        sentences.push(format!("Machine: {}", scene.machine.describe()));
    }
    if let Some(result) = scene.extracted {
        sentences.extend([of_settings(&result.extraction), of_outcome(&result.extraction)]);
        sentences.extend(of_parts(&result.extraction, scene.pinned.is_none()));
    }
    sentences.extend(scene.pinned.map(|pinned| format!("Pinned: {}", of_settings(&pinned.extraction))));
    sentences.push(
        "Trust an extracted line only where the measured spectrum (grey, with dots at its peaks) has it too".into(),
    );
    sentences.push(concat!("salma ", env!("CARGO_PKG_VERSION"), ".").into());
    sentences.join(". ")
}
