//! `salma._native`: converts types between Python and the library, and waits for its work without the GIL.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use salma::internals::python::{self as engine, Failure, Job, Request, Samples};

/// How often a waiting call looks for Ctrl+C.
const POLL: Duration = Duration::from_millis(20);
/// How long cancelled work gets to remove a half-written file, in case the interpreter ends next.
const CLEAN_UP: Duration = Duration::from_millis(100);

fn exception(failure: Failure) -> PyErr {
    match failure {
        Failure::Input(message) => PyValueError::new_err(message),
        Failure::File(error) => error.into(),
        Failure::Bug(message) => PyRuntimeError::new_err(message),
    }
}

fn wait<T: Send + 'static>(py: Python<'_>, job: Result<Job<T>, Failure>) -> PyResult<T> {
    let mut job = job.map_err(exception)?;
    loop {
        if let Some(outcome) = py.detach(|| job.wait(POLL)) {
            return outcome.map_err(exception);
        }
        if let Err(interruption) = py.check_signals() {
            job.cancel();
            py.detach(|| job.wait(CLEAN_UP));
            return Err(interruption);
        }
    }
}

/// A channel's name, samples, sample rate and unit.
type Column<'py> = (String, PyReadonlyArray1<'py, f32>, Option<f64>, Option<String>);

/// The one copy of the samples. It is made under the GIL, so the caller may change the array afterwards.
fn copied(columns: Vec<Column<'_>>) -> Vec<Samples> {
    let copy =
        |(name, array, rate_hz, unit): Column| Samples { name, values: array.as_array().to_vec(), rate_hz, unit };
    columns.into_iter().map(copy).collect()
}

/// A text that is made when it is asked for.
#[pyclass(frozen, module = "salma._native")]
struct Pending(engine::Pending);

#[pymethods]
impl Pending {
    fn make(&self, py: Python<'_>) -> PyResult<String> {
        wait(py, self.0.start())
    }
}

/// A command's answer.
#[pyclass(frozen, get_all, module = "salma._native")]
struct Reply {
    keys: String,
    text: String,
    facts: String,
    stored: Option<String>,
    warnings: Vec<String>,
    arrays: Vec<(String, Py<PyArray1<f32>>)>,
    page: Option<Py<Pending>>,
    rows: Option<Py<Pending>>,
}

fn reply(py: Python<'_>, job: Result<Job<engine::Reply>, Failure>) -> PyResult<Reply> {
    let engine::Reply { keys, text, facts, stored, warnings, arrays, page, rows } = wait(py, job)?;
    let arrays = arrays.into_iter().map(|(name, values)| (name, values.into_pyarray(py).unbind())).collect();
    let wrap = |pending: Option<engine::Pending>| pending.map(|it| Py::new(py, Pending(it))).transpose();
    Ok(Reply { keys, text, facts, stored, warnings, arrays, page: wrap(page)?, rows: wrap(rows)? })
}

#[pyfunction]
fn call(
    py: Python<'_>,
    function: String,
    arguments: Vec<OsString>,
    channels: Vec<Column<'_>>,
    reference: Vec<Column<'_>>,
    speed_rpm: Option<f64>,
) -> PyResult<Reply> {
    reply(
        py,
        engine::call(Request {
            function,
            arguments,
            channels: copied(channels),
            reference: copied(reference),
            speed_rpm,
        }),
    )
}

#[pyfunction]
fn flags(function: &str) -> PyResult<String> {
    engine::flags(function).map_err(exception)
}

#[pyfunction]
fn draw_stored(py: Python<'_>, stored: String) -> PyResult<String> {
    wait(py, engine::draw_stored(stored))
}

#[pyfunction]
fn plant_add(py: Python<'_>, path: PathBuf, rows: Vec<engine::PlantRow>) -> PyResult<Reply> {
    reply(py, engine::plant_add(path, rows))
}

#[pyfunction]
fn plant_status(py: Python<'_>, path: PathBuf) -> PyResult<Reply> {
    reply(py, engine::plant_status(path))
}

#[pyfunction]
fn plant_history(py: Python<'_>, path: PathBuf, machine: String, point: String) -> PyResult<Reply> {
    reply(py, engine::plant_history(path, machine, point))
}

/// Runs the program, which takes over the process's signals, and gives its exit status.
#[pyfunction]
fn run_program(py: Python<'_>, command_line: Vec<OsString>) -> u8 {
    let code = py.detach(|| salma::internals::run_command_line(command_line));
    (0..=u8::MAX).find(|&status| ExitCode::from(status) == code).unwrap_or(1)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Pending, Reply, call, draw_stored, flags, plant_add, plant_history, plant_status, run_program};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
