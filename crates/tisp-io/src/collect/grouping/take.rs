//! From runs of adjacent rows to finished requests, with an account of what was joined.

use std::{mem, sync::Arc};

use tisp_core::{Id, Rebuild, Trace, Units, merge_overlapping, message, setting};

use super::{OVERLAPS, Requests, STREAM_MEMORY_IDS};
use crate::{Reading, collect::varied_demands, error::Result, limits};

impl Requests {
    /// Hands over the closed runs as requests.
    pub fn take(&mut self, units: Units, reading: &mut Reading) -> Result<Trace> {
        let mut trace = Trace {
            requests: mem::take(&mut self.batch),
            ids: mem::take(&mut self.ids),
            resource_names: Arc::clone(&self.resource_names),
            units,
            ..Trace::default()
        };
        if self.seen.entries() > STREAM_MEMORY_IDS {
            self.seen_earlier = mem::take(&mut self.seen);
        }
        let true_peak = mem::take(&mut self.varied).true_peak(&trace.requests);
        if !self.rejoins.is_empty() {
            trace = self.join_runs(&trace)?;
        }
        if self.varied_demands > 0 {
            varied_demands::warn(&trace, true_peak, reading);
        }
        reading.count_merges(
            "rows that continue a request of an earlier file",
            self.rejoins_across_files,
        );
        if 4 * mem::take(&mut self.rejoins_across_files) > trace.requests.len() {
            reading.warn(message!(
                "many ids come again in a later file, and their rows were joined; if each file \
                 numbers its own, pass ",
                setting("id").to("none"),
                ", or add a column such as the date to ",
                setting("id")
            ));
        }
        reading.count_merges(OVERLAPS, mem::take(&mut self.overlaps));
        reading.count_merges(
            "differing demands of one request, of which the largest counts",
            mem::take(&mut self.varied_demands),
        );
        Ok(trace)
    }

    fn join_runs(&mut self, runs: &Trace) -> Result<Trace> {
        let mut is_later = vec![false; runs.requests.len()];
        self.rejoins.iter().for_each(|&(_, later)| is_later[later] = true);
        self.rejoins.sort_unstable();
        let mut rejoins = self.rejoins.drain(..).peekable();
        let (mut joined, mut segments) = (Rebuild::of(runs), Vec::new());
        for (index, run) in runs.requests.iter().enumerate().filter(|(index, _)| !is_later[*index])
        {
            let mut attributes = run.attributes();
            run.segments().clone_into(&mut segments);
            while let Some((_, later)) = rejoins.next_if(|&(first, _)| first == index) {
                let later = runs.requests.request(later);
                segments.extend_from_slice(later.segments());
                attributes.arrival = attributes.arrival.min(later.arrival());
                attributes.demand = attributes.demand.max(later.demand());
            }
            limits::check_request(segments.len())?;
            self.overlaps += merge_overlapping(&mut segments);
            joined.push(Id::of(&runs.ids, index), &segments, attributes);
        }
        Ok(joined.finish())
    }
}
