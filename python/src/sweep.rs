//! Collects the runs of a sweep.

use pyo3::prelude::*;

use crate::border::to_the_end;
use crate::flags::Flags;
use crate::run::Run;

#[pyclass(module = "carseq._native")]
pub struct Sweep(carseq::Sweep);

#[pymethods]
impl Sweep {
    #[new]
    fn new() -> Self {
        Self(carseq::Sweep::new())
    }

    /// Fails on a flag that no run could take, so that a long sweep does not end in it.
    #[staticmethod]
    fn admit(flags: Flags) -> PyResult<()> {
        flags.solving().map(drop)
    }

    fn record(&mut self, name: &str, run: &Run) -> PyResult<()> {
        self.0.record(name, &run.settings, run.report()?.outcome());
        Ok(())
    }

    fn skip(&mut self, reason: String) {
        self.0.skip(reason);
    }

    fn json(&self, py: Python) -> PyResult<String> {
        to_the_end(py, || Ok(self.0.json()))
    }

    fn summary(&self, py: Python) -> PyResult<Vec<String>> {
        to_the_end(py, || Ok(self.0.summary()))
    }

    fn html(&self, py: Python) -> PyResult<String> {
        to_the_end(py, || Ok(self.0.html()))
    }
}
