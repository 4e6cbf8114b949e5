//! A list or an object that is being read. Numbers and small rows go into columns as they come, so that memory
//! follows the samples.

use std::borrow::Cow;

use super::rows::{Form, Rows};
use super::{Members, Node, SHORTEST_SERIES, value_of};
use crate::Result;

#[derive(Default)]
pub struct List {
    /// The items of a list that starts with numbers.
    numbers: Vec<f64>,
    rows: Option<Box<Rows>>,
    /// The items that fit neither, each with its key in an object.
    others: Members,
}

impl List {
    /// Adds an item, and says whether it went into a column. A data frame writes its index as the keys of an object.
    pub fn push(&mut self, key: Option<Cow<str>>, item: Node) -> Result<bool> {
        // 1. Among numbers, a word stands for a missing one.
        let is_series = self.numbers.len() >= SHORTEST_SERIES;
        let may_be_numbers = key.is_none() && self.others.is_empty() && self.rows.is_none();
        if (may_be_numbers && matches!(item, Node::Number(_))) || (is_series && item.is_scalar()) {
            self.numbers.push(item.value().map_or(f64::NAN, |(value, _)| value));
            return Ok(true);
        } else if !is_series {
            self.others.extend(self.numbers.drain(..).map(|number| (String::new(), Node::Number(number))));
        }
        // 2. Once there are rows, all that fits them joins them.
        let is_index = |key: &str| value_of(key).is_some_and(|(value, _)| value.is_finite());
        if let Some(rows) = self.rows.as_mut().filter(|rows| rows.fits(&item) && key.as_deref().is_none_or(is_index)) {
            return rows.push(key.as_deref(), item).map(|()| true);
        }
        let is_keyed = key.is_some();
        self.others.push((key.unwrap_or_default().into_owned(), item));
        // 3. Rows begin with a run of items of one form.
        let Some(run) = self.others.last_chunk::<SHORTEST_SERIES>().filter(|_| self.rows.is_none() && !is_series)
        else {
            return Ok(false);
        };
        let form_of = |(key, item): &(String, Node)| match is_keyed {
            true if !is_index(key) => None,
            // A column of a data frame may be all words.
            true if item.is_scalar() => Some(Form::Scalar),
            _ => Form::of(item),
        };
        if let Some(form) =
            form_of(&run[SHORTEST_SERIES - 1]).filter(|it| run.iter().all(|item| form_of(item) == Some(*it)))
        {
            let mut rows = Box::new(Rows::new(form));
            for (key, item) in std::mem::take(&mut self.others) {
                match rows.fits(&item) && (!is_keyed || is_index(&key)) {
                    true => rows.push(is_keyed.then_some(&key), item)?,
                    false => self.others.push((key, item)),
                }
            }
            self.rows = Some(rows);
        }
        Ok(false)
    }

    pub fn finish(mut self) -> Node {
        self.numbers.shrink_to_fit();
        let others: Vec<Node> = self.others.into_iter().map(|(_, item)| item).collect();
        let columns = match self.rows {
            Some(rows) => Node::Rows(rows),
            None if self.numbers.is_empty() && !others.is_empty() => return Node::List(others),
            None => Node::Numbers(self.numbers),
        };
        // Members with no name have the path of the list.
        if others.is_empty() {
            columns
        } else {
            Node::Object(vec![(String::new(), columns), (String::new(), Node::List(others))])
        }
    }

    pub fn finish_object(mut self) -> Node {
        match self.rows {
            Some(rows) if self.others.is_empty() => return Node::Rows(rows),
            rows => self.others.extend(rows.map(|rows| (String::new(), Node::Rows(rows)))),
        }
        self.others.shrink_to_fit();
        Node::Object(self.others)
    }
}
