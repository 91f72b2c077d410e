//! Results that are read and checked, and the forms in which a result is written.

use std::path::PathBuf;
use std::sync::Arc;

use carseq::{Claims, Objective, Outcome, OutputFile, PlanFormat, SavedResult, Source, Verdict};
use pyo3::prelude::*;
use serde_json::json;

use crate::border::{Result, interruptible, to_the_end};
use crate::cells;
use crate::flags::Flags;
use crate::instance::Instance;

/// A result as it was read, ours or another tool's.
#[pyclass(frozen, module = "carseq._native")]
pub struct Saved {
    instance: Arc<carseq::Instance>,
    result: Arc<SavedResult>,
}

impl Saved {
    pub fn start(&self, py: Python) -> PyResult<Vec<Option<usize>>> {
        to_the_end(py, || self.result.start(&self.instance))
    }
}

#[pymethods]
impl Saved {
    /// From a path, or from content that messages call `name`.
    #[new]
    fn new(instance: &Instance, source: &Bound<PyAny>, name: String) -> PyResult<Self> {
        let (py, instance, source) = (source.py(), instance.0.clone(), cells::source(source, "")?);
        interruptible(py, move || {
            let result = match source {
                Source::File(path) => carseq::read_result(&instance, path),
                Source::Content(content) => carseq::parse_result(&instance, content, &name),
                _ => unreachable!("Python gives a path or content"),
            };
            Ok(Self { result: Arc::new(result?), instance })
        })
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.result.notes.clone()
    }

    /// Whether it was taken to be for the order book as that reads when no column is guessed.
    #[getter]
    fn is_literal(&self) -> bool {
        !std::ptr::eq(self.instance.reading_for(&self.result.claims), &*self.instance)
    }

    fn check(&self, py: Python, flags: Flags) -> PyResult<Report> {
        let (instance, saved, asked) =
            (self.instance.clone(), self.result.clone(), flags.objective()?);
        interruptible(py, move || {
            let claims = claims_about(&instance, &saved, asked)?;
            let verdict = carseq::check(&instance, &claims)?;
            let outcome = Outcome::checked(&instance, &claims, &verdict);
            Ok(Report(Arc::new(Parts { instance, outcome, checked: Some((claims, verdict)) })))
        })
    }

    /// The report of a result that came out of a pickle. Merging verifies it, and keeps its bounds.
    fn restore(&self, py: Python) -> PyResult<Report> {
        let (instance, saved) = (self.instance.clone(), self.result.clone());
        interruptible(py, move || {
            let merged = carseq::merge(&instance, std::slice::from_ref(&saved))?;
            match merged.rejected.iter().chain(&merged.foreign).next() {
                Some(fault) => Err(carseq::Error::Usage(fault.clone())),
                None => Ok(Report::new(instance, merged.outcome)),
            }
        })
    }
}

fn claims_about(
    instance: &carseq::Instance,
    saved: &SavedResult,
    asked: Option<Objective>,
) -> Result<Claims> {
    let refusal = match (asked, saved.claims.objective) {
        (Some(Objective::Excess | Objective::Windows | Objective::Slots), _)
            if instance.ranking().is_some() =>
        {
            "a factory day is scored by its own ranking: drop --objective".into()
        }
        (Some(asked), Some(own)) if asked != own => {
            format!("{}: its claims are about {own}, not {asked}", saved.name)
        }
        (asked, own) => {
            let mut claims = saved.claims.clone();
            claims.objective = own.or(asked);
            return Ok(claims);
        }
    };
    Err(carseq::Error::Usage(refusal))
}

/// All that a [`carseq::Report`] borrows.
struct Parts {
    instance: Arc<carseq::Instance>,
    outcome: Outcome,
    checked: Option<(Claims, Verdict)>,
}

impl Parts {
    fn report(&self) -> carseq::Report<'_> {
        match &self.checked {
            None => carseq::Report::new(&self.instance, &self.outcome),
            Some((claims, verdict)) => {
                carseq::Report::checked(&self.instance, &self.outcome, claims, verdict)
            }
        }
    }

    fn json(&self) -> String {
        let Some((_, verdict)) = &self.checked else { return self.report().json() };
        let (mut document, changes) = (json!(verdict), json!(self.report().changes()));
        for (field, value) in changes.as_object().into_iter().flatten() {
            document[field] = value.clone();
        }
        document.to_string()
    }
}

/// The outcome of a run, or a verdict.
#[pyclass(frozen, module = "carseq._native")]
#[derive(Clone)]
pub struct Report(Arc<Parts>);

type Records = (Vec<String>, Vec<Vec<Py<PyAny>>>);

impl Report {
    pub fn new(instance: Arc<carseq::Instance>, outcome: Outcome) -> Self {
        Self(Arc::new(Parts { instance, outcome, checked: None }))
    }

    pub fn outcome(&self) -> &Outcome {
        &self.0.outcome
    }

    fn with<T: Send + 'static>(&self, py: Python, job: fn(&Parts) -> Result<T>) -> PyResult<T> {
        let parts = self.0.clone();
        interruptible(py, move || job(&parts))
    }
}

#[pymethods]
impl Report {
    #[getter]
    fn has_sequence(&self) -> bool {
        self.0.outcome.sequence().is_some()
    }

    fn json(&self, py: Python) -> PyResult<String> {
        self.with(py, |parts| Ok(parts.json()))
    }

    fn summary(&self, py: Python) -> PyResult<Vec<String>> {
        self.with(py, |parts| Ok(parts.report().summary()))
    }

    fn html(&self, py: Python) -> PyResult<String> {
        self.with(py, |parts| Ok(parts.report().html()))
    }

    fn records(&self, py: Python) -> PyResult<Records> {
        let records = self.with(py, |parts| parts.report().records())?;
        let row = |row: Vec<_>| row.into_iter().map(|cell| cells::value(py, cell)).collect();
        Ok((records.header, records.rows.into_iter().map(row).collect::<PyResult<_>>()?))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        to_the_end(py, || self.0.report().save(path))
    }
}

/// Fails if a plan of `instance`, or a page, could not be written. Otherwise, about how many
/// seconds writing them takes.
#[pyfunction]
pub fn admit(
    py: Python,
    instance: &Instance,
    plan: Option<PathBuf>,
    page: Option<PathBuf>,
) -> PyResult<f64> {
    to_the_end(py, || {
        plan.iter().chain(&page).try_for_each(|path| OutputFile::new(path).map(drop))?;
        let format = plan.map(PlanFormat::of).transpose()?;
        format.map_or(Ok(()), |format| format.admits(&instance.0))?;
        Ok(carseq::Report::time_to_write(&instance.0, format, page.is_some()).as_secs_f64())
    })
}

/// Replaces the file only when the new one is complete.
#[pyfunction]
pub fn write(py: Python, path: PathBuf, text: String) -> PyResult<()> {
    to_the_end(py, || OutputFile::new(path)?.write(text.as_bytes()))
}
