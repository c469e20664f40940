//! How long each wait for the database may last, and which threads have waited longer.
//!
//! libpq cannot be interrupted. A relay that keeps a connection open and says nothing holds its thread for good, so
//! each thread notes when its answer is due, and others carry on without it.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

use crate::common::lock;

/// All are multiples of `database_wait_seconds`. `docs/postgresql.md` has the same table.
#[derive(Clone, Copy)]
pub struct Waits(pub Duration);

/// What PostgreSQL allows a transaction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Limits {
    pub statement: Duration,
    /// Between two statements.
    pub idle: Duration,
}

impl Waits {
    pub(super) fn usual(self) -> Limits {
        Limits { statement: self.0 * 2, idle: self.0 * 2 }
    }

    /// For the writes of a command or an upgrade.
    pub(super) fn long(self) -> Limits {
        Limits { statement: self.longest(), idle: self.0 * 30 }
    }

    pub(super) fn longest(self) -> Duration {
        self.0 * 360
    }

    /// For a database that is not up yet.
    pub fn at_start(self) -> Duration {
        self.0 * 30
    }

    /// For a request to be started on.
    pub fn in_line(self) -> Duration {
        self.0 * 6
    }
}

/// When the statement that a thread has sent should have been answered, and whether its silence has been counted.
type Due = Mutex<Option<(Instant, bool)>>;

static THREADS: Mutex<Vec<Weak<Due>>> = Mutex::new(Vec::new());

thread_local! {
    static DUE: Arc<Due> = {
        let due = Arc::default();
        let mut threads = lock(&THREADS);
        threads.retain(|thread| thread.strong_count() > 0);
        threads.push(Arc::downgrade(&due));
        due
    };
    /// While it runs an errand, how long that has waited so far.
    static WAITED: Cell<Option<Duration>> = const { Cell::new(None) };
}

/// With no `limit`, this thread has had its answer.
pub(super) fn expect_answer(limit: Option<Duration>) {
    DUE.with(|due| *lock(due) = limit.map(|limit| (Instant::now() + limit, false)));
}

/// How many statements of this process have ever gone unanswered.
pub fn silences() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    for thread in lock(&THREADS).iter().filter_map(Weak::upgrade) {
        if let Some((due, is_counted @ false)) = &mut *lock(&thread)
            && *due < Instant::now()
        {
            *is_counted = true;
            COUNT.fetch_add(1, Ordering::Relaxed);
        }
    }
    COUNT.load(Ordering::Relaxed)
}

/// Work that someone is waiting for, and that must give up soon. Commands and jobs wait far longer.
pub struct Errand {
    asked: Instant,
    due: OnceLock<Arc<Due>>,
}

impl Errand {
    pub fn asked_now() -> Self {
        Self { asked: Instant::now(), due: OnceLock::new() }
    }

    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Running;
        impl Drop for Running {
            fn drop(&mut self) {
                WAITED.set(None);
            }
        }
        self.due.get_or_init(|| DUE.with(Arc::clone));
        WAITED.set(Some(self.asked.elapsed()));
        let _running = Running;
        work()
    }

    pub fn is_unanswered(&self) -> bool {
        self.due.get().and_then(|due| *lock(due)).is_some_and(|(due, _)| due < Instant::now())
    }
}

/// How long this thread's errand has waited, if it is on one.
pub(super) fn errand_has_waited() -> Option<Duration> {
    WAITED.get()
}

pub(super) fn add_to_errands_wait(more: Duration) {
    WAITED.set(WAITED.get().map(|so_far| so_far + more));
}
