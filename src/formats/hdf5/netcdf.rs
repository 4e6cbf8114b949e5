//! What netCDF's conventions add to the stored type of a variable: its sign, and which numbers stand for no value.

use hdf5_pure::AttrValue;

use super::attributes::{Attributes, numbers, text};
use crate::formats::binary::Number;

const SIGNED_AND_UNSIGNED: [(Number, Number); 4] =
    [(Number::I8, Number::U8), (Number::I16, Number::U16), (Number::I32, Number::U32), (Number::I64, Number::U64)];

/// Whether the netCDF library wrote the file or the variable that has these attributes.
pub fn is_marked(attributes: &Attributes) -> bool {
    attributes.keys().any(|name| name == "_NCProperties" || name == "_nc3_strict" || name.starts_with("_Netcdf4"))
}

/// What the library leaves where nothing was written. In bytes, every number may be a value.
fn default_fill(number: Number) -> Option<f64> {
    Some(match number {
        Number::I16 => -32_767.0,
        Number::U16 => 65_535.0,
        Number::I32 => -2_147_483_647.0,
        Number::U32 => 4_294_967_295.0,
        Number::I64 => -9_223_372_036_854_775_806.0,
        Number::U64 => 18_446_744_073_709_551_614.0,
        Number::F32 | Number::F64 => 9.969_209_968_386_869e36,
        _ => return None,
    })
}

/// Gives the type to read a variable as, and restates its fill value and its valid range as numbers of that type.
pub fn interpret(attributes: &mut Attributes, stored: Number, is_netcdf: bool) -> Number {
    let whole_type = SIGNED_AND_UNSIGNED.into_iter().find(|pair| pair.0 == stored || pair.1 == stored);
    let first = |name: &str| attributes.get(name).and_then(numbers).and_then(|values| values.first().copied());
    let (factor, offset) = (first("scale_factor"), first("add_offset"));
    let codes = 2f64.powi(8 * stored.size() as i32);

    // 1. A range should be in stored numbers. One in floats is often that of the unpacked values, and is taken so
    //    if it then comes closer to spanning the type.
    let mut bounds = [f64::NEG_INFINITY, f64::INFINITY];
    let mut may_be_unpacked = false;
    for (name, first_end) in [("valid_range", 0), ("valid_min", 0), ("valid_max", 1)] {
        let Some(value) = attributes.remove(name) else { continue };
        may_be_unpacked = value.to_f64s().is_some() && whole_type.is_some() && factor.or(offset).is_some();
        bounds[first_end..].iter_mut().zip(numbers(&value).unwrap_or_default()).for_each(|(end, bound)| *end = bound);
    }
    let packed = bounds.map(|bound| ((bound - offset.unwrap_or(0.0)) / factor.unwrap_or(1.0)).round());
    let misfit = |ends: [f64; 2]| {
        let largest =
            ends.into_iter().filter(|end| end.is_finite()).fold(1.0, |largest: f64, end| largest.max(end.abs()));
        (2.0 * largest / codes).ln().abs()
    };
    let is_unpacked = may_be_unpacked && misfit(packed) < misfit(bounds);
    if is_unpacked {
        bounds = [packed[0].min(packed[1]), packed[0].max(packed[1])];
    }

    // 2. The classic model has no unsigned types. An attribute marks them, or a range that only they can hold.
    let needs_top_bit = !is_unpacked && bounds[0] >= 0.0 && (codes / 2.0..codes).contains(&bounds[1]);
    let number = match (whole_type, text(attributes, "_Unsigned").map(str::to_lowercase).as_deref()) {
        (Some((signed, _)), Some("false")) => signed,
        (Some((_, unsigned)), stated) if stated == Some("true") || needs_top_bit => unsigned,
        _ => stored,
    };
    if number != stored {
        let lowest = if whole_type.is_some_and(|(signed, _)| signed == number) { -codes / 2.0 } else { 0.0 };
        let recast = |value: f64| match value {
            _ if value < lowest => value + codes,
            _ if value >= lowest + codes => value - codes,
            _ => value,
        };
        bounds = if is_unpacked { bounds } else { bounds.map(recast) };
        for (_, value) in attributes.iter_mut().filter(|(name, _)| *name == "_FillValue" || *name == "missing_value") {
            *value = AttrValue::F64Array(numbers(value).unwrap_or_default().into_iter().map(recast).collect());
        }
    } else if let Some(fill) = default_fill(stored).filter(|_| is_netcdf) {
        attributes.entry("_FillValue".into()).or_insert(AttrValue::F64(fill));
    }
    if bounds[0] < bounds[1] && bounds.iter().any(|bound| bound.is_finite()) {
        attributes.insert("valid_range".into(), AttrValue::F64Array(bounds.into()));
    }
    number
}
