//! The conclusion, above every tab.

use eframe::egui::text::{LayoutJob, TextFormat};
use eframe::egui::{self, Align, FontId, Id, Layout, RichText, Ui, vec2};

use crate::analysis::display::{Banner, Tone};
use crate::base::notice::Notice;
use crate::gui::commands::Command;
use crate::gui::controls::warning;
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::tabs::{self, Tab};
use crate::gui::{Workbench, theme, wording};

const HEIGHT: f32 = 24.0;
const TEXT_SIZE: f32 = 13.5;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    // Above a trend, the open recording's verdict would be taken for the machine's.
    let route = state.route.as_ref().filter(|_| state.tab == Tab::Trend);
    let (banner, is_stale) = match (route, session.failure()) {
        (Some(route), _) => (route.timeline.latest().map(|timeline| timeline.banner.clone()), tabs::is_stale(state)),
        (None, Some(error)) => {
            let details = vec![wording::sentence(error)];
            (Some(Banner { tone: Tone::Unsure, headline: "No verdict".into(), details }), false)
        }
        (None, None) => {
            (session.measurement.latest().map(|found| found.banner()), session.measurement.current().is_none())
        }
    };
    let colour = banner.as_ref().map_or(ui.visuals().weak_text_color(), |banner| theme::mark(ui, banner.tone).1);
    let frame = egui::Frame::new().fill(colour.gamma_multiply(0.13)).corner_radius(5.0);
    ui.add_space(4.0);
    frame.inner_margin(egui::Margin::symmetric(10, 3)).show(ui, |ui| {
        ui.allocate_ui_with_layout(vec2(ui.available_width(), HEIGHT), Layout::right_to_left(Align::Center), |ui| {
            ui.set_min_height(HEIGHT);
            let has_why = state.tab != Tab::Diagnosis && route.is_none();
            if has_why
                && ui.button("Why?").on_hover_text("The evidence for this verdict, and what was checked").clicked()
            {
                out.send(Message::Command(Command::Show(Tab::Diagnosis)));
            }
            if state.site.visited.as_ref() == Some(&session.project.recording.path)
                && ui.button("← History").on_hover_text("Back to this point in the plant").clicked()
            {
                out.send(Message::Command(Command::Show(Tab::Plant)));
            }
            warnings(ui, session);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| match &banner {
                Some(banner) => words(ui, banner, is_stale),
                None => drop(ui.label(if route.is_some() { "Diagnosing the folder…" } else { "Diagnosing…" })),
            });
        });
    });
}

/// The sign, the headline and the next step, on one line. The pointer shows all the sentences.
fn words(ui: &mut Ui, banner: &Banner, is_stale: bool) {
    let staleness = ui.ctx().animate_bool_with_time(Id::unique("stale verdict"), is_stale, 0.3);
    ui.multiply_opacity(1.0 - 0.6 * staleness);
    let (sign, colour) = theme::mark(ui, banner.tone);
    ui.label(theme::bold(sign).size(17.0).color(colour));
    let mut job = LayoutJob::default();
    job.append(&format!("{}. ", banner.headline), 0.0, TextFormat::simple(theme::bold_font(TEXT_SIZE), colour));
    let plain = TextFormat::simple(FontId::proportional(TEXT_SIZE), ui.visuals().strong_text_color());
    job.append(&banner.next_step(), 0.0, plain);
    job.wrap = egui::text::TextWrapping::truncate_at_width(ui.available_width());
    let label = egui::Label::new(ui.painter().layout_job(job)).show_tooltip_when_elided(false);
    ui.add(label).on_hover_text(banner.details.join("\n\n"));
}

fn warnings(ui: &mut Ui, session: &Session) {
    // A flaw of the measurement that did not prevent the verdict is in no headline.
    let found = session.measurement.current();
    let flaws = found.iter().flat_map(|it| it.quality()).map(|(_, flaw)| Notice::from(flaw.sentence.clone()));
    let mut warnings = session.warnings();
    warnings.extend(flaws.filter(|flaw| !warnings.contains(flaw)).collect::<Vec<_>>());
    if !warnings.is_empty() {
        let label = format!("{} warning{}", warnings.len(), if warnings.len() == 1 { "" } else { "s" });
        ui.menu_button(RichText::new(label).color(ui.visuals().warn_fg_color), |ui| {
            ui.set_width(420.0);
            let list = egui::ScrollArea::vertical().max_height(400.0);
            list.show(ui, |ui| warnings.iter().for_each(|text| warning(ui, text)));
        });
    }
}
