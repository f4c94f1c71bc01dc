//! Forecasts, against the weeks that follow their logs.

use crate::audience::{DAY, advice, served, trace, viewings};

#[test]
fn the_advice_is_usually_enough_and_not_lavish() {
    for (weekly_growth, variation) in [(1.0_f64, 0.0), (1.0, 0.4), (1.05, 0.1)] {
        let (mut enough, mut lavish) = (0, 0);
        for seed in 0..12 {
            let per_day =
                |day, luck| 500.0 * weekly_growth.powf(day as f64 / 7.0) * (1.0 + variation * luck);
            let all = viewings(seed, 56, per_day);
            let (log, next) = all.split_at(all.partition_point(|&(start, _)| start < 28 * DAY));
            let advised = advice(&trace(log)).total.advised as u64;
            let is_enough = |capacity| 100 * served(next, capacity).len() >= 99 * next.len();
            enough += u32::from(is_enough(advised));
            lavish += u32::from(is_enough(advised * 2 / 3));
        }
        assert!(enough >= 9 && lavish <= 2, "{weekly_growth} {variation}: {enough}, {lavish}");
    }
}

#[test]
fn a_sudden_rise_is_a_new_level_and_not_steep_growth() {
    for first_busy_day in [14, 21] {
        let per_day =
            |day, luck| if day < first_busy_day { 500.0 } else { 1200.0 } * (1.0 + 0.1 * luck);
        let advice = advice(&trace(&viewings(3, 28, per_day)));
        let ratio =
            advice.total.advised as f64 / advice.forecast.unwrap().last_week.unwrap() as f64;
        assert!((1.0..1.35).contains(&ratio), "{first_busy_day}: {ratio}");
    }
}

#[test]
fn each_day_needs_what_a_naive_server_does() {
    let log = viewings(1, 7, |_, luck| 300.0 + 200.0 * luck);
    for day in advice(&trace(&log)).needs.days {
        let on_day =
            |all: &[(i64, i64)]| all.iter().filter(|(start, _)| start / DAY == day.number).count();
        let is_enough =
            |&capacity: &u64| 100 * on_day(&served(&log, capacity)) >= 99 * on_day(&log);
        assert_eq!(Some(day.capacity as u64), (1..).find(is_enough));
        assert_eq!(day.requests as usize, on_day(&log));
    }
}
