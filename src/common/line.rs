//! Taking turns in order of arrival, for threads and for async tasks. Whoever waits can give up.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crate::common::lock;

/// The first `room` of those in it have their turn.
pub struct Line {
    room: usize,
    places: Mutex<Places>,
}

#[derive(Default)]
struct Places {
    last_number: u64,
    taken: VecDeque<(u64, Option<Waker>)>,
}

/// It is given up when it is dropped.
pub struct Place {
    line: Arc<Line>,
    number: u64,
}

impl Line {
    pub fn new(room: usize) -> Arc<Self> {
        Arc::new(Self { room, places: Mutex::default() })
    }

    pub fn join(self: &Arc<Self>) -> Place {
        let mut places = self.places();
        places.last_number += 1;
        let number = places.last_number;
        places.taken.push_back((number, None));
        Place { line: self.clone(), number }
    }

    fn places(&self) -> MutexGuard<'_, Places> {
        lock(&self.places)
    }
}

impl Place {
    pub async fn reached(&self) {
        poll_fn(|task| if self.has_turn(task.waker()) { Poll::Ready(()) } else { Poll::Pending }).await
    }

    /// Blocks for `limit` at most, and says whether its turn has come.
    pub fn wait(&self, limit: Duration) -> bool {
        let end = Instant::now() + limit;
        let waker = Arc::new(Parked(thread::current())).into();
        while !self.has_turn(&waker) {
            let Some(left) = end.checked_duration_since(Instant::now()) else { return false };
            thread::park_timeout(left);
        }
        true
    }

    pub fn leave(&self) {
        let mut places = self.line.places();
        let Some(position) = self.position(&places) else { return };
        places.taken.remove(position);
        let next = places.taken.get_mut(self.line.room - 1).and_then(|(_, waker)| waker.take());
        drop(places);
        if let Some(waker) = next {
            waker.wake();
        }
    }

    fn has_turn(&self, waker: &Waker) -> bool {
        let mut places = self.line.places();
        let Some(position) = self.position(&places).filter(|position| *position >= self.line.room) else {
            return true;
        };
        places.taken[position].1 = Some(waker.clone());
        false
    }

    fn position(&self, places: &Places) -> Option<usize> {
        places.taken.binary_search_by_key(&self.number, |(number, _)| *number).ok()
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.leave();
    }
}

struct Parked(Thread);

impl Wake for Parked {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_come_in_order_and_pass_over_one_who_gave_up() {
        let line = Line::new(2);
        let places = [(); 5].map(|()| line.join());
        let turns = |from: usize| Vec::from_iter(places[from..].iter().map(|own| own.wait(Duration::ZERO)));
        assert_eq!(turns(0), [true, true, false, false, false]);
        places[2].leave();
        assert_eq!(turns(3), [false, false]);
        places[1].leave();
        places[1].leave();
        assert_eq!(turns(3), [true, false]);
        thread::scope(|scope| {
            let last = scope.spawn(|| places[4].wait(Duration::from_secs(3600)));
            places[0].leave();
            assert!(last.join().unwrap());
        });
    }
}
