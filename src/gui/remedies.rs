//! Buttons that carry out a remedy, where it names the value to set.

use eframe::egui::Ui;

use crate::base::notice::{Kind, Notice, Setting};
use crate::formats::Shape;
use crate::gui::wording::shape_in_words;
use crate::project::Source;

/// A button for each setting of the notice that a click can make in `source`.
pub fn buttons(ui: &mut Ui, notice: &Notice, source: &mut Source) {
    let offers: Vec<_> = notice.settings().iter().filter_map(|setting| offer(setting, notice.kind, source)).collect();
    if !offers.is_empty() {
        ui.horizontal_wrapped(|ui| {
            for (label, mended) in offers {
                if ui.button(label).clicked() {
                    *source = mended;
                }
            }
        });
    }
}

/// The button's label, and the source as it would be after the click.
fn offer(setting: &Setting, kind: Kind, source: &Source) -> Option<(String, Source)> {
    let mut mended = source.clone();
    let label = match setting {
        Setting::Range(Some([start_s, length_s])) => {
            (mended.selection.start_s, mended.selection.duration_s) = (Some(*start_s), Some(*length_s));
            "Take that range".into()
        }
        Setting::FillGaps => {
            mended.import.fill_gaps = true;
            "Fill the gaps".into()
        }
        Setting::TimeColumn(Some(column)) => {
            mended.import.time_column = Some(column.clone());
            if column == "none" { "Ignore the time column".into() } else { format!("Take column {column} as time") }
        }
        Setting::DecimalComma(is_comma) => {
            mended.import.decimal_comma = Some(*is_comma);
            format!("Take the {} as decimal mark", if *is_comma { "comma" } else { "point" })
        }
        Setting::Shape(word) => {
            let shape = word.parse().ok()?;
            mended.import.shape = Some(shape);
            // The channels have other names now.
            mended.selection.channel = None;
            // Only what looks like no waveform at all is refused with this remedy.
            let overrules = kind == Kind::Unsupported && shape == Shape::Columns;
            if overrules {
                "It is a waveform all the same".into()
            } else {
                format!("Read as {}", shape_in_words(shape))
            }
        }
        _ => return None,
    };
    (mended != *source).then_some((label, mended))
}
