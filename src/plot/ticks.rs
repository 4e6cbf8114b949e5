//! Where an axis is marked, and with what words. The screen and the exporter share this.

use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;

use super::{Axis, Scale};
use crate::base::text::significant;

const MINUTE_S: f64 = 60.0;
const HOUR_S: f64 = 3600.0;
const DAY_S: f64 = 86_400.0;
const MONTH_S: f64 = 30.0 * DAY_S;

/// Round values along an axis, in ascending order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ticks {
    pub values: Vec<f64>,
    /// Their usual distance, which tells [`label`] how precise to be.
    pub step: f64,
}

/// The axis's range, repaired if it is reversed, empty or not finite.
pub fn shown_range(axis: &Axis) -> [f64; 2] {
    repaired(axis.range)
}

fn repaired([first, second]: [f64; 2]) -> [f64; 2] {
    let (low, high) = (first.min(second), first.max(second));
    let size = low.abs().max(high.abs());
    if first.is_nan() || second.is_nan() || size > 1e300 {
        [0.0, 1.0]
    } else if size < 1e-290 {
        [-1.0, 1.0]
    } else if high - low < 1e-12 * size {
        [low - 0.05 * size, high + 0.05 * size]
    } else {
        [low, high]
    }
}

/// Up to `most` ticks within `range`, which is the axis's own or a zoomed one. Asking for under three gives three.
pub fn positions(axis: &Axis, range: [f64; 2], most: usize) -> Ticks {
    let (range, most) = (repaired(range), most.clamp(3, 100));
    match &axis.scale {
        Scale::Linear => linear(range, most),
        Scale::Log10 => logarithmic(range, most),
        Scale::Date => dates(range, most).unwrap_or_else(|| linear(range, most)),
        Scale::Degrees => {
            let mut steps = [15.0, 30.0, 45.0, 90.0, 180.0, 360.0].into_iter();
            let ticks = steps.find_map(|step| multiples(step, range, most)).filter(|ticks| ticks.values.len() > 2);
            ticks.unwrap_or_else(|| linear(range, most))
        }
        Scale::Named(names) => {
            let mut values: Vec<f64> = names.iter().map(|(value, _)| *value).filter(|at| within(*at, range)).collect();
            values.sort_by(f64::total_cmp);
            let stride = values.len().div_ceil(most).max(1);
            let values: Vec<f64> = values.into_iter().step_by(stride).collect();
            Ticks { step: (range[1] - range[0]) / values.len().max(1) as f64, values }
        }
    }
}

fn within(value: f64, [low, high]: [f64; 2]) -> bool {
    let slack = 1e-9 * (high - low);
    (low - slack..=high + slack).contains(&value)
}

/// The multiples of `step`, unless there are more than `most`.
fn multiples(step: f64, [low, high]: [f64; 2], most: usize) -> Option<Ticks> {
    let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
    let count = (last - first + 1.0) as usize;
    (count <= most).then(|| Ticks { values: (0..count).map(|index| (first + index as f64) * step).collect(), step })
}

/// 1, 2, 5, 10, 20 and so on, from a power of ten.
fn round_steps(first_power: i32) -> impl Iterator<Item = f64> {
    (first_power..305).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)))
}

fn linear(range: [f64; 2], most: usize) -> Ticks {
    let first_power = ((range[1] - range[0]) / most as f64).log10().floor() as i32;
    let at_most = |most| round_steps(first_power).find_map(|step| multiples(step, range, most));
    // One tick gives no scale, so a few too many are better.
    (most..most + 4).filter_map(at_most).find(|ticks| ticks.values.len() >= 2).unwrap_or_default()
}

fn logarithmic(range: [f64; 2], most: usize) -> Ticks {
    let [low, high] = range;
    if high - low < 1.0 && low.abs() < 280.0 {
        let values: Vec<f64> = linear(range.map(|power| 10_f64.powf(power)), most).values;
        let values: Vec<f64> = values.into_iter().map(f64::log10).filter(|at| within(*at, range)).collect();
        return Ticks { step: (high - low) / values.len().max(1) as f64, values };
    }
    let between_decades = |digits: &[f64]| {
        let decades = (0..=(high - low) as usize + 1).map(|index| low.floor() + index as f64);
        let values = decades.flat_map(|decade| digits.iter().map(move |digit| decade + digit.log10()));
        let values: Vec<f64> = values.filter(|at| within(*at, range)).collect();
        (values.len() <= most).then_some(Ticks { values, step: 1.0 / digits.len() as f64 })
    };
    let fine = (high - low < 3.0).then(|| between_decades(&[1.0, 2.0, 5.0]).or_else(|| between_decades(&[1.0, 3.0])));
    fine.flatten().or_else(|| round_steps(0).find_map(|step| multiples(step, range, most))).unwrap_or_default()
}

/// The date and time that a value on a [`Scale::Date`] axis stands for.
pub fn date_time(seconds: f64) -> Option<DateTime> {
    let instant = jiff::Timestamp::from_second(seconds.round() as i64).ok().filter(|_| seconds.is_finite())?;
    Some(Offset::UTC.to_datetime(instant))
}

/// The value on a [`Scale::Date`] axis that stands for a date and time.
pub fn seconds(time: DateTime) -> f64 {
    time.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0)).as_secs_f64()
}

fn dates(range: [f64; 2], most: usize) -> Option<Ticks> {
    let clock = [1.0, MINUTE_S].into_iter().flat_map(|unit_s| [1.0, 2.0, 5.0, 10.0, 15.0, 30.0].map(|n| n * unit_s));
    let mut even = clock
        .chain([1.0, 2.0, 3.0, 6.0, 12.0].map(|n| n * HOUR_S))
        .chain([1.0, 2.0, 4.0, 7.0, 14.0].map(|n| n * DAY_S));
    if let Some(ticks) = even.find_map(|step| multiples(step, range, most)) {
        return Some(ticks);
    }
    let month_number = |at| date_time(at).map(|time| f64::from(time.year()) * 12.0 + f64::from(time.month() - 1));
    let month_numbers = [month_number(range[0] - 1.0)? + 1.0, month_number(range[1])?];
    let mut strides = [1.0, 2.0, 3.0, 6.0].into_iter().chain(round_steps(0).map(|years| years * 12.0));
    let months = strides.find_map(|stride| multiples(stride, month_numbers, most))?;
    let first_day = |number: &f64| Date::new((number / 12.0).floor() as i16, number.rem_euclid(12.0) as i8 + 1, 1).ok();
    let values = months.values.iter().filter_map(first_day).map(|day| seconds(day.into())).collect();
    Some(Ticks { values, step: months.step * MONTH_S })
}

/// The words for `value`, precise enough to tell it from values `step` away. Empty between the names of a named axis.
pub fn label(axis: &Axis, value: f64, step: f64) -> String {
    match &axis.scale {
        Scale::Linear => number(value, step),
        Scale::Degrees => number(value.rem_euclid(360.0), step),
        Scale::Log10 if value.abs() >= 300.0 => power_of_ten("1", &number(value, step)),
        Scale::Log10 => {
            let digits = (2.0 - step.abs().log10().floor()).clamp(3.0, 15.0) as usize;
            typographic(&significant(10_f64.powf(value), digits))
        }
        Scale::Date => date_time(value).map_or_else(|| number(value, step), |time| date_label(time, step)),
        Scale::Named(names) => {
            let named = names.iter().find(|(at, _)| (at - value).abs() <= 1e-6 * step.abs());
            named.map(|(_, name)| name.clone()).unwrap_or_default()
        }
    }
}

fn date_label(time: DateTime, step_s: f64) -> String {
    let pattern = match step_s {
        _ if step_s >= 12.0 * MONTH_S => "%Y",
        _ if step_s >= MONTH_S => "%b %Y",
        _ if step_s >= DAY_S || time.time() == jiff::civil::Time::midnight() => "%-d %b",
        _ if step_s >= MINUTE_S => "%H:%M",
        _ => "%H:%M:%S",
    };
    time.strftime(pattern).to_string()
}

fn number(value: f64, step: f64) -> String {
    if !(step.is_normal() && value.is_finite()) {
        return typographic(&significant(value, 4));
    }
    if value.abs() < 0.5 * 10_f64.powf((step.abs().log10() + 1e-9).floor()) {
        return "0".into();
    }
    let [power, step_power] = [value, step].map(|number| (number.abs().log10() + 1e-9).floor() as i32);
    let is_plain = step_power < 6 && (step_power >= -5 || power >= -2);
    if is_plain {
        return typographic(&format!("{value:.*}", (-step_power).clamp(0, 17) as usize));
    }
    let mantissa = significant(value / 10_f64.powi(power), (power - step_power + 1).clamp(1, 15) as usize);
    power_of_ten(&mantissa, &power.to_string())
}

/// With a true minus sign, and "2×10⁻⁶" for "2e-6".
fn typographic(number: &str) -> String {
    number.split_once('e').map_or_else(|| number.replace('-', "−"), |(mantissa, power)| power_of_ten(mantissa, power))
}

fn power_of_ten(mantissa: &str, power: &str) -> String {
    let raise = |sign: char| match sign.to_digit(10) {
        Some(digit) => ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'][digit as usize],
        None if matches!(sign, '-' | '−') => '⁻',
        None => sign,
    };
    let power: String = power.chars().map(raise).collect();
    if mantissa == "1" { format!("10{power}") } else { format!("{}×10{power}", mantissa.replace('-', "−")) }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;
    use proptest::prelude::*;

    use super::*;

    fn labels(scale: Scale, range: [f64; 2], most: usize) -> Vec<String> {
        let axis = Axis { scale, ..Axis::default() };
        let ticks = positions(&axis, range, most);
        ticks.values.iter().map(|value| label(&axis, *value, ticks.step)).collect()
    }

    #[test]
    fn numbers_are_round_and_no_longer_than_needed() {
        assert_eq!(labels(Scale::Linear, [0.0, 6000.0], 5), ["0", "2000", "4000", "6000"]);
        assert_eq!(labels(Scale::Linear, [-0.3, 0.3], 5), ["−0.2", "0", "0.2"]);
        assert_eq!(labels(Scale::Linear, [600.001, 600.003], 3), ["600.001", "600.002", "600.003"]);
        assert_eq!(labels(Scale::Linear, [0.0, 4.1e-7], 3), ["0", "2×10⁻⁷", "4×10⁻⁷"]);
    }

    #[test]
    fn logarithms_are_labelled_with_their_numbers() {
        assert_eq!(labels(Scale::Log10, [-2.0, 2.0], 5), ["0.01", "0.1", "1", "10", "100"]);
        assert_eq!(labels(Scale::Log10, [0.0, 1.4], 6), ["1", "2", "5", "10", "20"]);
        assert_eq!(labels(Scale::Log10, [-12.0, -9.5], 3), ["10⁻¹²", "10⁻¹¹", "10⁻¹⁰"]);
        assert_eq!(labels(Scale::Log10, [0.3, 0.61], 3), ["2", "3", "4"]);
    }

    #[test]
    fn dates_fall_on_the_clock_and_the_calendar() {
        let at = |month, day, hour| seconds(date(2004, month, day).at(hour, 0, 0, 0));
        assert_eq!(at(2, 12, 0), 1_076_544_000.0);
        assert_eq!(labels(Scale::Date, [at(2, 28, 10), at(3, 2, 6)], 3), ["29 Feb", "1 Mar", "2 Mar"]);
        assert_eq!(labels(Scale::Date, [at(2, 12, 17), at(2, 13, 7)], 3), ["18:00", "13 Feb", "06:00"]);
        assert_eq!(labels(Scale::Date, [at(1, 1, 0), at(9, 9, 0)], 3), ["Jan 2004", "Apr 2004", "Jul 2004"]);
        assert_eq!(labels(Scale::Date, [0.0, at(1, 1, 0)], 4), ["1970", "1980", "1990", "2000"]);
    }

    #[test]
    fn only_names_label_a_named_axis() {
        let scale = Scale::Named(vec![(2.0, "b".into()), (1.0, "a".into()), (9.0, "z".into())]);
        assert_eq!(labels(scale.clone(), [0.0, 3.0], 5), ["a", "b"]);
        assert_eq!(label(&Axis { scale, ..Axis::default() }, 1.5, 0.5), "");
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn labels_differ(centre in -1e3..1e3, width in 0.001..1e3, power in -20..20, most in 3_usize..12) {
            let found = labels(Scale::Linear, [centre, centre + width].map(|at: f64| at * 10_f64.powi(power)), most);
            prop_assert!((2..most + 4).contains(&found.len()));
            prop_assert!(found.windows(2).all(|pair| pair[0] != pair[1]), "{found:?}");
        }

        #[test]
        fn any_range_gives_few_ticks(low in prop::num::f64::ANY, high in prop::num::f64::ANY) {
            for scale in [Scale::Linear, Scale::Log10, Scale::Date] {
                prop_assert!(labels(scale, [low, high], 8).len() < 12);
            }
        }
    }
}
