//! Who runs a command: the terminal or Python. A command does the same work for both.

use std::cell::RefCell;

use super::{console, python, wording};
use crate::base::notice::{Notice, Setting};
use crate::formats::Recording;
use crate::{Control, Error, Result};

pub enum Caller {
    Terminal,
    Python {
        control: Control,
        /// Samples in memory, which take the place of the input file.
        samples: Option<Box<Recording>>,
        warnings: RefCell<Vec<String>>,
    },
}

impl Caller {
    /// Runs a step that may be slow. The terminal shows its progress, and Python can cancel it.
    pub fn with_progress<T>(&self, activity: &str, work: impl FnOnce(&Control) -> T) -> T {
        match self {
            Self::Terminal => console::with_progress(activity, work),
            Self::Python { control, .. } => work(control),
        }
    }

    /// For a short step, which shows no progress.
    pub fn control(&self) -> Control {
        match self {
            Self::Terminal => Control::default(),
            Self::Python { control, .. } => control.silent(),
        }
    }

    pub fn samples(&self) -> Option<&Recording> {
        match self {
            Self::Terminal => None,
            Self::Python { samples, .. } => samples.as_deref(),
        }
    }

    /// The cause, and the remedy as flags or as keywords.
    pub fn message(&self, notice: impl Into<Notice>) -> String {
        match self {
            Self::Terminal => wording::message(notice),
            Self::Python { .. } => notice.into().worded(python::keyword),
        }
    }

    pub fn name_of(&self, setting: &Setting) -> String {
        match self {
            Self::Terminal => wording::flag(setting),
            Self::Python { .. } => python::keyword(setting),
        }
    }

    pub fn messages<'a>(&self, notices: impl IntoIterator<Item = &'a Notice>) -> Vec<String> {
        notices.into_iter().map(|notice| self.message(notice)).collect()
    }

    pub fn warn(&self, notices: impl IntoIterator<Item = impl Into<Notice>>) {
        match self {
            Self::Terminal => console::warn(notices),
            Self::Python { warnings, .. } => {
                warnings.borrow_mut().extend(notices.into_iter().map(|notice| self.message(notice)));
            }
        }
    }

    /// Reports a broken rule of usage. In the terminal, this ends the program.
    pub fn bad_usage(&self, message: &str) -> Error {
        match self {
            Self::Terminal => super::bad_usage(message),
            Self::Python { .. } => Error::input(message),
        }
    }

    /// Makes what only Python needs, so that the terminal does not pay for it.
    pub fn for_python<T>(&self, make: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        matches!(self, Self::Python { .. }).then(make).transpose()
    }
}
