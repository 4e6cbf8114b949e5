//! `salma info`.

use clap::Args;
use serde::Serialize;
use serde_json::json;

use super::answer::Answer;
use super::caller::Caller;
use super::console;
use super::input::InputArgs;
use crate::base::text::significant;
use crate::formats::{Channel, Recording, Selection};
use crate::project::Source;
use crate::{Error, Result};

#[derive(Args)]
#[command(after_help = "Examples:\n  salma info pump.wav\n  salma info export.txt --separator semicolon --json")]
pub struct InfoArgs {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Serialize)]
struct Info<'a> {
    format: &'a str,
    sha256: &'a str,
    speed_rpm: Option<f64>,
    started: Option<String>,
    /// The one that other commands take when none is named.
    default_channel: Option<&'a str>,
    channels: Vec<ChannelInfo<'a>>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct ChannelInfo<'a> {
    name: &'a str,
    number: usize,
    samples: usize,
    sample_rate_hz: Option<f64>,
    unit: Option<&'a str>,
    rms: f64,
}

pub fn run(arguments: &InfoArgs, caller: &Caller) -> Result<Answer> {
    let source = arguments.input.project(caller)?.recording;
    let recording = arguments.input.open(&source, caller)?;
    let info = describe(&recording, &source, caller)?;
    caller.warn(&info.warnings);
    Ok(Answer { keys: json!(info), text: table(&info, caller), extras: None })
}

fn describe<'a>(recording: &'a Recording, source: &'a Source, caller: &Caller) -> Result<Info<'a>> {
    let Selection { channel, rate_hz, .. } = &source.selection;
    let named = channel.as_ref().map(|wanted| recording.find_channel(wanted)).transpose()?;
    let default_channel = recording.default_channel().map(|index| recording.channels[index].name.as_str());
    let mut warnings = [&recording.warnings[..], &recording.ambiguities].concat();
    if let Some(rate_hz) = *rate_hz {
        crate::Signal::new(vec![0.0], rate_hz)?;
        let channel = channel.clone().or(default_channel.map(String::from));
        // A gap would stop a selection, but not a listing.
        let selected = recording.select(&Selection { channel, rate_hz: Some(rate_hz), ..Selection::default() });
        warnings.extend(selected.into_iter().flat_map(|selected| selected.warnings));
    }
    let listed = named.map_or(&recording.channels[..], |index| &recording.channels[index..=index]);
    let channel_info = |channel: &'a Channel| ChannelInfo {
        name: &channel.name,
        number: channel.number,
        samples: channel.samples.len(),
        sample_rate_hz: rate_hz.or(channel.rate_hz),
        unit: source.units_of(&channel.name).stored.as_deref().or(channel.unit.as_deref()),
        rms: channel.rms(),
    };
    Ok(Info {
        format: recording.format,
        sha256: &recording.checksum,
        speed_rpm: recording.speed_rpm,
        started: recording.started.map(|time| time.to_string()),
        default_channel,
        channels: listed.iter().map(channel_info).collect(),
        warnings: caller.messages(&warnings),
    })
}

fn table(info: &Info, caller: &Caller) -> String {
    let mut facts = vec![format!("Format: {}", info.format)];
    facts.extend(info.started.as_ref().map(|time| format!("Started: {time}")));
    facts.extend(info.speed_rpm.map(|rpm| format!("Speed: {} rpm", significant(rpm, 6))));
    let number = |value: Option<f64>, digits| value.map_or("?".into(), |value| significant(value, digits));
    let row = |channel: &ChannelInfo| {
        vec![
            channel.number.to_string(),
            format!("{}{}", channel.name, if info.default_channel == Some(channel.name) { " (default)" } else { "" }),
            channel.samples.to_string(),
            number(channel.sample_rate_hz, 8),
            number(channel.sample_rate_hz.map(|rate_hz| channel.samples as f64 / rate_hz), 5),
            channel.unit.unwrap_or("?").into(),
            significant(channel.rms, 4),
        ]
    };
    let header = ["No.", "Channel", "Samples", "Rate (Hz)", "Length (s)", "Unit", "RMS"];
    facts.push(console::table(&header, info.channels.iter().map(row)));
    if info.channels.iter().all(|channel| channel.sample_rate_hz.is_none()) {
        facts.push(format!("Note: {}", caller.message(Error::MissingRate)));
    }
    facts.join("\n")
}
