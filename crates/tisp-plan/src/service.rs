//! Who is served, and who is turned away.

use tisp_core::{Request, Tick};

use crate::{Traffic, server::Chances};

/// Where the bands of a measure end, in hundredths of the requests. Refusals gather at the ends.
const BAND_PERCENTILES: [usize; 6] = [10, 50, 75, 90, 99, 100];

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
    pub fn of(traffic: &Traffic<'_>, chances: &Chances) -> Self {
        let table = Table { traffic, chances };
        let in_range = |time: i128| time.clamp(Tick::MIN.into(), Tick::MAX.into()) as Tick;
        let turned_away = |hour: &Group<i128>| hour.requests as f64 * (1.0 - hour.served);
        let hours = table.short_groups(|request| traffic.hours.start_of(request.start()));
        let worst_hour = hours.into_iter().min_by(|a, b| turned_away(b).total_cmp(&turned_away(a)));
        let resources =
            (traffic.resources() > 1).then(|| table.short_groups(|request| request.resource()));
        let bands_if =
            |differ: bool, measure| if differ { table.bands(measure) } else { Vec::new() };
        Self {
            worst_hour: worst_hour.map(|Group { first, requests, served, .. }| Group {
                first: in_range(first),
                last: in_range(first + i128::from(traffic.hours.ticks) - 1),
                requests,
                served,
            }),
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

struct Table<'a> {
    traffic: &'a Traffic<'a>,
    chances: &'a Chances,
}

impl Table<'_> {
    /// The groups of requests with the same key, of which not all are served.
    fn short_groups<K: Ord + Copy>(&self, key: impl Fn(&Request<'_>) -> K) -> Vec<Group<K>> {
        let rows = self.sorted(key);
        let groups = rows.chunk_by(|a, b| a.0 == b.0).map(|rows| self.group(rows));
        groups.filter(|group| group.served < 1.0 - 1e-12).collect()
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
