//! How the library is called: without the interpreter's lock, and with errors and panics turned
//! into exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::create_exception;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

create_exception!(carseq, Error, PyValueError, "Bad input, with the command line's message.");
create_exception!(carseq, InternalError, PyRuntimeError, "A fault in carseq. There is no verdict.");

/// The longest that a signal goes unnoticed.
pub const LOOK: Duration = Duration::from_millis(10);
/// As much as the command has on its main thread.
const STACK: usize = 8 << 20;

pub type Result<T> = std::result::Result<T, carseq::Error>;

pub fn exception(error: &carseq::Error) -> PyErr {
    match error {
        carseq::Error::Internal(_) => InternalError::new_err(error.to_string()),
        _ => Error::new_err(error.to_string()),
    }
}

/// Runs `job`, whose panic is an internal error.
pub fn guarded<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(carseq::Error::Internal(message.into()))
    })
}

pub fn spawn(job: impl FnOnce() + Send + 'static) -> PyResult<()> {
    let thread = std::thread::Builder::new().name("carseq".into()).stack_size(STACK).spawn(job);
    thread.map(drop).map_err(|error| Error::new_err(format!("cannot start a thread: {error}")))
}

/// Runs a job that must not be left behind, such as writing a file.
pub fn to_the_end<T: Send>(py: Python, job: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| guarded(job)).map_err(|error| exception(&error))
}

/// Runs `job` on a thread of its own, which is left behind if a signal's handler raises first.
pub fn interruptible<T: Send + 'static>(
    py: Python,
    job: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    spawn(move || drop(sender.send(guarded(job))))?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(LOOK)) {
            Ok(result) => return result.map_err(|error| exception(&error)),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(_) => return Err(InternalError::new_err("internal error: a thread was lost")),
        }
    }
}

/// Lets the tests see what becomes of a panic.
#[cfg(debug_assertions)]
#[pyfunction]
pub fn panic(py: Python, is_interruptible: bool) -> PyResult<()> {
    let job = || panic!("on purpose");
    if is_interruptible { interruptible(py, job) } else { to_the_end(py, job) }
}
