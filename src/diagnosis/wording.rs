//! Findings and verdicts in plain words.

use super::{Candidate, Finding, Verdict};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::machine::Machine;

pub fn hertz(hz: f64) -> String {
    format!("{} Hz", significant(hz, 4))
}

/// "3×Shaft", or the name alone for the first multiple.
pub fn multiple(times: f64, name: &str) -> String {
    match (times == 1.0, name.starts_with(|first: char| first.is_ascii_digit())) {
        (true, _) => name.into(),
        (false, true) => format!("{times} × {name}"),
        (false, false) => format!("{times}×{name}"),
    }
}

fn pattern(finding: &Finding) -> String {
    match (&finding.sidebands, finding.harmonics.len()) {
        _ if finding.intermittent => "in bursts that come and go".into(),
        (Some(sidebands), count) => format!("{count} harmonics, {} sidebands", sidebands.of),
        (None, count) => format!("{count} harmonics"),
    }
}

pub fn with_sentence(finding: Finding) -> Finding {
    let cause = match finding.fault {
        Verdict::Outer => "a flaw in the outer race",
        Verdict::Inner => "a flaw in the inner race",
        Verdict::Ball => "a flaw on a ball or roller",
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
    let sentence = format!(
        "Impacts repeat at {} ({}), {place} the {} line, which points to {cause}.",
        hertz(finding.found_hz),
        pattern(&finding),
        finding.label
    );
    Finding { sentence, ..finding }
}

/// The finding as one that names no part, for it is too shallow.
pub fn as_faint(finding: Finding) -> Finding {
    let sentence = format!(
        "Faint impacts repeat at {} ({}), near the {} line; they are real, but too shallow to call a fault.",
        hertz(finding.found_hz),
        pattern(&finding),
        finding.label
    );
    Finding { fault: Verdict::Inconclusive, sentence, ..finding }
}

/// "Inner race fault likely: 155.3 Hz, 3 harmonics, shaft sidebands".
pub fn fault_summary(first: &Finding, others: &[Finding]) -> String {
    let also =
        others.iter().map(|it| format!("; also {} at {}", it.fault.to_string().to_lowercase(), hertz(it.found_hz)));
    format!("{} likely: {}, {}{}", first.fault, hertz(first.found_hz), pattern(first), also.collect::<String>())
}

pub fn no_fault_summary(machine: &Machine, remark: Option<String>) -> String {
    let remark = match remark {
        Some(remark) => remark,
        None if machine.speed_rpm.is_none() => "no impacts repeat at any rate".into(),
        None if machine.bearing.is_none() => {
            "no impacts as deep as a fault's repeat at the shaft's rate or any other".into()
        }
        None => "no impacts repeat at the machine's fault frequencies".into(),
    };
    format!("{}: {remark}", Verdict::None)
}

/// What repeats, and what to do to put a name to it.
pub fn unexplained(machine: &Machine, candidate: &Candidate) -> Notice {
    let (rate, both) = (hertz(candidate.hz), [Setting::Speed, Setting::Bearing]);
    let Some(speed_hz) = machine.speed_hz() else {
        return Notice::doubt(format!("impacts repeat at {rate}")).remedy("give {} and {} to name the part", both);
    };
    if let Some(label) = &candidate.label {
        return format!("impacts repeat at {rate}, near {label}, but too weakly or too unevenly to name a fault")
            .into();
    }
    let order = significant(candidate.hz / speed_hz, 3);
    let notice = Notice::doubt(format!("impacts repeat at {rate} ({order} times the speed), which fits no known part"));
    match machine.bearing {
        Some(_) => notice.remedy("check {} and {}", both),
        None => notice.remedy("give {}", [Setting::Bearing]),
    }
}
