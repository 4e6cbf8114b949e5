//! From the raw values of a DAQmx channel to physical ones, by the chain of scales in its properties.

use super::properties::Properties;
use crate::formats::limits::MAX_DEPTH;

enum Step {
    /// Coefficients from the constant term up.
    Polynomial(Vec<f64>),
    /// Points to draw straight lines through, by rising input.
    Table(Vec<(f64, f64)>),
    /// `gain·v / (1 + bend·v)` of the voltage `v` over `zero`, which covers every kind of bridge.
    Bridge { zero: f64, gain: f64, bend: f64 },
}

#[derive(Default)]
pub struct Scaling {
    /// In the order in which they apply.
    steps: Vec<Step>,
    /// The raw DAQmx input that the chain starts from.
    pub scaler: Option<u32>,
    /// The type of a scale that is not applied, and so ends the chain early.
    pub left_out: Option<String>,
}

impl Scaling {
    /// `None` when the properties have no scales, or the values were stored with them applied.
    pub fn of(properties: &Properties) -> Option<Self> {
        let numbered = properties.names().filter_map(|name| name.strip_prefix("NI_Scale[")?.split_once("]_Scale_Type"));
        let stated = properties.number("NI_Number_Of_Scales").map(|count| (count as u32).checked_sub(1));
        let mut index = stated.unwrap_or_else(|| numbered.filter_map(|(index, _)| index.parse().ok()).max())?;
        if properties.text("NI_Scaling_Status") == Some("scaled") {
            return None;
        }
        let mut scaling = Self::default();
        for _ in 0..MAX_DEPTH {
            let Some(kind) = properties.text(&format!("NI_Scale[{index}]_Scale_Type")) else {
                scaling.scaler = Some(index);
                break;
            };
            let number = |name: &str| properties.number(&format!("NI_Scale[{index}]_{kind}_{name}"));
            match step(kind, number) {
                Some(step) => scaling.steps.insert(0, step),
                None => scaling = Self { left_out: Some(kind.to_owned()), ..Self::default() },
            }
            match number("Input_Source").or_else(|| number("Left_Operand_Input_Source")) {
                Some(source) if (0.0..f64::from(u32::MAX)).contains(&source) => index = source as u32,
                _ => break,
            }
        }
        Some(scaling)
    }

    #[inline]
    pub fn apply(&self, raw: f64) -> f64 {
        self.steps.iter().fold(raw, |value, step| match step {
            Step::Polynomial(coefficients) => coefficients.iter().rev().fold(0.0, |sum, next| sum * value + next),
            Step::Bridge { zero, gain, bend } => gain * (value - zero) / (1.0 + bend * (value - zero)),
            Step::Table(points) => {
                let after = points.partition_point(|(input, _)| *input < value).clamp(1, points.len() - 1);
                let ((x0, y0), (x1, y1)) = (points[after - 1], points[after]);
                y0 + (y1 - y0) * ((value - x0) / (x1 - x0)).clamp(0.0, 1.0)
            }
        })
    }
}

fn step(kind: &str, number: impl Fn(&str) -> Option<f64>) -> Option<Step> {
    let list = |name: &str, longest: usize| -> Option<Vec<f64>> {
        let count = Some(number(&format!("{name}_Size")).unwrap_or(4.0) as usize).filter(|count| *count <= longest)?;
        (0..count).map(|index| number(&format!("{name}[{index}]"))).collect()
    };
    match kind {
        "Linear" => Some(Step::Polynomial(vec![number("Y_Intercept")?, number("Slope")?])),
        "Polynomial" => list("Coefficients", 64).map(Step::Polynomial),
        "AdvancedAPI" => Some(Step::Polynomial(vec![0.0, 1.0])),
        "Table" => {
            let (inputs, outputs) = (list("Pre_Scaled_Values", 1 << 16)?, list("Scaled_Values", 1 << 16)?);
            let mut points: Vec<(f64, f64)> = inputs.into_iter().zip(outputs).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            (points.len() >= 2).then_some(Step::Table(points))
        }
        "Strain" => {
            let (poisson, excitation) = (number("Poisson_Ratio")?, number("Voltage_Excitation")?);
            let leads = 1.0 + number("Lead_Wire_Resistance")? / number("Gage_Resistance")?;
            let (gain, bend) = match number("Configuration")? as u32 {
                10183 => (1.0, 0.0),
                10184 => (2.0 / (1.0 + poisson), 0.0),
                10185 => (2.0 / (1.0 + poisson), (1.0 - poisson) / (1.0 + poisson)),
                10188 => (4.0 * leads / (1.0 + poisson), 2.0 * (1.0 - poisson) / (1.0 + poisson)),
                10189 => (2.0 * leads, 0.0),
                10271 | 10272 => (4.0 * leads, 2.0),
                _ => return None,
            };
            let gain = -gain * number("Bridge_Shunt_Calibration_Gain_Adjustment")? / number("Gage_Factor")?;
            let zero = number("Initial_Bridge_Voltage")?;
            Some(Step::Bridge { zero, gain: gain / excitation, bend: bend / excitation })
        }
        _ => None,
    }
}
