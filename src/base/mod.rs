//! What every other module builds on: a signal, cancellation, errors and warnings, and numbers as text.

pub mod control;
pub mod error;
pub mod notice;
pub mod signal;
pub mod text;
