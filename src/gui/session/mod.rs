//! An open recording: the project that the user edits, and all that is worked out from it.

mod checks;
mod faults;
mod history;
mod maps;
mod solving;
mod speed;
mod sweeps;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use self::checks::CrossChecks;
pub use self::history::{History, same_but_for_view};
pub use self::solving::{Pin, Request, Solved};
pub use self::speed::{Page, SpeedOptions, SpeedView};
use self::sweeps::{Subject, Sweeps};
use self::{maps::Maps, solving::Solving};
use super::jobs::{Progress, Same, Slot, Worker};
use crate::analysis::Channels;
use crate::analysis::impacts::Impacts;
use crate::analysis::spectra::Spectra;
use crate::analysis::{ChannelDiagnosis, Framing, Loaded, Measured, Measurement, Scene, Waveform};
use crate::base::notice::Notice;
use crate::diagnosis::Flaw;
use crate::formats::Recording;
use crate::machine::Machine;
use crate::plot::Figure;
use crate::project::Project;
use crate::project::{Analyser, Scope};
use crate::project::{Pane, Source};
use crate::solver::{FaultRate, Invalid, Resolved, Settings};
use crate::{Control, Error, Result};

/// A solve that has taken this long is not waited for: its preview sets the axes and starts the sweep.
const SLOW_SOLVE: Duration = Duration::from_millis(500);

/// The signal under analysis.
pub struct Input {
    pub loaded: Loaded,
    pub measured: Measured,
}

/// The plotted channel's diagnosis with the extraction at each finding, and each finding's plot.
pub struct Evidence {
    pub channel: ChannelDiagnosis,
    pub figure: Figure,
}

/// What the screen shows, and so what is worth working out.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    pub sweep: bool,
    pub evidence: bool,
    pub cross_check: bool,
    pub spectra: bool,
    pub speed_view: bool,
    pub impacts: bool,
    /// A drag or some typing is under way.
    pub mid_edit: bool,
}

pub struct Session {
    pub project: Project,
    /// The project's file, once it has one.
    pub file: Option<PathBuf>,
    /// The project as it was opened or saved; `None` when it came back with changes.
    pub unchanged: Option<Project>,
    pub history: History,
    pub recording: Arc<Recording>,
    /// Whether the fault frequency follows the diagnosis, as it does until the user gives one.
    pub follows_diagnosis: bool,
    pub input: Slot<Source, Input>,
    /// The whole channel, for the overview.
    pub whole: Slot<Source, Waveform>,
    /// The project's machine, at the speed at which its lines are marked.
    pub machine: Machine,
    /// The chosen channel, with the others and the reference if they are asked for.
    pub channels: Slot<(Same<Input>, Scope), Channels>,
    /// The reference of the chosen channel, as the four plots draw it.
    pub baseline: Slot<Same<Channels>, Option<Measured>>,
    pub measurement: Slot<(Same<Channels>, Machine), Measurement>,
    pub spectra: Slot<(Same<Measurement>, Analyser), Spectra>,
    pub evidence: Slot<Same<Measurement>, Evidence>,
    /// The project's settings, with the speed that their orders follow.
    pub settings: Settings,
    chosen_fault: usize,
    pub sweeps: Sweeps,
    pub impacts: Slot<(Same<Solved>, Machine), Impacts>,
    pub checks: CrossChecks,
    pub speed_view: SpeedView,
    pub pin: Pin,
    pub framing: Framing,
    solving: Solving,
    maps: Maps,
}

impl Session {
    pub fn new(project: Project, file: Option<PathBuf>, recording: Arc<Recording>) -> Self {
        Self {
            file,
            unchanged: Some(project.clone()),
            history: History::new(project.clone()),
            recording,
            follows_diagnosis: false,
            input: Slot::default(),
            whole: Slot::default(),
            machine: Machine::default(),
            channels: Slot::default(),
            baseline: Slot::default(),
            measurement: Slot::default(),
            spectra: Slot::default(),
            evidence: Slot::default(),
            settings: project.settings.clone(),
            chosen_fault: 0,
            sweeps: Sweeps::default(),
            impacts: Slot::default(),
            checks: CrossChecks::default(),
            speed_view: SpeedView::default(),
            pin: Pin::default(),
            framing: Framing::new(project.settings.typical_hz()),
            solving: Solving::default(),
            maps: Maps::default(),
            project,
        }
    }

    /// Picks up what has finished, and starts whatever the project now calls for.
    ///
    /// Everything is asked for by what it depends on, so no result can depend on the way there.
    pub fn advance(&mut self, worker: &Worker, needs: Needs) {
        self.advance_input(worker);
        self.advance_diagnosis(worker, needs);
        let described = || self.project.machine.or_speed(self.recording.speed_rpm);
        self.machine = self.measurement.current().map_or_else(described, |found| found.marked_machine());
        self.renew_settings();
        if !needs.mid_edit {
            self.history.checkpoint(&self.project);
            if !(0.5..1.8).contains(&(self.settings.typical_hz() / self.framing.fault_hz)) {
                self.reframe();
            }
        }
        let request = self.request();
        let visible_s = self.scene(Pane::Time).map(|scene| scene.time_range_s());
        self.solving.advance(worker, request.clone().zip(visible_s));
        self.pin.advance(worker, self.pinned_request(), self.solving.shown());
        self.advance_impacts(worker, needs);
        let is_slow = self.solving.progress().is_some_and(|progress| progress.elapsed > SLOW_SOLVE);
        let is_calm = !needs.mid_edit
            && self.shown().is_some_and(|solved| self.is_current(solved) && (solved.is_whole || is_slow));
        let is_unframed = self.framing == Framing::new(self.framing.fault_hz);
        if let Some(solved) = self.shown().filter(|solved| is_calm || (is_unframed && self.is_current(solved))) {
            self.framing = self.framing.holding(&solved.extracted);
        }
        if let Some((input, visible_s)) = self.input.current().zip(visible_s) {
            self.maps.advance(worker, input, self.solving.shown(), &self.project.view, visible_s);
        }
        // A steady speed is drawn once the diagnosis has found it. One that is followed does not wait for that.
        let is_followed = self.input.current().is_some_and(|input| input.loaded.speed.is_some());
        let is_due = needs.speed_view && (is_followed || self.measurement.progress().is_none());
        let machine = if is_followed { &self.project.machine } else { &self.machine };
        self.speed_view.advance(
            worker,
            self.input.current().filter(|_| is_due),
            self.channels.current(),
            &self.project,
            machine,
        );
        let (chosen_fault, machine, middle_hz) = (self.chosen_fault(), &self.machine, self.framing.fault_hz);
        let subject =
            request.filter(|_| needs.sweep).map(|request| Subject { request, chosen_fault, machine, middle_hz });
        self.sweeps.advance(worker, subject, is_calm);
        let chosen_hz = self.chosen_hz();
        self.checks.advance(
            worker,
            self.input.current().filter(|_| needs.cross_check),
            &self.project.view.cross_check,
            chosen_hz,
        );
    }

    fn advance_impacts(&mut self, worker: &Worker, needs: Needs) {
        self.impacts.poll();
        let Some(solved) = self.settled().filter(|_| needs.impacts) else { return self.impacts.cancel() };
        let key = (Same(solved.clone()), self.project.machine.clone());
        self.impacts.want(worker, key, |(solved, machine), control| solved.impacts(&machine, control));
    }

    /// Brings [`Self::settings`] up to date with the project and the speed.
    fn renew_settings(&mut self) {
        let Project { settings, machine, .. } = &self.project;
        self.settings =
            self.input.latest().map_or_else(|| settings.clone(), |input| input.loaded.following(settings, machine));
    }

    fn advance_input(&mut self, worker: &Worker) {
        if self.input.poll().is_some() {
            self.reframe();
        }
        let recording = self.recording.clone();
        self.input.want(worker, self.project.recording.clone(), move |source, control| {
            let loaded = source.load(&recording, &control.part(0.0, 0.5))?;
            Ok(Input { measured: Measured::of(&loaded, control)?, loaded })
        });

        let (recording, mut source) = (self.recording.clone(), self.project.recording.clone());
        (source.selection.start_s, source.selection.duration_s, source.units) = (None, None, Default::default());
        (source.selection.channel, source.speed) =
            (source.channel_in(&recording).map(|channel| channel.name.clone()), Default::default());
        source.channel_units.clear();
        self.whole.poll();
        self.whole.want(worker, source, move |source, _| Ok(Waveform::new(source.select(&recording)?.signal)));
    }

    /// Gives the signal and its channels once both are those of the project.
    fn advance_channels(&mut self, worker: &Worker) -> Option<(Arc<Input>, Arc<Channels>)> {
        self.channels.poll();
        self.baseline.poll();
        let Some(input) = self.input.current().cloned() else {
            self.channels.cancel();
            return None;
        };
        let (recording, choices) = (self.recording.clone(), self.project.choices());
        self.channels.want(worker, (Same(input.clone()), self.project.scope.clone()), move |(input, _), control| {
            choices.channels(&recording, input.loaded.clone(), control)
        });
        let channels = self.channels.current()?.clone();
        self.baseline
            .want(worker, Same(channels.clone()), |channels, control| channels.each[0].measured_reference(control));
        Some((input, channels))
    }

    fn advance_diagnosis(&mut self, worker: &Worker, needs: Needs) {
        self.measurement.poll();
        self.evidence.poll();
        self.spectra.poll();
        let Some((input, channels)) = self.advance_channels(worker) else { return self.measurement.cancel() };
        let key = (Same(channels.clone()), self.project.machine.clone());
        let choices = self.project.choices();
        self.measurement.want(worker, key, move |(channels, _), control| choices.measure(&channels, control));
        match self.measurement.current().filter(|_| needs.spectra) {
            Some(found) => {
                let key = (Same(found.clone()), self.project.view.spectra.analyser);
                self.spectra.want(worker, key, move |(found, analyser), control| {
                    Spectra::new(&channels, &found, &analyser, control)
                });
            }
            None => self.spectra.cancel(),
        }
        match self.measurement.current().filter(|_| needs.evidence) {
            Some(found) => {
                let name = self.project.recording.file_name();
                self.evidence
                    .want(worker, Same(found.clone()), move |found, control| gather(&found, &name, &input, control))
            }
            None => self.evidence.cancel(),
        }
        let is_new = |faults: &Vec<FaultRate>| self.follows_diagnosis && *faults != self.project.settings.faults();
        if let Some(faults) = self.suggested_faults().filter(is_new) {
            for project in self.unchanged.iter_mut().chain([&mut self.project]) {
                project.settings = project.settings.with_faults(&faults);
            }
            self.history.amend(&faults);
            self.reframe();
        }
    }

    /// The rates that the diagnosis suggests for the extraction.
    pub fn suggested_faults(&self) -> Option<Vec<FaultRate>> {
        Some(self.measurement.current()?.plotted().suggestion()?.faults)
    }

    /// Why there is no diagnosis.
    pub fn failure(&self) -> Option<&Error> {
        self.input.failure().or(self.channels.failure()).or(self.measurement.failure())
    }

    /// The reference for the four plots, with the factor that lines its orders up with the signal's.
    pub fn reference(&self) -> Option<(&Arc<Option<Measured>>, f64)> {
        self.baseline.current().zip(self.measurement.latest()?.plotted().baseline_stretch())
    }

    /// The settings on the present signal, or why they cannot be used on it.
    pub fn resolved(&self) -> Option<Result<Resolved, Invalid>> {
        let signal = &self.input.latest()?.loaded.signal;
        Some(self.settings.resolve(signal.rate_hz(), signal.samples().len()))
    }

    fn request(&self) -> Option<Request> {
        self.resolved()?.ok()?;
        // A first result at a frequency that nobody asked for would only mislead.
        let awaits_frequency = self.follows_diagnosis
            && self.channels.progress().or(self.measurement.progress()).is_some()
            && self.shown().is_none();
        let input = self.input.value_for(&self.project.recording).filter(|_| !awaits_frequency)?;
        Some(Request { input: Same(input.clone()), settings: self.settings.clone() })
    }

    fn pinned_request(&self) -> Option<Request> {
        let input = self.input.latest()?;
        let settings = input.loaded.following(self.project.view.pinned.as_ref()?, &self.project.machine);
        Some(Request { input: Same(input.clone()), settings })
    }

    /// The result on the screen, which may be a preview or out of date.
    pub fn shown(&self) -> Option<&Arc<Solved>> {
        self.solving.shown()
    }

    /// The result of the present settings on the whole selection.
    pub fn settled(&self) -> Option<&Arc<Solved>> {
        self.shown().filter(|solved| solved.is_whole && self.is_current(solved))
    }

    pub fn is_current(&self, Solved { request, .. }: &Solved) -> bool {
        let input = self.input.value_for(&self.project.recording);
        request.settings == self.settings && input.is_some_and(|input| Arc::ptr_eq(input, &request.input.0))
    }

    /// Why there will be no result until something is changed.
    pub fn obstacle(&self) -> Option<Notice> {
        let invalid = || self.resolved()?.err().map(|invalid| Error::from(invalid).notice());
        self.input.failure().or(self.solving.failure()).map(Notice::from).or_else(invalid)
    }

    /// Fits the automatic axes to the present result.
    pub fn reframe(&mut self) {
        self.renew_settings();
        self.framing = Framing::new(self.settings.typical_hz());
    }

    /// Those of the channel that is plotted.
    pub fn flaws(&self) -> &[Flaw] {
        self.measurement.current().map_or(&[], |measurement| &measurement.plotted().diagnosis.quality)
    }

    pub fn scene(&self, pane: Pane) -> Option<Scene<'_>> {
        let mut scene = Scene {
            measured: &self.input.latest()?.measured,
            extracted: self.shown().map(|solved| &solved.extracted),
            pinned: self.pin.shown().map(|solved| &solved.extracted),
            reference: self.reference().and_then(|(baseline, stretch)| Some((Option::as_ref(baseline)?, stretch))),
            flaws: self.flaws(),
            stft: None,
            fault_hz: self.settings.fault_hz,
            machine: &self.machine,
            view: &self.project.view,
            framing: self.framing,
        };
        match pane {
            Pane::Time => scene.extracted = self.solving.covering(scene.time_range_s()).map(|solved| &solved.extracted),
            Pane::Stft => scene.stft = self.maps.best(scene.time_range_s()),
            Pane::Envelope | Pane::Profile => {}
        }
        Some(scene)
    }

    /// The work under way that the user cares about most.
    pub fn activity(&self) -> Option<(&'static str, Progress)> {
        let all = [
            ("Reading the signal", self.input.progress().or(self.whole.progress())),
            ("Extracting", self.solving.progress().or(self.pin.progress())),
            ("Diagnosing", self.measurement.progress().or(self.evidence.progress())),
            ("Drawing the orders", self.speed_view.drawing.progress()),
            ("Reading the phase", self.speed_view.phase.progress()),
            ("Reading the channels", self.channels.progress().or(self.baseline.progress())),
            ("Averaging", self.spectra.progress()),
            ("Finding the impacts", self.impacts.progress()),
            ("Cross-checking", self.checks.result.progress()),
            ("Drawing the STFT", self.maps.progress()),
        ];
        all.into_iter().chain(self.sweeps.activity()).find_map(|(name, progress)| Some((name, progress?)))
    }

    pub fn is_modified(&self) -> bool {
        self.unchanged.as_ref().is_none_or(|unchanged| !same_but_for_view(unchanged, &self.project))
    }

    /// All that weakens what is on the screen.
    pub fn warnings(&self) -> Vec<Notice> {
        let of_file = || Some(self.input.current()?.loaded.warnings.clone());
        let earlier = self.measurement.current().map(|found| found.notices()).or_else(of_file);
        let solver = self.shown().into_iter().flat_map(|solved| &solved.extracted.extraction.warnings);
        earlier.into_iter().flatten().chain(solver.map(Notice::from)).collect()
    }
}

fn gather(found: &Measurement, file_name: &str, input: &Input, control: &Control) -> Result<Evidence> {
    let mut channel = found.plotted().clone();
    channel.add_extractions(&input.loaded, control)?;
    Ok(Evidence { figure: channel.evidence_figure(file_name, &input.loaded, control)?, channel })
}
