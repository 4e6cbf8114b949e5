//! `salma.read`, which has no command since a terminal has no use for samples.

use clap::Args;
use serde_json::json;

use crate::analysis::{Loaded, caption};
use crate::cli::answer::{Answer, Extras};
use crate::cli::caller::Caller;
use crate::cli::input::InputArgs;
use crate::{Error, Result};

#[derive(Args)]
pub struct Arguments {
    /// Take every channel but time
    #[arg(long)]
    all_channels: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(arguments: &Arguments, caller: &Caller) -> Result<Answer> {
    let source = arguments.input.project(caller)?.recording;
    let recording = arguments.input.open(&source, caller)?;
    let each: Vec<Loaded> = match recording.signal_channels() {
        all if arguments.all_channels && !all.is_empty() => {
            all.iter().map(|channel| source.on_channel(&channel.name).select(&recording)).collect::<Result<_>>()?
        }
        _ => vec![source.select(&recording)?],
    };
    let first = &each[0];
    let axis = |it: &Loaded| (it.signal.samples().len(), it.signal.rate_hz(), it.signal.start_s());
    if let Some(other) = each.iter().find(|other| axis(other) != axis(first)) {
        return Err(Error::input(format!(
            "{} and {} differ in length, rate or start, so they make no array; read each with --channel",
            first.channel, other.channel
        )));
    }
    let mut notices = Vec::new();
    for notice in each.iter().flat_map(|loaded| &loaded.warnings) {
        if !notices.contains(notice) {
            notices.push(notice.clone());
        }
    }
    caller.warn(&notices);
    let keys = json!({
        "format": recording.format,
        "sha256": first.sha256,
        "speed_rpm": first.speed_rpm,
        "started": first.started.map(|time| time.to_string()),
        "warnings": caller.messages(&notices),
    });
    let signals: Vec<_> = each.iter().map(|it| (it.channel.as_str(), &it.signal)).collect();
    let text = each.iter().map(caption::of_signal).collect::<Vec<_>>().join("\n");
    Ok(Answer { keys, text, extras: Some(Extras::of_signals(&signals)) })
}
