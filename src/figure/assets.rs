//! The font and the icon, built into the program.

use resvg::{tiny_skia, usvg};

/// The face of the screen and of figures: Latin, Greek, Cyrillic, arrows and mathematics, with digits of one width.
pub static FONT: &[u8] = include_bytes!("../../assets/fonts/SalmaSans-Regular.ttf");

/// [`FONT`] for headings.
pub static FONT_BOLD: &[u8] = include_bytes!("../../assets/fonts/SalmaSans-Bold.ttf");

/// The program's icon as `size` × `size` RGBA pixels.
pub fn icon_rgba(size: u32) -> Vec<u8> {
    let tree = usvg::Tree::from_str(include_str!("../../assets/icon.svg"), &usvg::Options::default());
    let (Ok(tree), Some(mut pixels)) = (tree, tiny_skia::Pixmap::new(size, size)) else { return Vec::new() };
    let scale = size as f32 / tree.size().width();
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    pixels.take_demultiplied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_icon_is_solid_inside_and_clear_at_its_corners() {
        let pixels = icon_rgba(64);
        assert_eq!(pixels.len(), 64 * 64 * 4);
        assert_eq!([pixels[3], pixels[(32 * 64 + 32) * 4 + 3]], [0, 255]);
    }
}
