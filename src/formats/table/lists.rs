//! Text that holds a whole record in one cell, or in one list between brackets.

use std::ops::Range;

use super::cell::{self, Kind, Mark};
use super::split::{Cells, Line, Lines};
use crate::formats::refusal::malformed;
use crate::formats::tree::Node;
use crate::formats::{limits, names};
use crate::{Control, Result};

/// In order of preference where a line has about as many of each: decimal commas come as often as semicolons.
const SEPARATORS: [char; 5] = [';', '|', '\t', ',', ' '];
/// Shorter lists may be the cells of an ordinary row.
const SHORTEST_LIST: usize = 16;
const BRACKETS: [char; 6] = ['[', ']', '{', '}', '(', ')'];

/// What separates the numbers of a list.
fn separator_in(text: &str) -> (char, usize) {
    let is_decimal = |word: &str| word.matches(',').count() < 2 && !word.ends_with(',');
    if !text.contains(['.', ';', '|', '\t']) && text.split_whitespace().all(is_decimal) {
        return (' ', text.split_whitespace().count());
    }
    let counts = SEPARATORS.map(|separator| text.split(separator).filter(|part| !part.is_empty()).count());
    let most = counts.into_iter().max().unwrap_or(0);
    SEPARATORS.into_iter().zip(counts).find(|(_, count)| count * 5 >= most * 2 && *count > 1).unwrap_or((' ', 0))
}

/// The numbers of a list, unless it is short or holds much else.
fn numbers(list: &str) -> Option<Vec<f64>> {
    let list = list
        .trim_matches(|letter: char| letter.is_whitespace() || "\"'".contains(letter) || BRACKETS.contains(&letter));
    let (separator, _) = separator_in(&list[..list.floor_char_boundary(1 << 14)]);
    let parts = list.trim_end_matches(separator).split([separator, '\n', '\r']).map(str::trim);
    // Blanks come in runs, and a separator may end a line.
    let keeps_empty = separator != ' ' && !has_lines(list);
    let cells = parts.filter(|part| keeps_empty || !part.is_empty());
    let values: Vec<f64> = cells.map(|cell| cell::number(cell, Mark::Either).unwrap_or(f64::NAN)).collect();
    let unread = values.iter().filter(|value| value.is_nan()).count();
    (values.len() >= SHORTEST_LIST && unread * 10 < values.len()).then_some(values)
}

/// The spans of a line between quotes or brackets, the outermost only.
fn enclosed(line: &str) -> Vec<Range<usize>> {
    let (mut spans, mut from) = (Vec::new(), 0);
    while let Some(start) = line[from..].find(['"', '[', '{', '(']).map(|at| from + at) {
        let closing = match line.as_bytes()[start] {
            b'[' => ']',
            b'{' => '}',
            b'(' => ')',
            _ => '"',
        };
        let Some(length) = line[start + 1..].find(closing) else { break };
        from = start + length + 2;
        spans.push(start..from);
    }
    spans
}

/// The cells of a line, cut at `separator` wherever that is not enclosed.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let (spans, mut start) = (enclosed(line), 0);
    let is_open =
        |at: &usize| spans.get(spans.partition_point(|span| span.end <= *at)).is_none_or(|span| span.start > *at);
    let ends = line.match_indices(separator).map(|(at, _)| at).filter(is_open).chain([line.len()]);
    ends.map(|end| line[std::mem::replace(&mut start, end + 1)..end].trim()).collect()
}

/// The separator that leaves a few cells, of which one is a list.
fn outer_separator(line: &str) -> Option<char> {
    let cut_by = |separator: char| {
        let cells = cells(line, separator);
        let longest = cells.iter().max_by_key(|cell| cell.len()).and_then(|cell| numbers(cell))?;
        let is_alone_and_bare = cells.len() == 1 && !line.trim().starts_with(['"', '[', '{', '(']);
        // Clock times have colons too, so a colon must end a label.
        let is_in_value = ":=".contains(separator) && (cells.len() > 2 || cells[0].ends_with(char::is_numeric));
        (cells.len() * 4 <= longest.len() && !is_alone_and_bare && !is_in_value).then_some(cells.len())
    };
    let cuts =
        [',', ';', '\t', '|', ':', '='].into_iter().filter_map(|separator| Some((cut_by(separator)?, separator)));
    cuts.rev().max_by_key(|(count, separator)| (*count > 1 && !":=".contains(*separator), *count)).map(|(_, it)| it)
}

/// A table with lists in its cells.
pub struct Lists<'a> {
    separator: char,
    names: Vec<&'a str>,
    first_line: usize,
}

impl<'a> Lists<'a> {
    /// `None` unless most lines with numbers in the `head` hold a list.
    pub fn of(head: &[Line<'a>]) -> Option<Self> {
        let is_long = |line: &Line| line.text.len() >= 2 * SHORTEST_LIST && !line.is_comment();
        let longest = head.iter().filter(|line| is_long(line)).max_by_key(|line| line.text.len())?;
        let separator = outer_separator(longest.text)?;
        let has_list =
            |line: &Line| is_long(line) && cells(line.text, separator).into_iter().any(|it| numbers(it).is_some());
        let start = head.iter().position(has_list)?;
        let (first, judged) = (cells(head[start].text, separator), &head[start..head.len().min(start + 20)]);
        let above = start.checked_sub(1).map(|index| head[index].text);
        // An ordinary table has a name for each number, or a first number with a decimal comma.
        let (inner, count) = separator_in(first.iter().max_by_key(|cell| cell.len())?);
        let is_named = above.is_some_and(|names| Cells::new(names, inner as u8).count() >= count);
        let is_decimal = separator == ','
            && enclosed(head[start].text).is_empty()
            && !head[start].text.contains('.')
            && head.len() > count;
        (judged.iter().filter(|line| has_list(line)).count() * 2 > judged.len() && !is_named && !is_decimal)
            .then_some(())?;
        let names = above.map(|line| cells(line, separator)).filter(|names| {
            names.len() == first.len()
                && names.iter().all(|name| !Kind::of(name).is_value())
                && !super::metadata::is_statement(above.unwrap_or_default())
        });
        Some(Self { separator, names: names.unwrap_or_default(), first_line: head[start].number })
    }

    /// The lines above the records as notes, and a record for each line.
    pub fn read(&self, text: &str, control: &Control) -> Result<Node> {
        let (mut members, mut records) = (Vec::new(), Vec::new());
        for line in Lines::new(text).filter(|line| !line.text.trim().is_empty()) {
            control.check()?;
            if line.number < self.first_line || line.is_comment() {
                members.push(("note".to_owned(), Node::Text(format!("# {}", line.text))));
                continue;
            }
            let cells = cells(line.text, self.separator);
            limits::check_channels(cells.len())?;
            let field = |(index, cell): (usize, &str)| {
                let node = numbers(cell).map_or_else(|| Node::Text(cell.trim_matches('"').to_owned()), Node::Numbers);
                let unnamed = match &node {
                    Node::Numbers(_) => "values",
                    Node::Text(word) if Kind::of(word) == Kind::Clock => "time",
                    Node::Text(word) if Kind::of(word) == Kind::Text && !names::is_unit(word) => "name",
                    _ => "",
                };
                (self.names.get(index).map_or(unnamed, |name| name.trim_matches(['"', '#', ' '])).to_owned(), node)
            };
            records.push(Node::Object(cells.into_iter().enumerate().map(field).collect()));
        }
        members.push((String::new(), Node::List(records)));
        Ok(Node::Object(members))
    }
}

/// The one list that a program printed over any number of lines, such as `x = array([0.5, 0.25, …])`.
pub fn printed_list(text: &str) -> Option<Result<Node>> {
    /// Room for a `dtype=float32` after the list.
    const LONGEST_ENDING: usize = 32;
    let text = text.trim_end();
    let ending = text.floor_char_boundary(text.len().saturating_sub(LONGEST_ENDING));
    let end = ending + text[ending..].rfind([']', '}'])?;
    let start = text[..end].rfind(['[', '{'])?;
    let (before, list) = (&text[..start], &text[start + 1..end]);
    // Rows that start under the bracket or end in semicolons are a matrix, as MATLAB writes one.
    let is_matrix =
        text[start..].starts_with('[') && has_lines(list) && (list.contains(';') || list.starts_with(['\n', '\r']));
    let (above, lead) = before.rsplit_once('\n').unwrap_or(("", before));
    let is_assignment = lead.trim_end().ends_with(['=', '(']) || lead.trim().is_empty();
    (!is_matrix && is_assignment && !above.contains([']', '}']) && !list.contains([']', '}'])).then_some(())?;
    if list.contains("...") {
        return Some(Err(malformed("the list was printed with \"...\" in place of most values; save it whole")));
    }
    let name = lead.split('=').next()?.split('[').next()?.split_whitespace().last().filter(|_| lead.contains('='));
    let members =
        [("note", Node::Text(format!("# {above}"))), (name.unwrap_or_default(), Node::Numbers(numbers(list)?))];
    Some(Ok(Node::Object(members.map(|(name, node)| (name.to_owned(), node)).into())))
}

fn has_lines(text: &str) -> bool {
    text.contains(['\n', '\r'])
}
