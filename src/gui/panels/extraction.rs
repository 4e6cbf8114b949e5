//! The solver's settings. Each is automatic until it is touched.

use std::ops::RangeInclusive;

use eframe::egui::{self, RichText, SliderClamping, Ui};

use super::{Aid, machine, parts};
use crate::gui::Workbench;
use crate::gui::commands::Command;
use crate::gui::controls::{as_shown, hint, named, number, problem, row};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::solver::{FaultRate, Invalid, Penalty, Resolved, Setting, Settings};

const VALUE_WIDTH: f32 = 66.0;
const AUTO_WIDTH: f32 = 36.0;
/// Lengths for which the transforms are fast.
const LENGTHS: [usize; 18] = [4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 1024, 2048, 4096];
const COUNTS: [usize; 12] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16];

const FAULT: &str = "How often the impacts repeat. Take it from a button below, or from a cursor. \
                     Auto follows the faults that were found, or else the strongest repetition rate.";
const WINDOW: &str = "The samples in one STFT window. Make it about as long as one impact rings: \
                      shorter is sharper in time, longer is sharper in frequency.";
const FFT: &str = "The length each window is padded to. More gives finer frequency bins, and takes longer.";
const PERIODS: &str = "How many impacts in a row must agree. More rejects more noise, but needs a steadier speed.";
const PENALTY: &str = "How weak groups are suppressed. abs is the safest but shrinks the impacts; log, rat and atan keep \
                       more and more of their height. Auto is abs with the height given back afterwards.";
const DEBIAS: &str =
    "Gives back the height that the penalty took from the impacts. Auto does so with the automatic penalty.";
const LAMBDA: &str = "How much is thrown away as noise. Too low, and noise comes through, looking periodic; too high, and \
                      impacts are lost. On auto it is a factor on each frequency bin's own noise level; \
                      otherwise one value serves all bins.";
const K1: &str = "How many neighbouring frequency bins are kept or dropped together.";
const N1: &str = "How many frames each patch of the mask covers. Wider patches allow for slip, and let more noise in.";
const MU: &str =
    "The step parameter of the iteration. It changes how soon the result is reached, and hardly what it is.";
const CONVEXITY: &str = "How non-convex the penalty is, from 0 (as abs) to 1, which is a = 1/(λK).";
const ITERATIONS: &str = "Exactly so many iterations in each stage. Auto stops when the result no longer changes.";
const PAPER: &str = "The method exactly as published: the mean stays, one λ serves all bins, and the period is rounded once. \
                     Tones and resonances of a healthy machine then come through.";

/// The settings being edited, with what the automatic ones come to.
struct Form<'a> {
    settings: &'a mut Settings,
    used: Option<Resolved>,
    invalid: Option<Invalid>,
    /// The preview of the control that is in use.
    aid: Option<Aid>,
}

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    let (used, invalid) = session.resolved().map_or((None, None), |resolved| (resolved.clone().ok(), resolved.err()));
    let used = used.or_else(|| Some(session.shown()?.extracted.extraction.settings.clone()));
    out.edit(&session.project.settings, Message::Settings, |settings, out| {
        let mut form = Form { settings, used, invalid, aid: None };
        form.previewed(ui, Aid::PeriodSweep, |form, ui| form.fault_row(ui, session, out));
        if session.project.machine.validate().is_ok() {
            machine::frequencies(ui, session, out);
        }
        parts::faults(ui, state, session, out);
        ui.add_space(4.0);
        form.previewed(ui, Aid::Mask, Form::mask_rows);
        form.previewed(ui, Aid::PenaltyCurve, Form::penalty_row);
        form.previewed(ui, Aid::LambdaSweep, |form, ui| form.lambda_row(ui, session));
        let in_advanced = [Setting::K1, Setting::N1, Setting::Mu, Setting::Nonconvexity, Setting::Iterations];
        let must_show = form.invalid.as_ref().is_some_and(|invalid| in_advanced.contains(&invalid.setting));
        egui::CollapsingHeader::new("More settings").open(must_show.then_some(true)).show_unindented(ui, |ui| {
            parts::list_buttons(ui, session, out);
            parts::strays(ui, state, session, form.settings, out);
            parts::refine(ui, session, form.settings);
            form.advanced(ui);
        });
        out.0.extend(form.aid.filter(|aid| state.preview != Some(*aid)).map(|aid| Message::Preview(Some(aid))));
        if *form.settings != form.settings.automatic() {
            Command::ResetSettings.button(ui, state, out);
        }
    });
}

impl Form<'_> {
    /// Adds rows, and asks for `aid` while one of them is pressed or has the keyboard.
    fn previewed(&mut self, ui: &mut Ui, aid: Aid, add: impl FnOnce(&mut Self, &mut Ui)) {
        let top = ui.cursor().top();
        add(self, ui);
        let rows = egui::Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=ui.cursor().top());
        let is_pressed = ui.input(|input| input.pointer.primary_pressed()) && ui.rect_contains_pointer(rows);
        let focus = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
        if is_pressed || focus.is_some_and(|it| it.layer_id == ui.layer_id() && rows.contains(it.rect.center())) {
            self.aid = Some(aid);
        }
    }

    fn mask_rows(&mut self, ui: &mut Ui) {
        self.count_row(
            ui,
            ["Window R", WINDOW],
            Setting::Window,
            &LENGTHS[..15],
            |all| &mut all.window,
            |it| it.window,
        );
        self.count_row(ui, ["FFT length L", FFT], Setting::Fft, &LENGTHS[4..], |all| &mut all.fft, |it| it.fft);
        self.count_row(ui, ["Periods M", PERIODS], Setting::Periods, &COUNTS, |all| &mut all.periods, |it| it.periods);
    }

    fn fault_row(&mut self, ui: &mut Ui, session: &Session, out: &mut Outbox) {
        let (mut faults, chosen) = (self.settings.faults(), session.chosen_fault());
        let (value, is_order) = (faults[chosen].value(), faults[chosen].order().is_some());
        // The slider spans the frequencies around where the fault was, and keeps them while it is dragged.
        let id = ui.scope_id().with(("fault slider", chosen, is_order));
        let is_held = ui.input(|input| input.pointer.any_down());
        let kept = ui
            .data(|data| data.get_temp::<f64>(id))
            .filter(|middle| is_held || (0.6..1.67).contains(&(value / middle)));
        let middle = kept.unwrap_or(if value > 0.0 { value } else { 1.0 });
        ui.data_mut(|data| data.insert_temp(id, middle));
        let number = if faults.len() > 1 { format!(" {}", chosen + 1) } else { String::new() };
        row(ui, &format!("Fault{number} ({})", if is_order { "order" } else { "Hz" }), FAULT, |ui| {
            if let Some(value) = amount(ui, "Fault frequency", value, 0.6 * middle..=middle / 0.6, "") {
                faults[chosen] = if is_order { FaultRate::Order(value) } else { FaultRate::Hz(value) };
                *self.settings = self.settings.with_faults(&faults);
            }
            if auto_button(ui, "Fault frequency", session.follows_diagnosis) {
                out.send(Message::FollowDiagnosis(!session.follows_diagnosis));
            }
        });
        if session.follows_diagnosis
            && session
                .measurement
                .current()
                .map(|found| found.plotted())
                .is_some_and(|found| found.impacts().next().is_none() && found.diagnosis.candidates.is_empty())
        {
            hint(ui, "No repetition rate stands out, so this is only a place to start.");
        }
        self.explain(ui, Setting::FaultHz);
        self.explain(ui, Setting::Speed);
    }

    fn count_row(
        &mut self,
        ui: &mut Ui,
        [label, tooltip]: [&str; 2],
        setting: Setting,
        stops: &[usize],
        given: fn(&mut Settings) -> &mut Option<usize>,
        used: fn(&Resolved) -> usize,
    ) {
        let given = given(self.settings);
        let value = given.or(self.used.as_ref().map(used)).unwrap_or(stops[stops.len() / 2]);
        row(ui, label, tooltip, |ui| {
            let before = stops.partition_point(|stop| *stop < value).min(stops.len() - 1);
            let mut stop = before;
            slider(ui, label, egui::Slider::new(&mut stop, 0..=stops.len() - 1));
            let typed = number(ui, &format!("{label} value"), value as f64, 0.2, "", VALUE_WIDTH)
                .map(|typed| typed.round() as usize);
            *given = typed.or((stop != before).then(|| stops[stop])).or(*given);
            if auto_button(ui, label, given.is_none()) {
                *given = given.xor(Some(value));
            }
        });
        self.explain(ui, setting);
    }

    fn amount_row(
        &mut self,
        ui: &mut Ui,
        [label, tooltip]: [&str; 2],
        setting: Setting,
        range: RangeInclusive<f64>,
        given: fn(&mut Settings) -> &mut Option<f64>,
        used: fn(&Resolved) -> f64,
    ) {
        let given = given(self.settings);
        let value = given.or(self.used.as_ref().map(used)).unwrap_or(1.0);
        row(ui, label, tooltip, |ui| {
            *given = amount(ui, label, value, range, "").or(*given);
            if auto_button(ui, label, given.is_none()) {
                *given = given.xor(Some(value));
            }
        });
        self.explain(ui, setting);
    }

    fn penalty_row(&mut self, ui: &mut Ui) {
        let given = &mut self.settings.penalty;
        let value = given.or(self.used.as_ref().map(|used| used.penalty));
        row(ui, "Penalty", PENALTY, |ui| {
            let width = (ui.available_width() - AUTO_WIDTH) / Penalty::ALL.len() as f32 - ui.spacing().item_spacing.x;
            ui.spacing_mut().button_padding.x = 2.0;
            for penalty in Penalty::ALL {
                if ui
                    .add_sized([width, 20.0], egui::Button::new(penalty.name()).selected(value == Some(penalty)))
                    .clicked()
                {
                    *given = Some(penalty);
                }
            }
            if auto_button(ui, "Penalty", given.is_none()) {
                *given = if given.is_some() { None } else { value };
            }
        });
    }

    fn lambda_row(&mut self, ui: &mut Ui, session: &Session) {
        let Settings { lambda, strength, .. } = &mut *self.settings;
        let found = session.shown().map(|solved| solved.extracted.extraction.lambda);
        let input = session.input.latest();
        let rms = input.map_or(1.0, |input| input.measured.rms.max(1e-30));
        row(ui, "Threshold λ", LAMBDA, |ui| {
            match lambda {
                Some(value) => *value = amount(ui, "λ", *value, rms / 300.0..=rms, "").unwrap_or(*value),
                None => *strength = amount(ui, "λ", *strength, 0.3..=3.3, " ×").unwrap_or(*strength),
            }
            if auto_button(ui, "λ", lambda.is_none()) {
                *lambda = lambda.xor(Some(found.and_then(|found| as_shown(found, f64::NAN)).unwrap_or(rms / 10.0)));
            }
        });
        self.explain(ui, Setting::Lambda);
        self.explain(ui, Setting::Strength);
    }

    fn advanced(&mut self, ui: &mut Ui) {
        self.previewed(ui, Aid::Mask, |form, ui| {
            form.count_row(ui, ["Bins K1", K1], Setting::K1, &COUNTS, |all| &mut all.k1, |used| used.k1);
            form.count_row(ui, ["Frames N1", N1], Setting::N1, &COUNTS, |all| &mut all.n1, |used| used.n1);
        });
        self.previewed(ui, Aid::PenaltyCurve, |form, ui| {
            let (words, setting) = (["Concavity a", CONVEXITY], Setting::Nonconvexity);
            form.amount_row(ui, words, setting, 0.0..=1.0, |all| &mut all.nonconvexity, |used| used.nonconvexity);
        });
        self.previewed(ui, Aid::Convergence, |form, ui| {
            form.amount_row(ui, ["Step μ", MU], Setting::Mu, 0.05..=10.0, |all| &mut all.mu, |used| used.mu);
            let (words, stops) = (["Iterations", ITERATIONS], [5, 10, 20, 30, 50, 100, 200, 500]);
            form.count_row(ui, words, Setting::Iterations, &stops, |all| &mut all.iterations, |_| 50);
        });
        let debias = &mut self.settings.debias;
        let before = debias.or(self.used.as_ref().map(|used| used.debias)).unwrap_or(false);
        row(ui, "Debias", DEBIAS, |ui| {
            let mut is_on = before;
            let width = ui.available_width() - AUTO_WIDTH;
            let taken = ui.checkbox(&mut is_on, "Restore height").rect.width();
            ui.add_space(width - taken - ui.spacing().item_spacing.x);
            *debias = (is_on != before).then_some(is_on).or(*debias);
            if auto_button(ui, "Debias", debias.is_none()) {
                *debias = debias.xor(Some(before));
            }
        });
        row(ui, "", PAPER, |ui| ui.checkbox(&mut self.settings.paper, "Paper mode"));
    }

    /// Under the control at fault, with the way out.
    fn explain(&mut self, ui: &mut Ui, setting: Setting) {
        let Some(Invalid { message, fix, .. }) = self.invalid.as_ref().filter(|invalid| invalid.setting == setting)
        else {
            return;
        };
        problem(ui, message);
        if let Some(fix) = fix.as_ref().filter(|fix| ui.button(&fix.label).clicked()) {
            *self.settings = fix.settings.clone();
        }
    }
}

fn slider(ui: &mut Ui, name: &str, slider: egui::Slider) {
    ui.spacing_mut().slider_width = ui.available_width() - VALUE_WIDTH - AUTO_WIDTH - 2.0 * ui.spacing().item_spacing.x;
    named(ui.add(slider.show_value(false).clamping(SliderClamping::Edits)), &format!("{name} slider"));
}

/// A slider and a box for any other value. Gives the new one.
fn amount(ui: &mut Ui, name: &str, value: f64, range: RangeInclusive<f64>, suffix: &str) -> Option<f64> {
    let (mut slid, is_logarithmic) = (value, *range.start() > 0.0);
    let step = if is_logarithmic { value.abs().max(*range.start()) / 1000.0 } else { 0.005 };
    slider(ui, name, egui::Slider::new(&mut slid, range).logarithmic(is_logarithmic));
    number(ui, &format!("{name} value"), value, step, suffix, VALUE_WIDTH).or(as_shown(slid, value))
}

fn auto_button(ui: &mut Ui, name: &str, is_on: bool) -> bool {
    ui.spacing_mut().button_padding.x = 2.0;
    let button = egui::Button::new(RichText::new("auto").small()).selected(is_on);
    named(ui.add_sized([AUTO_WIDTH, 20.0], button), &format!("{name} automatic")).clicked()
}
