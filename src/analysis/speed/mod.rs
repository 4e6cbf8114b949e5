//! From the user's choice of a speed source to a profile, and from a profile to plots and words.

mod average;
mod maps;
mod offer;
mod plots;
mod summary;
mod table;
pub mod timing;

#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub use self::offer::offer;
pub use self::plots::{SpeedPlot, SpeedScene};
pub use self::summary::SpeedSummary;
pub use self::table::{rows_s, save_speeds};
use super::Loaded;
use crate::base::notice::{Kind, Notice, Setting};
use crate::base::text::significant;
use crate::diagnosis::Followed;
use crate::formats::{Channel, Recording, Selection};
use crate::machine::Machine;
use crate::project::{Source, SpeedChoice, SpeedFrom};
use crate::speed::{self, Origin, Search, SpeedProfile, tacho};
use crate::units::Unit;
use crate::{Control, Result, Signal};

/// Readings of a speed come from a converter or a drive's estimate, which may be off by this much.
const READING_UNCERTAINTY_PERCENT: f64 = 2.0;
/// A track rests on lines that slip or are biased by their neighbours, so its uncertainty is at least this.
const TRACK_UNCERTAINTY_PERCENT: f64 = 1.0;

/// A profile, the uncertainty of its scale, and why it cannot be used, if so.
struct Found {
    profile: SpeedProfile,
    uncertainty_percent: f64,
    doubt: Option<Notice>,
}

impl Source {
    /// The speed through the selected signal. `None` if it is said to be steady.
    pub(super) fn follow(
        &self,
        recording: &Recording,
        loaded: &mut Loaded,
        control: &Control,
    ) -> Result<Option<Followed>> {
        let (choice, signal) = (&self.speed, &loaded.signal.clone());
        let found = match choice.from() {
            SpeedFrom::Steady => return Ok(None),
            SpeedFrom::Tacho(name) => self.counted(recording, name, loaded, control)?,
            SpeedFrom::Channel(name) => {
                let readings = self.beside(recording, name, loaded)?;
                let to_rpm = choice.scale.unwrap_or(rpm_in(readings.unit(), &channel_named(recording, name)?.name));
                measured(speed::from_readings(&readings, to_rpm)?, signal, &mut loaded.warnings)
            }
            SpeedFrom::File(path) => measured(table::read(path, choice.scale, control)?, signal, &mut loaded.warnings),
            SpeedFrom::Signal => tracked(signal, choice, &mut loaded.warnings, control)?,
        };
        let followed = Followed::new(signal, found.profile, found.uncertainty_percent, control)?;
        let doubt = found.doubt.or_else(|| followed.judged_s.is_none().then(|| never_runs(choice)));
        let mut followed = Followed { doubt, ..followed };
        if let Some(judged_s) = followed.judged_s.filter(|_| followed.profile.origin() != Origin::Signal) {
            followed.disagreement =
                speed::disagreement(&signal.part(signal.indices(judged_s)), &followed.profile, control)?;
        }
        match followed.flaw() {
            Some(flaw) if flaw.prevents_judging() => followed.doubt = Some(flaw.warning()),
            flaw => loaded.warnings.extend(flaw.map(|flaw| flaw.warning())),
        }
        loaded.warnings.extend(followed.doubt.clone());
        Ok(Some(followed))
    }

    /// Where no channel is chosen, the one that gives the speed must not be taken for the vibration.
    pub(super) fn without_speed_channel<'a>(&self, recording: &'a Recording) -> Cow<'a, Recording> {
        let name =
            self.speed.tacho.as_ref().or(self.speed.channel.as_ref()).filter(|_| self.selection.channel.is_none());
        let others = name.and_then(|name| recording.find_channel(name).ok()).map(|index| {
            let mut others = recording.clone();
            others.channels.remove(index);
            others
        });
        others.filter(|others| others.default_channel().is_some()).map_or(Cow::Borrowed(recording), Cow::Owned)
    }

    fn counted(&self, recording: &Recording, name: &str, loaded: &mut Loaded, control: &Control) -> Result<Found> {
        let (values, per_turn) = (&channel_named(recording, name)?.samples, self.speed.pulses.unwrap_or(1));
        let span_s = loaded.signal.span_s();
        let counted = if tacho::is_list_of_times(values) {
            let times_s: Vec<f64> = values.iter().filter(|it| it.is_finite()).map(|&it| f64::from(it)).collect();
            Some(tacho::from_times(&times_s, per_turn, span_s)?)
        } else {
            tacho::from_channel(&self.beside(recording, name, loaded)?, per_turn, control)?
        };
        // A dead tachometer is no error, since that of a stopped machine looks the same.
        let Some(counted) = counted else {
            let cause = format!("the tachometer is dead or too noisy: channel {name} shows no regular pulses");
            let settings = [Setting::Tacho(None), Setting::Pulses(None), Setting::SpeedRange(None)];
            let doubt = Notice::doubt(cause).remedy("check {} and {}, or follow the vibration with {}", settings);
            let profile = SpeedProfile::from_speeds(&span_s, &[0.0; 2], Origin::Pulses)?.with_confidence(|_| 0.0);
            return Ok(Found { profile, uncertainty_percent: 0.0, doubt: Some(doubt) });
        };
        loaded.warnings.extend(counted.warnings);
        let profile = counted.profile.geared(self.speed.scale.map_or(1.0, f64::abs));
        Ok(Found { profile, uncertainty_percent: 0.0, doubt: None })
    }

    /// The whole of another channel, on the time axis of the signal.
    fn beside(&self, recording: &Recording, name: &str, loaded: &mut Loaded) -> Result<Signal> {
        let (own, other) = (channel_named(recording, &loaded.channel)?, channel_named(recording, name)?);
        let rate_hz = loaded.signal.rate_hz();
        let rate_hz = match (own.rate_hz, other.rate_hz) {
            // A rate that the user has corrected is that of the clock which all channels share.
            (Some(own_hz), Some(other_hz)) => other_hz * rate_hz / own_hz,
            (None, Some(other_hz)) => other_hz,
            _ if own.samples.len() == other.samples.len() => rate_hz,
            _ => {
                let cause =
                    format!("{} has no rate of its own, so it is taken to last as long as the signal", other.name);
                loaded.warnings.push(Notice::doubt(cause));
                rate_hz * other.samples.len() as f64 / own.samples.len() as f64
            }
        };
        let selection = Selection { channel: Some(other.name.clone()), rate_hz: Some(rate_hz), ..Selection::default() };
        // A gap outside the selected range is no reason to refuse that range.
        let within_range =
            Selection { start_s: self.selection.start_s, duration_s: self.selection.duration_s, ..selection.clone() };
        let selected = recording.select(&selection).or_else(|error| recording.select(&within_range).map_err(|_| error));
        selected.map(|it| it.signal).map_err(|error| error.after("for the speed: "))
    }
}

fn channel_named<'a>(recording: &'a Recording, name: &str) -> Result<&'a Channel> {
    Ok(&recording.channels[recording.find_channel(name).map_err(|error| error.after("for the speed: "))?])
}

/// How many rpm one of a channel's values is, by its unit or the end of its name, as in "omega_rad_s". If neither is a
/// speed's, the numbers are rpm.
fn rpm_in(unit: Option<&str>, name: &str) -> f64 {
    let words: Vec<&str> = name.split(['_', ' ', '-']).filter(|word| *word != "per").collect();
    let ends = [2, 1].into_iter().filter_map(|count| Some(words[words.len().checked_sub(count)?..].join("/")));
    unit.map(String::from).into_iter().chain(ends).find_map(|text| Unit::of(&text)?.rpm()).unwrap_or(1.0)
}

/// Readings, which are unknown where they end long before the signal does.
fn measured(profile: SpeedProfile, signal: &Signal, warnings: &mut Vec<Notice>) -> Found {
    /// The last reading holds for two of the usual steps, and for at least this share of the signal.
    const OVERHANG: f64 = 0.02;
    let [first_s, last_s] = profile.span_s();
    let step_s = (last_s - first_s) / (profile.times_within([first_s, last_s]).count() - 1) as f64;
    let overhang_s = (2.0 * step_s).min(signal.duration_s() / 4.0).max(OVERHANG * signal.duration_s());
    let known = profile.known_only_within([first_s - overhang_s, last_s + overhang_s]);
    if signal.span_s().iter().any(|&time_s| !(first_s - overhang_s..=last_s + overhang_s).contains(&time_s)) {
        let [first, last] = [first_s, last_s].map(|time_s| significant(time_s, 5));
        warnings.push(Notice::doubt(format!("the speed is given only from {first} to {last} s of the recording")));
    }
    Found { profile: known, uncertainty_percent: READING_UNCERTAINTY_PERCENT, doubt: None }
}

fn tracked(signal: &Signal, choice: &SpeedChoice, warnings: &mut Vec<Notice>, control: &Control) -> Result<Found> {
    let range_rpm = choice.range_rpm.unwrap_or(SpeedChoice::USUAL_RANGE_RPM);
    if choice.range_rpm.is_none() {
        let cause = format!("the speed was searched for from {} to {} rpm", range_rpm[0], range_rpm[1]);
        warnings.push(Notice::new(Kind::Note, cause).remedy("narrow that with {}", [Setting::SpeedRange(None)]));
    }
    let search = Search { range_rpm, strong_order: choice.track_order, pins: choice.pins.clone() };
    let speed::Track { profile, factors: [low, high] } = speed::track(signal, &search, control)?;
    let uncertainty_percent = (100.0 * (high - 1.0).max(1.0 - low)).max(TRACK_UNCERTAINTY_PERCENT);
    let doubt = (uncertainty_percent > Followed::MOST_UNCERTAINTY_PERCENT).then(|| {
        let [low, high] = [low, high].map(|factor| significant(factor, 2));
        let cause = format!("the lines were followed, but none is clearly the shaft's, so the speed may be {low} to {high} times that shown");
        Notice::doubt(cause).remedy("narrow {}, or give {}", [Setting::SpeedRange(None), Setting::TrackOrder])
    });
    Ok(Found { profile, uncertainty_percent, doubt })
}

fn never_runs(choice: &SpeedChoice) -> Notice {
    let never = || Notice::doubt("by its measured speed, the shaft never turns during the signal");
    match choice.from() {
        SpeedFrom::Tacho(_) => never().remedy("check {}", [Setting::Tacho(None)]),
        SpeedFrom::Channel(_) => never().remedy("check {}", [Setting::SpeedChannel(None)]),
        SpeedFrom::File(_) => {
            never().remedy("check {}, whose times count from the recording's start", [Setting::SpeedFile])
        }
        SpeedFrom::Signal | SpeedFrom::Steady => {
            Notice::doubt("the speed is lost: no lines move together in the signal")
                .remedy("check {}, or use {}", [Setting::SpeedRange(None), Setting::Tacho(None)])
        }
    }
}

impl Loaded {
    /// The speed that was followed, with a warning if it is a whole multiple or fraction of the speed that was given.
    pub fn speed_against(&self, described: &Machine) -> Option<Followed> {
        let followed = self.speed.clone()?;
        let pulses = self.pulses.filter(|_| followed.profile.origin() == Origin::Pulses).unwrap_or(1);
        let given_rpm = described.speed_rpm.filter(|_| followed.profile.origin() != Origin::Signal);
        let mismatch =
            given_rpm.and_then(|rpm| tacho::whole_factor(&followed.profile, self.signal.span_s(), rpm, pulses));
        Some(Followed { doubt: followed.doubt.or(mismatch), ..followed })
    }

    /// What is known of a speed that was followed at least somewhere.
    pub fn speed_summary(&self) -> Option<SpeedSummary> {
        self.speed.as_ref().filter(|it| it.judged_s.is_some()).map(|followed| SpeedSummary::of(followed, &self.signal))
    }
}
