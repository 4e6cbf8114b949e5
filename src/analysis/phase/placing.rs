//! The direction of each sensor and which sensors share a bearing, from the user's settings and the channels' names.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::Channels;
use crate::base::notice::Notice;
use crate::formats::Recording;
use crate::project::{Direction, Source};

/// Where a sensor sits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SensorPosition {
    pub direction: Direction,
    /// What is left of its name, such as "motor de" of "Motor DE-H". Empty if the name tells no direction.
    pub point: String,
}

impl Source {
    /// The warning on a direction that is given for a channel which the recording does not have.
    pub(in crate::analysis) fn unknown_direction_channel(&self, recording: &Recording) -> Option<Notice> {
        let names: Vec<&str> = recording.channels.iter().map(|channel| channel.name.as_str()).collect();
        let stray = self.directions.keys().find(|name| !names.contains(&name.as_str()))?;
        Some(
            format!("no channel is called {stray}, so its direction is not used; name one of {}", names.join(", "))
                .into(),
        )
    }
}

impl Channels {
    /// The placing of each channel. What the user has `given` overrules a name.
    pub fn placings(&self, given: &BTreeMap<String, Direction>) -> Vec<Option<SensorPosition>> {
        placings(&Vec::from_iter(self.each.iter().map(|pair| pair.loaded.channel.as_str())), given)
    }
}

fn placings(names: &[&str], given: &BTreeMap<String, Direction>) -> Vec<Option<SensorPosition>> {
    let read: Vec<Option<(SensorPosition, bool)>> = names.iter().map(|name| in_name(name)).collect();
    // "A" may be any first channel and "V" volts, so letters count only where one point has both an H and a V.
    let all = || read.iter().flatten().map(|(placing, _)| placing);
    let has_partner =
        |one: &SensorPosition| all().any(|it| it.direction == Direction::Vertical && it.point == one.point);
    let letters_count = all().any(|one| one.direction == Direction::Horizontal && has_partner(one));
    let placing = |(name, read): (&&str, &Option<(SensorPosition, bool)>)| {
        let own = read.clone().filter(|(_, is_word)| *is_word || letters_count).map(|(placing, _)| placing);
        let Some(&direction) = given.get(*name) else { return own };
        Some(SensorPosition { direction, point: own.map(|own| own.point).unwrap_or_default() })
    };
    names.iter().zip(&read).map(placing).collect()
}

/// The indices of the horizontal and the vertical sensor of each point that has exactly one of each.
pub fn radial_pairs(placings: &[Option<SensorPosition>]) -> Vec<[usize; 2]> {
    let only = |direction: Direction, point: &str| {
        let is_it =
            |at: &usize| placings[*at].as_ref().is_some_and(|it| it.direction == direction && it.point == point);
        let mut found = (0..placings.len()).filter(is_it);
        found.next().filter(|_| found.next().is_none())
    };
    let horizontal = placings.iter().flatten().filter(|it| it.direction == Direction::Horizontal);
    horizontal.filter_map(|it| Some([only(it.direction, &it.point)?, only(Direction::Vertical, &it.point)?])).collect()
}

/// With whether the direction is spelt as a word, and not as a letter.
fn in_name(name: &str) -> Option<(SensorPosition, bool)> {
    const WORDS: [&str; 6] = ["horizontal", "horiz", "hor", "vertical", "vert", "axial"];
    // A unit in brackets is no part of the name.
    let name = name.split(['[', '(']).next()?.to_lowercase();
    let letters: Vec<char> = name.chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_alphabetic() == b.is_alphabetic() && a.is_numeric() == b.is_numeric());
    let mut words: Vec<String> = runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect();
    let as_word = words.iter().rposition(|word| WORDS.contains(&word.as_str()));
    let at = as_word.or_else(|| words.iter().rposition(|word| ["h", "v", "a"].contains(&word.as_str())))?;
    let direction = Direction::named(&words.remove(at))?;
    Some((SensorPosition { direction, point: words.join(" ") }, as_word.is_some()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::Direction::*;

    fn directions(names: &[&str]) -> Vec<Option<Direction>> {
        placings(names, &BTreeMap::new()).iter().map(|placing| Some(placing.as_ref()?.direction)).collect()
    }

    #[test]
    fn names_tell_directions_only_where_they_can_mean_nothing_else() {
        assert_eq!(directions(&["1H", "1V", "2A"]), [Horizontal, Vertical, Axial].map(Some));
        assert_eq!(directions(&["Motor DE axial", "acc_vert [g]", "x"]), [Some(Axial), Some(Vertical), None]);
        assert_eq!(directions(&["Channel A", "Channel B", "probe [V]", "U_V", "ax"]), [None; 5]);
    }

    #[test]
    fn sensors_pair_up_by_their_points_and_never_by_a_guess() {
        let pairs = |names: &[&str], given: &[(&str, Direction)]| {
            radial_pairs(&placings(names, &given.iter().map(|(name, it)| (name.to_string(), *it)).collect()))
        };
        assert_eq!(pairs(&["fan-V", "motor-H", "fan-H", "motor-V"], &[]), [[1, 3], [2, 0]]);
        assert_eq!(pairs(&["x", "y", "z"], &[("z", Vertical), ("x", Horizontal)]), [[0, 2]]);
        assert!(pairs(&["x", "y", "z"], &[("z", Vertical), ("x", Horizontal), ("y", Horizontal)]).is_empty());
        assert!(pairs(&["motor horizontal", "fan vertical"], &[]).is_empty());
    }
}
