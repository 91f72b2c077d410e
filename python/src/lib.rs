//! `carseq._native`: the public Rust API in terms that Python can hold. The package around it gives
//! it keyword arguments, data frames and pickles; `_native.pyi` has its types.

mod border;
mod cells;
mod flags;
mod instance;
mod report;
mod run;
mod sweep;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::Write;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::border::{Error, InternalError};
    #[pymodule_export]
    use crate::instance::Instance;
    #[pymodule_export]
    use crate::report::{Report, Saved, admit, write};
    #[pymodule_export]
    use crate::run::Run;
    #[pymodule_export]
    use crate::sweep::Sweep;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<PyModule>) -> PyResult<()> {
        // A panic becomes an exception with its message. The hook is this module's alone, since
        // every extension has its own copy of the standard library.
        std::panic::set_hook(Box::new(|_| {}));
        #[cfg(debug_assertions)]
        _module.setattr("_panic", wrap_pyfunction!(crate::border::panic, _module)?)?;
        Ok(())
    }

    /// Runs the command line `words`, the program's name first, and returns the exit status.
    #[pyfunction]
    fn main(py: Python, words: Vec<OsString>) -> PyResult<u8> {
        crate::border::to_the_end(py, || {
            let status = carseq::cli::main(words);
            // In the binary, Rust's runtime does this on the way out.
            _ = std::io::stdout().flush();
            Ok(status)
        })
    }

    /// The cores that the process may use.
    #[pyfunction]
    fn cores() -> usize {
        std::thread::available_parallelism().map_or(1, usize::from)
    }
}
