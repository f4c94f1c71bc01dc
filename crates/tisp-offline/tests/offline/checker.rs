//! The checker refuses each kind of bad schedule.

use tisp_core::{Batch, Capacity, Objective};
use tisp_offline::{Problem, Seat, Violation, check};

/// Any two conflict, but no point lies in all three.
fn triangle() -> Batch {
    Batch::from_bounds([[(0, 1), (1, 2)], [(1, 2), (2, 3)], [(0, 1), (2, 3)]])
}

#[test]
fn pooled_load_is_checked() {
    let requests = &triangle();
    let at = |units| Problem {
        requests,
        capacity: Capacity::Pooled(units),
        objective: Objective::Length,
    };
    assert_eq!(check(at(2), &[true; 3], &[]), Ok(6));
    let overload = Violation::Overload { request: 2, tick: 2 };
    assert_eq!(check(at(1), &[false, true, true], &[]), Err(overload));
    let wrong_length = Violation::WrongLength { decisions: 1, requests: 3 };
    assert_eq!(check(at(2), &[true], &[]), Err(wrong_length));
}

#[test]
fn channels_are_checked() {
    let (capacity, objective) = (Capacity::Pinned(3), Objective::Count);
    let problem = Problem { requests: &triangle(), capacity, objective };
    let seated = |channels: &[u64]| {
        let seat = |(request, &first)| Seat { request, channels: first..first + 1 };
        check(problem, &[true; 3], &channels.iter().enumerate().map(seat).collect::<Vec<_>>())
    };
    assert_eq!(seated(&[0, 1, 2]), Ok(3));
    assert_eq!(seated(&[0, 1, 1]), Err(Violation::SharedChannel { request: 2, tick: 2 }));
    assert_eq!(seated(&[0, 1, 3]), Err(Violation::WrongSeats { request: 2 }));
    assert_eq!(seated(&[0, 1]), Err(Violation::WrongSeats { request: 2 }));
    assert_eq!(seated(&[0, 1, 2, 0]), Err(Violation::WrongSeats { request: 3 }));
}
