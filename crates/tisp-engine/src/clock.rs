//! The time, behind a trait so that tests can fake it.

use std::{sync::LazyLock, time::Duration};

/// A sleep may overshoot by about this much, so the last stretch of a wait is spun.
const SPIN_NS: u64 = 200_000;

pub trait Clock {
    fn now_ns(&self) -> u64;
    fn wait_until(&self, time_ns: u64);
}

/// The processor's time-stamp counter where it is steady, counted from its first use.
#[derive(Clone, Copy)]
pub struct SystemClock {
    counter: &'static quanta::Clock,
    origin: u64,
}

impl Default for SystemClock {
    fn default() -> Self {
        static CALIBRATED: LazyLock<(quanta::Clock, u64)> = LazyLock::new(|| {
            let clock = quanta::Clock::new();
            let origin = clock.raw();
            (clock, origin)
        });
        Self { counter: &CALIBRATED.0, origin: CALIBRATED.1 }
    }
}

impl Clock for SystemClock {
    #[inline]
    fn now_ns(&self) -> u64 {
        self.counter.delta_as_nanos(self.origin, self.counter.raw())
    }

    fn wait_until(&self, time_ns: u64) {
        while let Some(left_ns @ 1..) = time_ns.checked_sub(self.now_ns()) {
            if left_ns > SPIN_NS {
                std::thread::sleep(Duration::from_nanos(left_ns - SPIN_NS));
            }
        }
    }
}

/// The time since the clock was first used.
pub fn clock_age() -> Duration {
    Duration::from_nanos(SystemClock::default().now_ns())
}

/// What reading the clock takes. Each latency includes about this much.
pub fn clock_overhead_ns() -> f64 {
    const READINGS: u32 = 200;
    let clock = SystemClock::default();
    let burst_ns = |_| {
        let start_ns = clock.now_ns();
        let end_ns = (0..READINGS).fold(start_ns, |_, _| std::hint::black_box(clock.now_ns()));
        end_ns.saturating_sub(start_ns)
    };
    // The fastest burst is the one that nothing interrupted.
    (0..10).map(burst_ns).min().unwrap_or(0) as f64 / f64::from(READINGS)
}
