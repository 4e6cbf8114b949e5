//! Flags worded as Python's keywords.

use std::cmp::Reverse;

use clap::{Arg, ArgAction, Command};
use serde_json::{Value, json};

use crate::Error;
use crate::base::notice::Setting;
use crate::base::text::significant;
use crate::cli::wording;

/// "fs=", or with the value that is known, "pulses=60".
pub fn keyword(setting: &Setting) -> String {
    let flag = wording::flag(setting);
    let (name, typed) = flag.split_once(' ').unwrap_or((&flag, ""));
    let value = match setting {
        Setting::Range(None) => return "start= and duration=".into(),
        Setting::Range(Some([start_s, length_s])) => {
            format!("{}, duration={}", significant(*start_s, 10), significant(*length_s, 10))
        }
        Setting::FillGaps | Setting::AllChannels | Setting::SlowRoll => "True".into(),
        Setting::Tacho(Some(channel)) | Setting::SpeedChannel(Some(channel)) => json!(channel).to_string(),
        Setting::SpeedRange(Some([low, high])) => format!("({low}, {high})"),
        _ if typed.is_empty() || typed.parse::<f64>().is_ok() => typed.into(),
        _ => json!(typed).to_string(),
    };
    format!("{}={value}", name_of(name))
}

fn name_of(flag: &str) -> String {
    match flag.trim_start_matches('-') {
        "lambda" => "lambda_".into(),
        long => long.replace('-', "_"),
    }
}

/// All that Python needs to turn a keyword into its flag, and to document it.
pub fn described(mut parser: Command) -> Value {
    parser.build();
    let describe = |flag: &Arg| {
        let long = flag.get_long().filter(|long| *long != "json")?;
        let takes_value = flag.get_action().takes_values();
        let choices: Vec<String> = flag.get_possible_values().iter().map(|it| it.get_name().into()).collect();
        Some(json!({
            "keyword": name_of(long),
            "long": long,
            "form": takes_value.then(|| form_of(flag)),
            "may_stand_alone": flag.get_num_args().is_some_and(|count| count.min_values() == 0),
            "repeats": matches!(flag.get_action(), ArgAction::Append),
            "choices": if takes_value && !flag.is_hide_possible_values_set() { choices } else { Vec::new() },
            "help": flag.get_help().map(|help| reworded(&help.to_string(), &parser)),
        }))
    };
    parser.get_arguments().filter_map(describe).collect()
}

fn form_of(flag: &Arg) -> &str {
    flag.get_value_names().and_then(<[_]>::first).map_or("", |form| form.as_str())
}

/// The parser's complaint, on one line and without the usage.
pub fn of_usage(error: &clap::Error, parser: &Command) -> String {
    let text = error.render().to_string();
    let is_footer = |line: &str| line.starts_with("Usage:") || line.starts_with("For more information");
    let lines: Vec<&str> = text.lines().take_while(|line| !is_footer(line)).map(str::trim).collect();
    let complaint = lines.into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
    reworded(complaint.trim_start_matches("error: "), parser)
}

/// The commands' own errors name flags in their text.
pub fn of_error(error: Error, parser: &Command) -> Error {
    if let Error::Input(text) = error { Error::Input(reworded(&text, parser)) } else { error }
}

/// `text` with each of the parser's flags as its keyword.
fn reworded(text: &str, parser: &Command) -> String {
    let mut spellings = Vec::new();
    for (flag, long) in parser.get_arguments().filter_map(|flag| Some((flag, flag.get_long()?))) {
        let keyword = format!("{}={}", name_of(long), if flag.get_action().takes_values() { "" } else { "True" });
        let typed = [format!("'{flag}'"), flag.to_string(), format!("--{long} {}", form_of(flag)), format!("--{long}")];
        spellings.extend(typed.into_iter().filter(|it| !it.ends_with(' ')).map(|it| (it, keyword.clone())));
    }
    // "--at" must not match the start of "--at-rpm".
    spellings.sort_by_key(|(typed, _)| Reverse(typed.len()));
    let (mut worded, mut rest) = (String::new(), text);
    while let Some(letter) = rest.chars().next() {
        let starts_word = worded.is_empty() || worded.ends_with([' ', '(']);
        match starts_word.then(|| spellings.iter().find(|(typed, _)| rest.starts_with(typed.as_str()))).flatten() {
            Some((typed, keyword)) => {
                worded += keyword;
                rest = &rest[typed.len()..];
            }
            None => {
                worded.push(letter);
                rest = &rest[letter.len_utf8()..];
            }
        }
    }
    worded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remedy_is_valid_python() {
        for (setting, expected) in [
            (Setting::SampleRate, "fs="),
            (Setting::FillGaps, "fill_gaps=True"),
            (Setting::Range(Some([0.5, 2.0])), "start=0.5, duration=2"),
            (Setting::Tacho(Some("key \"A\"".into())), r#"tacho="key \"A\"""#),
            (Setting::Pulses(Some(60)), "pulses=60"),
            (Setting::DecimalComma(true), "decimal=\"comma\""),
            (Setting::SpeedRange(Some([900.0, 2100.0])), "rpm_range=(900, 2100)"),
        ] {
            assert_eq!(keyword(&setting), expected);
        }
    }

    #[test]
    fn only_whole_flags_are_reworded() {
        let (mut parser, _) = super::super::function("phase").unwrap();
        parser.build();
        let worded = reworded("in a--fs.wav, give --at-rpm RPM, --at or --peak", &parser);
        assert_eq!(worded, "in a--fs.wav, give at_rpm=, at= or peak=True");
    }
}
