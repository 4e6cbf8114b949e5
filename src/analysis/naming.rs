//! Which part of a machine would make a tone, and which of its lines a plot marks.

use crate::machine::{Line, MAINS_TOLERANCE, Machine, Source, harmonic_label, mains_harmonic};

/// A peak is named after a line that lies within half a line of the spectrum and this share of its frequency.
/// Shafts and the mains keep their rate; a bearing and a belt slip, and the user's own frequencies are nominal.
pub(super) const EXACT: f64 = 0.002;
const NOMINAL: f64 = 0.015;
/// Beyond this many, some multiple of the speed is near any frequency.
const MOST_ORDERS: f64 = 20.0;
const MOST_HARMONICS: f64 = 3.0;

impl Machine {
    /// All that would fit a tone in a spectrum with lines `step_hz` apart, the likeliest first.
    pub(crate) fn names_of(&self, hz: f64, step_hz: f64) -> Vec<String> {
        let multiple = |base_hz: f64, within: f64, most: f64| {
            let times = (hz / base_hz).round();
            ((1.0..=most).contains(&times) && (hz - times * base_hz).abs() <= 0.5 * step_hz + within * hz)
                .then_some(times)
        };
        let (lines, train) = (self.lines(), self.train());
        let of = |is_meant: &dyn Fn(&Line) -> bool, within: f64, most: f64| -> Vec<String> {
            let meant = lines.iter().filter(|line| is_meant(line));
            meant.filter_map(|line| Some(harmonic_label(multiple(line.hz, within, most)?, &line.label))).collect()
        };
        let is_locked = |it: &Line| {
            matches!(it.source, Source::Mesh | Source::Passing | Source::Pistons | Source::RotorBars | Source::Supply)
        };
        let mut names =
            [of(&is_locked, EXACT, MOST_HARMONICS), of(&|it| it.source == Source::Custom, NOMINAL, MOST_HARMONICS)]
                .concat();
        // A bare 2× is the shaft's, so with several shafts each is named.
        let has_named_shafts = self.train.is_some() && lines.iter().filter(|line| line.source.is_shaft()).count() > 1;
        for line in lines.iter().filter(|line| line.source.is_shaft()) {
            let is_main =
                line.source == Source::Shaft || train.coupled(train.sensor().shaft).contains(&line.place.shaft);
            let Some(times) = multiple(line.hz, EXACT, if is_main { MOST_ORDERS } else { MOST_HARMONICS }) else {
                continue;
            };
            names.push(match &line.component {
                Some(shaft) if has_named_shafts => format!("{shaft} {times}×"),
                _ if line.source == Source::Shaft => format!("{times}×"),
                _ => harmonic_label(times, &line.label),
            });
        }
        names.extend(of(&|line| line.source == Source::Belt, NOMINAL, 4.0));
        let has_supply = names.iter().any(|name| name.ends_with("mains"));
        for mains_hz in self.possible_mains_hz().into_iter().filter(|_| !has_supply) {
            let harmonic = mains_harmonic(hz, mains_hz, 0.5 * step_hz + MAINS_TOLERANCE * hz).filter(|&it| it <= 2.0);
            names.extend(harmonic.map(|times| harmonic_label(times, &format!("{mains_hz} Hz mains"))));
        }
        // A bearing's lines are sought so widely that they would fit many a peak that has a more certain name.
        if names.is_empty() {
            names = of(&|line| line.source.is_bearings() && line.source != Source::BallSpin, NOMINAL, MOST_HARMONICS);
        }
        names
    }

    /// The lines that plots mark. Of a train they are those of the component that was asked for, or else those of the
    /// sensor's bearing and its shaft, since all of them would cover a plot.
    pub(crate) fn marked_lines(&self) -> Vec<Line> {
        let mut lines = self.lines();
        let Some(train) = &self.train else { return lines };
        let sensor = train.sensor();
        let usual = [train.component(sensor), train.shafts[sensor.shaft].component(None), None];
        lines.retain(|line| match &train.marked {
            Some(marked) => line.component.as_ref() == Some(marked),
            None => usual.contains(&line.component),
        });
        lines
    }

    /// Every component that has lines, in their order.
    pub(crate) fn components(&self) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for name in
            (Self { speed_rpm: Some(60.0), ..self.clone() }).lines().into_iter().filter_map(|line| line.component)
        {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}
