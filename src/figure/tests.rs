use std::sync::Arc;

use proptest::prelude::*;
use resvg::usvg;

use super::export::{parse, svg};
use super::*;
use crate::plot::*;

fn ring(time_s: f64) -> f64 {
    let since_s = time_s % 0.0125;
    (-700.0 * since_s).exp() * (12_000.0 * since_s).sin()
}

fn curve(count: u32, point: impl Fn(f64) -> [f64; 2]) -> Vec<[f64; 2]> {
    (0..count).map(|index| point(f64::from(index) / f64::from(count))).collect()
}

/// Four plots with one of everything.
fn example() -> Figure {
    let time = Axis::new("Time", "s", [0.0, 0.25]);
    let frequency = Axis::new("Frequency", "Hz", [0.0, 8000.0]);
    let waves = Plot {
        title: "Signal".into(),
        x: time.clone(),
        y: Axis::new("Acceleration", "m/s²", [-1.5, 1.5]),
        series: vec![
            Series::line(
                "Measured",
                Ink::Measured,
                curve(9000, |u| [u / 4.0, ring(u / 4.0) + 0.5 * (u * u * 1e8).sin()]),
            ),
            Series::line("Extracted", Ink::Extracted, curve(9000, |u| [u / 4.0, ring(u / 4.0)])),
        ],
        bands: vec![Band { x: [0.2, 0.3], y: None, ink: Ink::Pinned }],
        ..Plot::default()
    };
    let marker = |x, label: &str| Marker { x, label: label.into(), ink: Ink::Fault };
    let lines = Plot {
        title: "Envelope spectrum".into(),
        x: Axis::new("Frequency", "Hz", [0.0, 500.0]),
        y: Axis { scale: Scale::Log10, ..Axis::new("Amplitude", "m/s²", [-3.0, 0.0]) },
        series: vec![Series::line(
            "",
            Ink::Extracted,
            curve(500, |u| [500.0 * u, 2.0 * (19.63 * u).cos().powi(200) - 2.5]),
        )],
        markers: [
            (80.0, "BPFO 80 Hz"),
            (160.0, "2×"),
            (165.0, "BPFI"),
            (168.0, "BSF"),
            (2.0, "FTF"),
            (499.0, "Gear mesh"),
        ]
        .map(|(x, label)| marker(x, label))
        .into(),
        ..Plot::default()
    };
    let cell = |index: u32| {
        (-60.0 * (1.0 - ring(f64::from(index % 300) / 1200.0).abs()) - f64::from((index / 300).abs_diff(8))) as f32
    };
    let heatmap = Heatmap {
        columns: 300,
        rows: 32,
        values: (0..300 * 32).map(cell).collect(),
        x: time.range,
        y: frequency.range,
        colour: Axis::new("Magnitude", "dB", [-80.0, 0.0]),
        tints: Vec::new(),
    };
    let map = Plot {
        title: "STFT".into(),
        x: time,
        y: frequency.clone(),
        heatmap: Some(Arc::new(heatmap)),
        ..Plot::default()
    };
    let profile = Plot {
        title: "Frequency profile".into(),
        x: Axis::new("Sum", "", [0.0, 1.05]),
        y: frequency,
        series: vec![Series::line(
            "",
            Ink::Extracted,
            curve(200, |u| [(-400.0 * (u - 0.25).powi(2)).exp(), 8000.0 * u]),
        )],
        labels: [2000.0, 2010.0]
            .map(|hz| PointLabel { at: [1.0, hz], text: format!("{hz} Hz"), ink: Ink::Fault })
            .into(),
        ..Plot::default()
    };
    let caption = "Simulated · R = 32, L = 256, M = 4, λ = 18 · ".repeat(6);
    Figure { title: "Pump 7".into(), plots: vec![waves, lines, map, profile], columns: 2, caption }
}

/// Every text with the box that the renderer gives its ink.
fn texts(group: &usvg::Group, found: &mut Vec<(String, Rect)>) {
    for node in group.children() {
        match node {
            usvg::Node::Group(inner) => texts(inner, found),
            usvg::Node::Text(text) => {
                let ink = text.flattened().bounding_box().transform(text.abs_transform()).unwrap();
                let rect = Rect::new([ink.x(), ink.y()].map(f64::from), [ink.width(), ink.height()].map(f64::from));
                found.push((text.chunks().iter().map(|chunk| chunk.text()).collect(), rect));
            }
            _ => {}
        }
    }
}

/// The texts of a drawing, having checked that none leaves the page or touches another.
pub(crate) fn legible_texts(svg: &str) -> Vec<String> {
    let (tree, mut found) = (parse(svg).unwrap(), Vec::new());
    texts(tree.root(), &mut found);
    let page = Rect::new([0.0; 2], [tree.size().width(), tree.size().height()].map(f64::from));
    for (index, (text, rect)) in found.iter().enumerate() {
        assert!(page.encloses(*rect), "{text:?} is cut off");
        if let Some((other, _)) = found[..index].iter().find(|(_, other)| other.overlaps(*rect)) {
            panic!("{text:?} collides with {other:?}");
        }
    }
    found.into_iter().map(|(text, _)| text).collect()
}

#[test]
fn no_words_collide_or_are_cut_off_at_any_size() {
    for (width_mm, height_mm) in
        [(180.0, 135.0), (85.0, 60.0), (30.0, 20.0), (500.0, 280.0), (60.0, 250.0), (400.0, 40.0)]
    {
        let texts = legible_texts(&svg(&example(), &Layout { width_mm, height_mm, dpi: 30.0 }).unwrap());
        for wanted in ["Pump 7", "Extracted", "BPFO 80 Hz", "Magnitude (dB)", "Acceleration (m/s²)", "2000 Hz"] {
            assert!(texts.iter().any(|text| text == wanted), "no {wanted:?} at {width_mm} × {height_mm} mm");
        }
    }
}

#[test]
fn users_words_stay_words() {
    let mut figure = example();
    figure.title = "</text><script>&\"' 泵 \0".into();
    figure.plots[0].title = "W".repeat(500);
    figure.plots[0].series[0].name = "<b>".repeat(90);
    figure.plots[1].markers[0].label = "long ".repeat(90);
    figure.caption = "word ".repeat(5000);
    let svg = svg(&figure, &Layout { dpi: 30.0, ..Layout::default() }).unwrap();
    assert!(!svg.contains("<script") && !svg.contains("<b>"));
    assert_eq!(legible_texts(&svg)[0], "</text><script>&\"' 泵 \u{fffd}");
}

#[test]
fn each_format_is_what_its_name_says() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |name: &str| {
        let path = folder.path().join(name);
        save(&example(), &path, &Layout { width_mm: 127.0, height_mm: 101.6, dpi: 100.0 }).unwrap();
        std::fs::read(path).unwrap()
    };
    let png = png::Decoder::new(std::io::Cursor::new(saved("a.PNG"))).read_info().unwrap();
    assert_eq!((png.info().size(), png.info().pixel_dims.unwrap().xppu), ((500, 400), 3937));
    let svg = String::from_utf8(saved("a.svg")).unwrap();
    assert!(svg.contains(r#"width="360pt" height="288pt""#) && svg.contains("@font-face") && parse(&svg).is_ok());
    let pdf = String::from_utf8_lossy(&saved("a.pdf")).into_owned();
    assert!(pdf.starts_with("%PDF") && pdf.contains("SalmaSans-Regular") && pdf.contains("/ToUnicode"));
}

#[test]
fn data_is_drawn_where_its_axes_say() {
    let unit = Axis::new("", "", [0.0, 1.0]);
    let heatmap = Heatmap {
        columns: 2,
        rows: 2,
        values: vec![0.0, 0.0, 0.0, 1.0],
        x: [0.0, 1.0],
        y: [0.0, 1.0],
        colour: unit.clone(),
        tints: Vec::new(),
    };
    let plot = Plot { x: unit.clone(), y: unit, heatmap: Some(Arc::new(heatmap)), ..Plot::default() };
    let (width, height, pixels) = rgba(
        &Figure { plots: vec![plot], ..Figure::default() },
        &Layout { dpi: 40.0, ..Layout::default() },
        &mut Missing::default(),
    )
    .unwrap();
    let at = |x: u32, y: u32| &pixels[4 * (height * y / 4 * width + width * x / 4) as usize..][..3];
    assert_eq!(
        [at(3, 1), at(1, 1), at(3, 3), at(0, 0)],
        [Heatmap::shade(1.0), Heatmap::shade(0.0), Heatmap::shade(0.0), [255; 3]]
    );
}

#[test]
fn bad_names_and_sizes_are_explained() {
    assert!(
        check_path("a.jpg".as_ref()).unwrap_err().to_string().ends_with("a.jpg; end its name in .png, .svg or .pdf")
    );
    let message = |width_mm, dpi| {
        rgba(&example(), &Layout { width_mm, height_mm: 1000.0, dpi }, &mut Missing::default()).unwrap_err().to_string()
    };
    assert!(message(f64::NAN, 300.0).contains("width is NaN mm"));
    assert!(message(100.0, 0.0).contains("resolution is 0 dpi"));
    assert!(message(2000.0, 2400.0).contains("over 100 million"));
}

fn csv_of(plot: &Plot) -> String {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    save_csv(plot, &file).unwrap();
    std::fs::read_to_string(&file).unwrap()
}

#[test]
fn series_share_the_column_they_have_in_common() {
    let mut plot = Plot {
        x: Axis::new("Time", "s", [0.0, 1.0]),
        y: Axis { scale: Scale::Log10, ..Axis::new("Cost", "", [0.0, 1.0]) },
        series: vec![
            Series::line("=a", Ink::Measured, vec![[-0.5, 2.0], [f64::from(0.1_f32), f64::NAN]]),
            Series::line("b,c", Ink::Measured, vec![[-0.5, 0.0], [f64::from(0.1_f32), 1.0]]),
        ],
        ..Plot::default()
    };
    assert_eq!(csv_of(&plot), "Time (s),'=a: Cost,\"b,c: Cost\"\n-0.5,100.0,1.0\n0.1,,10.0\n");
    plot.series[1].points.pop();
    assert!(csv_of(&plot).ends_with("\n-0.5,100.0,-0.5,1.0\n0.1,,,\n"));
}

#[test]
fn a_heatmap_has_a_row_for_each_cell() {
    let axis = |name| Axis::new(name, "", [0.0, 2.0]);
    let heatmap = Heatmap {
        columns: 2,
        rows: 1,
        values: vec![7.0, f32::NAN],
        x: [0.0, 2.0],
        y: [0.0, 2.0],
        colour: axis("z"),
        tints: Vec::new(),
    };
    let plot = Plot { x: axis("x"), y: axis("y"), heatmap: Some(Arc::new(heatmap)), ..Plot::default() };
    assert_eq!(csv_of(&plot), "x,y,z\n0.5,1.0,7.0\n1.5,1.0,\n");
}

proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn any_numbers_give_a_valid_drawing(
        pairs in prop::collection::vec(prop::array::uniform2(prop_oneof![prop::num::f64::ANY, -2.0..2.0]), 8),
        columns in 0_usize..4,
    ) {
        let axis = |index: usize| Axis::new("a", "", pairs[index]);
        let heatmap = Heatmap { columns, rows: 2, values: vec![1.0; 5], x: pairs[2], y: pairs[3], colour: axis(4), tints: vec![Some(9), None] };
        let plot = Plot {
            x: axis(0),
            y: axis(1),
            heatmap: Some(Arc::new(heatmap)),
            bands: vec![Band { x: pairs[5], y: Some(pairs[6]), ink: Ink::Cursor }],
            series: vec![Series { stroke: Stroke::Dotted, ..Series::line("s", Ink::Cursor, pairs.clone()) }],
            markers: vec![Marker { x: pairs[7][0], label: "m".into(), ink: Ink::Fault }],
            labels: vec![PointLabel { at: pairs[7], text: "p".into(), ink: Ink::Fault }],
            y_names: pairs[6].map(|y| YName { y, text: "n".into() }).into(),
            ..Plot::default()
        };
        let svg = svg(&Figure { plots: vec![plot], columns, ..Figure::default() }, &Layout { dpi: 30.0, ..Layout::default() }).unwrap();
        prop_assert!(svg.lines().filter(|line| !line.starts_with("<image")).all(|line| !line.contains("NaN") && !line.contains("inf")));
        prop_assert!(parse(&svg).is_ok());
    }
}
