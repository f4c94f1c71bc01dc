//! Invented weeks of viewings, and a naive server to check plans against.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Batch, Monitor, TimeKind, TimeUnit, Trace, Units};
use tisp_engine::Calendar;
use tisp_plan::{Advice, Goal, Log, Outlook, Pauses, Planner, Question, Server, Traffic};

pub const DAY: i64 = 86_400;
const CLOCK: TimeUnit = TimeUnit { kind: TimeKind::Clock, places: 0 };

/// A start and an end.
pub type Viewing = (i64, i64);

/// Viewings in order of start, which gather in the evening. A day has about `per_day` of them.
pub fn viewings(seed: u64, days: i64, mut per_day: impl FnMut(i64, f64) -> f64) -> Vec<Viewing> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut viewings = Vec::new();
    for day in 0..days {
        // Twice as many as are wanted each come with a chance of a half.
        for _ in 0..(2.0 * per_day(day, random.random_range(-1.0..1.0))) as usize {
            let evening: i64 = (0..3).map(|_| random.random_range(0..8000)).sum::<i64>() + 60_000;
            let second =
                if random.random_bool(0.6) { evening } else { random.random_range(0..DAY) };
            let start = day * DAY + second;
            let end = start + random.random_range(60..3600);
            viewings.extend(random.random_bool(0.5).then_some((start, end)));
        }
    }
    viewings.sort_unstable();
    viewings
}

/// Those of `viewings` that find a free slot among `capacity`.
pub fn served(viewings: &[Viewing], capacity: u64) -> Vec<Viewing> {
    let mut ends = Vec::new();
    let fits = |&(start, end): &Viewing| {
        ends.retain(|&playing| playing > start);
        let fits = (ends.len() as u64) < capacity;
        ends.extend(fits.then_some(end));
        fits
    };
    viewings.iter().copied().filter(fits).collect()
}

pub fn trace(viewings: &[Viewing]) -> Trace {
    let requests = Batch::from_bounds(viewings.iter().map(|&bounds| [bounds]));
    Trace { requests, units: Units { time: CLOCK, ..Units::default() }, ..Trace::default() }
}

/// The plan to serve 99% of `trace`.
pub fn advice(trace: &Trace) -> Advice {
    let goal = Goal { calendar: Calendar::new(CLOCK, None), ..Goal::new("99%".parse().unwrap()) };
    let (traffic, monitor) = (Traffic::new(&trace.requests, &goal), Monitor::default());
    let question = Question {
        planner: Planner { seed: 0, trials: 1, monitor: &monitor },
        goal: &goal,
        server: &Server::Live(Pauses::Released),
        growth: 1.0,
        outlook: Outlook { days: None, confidence: 0.9 },
        present_capacity: None,
        machines: None,
    };
    let log = Log { traffic: &traffic, resource_names: &[], before_growth: trace };
    question.advise(&log, None).unwrap().unwrap()
}
