//! What a job and all that it waited for have cost, in processor time.

use crate::tally::{Phase, Phases};

/// Seconds from forking a job until another thread works on it, and from its end until the join.
const HANDOVER: f64 = 15e-6;

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub phases: Phases,
    /// The longest chain of dependent jobs.
    pub chain: f64,
    /// The time that it would take on each of the pool's projected thread counts.
    pub projected: Vec<f64>,
    /// Jobs and tasks that one thread took from another.
    pub steals: u64,
}

impl Record {
    pub(super) fn new(projections: usize) -> Self {
        Self { projected: vec![0.0; projections], ..Self::default() }
    }

    /// Appends work that one thread has to do alone.
    pub(super) fn add_serial(&mut self, phase: Phase, seconds: f64) {
        self.phases.add(phase, seconds);
        self.chain += seconds;
        self.projected.iter_mut().for_each(|time| *time += seconds);
    }

    /// Appends a job that had to wait for all of this.
    pub fn append(&mut self, next: Self) {
        self.phases.add_all(next.phases);
        (self.chain, self.steals) = (self.chain + next.chain, self.steals + next.steals);
        self.projected.iter_mut().zip(next.projected).for_each(|(time, more)| *time += more);
    }

    /// Appends jobs that could all run at once. They take as long as the slowest, or as their work
    /// spread over the threads.
    pub(super) fn add_parallel(&mut self, jobs: &[Self], project: &[usize]) {
        let longest = |time: &dyn Fn(&Self) -> f64| jobs.iter().map(time).fold(0.0, f64::max);
        let total: f64 = jobs.iter().map(|job| job.phases.total()).sum();
        self.chain += longest(&|job| job.chain);
        for (index, &threads) in project.iter().enumerate() {
            let handover = if threads > 1 && jobs.len() > 1 { HANDOVER } else { 0.0 };
            self.projected[index] +=
                longest(&|job| job.projected[index]).max(total / threads as f64) + handover;
        }
        for job in jobs {
            self.phases.add_all(job.phases);
            self.steals += job.steals;
        }
    }

    /// Sees the same work as one that threads share out as they go: `serial` of it is one chain,
    /// and `speed_ups` say how much faster each projected number of threads gets through it.
    pub fn shared_out(mut self, serial: f64, speed_ups: &[f64]) -> Self {
        let total = self.phases.total();
        self.chain = total * serial;
        let time = |speed_up: &f64| (total / speed_up).max(self.chain);
        self.projected = speed_ups.iter().map(time).collect();
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn serial_work_caps_the_projection() {
        let project = [1, 2, 64];
        let job = |seconds| {
            let mut record = Record::new(project.len());
            record.add_serial(Phase::Prices, seconds);
            record
        };
        let mut whole = job(1.0);
        whole.add_parallel(&[job(2.0), job(2.0), job(3.0), job(1.0)], &project);
        assert_eq!((whole.phases.total(), whole.chain), (9.0, 4.0));
        let projected = whole.projected.iter().map(|time| format!("{time:.2}"));
        assert_eq!(Vec::from_iter(projected), ["9.00", "5.00", "4.00"]);
    }
}
