//! Units as files and people spell them: one parser over one table.

mod table;

use self::table::Base;

pub const GRAVITY_MM_S2: f64 = 9806.65;

/// What a unit measures. Each has its own unit, in which sizes are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// In mm.
    Displacement,
    /// In mm/s.
    Velocity,
    /// In mm/s².
    Acceleration,
    /// In mV.
    Voltage,
    /// In s.
    Time,
    /// In Hz, which may be a sample rate, a shaft's speed or a place in a spectrum.
    Frequency,
    /// In samples a second.
    SampleRate,
    /// In rpm.
    Speed,
    /// In turns.
    Angle,
    SamplesPerTurn,
    /// In dB.
    Level,
    /// A force, a pressure or the like, which is never converted.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub quantity: Quantity,
    /// One of this unit in the quantity's own.
    pub size: f64,
}

/// Words that say how an amplitude is read, and leave its scale as it is.
const DETECTORS: [&str; 13] =
    ["peaktopeak", "peak-peak", "pk-pk", "0-peak", "0-pk", "peak", "0-p", "p-p", "rms", "eff", "pk", "pp", "ac"];

impl Unit {
    /// What a unit stands for, however it is spelt: "m/s^2", "m.s-2", "g pk", "kS/s", "rev per min".
    pub fn of(text: &str) -> Option<Self> {
        const LONGEST_BYTES: usize = 48;
        let text = Some(text.trim()).filter(|text| text.len() <= LONGEST_BYTES)?;
        // Case matters in these alone.
        match text {
            _ if is_load(text) => return Some(Self { quantity: Quantity::Other, size: 1.0 }),
            "mHz" => return Some(Self { quantity: Quantity::Frequency, size: 1e-3 }),
            _ if text.starts_with("dB") => return Some(Self { quantity: Quantity::Level, size: 1.0 }),
            _ => {}
        }
        let plain = plain(text);
        let parsed = |spelling: &str| Self::of_word(spelling).or_else(|| Self::of_ratio(spelling));
        let is_amplitude = |unit: &Self| {
            use Quantity::*;
            matches!(unit.quantity, Displacement | Velocity | Acceleration | Voltage)
        };
        let without_detector = DETECTORS.iter().filter_map(|detector| plain.strip_suffix(detector));
        let mut amplitudes = without_detector.filter_map(|spelling| parsed(spelling.trim_end_matches(['-', ','])));
        parsed(&plain).or_else(|| amplitudes.find(is_amplitude))
    }

    fn of_word(word: &str) -> Option<Self> {
        let (Base::Is(quantity), size) = table::look_up(word)? else { return None };
        Some(Self { quantity, size })
    }

    /// A word divided by a time, by its square, or by a turn.
    fn of_ratio(spelling: &str) -> Option<Self> {
        use Quantity::*;
        let (above, below, power) = split_ratio(spelling)?;
        let below = Self::of_word(below)?;
        let (base, size) = match above {
            "" | "1" | "cycles" if below.quantity == Time && power == 1 => {
                // A count a minute is how a shaft's speed is written.
                let (quantity, size) = if below.size == 60.0 { (Speed, 1.0) } else { (Frequency, 1.0 / below.size) };
                return Some(Self { quantity, size });
            }
            // Above a slash these are turns and samples, whatever they mean alone.
            "r" | "u" | "tr" | "об" | "转" => (Base::Is(Angle), 1.0),
            "s" | "1" | "" => (Base::Samples, 1.0),
            "ms" => (Base::Samples, 1e6),
            "gs" => (Base::Samples, 1e9),
            _ => table::look_up(above)?,
        };
        let (quantity, size) = match (base, below.quantity, power) {
            (Base::Is(Displacement), Time, 1) => (Velocity, size),
            (Base::Is(Displacement), Time, 2) | (Base::Is(Velocity), Time, 1) => (Acceleration, size),
            (Base::Is(Angle), Time, 1) => (Speed, size * 60.0),
            (Base::Samples, Time, 1) => (SampleRate, size),
            (Base::Samples, Angle, 1) => (SamplesPerTurn, size),
            _ => return None,
        };
        Some(Self { quantity, size: size / below.size.powi(power) })
    }

    /// The size, if the unit measures `quantity`.
    pub fn size_as(self, quantity: Quantity) -> Option<f64> {
        (self.quantity == quantity).then_some(self.size)
    }

    /// Turns a minute, if the unit can be that of a shaft's speed.
    pub fn rpm(self) -> Option<f64> {
        self.size_as(Quantity::Speed).or(self.size_as(Quantity::Frequency).map(|hz| hz * 60.0))
    }
}

/// Lower case, with "/" for "per", plain digits for raised ones, and no blanks, brackets or signs of product.
fn plain(text: &str) -> String {
    let lower = text.to_lowercase().replace('_', " ").replace(" per ", "/").replace("squared", "2");
    let lower = lower.strip_prefix("per ").map_or(lower.clone(), |rest| format!("/{rest}"));
    let plain_letter = |letter: char| match letter {
        'µ' | 'μ' => Some('u'),
        '²' => Some('2'),
        '¹' => Some('1'),
        '⁻' | '−' => Some('-'),
        _ => Some(letter).filter(|letter| !letter.is_whitespace() && !"^*·⋅∙•×.()[]{}'’".contains(*letter)),
    };
    let plain: String = lower.chars().filter_map(plain_letter).collect();
    // A rate "per channel" is that channel's rate.
    plain.strip_suffix("/ch").or(plain.strip_suffix("/channel")).unwrap_or(&plain).to_owned()
}

/// What stands above and below the slash, and the power of the latter: of "m/s2", "m/s/s" or "ms-2".
fn split_ratio(spelling: &str) -> Option<(&str, &str, i32)> {
    if let Some((above, below)) = spelling.split_once('/') {
        return match below.split_once('/') {
            Some((first, second)) => (first == second).then_some((above, first, 2)),
            None => Some(below.strip_suffix('2').map_or((above, below, 1), |squared| (above, squared, 2))),
        };
    }
    let (product, power) = spelling.rsplit_once('-')?;
    let power = power.parse().ok().filter(|power| (1..=2).contains(power))?;
    ["sec", "min", "s"].into_iter().find_map(|time| Some((product.strip_suffix(time)?, time, power)))
}

/// Whether the unit is a force or a torque. The N of "N·m" or "Nm" is a newton, and only "nm" is a length.
pub fn is_load(unit: &str) -> bool {
    const FORCES: [&str; 10] = ["n", "kn", "mn", "cn", "dan", "lbf", "lb", "lbs", "kgf", "ozf"];
    const ARMS: [&str; 6] = ["", "m", "cm", "mm", "in", "ft"];
    let plain = plain(unit);
    // What follows a slash, as in a stiffness, and a detector leave it no motion either.
    let product = plain.split('/').next().unwrap_or_default();
    let product = DETECTORS.iter().find_map(|detector| product.strip_suffix(detector)).unwrap_or(product);
    let product = product.replace(['-', ','], "");
    let is_nanometres = product == "nm" && unit.contains("nm");
    // Only pounds also stand after their arm.
    let arm_before = |force: &str| product.strip_suffix(force).filter(|_| force.starts_with("lb"));
    let arms = FORCES.iter().flat_map(|force| [product.strip_prefix(force), arm_before(force)]);
    !is_nanometres && arms.flatten().any(|arm| ARMS.contains(&arm))
}

/// What a unit measures, if it is known.
pub fn quantity_of(unit: &str) -> Option<Quantity> {
    Unit::of(unit).map(|unit| unit.quantity)
}

/// Seconds in one of `unit`, if it is a time.
pub fn seconds_in(unit: &str) -> Option<f64> {
    Unit::of(unit)?.size_as(Quantity::Time)
}

/// Millivolts in one of `unit`, if it is a voltage.
pub fn millivolts_in(unit: &str) -> Option<f64> {
    Unit::of(unit)?.size_as(Quantity::Voltage)
}

/// A unit of displacement, velocity or acceleration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// 0 for displacement, 1 for velocity, 2 for acceleration.
    pub derivative: i32,
    /// One unit in mm, mm/s or mm/s².
    pub millimetres: f64,
}

impl Motion {
    /// What a unit stands for, however it is spelt.
    pub fn of(unit: &str) -> Option<Self> {
        let Unit { quantity, size } = Unit::of(unit)?;
        let derivative = match quantity {
            Quantity::Displacement => 0,
            Quantity::Velocity => 1,
            Quantity::Acceleration => 2,
            _ => return None,
        };
        Some(Self { derivative, millimetres: size })
    }
}

#[cfg(test)]
mod tests {
    use super::Quantity::*;
    use super::*;

    #[test]
    fn every_spelling_has_its_quantity_and_size() {
        for (spellings, quantity, size) in [
            ("g|G|g's|(g)|g pk|g-pk|Gs RMS|grms|g (0-pk)|g_peak", Acceleration, 9806.65),
            ("m/s^2|m/s²|m.s-2|m s^-2|m·s⁻²|[m/s2]|m/sec/sec|m/s**2|м/с²|meters per second squared", Acceleration, 1e3),
            ("in/s^2|inch/sec²|ips/s", Acceleration, 25.4),
            ("Gal|cm/s2", Acceleration, 10.0),
            ("mg|mG|milli g", Acceleration, 9.80665),
            ("µg|μg|ug", Acceleration, 0.00980665),
            ("mm/s|mm/s RMS|mm/sec|mm s-1|mm/s, rms", Velocity, 1.0),
            ("in/s pk|IPS|in/sec", Velocity, 25.4),
            ("micron|µm|um p-p|microns pk-pk", Displacement, 1e-3),
            ("mils pp|thou", Displacement, 0.0254),
            ("V|Volts|Vrms|V AC", Voltage, 1e3),
            ("ms|msec.|Milliseconds", Time, 1e-3),
            ("kHz|KHZ", Frequency, 1e3),
            ("1/s|s-1", Frequency, 1.0),
            ("kSPS|kS/s|kS/s/ch|kSa/s|ksamples/sec|samples/ms", SampleRate, 1e3),
            ("MS/s|Msps", SampleRate, 1e6),
            ("samples/min|Samples per minute", SampleRate, 1.0 / 60.0),
            ("samples/rev|pts/rev|S/rev|per revolution", SamplesPerTurn, 1.0),
            ("samples/deg", SamplesPerTurn, 360.0),
            ("RPM|1/min|r/min|U/min|min-1|min⁻¹|tr/min|rev/min|CPM|об/мин", Speed, 1.0),
            ("rev/s|rps", Speed, 60.0),
            ("rad/s", Speed, 60.0 / std::f64::consts::TAU),
            ("dB|dB(A)|dB re 1 µg|VdB", Level, 1.0),
            ("nm|nm pk|[nm]", Displacement, 1e-6),
            ("nm/s", Velocity, 1e-6),
            ("Nm|N·m|N m|N.m|n*m|N-m|[Nm]|Nm rms|kN·m|mNm|Ncm|N·m/s|lbf·in|ft-lb|lbf|kN|°C|a.u.", Other, 1.0),
        ] {
            for spelling in spellings.split('|') {
                let unit = Unit::of(spelling).unwrap_or_else(|| panic!("{spelling} is unknown"));
                assert_eq!(unit.quantity, quantity, "{spelling}");
                assert!((unit.size / size - 1.0).abs() < 1e-12, "{spelling} is {}", unit.size);
            }
        }
    }

    #[test]
    fn what_is_not_known_is_not_guessed() {
        for text in ["", "kg", "mV/g", "g²/Hz", "m/s3", "m/s/min", "rad/s2", "samples", "peak", "Dev0/Ai0", "/"] {
            assert_eq!(Unit::of(text), None, "{text}");
        }
    }
}
