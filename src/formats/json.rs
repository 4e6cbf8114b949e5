//! JSON, and JSON Lines, which has a value on each line.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::recording::printable;
use super::refusal::damaged;
use super::tree::{self, Node};
use super::{ImportOptions, Recording};
use crate::{Control, Result};

const FORMAT: &str = "JSON";
/// Values read between two looks at the cancel flag.
const BLOCK: usize = 1 << 14;

/// The first two characters that are not blank.
fn opening(text: &str) -> [Option<char>; 2] {
    let mut letters = text.chars().filter(|letter| !letter.is_whitespace());
    [letters.next(), letters.next()]
}

/// Whether the text starts as only JSON does.
pub fn is_surely_json(text: &str) -> bool {
    matches!(opening(text), [Some('{'), Some('"')] | [Some('['), Some('{')])
}

/// Whether the start of a text is JSON with many numbers, and no result that this program wrote.
pub fn has_values(text: &str) -> bool {
    const FEWEST_NUMBERS: usize = 200;
    let is_own = ["\"verdict\"", "\"settings_id\"", "\"sha256\"", "\"fault_hz\""].iter().any(|key| text.contains(key));
    let numbers = text.split([',', ':', '[', ']', '}']).filter(|cell| cell.trim().parse::<f64>().is_ok());
    matches!(opening(text), [Some('{' | '['), _]) && !is_own && numbers.count() >= FEWEST_NUMBERS
}

/// `None` when the text is no JSON, though it may start with a bracket.
pub fn read(text: &str, options: &ImportOptions, control: &Control) -> Option<Result<Recording>> {
    matches!(opening(text), [Some('{' | '['), _]).then_some(())?;
    let text = without_bare_words(text);
    // The first value may be the whole file, and is cancelled from within. Any others are short.
    let mut stream = serde_json::Deserializer::from_str(&text);
    let (mut values, mut is_cut) = (Vec::new(), false);
    for value in std::iter::once(Seed(Some(control)).deserialize(&mut stream)).chain(stream.into_iter()) {
        match value {
            _ if control.check().is_err() => return Some(Err(crate::Error::Cancelled)),
            Ok(value) => values.push(value),
            Err(error) if error.is_eof() && values.len() > 1 => is_cut = true,
            Err(error) => return is_surely_json(&text).then(|| Err(damaged(FORMAT, printable(&error.to_string())))),
        }
    }
    let count = values.len();
    let root = if count == 1 { values.pop()? } else { Node::List(values) };
    Some(tree::read(root, FORMAT, options, control).map(|mut recording| {
        if is_cut {
            recording.warn_cut_off(format_args!("it ends within record {}", count + 1));
        }
        recording
    }))
}

/// Python writes NaN and Infinity, which JSON does not have. They become null.
fn without_bare_words(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    // Every other piece between quotes is outside a string. A quote within a string only keeps a word as it is.
    let plain = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.replace("-Infinity", "null").replace("Infinity", "null").replace("NaN", "null"),
        _ => piece.to_owned(),
    };
    text.replace("\\\"", "'").split('"').enumerate().map(plain).collect::<Vec<_>>().join("\"").into()
}

/// Builds a [`Node`], in which a list of numbers takes eight bytes for each.
#[derive(Clone, Copy)]
struct Seed<'a>(Option<&'a Control>);

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Seed(None))
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Node;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Number(f64::NAN))
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Node, E> {
        Ok(Node::Text(flag.to_string()))
    }

    fn visit_i64<E>(self, whole: i64) -> Result<Node, E> {
        Ok(Node::Number(whole as f64))
    }

    fn visit_u64<E>(self, whole: u64) -> Result<Node, E> {
        Ok(Node::Number(whole as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Node, E> {
        Ok(Node::Number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        let (mut numbers, mut others) = (Vec::new(), Vec::new());
        while let Some(item) = items.next_element_seed(self)? {
            if (numbers.len() + others.len()) % BLOCK == 0 {
                self.0.map_or(Ok(()), Control::check).map_err(A::Error::custom)?;
            }
            match item {
                Node::Number(number) if others.is_empty() => numbers.push(number),
                item => others.extend(numbers.drain(..).map(Node::Number).chain([item])),
            }
        }
        Ok(if others.is_empty() { Node::Numbers(numbers) } else { Node::List(others) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Node, A::Error> {
        let mut members = Vec::new();
        while let Some(name) = entries.next_key()? {
            members.push((name, entries.next_value_seed(self)?));
        }
        members.shrink_to_fit();
        Ok(Node::Object(members))
    }
}
