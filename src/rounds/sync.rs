//! The scoreboard's shared-memory primitives. The model checker swaps this file for loom's.

pub(super) use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering, fence};
pub(super) use std::sync::{Condvar, Mutex, MutexGuard};

pub(super) use crossbeam::deque::{Injector, Steal, Stealer, Worker};
