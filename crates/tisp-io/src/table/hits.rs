//! Joins downloads of media segments into viewings, in memory that follows the viewings.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use tisp_core::{Id, TimeKind, TimeUnit, message, setting};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Role, row_values::Values};
use crate::{
    ReadOptions,
    collect::{Collector, Given, Grouping, Row},
    error::{Fault, Result, quoted},
    limits,
    values::Decimal,
};

const USUAL_GAP: &str = "30s";
const USUAL_TAIL: &str = "10s";
const NANO_PLACES: u32 = 9;

struct Viewing {
    first_nanos: i64,
    last_nanos: i64,
    bytes: u64,
    /// The largest weight and demand of its hits, in a log with such columns.
    amounts: Option<Box<[Option<Decimal>; 2]>>,
}

impl Viewing {
    fn absorb(&mut self, other: Self) {
        self.first_nanos = self.first_nanos.min(other.first_nanos);
        self.last_nanos = self.last_nanos.max(other.last_nanos);
        self.bytes = self.bytes.saturating_add(other.bytes);
        if let Some(theirs) = other.amounts {
            let ours = self.amounts.get_or_insert_default();
            **ours = [ours[0].max(theirs[0]), ours[1].max(theirs[1])];
        }
    }
}

/// One viewer on one resource.
struct Viewer {
    resource: Option<Box<str>>,
    /// In order of time, and more than the gap apart. Files may come newest first.
    viewings: VecDeque<Viewing>,
}

pub struct Hits {
    gap_nanos: u64,
    tail_nanos: u64,
    viewers: FxHashMap<u64, Viewer>,
    hit_count: u64,
    viewing_count: usize,
    /// The latest time as it was written, and its value. Many hits share a second.
    last_time: (String, i64),
}

impl Hits {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let unit = TimeUnit { kind: TimeKind::Seconds, places: NANO_PLACES };
        let (gap, tail) = Self::gap_and_tail(options);
        Ok(Self {
            gap_nanos: crate::reshape::length_of("gap", gap, unit)?,
            tail_nanos: crate::reshape::length_of("tail", tail, unit)?,
            viewers: FxHashMap::default(),
            hit_count: 0,
            viewing_count: 0,
            last_time: Default::default(),
        })
    }

    pub fn gap_and_tail(options: &ReadOptions) -> (&str, &str) {
        (options.gap.as_deref().unwrap_or(USUAL_GAP), options.tail.as_deref().unwrap_or(USUAL_TAIL))
    }

    pub fn is_empty(&self) -> bool {
        self.hit_count == 0
    }

    pub fn push(&mut self, viewer: u64, values: &mut Values<'_, '_>) -> Result<()> {
        let time = self.time(values)?;
        let (Given { weight, demand, resource, .. }, bytes) = (values.given()?, values.bytes()?);
        if resource.is_none() && values.cells.get(Role::Resource).is_some() {
            return Err(Fault::empty_cell(&values.columns[Role::Resource].name));
        }
        let amounts = weight.or(demand).map(|_| Box::new([weight, demand]));
        let hit =
            Viewing { first_nanos: time, last_nanos: time, bytes: bytes.unwrap_or(0), amounts };
        let key = resource.map_or(viewer, |name| xxh3_64_with_seed(name.as_bytes(), viewer));
        let new_viewer =
            || Viewer { resource: resource.map(Into::into), viewings: VecDeque::with_capacity(1) };
        let viewings = &mut self.viewers.entry(key).or_insert_with(new_viewer).viewings;

        let is_near = |other: i64| time.abs_diff(other) <= self.gap_nanos;
        let next = match viewings.back() {
            Some(last) if last.first_nanos <= time => viewings.len(),
            _ => viewings.partition_point(|viewing| viewing.first_nanos <= time),
        };
        let joins_next = viewings.get(next).is_some_and(|viewing| is_near(viewing.first_nanos));
        let joins = |viewing: &Viewing| time <= viewing.last_nanos || is_near(viewing.last_nanos);
        match next.checked_sub(1).filter(|&previous| joins(&viewings[previous])) {
            Some(previous) => {
                viewings[previous].absorb(hit);
                if joins_next && let Some(later) = viewings.remove(next) {
                    viewings[previous].absorb(later);
                    self.viewing_count -= 1;
                }
            }
            None if joins_next => viewings[next].absorb(hit),
            None => {
                viewings.insert(next, hit);
                self.viewing_count += 1;
                limits::check_trace(self.viewing_count)?;
            }
        }
        self.hit_count += 1;
        Ok(())
    }

    fn time(&mut self, values: &mut Values<'_, '_>) -> Result<i64> {
        let text = values.cells.get(Role::Time).unwrap_or_default();
        if text.is_empty() || text != self.last_time.0 {
            let seconds = values.point(Role::Time)?;
            if values.times.unit().kind == TimeKind::Plain {
                return Err(Fault::file(message!(
                    "the times of the hits have no unit; name it with ",
                    setting("time_unit")
                )));
            }
            let nanos = seconds.round_to_fixed(NANO_PLACES).and_then(|nanos| nanos.try_into().ok());
            self.last_time.1 = nanos.ok_or_else(|| {
                Fault::row(
                    "out of range",
                    format!("the time {} is not between the years 1678 and 2261", quoted(text)),
                )
            })?;
            text.clone_into(&mut self.last_time.0);
        }
        Ok(self.last_time.1)
    }

    /// Passes on the viewings by start. Viewers are numbered, so that no address becomes an id.
    pub fn finish(self, sink: &mut Collector) -> Result<()> {
        sink.reading.count_merges("hits joined into viewings", self.hit_count as usize);
        let viewers: Vec<_> = self.viewers.into_iter().collect();
        let mut order = Vec::with_capacity(self.viewing_count);
        for (index, (key, viewer)) in viewers.iter().enumerate() {
            let viewings = viewer.viewings.iter().enumerate();
            order.extend(
                viewings.map(|(nth, viewing)| {
                    (viewing.first_nanos, viewing.last_nanos, *key, index, nth)
                }),
            );
        }
        order.sort_unstable();
        let (mut numbers, mut viewer_count) = (vec![0; viewers.len()], 0_u64);
        for (first_nanos, last_nanos, _, index, nth) in order {
            if nth == 0 {
                viewer_count += 1;
                numbers[index] = viewer_count;
            }
            let Viewer { resource, viewings } = &viewers[index].1;
            let name = Id::Text(&format!("viewer {}", numbers[index])).numbered(nth as u64 + 1);
            let (id, seconds) = (Id::Text(&name), |nanos| Decimal::new(nanos, NANO_PLACES));
            let span = (
                seconds(first_nanos.into()),
                seconds(i128::from(last_nanos) + i128::from(self.tail_nanos)),
            );
            let [weight, demand] = viewings[nth].amounts.as_deref().copied().unwrap_or_default();
            let mut given =
                Given { weight, demand, resource: resource.as_deref(), ..Given::default() };
            sink.rates.add_bytes(id, viewings[nth].bytes);
            if sink.options.demand.as_deref().is_some_and(|column| column != "none") {
                sink.rates.take_unknown(id, &mut given.demand);
            }
            sink.push(&Row { id, grouping: Grouping::Alone, spans: &[span], given })?;
        }
        Ok(())
    }
}
