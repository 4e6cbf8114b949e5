//! A plot's numbers as CSV.

use std::io::Write;
use std::path::Path;

use crate::base::text::inert_cell;
use crate::files::atomic;
use crate::plot::{Axis, Heatmap, Plot, Scale, Series, ticks};
use crate::{Error, Result};

type Writer<'a> = csv::Writer<&'a mut dyn Write>;

/// Writes every point of a plot, shown or not, under a header with units.
///
/// Series stand side by side, and share a column for the axis they have in common. A plot with a heatmap has one row
/// a cell or point instead: what it belongs to, x, y and the cell's value.
pub fn save_csv(plot: &Plot, path: &Path) -> Result<()> {
    if plot.heatmap.is_none() && plot.series.is_empty() {
        return Err(Error::input("the plot holds no numbers; choose one that shows data"));
    }
    atomic::write_with(path, |file| {
        let mut writer = csv::Writer::from_writer(file);
        match &plot.heatmap {
            Some(heatmap) => write_cells(&mut writer, plot, heatmap)?,
            None => write_series(&mut writer, plot)?,
        }
        writer.flush()
    })
}

/// A value as it reads on its axis. A gap is an empty cell.
fn cell(axis: &Axis, value: f64) -> String {
    let number = |value: f64| {
        // Samples are single precision, and read better without the digits that widening adds.
        let single = value as f32;
        if f64::from(single) == value && value.fract() != 0.0 { format!("{single:?}") } else { format!("{value:?}") }
    };
    match &axis.scale {
        _ if value.is_nan() => String::new(),
        Scale::Log10 => number(10_f64.powf(value)),
        Scale::Date => ticks::date_time(value).map_or_else(|| number(value), |time| time.to_string()),
        Scale::Named(names) => match names.iter().find(|(at, _)| *at == value) {
            Some((_, name)) => inert_cell(name).into_owned(),
            None => number(value),
        },
        Scale::Degrees => number(value.rem_euclid(360.0)),
        Scale::Linear => number(value),
    }
}

fn write_series(writer: &mut Writer, plot: &Plot) -> csv::Result<()> {
    let (axes, first) = ([&plot.x, &plot.y], &plot.series[0]);
    let is_shared = |axis: &usize| {
        let values = |series: &Series| series.points.iter().map(|point| point[*axis].to_bits()).collect::<Vec<_>>();
        plot.series.iter().all(|series| values(series) == values(first))
    };
    let shared = (0..2).find(is_shared);
    let mut columns: Vec<(&Series, usize, String)> = Vec::new();
    columns.extend(shared.map(|axis| (first, axis, axes[axis].label())));
    for series in &plot.series {
        for axis in (0..2).filter(|axis| Some(*axis) != shared) {
            let label = axes[axis].label();
            columns.push((
                series,
                axis,
                if series.name.is_empty() { label } else { format!("{}: {label}", series.name) },
            ));
        }
    }
    writer.write_record(columns.iter().map(|(_, _, name)| inert_cell(name).into_owned()))?;
    for row in 0..plot.series.iter().map(|series| series.points.len()).max().unwrap_or(0) {
        let value = |series: &Series, axis: usize| series.points.get(row).map_or(f64::NAN, |point| point[axis]);
        writer.write_record(columns.iter().map(|(series, axis, _)| cell(axes[*axis], value(series, *axis))))?;
    }
    Ok(())
}

fn write_cells(writer: &mut Writer, plot: &Plot, heatmap: &Heatmap) -> csv::Result<()> {
    // The first column is needed only to tell series from cells.
    let skipped = usize::from(plot.series.is_empty());
    let mut write = |row: [&str; 4]| writer.write_record(&row[skipped..]);
    let [x, y, value] = [&plot.x, &plot.y, &heatmap.colour].map(|axis| inert_cell(&axis.label()).into_owned());
    write(["Series", &x, &y, &value])?;
    let centres = |axis: &Axis, [low, high]: [f64; 2], count: usize| -> Vec<String> {
        (0..count).map(|index| cell(axis, low + (high - low) * (index as f64 + 0.5) / count as f64)).collect()
    };
    let across = centres(&plot.x, heatmap.x, heatmap.columns);
    for (y, values) in centres(&plot.y, heatmap.y, heatmap.rows).iter().zip(heatmap.values.chunks(across.len().max(1)))
    {
        for (x, value) in across.iter().zip(values) {
            write(["", x, y, &cell(&heatmap.colour, f64::from(*value))])?;
        }
    }
    for series in &plot.series {
        for [x, y] in &series.points {
            write([&inert_cell(&series.name), &cell(&plot.x, *x), &cell(&plot.y, *y), ""])?;
        }
    }
    Ok(())
}
