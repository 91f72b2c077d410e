//! A solve on threads of its own. They never enter the interpreter: Python asks for their events,
//! and so stays free to take signals.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use carseq::Settings;
use parking_lot::Mutex;
use pyo3::prelude::*;

use crate::border::{InternalError, LOOK, Result, exception, guarded, spawn};
use crate::flags::Flags;
use crate::instance::Instance;
use crate::report::{Report, Saved};

/// The solver waits when this many events are unread, since each may hold a whole sequence.
const QUEUE: usize = 16;

/// The fields of `carseq.Event`, as a dict.
#[derive(Default, IntoPyObject)]
pub struct Event {
    kind: &'static str,
    seconds: f64,
    cost: Option<u64>,
    sequence: Option<Vec<Option<usize>>>,
    bound: Option<u64>,
    round: Option<u64>,
    active: Option<usize>,
}

impl Event {
    fn of(event: carseq::Event, elapsed: Duration) -> Option<Self> {
        let blank = Self { seconds: elapsed.as_secs_f64(), ..Self::default() };
        Some(match event {
            carseq::Event::Sequence { sequence, cost, .. } => Self {
                kind: "sequence",
                cost: Some(cost),
                sequence: Some(sequence.into()),
                ..blank
            },
            carseq::Event::Bound { bound, .. } => {
                Self { kind: "bound", bound: Some(bound), ..blank }
            }
            carseq::Event::Round { round, active, .. } => {
                Self { kind: "round", round: Some(round), active: Some(active), ..blank }
            }
            _ => return None,
        })
    }
}

#[derive(Default)]
struct Shared {
    /// The best so far, if it is newer than the one that Python last took.
    snapshot: Mutex<Option<Report>>,
    /// Set before the events end.
    end: OnceLock<Result<Report>>,
}

#[pyclass(frozen, module = "carseq._native")]
pub struct Run {
    pub settings: Settings,
    events: Mutex<Receiver<Event>>,
    shared: Arc<Shared>,
}

#[pymethods]
impl Run {
    /// Starts to solve. `spent` seconds of the time limit are gone, and `writing` are to be kept.
    #[new]
    fn new(
        py: Python,
        instance: &Instance,
        flags: Flags,
        start: Option<&Saved>,
        spent: f64,
        writing: f64,
    ) -> PyResult<Self> {
        let mut settings = flags.solving()?;
        settings.start = start.map(|saved| saved.start(py)).transpose()?;
        let [spent, writing] = [spent, writing]
            .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or_default());
        let left = settings.time_limit.map(|limit| limit.saturating_sub(spent));
        settings.time_limit = left.map(|left| left - writing.min(left / 2));

        let (sender, events) = mpsc::sync_channel(QUEUE);
        let shared = Arc::new(Shared::default());
        let run =
            Self { settings: settings.clone(), events: events.into(), shared: shared.clone() };
        let (instance, is_observed, began) =
            (instance.0.clone(), flags.has("events"), Instant::now());
        spawn(move || {
            let observe = |event: carseq::Event| match event {
                carseq::Event::Progress { outcome, .. } => {
                    *shared.snapshot.lock() = Some(Report::new(instance.clone(), outcome.clone()));
                }
                _ if is_observed && !settings.cancel.is_cancelled() => {
                    _ = Event::of(event, spent + began.elapsed()).map(|event| sender.send(event));
                }
                _ => {}
            };
            let outcome = guarded(|| carseq::solve_with(&instance, &settings, observe));
            _ = shared.end.set(outcome.map(|outcome| Report::new(instance, outcome)));
        })?;
        Ok(run)
    }

    /// Waits a moment for an event. The list is empty if none came, and `None` once the run is over.
    fn wait(&self, py: Python) -> Option<Vec<Event>> {
        match py.detach(|| self.events.lock().recv_timeout(LOOK)) {
            Ok(event) => Some(vec![event]),
            Err(RecvTimeoutError::Timeout) => Some(Vec::new()),
            Err(RecvTimeoutError::Disconnected) => None,
        }
    }

    #[getter]
    fn is_over(&self) -> bool {
        self.shared.end.get().is_some()
    }

    fn cancel(&self) {
        self.settings.cancel.cancel();
    }

    fn take_snapshot(&self) -> Option<Report> {
        self.shared.snapshot.lock().take()
    }

    /// The report of a run that is over.
    pub fn report(&self) -> PyResult<Report> {
        let end = self.shared.end.get();
        let end =
            end.ok_or_else(|| InternalError::new_err("internal error: the run has no end"))?;
        end.as_ref().cloned().map_err(exception)
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.cancel();
    }
}
