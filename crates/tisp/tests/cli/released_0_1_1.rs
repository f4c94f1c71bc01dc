//! What release 0.1.1 (commit 059ffdc) added to the interface still works: its Rust items, its
//! flags and its JSON keys. `released.rs` covers what 0.1.0 had.
//!
//! Nothing here, nor in the fixtures that it reads, may change to suit a later release.

use std::{
    fmt::{Debug, Display},
    io,
    panic::{RefUnwindSafe, UnwindSafe},
    path::PathBuf,
    time::Duration,
};

use serde::{Serialize, de::DeserializeOwned};
use tisp::{
    Admission, AdmissionBuilder, Bounds, Coins, DecimalMark, Decision, Error, ErrorKind, Forecast,
    Format, Held, Ingest, IngestError, Input, NewRequest, NumberUnit, Objective, Offer, Optimum,
    Order, Plan, Progress, ReadOptions, Report, Request, Run, Segment, Selector, SelectorKind,
    Setup, SpecError, Sweep, Tick, Trace, TraceBuilder,
};

use crate::{
    released::{assert_flags_are_taken, assert_schema_is_kept, implements},
    support::{Scratch, within_limit},
};

implements! {
    Admission: [Send + Sync];
    AdmissionBuilder: [Clone + Send + Sync];
    Bounds: [Clone + Default + Send + Sync];
    DecimalMark: [Copy + Debug + Display + Eq + Serialize + DeserializeOwned + Send + Sync];
    Error: [std::error::Error + Send + Sync + UnwindSafe + RefUnwindSafe + 'static];
    ErrorKind: [Copy + Debug + Eq + Send + Sync];
    Forecast: [Debug + Send + Sync];
    Format: [Copy + Debug + Default + Display + Eq + Serialize + DeserializeOwned + Send + Sync];
    Held: [Clone + Debug + Default + Send + Sync];
    Input: [Clone + Debug + From<Trace> + for<'a> From<&'a Trace> + Send + Sync];
    NewRequest<'static>: [Copy + Debug + From<Request<'static>> + Send + Sync];
    NumberUnit: [Copy + Debug + Display + Eq + Serialize + DeserializeOwned + Send + Sync];
    Optimum: [Clone + Send + Sync];
    Order: [Copy + Debug + Display + Eq + Serialize + DeserializeOwned + Send + Sync];
    Plan: [Clone + Send + Sync];
    Progress<'static>: [Copy + Debug + Send + Sync];
    ReadOptions: [Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + Send + Sync];
    Report: [Clone + Debug + Display + Send + Sync + UnwindSafe + RefUnwindSafe];
    Run: [Clone + Send + Sync];
    SelectorKind: [Clone];
    Sweep: [Clone + Send + Sync];
    Trace: [Clone + Debug + Send + Sync + UnwindSafe + RefUnwindSafe];
    TraceBuilder: [Default + Send + Sync];
}

const DAY: [Segment; 1] = [Segment::new(0, 24).unwrap()];
const SECOND: Duration = Duration::from_secs(1);

/// Calls the methods that all the builders of a report have.
macro_rules! with_common_settings {
    ($builder:expr) => {
        $builder
            .register(curious())
            .seed(1_u64)
            .threads(1_usize)
            .on_progress(|Progress { stage, done, total, .. }: Progress<'_>| {
                let _: (&str, u64, Option<u64>) = (stage, done, total);
            })
            .on_warning(|_: &str| ())
            .cancel_if(|| false)
    };
}

/// Uses all that a selector has gained, and accepts what fits.
#[derive(Clone)]
struct Curious;

impl Selector for Curious {
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let _: bool = offer.request().predicted();
        Decision::accept_if(offer.fits())
    }

    fn flips_are_local(&self) -> bool {
        true
    }
}

fn curious() -> SelectorKind {
    SelectorKind::new("curious", "", |setup: &mut Setup<'_>| {
        let _: Result<(), SpecError> = setup.require_predicted_bits();
        let forecast: Result<&Forecast, SpecError> = setup.forecast();
        if let Ok(forecast) = forecast {
            let _: usize = forecast.requests().len();
            let _: Option<(Request<'_>, bool)> = forecast.requests().next();
        }
        Ok(Curious)
    })
}

/// What a selector that revokes can ask.
const _: fn(&mut Offer<'_>) = |offer| {
    if let Some(held) = offer.displace(|held: &Held| held.value()) {
        let _: (&[Segment], Tick) = (held.segments(), held.end());
        let _: (u64, u64, bool) = (held.value(), held.demand(), held.predicted());
    }
};

/// Two requests for the same time.
fn two_requests() -> Trace {
    let mut builder: TraceBuilder = Trace::builder().unix_time(0_u32);
    for id in 0_u64..2 {
        let request = NewRequest::new(&DAY).id(id).weight(2_u64).demand(1_u64).resource(0_u32);
        let pushed: Result<(), Error> = builder.push(request.predicted(true).arrival(0_i64));
        pushed.unwrap();
    }
    builder.finish()
}

#[test]
fn traces_are_built_written_and_read() -> Result<(), Error> {
    let (scratch, trace) = (Scratch::new(), two_requests());
    let path: PathBuf = scratch.path("t.csv");
    trace.write(&path)?;
    assert_eq!(Trace::read(&path)?.requests().len(), 2);
    assert_eq!(Input::file(&path).options(ReadOptions::new()).read(0)?.requests().len(), 2);
    assert_eq!(Input::files([&path]).read(0_u64)?.stats().number("/trace/requests"), Some(2.0));
    assert_eq!(Input::workload("unit:n=9").read(0)?.requests().len(), 9);
    let _: &[String] = trace.warnings();
    let _: Option<NewRequest<'_>> = trace.requests().next().map(|it: Request<'_>| it.into());
    Ok(())
}

#[test]
fn every_option_of_the_readers_can_be_set() -> Result<(), SpecError> {
    let text = || String::from("1");
    let options = ReadOptions::new().id("1").start("1").end("1").duration("1").arrival(text());
    let options = options.weight("1").demand("1").bytes("1").resource("1").predicted(text());
    let options = options.time("1").event("1").play("1").pause("1").stop("1").r#where("a=1");
    let options = options.hits(true).tail("1").format(Format::Csv).sheet("1").separator(";");
    let options = options.encoding("utf-8").time_unit(NumberUnit::S).time_format("dmy");
    let options = options.timezone("UTC").decimal_mark(DecimalMark::Point).decimals(1_u32);
    let options = options.skip_invalid(true).gap("1").order(Order::File).fold("1").grow(2_f64);
    assert_eq!(options.clone().set("order", "start")?, options.order(Order::Start));

    fn words(choices: &[impl Display]) -> String {
        choices.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
    }
    use {Format::*, NumberUnit::*};
    assert_eq!(
        words(&[Csv, Json, Parquet, Netflix, Actions, Bed, Swf, Dimacs, Tisp]),
        "csv json parquet netflix actions bed swf dimacs tisp"
    );
    assert_eq!(words(&[AccessLog, W3c, Jellyfin, Xlsx]), "access-log w3c jellyfin xlsx");
    assert_eq!(words(&[Ns, Us, Ms, S, Min, H, D]), "ns us ms s min h d");
    assert_eq!(words(&[Order::File, Order::Start, Order::Random]), "file start random");
    assert_eq!(words(&[DecimalMark::Point, DecimalMark::Comma]), "point comma");
    Ok(())
}

#[test]
fn a_run_gives_a_report() -> Result<(), Error> {
    let (scratch, trace) = (Scratch::new(), two_requests());
    let run =
        with_common_settings!(Run::new(&trace)).selector("curious").selector(String::from("av"));
    let run = run.capacity(1).capacity("1").pinned(false).objective(Objective::Count);
    let run = run.forecast(&trace).predict("bits:error=0").trials(2_u64).opt_time(SECOND);
    let run = run.no_opt(false).picture(true).stream(false).rate(1e6).decisions(scratch.path("d"));
    let run = run.hgrm(scratch.path("hgrm")).hlog(scratch.path("hlog"));
    let _: Run = run.clone().hold_p99(SECOND);

    let report: Report = Report::from_json(&run.run()?.to_json())?;
    assert_eq!(report.accepted("curious"), Some(1_f64));
    assert_eq!(report.optimum(), Some((1_f64, 1_f64)));
    assert_eq!(report.number("/trace/requests"), Some(2_f64));
    let _: (String, Option<Error>) = (report.to_html(), report.failure());
    assert!(report.to_string().contains("curious"));
    Ok(())
}

#[test]
fn the_optimum_and_a_plan_are_found() -> Result<(), Error> {
    let scratch = Scratch::new();
    let optimum = with_common_settings!(Optimum::new(two_requests())).capacity(2).pinned(true);
    let optimum = optimum.objective(Objective::Weight).opt_time(SECOND);
    let report = optimum.schedule(scratch.path("s.csv")).lp(scratch.path("m.lp")).run()?;
    assert_eq!(report.schedule(), Some(&[true, true][..]));

    let plan = with_common_settings!(Plan::new(two_requests())).target(0.99).target("99%");
    let plan = plan.selector("curious").pinned(false).objective(Objective::Count).busy_hour(false);
    let plan = plan.wait("1s").capacity(2).server_size(1).spare(1_u32).seeds(1_u64).trials(2_u32);
    let _: Plan = plan.clone().demand_unit("Mbit/s");
    assert_eq!(plan.run()?.capacity(), Some(2_f64));
    Ok(())
}

#[test]
fn bounds_and_sweeps_are_measured() -> Result<(), Error> {
    let bounds = with_common_settings!(Bounds::new()).adversary("stack:q=3").selector("curious");
    assert!(bounds.run()?.failure().is_none());
    let _: Trace = bounds.trace("stack:q=3")?;

    let scratch = Scratch::new();
    let grid = "selectors = ['curious']\ninputs = [{ workload = 'unit:n=9' }]";
    let first = Sweep::from_toml(grid).shard(1_u64, 2_u64).journal(scratch.path("journal"));
    let second = Sweep::from_file(scratch.write("g.toml", grid).path("g.toml"))?.shard(2, 2);
    let [first, second] = [first, second].map(|sweep| with_common_settings!(sweep).run());
    let whole = Sweep::merge([(String::from("1"), first?), (String::from("2"), second?)])?;
    assert_eq!(whole.number("/grid/points"), Some(1.0));
    Ok(())
}

#[test]
fn an_error_says_what_went_wrong() {
    use ErrorKind::{Cancelled, Check, Input, Io, Selector, Setting};
    let _: [ErrorKind; 5] = [Input, Io(io::ErrorKind::NotFound), Selector, Check, Cancelled];
    let error: Error = Run::new(two_requests()).trials(0).run().unwrap_err();
    let (line, settings): (Option<u64>, Vec<String>) = (error.line(), error.settings());
    assert_eq!((error.kind(), line, settings), (Setting, None, vec!["trials".into()]));
    assert!(error.to_string().contains("‹trials›"));
}

#[test]
fn an_admission_decides_and_releases() -> Result<(), Error> {
    let builder: AdmissionBuilder = Admission::builder("curious").register(curious()).seed(1_u64);
    let builder = builder.capacity(2_u64).pinned(false).objective(Objective::Count);
    let mut admission: Admission = builder.defaults_from(&two_requests()).build()?;
    for id in [1, 2] {
        assert_eq!(admission.offer(NewRequest::new(&DAY).id(id))?, Decision::Accept);
    }
    let _: &[u64] = admission.revoked();
    admission.advance(1_i64);
    assert!(admission.release(1_u64, 12_i64)? && admission.cancel(2_u64)?);
    Ok(())
}

#[test]
fn a_queue_takes_whole_requests() {
    within_limit(|| {
        let builder = Ingest::builder("greedy").pinned(false).objective(Objective::Count);
        let builder = builder.on_decision_with_id(|_: Option<u64>, _: Request<'_>, _: bool| ());
        let ingest = builder.start().unwrap();
        let mut producer = ingest.producer();
        producer.advance(0_i64);
        let submitted: Result<(), IngestError> = producer.submit_request(NewRequest::new(&DAY));
        submitted.unwrap();
        drop(producer);
        assert_eq!(ingest.finish().unwrap().accepted, 1);
    });
}

#[test]
fn every_flag_is_still_taken() {
    assert_flags_are_taken(include_str!("../fixtures/0.1.1/flags.txt"));
}

#[test]
fn every_json_key_keeps_its_place_and_type() {
    assert_schema_is_kept(include_str!("../fixtures/0.1.1/schema.json"));
}
