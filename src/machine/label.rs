//! The label of a harmonic. It always says what it is a multiple of, since a bare "2×" means twice the shaft's speed.

/// Stands for a frequency that has no name: its second harmonic is "2×f".
pub(crate) const UNNAMED_FREQUENCY: &str = "f";

/// "2×BPFI", "fan.inboard 2×BPFO" or "2 × 50 Hz mains". The first harmonic is the `label` itself.
pub(crate) fn harmonic_label(harmonic: f64, label: &str) -> String {
    if harmonic == 1.0 {
        return label.into();
    }
    // The line of another bearing than the sensor's has that bearing's name in front.
    if let Some((bearing, line)) = label.rsplit_once(' ')
        && ["BPFO", "BPFI", "BSF", "2×BSF", "FTF"].contains(&line)
    {
        return format!("{bearing} {}", harmonic_label(harmonic, line));
    }
    match label.split_once('×').and_then(|(times, name)| Some((times.parse::<u32>().ok()?, name))) {
        Some((times, name)) => format!("{}×{name}", harmonic * f64::from(times)),
        None if label.starts_with(|first: char| first.is_ascii_digit()) => format!("{harmonic} × {label}"),
        None => format!("{harmonic}×{label}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_harmonic_says_what_it_is_a_multiple_of() {
        for (harmonic, label, expected) in [
            (1.0, "BPFI", "BPFI"),
            (2.0, "BPFI", "2×BPFI"),
            (3.0, "2×BSF", "6×BSF"),
            (2.0, "fan.inboard 2×BSF", "fan.inboard 4×BSF"),
            (2.0, "Vane pass", "2×Vane pass"),
            (2.0, "50 Hz mains", "2 × 50 Hz mains"),
        ] {
            assert_eq!(harmonic_label(harmonic, label), expected);
        }
    }
}
