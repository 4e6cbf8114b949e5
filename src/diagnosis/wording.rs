//! Findings and verdicts in plain words.

use super::{Candidate, Finding, Verdict};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::machine::Machine;

pub fn hertz(hz: f64) -> String {
    format!("{} Hz", significant(hz, 4))
}

fn pattern(finding: &Finding) -> String {
    match (&finding.sidebands, finding.harmonics.len()) {
        _ if finding.intermittent => "in bursts that come and go".into(),
        (Some(sidebands), count) => format!("{count} harmonics, {} sidebands", sidebands.of),
        (None, count) => format!("{count} harmonics"),
    }
}

pub fn with_sentence(finding: Finding, machine: &Machine) -> Finding {
    let cause = match finding.fault {
        Verdict::Outer => "a defect in the outer race",
        Verdict::Inner => "a defect in the inner race",
        Verdict::Ball => "a defect on a ball or roller",
        Verdict::Cage => "a damaged cage",
        Verdict::Gear => "a damaged tooth of a gear on that shaft, or else a rub",
        _ => "a rub or a loose part, or a damaged tooth if the shaft carries a gear",
    };
    let offset_percent = 100.0 * (finding.found_hz / finding.expected_hz - 1.0);
    let place = match offset_percent {
        ..=-0.05 => format!("{:.1} % below", -offset_percent),
        0.05.. => format!("{offset_percent:.1} % above"),
        _ => "right at".into(),
    };
    let (line, train) = (machine.lines().into_iter().find(|line| Some(line.id) == finding.line), machine.train());
    let count = line.and_then(|it| train.bearing(it.place)?.nearest_count(it.source, finding.found_hz / it.hz));
    let place = match count {
        Some((count, _)) => format!("where {count} rolling elements (their number is not known) would put"),
        None => place,
    };
    let of = finding.component.as_ref().map(|name| format!(" of {name}")).unwrap_or_default();
    let mut sentence = format!(
        "Impacts repeat at {} ({}), {place} the {} line, which points to {cause}{of}.",
        hertz(finding.found_hz),
        pattern(&finding),
        finding.label
    );
    if finding.spectrum_share >= super::limits::SPECTRUM_SHARE {
        sentence += " Its harmonics also show in the raw spectrum, which is typical of an extended defect.";
    }
    if !finding.also_fits.is_empty() {
        sentence +=
            &format!(" The frequency also matches {}; measure there to compare.", finding.also_fits.join(" and "));
    }
    Finding { sentence, ..finding }
}

/// The label of a rate that is no machine line: "3.58×".
pub fn order(order: Option<f64>) -> String {
    order.map_or("Impacts".into(), |order| format!("{}×", significant(order, 3)))
}

/// "at 104.6 Hz (6 harmonics), 3.59 times the speed".
fn rate_and_order(finding: &Finding) -> String {
    let order = finding.order.map(|order| format!(", {} times the speed", significant(order, 3)));
    format!("at {} ({}){}", hertz(finding.found_hz), pattern(finding), order.unwrap_or_default())
}

/// The finding as one that names no part, because it is too weak.
pub fn as_faint(finding: Finding) -> Finding {
    let near = finding.line.map(|_| format!(", near the {} line", finding.label)).unwrap_or_default();
    let sentence = format!(
        "Faint impacts repeat {}{near}; they are above the noise, but too weak to call a fault.",
        rate_and_order(&finding)
    );
    Finding { fault: Verdict::Inconclusive, sentence, ..finding }
}

/// The finding as one of a bearing that was not given, with the first of the `bearings` that would fit.
pub fn as_unnamed(finding: Finding, machine: &Machine, bearings: &[String]) -> Finding {
    const MOST_NAMED: usize = 3;
    let which = if machine.has_bearing() { "a bearing other than the given one" } else { "a bearing" };
    let fits = match bearings.len() {
        0 => String::new(),
        1..=MOST_NAMED => format!("; it would fit {}", bearings.join(", ")),
        _ => format!("; it would fit {} and others", bearings[..MOST_NAMED].join(", ")),
    };
    let sentence = format!(
        "Impacts repeat {}, not synchronous with the shaft, which points to {which}{fits}.",
        rate_and_order(&finding)
    );
    Finding { sentence, ..finding }
}

/// The finding as one of a belt.
pub fn as_belt_fault(finding: Finding, label: &str, component: Option<String>) -> Finding {
    let sentence =
        format!("Impacts repeat at {} ({}), synchronous with the belt.", hertz(finding.found_hz), pattern(&finding));
    Finding { label: label.into(), component, sentence, fault: Verdict::Inconclusive, line: None, ..finding }
}

/// Why impacts that point to a bearing name no part of it.
pub fn of_a_bearing(machine: &Machine, finding: &Finding) -> Notice {
    let order = significant(finding.order.unwrap_or_default(), 3);
    let cause = format!(
        "a bearing fault is likely, as impacts repeat at {} ({order} times the speed)",
        hertz(finding.found_hz)
    );
    match machine.sensor_bearing() {
        Some(_) => Notice::doubt(format!("{cause}, but that matches no part of the given bearing"))
            .remedy("check {} and {}", [Setting::Speed, Setting::Bearing]),
        None => Notice::doubt(cause).remedy("to name the part, give {}", [Setting::Bearing]),
    }
}

/// "Inner race fault likely: 155.3 Hz, 3 harmonics, shaft sidebands".
pub fn fault_summary(first: &Finding, others: &[Finding]) -> String {
    let also =
        others.iter().map(|it| format!("; also {} at {}", it.fault.to_string().to_lowercase(), hertz(it.found_hz)));
    let place = first.component.as_ref().map(|name| format!(" in {name}")).unwrap_or_default();
    format!("{} likely{place}: {}, {}{}", first.fault, hertz(first.found_hz), pattern(first), also.collect::<String>())
}

pub fn no_fault_summary(machine: &Machine, remark: Option<String>) -> String {
    let remark = match remark {
        Some(remark) => remark,
        None if machine.speed_rpm.is_none() => "no impacts repeat at any rate".into(),
        None if !machine.has_bearing() => {
            "no impacts strong enough for a fault repeat at running speed or at any other rate".into()
        }
        None => "no impacts repeat at the machine's fault frequencies".into(),
    };
    format!("{}: {remark}", Verdict::None)
}

/// What repeats, and what to do to put a name to it.
pub fn unexplained(machine: &Machine, candidate: &Candidate) -> Notice {
    let (rate, both) = (hertz(candidate.hz), [Setting::Speed, Setting::Bearing]);
    let Some(speed_hz) = machine.sensor_hz() else {
        return Notice::doubt(format!("impacts repeat at {rate}")).remedy("give {} and {} to name the part", both);
    };
    if let Some(label) = &candidate.label {
        return format!("impacts repeat at {rate}, near {label}, but too weakly or too unevenly to name a fault")
            .into();
    }
    let order = significant(candidate.hz / speed_hz, 3);
    let notice =
        Notice::doubt(format!("impacts repeat at {rate} ({order} times the speed), which matches no known part"));
    match machine.sensor_bearing() {
        Some(_) => notice.remedy("check {} and {}", both),
        None => notice.remedy("give {}", [Setting::Bearing]),
    }
}
