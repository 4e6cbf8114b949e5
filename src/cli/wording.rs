//! Errors and warnings in the words of the terminal, where a setting is a flag.

use crate::Error;
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::project::shell;

/// The cause, and the remedy as flags.
pub fn message(notice: impl Into<Notice>) -> String {
    let notice = notice.into();
    // Where the rate is all that is missing, the flag comes with a place for its value.
    let lacks_rate = notice == Error::MissingRate.notice();
    notice.worded(flag) + if lacks_rate { " HZ" } else { "" }
}

pub fn flag(setting: &Setting) -> String {
    match setting {
        Setting::Channel => "--channel".into(),
        Setting::SampleRate => "--fs".into(),
        Setting::Range(None) => "--start and --duration".into(),
        Setting::Range(Some([start_s, length_s])) => {
            format!("--start {} --duration {}", significant(*start_s, 10), significant(*length_s, 10))
        }
        Setting::FillGaps => "--fill-gaps".into(),
        Setting::TimeColumn(None) => "--time-column".into(),
        Setting::TimeColumn(Some(column)) => format!("--time-column {column}"),
        Setting::TimeUnit => "--time-unit".into(),
        Setting::Shape(shape) => format!("--shape {shape}"),
        Setting::Separator => "--separator".into(),
        Setting::Encoding => "--encoding".into(),
        Setting::DecimalComma(true) => "--decimal comma".into(),
        Setting::DecimalComma(false) => "--decimal point".into(),
        Setting::Unit => "--unit".into(),
        Setting::Sensitivity => "--sensitivity".into(),
        Setting::Speed => "--rpm".into(),
        Setting::SpeedTolerance => "--speed-tolerance".into(),
        Setting::Bearing => "--bearing".into(),
        Setting::Tacho(None) => "--tacho".into(),
        Setting::Tacho(Some(channel)) => format!("--tacho {}", shell::line(std::slice::from_ref(channel))),
        Setting::Pulses(None) => "--pulses".into(),
        Setting::Pulses(Some(count)) => format!("--pulses {count}"),
        Setting::SpeedChannel(None) => "--speed-channel".into(),
        Setting::SpeedChannel(Some(channel)) => {
            format!("--speed-channel {}", shell::line(std::slice::from_ref(channel)))
        }
        Setting::SpeedScale => "--speed-scale".into(),
        Setting::SpeedFile => "--speed-file".into(),
        Setting::SpeedRange(None) => "--rpm-range".into(),
        Setting::SpeedRange(Some([low, high])) => format!("--rpm-range {low}:{high}"),
        Setting::SensorPlace => "--at".into(),
        Setting::TrackOrder => "--track-order".into(),
        Setting::AllChannels => "--all-channels".into(),
        Setting::LowFrequency => "--low-freq".into(),
        Setting::SlowRoll => "--slow-roll".into(),
    }
}
