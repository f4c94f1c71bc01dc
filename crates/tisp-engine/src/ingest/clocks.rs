//! The time that every producer has left behind.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard},
};

use tisp_core::Tick;

/// Each producer's clock, as far as the selector has come in its requests.
#[derive(Default)]
pub struct Clocks(Mutex<State>);

#[derive(Default)]
struct State {
    by_producer: BTreeMap<u64, Tick>,
    producers_made: u64,
    past: Option<Tick>,
}

impl Clocks {
    /// The number of a new producer, and the time at which its clock starts.
    pub fn join(&self) -> (u64, Tick) {
        let mut state = self.lock();
        let (number, now) = (state.producers_made, state.past.unwrap_or(Tick::MIN));
        state.producers_made += 1;
        state.by_producer.insert(number, now);
        (number, now)
    }

    /// Records a producer's clock, or `None` once it is gone. Returns the time before which no
    /// request can start any more.
    pub fn set(&self, producer: u64, now: Option<Tick>) -> Tick {
        let mut state = self.lock();
        match now {
            Some(now) => state.by_producer.insert(producer, now),
            None => state.by_producer.remove(&producer),
        };
        state.past = state.by_producer.values().copied().min().max(state.past);
        state.past.unwrap_or(Tick::MIN)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().expect("nothing panics under this lock")
    }
}
