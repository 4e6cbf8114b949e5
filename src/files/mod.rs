//! Files as such, whatever they hold: their names, and writing them safely.

pub mod atomic;
pub mod interruption;
pub mod wildcards;

use std::path::{Path, PathBuf};

/// Whether the name ends in a dot and `extension`, in any letter case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// The whole path with its links followed, in the form that users write. That of a missing file stays as it is.
///
/// `canonicalize` alone gives `\\?\C:\…` on Windows, which is strange in a report and equals no path that was typed.
pub fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().map_or_else(|_| path.into(), usual_form)
}

/// A path without the prefix `\\?\`, unless it would then name another file.
pub fn usual_form(path: PathBuf) -> PathBuf {
    let plain = path.to_str().filter(|_| cfg!(windows)).and_then(without_verbatim_prefix);
    // Windows rewrites some names in a plain path, such as "NUL" and those that end in a dot.
    let is_left_alone =
        |plain: &String| std::path::absolute(plain).is_ok_and(|read| read.as_os_str() == plain.as_str());
    plain.filter(is_left_alone).map_or(path, PathBuf::from)
}

fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        None => (rest.get(1..3) == Some(r":\")).then(|| rest.into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drives_and_shares_lose_their_prefix() {
        assert_eq!(without_verbatim_prefix(r"\\?\C:\Lüfter\a.wav").unwrap(), r"C:\Lüfter\a.wav");
        assert_eq!(without_verbatim_prefix(r"\\?\UNC\plant\routes\a.wav").unwrap(), r"\\plant\routes\a.wav");
        assert_eq!(without_verbatim_prefix(r"\\?\Volume{1}\a.wav"), None);
        assert_eq!(without_verbatim_prefix(r"C:\a.wav"), None);
    }

    #[test]
    fn a_real_path_is_the_one_that_a_user_would_type() {
        let typed = std::path::absolute("Cargo.toml").unwrap();
        let real = real_path("src/../Cargo.toml".as_ref());
        assert_eq!(real.canonicalize().unwrap(), typed.canonicalize().unwrap());
        assert!(real.is_absolute() && !real.to_string_lossy().contains(r"\\?\"), "{real:?}");
    }

    #[cfg(windows)]
    #[test]
    fn a_name_that_needs_the_prefix_keeps_it() {
        assert_eq!(usual_form(r"\\?\C:\route\a.".into()), Path::new(r"\\?\C:\route\a."));
    }
}
