//! How long a worker may take to answer before it counts as hung.

use std::{collections::HashMap, sync::Mutex, time::Duration};

/// No limit is shorter, since a busy machine can hold up any process for a while.
const LEAST_WAIT: Duration = Duration::from_secs(5);
/// A build that takes this many times what is expected fails, whether or not it would ever answer.
const EXPECTED_FACTOR: u32 = 20;
/// The allowance where nothing says what to expect.
const UNINFORMED_WAIT: Duration = Duration::from_secs(300);

#[derive(Clone, Copy)]
pub struct Patience {
    /// The user's limit, which replaces all others.
    pub timeout: Option<Duration>,
    /// The time for all the rounds. No single answer is given less.
    pub max_time: Duration,
}

impl Patience {
    /// The limit for an answer that takes about `expected`, if that is known.
    pub fn limit(self, expected: Option<Duration>) -> Duration {
        let allowance =
            expected.map_or(UNINFORMED_WAIT, |time| time.saturating_mul(EXPECTED_FACTOR));
        self.timeout.unwrap_or(self.max_time.max(LEAST_WAIT).saturating_add(allowance))
    }
}

/// What checking each benchmark takes, by name. The two builds are checked side by side, so
/// whichever answers first shows what to expect of the other.
#[derive(Default)]
pub struct CheckTimes(Mutex<HashMap<String, Duration>>);

impl CheckTimes {
    pub fn note(&self, name: &str, time: Duration) {
        self.0.lock().expect("nothing panics under this lock").insert(name.into(), time);
    }

    pub fn of(&self, name: &str) -> Option<Duration> {
        self.0.lock().expect("nothing panics under this lock").get(name).copied()
    }
}
