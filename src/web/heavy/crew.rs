//! The threads for heavy work. A request that waits for one holds no thread, so pages are not held up.
//!
//! They are threads of their own, and not permits, because the allocator keeps freed memory for each thread
//! that has used it.

use std::collections::{HashMap, VecDeque};
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::{Poll, Waker};
use std::time::Duration;

use actix_web::rt::time::timeout;
use anyhow::{Result, anyhow, ensure};

use crate::app::database::Errand;
use crate::common::lock;

const WATCH_EVERY: Duration = Duration::from_secs(1);

type Task = Box<dyn FnOnce(&Arc<Errand>) + Send>;

/// A party has one task running at most, and then goes to the back of the line.
#[derive(Default)]
struct Queue {
    /// Of each party that is in the line or has a task running.
    waiting: HashMap<String, VecDeque<Task>>,
    line: VecDeque<String>,
    running: HashMap<String, Arc<Errand>>,
    is_closed: bool,
}

impl Queue {
    fn end_turn(&mut self, party: String) {
        self.running.remove(&party);
        if self.waiting.get(&party).is_some_and(|tasks| !tasks.is_empty()) {
            self.line.push_back(party);
        } else {
            self.waiting.remove(&party);
        }
    }
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

impl Shared {
    fn add_thread(self: &Arc<Self>) {
        let shared = self.clone();
        std::thread::spawn(move || shared.work());
    }

    fn work(&self) {
        let mut queue = lock(&self.queue);
        loop {
            let Some(party) = queue.line.pop_front() else {
                if queue.is_closed {
                    return;
                }
                queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            let task = queue.waiting.get_mut(&party).and_then(VecDeque::pop_front);
            let errand = Arc::new(Errand::asked_now());
            queue.running.insert(party.clone(), errand.clone());
            drop(queue);
            if let Some(task) = task {
                task(&errand);
            }
            queue = lock(&self.queue);
            if !queue.running.get(&party).is_some_and(|running| Arc::ptr_eq(running, &errand)) {
                return;
            }
            queue.end_turn(party);
        }
    }

    /// A silent database can hold a thread for good. Another takes its place, and it ends if it ever wakes.
    fn replace_threads(self: &Arc<Self>, is_stuck: impl Fn(&Errand) -> bool) {
        let mut queue = lock(&self.queue);
        let stuck = queue.running.iter().filter(|(_, errand)| is_stuck(errand));
        for party in Vec::from_iter(stuck.map(|(party, _)| party.clone())) {
            queue.end_turn(party);
            self.add_thread();
        }
    }
}

pub struct Crew(Arc<Shared>);

impl Crew {
    pub fn start(threads: usize) -> Self {
        let crew = Self(Arc::default());
        (0..threads).for_each(|_| crew.0.add_thread());
        crew
    }

    /// Queues `work` at once, for the party's next turn.
    pub fn run<T: Send + 'static, W: FnOnce() -> Result<T> + Send + 'static>(
        &self,
        party: String,
        work: W,
    ) -> impl Future<Output = Result<T>> + use<T, W> {
        let answer = Arc::new(Mutex::new(Answer { errand: None, outcome: None, waker: None }));
        let wanted = Arc::downgrade(&answer);
        let span = tracing::Span::current();
        let task = Box::new(move |errand: &Arc<Errand>| {
            // Nobody is waiting for it any longer.
            let Some(answer) = wanted.upgrade() else { return };
            lock(&answer).errand = Some(errand.clone());
            let outcome = catch_unwind(AssertUnwindSafe(|| errand.run(|| span.in_scope(work))));
            let mut answer = lock(&answer);
            answer.errand = None;
            answer.outcome = Some(outcome.unwrap_or_else(|_| Err(anyhow!("it panicked"))));
            if let Some(waker) = answer.waker.take() {
                waker.wake();
            }
        });
        let mut queue = lock(&self.0.queue);
        if !queue.waiting.contains_key(&party) {
            queue.line.push_back(party.clone());
        }
        queue.waiting.entry(party).or_default().push_back(task);
        self.0.changed.notify_one();
        let shared = self.0.clone();
        async move {
            loop {
                let answered = poll_fn(|context| {
                    let mut answer = lock(&answer);
                    answer.waker = Some(context.waker().clone());
                    answer.outcome.take().map_or(Poll::Pending, Poll::Ready)
                });
                if let Ok(outcome) = timeout(WATCH_EVERY, answered).await {
                    return outcome;
                }
                shared.replace_threads(Errand::is_unanswered);
                let is_stuck = lock(&answer).errand.as_deref().is_some_and(Errand::is_unanswered);
                ensure!(!is_stuck, "the database has left a statement unanswered");
            }
        }
    }
}

struct Answer<T> {
    /// While it runs.
    errand: Option<Arc<Errand>>,
    outcome: Option<Result<T>>,
    waker: Option<Waker>,
}

impl Drop for Crew {
    fn drop(&mut self) {
        lock(&self.0.queue).is_closed = true;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use actix_web::rt::System;

    use super::*;

    const THREADS: usize = 3;

    #[test]
    fn a_newcomer_goes_before_the_second_task_of_those_who_filled_every_thread() {
        let crew = Crew::start(THREADS);
        let (started, starts) = mpsc::channel();
        let mut answers = Vec::new();
        let mut ask = |party: usize| {
            let (release, released) = mpsc::channel::<()>();
            let started = started.clone();
            answers.push(crew.run(party.to_string(), move || {
                started.send(party)?;
                Ok(released.recv().is_err())
            }));
            release
        };
        let mut releases: Vec<_> = (0..THREADS).flat_map(|party| [party; 3]).map(&mut ask).collect();
        let mut running: Vec<usize> = starts.iter().take(THREADS).collect();
        running.sort();
        assert_eq!(running, Vec::from_iter(0..THREADS));
        releases.push(ask(THREADS));
        releases.remove(0);
        assert_eq!(starts.recv().unwrap(), THREADS);
        releases.clear();
        for answer in answers {
            assert!(System::new().block_on(answer).unwrap());
        }
    }

    #[test]
    fn a_stuck_thread_is_replaced_and_its_party_is_served_again() {
        let crew = Crew::start(1);
        let ((started, starts), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
        let stuck = crew.run("one".into(), move || Ok((started.send(())?, released.recv()?)));
        let next = crew.run("one".into(), || Ok(7));
        starts.recv().unwrap();
        crew.0.replace_threads(|_| true);
        assert_eq!(System::new().block_on(next).unwrap(), 7);
        release.send(()).unwrap();
        System::new().block_on(stuck).unwrap();
    }

    #[test]
    fn a_panic_costs_only_its_own_request() {
        let crew = Crew::start(THREADS);
        let system = System::new();
        for _ in 0..=THREADS {
            assert!(system.block_on(crew.run("one".into(), || -> Result<()> { panic!("a fault") })).is_err());
        }
        assert_eq!(system.block_on(crew.run("one".into(), || Ok(7))).unwrap(), 7);
    }
}
