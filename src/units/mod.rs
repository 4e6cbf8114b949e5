//! Units of displacement, velocity and acceleration.

pub const GRAVITY_MM_S2: f64 = 9806.65;

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// 0 for displacement, 1 for velocity, 2 for acceleration.
    pub derivative: i32,
    /// One unit in mm, mm/s or mm/s².
    pub millimetres: f64,
}

impl Motion {
    /// What a unit stands for, however it is spelt.
    pub fn of(unit: &str) -> Option<Self> {
        let mut plain = unit.to_lowercase().replace(['µ', 'μ'], "u").replace('²', "2").replace("sec", "s");
        plain.retain(|character| !character.is_whitespace() && !"^*·()[]'".contains(character));
        let plain = plain.replace("⁻¹", "-1").replace('⁻', "-");
        let (derivative, length) = match plain.as_str() {
            "g" | "gs" | "gn" => return Some(Self { derivative: 2, millimetres: GRAVITY_MM_S2 }),
            "mg" => return Some(Self { derivative: 2, millimetres: GRAVITY_MM_S2 / 1000.0 }),
            "ips" => (1, "in"),
            _ => [("/s2", 2), ("/s/s", 2), ("s-2", 2), ("/s", 1), ("s-1", 1), ("", 0)]
                .into_iter()
                .find_map(|(ending, derivative)| Some((derivative, plain.strip_suffix(ending)?)))?,
        };
        let millimetres = match length {
            "m" => 1000.0,
            "cm" => 10.0,
            "mm" => 1.0,
            "um" => 1e-3,
            "in" | "inch" => 25.4,
            "ft" => 304.8,
            "mil" | "mils" => 0.0254,
            _ => return None,
        };
        Some(Self { derivative, millimetres })
    }
}
