//! The tables and facts that `analysis` describes, as grids.

use eframe::egui::{self, Align, Layout, RichText, Ui};

use super::theme::{self, bold};
use crate::analysis::display::{Facts, Row, Table};

/// A table under its title. `ending` adds controls to the end of the row at an index.
pub fn table(ui: &mut Ui, table: &Table, mut ending: impl FnMut(&mut Ui, usize, &Row)) {
    let cells = |ui: &mut Ui, texts: &mut dyn Iterator<Item = RichText>| {
        for (text, column) in texts.zip(&table.columns) {
            if column.is_numeric {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label(text));
            } else {
                ui.label(text);
            }
        }
    };
    grid(ui, table.title, |ui| {
        cells(ui, &mut table.columns.iter().map(|column| RichText::new(&column.title).weak()));
        // Without a last cell of its own, a column set flush right would reach to the window's edge.
        ui.label("");
        ui.end_row();
        for (index, row) in table.rows.iter().enumerate() {
            let colour = row.tone.map(|tone| theme::mark(ui, tone).1);
            let text = |(place, cell): (usize, &String)| match colour.filter(|_| place == 0) {
                Some(colour) => RichText::new(cell).color(colour),
                None => RichText::new(cell),
            };
            cells(ui, &mut row.cells.iter().enumerate().map(text));
            ui.horizontal(|ui| ending(ui, index, row));
            ui.end_row();
        }
    });
}

/// A narrow table whose first cell in each row is a control that `first` adds.
pub fn compact(ui: &mut Ui, title: &str, table: &Table, mut first: impl FnMut(&mut Ui, &Row)) {
    ui.add(egui::Label::new(bold(title).size(12.5)).truncate());
    egui::Grid::new(title).striped(true).min_col_width(0.0).spacing([9.0, 0.0]).show(ui, |ui| {
        table.columns.iter().for_each(|column| drop(ui.weak(&column.title)));
        ui.end_row();
        for row in &table.rows {
            first(ui, row);
            row.cells[1..].iter().for_each(|cell| drop(ui.label(cell)));
            ui.end_row();
        }
    });
    ui.add_space(6.0);
}

pub fn facts(ui: &mut Ui, title: &str, facts: &Facts) {
    /// Longer values wrap.
    const VALUE_WIDTH: f32 = 260.0;
    grid(ui, title, |ui| {
        for (name, value) in facts {
            ui.weak(*name);
            ui.vertical(|ui| {
                ui.set_width(VALUE_WIDTH);
                // Level with its name, which the grid centres in a row.
                ui.add_space(2.5);
                ui.add(egui::Label::new(value).wrap());
            });
            ui.end_row();
        }
    });
}

fn grid(ui: &mut Ui, title: &str, rows: impl FnOnce(&mut Ui)) {
    ui.add_space(6.0);
    ui.label(bold(title));
    egui::Grid::new(title).striped(true).spacing([16.0, 2.0]).show(ui, rows);
}
