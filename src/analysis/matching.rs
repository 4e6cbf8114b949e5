//! What the names of channels say: which channel of another recording is the same, and which is another sensor's.

use crate::formats::{split_unit, tokens};

/// For each of the `own` names, the place of the same channel among `theirs`.
///
/// Names may differ in their unit and their case, or in a number such as the recording's. Places decide only where no
/// name fits at all.
pub fn partners(own: &[&str], theirs: &[&str]) -> Vec<Option<usize>> {
    let without_numbers = |name: &str| {
        let mut words = tokens(split_unit(name).0);
        words.retain(|word| !word.starts_with(|first: char| first.is_ascii_digit()));
        words
    };
    type Key<'a> = &'a dyn Fn(&str) -> Vec<String>;
    let keys: [Key; 3] = [&|name| vec![name.into()], &|name| tokens(split_unit(name).0), &without_numbers];
    let mut found: Vec<Option<usize>> = vec![None; own.len()];
    for key in keys {
        let [own, theirs] = [own, theirs].map(|names| names.iter().map(|name| key(name)).collect::<Vec<_>>());
        let only = |among: &[Vec<String>], wanted: &[String]| {
            let mut places = (0..among.len()).filter(|&place| among[place] == wanted);
            places.next().filter(|_| places.next().is_none())
        };
        for (index, wanted) in own.iter().enumerate() {
            let partner = only(&own, wanted).and(only(&theirs, wanted)).filter(|it| !found.contains(&Some(*it)));
            found[index] = found[index].or(partner);
        }
    }
    if found.iter().all(Option::is_none) {
        return (0..own.len()).map(|place| (place < theirs.len()).then_some(place)).collect();
    }
    found
}

/// Whether a channel belongs to a gyroscope, a magnetometer or another sensor that an inertial unit has beside its
/// accelerometer. `all` are the names of the file's channels.
pub fn is_other_sensor(name: &str, all: &[&str]) -> bool {
    const STARTS: [&str; 9] = ["gyr", "magn", "compass", "quat", "euler", "angular", "angle", "orient", "omega"];
    const WORDS: [&str; 14] = [
        "mag", "roll", "pitch", "yaw", "heading", "dps", "rot", "rotation", "ang", "pressure", "baro", "humidity",
        "battery", "altitude",
    ];
    // `gx` alone is an acceleration in g. Beside `ax` it is the gyroscope.
    const LETTERS: [&str; 6] = ["g", "gy", "m", "w", "q", "r"];
    let sensor = |name: &str| -> Vec<String> {
        let mut words = tokens(split_unit(name).0);
        words.retain(|word| !word.starts_with(|first: char| first.is_ascii_digit()));
        match words.pop_if(|last| last.len() <= 3 && last.ends_with(['x', 'y', 'z', 'w'])) {
            Some(last) if last.len() > 1 => words.push(last[..last.len() - 1].into()),
            _ => {}
        }
        words
    };
    let is_accelerometer = |words: &[String]| words.iter().any(|it| it == "a" || it == "ac" || it.starts_with("acc"));
    let (own, all_words) = (sensor(name), tokens(name));
    let is_named = |word: &String| WORDS.contains(&word.as_str()) || STARTS.iter().any(|start| word.starts_with(start));
    let is_lettered = own.last().is_some_and(|last| LETTERS.contains(&last.as_str()));
    let is_vibration = is_accelerometer(&own) || all_words.iter().any(|word| word.starts_with("vib"));
    !is_vibration
        && (all_words.iter().any(is_named) || is_lettered && all.iter().any(|other| is_accelerometer(&sensor(other))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channels_are_matched_by_name_before_place() {
        let matched = |own: &str, theirs: &str| {
            let [own, theirs] = [own, theirs].map(|names| names.split(',').collect::<Vec<_>>());
            partners(&own, &theirs).iter().map(|it| it.map_or("-".into(), |it| it.to_string())).collect::<String>()
        };
        assert_eq!(matched("x [g],y [g],z [g]", "Z (m/s2),Y (m/s2),X (m/s2)"), "210");
        assert_eq!(matched("acc_x_g,acc_y_g", "AccY [mg],AccX [mg]"), "10");
        assert_eq!(matched("X105_DE_time,X105_FE_time", "X097_FE_time,X097_DE_time"), "10");
        assert_eq!(matched("ch1,ch2,ch3", "ch3,ch1"), "1-0");
        assert_eq!(matched("x,y,z", "x,y,temperature"), "01-");
        assert_eq!(matched("left,right,top", "ch1,ch2"), "01-");
    }

    #[test]
    fn an_inertial_units_other_sensors_are_told_from_its_accelerometer() {
        for (names, kept) in [
            ("ax,ay,az,gx,gy,gz,mx,my,mz", 3),
            ("AcX,AcY,AcZ,GyX,GyY,GyZ", 3),
            ("acc_x,acc_y,gyro_x,gyro_y,mag_x,roll,q_w", 2),
            ("a_x,a_y,w_x,w_y", 2),
            ("x,y,z,Gyroscope X", 3),
            ("gx,gy,gz", 3),
            ("pitch bearing vibration,motor,ch3", 3),
        ] {
            let all: Vec<&str> = names.split(',').collect();
            let found: Vec<bool> = all.iter().map(|name| !is_other_sensor(name, &all)).collect();
            assert_eq!(found, (0..all.len()).map(|place| place < kept).collect::<Vec<_>>(), "{names}");
        }
    }
}
