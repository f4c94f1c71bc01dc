//! Values that are known in closed form, and the handling of parameters.

use std::f64::consts::PI;

use num_rational::Rational64;
use tisp_core::{Batch, Capacity, Shape, Tick};
use tisp_select::{Conditions, Registry};

use crate::{acceptance, policy};

fn exact_expectation(selector: &str, requests: &Batch) -> Rational64 {
    let mut expected = Rational64::ZERO;
    crate::for_each_outcome(&policy(selector, requests), requests, |accepted, coins| {
        let fraction = |(above, below)| Rational64::new(above as i64, below as i64);
        let count = accepted.iter().filter(|&&accepted| accepted).count() as i64;
        expected += coins.fractions().map(fraction).product::<Rational64>() * count;
    });
    expected
}

fn orders(count: Tick) -> Vec<Vec<Tick>> {
    (0..count).fold(vec![vec![]], |shorter, last| {
        let with_last = |order: &Vec<Tick>, at| [&order[..at], &[last], &order[at..]].concat();
        shorter.iter().flat_map(|order| (0..=order.len()).map(|at| with_last(order, at))).collect()
    })
}

fn of_lengths(requests: &[&[Tick]]) -> Batch {
    let place =
        |(index, length): (usize, &Tick)| (100 * index as Tick, 100 * index as Tick + length);
    let bounds = |lengths: &&[Tick]| lengths.iter().enumerate().map(place).collect::<Vec<_>>();
    Batch::from_bounds(requests.iter().map(bounds))
}

#[test]
fn rog_on_the_worst_order_of_a_chain() {
    let worst = [(3, 2), (1, 1), (3, 2), (9, 8), (27, 19), (27, 23), (18, 13)];
    for (links, expected) in (1..).zip(worst) {
        let ratios = orders(links).into_iter().map(|order| {
            let chain = Batch::from_bounds(order.iter().map(|link| [(2 * link, 2 * link + 3)]));
            exact_expectation("rog", &chain).recip() * ((links + 1) / 2)
        });
        assert_eq!(ratios.max(), Some(expected.into()), "{links} links");
    }
}

#[test]
fn rog_remembers_accepted_requests_where_others_fit_beside_them() {
    let requests = Batch::from_bounds([[(0, 3)], [(2, 5)], [(5, 8)]]);
    let conditions = Conditions { capacity: Capacity::Pooled(2), ..Conditions::default() };
    let rog = Registry::default().build(&"rog".parse().unwrap(), &conditions).unwrap();
    let thirds = acceptance(&rog, &requests).into_iter().map(|chance| (chance * 3e6).round() / 1e6);
    assert_eq!(thirds.collect::<Vec<_>>(), [2.0, 3.0, 2.0]);
}

#[test]
fn a_ratio_is_claimed_only_under_its_conditions() {
    let zeta_of_3_halves = 2.612_375_348_685_488;
    type Case<'a> = (&'a str, &'a [&'a [Tick]], Option<f64>);
    let cases: [Case<'_>; 17] = [
        ("rog", &[&[5], &[5]], Some(1.5)),
        ("rog", &[&[5], &[5], &[5]], None),
        ("two-length", &[&[1], &[2]], Some(4.0)),
        ("two-length:long=3", &[&[1], &[2]], None),
        ("two-length", &[&[1, 2]], None),
        ("classify", &[&[5]], Some(3.0)),
        ("classify", &[&[3], &[23]], Some(9.0)),
        ("classify", &[&[3], &[24]], Some(12.0)),
        ("classify:max=12", &[&[3], &[24]], None),
        ("classify-zeta", &[&[3], &[24]], Some(3.0 * PI * PI / 6.0 * 25.0)),
        ("av", &[&[1, 9]], Some(16.0)),
        ("av", &[&[2, 9], &[3, 17]], Some(24.0)),
        ("av", &[&[2, 9], &[3, 18]], None),
        ("av", &[&[1, 1, 1]], None),
        ("av-groups", &[&[1, 4]], Some(24.0 * 9.0)),
        ("av-groups:min=2", &[&[1, 4]], None),
        ("av-zeta", &[&[1, 4]], Some(24.0 * zeta_of_3_halves * 64.0)),
    ];
    for (selector, lengths, expected) in cases {
        let requests = of_lengths(lengths);
        let found = policy(selector, &requests).proven_ratio(&requests, &Shape::of(&requests));
        let rounded = |ratio: Option<f64>| ratio.map(|ratio| (ratio * 1e6).round());
        assert_eq!(rounded(found), rounded(expected), "{selector} on {lengths:?}");
    }
}

#[test]
fn lengths_may_span_all_64_bits() {
    let longest = [[(Tick::MIN, Tick::MAX)]];
    let requests = Batch::from_bounds((0..63).map(|bit| [(0, 1 << bit)]).chain(longest));
    assert_eq!(exact_expectation("classify", &requests), Rational64::ONE);
    let chances = acceptance(&policy("classify-zeta", &requests), &requests);
    assert!((chances[63] * PI * PI / 6.0 * 64.0 * 64.0 - 1.0).abs() < 1e-9);
}

#[test]
fn on_a_stream_what_is_missing_is_asked_for_by_name() {
    let error = |selector: &str| {
        let built = Registry::default().build(&selector.parse().unwrap(), &Conditions::default());
        built.err().map(|error| error.to_string())
    };
    for (selector, wanted) in [
        ("two-length", "needs long="),
        ("av", "needs long="),
        ("classify", "needs min="),
        ("av-groups:min=1", "needs max="),
        ("classify:min=0,max=4", "above 0"),
        ("classify:min=5,max=4", "below min"),
        ("av-zeta:eps=0", "from 0.001"),
    ] {
        assert!(error(selector).unwrap().contains(wanted), "{selector}");
    }
    assert_eq!(["rog", "classify-zeta", "av-zeta"].map(error), [None, None, None]);
}
