//! MATLAB's 7.3 files, which are HDF5, and other HDF5 files. A part that cannot be read does not stop the others from
//! being read.

mod attributes;
mod matlab;
mod mend;
mod netcdf;
mod old_layout;
mod records;
mod storage;

use std::cell::Cell;

use hdf5_pure::{Dataset, Datatype, DatatypeByteOrder, File, FormatError, Group, Object, ReferenceType};

use self::attributes::{class_of, text};
use super::binary::{Number, Order, Run};
use super::limits::{self, Budget};
use super::recording::printable;
use super::refusal::{damaged, unsupported};
use super::variables::{Size, Variables, joined};
use super::{ImportOptions, Recording};
use crate::{Control, Error, Result};

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// Links may lead to one group in many ways, so each visit counts against the budget as this many bytes.
const VISIT_BYTES: u64 = 2048;
/// Longer lists of text name no channels.
const MOST_TEXTS: u64 = 4096;

/// The places where the signature may stand: at the start, or after a block of 512, 1024, 2048… bytes.
pub fn signature_places() -> impl Iterator<Item = u64> {
    std::iter::once(0).chain((9..35).map(|power| 1 << power))
}

fn base(bytes: &[u8]) -> Option<usize> {
    let mut places = signature_places().map_while(|place| usize::try_from(place).ok());
    places.find(|place| bytes.get(*place..).is_some_and(|rest| rest.starts_with(SIGNATURE)))
}

pub fn recognises(head: &[u8]) -> bool {
    base(head).is_some()
}

pub fn read(bytes: Vec<u8>, budget: Budget, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let format = if bytes.starts_with(b"MATLAB") { "MAT 7.3" } else { "HDF5" };
    let open = |bytes| File::from_bytes(bytes).map_err(|error| refused(format, &error));
    let may_mend = Cell::new(false);
    let walk = |file: &File| {
        let mut variables = Variables::new(format, options, control);
        variables.is_row_major = format == "HDF5";
        let (bytes, budget) = (file.as_bytes(), budget.clone());
        let mut walk = Walk {
            bytes,
            format,
            budget,
            variables,
            may_mend: &may_mend,
            is_netcdf: false,
            tables: Vec::new(),
            ancestors: Vec::new(),
        };
        walk.group(&file.root(), "", 0)?;
        walk.add_tables(&file.root())?;
        walk.variables.finish()
    };
    let file = open(bytes)?;
    let outcome = walk(&file);
    if !may_mend.get() {
        return outcome;
    }
    let mut bytes = file.as_bytes().to_vec();
    drop((file, outcome));
    let base = base(&bytes).unwrap_or(0);
    mend::mend(&mut bytes, base);
    walk(&open(bytes)?)
}

/// What the crate's error means for the user.
fn refused(format: &str, error: &hdf5_pure::Error) -> Error {
    use FormatError::*;
    const FILTERS: [(u16, &str); 6] =
        [(4, "szip"), (307, "bzip2"), (32001, "Blosc"), (32004, "LZ4"), (32015, "Zstandard"), (32026, "Blosc2")];
    let what = match error {
        hdf5_pure::Error::Format(UnsupportedFilter(id)) => match FILTERS.iter().find(|(known, _)| known == id) {
            Some((_, name)) => format!("{name} compression"),
            None => format!("filter {id}"),
        },
        hdf5_pure::Error::Format(UnsupportedVirtualLayout | UnsupportedExternalStorage) => {
            "storage in other files".into()
        }
        hdf5_pure::Error::Format(
            UnsupportedVersion { .. }
            | InvalidLayoutVersion(5..=8)
            | InvalidDatatypeVersion { .. }
            | InvalidDatatypeClass(11),
        ) => "the newest layout of HDF5".into(),
        other
            if ["support", "cannot be enumerated"]
                .iter()
                .any(|sign| other.to_string().to_lowercase().contains(sign)) =>
        {
            format!("a feature ({})", printable(&other.to_string()))
        }
        other => return damaged(format, printable(&other.to_string())),
    };
    unsupported(format!("{what} is not supported; save the signal plainly or with gzip, in the default layout"))
}

struct Walk<'a> {
    bytes: &'a [u8],
    format: &'static str,
    budget: Budget,
    variables: Variables<'a>,
    /// Whether something was met that [`mend::mend`] may put right.
    may_mend: &'a Cell<bool>,
    is_netcdf: bool,
    /// MATLAB's tables, each with its path and the number of its object.
    tables: Vec<(String, usize)>,
    /// The groups that are being read, each with the member that was entered and the names of all.
    ancestors: Vec<(String, Vec<String>)>,
}

fn number_type(datatype: &Datatype) -> Option<(Number, Order)> {
    use Number::*;
    let (family, size, order): (&[Number], _, _) = match datatype {
        Datatype::FloatingPoint { size, byte_order, .. } => (&[F16, F32, F64], size, byte_order),
        Datatype::FixedPoint { size, byte_order, layout } if layout.signed => (&[I8, I16, I32, I64], size, byte_order),
        Datatype::FixedPoint { size, byte_order, .. } => (&[U8, U16, U32, U64], size, byte_order),
        _ => return None,
    };
    let order = if *order == DatatypeByteOrder::BigEndian { Order::Big } else { Order::Little };
    family.iter().find(|number| number.size() == *size as usize).map(|number| (*number, order))
}

fn product(sides: &[u64]) -> u64 {
    sides.iter().fold(1, |count, side| count.saturating_mul(*side))
}

impl Walk<'_> {
    fn checked<T>(&self, outcome: Result<T, hdf5_pure::Error>) -> Result<T> {
        if matches!(outcome, Err(hdf5_pure::Error::Format(FormatError::InvalidLayoutVersion(1 | 2 | 5)))) {
            self.may_mend.set(true);
        }
        outcome.map_err(|error| refused(self.format, &error))
    }

    fn enter(&mut self, depth: usize) -> Result<()> {
        self.variables.control.check()?;
        limits::check_depth(depth)?;
        self.budget.spend(VISIT_BYTES)
    }

    fn group(&mut self, group: &Group, path: &str, depth: usize) -> Result<()> {
        self.enter(depth)?;
        let attributes = self.attributes(group.attrs())?;
        self.is_netcdf |= netcdf::is_marked(&attributes);
        if attributes.contains_key("MATLAB_sparse") || class_of(&attributes) == Some("function_handle") {
            self.variables.skip(path, if attributes.contains_key("MATLAB_sparse") { "sparse" } else { "not numbers" });
            return Ok(());
        }
        self.describe(&attributes, path);
        match text(&attributes, "pandas_type") {
            Some("frame") => return self.frame(group, path),
            Some("series") => return self.series(group, &attributes, path),
            Some("frame_table" | "series_table") => return self.appendable_frame(group, &attributes, path),
            _ => {}
        }
        let mut members = self.members(group)?;
        // MATLAB keeps the insides of cells and objects under names like #refs#, and PyTables its indices under _i_.
        members.retain(|(name, _)| !name.starts_with('#') && !name.starts_with("_i_"));
        members.sort_by(|a, b| a.0.cmp(&b.0));
        let names: Vec<String> = members.iter().map(|(name, _)| name.clone()).collect();
        if self.is_loop(group, &names) {
            return Ok(());
        }
        let count = members.len();
        self.ancestors.push((String::new(), names));
        for (index, (name, member)) in members.into_iter().enumerate() {
            self.ancestors.last_mut().into_iter().for_each(|(entered, _)| entered.clone_from(&name));
            self.member(&member, path, &printable(&name), depth)?;
            if depth == 0 {
                self.variables.control.report((index + 1) as f32 / count as f32);
            }
        }
        self.ancestors.pop();
        Ok(())
    }

    fn members(&self, group: &Group) -> Result<Vec<(String, Object)>> {
        // One soft link fails the whole list.
        let listed = group.iter_datasets().and_then(|datasets| Ok((datasets, group.iter_groups()?)));
        self.may_mend.set(self.may_mend.get() || listed.is_err());
        let (datasets, groups) = self.checked(listed)?;
        let datasets = datasets.map(|(name, dataset)| (name, Object::Dataset(Box::new(dataset))));
        Ok(datasets.chain(groups.map(|(name, group)| (name, Object::Group(group)))).collect())
    }

    /// Whether a link has led back to a group that is being read: the way here can then be gone again and again.
    fn is_loop(&self, group: &Group, names: &[String]) -> bool {
        (0..self.ancestors.len()).filter(|level| self.ancestors[*level].1 == names).any(|level| {
            let way: Vec<&str> = self.ancestors[level..].iter().map(|(entered, _)| entered.as_str()).collect();
            group.group(&vec![way.join("/"); limits::MAX_DEPTH].join("/")).is_ok()
        })
    }

    /// Reads a member, or notes why it cannot be read.
    fn member(&mut self, object: &Object, owner: &str, name: &str, depth: usize) -> Result<()> {
        let outcome = match object {
            Object::Group(group) => self.group(group, &joined(owner, name), depth + 1),
            Object::Dataset(dataset) => self.dataset(dataset, owner, name, depth + 1),
            _ => Ok(()),
        };
        self.variables.fail_unless_fatal(&joined(owner, name), outcome)
    }

    /// The strings of a data set, if it holds a few.
    fn texts(&mut self, dataset: &Dataset) -> Result<Option<Vec<String>>> {
        let datatype = self.checked(dataset.datatype())?;
        let is_text = matches!(datatype, Datatype::String { .. } | Datatype::VariableLength { is_string: true, .. });
        let count = product(&self.checked(dataset.shape())?);
        if !is_text || count > MOST_TEXTS {
            return Ok(None);
        }
        let chunk = self.checked(dataset.chunk_shape())?.map_or(0, |sides| product(&sides));
        self.budget.spend(count.saturating_add(chunk).saturating_mul(self.checked(dataset.element_size())?))?;
        if matches!(datatype, Datatype::VariableLength { .. }) {
            self.budget.spend(self.checked(dataset.vlen_string_payload_size())?)?;
        }
        Ok(dataset.read_string().ok())
    }

    fn dataset(&mut self, dataset: &Dataset, owner: &str, name: &str, depth: usize) -> Result<()> {
        self.enter(depth)?;
        let path = joined(owner, name);
        let (mut attributes, datatype) = (self.attributes(dataset.attrs())?, self.checked(dataset.datatype())?);
        let is_netcdf = self.is_netcdf || netcdf::is_marked(&attributes);
        let number =
            number_type(&datatype).map(|(it, order)| (netcdf::interpret(&mut attributes, it, is_netcdf), order));
        let (shape, class) = (self.checked(dataset.shape())?, class_of(&attributes));
        let (count, sides) = (product(&shape), shape.iter().rev().map(|side| *side as usize).collect::<Vec<_>>());
        self.describe(&attributes, &path);
        // netCDF keeps a data set with no values for each dimension that has no variable.
        let is_dimension = text(&attributes, "NAME").is_some_and(|it| it.contains("not a netCDF variable"));
        match (number, &datatype, class) {
            _ if attributes.contains_key("MATLAB_empty") || count == 0 || is_dimension => {
                self.variables.skip(&path, "empty")
            }
            _ if attributes.contains_key("MATLAB_object_decode") => {
                self.object(dataset, class.unwrap_or_default(), &path)?;
            }
            // Only MATLAB hides what a reference points to. Elsewhere that is read under its own name.
            (_, Datatype::Reference { ref_type: ReferenceType::Object, .. }, _) if self.format != "HDF5" => {
                for (member, index) in self.cells(dataset)?.iter().zip(1..) {
                    // The field of an array of structs has no class.
                    let is_field = class.is_none() && !owner.is_empty();
                    let path = if is_field { format!("{owner}({index}).{name}") } else { format!("{path}{{{index}}}") };
                    self.member(member, "", &path, depth)?;
                }
            }
            (_, Datatype::Compound { members, .. }, _) if is_complex(members) => {
                self.variables.leave_out(&path, "complex", Size::Of(count as usize));
            }
            (_, Datatype::Compound { members, .. }, _) => {
                let columns = self.records(dataset, members, &attributes)?;
                self.variables.add_frame(&path, None, columns)?;
            }
            (_, Datatype::VariableLength { is_string: false, .. } | Datatype::Array { .. }, _) => {
                self.variables.leave_out(&path, "a list of lists", Size::Unknown);
            }
            (None, ..) => match self.texts(dataset)? {
                Some(texts) => self.variables.add_texts(&path, texts),
                None => self.variables.skip(&path, "not real numbers"),
            },
            (_, _, Some("logical")) => self.variables.skip(&path, "logical"),
            (_, _, Some("char")) if count > MOST_TEXTS => self.variables.skip(&path, "text"),
            (Some((number, order)), _, Some("char")) => {
                let codes = self.raw(dataset)?;
                self.variables.add_texts(&path, Run::packed(&codes, number, order).text_rows(&sides));
            }
            (Some((number, order)), ..) => {
                let Some(mut array) = self.variables.start_array(&path, &sides)? else { return Ok(()) };
                self.fill(&mut array, dataset, &shape, Run::packed(&[], number, order))?;
                self.variables.end_array(array)?;
            }
        }
        Ok(())
    }
}

fn is_complex(members: &[hdf5_pure::CompoundMember]) -> bool {
    matches!(members, [real, imaginary] if matches!((&*real.name, &*imaginary.name), ("r", "i") | ("real", "imag")))
}
