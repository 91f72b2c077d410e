//! Instances: the ways to make one, and what can be asked of it.

use std::path::PathBuf;
use std::sync::Arc;

use carseq::{ReadSettings, Source};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::border::{Error, Result, interruptible};
use crate::cells;
use crate::flags::Flags;

#[pyclass(frozen, module = "carseq._native")]
pub struct Instance(pub Arc<carseq::Instance>);

impl From<carseq::Instance> for Instance {
    fn from(instance: carseq::Instance) -> Self {
        Self(Arc::new(instance))
    }
}

/// An instance's name, and the instance or why it is unusable.
type Entry = (String, Option<Instance>, Option<String>);
/// Each file's name and text, and what they lack.
type Conversion = (Vec<(String, String)>, Vec<String>);

fn read(source: Source, name: &str, settings: &ReadSettings) -> Result<carseq::Instance> {
    match source {
        Source::File(path) => carseq::read(path, settings),
        Source::Content(content) => carseq::parse(content, name, settings),
        Source::Rows(rows) => carseq::from_rows(rows, name, settings),
        _ => unreachable!("Python gives a path, content or rows"),
    }
}

#[pymethods]
impl Instance {
    #[staticmethod]
    fn of_classes(py: Python, flags: Flags, classes: Vec<Bound<PyAny>>) -> PyResult<Self> {
        let class = |(number, class): (usize, &Bound<PyAny>)| {
            class.extract::<(u32, Vec<usize>)>().map_err(|_| {
                Error::new_err(format!(
                    "instance: class {number}: give its demand and its options' positions as whole \
                     numbers from 0, as in (3, [0, 2])"
                ))
            })
        };
        let classes = classes.iter().enumerate().map(class).collect::<PyResult<Vec<_>>>()?;
        let ratios = flags.ratios()?.unwrap_or_default();
        interruptible(py, || carseq::Instance::new(ratios, classes).map(Self::from))
    }

    /// Messages call content and rows `name`.
    #[staticmethod]
    fn read(
        source: &Bound<PyAny>,
        name: String,
        flags: Flags,
        tables: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let (source, settings) = (cells::source(source, &name)?, flags.reading(tables)?);
        interruptible(tables.py(), move || read(source, &name, &settings).map(Self::from))
    }

    #[staticmethod]
    fn read_all(path: PathBuf, flags: Flags, tables: &Bound<PyDict>) -> PyResult<Vec<Entry>> {
        let settings = flags.reading(tables)?;
        let entries = interruptible(tables.py(), move || carseq::read_all(path, &settings))?;
        let entry = |entry: carseq::Entry| match entry.instance {
            Ok(instance) => (entry.name, Some(instance.into()), None),
            Err(error) => (entry.name, None, Some(error.to_string())),
        };
        Ok(entries.into_iter().map(entry).collect())
    }

    #[staticmethod]
    fn generate(py: Python, flags: Flags) -> PyResult<Self> {
        let recipe = flags.recipe()?;
        interruptible(py, move || carseq::generate(&recipe).map(Self::from))
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn cars(&self) -> usize {
        self.0.cars()
    }

    #[getter]
    fn is_day(&self) -> bool {
        self.0.ranking().is_some()
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes().into()
    }

    #[getter]
    fn ratios(&self) -> Vec<(u32, u32)> {
        self.0.options().iter().map(|option| (option.ratio.max(), option.ratio.window())).collect()
    }

    #[getter]
    fn classes(&self) -> Vec<(u32, Vec<usize>)> {
        self.0.classes().iter().map(|class| (class.demand(), class.options().collect())).collect()
    }

    /// What `carseq info` prints: as JSON, and as lines.
    fn info(&self, py: Python) -> PyResult<(String, Vec<String>)> {
        let instance = self.0.clone();
        interruptible(py, move || {
            let info = instance.info();
            Ok((serde_json::json!(info).to_string(), info.summary()))
        })
    }

    fn convert(&self, py: Python, flags: Flags) -> PyResult<Conversion> {
        let (instance, format) = (self.0.clone(), flags.format()?);
        interruptible(py, move || carseq::convert(&instance, format).map(|it| (it.files, it.lost)))
    }
}
