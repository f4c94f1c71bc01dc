//! The demand that a full server kept out of its log.
//!
//! Each missing viewer is put back as a copy of one who was served at about that time.

mod ceiling;

use rand::{Rng, RngExt};
use tisp_core::{Tick, Trace};
use tisp_engine::{Event, Timeline, Timelines};

use self::ceiling::{Measure, Plateau};
use crate::{
    generator,
    growth::copies::{Copier, Member},
};

/// A refusal is put down to a full server if this share of its most streams was playing. Limits on
/// bandwidth or on requests bite well below the most streams.
const HIGH_LOAD_SHARE: f64 = 0.6;
/// A copy is drawn from this many viewings on each side of its start.
const NEIGHBOURS: usize = 50;
/// A full server refuses about one viewer each time that it fills. A log with fewer refusals than
/// this has not recorded them.
const FEWEST_REFUSALS_PER_FILLING: f64 = 0.25;

/// What a log says of the viewers who were turned away.
#[derive(Default)]
pub struct Hidden {
    /// The refusals that came at a time of high load.
    pub put_back: u64,
    /// The log with those, if there are any.
    pub with_refusals: Option<Trace>,
    /// A limit that shows in the load, and that no refusals account for.
    pub ceiling: Option<Ceiling>,
    /// The log with the refusals and the viewers whom that limit kept out, if there is one.
    pub estimated: Option<Trace>,
}

/// A limit that the load never passed. Of several, it is the one that kept most viewers out.
#[derive(Clone, Copy, Debug)]
pub struct Ceiling {
    /// The limit.
    pub at: u64,
    /// Whether it counts streams, and not demand.
    pub counts_streams: bool,
    /// The resource that has it, unless all share it.
    pub resource: Option<u32>,
}

/// A part of the log that may have had a limit: one resource, or all together.
struct Scope<'a> {
    resource: Option<u32>,
    timeline: &'a Timeline,
    /// The place in the log of each of its requests, if it is not the whole log.
    places_in_log: Option<Vec<usize>>,
}

impl Hidden {
    /// `timelines` are those of `log`. The `refusals` are in order of time, each with the name of its
    /// resource.
    pub fn find(
        log: &Trace,
        timelines: &Timelines<'_>,
        refusals: &[(Tick, Option<&str>)],
        seed: u64,
    ) -> Self {
        let (copier, random) = (Copier(log), &mut generator("hidden", seed));
        let (whole, resources) = scopes(log, timelines);
        let mut copies = refused_when_busy(log, &whole, &resources, refusals, random);
        let put_back = copies.len() as u64;
        let with = |copies: &[Member]| copier.trace(&copier.all_with(copies.iter().copied()));
        let with_refusals = (put_back > 0).then(|| with(&copies));

        let plateaus = plateaus(&whole, &resources);
        let fillings: usize = plateaus.iter().map(|(_, plateau)| plateau.stretches.len()).sum();
        if put_back as f64 >= FEWEST_REFUSALS_PER_FILLING * fillings as f64 {
            return Self { put_back, with_refusals, ..Self::default() };
        }
        for (scope, plateau) in &plateaus {
            copies.extend(scope.fill(log, plateau, random));
        }
        let worst = plateaus.iter().max_by(|a, b| a.1.missing().total_cmp(&b.1.missing()));
        let ceiling = worst.map(|(scope, plateau)| Ceiling {
            at: plateau.peak,
            counts_streams: plateau.measure != Measure::Demand,
            resource: scope.resource,
        });
        Self { put_back, with_refusals, ceiling, estimated: Some(with(&copies)) }
    }
}

/// The whole log, and each resource if there are several.
fn scopes<'a>(log: &Trace, timelines: &'a Timelines<'_>) -> (Scope<'a>, Vec<Scope<'a>>) {
    let whole = Scope { resource: None, timeline: timelines.together(), places_in_log: None };
    if timelines.each.len() < 2 {
        return (whole, Vec::new());
    }
    let places = (0..).zip(log.requests.indices_by_resource());
    let used = places.filter(|(_, places)| !places.is_empty()).zip(&timelines.each);
    let resources = used.map(|((resource, places), timeline)| Scope {
        resource: Some(resource),
        timeline,
        places_in_log: Some(places),
    });
    (whole, resources.collect())
}

/// The ceiling of the whole log, or else those of its resources.
fn plateaus<'a>(whole: &'a Scope<'a>, resources: &'a [Scope<'a>]) -> Vec<(&'a Scope<'a>, Plateau)> {
    let find = |scope: &'a Scope<'a>| Some((scope, Plateau::find(scope.timeline)?));
    find(whole).map_or_else(|| resources.iter().filter_map(find).collect(), |found| vec![found])
}

/// A viewing for each refusal that came while its resource, or the whole server, was busy.
fn refused_when_busy(
    log: &Trace,
    whole: &Scope<'_>,
    resources: &[Scope<'_>],
    refusals: &[(Tick, Option<&str>)],
    random: &mut impl Rng,
) -> Vec<Member> {
    if refusals.is_empty() || log.requests.is_empty() {
        return Vec::new();
    }
    let name_of = |scope: &Scope<'_>| log.resource_names.get(scope.resource? as usize);
    let mut loads: Vec<_> = resources.iter().map(Streams::of).collect();
    let mut whole_load = Streams::of(whole);
    let viewing = |&(time, name): &(Tick, Option<&str>)| {
        let place = resources.iter().position(|scope| name_of(scope).map(String::as_str) == name);
        let is_busy = whole_load.share_at(time) >= HIGH_LOAD_SHARE
            || place.is_some_and(|place| loads[place].share_at(time) >= HIGH_LOAD_SHARE);
        is_busy
            .then(|| place.map_or(whole, |place| &resources[place]).viewing_at(log, time, random))
    };
    refusals.iter().filter_map(viewing).collect()
}

/// Follows the number of streams forward in time.
struct Streams<'a> {
    timeline: &'a Timeline,
    passed_events: usize,
    playing: i64,
}

impl<'a> Streams<'a> {
    fn of(scope: &Scope<'a>) -> Self {
        Self { timeline: scope.timeline, passed_events: 0, playing: 0 }
    }

    /// The share of its most streams that plays as the tick `time` begins or as it ends, whichever is
    /// more, since the order within a tick is unknown. Times must not fall from call to call.
    fn share_at(&mut self, time: Tick) -> f64 {
        let ahead = &self.timeline.events[self.passed_events..];
        let (earlier, later) = ahead.split_at(ahead.partition_point(|event| event.time() < time));
        let at_once = &later[..later.partition_point(|event| event.time() == time)];
        let change = |events: &[Event]| -> i64 {
            events.iter().map(|&event| Measure::Streams.change(self.timeline, event)).sum()
        };
        self.playing += change(earlier);
        self.passed_events += earlier.len();
        (self.playing + change(at_once).max(0)) as f64 / self.timeline.peak.depth as f64
    }
}

impl Scope<'_> {
    /// A copy, starting at `time`, of a viewing that was served near it.
    fn viewing_at(&self, log: &Trace, time: Tick, random: &mut impl Rng) -> Member {
        let indices = &self.timeline.indices;
        let in_log = |index: u32| {
            self.places_in_log.as_ref().map_or(index as usize, |places| places[index as usize])
        };
        let start = |index: u32| log.requests.request(in_log(index)).start();
        let rank = indices.partition_point(|&index| start(index) < time);
        let near = rank.saturating_sub(NEIGHBOURS)..(rank + NEIGHBOURS).min(indices.len());
        let drawn = indices[random.random_range(near)];
        Copier(log).copy(in_log(drawn), 1, i128::from(time) - i128::from(start(drawn)))
    }

    /// The viewings that would have started on `plateau`.
    fn fill(&self, log: &Trace, plateau: &Plateau, random: &mut impl Rng) -> Vec<Member> {
        let (mut viewings, mut owed) = (Vec::new(), 0.5);
        for (stretch, viewers) in &plateau.stretches {
            owed += viewers;
            while owed >= 1.0 {
                let time = random.random_range(stretch.clone());
                viewings.push(self.viewing_at(log, time, random));
                owed -= 1.0;
            }
        }
        viewings
    }
}
