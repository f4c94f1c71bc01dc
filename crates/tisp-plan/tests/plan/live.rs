//! The live servers, against a model that goes tick by tick and against queueing theory.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Attributes, Batch, Monitor, Segment};
use tisp_plan::{Goal, Pauses, Planner, Served, Server, Traffic};

fn served(requests: &Batch, pauses: Pauses, wait_ticks: u64, capacity: u64) -> Served {
    let (goal, monitor) =
        (Goal { wait_ticks, ..Goal::new("99%".parse().unwrap()) }, Monitor::default());
    let (traffic, server) = (Traffic::new(requests, &goal), Server::Live(pauses));
    server
        .runs(&traffic, Planner { seed: 0, trials: 1, monitor: &monitor })
        .served(capacity)
        .unwrap()
}

/// How many viewings are refused, and how many wait.
fn tick_by_tick(requests: &Batch, pauses: Pauses, wait: i64, capacity: u64) -> [usize; 2] {
    let mut viewings: Vec<(Vec<(i64, i64)>, u64)> = Vec::new();
    for request in requests.iter() {
        let parts = match pauses {
            Pauses::Held => vec![(request.start(), request.end())],
            Pauses::Released => request.segments().iter().map(|s| (s.start(), s.end())).collect(),
        };
        viewings.push((parts, request.demand()));
    }
    viewings.sort_by_key(|viewing| viewing.0[0].0);
    let (mut playing, mut queue) = (Vec::<(i64, u64)>::new(), Vec::new());
    let (mut refused, mut waited) = (0, std::collections::HashSet::new());
    for now in -20..300 {
        playing.retain(|&(end, _)| end > now);
        queue.extend(
            (0..viewings.len()).filter(|&v| viewings[v].0.first().is_some_and(|p| p.0 == now)),
        );
        while let Some(&first) = queue.first() {
            let (parts, demand) = &mut viewings[first];
            let late = now - parts[0].0;
            if playing.iter().map(|&(_, demand)| demand).sum::<u64>() + *demand <= capacity {
                parts.iter_mut().for_each(|part| *part = (part.0 + late, part.1 + late));
                playing.push((parts.remove(0).1, *demand));
            } else if late == wait {
                refused += 1;
            } else {
                break;
            }
            queue.remove(0);
        }
        waited.extend(queue.iter().copied());
    }
    [refused, waited.len()]
}

#[test]
fn every_rule_matches_the_model() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..300 {
        let mut requests = Batch::default();
        for _ in 0..20 {
            let (mut at, mut segments) = (rng.random_range(-20..20), Vec::new());
            for _ in 0..rng.random_range(1..4) {
                let end = at + rng.random_range(1..8);
                segments.push(Segment::new(at, end).unwrap());
                at = end + rng.random_range(0..4);
            }
            requests.push(
                &segments,
                Attributes { demand: rng.random_range(1..4), ..Default::default() },
            );
        }
        let (wait, capacity) = (rng.random_range(0..6), rng.random_range(1..12));
        for pauses in [Pauses::Released, Pauses::Held] {
            let found = served(&requests, pauses, wait as u64, capacity);
            let counts = [1.0 - found.requests, found.delayed.unwrap_or(0.0)];
            let counts = counts.map(|share| (20.0 * share).round() as usize);
            assert_eq!(counts, tick_by_tick(&requests, pauses, wait, capacity), "{requests:?}");
        }
    }
}

#[test]
fn machines_take_each_viewing_as_a_scan_for_the_least_loaded_would() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let (goal, monitor) = (Goal::new("99%".parse().unwrap()), Monitor::default());
    for count in 1..12 {
        let (mut requests, mut lost) = (Batch::default(), 0);
        let mut machines = vec![Vec::<(i64, u64)>::new(); count];
        for start in 0..200 {
            let (end, demand) = (start + rng.random_range(1..40), rng.random_range(1..8));
            requests.push(
                &[Segment::new(start, end).unwrap()],
                Attributes { demand, ..Default::default() },
            );
            let load = |machine: &[(i64, u64)]| -> u64 {
                machine.iter().filter(|&&(end, _)| end > start).map(|&(_, demand)| demand).sum()
            };
            match machines.iter_mut().min_by_key(|it| load(it)).filter(|it| load(it) + demand <= 10)
            {
                Some(machine) => machine.push((end, demand)),
                None => lost += 1,
            }
        }
        let (traffic, server) = (Traffic::new(&requests, &goal), Server::Machines(10));
        let runs = server.runs(&traffic, Planner { seed: 0, trials: 1, monitor: &monitor });
        assert_eq!(runs.served(10 * count as u64).unwrap().requests, f64::from(200 - lost) / 200.0);
    }
}

#[test]
fn poisson_arrivals_are_blocked_as_erlang_b_says_and_delayed_as_erlang_c_says() {
    let requests =
        tisp_workload::generate(&"poisson:n=4e5,load=8.108".parse().unwrap(), 7).unwrap().requests;
    let (load, channels, erlang_b) = (8.108, 15.0, 0.01);
    let erlang_c = channels * erlang_b / (channels - load * (1.0 - erlang_b));
    let blocked = 1.0 - served(&requests, Pauses::Released, 0, 15).requests;
    let queued = served(&requests, Pauses::Released, 1 << 50, 15);
    assert!((blocked / erlang_b - 1.0).abs() < 0.06, "{blocked}");
    assert!((queued.delayed.unwrap() / erlang_c - 1.0).abs() < 0.08, "{queued:?}");
    assert_eq!(queued.requests, 1.0);
}
