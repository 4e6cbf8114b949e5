//! Designations as they are printed and typed: "SKF 6205-2RSH/C3" is a 6205.

/// Those whose name may stand before or after a designation.
const MAKERS: &str = "skf fag ina schaeffler nsk ntn snr koyo jtekt nachi timken fafnir mrc rhp gmn nke zkl nmb kbc \
                      kg ldk mochu ibu mtk zwz hrb lyc fbj urb peer fyh";

/// Suffixes that leave the rolling elements and their pitch circle as they are. Any other may change them: E, C and A
/// mark another internal design, B another contact angle, and V a bearing with no cage and more elements.
const OUTSIDE_ONLY: [&str; 5] = [
    // Shields and seals.
    "z zz 2z zr 2zr ze zze rs 2rs rs1 2rs1 rs2 2rs2 rsh 2rsh rsh2 2rsh2 rsl 2rsl rsr 2rsr 2rse rz 2rz hrs 2hrs brs \
     2brs du ddu dd vv pp uu lu llu lb llb lh llh 2ru 2rd 2rk nse 2nse nse9 2nse9 nke 2nke",
    // Clearance and tolerance.
    "c0 c1 c2 c3 c4 c5 cn cm mc3 p0 p6 p5 p4 p63 p53 p52",
    // A snap ring's groove.
    "n nr",
    // The cage's material, and grades for electric motors.
    "j jem tn tn9 tnh tvh",
    // Greases and an insulating coat.
    "gjn wt ht lht23 mt33 mt47 5k 2as as2 ns7 l038 vl0241 vl2071",
];

/// A name, taken apart.
#[derive(Debug, PartialEq)]
pub struct Designation {
    /// In lower case.
    pub makers: Vec<&'static str>,
    /// The other runs of letters and digits, in lower case.
    words: Vec<String>,
}

impl Designation {
    pub fn of(name: &str) -> Self {
        let (mut makers, mut words) = (Vec::new(), Vec::new());
        for word in name.to_lowercase().split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
        {
            // A maker's name may be typed with no space before the number.
            let is_maker = |maker: &&str| {
                word.strip_prefix(maker).is_some_and(|rest| rest.is_empty() || rest.starts_with(char::is_numeric))
            };
            // NKE is a maker before the number and a seal after it; either way it leaves the internal geometry alone.
            let maker = MAKERS.split_whitespace().find(is_maker);
            makers.extend(maker);
            words.extend(Some(word[maker.map_or(0, str::len)..].to_owned()).filter(|rest| !rest.is_empty()));
        }
        Self { makers, words }
    }

    /// Whether this names the bearing whose basic designation is `basic`, such as "6205" or "nu206e".
    pub fn is(&self, basic: &str) -> bool {
        self.suffixes_after(basic).is_some_and(|suffixes| are_outside_only(&suffixes))
    }

    /// The words that follow `basic`, if this begins with it.
    pub fn suffixes_after(&self, basic: &str) -> Option<Vec<&str>> {
        let mut missing = basic;
        for (index, word) in self.words.iter().enumerate() {
            if let Some(glued) = word.strip_prefix(missing) {
                let later = self.words[index + 1..].iter().map(String::as_str);
                return Some([glued].into_iter().chain(later).filter(|suffix| !suffix.is_empty()).collect());
            }
            missing = missing.strip_prefix(word.as_str())?;
            // A number is never split: a 60/22 has a bore of 22 mm, and is no 6022.
            if word.ends_with(char::is_numeric) && missing.starts_with(char::is_numeric) {
                return None;
            }
        }
        None
    }

    /// The designation without its maker and the suffixes of its outside: "6205".
    pub fn basic(&self) -> String {
        let whole = self.words.concat();
        let ends = whole.char_indices().map(|(at, _)| at).skip(1);
        // Cutting inside a number would read the 2 of "6202-Z" as part of the suffix.
        let mut cuts = ends.filter(|&end| self.suffixes_after(&whole[..end]).is_some() && !self.splits_a_number(end));
        cuts.find(|&end| self.is(&whole[..end])).map_or(whole.clone(), |end| whole[..end].into())
    }

    /// The first run of digits.
    pub fn number(&self) -> Option<&str> {
        self.words.iter().flat_map(|word| word.split(char::is_alphabetic)).find(|digits| !digits.is_empty())
    }

    /// Whether a cut after this many bytes of the joined words falls between two digits of one word.
    fn splits_a_number(&self, mut end: usize) -> bool {
        for word in &self.words {
            if end < word.len() {
                return word[..end].ends_with(char::is_numeric) && word[end..].starts_with(char::is_numeric);
            }
            end -= word.len();
        }
        false
    }
}

fn are_outside_only(suffixes: &[&str]) -> bool {
    match suffixes {
        [] => true,
        // "2 RS" is "2RS".
        ["2", seal, rest @ ..] => is_run_of_codes(&format!("2{seal}")) && are_outside_only(rest),
        [suffix, rest @ ..] => is_run_of_codes(suffix) && are_outside_only(rest),
    }
}

/// Whether a word is made of such codes alone, as "zzc3" is.
fn is_run_of_codes(word: &str) -> bool {
    // For each place in the word, whether codes lead up to it. Trying each way in turn could take very long.
    let mut is_reached = vec![false; word.len() + 1];
    is_reached[0] = true;
    for (at, _) in word.char_indices() {
        let codes = OUTSIDE_ONLY.iter().flat_map(|group| group.split_whitespace());
        for code in codes.filter(|code| word[at..].starts_with(code)) {
            is_reached[at + code.len()] |= is_reached[at];
        }
    }
    is_reached[word.len()]
}
