//! The time that every producer has left behind.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard},
};

use tisp_core::Tick;

/// Each producer's clock as the selector knows it. A clock travels through the queue behind the
/// requests, so it is never ahead of a request that is still waiting.
#[derive(Default)]
pub struct ProducerClocks(Mutex<State>);

struct State {
    by_producer: BTreeMap<u64, Tick>,
    producers_made: u64,
    /// The earliest of the clocks. It never goes back, even when all producers are gone.
    past: Tick,
}

impl Default for State {
    fn default() -> Self {
        Self { by_producer: BTreeMap::new(), producers_made: 0, past: Tick::MIN }
    }
}

impl ProducerClocks {
    /// Adds a producer. Returns its number, and the time at which its clock starts.
    pub fn add_producer(&self) -> (u64, Tick) {
        let mut state = self.lock();
        let (number, now) = (state.producers_made, state.past);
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
        state.past =
            state.by_producer.values().min().map_or(state.past, |&least| least.max(state.past));
        state.past
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().expect("nothing panics under this lock")
    }
}
