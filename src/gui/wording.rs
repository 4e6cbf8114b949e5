//! Errors and warnings in the words of the window, where a setting is a control.

use crate::base::notice::{Notice, Setting};
use crate::base::text;
use crate::formats::Shape;

/// The cause and the remedy as a sentence.
pub fn sentence(notice: impl Into<Notice>) -> String {
    text::sentence(&notice.into().worded(control))
}

pub fn shape_in_words(shape: Shape) -> String {
    match shape {
        Shape::Columns => "channels in columns".into(),
        Shape::Rows => "channels in rows".into(),
        Shape::Across => "one waveform, across".into(),
        Shape::Down => "one waveform, down".into(),
        Shape::Turns(count) => format!("{count} sensors in turn"),
    }
}

pub fn control(setting: &Setting) -> String {
    match setting {
        Setting::Channel => "“Channel”".into(),
        Setting::SampleRate => "“Sample rate”".into(),
        Setting::Range(None) => "“Range”".into(),
        Setting::Range(Some(_)) => setting.in_words(),
        Setting::FillGaps => "“Fill gaps”".into(),
        Setting::TimeColumn(None) => "“Time column”".into(),
        Setting::TimeColumn(Some(column)) => format!("“Time column” as {column}"),
        Setting::TimeUnit => "“Time unit”".into(),
        Setting::Shape(shape) => format!("“Shape” as “{}”", shape.parse().map(shape_in_words).unwrap_or_default()),
        Setting::Separator => "“Separator”".into(),
        Setting::Encoding => "“Encoding”".into(),
        Setting::DecimalComma(true) => "“Decimal mark” as comma".into(),
        Setting::DecimalComma(false) => "“Decimal mark” as point".into(),
        Setting::Unit => "“Unit”".into(),
        Setting::Sensitivity => "“Sensitivity”".into(),
        Setting::Speed => "“Speed”".into(),
        Setting::SpeedTolerance => "“Tolerance”".into(),
        Setting::Bearing => "“Bearing”".into(),
        Setting::Tacho(None) => "“Tachometer”".into(),
        Setting::Pulses(None) => "“Pulses a turn”".into(),
        Setting::SpeedChannel(None) => "“Speed channel”".into(),
        Setting::SpeedScale => "“Scale”".into(),
        Setting::SpeedFile => "“Speed table”".into(),
        Setting::SpeedRange(None) => "“Speed range”".into(),
        Setting::SensorPlace => "“Sensor on”".into(),
        Setting::TrackOrder => "“Strong order”".into(),
        Setting::AllChannels => "“All channels at once”".into(),
        Setting::LowFrequency => "“Cut-off”".into(),
        Setting::SlowRoll => "“Slow roll”".into(),
        Setting::Tacho(Some(_))
        | Setting::Pulses(Some(_))
        | Setting::SpeedChannel(Some(_))
        | Setting::SpeedRange(Some(_)) => setting.in_words(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_become_controls_and_names_stay_as_they_are() {
        assert_eq!(sentence(crate::Error::MissingRate), "The file holds no sample rate; give it with “Sample rate”.");
        let notice =
            Notice::unusable("x--fs.wav is half empty").remedy("choose another with {}", [Setting::Range(None)]);
        assert_eq!(sentence(notice), "x--fs.wav is half empty; choose another with “Range”.");
    }
}
