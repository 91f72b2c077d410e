//! Where tasks wait for a worker, and workers for a task.
//!
//! Each worker has a deque. It takes from its own, then a batch of a new round, then steals from
//! the others. A worker that finds nothing sleeps until something is offered.

use super::sync::Ordering::{Relaxed, SeqCst};
use super::sync::{
    AtomicUsize, Condvar, Injector, Mutex, MutexGuard, Steal, Stealer, Worker, fence,
};

/// A task's position on the scoreboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TaskId(pub usize);

/// A panic ends the whole run, so what a lock guards is never read again in earnest.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// One worker's end of its deque.
pub(super) struct Seat {
    number: usize,
    own: Worker<TaskId>,
    /// The task of its last turn, whose cars its engine still holds.
    pub last: Option<TaskId>,
    /// Tasks taken from other workers' deques.
    pub steals: u64,
}

pub(super) struct Deques {
    round: Injector<TaskId>,
    stealers: Vec<Stealer<TaskId>>,
    /// Workers that have found nothing to do.
    idle: AtomicUsize,
    sleep: Mutex<()>,
    offered: Condvar,
}

fn settled(attempt: impl Fn() -> Steal<TaskId>) -> Option<TaskId> {
    std::iter::repeat_with(attempt).find(|steal| !steal.is_retry())?.success()
}

impl Deques {
    pub fn new(workers: usize) -> (Self, Vec<Seat>) {
        let seat = |number| Seat { number, own: Worker::new_fifo(), last: None, steals: 0 };
        let seats: Vec<_> = (0..workers).map(seat).collect();
        let deques = Self {
            round: Injector::new(),
            stealers: seats.iter().map(|seat| seat.own.stealer()).collect(),
            idle: AtomicUsize::new(0),
            sleep: Mutex::new(()),
            offered: Condvar::new(),
        };
        (deques, seats)
    }

    /// Offers the tasks of a new round to all workers.
    pub fn deal(&self, tasks: impl Iterator<Item = TaskId>) {
        tasks.for_each(|task| self.round.push(task));
    }

    /// Puts a task in a worker's own deque, where others can steal it.
    pub fn keep(&self, seat: &Seat, task: TaskId) {
        seat.own.push(task);
    }

    pub fn take(&self, seat: &mut Seat) -> Option<TaskId> {
        let own = seat.own.pop().or_else(|| settled(|| self.round.steal_batch_and_pop(&seat.own)));
        own.or_else(|| {
            let (before, after) = self.stealers.split_at(seat.number);
            let mut others = after[1..].iter().chain(before);
            others.find_map(|other| settled(|| other.steal())).inspect(|_| seat.steals += 1)
        })
    }

    /// Whether some worker has nothing to do.
    pub fn has_idle(&self) -> bool {
        self.idle.load(Relaxed) > 0
    }

    /// Sleeps until `found` gives something. Whoever makes it do so must then call
    /// [`wake`](Self::wake). The two fences let no offer slip between the last look and the sleep.
    pub fn sleep_until<T>(&self, mut found: impl FnMut() -> Option<T>) -> T {
        let mut sleep = lock(&self.sleep);
        self.idle.fetch_add(1, Relaxed);
        fence(SeqCst);
        loop {
            if let Some(found) = found() {
                self.idle.fetch_sub(1, Relaxed);
                return found;
            }
            sleep = self.offered.wait(sleep).unwrap_or_else(std::sync::PoisonError::into_inner);
        }
    }

    /// Wakes a sleeper for each of `offers`.
    pub fn wake(&self, offers: usize) {
        fence(SeqCst);
        let idle = self.idle.load(Relaxed);
        if idle > 0 {
            drop(lock(&self.sleep));
            match offers < idle {
                true => (0..offers).for_each(|_| self.offered.notify_one()),
                false => self.offered.notify_all(),
            }
        }
    }
}
