//! The machine file, which is TOML. Every mistake is reported with its line, its key and the remedy.

use std::ops::Range;

use toml_edit::{Document, Item, Key, TableLike, Value};

use super::{Drive, DriveKind, Link, Mount, Passing, Shaft, Train};
use crate::machine::{Bearing, Catalogue, GearStage, Geometry, Kinematics, Machine, NamedFrequency, Orders};
use crate::{Error, Result};

const TOP_KEYS: &str = "name rpm speed_tolerance iso_class at drive shaft custom";
const DRIVE_KEYS: &str = "kind poles mains_hz rotor_bars cylinders strokes";
const SHAFT_KEYS: &str = "name gears belt ratio blades vanes lobes pistons bearings";
const BELT_KEYS: &str = "driver_mm driven_mm length_mm";
const BEARING_KEYS: &str = "name bpfo bpfi bsf ftf elements element_diameter_mm pitch_diameter_mm contact_angle_deg";

/// A key with its value, and the text that they stand in.
#[derive(Clone, Copy)]
struct Entry<'a> {
    text: &'a str,
    key: &'a str,
    /// Of the key, in bytes.
    start: usize,
    item: &'a Item,
}

/// The entries of a table, all of whose keys are known.
struct Table<'a> {
    /// The table itself, for a key that is missing.
    whole: Entry<'a>,
    entries: Vec<Entry<'a>>,
}

fn line_at(text: &str, byte: usize) -> usize {
    1 + text.bytes().take(byte).filter(|byte| *byte == b'\n').count()
}

impl<'a> Entry<'a> {
    fn mistake(&self, what: impl std::fmt::Display) -> Error {
        Error::input(format!("line {}, {}: {what}", line_at(self.text, self.start), self.key))
    }

    /// Puts this place before the error of a check.
    fn checked<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| self.mistake(error))
    }

    fn text(&self) -> Result<&'a str> {
        self.item.as_str().ok_or_else(|| self.mistake("this takes text; put it in quotes"))
    }

    fn number(&self) -> Result<f64> {
        let number = self.item.as_float().or(self.item.as_integer().map(|whole| whole as f64));
        number.ok_or_else(|| self.mistake("this takes a number; write it with a decimal point and no quotes or unit"))
    }

    fn count(&self) -> Result<u32> {
        let count = self.item.as_value().and_then(count_of);
        count.ok_or_else(|| self.mistake("this takes a count; write a whole number from 1 to 10000, with no quotes"))
    }

    /// Text, or a whole number that lacks its quotes.
    fn word(&self) -> Result<String> {
        self.item.as_integer().map_or_else(|| self.text().map(String::from), |number| Ok(number.to_string()))
    }

    fn entries(&self, table: &'a dyn TableLike) -> Vec<Self> {
        let start = |key: &str| table.key(key).and_then(Key::span).map_or(self.start, |span| span.start);
        table.iter().map(|(key, item)| Self { key, item, start: start(key), ..*self }).collect()
    }

    fn any_table(&self, example: &str) -> Result<Vec<Self>> {
        let table = self.item.as_table_like().ok_or_else(|| self.mistake(format!("write it like {example}")))?;
        Ok(self.entries(table))
    }

    fn table(&self, keys: &str, example: &str) -> Result<Table<'a>> {
        Table::of(*self, self.any_table(example)?, keys)
    }
}

fn count_of(value: &Value) -> Option<u32> {
    value.as_integer().filter(|count| (1..=10_000).contains(count)).map(|count| count as u32)
}

impl<'a> Table<'a> {
    fn of(whole: Entry<'a>, entries: Vec<Entry<'a>>, keys: &str) -> Result<Self> {
        let Some(unknown) = entries.iter().find(|entry| !keys.split(' ').any(|key| key == entry.key)) else {
            return Ok(Self { whole, entries });
        };
        // A key that follows a heading belongs to that heading's table, which is easily overlooked.
        let is_misplaced = TOP_KEYS.split(' ').any(|key| key == unknown.key);
        let hint = if is_misplaced { ", or move it above the first [heading]" } else { "" };
        Err(unknown.mistake(format!("{} has no such key; use one of {}{hint}", whole.key, keys.replace(' ', ", "))))
    }

    fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| entry.key == key).copied()
    }

    fn optional<T>(&self, key: &str, read: impl Fn(&Entry<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    fn needed<T>(&self, key: &str, read: impl Fn(&Entry<'a>) -> Result<T>) -> Result<T> {
        self.optional(key, read)?.ok_or_else(|| self.whole.mistake(format!("the key {key} is missing; add it")))
    }

    /// The one of these keys that is there.
    fn one_of(&self, keys: &[&str]) -> Result<Option<Entry<'a>>> {
        let mut found = self.entries.iter().filter(|entry| keys.contains(&entry.key));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(second.mistake(format!("{} is given too; keep one of them", first.key))),
            (first, _) => Ok(first.copied()),
        }
    }
}

impl Machine {
    /// Reads a machine file, which `docs/machines.md` describes. Bearings are looked up in `catalogue`.
    pub fn from_toml(text: &str, catalogue: &Catalogue) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let document = Document::parse(text).map_err(|error| {
            let line = line_at(text, error.span().map_or(0, |span: Range<usize>| span.start));
            let shown: String = text.lines().nth(line - 1).unwrap_or_default().trim().chars().take(60).collect();
            Error::input(format!(
                "line {line}, {shown:?}: {}; write each setting once, as key = value, with text in quotes",
                error.message().trim().replace('\n', ", ")
            ))
        })?;
        let whole = Entry { text, key: "a machine file", start: 0, item: document.as_item() };
        let top = whole.table(TOP_KEYS, "")?;

        let mut machine = Self::default();
        let mut train = Train { name: top.optional("name", Entry::word)?.unwrap_or_default(), ..Train::default() };
        // Each value is checked as soon as it is read, so that the error has its line.
        for entry in &top.entries {
            match entry.key {
                "rpm" => machine.speed_rpm = Some(entry.number()?),
                "speed_tolerance" => machine.speed_tolerance_percent = Some(entry.number()?),
                "iso_class" => entry.checked(machine.set_zone_limits(&limits_text(entry)?))?,
                "drive" => (train.drive, machine.mains_hz) = drive(entry)?,
                "shaft" => read_shafts(entry, &mut train, catalogue)?,
                "custom" => {
                    let named = |it: &Entry| Ok(NamedFrequency { name: it.key.into(), hz: it.number()? });
                    let entries = entry.any_table("custom = { \"Pump next door\" = 48.5 }")?;
                    machine.custom = entries.iter().map(named).collect::<Result<_>>()?;
                }
                _ => {}
            }
            entry.checked(machine.validate())?;
        }
        if train.shafts.is_empty() {
            return Err(Error::input("it has no shaft; add a line [[shaft]], and under it name = \"motor\""));
        }
        train.at = top.optional("at", |at| at.checked(train.find(at.text()?)).and(at.word()))?;
        Ok(Self { train: Some(train), ..machine })
    }

    /// The machine file that gives this machine again. `None` if it has no train.
    pub(crate) fn to_toml(&self) -> Option<String> {
        let train = self.train.as_ref()?;
        let line =
            |key: &str, value: Option<String>| value.map(|value| format!("{key} = {value}\n")).unwrap_or_default();
        let Drive { kind, poles, rotor_bars, cylinders, strokes, .. } = train.drive;
        let custom = inline(self.custom.iter().map(|custom| (custom.name.as_str(), custom.hz.to_string())));
        let mut text = [
            line("name", Some(quoted(&train.name))),
            line("rpm", number(self.speed_rpm)),
            line("speed_tolerance", number(self.speed_tolerance_percent)),
            line("iso_class", self.zone_limits().map(|limits| quoted(&limits.key()))),
            line("at", train.at.as_deref().map(quoted)),
            line("custom", (!self.custom.is_empty()).then_some(custom)),
            format!("\n[drive]\nkind = {}\n", quoted(kind.key_and_title().0)),
            line("poles", number(poles)),
            line("mains_hz", number(self.mains_hz)),
            line("rotor_bars", number(rotor_bars)),
            line("cylinders", number(cylinders)),
            line("strokes", number(strokes)),
        ]
        .concat();
        for shaft in &train.shafts {
            text += &format!("\n[[shaft]]\nname = {}\n", quoted(&shaft.name));
            text += &match shaft.link {
                Link::Coupling => String::new(),
                Link::Gears(stage) => format!("gears = [{}, {}]\n", stage.driving_teeth, stage.driven_teeth),
                Link::Ratio(ratio) => format!("ratio = {ratio}\n"),
                Link::Belt { driver_mm, driven_mm, length_mm } => {
                    let sizes = BELT_KEYS.split(' ').zip([Some(driver_mm), Some(driven_mm), length_mm]);
                    line("belt", Some(inline(sizes.filter_map(|(key, mm)| Some((key, number(mm)?))))))
                }
            };
            text.extend(shaft.passing.map(|(what, count)| format!("{} = {count}\n", what.key_and_label().0)));
            text += &line("pistons", number(shaft.pistons));
            let bearings =
                inline(shaft.bearings.iter().map(|it| (it.name.as_str(), bearing_text(it.bearing.as_ref()))));
            text += &line("bearings", (!shaft.bearings.is_empty()).then_some(bearings));
        }
        Some(text)
    }
}

/// A class by its name, or three limits as text or as a list.
fn limits_text(entry: &Entry) -> Result<String> {
    match entry.item.as_array() {
        Some(limits) => {
            Ok(limits.iter().map(|it| it.clone().decorated("", "").to_string()).collect::<Vec<_>>().join(","))
        }
        None => entry.text().map(String::from),
    }
}

fn drive(entry: &Entry) -> Result<(Drive, Option<f64>)> {
    let table = entry.table(DRIVE_KEYS, "[drive], and under it kind = \"induction\"")?;
    let kind = table.needed("kind", |kind| {
        let typed = kind.text()?.to_lowercase();
        DriveKind::ALL.into_iter().find(|known| known.key_and_title().0 == typed).ok_or_else(|| {
            let known = DriveKind::ALL.map(|known| known.key_and_title().0).join(", ");
            kind.mistake(format!("\"{typed}\" is no kind of drive; use one of {known}"))
        })
    })?;
    let count = |key: &str, is_meant: bool| match table.get(key) {
        Some(odd) if !is_meant => Err(odd.mistake("this kind of drive has none; leave it out, or change the kind")),
        entry => entry.as_ref().map(Entry::count).transpose(),
    };
    let (is_engine, has_cage) = (kind == DriveKind::Engine, matches!(kind, DriveKind::Induction | DriveKind::Inverter));
    let drive = Drive {
        kind,
        poles: count("poles", !is_engine)?,
        rotor_bars: count("rotor_bars", has_cage)?,
        cylinders: count("cylinders", is_engine)?,
        strokes: count("strokes", is_engine)?,
        measured_supply_order: None,
    };
    if let Err(error) = (Train { drive, ..Train::default() }).validate_drive() {
        let is_named = |it: &&Entry| error.to_string().contains(&it.key.replace('_', " "));
        return Err(table.entries.iter().find(is_named).unwrap_or(entry).mistake(error));
    }
    let mains_hz = table.optional("mains_hz", |mains| {
        let mains_hz = Some(mains.number()?);
        mains.checked(Machine { mains_hz, ..Machine::default() }.validate()).and(mains.number())
    })?;
    Ok((drive, mains_hz))
}

fn read_shafts(entry: &Entry, train: &mut Train, catalogue: &Catalogue) -> Result<()> {
    let headed = entry.item.as_array_of_tables().ok_or_else(|| entry.mistake("head each shaft with [[shaft]]"))?;
    for own in headed {
        let whole = Entry { start: own.span().map_or(entry.start, |span| span.start), ..*entry };
        let table = Table::of(whole, whole.entries(own), SHAFT_KEYS)?;
        table.one_of(&["gears", "belt", "ratio"])?;
        table.one_of(&Passing::ALL.map(|it| it.key_and_label().0))?;
        let index = train.shafts.len();
        train.shafts.push(Shaft { name: table.needed("name", Entry::word)?, ..Shaft::default() });
        table.get("name").unwrap_or(whole).checked(train.validate_shaft(index))?;
        for entry in &table.entries {
            let shaft = &mut train.shafts[index];
            match entry.key {
                "gears" | "belt" | "ratio" => shaft.link = link(entry)?,
                "pistons" => shaft.pistons = Some(entry.count()?),
                "bearings" => {
                    let entries = entry.any_table("bearings = { DE = \"6205\" }")?;
                    shaft.bearings = entries.iter().map(|it| mount(it, catalogue)).collect::<Result<_>>()?;
                }
                key => {
                    if let Some(what) = Passing::ALL.into_iter().find(|it| it.key_and_label().0 == key) {
                        shaft.passing = Some((what, entry.count()?));
                    }
                }
            }
            entry.checked(train.validate_shaft(index))?;
        }
        whole.checked(Train { drive: Drive::default(), ..train.clone() }.validate())?;
    }
    Ok(())
}

fn link(entry: &Entry) -> Result<Link> {
    Ok(match entry.key {
        "ratio" => Link::Ratio(entry.number()?),
        "belt" => {
            let belt = entry.table(BELT_KEYS, "belt = { driver_mm = 160, driven_mm = 250, length_mm = 1800 }")?;
            Link::Belt {
                driver_mm: belt.needed("driver_mm", Entry::number)?,
                driven_mm: belt.needed("driven_mm", Entry::number)?,
                length_mm: belt.optional("length_mm", Entry::number)?,
            }
        }
        _ => {
            match entry.item.as_array().and_then(|it| it.iter().map(count_of).collect::<Option<Vec<_>>>()).as_deref() {
                Some(&[driving_teeth, driven_teeth]) => Link::Gears(GearStage { driving_teeth, driven_teeth }),
                _ => {
                    return Err(
                        entry.mistake("write two tooth counts, the driving gear's first, like gears = [19, 71]")
                    );
                }
            }
        }
    })
}

fn mount(entry: &Entry, catalogue: &Catalogue) -> Result<Mount> {
    let name = entry.key.into();
    if entry.item.as_table_like().is_none() {
        let typed = entry.word()?;
        let bearing = (!typed.trim().is_empty()).then(|| entry.checked(catalogue.find(&typed)).cloned()).transpose()?;
        return Ok(Mount { name, bearing });
    }
    let table = entry.table(BEARING_KEYS, "")?;
    let number = |key| table.optional(key, Entry::number);
    let orders = Orders { bpfo: number("bpfo")?, bpfi: number("bpfi")?, bsf: number("bsf")?, ftf: number("ftf")? };
    let size = table
        .entries
        .iter()
        .find(|it| it.key.starts_with("element") || it.key.ends_with("_mm") || it.key.ends_with("_deg"));
    let kinematics = match size {
        None => Kinematics::Orders(orders),
        Some(size) if orders != Orders::default() => {
            return Err(size.mistake("orders are given too; keep either the orders or the geometry"));
        }
        Some(_) => Kinematics::Geometry(Geometry {
            elements: table.needed("elements", Entry::count)?,
            element_diameter_mm: table.needed("element_diameter_mm", Entry::number)?,
            pitch_diameter_mm: table.needed("pitch_diameter_mm", Entry::number)?,
            contact_angle_deg: number("contact_angle_deg")?.unwrap_or(0.0),
        }),
    };
    let bearing = Bearing { name: table.optional("name", Entry::word)?.unwrap_or_default(), kinematics };
    entry.checked(bearing.validate())?;
    Ok(Mount { name, bearing: Some(bearing) })
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

fn number(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}

fn inline<'a>(pairs: impl Iterator<Item = (&'a str, String)>) -> String {
    let pairs: Vec<String> = pairs.map(|(key, value)| format!("{} = {value}", Key::new(key))).collect();
    format!("{{ {} }}", pairs.join(", "))
}

/// By name if the built-in catalogue gives this very bearing, otherwise by its numbers.
fn bearing_text(bearing: Option<&Bearing>) -> String {
    let Some(bearing) = bearing.filter(|it| !it.is_preset()) else {
        return quoted(bearing.map_or("", |preset| &preset.name));
    };
    let numbers = match bearing.kinematics {
        Kinematics::Orders(Orders { bpfo, bpfi, bsf, ftf }) => [bpfo, bpfi, bsf, ftf, None, None, None, None],
        Kinematics::Geometry(it) => {
            let sizes = [it.elements.into(), it.element_diameter_mm, it.pitch_diameter_mm, it.contact_angle_deg];
            std::array::from_fn(|place| place.checked_sub(4).map(|place| sizes[place]))
        }
    };
    let values = [(!bearing.name.is_empty()).then(|| quoted(&bearing.name))].into_iter().chain(numbers.map(number));
    inline(BEARING_KEYS.split(' ').zip(values).filter_map(|(key, value)| Some((key, value?))))
}
