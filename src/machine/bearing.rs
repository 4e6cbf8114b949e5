//! The kinematics of a rolling bearing whose inner ring turns.
//!
//! With n elements of diameter d on a pitch diameter D, contact angle α and r = (d/D)·cos α, the orders are
//! FTF = (1 − r)/2, BPFO = n·FTF, BPFI = n − BPFO and BSF = (1 − r²)·D/(2d).

use serde::{Deserialize, Serialize};

use super::{Source, within};
use crate::base::text::significant;
use crate::{Error, Result};

/// A bearing with all that its frequencies need, so that a saved project needs no catalogue.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bearing {
    /// Its designation; may be empty.
    #[serde(default)]
    pub name: String,
    /// Where its frequencies come from.
    #[serde(flatten)]
    pub kinematics: Kinematics,
}

/// The two ways in which makers describe a bearing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kinematics {
    /// By its dimensions.
    Geometry(Geometry),
    /// By its fault frequencies at one turn a second.
    Orders(Orders),
}

/// The dimensions that set a bearing's fault frequencies.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Geometry {
    /// Balls or rollers in one row.
    pub elements: u32,
    /// The diameter of one of them.
    pub element_diameter_mm: f64,
    /// The diameter of the circle through their centres.
    pub pitch_diameter_mm: f64,
    /// 0 for a radial bearing, 90 for a thrust bearing.
    #[serde(default)]
    pub contact_angle_deg: f64,
}

/// Fault frequencies as multiples of the shaft's speed. One that is left out is not tested.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Orders {
    /// Ball pass, outer race.
    pub bpfo: Option<f64>,
    /// Ball pass, inner race.
    pub bpfi: Option<f64>,
    /// Ball spin. A damaged ball strikes at twice this.
    pub bsf: Option<f64>,
    /// Fundamental train: the cage.
    pub ftf: Option<f64>,
}

impl Bearing {
    /// The fault frequencies at one turn a second.
    pub fn orders(&self) -> Orders {
        match self.kinematics {
            Kinematics::Geometry(geometry) => geometry.orders(),
            Kinematics::Orders(orders) => orders,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        match self.kinematics {
            Kinematics::Geometry(geometry) => geometry.validate(),
            Kinematics::Orders(orders) => orders.validate(),
        }
    }

    /// The name, with the dimensions or orders.
    pub(crate) fn describe(&self) -> String {
        let facts = match self.kinematics {
            Kinematics::Geometry(geometry) => format!(
                "{} elements of {} mm, pitch {} mm, contact angle {}°",
                geometry.elements,
                significant(geometry.element_diameter_mm, 5),
                significant(geometry.pitch_diameter_mm, 5),
                significant(geometry.contact_angle_deg, 4)
            ),
            Kinematics::Orders(orders) => {
                let given = orders.labelled().filter(|(_, source, _)| *source != Source::BallDefect);
                let words: Vec<_> =
                    given.map(|(label, _, order)| format!("{label} {}", significant(order, 5))).collect();
                format!("orders {}", words.join(", "))
            }
        };
        if self.name.is_empty() { format!("with {facts}") } else { format!("{} ({facts})", self.name) }
    }
}

impl Geometry {
    /// From elements, element diameter, pitch diameter and contact angle, as read from text.
    pub(crate) fn from_numbers(numbers: [f64; 4]) -> Result<Self> {
        let [elements, element_diameter_mm, pitch_diameter_mm, contact_angle_deg] = numbers;
        if elements.fract() != 0.0 || elements < 0.0 {
            return Err(Error::input(format!("the number of rolling elements is {elements}; give a whole number")));
        }
        Ok(Self { elements: elements as u32, element_diameter_mm, pitch_diameter_mm, contact_angle_deg })
    }

    fn orders(self) -> Orders {
        let ratio = self.element_diameter_mm / self.pitch_diameter_mm;
        let projected = ratio * self.contact_angle_deg.to_radians().cos();
        let (elements, cage) = (f64::from(self.elements), (1.0 - projected) / 2.0);
        Orders {
            bpfo: Some(elements * cage),
            bpfi: Some(elements * (1.0 - cage)),
            bsf: Some((1.0 - projected * projected) / (2.0 * ratio)),
            ftf: Some(cage),
        }
    }

    fn validate(self) -> Result<()> {
        within("the number of rolling elements", self.elements.into(), [3.0, 1000.0], "")?;
        within("the element diameter", self.element_diameter_mm, [0.01, 1000.0], " mm")?;
        within("the pitch diameter", self.pitch_diameter_mm, [0.01, 50_000.0], " mm")?;
        within("the contact angle", self.contact_angle_deg, [0.0, 90.0], "°")?;
        // Neighbours' centres lie a chord apart; the margin allows for rounded dimensions.
        let chord_mm = self.pitch_diameter_mm * (std::f64::consts::PI / f64::from(self.elements)).sin();
        if self.element_diameter_mm > 1.05 * chord_mm {
            return Err(Error::input(format!(
                "{} elements of {} mm do not fit on a pitch diameter of {} mm; \
                 count the elements of one row and check which diameter is which",
                self.elements, self.element_diameter_mm, self.pitch_diameter_mm
            )));
        }
        Ok(())
    }
}

impl Orders {
    pub(super) fn labelled(self) -> impl Iterator<Item = (&'static str, Source, f64)> {
        [
            ("BPFO", Source::OuterRace, self.bpfo),
            ("BPFI", Source::InnerRace, self.bpfi),
            ("BSF", Source::BallSpin, self.bsf),
            ("2×BSF", Source::BallDefect, self.bsf.map(|order| 2.0 * order)),
            ("FTF", Source::Cage, self.ftf),
        ]
        .into_iter()
        .filter_map(|(label, source, order)| Some((label, source, order?)))
    }

    fn validate(self) -> Result<()> {
        if self == Self::default() {
            return Err(Error::input("the bearing has no orders; give at least one of bpfo, bpfi, bsf and ftf"));
        }
        for (label, source, order) in self.labelled() {
            // A planet's cage turns faster than the carrier whose speed is given. Far above that, hertz were typed.
            let range = if source == Source::Cage { [0.1, 5.0] } else { [0.5, 1000.0] };
            within(&format!("the order {label}"), order, range, " times the shaft speed")?;
        }
        match (self.bpfo, self.bpfi) {
            (Some(outer), Some(inner)) if outer > inner => Err(Error::input(format!(
                "the order BPFO ({outer}) is above BPFI ({inner}), which no bearing has; swap them"
            ))),
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn geometry(elements: u32, element_diameter_mm: f64, pitch_diameter_mm: f64, contact_angle_deg: f64) -> Geometry {
        Geometry { elements, element_diameter_mm, pitch_diameter_mm, contact_angle_deg }
    }

    fn values(orders: Orders) -> [f64; 4] {
        [orders.bpfo, orders.bpfi, orders.bsf, orders.ftf].map(Option::unwrap)
    }

    #[test]
    fn orders_match_published_values() {
        let cases = [
            (geometry(9, 7.94, 39.04, 0.0), [3.5848, 5.4152, 2.3568, 0.3983]),
            (geometry(16, 8.407, 71.501, 15.17), [7.0921, 8.9079, 4.1975, 0.4433]),
        ];
        for (geometry, published) in cases {
            for (order, expected) in values(geometry.orders()).into_iter().zip(published) {
                assert!((order - expected).abs() < 3e-4, "{order} against {expected}");
            }
        }
    }

    #[test]
    fn swapped_values_are_refused() {
        assert!(geometry(9, 39.04, 7.94, 0.0).validate().unwrap_err().to_string().contains("do not fit"));
        let swapped = Orders { bpfo: Some(5.4), bpfi: Some(3.6), ..Orders::default() };
        assert!(swapped.validate().unwrap_err().to_string().contains("swap"));
        let in_hz = Orders { ftf: Some(11.9), ..Orders::default() };
        assert!(in_hz.validate().unwrap_err().to_string().contains("times the shaft speed"));
        assert!(Orders { ftf: Some(1.12), ..Orders::default() }.validate().is_ok());
        assert!(Orders::default().validate().is_err());
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn an_element_rolls_as_far_as_the_race_it_touches(
            elements in 5..12_u32, diameter in 2.0..10.0, pitch in 40.0..200.0, angle in 0.0..90.0_f64
        ) {
            let [outer, inner, spin, cage] = values(geometry(elements, diameter, pitch, angle).orders());
            prop_assert!((outer + inner - f64::from(elements)).abs() < 1e-9);
            prop_assert!((spin * diameter - cage * (pitch + diameter * angle.to_radians().cos())).abs() < 1e-9);
        }
    }
}
