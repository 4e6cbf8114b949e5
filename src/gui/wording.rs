//! The library's messages in the words of the window.

/// Flags, and the controls that do the same.
const CONTROLS: [(&str, &str); 15] = [
    ("--fs HZ", "“Sample rate”"),
    ("--fs", "“Sample rate”"),
    ("--channel", "“Channel”"),
    ("--start", "start"),
    ("--duration", "and length"),
    ("--fill-gaps", "“Fill gaps”"),
    ("--time-column", "“Time column”"),
    ("--time-unit", "“Time unit”"),
    ("--separator", "“Separator”"),
    ("--encoding", "“Encoding”"),
    ("--decimal", "“Decimal mark”"),
    ("--unit", "“Unit”"),
    ("--sensitivity", "“Sensitivity”"),
    ("--rpm", "“Speed”"),
    ("--bearing", "“Bearing”"),
];

/// A message as a sentence, naming controls in place of flags.
pub fn sentence(message: impl ToString) -> String {
    crate::text::sentence(
        &CONTROLS.iter().fold(message.to_string(), |text, (flag, control)| text.replace(flag, control)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_become_controls_and_names_keep_their_case() {
        assert_eq!(sentence(crate::Error::MissingRate), "The file holds no sample rate; give it with “Sample rate”.");
        assert_eq!(sentence("pump.wav is an input"), "pump.wav is an input.");
    }
}
