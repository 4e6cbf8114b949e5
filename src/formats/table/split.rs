//! Text into lines, and lines into cells.

/// A line without its end, and its number from 1.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    pub text: &'a str,
    pub number: usize,
}

impl Line<'_> {
    pub fn is_comment(&self) -> bool {
        let text = self.text.trim_ascii_start().as_bytes();
        // A spreadsheet's #N/A or #DIV/0! is a missing value.
        let is_error = || super::cell::is_missing(self.text.split([',', ';', '\t']).next().unwrap_or_default().trim());
        matches!(text, [b'%' | b'!', ..] | [b'/', b'/', ..]) || (text.starts_with(b"#") && !is_error())
    }
}

/// Lines that end in LF, CR, CRLF or CRCRLF. A quoted cell may hold line ends.
#[derive(Clone)]
pub struct Lines<'a> {
    pub rest: &'a str,
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, number: 0 }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    #[inline]
    fn next(&mut self) -> Option<Line<'a>> {
        let bytes = Some(self.rest.as_bytes()).filter(|bytes| !bytes.is_empty())?;
        self.number += 1;
        let (number, mut end) = (self.number, 0);
        loop {
            end = memchr::memchr3(b'\n', b'\r', b'"', &bytes[end..]).map_or(bytes.len(), |found| end + found);
            if bytes.get(end) != Some(&b'"') {
                break;
            }
            let opens_cell = end == 0 || matches!(bytes[end - 1], b',' | b';' | b'\t' | b'|');
            let quoted = if opens_cell { quoted_length(&bytes[end..]) } else { None }.unwrap_or(1);
            self.number += bytes[end..end + quoted].iter().filter(|byte| **byte == b'\n').count();
            end += quoted;
        }
        let ending = match bytes[end..] {
            [] => 0,
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        let text = &self.rest[..end];
        self.rest = &self.rest[end + ending..];
        Some(Line { text, number })
    }
}

/// The length of the quoted cell at the start of `bytes`. The search is short, so that a stray quote swallows no rows.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr(b'"', bytes.get(at..bytes.len().min(400))?)? + 1;
        match bytes.get(at) {
            Some(b'"') => at += 1,
            None | Some(b',' | b';' | b'\t' | b'|' | b' ' | b'\r' | b'\n') => return Some(at),
            Some(_) => return None,
        }
    }
}

/// The cells of a line, trimmed and without their quotes. A space as separator stands for any run of blanks.
#[derive(Clone)]
pub struct Cells<'a> {
    rest: Option<&'a str>,
    separator: u8,
}

impl<'a> Cells<'a> {
    /// The separator must be ASCII.
    pub fn new(line: &'a str, separator: u8) -> Self {
        Self { rest: Some(if separator == b' ' { line.trim_ascii() } else { line }), separator }
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let rest = self.rest?.trim_start_matches(' ');
        let rest = if self.separator == b' ' { rest.trim_ascii_start() } else { rest };
        let bytes = rest.as_bytes();
        let quoted = if bytes.first() == Some(&b'"') { quoted_length(bytes).unwrap_or(0) } else { 0 };
        let also = if self.separator == b' ' { b'\t' } else { self.separator };
        let end = bytes[quoted..].iter().position(|byte| *byte == self.separator || *byte == also);
        self.rest = end.map(|end| &rest[quoted + end + 1..]);
        let cell = rest[..end.map_or(rest.len(), |end| quoted + end)].trim_ascii();
        Some(if quoted > 0 && quoted == cell.len() { cell[1..quoted - 1].trim_ascii() } else { cell })
    }
}
