//! Measuring, wrapping and shortening text, in points.

use super::fonts;

pub type Colour = [u8; 3];

pub const BLACK: Colour = [26, 28, 33];
pub const GREY: Colour = [88, 93, 103];
pub const WHITE: Colour = [255; 3];

/// How text looks.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub size: f64,
    pub bold: bool,
    pub colour: Colour,
}

impl Style {
    pub const fn plain(size: f64) -> Self {
        Self { size, bold: false, colour: BLACK }
    }

    pub const fn bold(size: f64) -> Self {
        Self { size, bold: true, colour: BLACK }
    }

    pub const fn in_colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub fn line_height(self) -> f64 {
        1.36 * self.size
    }

    /// Kerning is left out, so this errs on the wide side.
    pub fn width(self, text: &str) -> f64 {
        text.chars().map(|character| self.advance(character)).sum()
    }

    pub fn advance(self, character: char) -> f64 {
        self.size * f64::from(fonts::glyph(printable(character), self.bold).advance_em)
    }

    /// The length in bytes of the longest start of `text` that fits.
    fn fitting(self, text: &str, width: f64) -> usize {
        let mut used = 0.0;
        let overflows = |&(_, character): &(usize, char)| {
            used += self.advance(character);
            used > width + 1e-6
        };
        text.char_indices().find(overflows).map_or(text.len(), |(at, _)| at)
    }

    /// `text`, cut short with an ellipsis if it is too wide.
    pub fn elide(self, text: &str, width: f64) -> String {
        if self.fitting(text, width) == text.len() {
            return text.into();
        }
        format!("{}…", text[..self.fitting(text, width - self.advance('…'))].trim_end())
    }

    /// Lines that fit, broken at spaces where possible. Line breaks in `text` are kept.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let mut lines = Vec::new();
        for paragraph in text.lines() {
            let mut rest = paragraph.trim_end();
            loop {
                let end = self.line_end(rest, width);
                lines.push(rest[..end].trim_end().to_owned());
                rest = rest[end..].trim_start();
                if rest.is_empty() {
                    break;
                }
            }
        }
        lines
    }

    fn line_end(self, text: &str, width: f64) -> usize {
        let fits = self.fitting(text, width);
        if fits == text.len() {
            return fits;
        }
        // "R = 32" stays on one line.
        let spaces = text.match_indices(' ').map(|(at, _)| at).take_while(|&at| at <= fits);
        if let Some(at) =
            spaces.filter(|&at| at > 0 && !text[..at].ends_with('=') && !text[at..].starts_with(" =")).last()
        {
            return at;
        }
        let after = |breaks: &[char]| text[..fits].rfind(breaks).filter(|&at| at > 0).map(|at| at + 1);
        after(&[' ']).or_else(|| after(&['/', '\\', '_', '-', ','])).unwrap_or(fits.max(text.ceil_char_boundary(1)))
    }

    /// [`Self::wrap`], cut short after `most` lines.
    pub fn wrap_to(self, text: &str, width: f64, most: usize) -> Vec<String> {
        let mut lines = self.wrap(text, width);
        if lines.len() > most {
            let rest = lines.split_off(most - 1).join(" ");
            lines.push(self.elide(&(rest + " …"), width));
        }
        lines
    }
}

/// Control characters have no shape, and those that set the direction of text could reorder what follows a name.
pub fn printable(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const STYLE: Style = Style::plain(10.0);

    #[test]
    fn lines_break_at_spaces_and_keep_blank_lines() {
        let width = STYLE.width("outer race");
        assert_eq!(STYLE.wrap("outer race fault\n\nlikely", width), ["outer race", "fault", "", "likely"]);
        assert_eq!(STYLE.wrap("at R = 3200", width), ["at", "R = 3200"]);
        assert_eq!(STYLE.wrap_to("outer race fault\nlikely", width, 1), ["outer ra…"]);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn wrapping_fits_and_loses_nothing(text in "[a-cWλ/_ \n]{0,200}", width in 12.0..200.0) {
            let lines = STYLE.wrap(&text, width);
            prop_assert!(lines.iter().all(|line| STYLE.width(line) <= width + 1e-3));
            prop_assert_eq!(lines.concat().replace(' ', ""), text.replace([' ', '\n'], ""));
            prop_assert!(STYLE.width(&STYLE.elide(&text, width)) <= width + 1e-3);
        }
    }
}
