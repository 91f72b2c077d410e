//! Checks the end of a search and its cancellation with loom, over the interleavings of two or
//! three workers and the orderings that the memory model allows. The scoreboard and the deques are
//! the real files, compiled once more on loom's primitives. A lost wake-up shows as a deadlock.

#![allow(clippy::duplicate_mod, dead_code)]

#[path = "deques.rs"]
mod deques;
#[path = "scoreboard.rs"]
mod scoreboard;

/// crossbeam's queues are opaque to loom, so queues behind its locks stand in for them.
mod sync {
    use std::collections::VecDeque;
    use std::sync::Arc;

    pub use crossbeam::deque::Steal;
    pub use loom::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering, fence};
    pub use loom::sync::{Condvar, Mutex, MutexGuard};

    pub struct Worker<T>(Arc<Mutex<VecDeque<T>>>);
    pub type Injector<T> = Worker<T>;
    pub type Stealer<T> = Worker<T>;

    impl<T> Worker<T> {
        pub fn new() -> Self {
            Self(Arc::new(Mutex::new(VecDeque::new())))
        }

        pub fn new_fifo() -> Self {
            Self::new()
        }

        pub fn stealer(&self) -> Self {
            Self(self.0.clone())
        }

        pub fn push(&self, item: T) {
            self.0.lock().unwrap().push_back(item);
        }

        pub fn pop(&self) -> Option<T> {
            self.0.lock().unwrap().pop_front()
        }

        pub fn steal(&self) -> Steal<T> {
            self.pop().map_or(Steal::Empty, Steal::Success)
        }

        pub fn steal_batch_and_pop(&self, own: &Self) -> Steal<T> {
            let first = self.steal();
            self.pop().into_iter().for_each(|second| own.push(second));
            first
        }
    }
}

use std::sync::Arc;

use deques::Seat;
use loom::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use scoreboard::Scoreboard;

/// A task is a number of leaves, of which each turn searches one.
struct Tree {
    board: Scoreboard<usize>,
    /// Relaxed, so only the scoreboard's own ordering can make a count visible.
    searched: AtomicUsize,
    leaves: usize,
}

impl Tree {
    /// Searches as a real worker does. It is stopped in the middle of turn `stopped_in`.
    fn work(&self, seat: &mut Seat, stopped_in: Option<usize>) {
        for number in 0.. {
            let Some(mut turn) = self.board.next(seat) else { break };
            assert!(!self.board.is_exhausted(), "exhausted while a task is in flight");
            if stopped_in == Some(number) {
                break;
            }
            self.searched.fetch_add(1, Relaxed);
            turn.task -= 1;
            if turn.task == 0 {
                self.board.retire(turn);
                continue;
            }
            let split =
                |leaves: &mut usize| (*leaves > 1).then(|| std::mem::replace(leaves, 1) - 1);
            self.board.split(seat, &mut turn, 0, split);
            self.board.post(turn, number);
        }
        self.board.close();
        if self.board.is_exhausted() {
            assert_eq!(self.searched.load(Relaxed), self.leaves);
        }
    }
}

/// Runs `main` on one worker while `others` more search `tasks`, in every order with up to
/// `preemptions`, and then `after`.
fn explore(
    tasks: &'static [usize],
    (others, preemptions): (usize, usize),
    main: fn(&Tree, &mut Seat),
    after: fn(&Tree),
) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound.get_or_insert(preemptions);
    model.check(move || {
        let (board, mut seats) = Scoreboard::new(tasks.to_vec(), 2, 1 + others, false);
        let leaves = tasks.iter().sum();
        let tree = Arc::new(Tree { board, searched: AtomicUsize::new(0), leaves });
        let start = |mut seat: Seat| {
            let tree = tree.clone();
            loom::thread::spawn(move || tree.work(&mut seat, None))
        };
        let workers: Vec<_> = seats.drain(1..).map(start).collect();
        main(&tree, &mut seats[0]);
        workers.into_iter().for_each(|worker| worker.join().unwrap());
        after(&tree);
    });
}

#[test]
fn a_search_ends_exhausted_with_every_leaf_searched_once() {
    for (tasks, size) in [(&[3][..], (1, 3)), (&[1, 2, 1], (1, 2)), (&[3], (2, 1))] {
        let exhausted = |tree: &Tree| assert!(tree.board.is_exhausted());
        explore(tasks, size, |tree, seat| tree.work(seat, None), exhausted);
    }
}

#[test]
fn a_stopped_turn_never_leaves_the_search_exhausted() {
    for (tasks, size) in [(&[3][..], (1, 3)), (&[1, 1], (2, 2))] {
        let after = |tree: &Tree| {
            assert_eq!(tree.board.is_exhausted(), tree.searched.load(Relaxed) == tree.leaves);
        };
        explore(tasks, size, |tree, seat| tree.work(seat, Some(0)), after);
    }
}

#[test]
fn a_sleeping_worker_wakes_for_a_split_branch() {
    let hold_until_helped = |tree: &Tree, seat: &mut Seat| {
        if let Some(mut turn) = tree.board.waiting(seat) {
            let before = tree.searched.load(Relaxed);
            tree.board.split(seat, &mut turn, 0, |_| Some(1)).unwrap();
            while tree.searched.load(Relaxed) == before {
                loom::thread::yield_now();
            }
            tree.board.close();
        }
    };
    explore(&[1], (1, 3), hold_until_helped, |tree| assert_eq!(tree.searched.load(Relaxed), 1));
}
