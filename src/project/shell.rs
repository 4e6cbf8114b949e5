//! Command lines as text that a shell reads back word for word.

/// Quoted for sh, or on Windows for PowerShell.
pub fn line(words: &[String]) -> String {
    let quote = if cfg!(windows) { quote_for_powershell } else { quote_for_sh };
    words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" ")
}

fn is_plain(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_./:=".contains(letter))
}

fn quote_for_sh(word: &str) -> String {
    if is_plain(word) { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn quote_for_powershell(word: &str) -> String {
    // PowerShell ends a string at a typographic quote too.
    let repeats = |letter| if matches!(letter, '\'' | '\u{2018}'..='\u{201b}') { 2 } else { 1 };
    let inner: String = word.chars().flat_map(|letter| std::iter::repeat_n(letter, repeats(letter))).collect();
    if is_plain(word) { inner } else { format!("'{inner}'") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(unix)]
    #[test]
    fn the_shell_hands_back_every_word_as_it_was() {
        for word in ["plain", "", "two words", "it's", "$HOME `id` \"q\" \\ *;&|<>~#!", "a\nb", "Lager ü"] {
            let script = format!("printf '[%s]' {}", quote_for_sh(word));
            let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("[{word}]"));
        }
    }

    #[test]
    fn powershell_quotes_are_doubled() {
        assert_eq!(quote_for_powershell(r"C:\it's $x’"), r"'C:\it''s $x’’'");
    }
}
