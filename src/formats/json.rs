//! JSON, and JSON Lines, which has a value on each line.
//!
//! The parser is our own for two reasons: Python writes NaN and Infinity, which JSON does not have, and a long list
//! must become columns while it is read, or its objects would take fifteen times the size of the file.

use std::borrow::Cow;

use super::refusal::damaged;
use super::tree::{self, List, Node};
use super::{ImportOptions, Recording, limits};
use crate::{Control, Error, Result};

const FORMAT: &str = "JSON";
/// Bytes read between two checks for cancellation.
const BLOCK_BYTES: usize = 1 << 18;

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
    // Comments, or the fence of a block in Markdown, may stand around it.
    let text = text.trim_end().trim_end_matches('`');
    let is_remark = |line: &&str| ["//", "#", "```"].iter().any(|mark| line.starts_with(mark));
    let at: usize = text.split_inclusive('\n').take_while(is_remark).map(str::len).sum();
    let is_sure = is_surely_json(&text[at..]);
    (is_sure || matches!(opening(text), [Some('{' | '['), _])).then_some(())?;
    let mut parser = Parser { text, at, next_look: 0, loose_values: 0, control: &control.part(0.0, 0.8) };
    let (mut lines, mut count, mut is_cut) = (List::default(), 0, false);
    while parser.peek().is_some() && !is_cut {
        match parser.item(&mut lines, None, 0) {
            Ok(()) => count += 1,
            Err(Stop::Expected(_)) if count > 1 && parser.is_in_last_word() => is_cut = true,
            Err(Stop::Expected(what)) => return is_sure.then(|| Err(parser.damaged(what))),
            Err(Stop::Refused(error)) => return Some(Err(error)),
        }
    }
    let root = match lines.finish() {
        Node::List(mut values) if count == 1 => values.pop()?,
        lines => lines,
    };
    Some(tree::read(root, FORMAT, options, &control.part(0.8, 1.0)).map(|mut recording| {
        if is_cut {
            recording.warn_cut_off(format_args!("it ends within record {}", count + 1));
        }
        recording
    }))
}

/// Why a value could not be read.
enum Stop {
    Expected(&'static str),
    Refused(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    next_look: usize,
    /// The values that are held one by one, and not in a column.
    loose_values: usize,
    control: &'a Control,
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'+' | b'.')
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte that is not blank.
    fn peek(&mut self) -> Option<u8> {
        self.at = self.text.len() - self.rest().trim_ascii_start().len();
        self.rest().first().copied()
    }

    fn takes(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn is_in_last_word(&self) -> bool {
        self.rest().iter().all(is_in_word)
    }

    fn damaged(&self, expected: &str) -> Error {
        let before = &self.text.as_bytes()[..self.at];
        let line = memchr::memchr_iter(b'\n', before).count() + 1;
        let column = self.at - memchr::memrchr(b'\n', before).map_or(0, |end| end + 1) + 1;
        let place = if self.rest().is_empty() { "its end".into() } else { format!("line {line}, column {column}") };
        damaged(FORMAT, format_args!("{expected} is missing at {place}"))
    }

    /// Reads the next value into a list, or under its `key` into an object.
    fn item(&mut self, list: &mut List, key: Option<Cow<str>>, depth: usize) -> Result<(), Stop> {
        if self.at >= self.next_look {
            self.next_look = self.at + BLOCK_BYTES;
            self.control.check()?;
            self.control.report(self.at as f32 / self.text.len() as f32);
        }
        let before = self.loose_values;
        let value = self.value(depth)?;
        self.loose_values = if list.push(key, value)? { before } else { self.loose_values + 1 };
        Ok(limits::check_loose_values(self.loose_values)?)
    }

    fn value(&mut self, depth: usize) -> Result<Node, Stop> {
        let closing = match self.peek() {
            Some(b'[') => b']',
            Some(b'{') => b'}',
            Some(b'"') => return Ok(Node::Text(self.string()?.into_owned())),
            _ => return self.word(),
        };
        limits::check_depth(depth)?;
        self.at += 1;
        let (mut list, before) = (List::default(), self.loose_values);
        let mut is_closed = self.takes(closing);
        while !is_closed {
            let key = if closing == b'}' { Some(self.key()?) } else { None };
            self.item(&mut list, key, depth + 1)?;
            is_closed = self.takes(closing);
            if !is_closed && !self.takes(b',') {
                return Err(Stop::Expected("a comma or a closing bracket"));
            }
        }
        let node = if closing == b'}' { list.finish_object() } else { list.finish() };
        self.loose_values = node.loose_values().map_or(self.loose_values, |count| before + count);
        Ok(node)
    }

    fn key(&mut self) -> Result<Cow<'a, str>, Stop> {
        self.peek().filter(|byte| *byte == b'"').ok_or(Stop::Expected("a name in quotes"))?;
        let key = self.string()?;
        if self.takes(b':') { Ok(key) } else { Err(Stop::Expected("a colon")) }
    }

    fn string(&mut self) -> Result<Cow<'a, str>, Stop> {
        let (start, bytes) = (self.at, self.rest());
        let (mut end, mut has_escapes) = (1, false);
        loop {
            let Some(found) = bytes.get(end..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) else {
                self.at = self.text.len();
                return Err(Stop::Expected("a closing quote"));
            };
            end += found + 1;
            if bytes[end - 1] == b'"' {
                break;
            }
            (end, has_escapes) = (end + 1, true);
        }
        self.at += end;
        // A Windows path whose backslashes were not doubled is taken as it stands.
        let unescaped = has_escapes.then(|| serde_json::from_str::<String>(&self.text[start..self.at]).ok()).flatten();
        Ok(unescaped.map_or(Cow::Borrowed(&self.text[start + 1..self.at - 1]), Cow::Owned))
    }

    fn word(&mut self) -> Result<Node, Stop> {
        let word = &self.text[self.at..][..self.rest().iter().take_while(|byte| is_in_word(byte)).count()];
        let node = match word {
            "null" => Node::Number(f64::NAN),
            "true" | "false" => Node::Text(word.to_owned()),
            _ => Node::Number(fast_float2::parse(word).map_err(|_| Stop::Expected("a value"))?),
        };
        self.at += word.len();
        Ok(node)
    }
}
