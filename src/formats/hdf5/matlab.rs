//! MATLAB values that are needed whole: the number of a table, and the store that holds the contents of all.

use hdf5_pure::{Dataset, Datatype, Group, Object};

use super::attributes::class_of;
use super::{VISIT_BYTES, Walk, is_complex, number_type, product};
use crate::Result;
use crate::formats::limits;
use crate::formats::mat_objects::{self, Stored, Value};

impl Walk<'_> {
    /// Keeps a table for later, and notes any other object.
    pub(super) fn object(&mut self, dataset: &Dataset, class: &str, path: &str) -> Result<()> {
        let number = if mat_objects::is_table(class) { self.array(dataset, 0)?.object_number() } else { None };
        match number {
            Some(number) => self.tables.push((path.to_owned(), number)),
            None => mat_objects::leave_out(path, class, &mut self.variables),
        }
        Ok(())
    }

    pub(super) fn add_tables(&mut self, root: &Group) -> Result<()> {
        if self.tables.is_empty() {
            return Ok(());
        }
        let budget = self.budget.clone();
        let store = self.checked(root.dataset("#subsystem#/MCOS")).and_then(|store| self.array(&store, 0));
        mat_objects::add_tables(&self.tables, store, budget, &mut self.variables)
    }

    /// What the references of a cell array point to.
    pub(super) fn cells(&mut self, dataset: &Dataset) -> Result<Vec<Object>> {
        let count = product(&self.checked(dataset.shape())?);
        self.budget.spend(count.saturating_mul(self.checked(dataset.element_size())?.max(VISIT_BYTES / 4)))?;
        self.checked(dataset.dereference())
    }

    fn value(&mut self, object: &Object, depth: usize) -> Result<Value> {
        self.variables.control.check()?;
        limits::check_depth(depth)?;
        match object {
            Object::Dataset(dataset) => self.array(dataset, depth),
            Object::Group(group) => {
                self.budget.spend(VISIT_BYTES)?;
                let members = self.members(group)?.into_iter();
                let fields = members.map(|(name, member)| Ok((name, self.value(&member, depth + 1)?)));
                fields.collect::<Result<_>>().map(Value::Struct)
            }
            _ => Ok(Value::Other),
        }
    }

    fn array(&mut self, dataset: &Dataset, depth: usize) -> Result<Value> {
        let (attributes, datatype) = (self.checked(dataset.attrs())?, self.checked(dataset.datatype())?);
        let shape = self.checked(dataset.shape())?;
        let sides: Vec<usize> = shape.iter().rev().map(|side| *side as usize).collect();
        Ok(match (&datatype, number_type(&datatype), class_of(&attributes)) {
            (_, _, class) if attributes.contains_key("MATLAB_empty") || class == Some("logical") => Value::Other,
            (Datatype::Reference { .. }, ..) => {
                let cells = self.cells(dataset)?;
                Value::Cell(cells.iter().map(|cell| self.value(cell, depth + 1)).collect::<Result<_>>()?)
            }
            (Datatype::Compound { members, .. }, ..) if is_complex(members) => {
                let Some((number, order)) = number_type(&members[0].datatype) else { return Ok(Value::Other) };
                let raw = self.raw(dataset)?;
                let part = |first: usize| {
                    let bytes = raw.chunks_exact(number.size()).skip(first).step_by(2).flatten().copied().collect();
                    Stored { bytes, number, order }
                };
                Value::Numbers { sides, real: part(0), imaginary: Some(part(1)) }
            }
            (_, Some((number, order)), class) => {
                let real = Stored { bytes: self.raw(dataset)?, number, order };
                match class {
                    Some("char") => Value::Text(real.run().text_rows(&sides)),
                    _ => Value::Numbers { sides, real, imaginary: None },
                }
            }
            _ => Value::Other,
        })
    }
}
