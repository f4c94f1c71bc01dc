//! Traces beyond brute force, whose optimum is known some other way.

use std::time::Duration;

use rayon::ThreadPoolBuilder;
use tisp_core::{Batch, Capacity, Objective};
use tisp_offline::{Effort, Problem, least_capacity, solve};
use tisp_store::{Backend, Schedule};

use crate::instances::{Recipe, checked};

fn count(requests: &Batch, capacity: Capacity) -> Problem<'_> {
    Problem { requests, capacity, objective: Objective::Count }
}

#[test]
fn single_segments_match_earliest_end_first() {
    let requests = Recipe::plain(20_000, 1, 50_000).draw(1);
    let mut segments = requests.segments().to_vec();
    segments.sort_by_key(|segment| segment.end());
    for units in [1, 7, 20] {
        let mut busy_until = vec![i64::MIN; units];
        let mut expected = 0;
        for segment in &segments {
            if let Some(end) = busy_until.iter_mut().filter(|end| **end <= segment.start()).max() {
                *end = segment.end();
                expected += 1;
            }
        }
        for capacity in [Capacity::Pooled, Capacity::Pinned] {
            let optimum = checked(count(&requests, capacity(units as u64)), &[]);
            assert_eq!((optimum.lower, optimum.upper), (expected, expected));
        }
    }
}

#[test]
fn a_least_capacity_is_ruled_out_only_where_no_schedule_reaches_the_target() {
    for (seed, max_demand) in [(5, 1), (6, 4)] {
        let requests = Recipe { max_demand, ..Recipe::plain(1200, 2, 3000) }.draw(seed);
        let reached = checked(count(&requests, Capacity::Pooled(25)), &[]).lower;
        let (low, high) = least_capacity(&requests, Objective::Count, reached, &Default::default());
        assert!((24..=25).contains(&low) && high <= 26, "{low} to {high}");
    }
}

#[test]
fn a_crowd_over_one_point_is_exact() {
    let scattered = Recipe::plain(50_000, 1, 1_000_000).draw(2);
    let with_hub =
        |segment: &tisp_core::Segment| [(segment.start(), segment.end()), (1 << 40, 1 << 41)];
    let requests = Batch::from_bounds(scattered.segments().iter().map(with_hub));
    for units in [1, 3] {
        let optimum = checked(count(&requests, Capacity::Pooled(units)), &[]);
        assert_eq!((optimum.lower, optimum.upper), (units.into(), units.into()));
    }
}

#[test]
fn an_odd_cycle_is_exact_although_its_relaxation_is_not() {
    let requests = Batch::from_bounds((0..1001).map(|vertex| {
        let mut edges = [vertex, (vertex + 1) % 1001];
        edges.sort_unstable();
        edges.map(|edge| (2 * edge, 2 * edge + 1))
    }));
    let optimum = checked(count(&requests, Capacity::ONE), &[]);
    assert_eq!((optimum.lower, optimum.upper), (500, 500));
}

#[test]
fn the_default_effort_gives_one_answer_at_any_thread_count() {
    let requests = Recipe { resources: 8, ..Recipe::plain(20_000, 3, 150_000) }.draw(3);
    let [one, three] = [1, 3].map(|threads| {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| checked(count(&requests, Capacity::ONE), &[]))
    });
    assert!(!one.is_exact(), "the budget decides this case");
    assert_eq!(one, three);
}

#[test]
fn known_schedules_raise_the_lower_bound_only_if_valid() {
    let requests = Recipe::plain(150, 2, 2500).draw(4);
    let problem = count(&requests, Capacity::ONE);
    let best = checked(problem, &[]);
    let hasty = |known: &[&[bool]]| {
        solve(problem, Effort::Time(Duration::ZERO), known, &Default::default()).lower
    };
    assert!(hasty(&[]) < best.lower);
    assert_eq!(hasty(&[&best.schedule]), best.lower);
    assert_eq!(hasty(&[&[true; 150], &[true]]), hasty(&[]));
}

#[test]
fn what_first_fit_placed_online_can_be_seated() {
    for (units, max_demand) in [(70, 1), (200, 5), (5000, 300)] {
        let offered = Recipe { max_demand, ..Recipe::plain(1500, 3, 1500) }.draw(units);
        let mut channels = Schedule::new(Capacity::Pinned(units), Backend::best());
        let placed = offered.select((0..offered.len()).filter(|&index| {
            let request = offered.request(index);
            channels.try_add(&request)
        }));
        assert!(placed.len() < offered.len());
        let optimum =
            checked(count(&placed, Capacity::Pinned(units)), &[&vec![true; placed.len()]]);
        assert_eq!(optimum.lower, placed.len() as u128);
    }
}
