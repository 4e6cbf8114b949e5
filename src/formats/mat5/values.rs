//! Values that are needed whole: the number of a table, and the store that holds the contents of all.

use super::{BLOCK_BYTES, COMPLEX, FORMAT, Head, LOGICAL, OBJECT, Stream};
use crate::Result;
use crate::formats::limits;
use crate::formats::mat_objects::{Stored, Value};
use crate::formats::refusal::damaged;

impl Stream<'_> {
    pub(super) fn stored(&mut self) -> Result<Stored> {
        let tag = self.tag()?;
        let (mut bytes, end) = (Vec::new(), self.position + tag.size);
        while self.position < end {
            let block = self.take((end - self.position).min(BLOCK_BYTES))?;
            limits::reserve(&mut bytes, block.len())?;
            bytes.extend_from_slice(block);
        }
        self.skip_to(end + tag.padding)?;
        Ok(Stored { bytes, number: tag.number()?, order: self.order })
    }

    /// The next array. An object gives the array that stands for it.
    pub(super) fn value(&mut self, depth: usize) -> Result<Value> {
        limits::check_depth(depth)?;
        self.values_held += 1;
        limits::check_loose_values(self.values_held)?;
        self.within_array("a part of a table", |stream| {
            let Some(Head { flags, sides, count, .. }) = stream.head()? else { return Ok(Value::Other) };
            let value = match flags & 0xff {
                1 => Value::Cell((0..count).map(|_| stream.value(depth + 1)).collect::<Result<_>>()?),
                2 if count == 1 => {
                    let fields = stream.field_names()?.into_iter().map(|name| Ok((name, stream.value(depth + 1)?)));
                    Value::Struct(fields.collect::<Result<_>>()?)
                }
                4 if stream.position < stream.end => Value::Text(stream.element(|codes| codes.text_rows(&sides))?),
                6..=15 if flags & LOGICAL == 0 && count > 0 => {
                    let real = stream.stored()?;
                    let imaginary = (flags & COMPLEX != 0).then(|| stream.stored()).transpose()?;
                    Value::Numbers { sides, real, imaginary }
                }
                OBJECT => stream.class_name().and_then(|_| stream.value(depth + 1))?,
                _ => Value::Other,
            };
            stream.skip_rest().map(|()| value)
        })
    }

    /// The store is the field of a struct in a small file of its own, which has a header of eight bytes.
    pub(super) fn store(mut self) -> Result<Value> {
        self.take(8)?;
        let Value::Struct(fields) = self.value(0)? else { return Ok(Value::Other) };
        let store = fields.into_iter().find(|(name, _)| name == "MCOS").map(|(_, store)| store);
        store.ok_or_else(|| damaged(FORMAT, "the contents of its tables are missing"))
    }
}
