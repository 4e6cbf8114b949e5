//! Which font draws a character. The system's fonts are read only once the bundled one lacks a character.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, LazyLock};

use base64::prelude::{BASE64_STANDARD, Engine};
use resvg::usvg::fontdb::{self, Database};
use ttf_parser::Face;

use super::{FONT, FONT_BOLD};
use crate::base::notice::Notice;

/// The bundled font, then stand-ins that are no wider, for viewers without it.
pub const FAMILIES: &str = "'Salma Sans', Inter, Helvetica, Arial, sans-serif";

/// CSS that carries the bundled font to a browser.
pub fn font_faces() -> String {
    let face = |(data, weight)| {
        let source = format!("url(data:font/ttf;base64,{})", BASE64_STANDARD.encode(data));
        format!("@font-face {{ font-family: 'Salma Sans'; font-weight: {weight}; src: {source} }}\n")
    };
    [(FONT, 400), (FONT_BOLD, 700)].map(face).concat()
}

/// How a character is drawn.
#[derive(Clone, Copy)]
pub struct Glyph {
    pub advance_em: f32,
    /// None for the bundled font.
    pub system_face: Option<fontdb::ID>,
}

type Glyphs = HashMap<char, Glyph>;

/// The fonts that a drawing may use, and the first of them to hold each character.
struct Fonts {
    database: Arc<Database>,
    glyphs: Glyphs,
}

static BUNDLED: LazyLock<Fonts> = LazyLock::new(|| {
    let mut database = Database::new();
    for font in [FONT, FONT_BOLD] {
        database.load_font_source(fontdb::Source::Binary(Arc::new(font)));
    }
    Fonts { database: Arc::new(database), glyphs: bundled_glyphs(FONT) }
});

static BOLD: LazyLock<Glyphs> = LazyLock::new(|| bundled_glyphs(FONT_BOLD));

static SYSTEM: LazyLock<Fonts> = LazyLock::new(|| {
    let mut database = Database::clone(&BUNDLED.database);
    database.load_system_fonts();
    let mut faces: Vec<_> = database.faces().filter(|face| face.style == fontdb::Style::Normal).collect();
    faces.sort_by_key(|face| {
        let name = &face.post_script_name;
        (
            face.weight.0.abs_diff(400),
            face.stretch != fontdb::Stretch::Normal,
            face.monospaced,
            !name.contains("Sans"),
            name,
        )
    });
    let mut glyphs = Glyphs::new();
    for face in faces {
        database.with_face_data(face.id, |data, index| add_glyphs(&mut glyphs, data, index, Some(face.id)));
    }
    Fonts { database: Arc::new(database), glyphs }
});

fn bundled_glyphs(font: &[u8]) -> Glyphs {
    let mut glyphs = Glyphs::new();
    add_glyphs(&mut glyphs, font, 0, None);
    glyphs
}

fn add_glyphs(glyphs: &mut Glyphs, data: &[u8], index: u32, system_face: Option<fontdb::ID>) {
    let Ok(face) = Face::parse(data, index) else { return };
    let tables = face.tables().cmap.into_iter().flat_map(|cmap| cmap.subtables);
    for table in tables.filter(|table| table.is_unicode()) {
        table.codepoints(|code| {
            let Some(character) = char::from_u32(code).filter(|character| !glyphs.contains_key(character)) else {
                return;
            };
            if let Some(advance) = table.glyph_index(code).and_then(|glyph| face.glyph_hor_advance(glyph)) {
                let advance_em = f32::from(advance) / f32::from(face.units_per_em());
                glyphs.insert(character, Glyph { advance_em, system_face });
            }
        });
    }
}

fn is_foreign(character: char) -> bool {
    !character.is_ascii() && !character.is_control() && !BUNDLED.glyphs.contains_key(&character)
}

pub fn glyph(character: char, bold: bool) -> Glyph {
    // Room for the box that stands for a missing character, or for a viewer's own font.
    const MISSING: Glyph = Glyph { advance_em: 1.0, system_face: None };
    let glyphs = match (is_foreign(character), bold) {
        (true, _) => &SYSTEM.glyphs,
        (false, true) => &*BOLD,
        (false, false) => &BUNDLED.glyphs,
    };
    glyphs.get(&character).copied().unwrap_or(MISSING)
}

pub fn family(system_face: fontdb::ID) -> &'static str {
    SYSTEM.database.face(system_face).and_then(|face| face.families.first()).map_or("", |(name, _)| name)
}

/// The fonts that it takes to draw `text`.
pub fn database_for(text: &str) -> Arc<Database> {
    if text.chars().any(is_foreign) { SYSTEM.database.clone() } else { BUNDLED.database.clone() }
}

/// The characters of a drawing that no font has, and that it shows as boxes.
#[derive(Default)]
pub struct Missing(BTreeSet<char>);

impl Missing {
    pub fn look_through(&mut self, text: &str) {
        // Joiners and variation selectors only steer their neighbours, and are never drawn.
        let is_drawn = |character| !matches!(character, '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}');
        let is_missing = |&character: &char| is_foreign(character) && !SYSTEM.glyphs.contains_key(&character);
        self.0.extend(text.chars().filter(|&character| is_drawn(character)).filter(is_missing));
    }

    pub fn warning(&self) -> Option<Notice> {
        const MOST_NAMED: usize = 6;
        // Whatever shows this warning lacks the font as well, so the first one's number is given too.
        let first = u32::from(*self.0.first()?);
        let named: String = self.0.iter().take(MOST_NAMED).collect();
        let more = if self.0.len() > MOST_NAMED { "…" } else { "" };
        Some(Notice::from(format!(
            "characters that no font on this computer has are drawn as boxes: {named}{more} (from U+{first:04X}); \
             install a font for their script, or write SVG or HTML, which use the reader's fonts"
        )))
    }
}

/// A font installed on this computer.
pub struct SystemFont {
    pub name: String,
    pub data: Vec<u8>,
    /// Which face, in a file that holds several.
    pub index: u32,
}

/// The installed fonts that draw what the bundled one lacks in `text`. Quick when it lacks nothing.
pub fn system_fonts_for(text: &str) -> Vec<SystemFont> {
    let mut faces: Vec<_> = text.chars().filter_map(|character| glyph(character, false).system_face).collect();
    faces.sort();
    faces.dedup();
    let read = |face| {
        let name = family(face).to_owned();
        SYSTEM.database.with_face_data(face, |data, index| SystemFont { name, data: data.to_vec(), index })
    };
    faces.into_iter().filter_map(read).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_weights_hold_the_signs_that_the_program_uses() {
        let signs = "✓▸▾▶■⚠×·…²µμλησΔ−±≈≤≥→√‖⁻⁰⁹₁°–“”’éßłЖя";
        for glyphs in [&BUNDLED.glyphs, &*BOLD] {
            assert_eq!(signs.chars().filter(|sign| !glyphs.contains_key(sign)).collect::<String>(), "");
        }
        assert!(system_fonts_for(signs).is_empty());
        assert_eq!(database_for(signs).len(), 2);
    }

    #[test]
    fn digits_have_one_width() {
        assert!(('1'..='9').all(|digit| glyph(digit, false).advance_em == glyph('0', false).advance_em));
    }
}
