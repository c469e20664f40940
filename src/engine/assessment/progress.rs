use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How far an assessment or a search has got, readable from another thread.
#[derive(Default)]
pub struct Progress {
    stages: AtomicUsize,
    /// In steps, from the start.
    done: AtomicUsize,
}

const STEPS_PER_STAGE: usize = 1000;

impl Progress {
    pub fn percent(&self) -> usize {
        (100 * self.done.load(Relaxed) / (self.stages.load(Relaxed) * STEPS_PER_STAGE).max(1)).min(100)
    }

    /// For other work, which knows what share of it is done, from 0 to 1.
    pub fn set(&self, share: f64) {
        self.stages.store(1, Relaxed);
        self.done.store((share * STEPS_PER_STAGE as f64) as usize, Relaxed);
    }

    /// Runs `work`, while another thread tells `report` the percentage at each `interval`.
    pub fn watched<T>(
        &self,
        interval: Duration,
        report: impl Fn(usize) + Send,
        work: impl FnOnce(&Self) -> T,
    ) -> T {
        let (running, ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                    report(self.percent());
                }
            });
            let _running = running;
            work(self)
        })
    }

    pub(super) fn start(&self, stages: usize) {
        self.done.store(0, Relaxed);
        self.stages.store(stages, Relaxed);
    }

    /// Records that part `index` of a pass of `parts` is done. However many passes a stage takes, they do not
    /// run into the next one.
    pub(super) fn finish_part(&self, index: usize, parts: usize) {
        let steps = |index: usize| index * STEPS_PER_STAGE / parts;
        let within_stage = |done: usize| (done + steps(index + 1) - steps(index)).min(next_stage(done) - 1);
        self.done.update(Relaxed, Relaxed, within_stage);
    }

    pub(super) fn finish_stage(&self) {
        self.done.update(Relaxed, Relaxed, next_stage);
    }
}

fn next_stage(done: usize) -> usize {
    (done / STEPS_PER_STAGE + 1) * STEPS_PER_STAGE
}
