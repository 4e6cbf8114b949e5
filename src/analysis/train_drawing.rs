//! A machine train as a drawing: the drive on the left, then each shaft with its bearings and its speed.

use crate::base::text::significant;
use crate::machine::{Link, Machine, Place, Train};
use crate::plot::{Drawing, Ink};

const DRIVE_SIZE: [f64; 2] = [124.0, 54.0];
/// The width that a bearing or a rotor takes on its shaft.
const PITCH: f64 = 86.0;
/// Gears and belts lead from one of these heights to the other.
const ROWS: [f64; 2] = [56.0, 156.0];
const LINE_HEIGHT: f64 = 14.0;
const PLAIN: Ink = Ink::Cursor;

impl Machine {
    /// `None` without a train. The `faulty` components stand out, by their colour and by a word.
    pub(crate) fn drawing(&self, faulty: &[&str]) -> Option<Drawing> {
        let (train, mut drawing) = (self.train.as_ref()?, Drawing::default());
        let ink_of = |name: &str| if faulty.contains(&name) { Ink::Fault } else { PLAIN };
        let (mut x, mut row, mut lowest) = (4.0 + DRIVE_SIZE[0], 0, 0);
        let centre_x = x - DRIVE_SIZE[0] / 2.0;
        drawing.block([centre_x, ROWS[0]], DRIVE_SIZE, ink_of("drive"));
        let words = [train.drive.kind.key_and_title().1.to_owned()]
            .into_iter()
            .chain(train.drive.details().into_iter().take(2));
        let top = ROWS[0] - LINE_HEIGHT / 2.0 * train.drive.details().len().min(2) as f64;
        for (line, text) in words.enumerate() {
            drawing.text(
                [centre_x, top + LINE_HEIGHT * line as f64],
                text,
                DRIVE_SIZE[0] - 4.0,
                line == 0,
                ink_of("drive"),
            );
        }
        for (index, (shaft, ratio)) in train.shafts.iter().zip(train.ratios()).enumerate() {
            if shaft.link != Link::Coupling {
                add_link(&mut drawing, shaft.link, x, [ROWS[row], ROWS[1 - row]]);
                (row, lowest) = (1 - row, 1);
            } else if index > 0 {
                [-4.0, 4.0].into_iter().for_each(|side| drawing.block([x + side, ROWS[row]], [6.0, 20.0], PLAIN));
            }
            let slots = shaft.bearings.len() + shaft.details().len();
            let (y, width) = (ROWS[row], PITCH * (slots as f64).max(1.5) + 24.0);
            drawing.pieces.insert(
                0,
                crate::plot::Piece::Line { ends: [[x, y], [x + width, y]], width: 3.0, ink: ink_of(&shaft.name) },
            );
            let mut slot_x =
                (0..slots).map(|slot| x + width / 2.0 + PITCH * (slot as f64 - (slots as f64 - 1.0) / 2.0));
            for (mount, at_x) in (0..shaft.bearings.len()).zip(slot_x.by_ref()) {
                add_bearing(&mut drawing, train, Place { shaft: index, mount: Some(mount) }, [at_x, y], faulty);
            }
            for (text, at_x) in shaft.details().into_iter().zip(slot_x) {
                drawing.block([at_x, y], [12.0, 32.0], PLAIN);
                drawing.text([at_x, y + 24.0], text, PITCH, false, PLAIN);
            }
            let speed = self.speed_rpm.map(|rpm| format!(", {} rpm", significant(ratio * rpm, 4))).unwrap_or_default();
            drawing.text(
                [x + width / 2.0, y + 41.0],
                format!("{}{speed}", shaft.name),
                width - 24.0,
                true,
                ink_of(&shaft.name),
            );
            x += width;
        }
        drawing.size = [x + 8.0, ROWS[lowest] + 52.0];
        Some(drawing)
    }
}

/// Two wheels at `x`, the first on the driving shaft.
fn add_link(drawing: &mut Drawing, link: Link, x: f64, [from_y, to_y]: [f64; 2]) {
    let span = (to_y - from_y).abs();
    let share = (link.ratio() / (1.0 + link.ratio())).clamp(0.25, 0.75);
    // Gears touch, and pulleys leave room for their belt.
    let filled = if link.is_rigid() { 1.0 } else { 0.55 };
    let radii = [share, 1.0 - share].map(|share| (filled * share * span).min(50.0));
    drawing.line([[x, from_y], [x, to_y]], 2.0, Ink::Measured);
    for (y, radius) in [from_y, to_y].into_iter().zip(radii) {
        drawing.block([x, y], [10.0, 2.0 * radius], PLAIN);
    }
    // On the side on which the upper row is empty.
    let side = (to_y - from_y).signum();
    drawing.text([x + side * 66.0, from_y.midpoint(to_y) - 8.0], link.describe(), 114.0, false, PLAIN);
}

fn add_bearing(drawing: &mut Drawing, train: &Train, place: Place, [x, y]: [f64; 2], faulty: &[&str]) {
    let (component, mount) =
        (train.component(place).unwrap_or_default(), &train.shafts[place.shaft].bearings[place.mount.unwrap_or(0)]);
    let (is_faulty, has_sensor) = (faulty.contains(&component.as_str()), train.sensor() == place);
    let ink = if is_faulty { Ink::Fault } else { PLAIN };
    [-9.0, 9.0].into_iter().for_each(|side| drawing.block([x, y + side], [18.0, 12.0], ink));
    let name = if is_faulty { format!("{}: fault", mount.name) } else { mount.name.clone() };
    drawing.text([x, y - 24.0], name, PITCH, is_faulty, ink);
    let kind =
        mount.bearing.as_ref().map_or("type unknown", |it| if it.name.is_empty() { "own figures" } else { &it.name });
    drawing.text([x, y + 24.0], kind, PITCH - 2.0, false, PLAIN);
    if has_sensor {
        drawing.block([x, y - 42.0], [52.0, 16.0], Ink::Extracted);
        drawing.text([x, y - 42.0], "sensor", 50.0, true, Ink::Extracted);
    }
    drawing.targets.push((component, [[x - PITCH / 2.0 + 4.0, y - 32.0], [x + PITCH / 2.0 - 4.0, y + 32.0]]));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::TEMPLATES;
    use crate::plot::Piece;

    #[test]
    fn in_every_template_no_two_texts_meet_and_each_bearing_can_be_clicked() {
        for template in &TEMPLATES {
            let machine = Machine { speed_rpm: Some(1480.0), ..Machine::default() }.with_train(template.train());
            let drawing = machine.drawing(&[]).unwrap();
            assert_eq!(drawing.targets.len(), template.train().mounts().count());
            let place =
                |piece: &Piece| if let Piece::Text { at, room, .. } = piece { Some((*at, *room)) } else { None };
            let texts: Vec<([f64; 2], f64)> = drawing.pieces.iter().filter_map(place).collect();
            for (index, ([x, y], room)) in texts.iter().enumerate() {
                let is_apart = |([other_x, other_y], other_room): &([f64; 2], f64)| {
                    (x - other_x).abs() >= (room + other_room) / 2.0 || (y - other_y).abs() >= Drawing::TEXT_SIZE
                };
                assert!(texts[..index].iter().all(is_apart) && x + room / 2.0 <= drawing.size[0], "{}", template.title);
            }
        }
    }
}
