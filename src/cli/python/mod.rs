//! The commands as Python calls them. Keywords arrive as flags and go through the same parser as the terminal's, so a
//! new flag is a new keyword. Nothing here depends on Python itself.

mod job;
mod keywords;
mod plant;
mod read;

use std::cell::RefCell;
use std::ffi::OsString;
use std::sync::Arc;

use clap::{ArgMatches, Args, Command};
use serde_json::Value;

pub use self::job::{Failure, Job};
pub(super) use self::keywords::keyword;
pub use self::plant::{PlantRow, plant_add, plant_history, plant_status};
use super::answer::{Answer, Array, Deferred, Extras};
use super::caller::Caller;
use super::{bearings, compare, diagnose, extract, info, phase, simulate, spectrum, speed};
use crate::base::notice::{Notice, Setting};
pub use crate::formats::Samples;
use crate::formats::{ImportOptions, Recording};
use crate::report::{Block, notebook};
use crate::{Control, Result};

/// One call of a function.
pub struct Request {
    /// The command's name.
    pub function: String,
    /// The command line after that name.
    pub arguments: Vec<OsString>,
    /// If there are any, they take the place of the input file.
    pub channels: Vec<Samples>,
    /// If there are any, they take the place of the reference's file.
    pub reference: Vec<Samples>,
    /// The speed that the channels' file stated.
    pub speed_rpm: Option<f64>,
}

/// A command's answer in types that Python has.
pub struct Reply {
    /// What `--json` prints.
    pub keys: String,
    /// What the command prints otherwise.
    pub text: String,
    /// JSON that describes the arrays.
    pub facts: String,
    /// A diagnosis, for [`draw_stored`] and [`plant_add`].
    pub stored: Option<String>,
    /// With their remedies as keywords.
    pub warnings: Vec<String>,
    /// Samples and spectra, by name.
    pub arrays: Vec<Array>,
    /// HTML for a notebook.
    pub page: Option<Pending>,
    /// A table as JSON.
    pub rows: Option<Pending>,
}

/// A text that is made when it is asked for.
pub struct Pending(Arc<Deferred<String>>);

impl Pending {
    fn of<T: 'static>(make: Deferred<T>, write: fn(T, &Control) -> Result<String>) -> Self {
        Self(Arc::new(Box::new(move |control| write(make(control)?, control))))
    }

    /// Starts making it.
    pub fn start(&self) -> Result<Job<String>, Failure> {
        let make = self.0.clone();
        Job::start(None, move |control| Ok(make(control)?))
    }
}

impl Reply {
    fn new(Answer { keys, text, extras }: Answer, warnings: Vec<String>) -> Self {
        let Extras { facts, arrays, stored, page, rows } = extras.unwrap_or_default();
        let page = page.map(|page| Pending::of(page, |blocks: Vec<Block>, control| notebook::html(&blocks, control)));
        let rows = rows.map(|rows| Pending::of(rows, |rows: Value, _| Ok(rows.to_string())));
        Self { keys: keys.to_string(), text, facts: facts.to_string(), stored, warnings, arrays, page, rows }
    }
}

type Run = Box<dyn FnOnce(&ArgMatches, &Caller) -> Result<Answer> + Send>;

/// The parser of a function's flags, and what runs it.
fn function(name: &str) -> Result<(Command, Run), Failure> {
    fn of<A: Args + 'static>(run: fn(&A, &Caller) -> Result<Answer>) -> (Command, Run) {
        let parser = A::augment_args(Command::new("salma")).no_binary_name(true).disable_help_flag(true);
        let parse = |matches: &ArgMatches| A::from_arg_matches(matches).expect("its own parser has accepted them");
        (parser, Box::new(move |matches, caller| run(&parse(matches), caller)))
    }
    Ok(match name {
        "read" => of(read::run),
        "info" => of(info::run),
        "diagnose" => of(diagnose::run),
        "extract" => of(extract::run),
        "spectrum" => of(spectrum::run),
        "speed" => of(speed::run),
        "phase" => of(phase::run),
        "compare" => of(compare::run),
        "bearings" => of(bearings::run),
        "simulate" => {
            let (parser, run) = of(simulate::run);
            // Python gets the samples back, so it needs no file.
            (parser.mut_arg("out", |out| out.required(false)), run)
        }
        _ => return Err(Failure::Input(format!("there is no function {name}"))),
    })
}

/// A function's flags as JSON.
pub fn flags(name: &str) -> Result<String, Failure> {
    Ok(keywords::described(function(name)?.0).to_string())
}

/// Checks the flags, and starts the work.
pub fn call(
    Request { function: name, arguments, channels, reference, speed_rpm }: Request,
) -> Result<Job<Reply>, Failure> {
    let (mut parser, run) = function(&name)?;
    let matches = parser
        .try_get_matches_from_mut(arguments)
        .map_err(|error| Failure::Input(keywords::of_usage(&error, &parser)))?;
    let threads = matches.try_get_one::<u16>("threads").ok().flatten().copied();
    Job::start(threads, move |control| {
        let mut samples = in_memory(channels, reference, &matches, control)?.map(Box::new);
        samples.iter_mut().for_each(|recording| recording.speed_rpm = speed_rpm);
        let caller = Caller::Python { control: control.clone(), samples, warnings: RefCell::default() };
        let answer = run(&matches, &caller).map_err(|error| keywords::of_error(error, &parser))?;
        let Caller::Python { warnings, .. } = caller else { unreachable!("it was made above") };
        Ok(Reply::new(answer, warnings.into_inner()))
    })
}

fn in_memory(
    channels: Vec<Samples>,
    reference: Vec<Samples>,
    matches: &ArgMatches,
    control: &Control,
) -> Result<Option<Recording>> {
    if channels.is_empty() {
        return Ok(None);
    }
    let given_hz = matches.try_get_one::<f64>("fs").ok().flatten().copied();
    let fill_gaps = matches.try_get_one::<bool>("fill_gaps").ok().flatten() == Some(&true);
    let mut options = ImportOptions { fill_gaps, ..ImportOptions::default() };
    options.shape = matches.try_get_one("shape").ok().flatten().copied();
    let recording = |channels: Vec<Samples>, usual_hz: Option<f64>| {
        if usual_hz.is_none() && channels.iter().any(|channel| channel.rate_hz.is_none()) {
            let missing = Notice::unusable("an array holds no sample rate");
            return Err(missing.remedy("give it in Hz with {}", [Setting::SampleRate]).into());
        }
        Recording::of_samples(channels, usual_hz, &options, control)
    };
    let usual_hz = given_hz.or(channels[0].rate_hz);
    let reference = (!reference.is_empty()).then(|| recording(reference, usual_hz)).transpose()?;
    Ok(Some(recording(channels, usual_hz)?.with_reference(reference)))
}

/// The page of a stored diagnosis, for which its file is read again.
pub fn draw_stored(stored: String) -> Result<Job<String>, Failure> {
    Job::start(None, move |control| Ok(notebook::html(&diagnose::Stored::parse(&stored)?.page(control)?, control)?))
}
