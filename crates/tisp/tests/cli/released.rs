//! The interface of release 0.1.0 still works: its Rust items, its flags and its JSON keys.
//!
//! Nothing here, nor in the fixtures that it reads, may change to suit a later release.

use std::{
    error::Error,
    fmt::{Debug, Display},
    hash::Hash,
    panic::{RefUnwindSafe, UnwindSafe},
    process::ExitCode,
    str::FromStr,
};

use serde_json::Value;
use tisp::{
    Chance, Cli, Coins, Decision, Ingest, IngestBuilder, IngestError, IngestSummary, Objective,
    Offer, Producer, Request, Segment, Selector, SelectorKind, Setup, Shape, SpecError, Tick,
};

use crate::support::{Scratch, within_limit};

macro_rules! implements {
    ($($type:ty: [$($bounds:tt)+];)+) => {$(
        const _: fn() = || {
            fn check<T: $($bounds)+>() {}
            check::<$type>();
        };
    )+};
}

pub(crate) use implements;

implements! {
    Chance: [Copy + Debug + Send + Sync + UnwindSafe];
    Cli: [Default + Send + Sync];
    Coins: [Clone + Send + Sync + UnwindSafe];
    Decision: [Copy + Debug + Eq + Send + Sync];
    Ingest: [Send + Sync];
    IngestBuilder: [Send];
    IngestError: [Clone + Error + Send + Sync + UnwindSafe + RefUnwindSafe + 'static];
    IngestSummary: [Clone + Debug + Send + Sync + UnwindSafe];
    Objective: [Copy + Debug + Default + Display + Eq + FromStr<Err = String> + Send + Sync];
    Offer<'static>: [Send + Sync];
    Producer: [Send + Sync];
    Request<'static>: [Copy + Debug + Send + Sync + UnwindSafe];
    Segment: [Copy + Debug + Ord + Hash + Send + Sync];
    SelectorKind: [Send + Sync];
    Setup<'static>: [Send + Sync];
    Shape: [Clone + Debug + Eq + Send + Sync];
    SpecError: [Clone + Eq + Error + Send + Sync + 'static];
}

/// Uses all that a selector can, and accepts what fits.
#[derive(Clone)]
struct Everything(Objective);

impl Selector for Everything {
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let request: Request<'_> = offer.request();
        let first: Segment = request.segments()[0];
        let _: (Tick, Tick, Option<Tick>) = (request.start(), request.end(), request.arrival());
        let _: [u64; 4] = [request.length(), request.longest(), request.weight(), request.demand()];
        let _: (u32, u64) = (request.resource(), self.0.value(&request));
        let _: [bool; 3] = [offer.meets_mark(first), offer.mark(), offer.fits_leaving(1)];
        let _: bool = coins.flip(Chance::HALF);
        match coins.pick(Chance::ratio(1, 1)) && coins.flip(Chance::new(1.0)) {
            true if offer.fits() => Decision::Accept,
            true => Decision::Decline,
            false => Decision::accept_if(false),
        }
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        let _: (usize, &[u64], u64) = (shape.max_segments(), shape.lengths(), shape.depth());
        None
    }

    fn forget_before(&mut self, _: Tick) {}
}

fn everything() -> SelectorKind {
    let build = |setup: &mut Setup<'_>| -> Result<Everything, SpecError> {
        let _: (u64, Option<(u64, u64)>) = (setup.capacity(), setup.length_range());
        let _: [u64; 2] = [setup.length("a", Some(1))?, setup.demand("b", Some(1))?];
        let _: [SpecError; 2] = [setup.invalid("a", "why"), SpecError::new("why")];
        let _: f64 = setup.number("c", Some(1.0))?;
        Ok(Everything(setup.objective()))
    };
    SelectorKind::new("everything", "", build).parameter("a", "").parameter("b", "")
}

#[test]
fn a_program_that_uses_every_released_item_works() {
    within_limit(use_every_released_item);
}

fn use_every_released_item() {
    const DAY: Segment = Segment::new(0, 24).unwrap();
    const _: (i64, i64, u64, bool) = (DAY.start(), DAY.end(), DAY.length(), DAY.overlaps(DAY));
    const _: [Objective; 3] = [Objective::Count, Objective::Length, Objective::Weight];
    let _: fn(Cli) -> ExitCode = Cli::run;

    let words = "own run --workload unit:n=9 -s everything:a=2 --no-opt --trials 2".split(' ');
    assert_eq!(Cli::new().selector(everything()).run_with(words), ExitCode::SUCCESS);

    let builder = Ingest::builder("everything").selector(everything()).capacity(2).seed(1);
    let builder = builder.queue_batches(1).batch_requests(2);
    let ingest = builder.on_decision(|_: Request<'_>, _: bool| ()).start().unwrap();
    let mut producer = ingest.producer();
    producer.submit(&[DAY]).unwrap();
    producer.submit(&Vec::from([DAY; 2])).unwrap();
    producer.submit(&[DAY]).and_then(|()| producer.flush()).unwrap();
    drop(producer);
    let IngestSummary { requests, accepted, requests_per_second, .. } = ingest.finish().unwrap();
    assert_eq!((requests, accepted), (3_u64, 2_u64));
    assert!(requests_per_second > 0_f64);
}

#[test]
fn every_released_flag_is_still_taken() {
    assert_flags_are_taken(include_str!("../fixtures/released-flags.txt"));
}

/// Each line of `released` is a command and its flags. Those that take a value end in `=`.
pub fn assert_flags_are_taken(released: &str) {
    let scratch = Scratch::new();
    for line in released.lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = scratch.ok(&format!("{command} --help"));
        let declared = help.lines().map(str::trim_start).filter(|line| line.starts_with('-'));
        let declared = declared.map(|line| line.replace(", ", " ").replace(" <", "= "));
        let declared: Vec<_> = declared.collect();
        for flag in flags.split(' ') {
            let has_it = |line: &String| line.split(' ').take(2).any(|word| word == flag);
            assert!(declared.iter().any(has_it), "tisp {command} {flag}");
        }
    }
}

/// Adds the path of each key that `schema` describes, with each of its types and fixed values.
fn describe(schema: &Value, root: &Value, path: &str, facts: &mut Vec<String>) {
    if let Some(reference) = schema["$ref"].as_str() {
        describe(root.pointer(&reference[1..]).unwrap(), root, path, facts);
    }
    let kind = schema["properties"]["kind"]["const"].as_str().unwrap_or_default();
    let path = &format!("{path}{kind}");
    let listed = |key: &str| match &schema[key] {
        Value::Array(values) => values.clone(),
        Value::Null => Vec::new(),
        value => vec![value.clone()],
    };
    for key in ["type", "const", "enum", "required"] {
        let key_name = if key == "enum" { "const" } else { key };
        facts.extend(listed(key).iter().map(|value| format!("{path}: {key_name} {value}")));
    }
    for choice in ["oneOf", "anyOf", "items", "prefixItems"].into_iter().flat_map(listed) {
        describe(&choice, root, path, facts);
    }
    for (key, value) in schema["properties"].as_object().into_iter().flatten() {
        describe(value, root, &format!("{path}/{key}"), facts);
    }
}

#[test]
fn every_released_json_key_keeps_its_place_and_type() {
    assert_schema_is_kept(include_str!("../fixtures/released-schema.json"));
}

pub fn assert_schema_is_kept(released: &str) {
    let facts = |text: &str| {
        let (schema, mut facts) = (serde_json::from_str(text).unwrap(), Vec::new());
        describe(&schema, &schema, "", &mut facts);
        facts
    };
    let released = facts(released);
    assert!(released.len() > 1000, "{}", released.len());
    let present = facts(&Scratch::new().ok("schema"));
    let lost: Vec<_> = released.iter().filter(|fact| !present.contains(fact)).collect();
    assert!(lost.is_empty(), "{lost:#?}");
}
