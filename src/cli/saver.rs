//! `--save-every`: writes the best result so far on a thread of its own, so no worker waits for a
//! disk.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use carseq::{Event, Instance, Outcome, Report};
use parking_lot::Mutex;

use super::progress::Progress;
use super::results::Outlets;
use super::{Result, terminal};

/// How often to look for a first result once a save is due.
const LOOK: Duration = Duration::from_millis(20);

pub struct Saver<'a> {
    outlets: &'a Outlets,
    period: Duration,
    /// The best result, if it is newer than the file.
    unsaved: Mutex<Option<Outcome>>,
}

impl<'a> Saver<'a> {
    pub fn new(outlets: &'a Outlets, period: Duration) -> Result<Self> {
        match &outlets.plan {
            None => Err("--save-every needs --output, the file to keep up to date".into()),
            Some((file, _)) if file.is_stream() => {
                let path = file.path().display();
                Err(format!("{path}: --save-every needs a file that it can replace").into())
            }
            Some(_) => Ok(Self { outlets, period, unsaved: Mutex::new(None) }),
        }
    }

    pub fn observe(&self, event: Event) {
        if let Event::Progress { outcome, .. } = event {
            *self.unsaved.lock() = Some(outcome.clone());
        }
    }

    /// Saves while `work` runs. No save is under way when this returns, so none can land on top of
    /// the final result.
    pub fn during<T>(
        &self,
        instance: &Instance,
        progress: &Progress,
        work: impl FnOnce() -> T,
    ) -> Result<T> {
        std::thread::scope(|scope| {
            // Dropping the sender ends the saving, on a panic too.
            let (_working, ended) = mpsc::channel::<()>();
            std::thread::Builder::new().spawn_scoped(scope, move || {
                let (mut wait, mut has_failed) = (self.period, false);
                while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                    let (began, unsaved) = (Instant::now(), self.unsaved.lock().take());
                    let Some(outcome) = unsaved else {
                        wait = LOOK;
                        continue;
                    };
                    let saved = self.save(instance, &outcome);
                    if let Err(error) = &saved {
                        self.unsaved.lock().get_or_insert(outcome);
                        if !has_failed {
                            progress.aside(|| terminal::warn(format!("{error}; trying again")));
                        }
                    }
                    has_failed = saved.is_err();
                    // However short the period, saving leaves half of a core to the solver.
                    let spent = began.elapsed();
                    wait = self.period.saturating_sub(spent).max(spent);
                }
            })?;
            Ok(work())
        })
    }

    fn save(&self, instance: &Instance, outcome: &Outcome) -> Result<()> {
        match self.outlets.plan_for(outcome) {
            Some((file, format)) => file.write(&Report::new(instance, outcome).plan(*format)?),
            None => Ok(()),
        }
    }
}
