//! `*` and `?` in a path. The shells of Windows leave them to the program.

use std::path::{Component, Path, PathBuf};

/// The paths that `pattern` stands for, in no particular order. `None` if it has no wildcard or is a file's real name.
///
/// As in a Unix shell, a wildcard stays within one name and passes over names that begin with a dot. Letter case
/// counts only where it counts in the system's file names.
pub fn expand(pattern: &Path) -> Option<Vec<PathBuf>> {
    if !pattern.components().any(|step| wild_name(step).is_some()) || pattern.symlink_metadata().is_ok() {
        return None;
    }
    let mut paths = vec![PathBuf::new()];
    for step in pattern.components() {
        match wild_name(step) {
            Some(name) => paths = paths.iter().flat_map(|folder| entries_like(folder, name)).collect(),
            None => paths.iter_mut().for_each(|path| path.push(step)),
        }
    }
    paths.retain(|path| path.symlink_metadata().is_ok());
    Some(paths)
}

/// The `?` of a prefix such as `\\?\C:` is no wildcard.
fn wild_name(step: Component<'_>) -> Option<&str> {
    let Component::Normal(name) = step else { return None };
    name.to_str().filter(|name| name.contains(['*', '?']))
}

fn entries_like(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let letters = |text: &str| -> Vec<char> {
        if cfg!(windows) { text.to_lowercase().chars().collect() } else { text.chars().collect() }
    };
    let is_wanted =
        |name: &str| (pattern.starts_with('.') || !name.starts_with('.')) && matches(&letters(pattern), &letters(name));
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let names = listed.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    names.filter(|name| is_wanted(&name.to_string_lossy())).map(|name| folder.join(name)).collect()
}

fn matches(pattern: &[char], name: &[char]) -> bool {
    // Entry n says whether the pattern, as far as it has been read, can stand for the first n letters of the name.
    let mut covers: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    for &sign in pattern {
        if sign == '*' {
            (1..=name.len()).for_each(|length| covers[length] |= covers[length - 1]);
        } else {
            for (index, &letter) in name.iter().enumerate().rev() {
                covers[index + 1] = covers[index] && (sign == '?' || sign == letter);
            }
            covers[0] = false;
        }
    }
    covers[name.len()]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn matches_by_trying(pattern: &[char], name: &[char]) -> bool {
        match (pattern, name) {
            (['*', rest @ ..], _) => (0..=name.len()).any(|skipped| matches_by_trying(rest, &name[skipped..])),
            ([sign, rest @ ..], [letter, more @ ..]) => {
                (*sign == '?' || sign == letter) && matches_by_trying(rest, more)
            }
            _ => pattern.is_empty() && name.is_empty(),
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn matching_agrees_with_trying_every_way(pattern in "[aü*?]{0,6}", name in "[aü]{0,6}") {
            let [pattern, name] = [pattern, name].map(|text| text.chars().collect::<Vec<_>>());
            prop_assert_eq!(matches(&pattern, &name), matches_by_trying(&pattern, &name));
        }
    }

    #[test]
    fn wildcards_stand_for_files_and_folders() {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join(name);
        for name in ["fan [1]/a.wav", "fan [1]/.b.wav", "fan [1]/c.csv", "fan [2]/D.WAV", "pump/a.wav"] {
            std::fs::create_dir_all(path(name).parent().unwrap()).unwrap();
            std::fs::write(path(name), "").unwrap();
        }
        let found = |pattern: &str| expand(&path(pattern)).map(std::collections::BTreeSet::from_iter);
        assert_eq!(found("fan [1]/*.wav"), Some([path("fan [1]/a.wav")].into()));
        assert_eq!(found("*/a.wav"), Some([path("fan [1]/a.wav"), path("pump/a.wav")].into()));
        assert_eq!(found("fan [?]/?.wav").unwrap().len(), if cfg!(windows) { 2 } else { 1 });
        assert_eq!(found("*.flac"), Some([].into()));
        assert_eq!(found("missing.wav"), None);
    }
}
