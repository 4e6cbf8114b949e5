//! The machine's facts as people type them.

use std::str::FromStr;

use super::catalogue::folded;
use super::{GearStage, Geometry, NamedFrequency, Orders};
use crate::base::text::parse_number;
use crate::{Error, Result};

/// The numbers of "a=1,b=2" or of "1,2", in the order of `keys`; each key has its spellings.
fn numbers<const N: usize>(typed: &str, keys: [&[&str]; N], example: &str) -> Result<[Option<f64>; N]> {
    let refuse = |what: String| Error::input(format!("{what}; write it like {example}"));
    let mut values = [None; N];
    let separator = if typed.contains(';') { ';' } else { ',' };
    for (place, item) in typed.split(separator).enumerate().filter(|(_, item)| !item.trim().is_empty()) {
        let (slot, number) = match item.split_once('=') {
            Some((key, number)) => (keys.iter().position(|names| names.contains(&&*folded(key))), number),
            // Among named values a bare number is likelier the rest of a decimal comma.
            None => (Some(place).filter(|_| place < N && !typed.contains('=')), item),
        };
        let slot = slot.ok_or_else(|| refuse(format!("\"{}\" has no place here", item.trim())))?;
        if number.trim().is_empty() {
            continue;
        }
        let value = parse_number(number).ok_or_else(|| refuse(format!("\"{}\" is not a number", number.trim())))?;
        if values[slot].replace(value).is_some() {
            return Err(refuse(format!("{} is given twice", keys[slot][0])));
        }
    }
    Ok(values)
}

impl FromStr for Orders {
    type Err = Error;

    /// Reads "bpfo=3.585,bpfi=5.415,bsf=2.357,ftf=0.398", of which any may be left out.
    fn from_str(typed: &str) -> Result<Self> {
        let example = "bpfo=3.585,bpfi=5.415,bsf=2.357,ftf=0.398";
        let [bpfo, bpfi, bsf, ftf] = numbers(typed, [&["bpfo"], &["bpfi"], &["bsf"], &["ftf"]], example)?;
        Ok(Self { bpfo, bpfi, bsf, ftf })
    }
}

impl FromStr for Geometry {
    type Err = Error;

    /// Reads "9,7.94,39.04,0" or "elements=9,diameter=7.94,pitch=39.04,angle=0". The angle may be left out.
    fn from_str(typed: &str) -> Result<Self> {
        let example = "9,7.94,39.04,0 or elements=9,diameter=7.94,pitch=39.04,angle=0";
        let keys: [&[&str]; 4] = [
            &["elements", "n", "balls"],
            &["diameter", "element", "ball", "elementdiametermm"],
            &["pitch", "pitchdiametermm"],
            &["angle", "contactangledeg"],
        ];
        match numbers(typed, keys, example)? {
            [Some(elements), Some(element_mm), Some(pitch_mm), angle_deg] => {
                Self::from_numbers([elements, element_mm, pitch_mm, angle_deg.unwrap_or(0.0)])
            }
            _ => Err(Error::input(format!(
                "a geometry needs the number of elements, their diameter and the pitch diameter; write it like {example}"
            ))),
        }
    }
}

impl FromStr for GearStage {
    type Err = Error;

    /// Reads "23:41", the driving gear first.
    fn from_str(typed: &str) -> Result<Self> {
        let teeth = typed.split_once([':', '/']).and_then(|(a, b)| a.trim().parse().ok().zip(b.trim().parse().ok()));
        let (driving_teeth, driven_teeth) = teeth.ok_or_else(|| {
            Error::input(format!(
                "\"{typed}\" is not a pair of tooth counts; write it like 23:41, this shaft's gear first"
            ))
        })?;
        Ok(Self { driving_teeth, driven_teeth })
    }
}

impl FromStr for NamedFrequency {
    type Err = Error;

    /// Reads "Vane pass=145.8", or a bare frequency, which is then its own name.
    fn from_str(typed: &str) -> Result<Self> {
        let bare_name = format!("{} Hz", typed.trim());
        let (name, number) = typed.rsplit_once('=').unwrap_or((&bare_name, typed));
        let hz = parse_number(number).ok_or_else(|| {
            Error::input(format!("\"{typed}\" holds no frequency; write it like \"Vane pass=145.8\""))
        })?;
        Ok(Self { name: name.trim().into(), hz })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_by_name_or_by_place() {
        let geometry =
            Geometry { elements: 9, element_diameter_mm: 7.94, pitch_diameter_mm: 39.04, contact_angle_deg: 0.0 };
        for typed in ["9,7.94,39.04", "9; 7,94; 39,04; 0", "Pitch=39.04, n=9, diameter=7.94"] {
            assert_eq!(typed.parse::<Geometry>().unwrap(), geometry, "{typed}");
        }
        let orders: Orders = "BPFI=5.4,bpfo=3.6,bsf=,".parse().unwrap();
        assert_eq!(orders, Orders { bpfo: Some(3.6), bpfi: Some(5.4), bsf: None, ftf: None });
        assert_eq!("23:41".parse::<GearStage>().unwrap(), GearStage { driving_teeth: 23, driven_teeth: 41 });
        assert_eq!("a=b = 5".parse::<NamedFrequency>().unwrap(), NamedFrequency { name: "a=b".into(), hz: 5.0 });
        assert_eq!("12.5".parse::<NamedFrequency>().unwrap().name, "12.5 Hz");
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for typed in ["bpfo=3,6", "bpfo=3,bpfo=4", "bpf=3", "bpfo=x", "1,2,3,4,5", "bpfo=inf"] {
            assert!(typed.parse::<Orders>().unwrap_err().to_string().contains("write it like"), "{typed}");
        }
        assert!("9,7.94".parse::<Geometry>().is_err() && "9.5,7,39".parse::<Geometry>().is_err());
        assert!("23".parse::<GearStage>().is_err() && "-1:4".parse::<GearStage>().is_err());
        assert!("vane".parse::<NamedFrequency>().is_err());
    }
}
