//! Who is served, and who is turned away.

use std::collections::BTreeMap;

use tisp_core::{Request, Tick};

use crate::{Traffic, server::Chances, traffic::hours::nearest_tick};

/// Where the bands of a measure end, in hundredths of the requests. Refusals gather at the ends.
const BAND_PERCENTILES: [usize; 6] = [10, 50, 75, 90, 99, 100];
/// A chance from this up is 1, but for rounding.
const CERTAIN: f64 = 1.0 - 1e-12;

/// The requests whose measure lies from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Group<K> {
    /// The least measure.
    pub first: K,
    /// The greatest.
    pub last: K,
    /// How many requests there are.
    pub requests: u64,
    /// The share of them that is served.
    pub served: f64,
}

/// The shares served at one capacity, group by group.
#[derive(Clone, Debug)]
pub struct Service {
    /// The hour in which the most requests turned away start, if any is.
    pub worst_hour: Option<Group<Tick>>,
    /// Of several resources, the one that serves the smallest share, unless all is served.
    pub worst_resource: Option<Group<u32>>,
    /// By total length.
    pub by_length: Vec<Group<u64>>,
    /// By weight, if there are weights.
    pub by_weight: Vec<Group<u64>>,
    /// By demand, if there are demands.
    pub by_demand: Vec<Group<u64>>,
}

impl Service {
    /// From the chance that each request of `traffic` is served.
    pub(crate) fn of(traffic: &Traffic<'_>, chances: &Chances) -> Self {
        let table = Table { traffic, chances };
        let mut hours = LostByHour::none(traffic);
        for (request, chance) in traffic.beside(chances).filter(|&(_, chance)| chance < CERTAIN) {
            hours.add(&request, 1.0 - chance);
        }
        let resources =
            (traffic.resources() > 1).then(|| table.short_groups(|request| request.resource()));
        let bands_if =
            |differ: bool, measure| if differ { table.bands(measure) } else { Vec::new() };
        Self {
            worst_hour: hours.worst(),
            worst_resource: resources
                .into_iter()
                .flatten()
                .min_by(|a, b| a.served.total_cmp(&b.served)),
            by_length: table.bands(|request| request.length()),
            by_weight: bands_if(traffic.requests.has_weights(), |request| request.weight()),
            by_demand: bands_if(traffic.requests.has_demands(), |request| request.demand()),
        }
    }
}

/// The requests that are turned away, by the hour in which they start.
pub(crate) struct LostByHour<'a> {
    traffic: &'a Traffic<'a>,
    by_start: BTreeMap<i128, f64>,
}

impl<'a> LostByHour<'a> {
    pub fn none(traffic: &'a Traffic<'a>) -> Self {
        Self { traffic, by_start: BTreeMap::new() }
    }

    pub fn add(&mut self, request: &Request<'_>, chance: f64) {
        *self.by_start.entry(self.traffic.hours.start_of(request.start())).or_default() += chance;
    }

    /// The hour with the most; of several, the first.
    pub fn worst(&self) -> Option<Group<Tick>> {
        let (&start, lost) = self.by_start.iter().rev().max_by(|a, b| a.1.total_cmp(b.1))?;
        let hour = self.traffic.hours.from(start);
        let starts_in_it = |request: &Request<'_>| hour.contains(&request.start().into());
        let requests = self.traffic.requests.iter().filter(starts_in_it).count() as u64;
        Some(Group {
            first: nearest_tick(hour.start),
            last: nearest_tick(hour.end - 1),
            requests,
            served: (requests as f64 - lost) / requests as f64,
        })
    }
}

struct Table<'a> {
    traffic: &'a Traffic<'a>,
    chances: &'a Chances,
}

impl Table<'_> {
    /// The groups of requests with the same key, of which not all are served.
    fn short_groups<K: Ord + Copy>(&self, key: impl Fn(&Request<'_>) -> K) -> Vec<Group<K>> {
        let rows = self.sorted(key);
        let groups = rows.chunk_by(|a, b| a.0 == b.0).map(|rows| self.group(rows));
        groups.filter(|group| group.served < CERTAIN).collect()
    }

    /// Requests of equal measure stay in one band.
    fn bands(&self, measure: fn(&Request<'_>) -> u64) -> Vec<Group<u64>> {
        let rows = self.sorted(measure);
        let mut start = 0;
        let band = |percentile: usize| {
            let last = rows[(rows.len() * percentile).div_ceil(100) - 1].0;
            let end = rows.partition_point(|row| row.0 <= last);
            let band = &rows[std::mem::replace(&mut start, end)..end];
            (!band.is_empty()).then(|| self.group(band))
        };
        BAND_PERCENTILES.into_iter().filter_map(band).collect()
    }

    fn sorted<K: Copy + Ord>(&self, key: impl Fn(&Request<'_>) -> K) -> Vec<(K, f64)> {
        let rows =
            self.traffic.beside(self.chances).map(|(request, chance)| (key(&request), chance));
        let mut rows: Vec<_> = rows.collect();
        rows.sort_by_key(|&(key, _)| key);
        rows
    }

    fn group<K: Copy>(&self, rows: &[(K, f64)]) -> Group<K> {
        let requests = rows.len() as u64;
        let served = rows.iter().map(|row| row.1).sum::<f64>() / requests as f64;
        Group { first: rows[0].0, last: rows[rows.len() - 1].0, requests, served }
    }
}
