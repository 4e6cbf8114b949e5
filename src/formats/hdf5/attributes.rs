//! The small named values on a group or a data set.

use std::collections::HashMap;

use hdf5_pure::AttrValue;

use super::Walk;
use crate::Result;

pub type Attributes = HashMap<String, AttrValue>;

pub fn text<'a>(attributes: &'a Attributes, name: &str) -> Option<&'a str> {
    attributes.get(name)?.as_str()
}

pub fn class_of(attributes: &Attributes) -> Option<&str> {
    text(attributes, "MATLAB_class")
}

pub fn numbers(value: &AttrValue) -> Option<Vec<f64>> {
    let signed = || Some(value.to_i64s()?.into_iter().map(|whole| whole as f64).collect());
    let unsigned = || Some(value.to_u64s()?.into_iter().map(|whole| whole as f64).collect());
    value.to_f64s().or_else(signed).or_else(unsigned)
}

/// The text as Latin-1, if `bytes` start with what gives `lossy` when they are taken for UTF-8.
fn as_latin_1(mut bytes: &[u8], lossy: &str) -> Option<String> {
    let mut text = String::new();
    for (index, piece) in lossy.split(char::REPLACEMENT_CHARACTER).enumerate() {
        if index > 0 {
            text.push(char::from(*bytes.split_off_first().filter(|byte| !byte.is_ascii())?));
        }
        bytes = bytes.strip_prefix(piece.as_bytes())?;
        text += piece;
    }
    Some(text)
}

impl Walk<'_> {
    /// The crate takes all text for UTF-8, and so loses the ² or µ of a unit in Latin-1, which pandas and LabVIEW
    /// write. Such a text is looked up in the file, where it stands shortly after its name.
    pub(super) fn attributes(&mut self, read: Result<Attributes, hdf5_pure::Error>) -> Result<Attributes> {
        const FURTHEST_BYTES: usize = 96;
        const MOST_NAMESAKES: usize = 4096;
        let mut attributes = self.checked(read)?;
        for (name, value) in &mut attributes {
            let Some(lossy) = value.as_str().filter(|text| text.contains(char::REPLACEMENT_CHARACTER)) else {
                continue;
            };
            let name = format!("{name}\0");
            let ends = memchr::memmem::find_iter(self.bytes, &name).take(MOST_NAMESAKES).map(|at| at + name.len());
            let mut starts = ends.flat_map(|end| end..end + FURTHEST_BYTES);
            self.variables.control.check()?;
            if let Some(text) = starts.find_map(|start| as_latin_1(self.bytes.get(start..)?, lossy)) {
                *value = AttrValue::String(text);
            }
        }
        Ok(attributes)
    }

    /// Attributes such as `fs` or `unit` speak of the object that has them and all within it.
    pub(super) fn describe(&mut self, attributes: &Attributes, path: &str) {
        let mut own: Vec<_> = attributes.iter().filter(|(name, _)| !name.starts_with("MATLAB_")).collect();
        own.sort_by_key(|(name, _)| *name);
        for (name, value) in own {
            if let Some(numbers) = numbers(value) {
                self.variables.describe_numbers(path, name, numbers);
            } else if let Some(texts) = value.as_strings() {
                self.variables.describe(path, name, texts.to_vec());
            }
        }
    }
}
