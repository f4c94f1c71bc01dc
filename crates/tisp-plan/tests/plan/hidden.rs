//! Ceilings, in logs whose real demand is known.

use tisp_engine::Timelines;
use tisp_plan::Hidden;

use crate::audience::{DAY, Viewing, advice, served, trace, viewings};

fn hidden(log: &[Viewing]) -> Hidden {
    let log = trace(log);
    Hidden::find(&log, &Timelines::of(&log.requests), &[], 0)
}

fn week(seed: u64) -> Vec<Viewing> {
    viewings(seed, 7, |_, luck| (400.0 + 30.0 * seed as f64) * (1.0 + 0.2 * luck))
}

#[test]
fn a_ceiling_is_found_under_a_limit_and_nowhere_else() {
    for seed in 0..50 {
        let demand = week(seed);
        assert!(hidden(&demand).ceiling.is_none(), "{seed}");
        let is_enough =
            |&capacity: &u64| 100 * served(&demand, capacity).len() >= 99 * demand.len();
        let limit = (10..).step_by(2).find(is_enough).unwrap() * 9 / 10;
        assert_eq!(hidden(&served(&demand, limit)).ceiling.map(|it| it.at), Some(limit), "{seed}");
    }
}

#[test]
fn the_filled_log_needs_about_what_the_real_demand_does() {
    for (seed, share) in [(20, 0.9), (30, 0.7), (40, 0.5)] {
        let need = advice(&trace(&week(seed))).total.need as f64;
        let log = served(&week(seed), (share * need) as u64);
        let estimate = advice(&hidden(&log).estimated.unwrap()).total.need as f64;
        assert!((0.92..1.25).contains(&(estimate / need)), "{estimate} for {need}");
    }
}

#[test]
fn a_timetable_is_no_ceiling() {
    let pupil =
        |(lesson, nth): (i64, i64)| (3600 * lesson + 3 * nth, 3600 * lesson + 3200 + lesson);
    let lessons = (0..100).flat_map(|lesson| (0..30).map(move |nth| (lesson, nth))).map(pupil);
    let clockwork = (0..DAY).step_by(10).map(|start| (start, start + 95));
    assert!(hidden(&lessons.collect::<Vec<_>>()).ceiling.is_none());
    assert!(hidden(&clockwork.collect::<Vec<_>>()).ceiling.is_none());
}
