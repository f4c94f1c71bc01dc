//! The rules as they are worded: the class is picked at the start, and every set is a plain list.

use std::f64::consts::PI;

use proptest::prelude::*;
use tisp_core::{Batch, Tick};

use crate::{Bounds, acceptance, meet, policy, seeded, traces};

const ZETA_OF_2: f64 = PI * PI / 6.0;
const ZETA_OF_3_HALVES: f64 = 2.612_375_348_685_488;

fn lengths(request: &Bounds) -> Vec<Tick> {
    request.iter().map(|(start, end)| end - start).collect()
}

fn longest(request: &Bounds) -> Tick {
    lengths(request).into_iter().max().unwrap()
}

fn class(length: Tick, anchor: Tick) -> i32 {
    (length as f64 / anchor as f64).log2().floor() as i32
}

fn group(classes: Vec<i32>) -> (i32, i32) {
    match classes[..] {
        [first, second] => (first, second),
        _ => (*classes.iter().min().unwrap(), *classes.iter().max().unwrap()),
    }
}

#[derive(Clone, Default)]
struct State {
    taken: Bounds,
    remembered: Bounds,
}

/// A way that one request may go: its probability, and whether it is accepted and remembered.
type Branch = (f64, bool, bool);
const DECLINE: Branch = (1.0, false, false);

/// Adds `weight` times the probability that `rule` accepts each request to `chances`.
fn explore(
    trace: &[Bounds],
    state: &State,
    weight: f64,
    rule: &dyn Fn(&Bounds, &State) -> Vec<Branch>,
    chances: &mut [f64],
) {
    let Some((request, rest)) = trace.split_first() else { return };
    for (chance, accept, remember) in rule(request, state) {
        let mut next = state.clone();
        if accept && !meet(request, &state.taken) {
            next.taken.extend(request);
            chances[0] += weight * chance;
        }
        next.remembered.extend(request.iter().filter(|_| remember));
        explore(rest, &next, weight * chance, rule, &mut chances[1..]);
    }
}

fn rog(request: &Bounds, state: &State) -> Vec<Branch> {
    if meet(request, &state.remembered) {
        return vec![(1.0, true, true)];
    }
    vec![(2.0 / 3.0, true, true), (1.0 / 3.0, false, true)]
}

fn av(request: &Bounds, state: &State, is_long: impl Fn(Tick) -> bool) -> Vec<Branch> {
    let long: Bounds =
        request.iter().copied().filter(|(start, end)| is_long(end - start)).collect();
    if meet(request, &state.taken) || meet(&long, &state.remembered) {
        vec![DECLINE]
    } else if long.is_empty() {
        vec![(1.0, true, false)]
    } else {
        vec![(0.5, true, false), (0.5, false, true)]
    }
}

/// Runs `rule` in one class. `chance_of` takes the class's number in order of appearance.
fn in_one_class<C: PartialEq>(
    trace: &[Bounds],
    class_of: impl Fn(&Bounds) -> C,
    chance_of: impl Fn(f64) -> f64,
    rule: impl Fn(&Bounds, &State, &C) -> Vec<Branch>,
) -> Vec<f64> {
    let mut chances = vec![0.0; trace.len()];
    let mut seen = Vec::new();
    for picked in trace.iter().map(&class_of) {
        if !seen.contains(&picked) {
            let rule = |request: &Bounds, state: &State| match class_of(request) == picked {
                true => rule(request, state, &picked),
                false => vec![DECLINE],
            };
            explore(
                trace,
                &State::default(),
                chance_of(seen.len() as f64 + 1.0),
                &rule,
                &mut chances,
            );
            seen.push(picked);
        }
    }
    chances
}

fn greedy<C>(_: &Bounds, _: &State, _: &C) -> Vec<Branch> {
    vec![(1.0, true, false)]
}

fn av_in_one_group(
    trace: &[Bounds],
    class: impl Fn(Tick) -> i32,
    chance_of: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let group_of = |request: &Bounds| group(lengths(request).into_iter().map(&class).collect());
    in_one_class(trace, group_of, chance_of, |request, state, &(first, second)| {
        av(request, state, |length| class(length) > first.min(second))
    })
}

fn models(trace: &[Bounds]) -> [(&'static str, Vec<f64>); 7] {
    let known = |length| class(length, 3).clamp(0, 2);
    let (first_longest, first_length) = (longest(&trace[0]), lengths(&trace[0])[0]);
    let zeta_class = |request: &Bounds| class(longest(request), first_longest);
    let zeta_chance = |i: f64| 1.0 / (ZETA_OF_3_HALVES * i.powf(1.5));
    [
        ("rog", in_one_class(trace, |_| (), |_| 1.0, |request, state, ()| rog(request, state))),
        ("two-length:long=6", in_one_class(trace, |r| longest(r) >= 6, |_| 0.5, greedy)),
        (
            "classify:min=3,max=12",
            in_one_class(trace, |r| known(longest(r)), |_| 1.0 / 3.0, greedy),
        ),
        ("classify-zeta", in_one_class(trace, zeta_class, |i| 1.0 / (ZETA_OF_2 * i * i), greedy)),
        ("av:long=6", in_one_class(trace, |_| (), |_| 1.0, |r, s, ()| av(r, s, |x| x >= 6))),
        ("av-groups:min=3,max=12", av_in_one_group(trace, known, |_| 1.0 / 9.0)),
        ("av-zeta", av_in_one_group(trace, |length| class(length, first_length), zeta_chance)),
    ]
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn each_request_is_accepted_as_often_as_the_wording_says(
        trace in prop_oneof![traces(3, vec![1, 3, 5, 6, 11, 12, 30]), traces(2, vec![4, 9])]
    ) {
        let requests = Batch::from_bounds(&trace);
        for (selector, expected) in models(&trace) {
            let found = acceptance(&policy(selector, &requests), &requests);
            let agree = found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-12);
            prop_assert!(agree, "{selector}: {found:?} is not {expected:?}");
        }
    }
}
