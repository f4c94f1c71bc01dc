//! The growth model.

use tisp_core::{Monitor, Trace};
use tisp_io::{NumberUnit, ReadOptions};
use tisp_plan::Growth;

fn read(text: String, unit: Option<NumberUnit>) -> Trace {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let options = unit.into_iter().fold(ReadOptions::new(), ReadOptions::time_unit);
    tisp_io::load(&[file.path().into()], &options, &Monitor::default()).unwrap().0
}

fn grow(trace: &Trace, factor: f64, seed: u64) -> (Trace, String) {
    Growth::of(trace).trace(factor, seed).unwrap()
}

const DAY: i64 = 86_400;

/// A viewing with a pause on each of `days` days, a little later each day.
fn evenings(days: i64) -> Trace {
    let rows = (0..days).map(|day| {
        let start = day * DAY + 72_000 + day * day;
        format!("{day},{start},{}\n{day},{},{}\n", start + 600, start + 700, start + 900)
    });
    read(rows.collect::<String>(), Some(NumberUnit::S))
}

#[test]
fn copies_of_sparse_requests_keep_their_shape_and_time_of_day() {
    let real = evenings(30);
    let (grown, statement) = grow(&real, 2.5, 1);
    assert_eq!(grown.requests.len(), 75);
    assert!(statement.contains("keeps its time of day"));
    assert!(grown.requests.iter().map(|request| request.start()).is_sorted());
    let mut on_other_days = 0;
    for (index, request) in grown.requests.iter().enumerate() {
        let id = grown.ids.get(index);
        let original = real.requests.request(id.split('+').next().unwrap().parse().unwrap());
        let shift = request.start() - original.start();
        assert_eq!((request.end() - original.end(), request.length()), (shift, 800));
        assert!((shift + 1800).rem_euclid(DAY) <= 3600 && (id.contains('+') || shift == 0), "{id}");
        on_other_days += i64::from(shift.abs() > DAY / 2);
    }
    assert!(on_other_days > 30);
}

/// A start about every ten minutes for a week, and then `more`.
fn steady_week(more: &str) -> Trace {
    let rows = (0..1000).map(|n| 600 * n + n * n % 599).map(|at| format!("{at},{},a\n", at + 900));
    read(format!("start,end,resource\n{}{more}", rows.collect::<String>()), Some(NumberUnit::S))
}

fn starts_within(trace: &Trace, times: std::ops::Range<i64>) -> usize {
    trace.requests.iter().filter(|request| times.contains(&request.start())).count()
}

#[test]
fn a_rush_of_any_size_grows_in_its_place() {
    for (viewers, resource) in [(8, "a"), (30, "a"), (200, "a"), (8, "b")] {
        let starts = (0..viewers).map(|n| 3 * DAY + 120 * n / viewers);
        let rush: String = starts.map(|at| format!("{at},{},{resource}\n", at + 3000)).collect();
        let grown = grow(&steady_week(&rush), 10.0, 1).0;
        let found = starts_within(&grown, 3 * DAY - 300..3 * DAY + 420) as i64;
        assert!((10 * viewers..10 * viewers + 60).contains(&found), "{found} for {viewers}");
    }
}

#[test]
fn the_daily_peak_of_a_quiet_log_is_no_rush() {
    let starts = (0..7).flat_map(|day| (0..12).map(move |n| day * DAY + 72_000 + 200 * n + day));
    let rows: String = starts.map(|at| format!("{at},{}\n", at + 3000)).collect();
    let real = read(rows, Some(NumberUnit::S));
    let grown = grow(&real, 2.0, 1).0;
    let days_moved = |index: usize| {
        let id = grown.ids.get(index);
        let real_id = id.split('+').next().unwrap();
        let original = (0..84).find(|&at| real.ids.get(at) == real_id).unwrap();
        (grown.requests.request(index).start() - real.requests.request(original).start())
            / (DAY / 2)
    };
    assert!((0..168).filter(|&index| days_moved(index) != 0).count() > 40);
}

#[test]
fn a_stray_row_draws_no_copies_to_itself() {
    let grown = grow(&steady_week(&format!("{},-5,a\n", -28 * DAY)), 20.0, 1).0;
    assert!(starts_within(&grown, -28 * DAY..-DAY / 4) <= 20);
}

#[test]
fn resamples_vary_as_poisson_counts_do() {
    let real = steady_week("");
    let growth = Growth::of(&real);
    assert_eq!(growth.grown(2.0, 5).unwrap(), grow(&real, 2.0, 5).0.requests);
    for (factor, deviation) in [(0.25, 15.8), (1.0, 31.6), (3.0, 94.9)] {
        let miss = |seed| growth.resampled(factor, seed).unwrap().len() as f64 - 1000.0 * factor;
        let found = ((0..100).map(|seed| miss(seed).powi(2)).sum::<f64>() / 100.0).sqrt();
        assert!((found / deviation - 1.0).abs() < 0.2, "{found} at {factor}");
    }
}

#[test]
fn growth_stays_within_the_range_of_time() {
    let (least, most) = (i64::MIN, i64::MAX);
    let text = format!("{least},{most}\n{least},0\n7,8\n{},{most}\n", most - 1);
    assert_eq!(grow(&read(text, None), 50.0, 1).0.requests.len(), 200);
}

#[test]
fn bookings_by_the_night_keep_their_lead_time_and_whole_days() {
    let rows: String =
        (10..25).map(|day| format!("2025-01-{},2025-01-{day},2\n", day - 5)).collect();
    let grown = grow(&read(format!("arrival,start,nights\n{rows}"), None), 3.0, 1).0.requests;
    assert_eq!(grown.len(), 45);
    assert!(grown.iter().map(|request| request.arrival()).is_sorted());
    assert!(grown.iter().all(|request| request.start() % DAY == 0
        && request.arrival() == Some(request.start() - 5 * DAY)));
}

#[test]
fn the_seed_alone_decides() {
    let real = evenings(30);
    for factor in [2.0, 0.5] {
        assert_eq!(grow(&real, factor, 1), grow(&real, factor, 1));
        assert_ne!(grow(&real, factor, 1).0, grow(&real, factor, 2).0);
    }
    assert_eq!(grow(&real, 1.0, 1).0, real);
}

#[test]
fn growth_past_the_limit_of_memory_is_refused() {
    assert!(Growth::of(&evenings(1)).trace(1e30, 1).unwrap_err().to_string().contains("memory"));
}
