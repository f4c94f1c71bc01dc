//! The textbook estimate, which takes arrivals to be Poisson at a steady rate.

use tisp_engine::Level;

use crate::Traffic;

/// What the Erlang B formula makes of a load.
#[derive(Clone, Copy, Debug)]
pub struct ErlangEstimate {
    /// The offered load, in requests of mean demand.
    pub load_erlangs: f64,
    /// The least number of channels that meets the target, times the mean demand.
    pub capacity: u128,
}

impl Traffic<'_> {
    /// The estimate from the mean load of the busiest resource.
    pub fn erlang_by_mean(&self) -> Option<ErlangEstimate> {
        self.erlang(&|hours| {
            let work: f64 = hours.iter().map(|hour| hour.work * hour.count as f64).sum();
            work / self.span_ticks as f64
        })
    }

    /// The estimate from the busiest hour of any resource. Of the first and the last hour, only the
    /// part that the trace covers counts.
    pub fn erlang_by_busy_hour(&self) -> Option<ErlangEstimate> {
        self.erlang(&|hours| {
            hours.iter().map(|hour| hour.work / hour.covered_ticks as f64).fold(0.0, f64::max)
        })
    }

    /// `None` with no requests, or if nothing may be lost.
    fn erlang(&self, load_of: &dyn Fn(&[Level]) -> f64) -> Option<ErlangEstimate> {
        let loads =
            self.timelines.each.iter().map(|timeline| load_of(&self.hours.levels(timeline)));
        let load = loads.reduce(f64::max)?;
        let mean_demand = self.offered.work / self.offered.length;
        let mean_demand = if self.requests.has_demands() { mean_demand } else { 1.0 };
        // A few huge requests among many small ones would otherwise make countless channels.
        let load_erlangs = (load / mean_demand).min(self.requests.len() as f64);
        let loss = Some(self.goal.target.loss()).filter(|&loss| loss > 0.0)?;
        let channels = blocking(load_erlangs).position(|blocked| blocked <= loss)?;
        let demand_per_channel = load / load_erlangs;
        Some(ErlangEstimate {
            load_erlangs,
            capacity: (channels as f64 * demand_per_channel).round() as u128,
        })
    }
}

/// The share of `load` erlangs that 0, 1, 2, … channels block.
fn blocking(load: f64) -> impl Iterator<Item = f64> {
    (1_u64..).scan(1.0, move |blocked, channels| {
        let next = load * *blocked / (channels as f64 + load * *blocked);
        Some(std::mem::replace(blocked, next))
    })
}

#[cfg(test)]
mod tests {
    use tisp_core::Batch;

    use super::*;
    use crate::Goal;

    #[test]
    fn blocking_matches_the_tables() {
        for (channels, load, tabulated) in
            [(15, 8.108, 0.01), (10, 20.0, 0.53796), (190, 200.0, 0.0887)]
        {
            assert!((blocking(load).nth(channels).unwrap() - tabulated).abs() < 1e-5);
        }
    }

    #[test]
    fn the_busy_hour_may_have_changes_in_it_or_none() {
        // The span of 240 makes hours of 10.
        let busiest = |bounds: &[(i64, i64)]| {
            let requests =
                Batch::from_bounds(bounds.iter().chain(&[(0, 240)]).map(|&bounds| [bounds]));
            let goal = Goal::new("99%".parse().unwrap());
            Traffic::new(&requests, &goal).erlang_by_busy_hour().unwrap().load_erlangs
        };
        assert_eq!(busiest(&[(15, 22), (16, 23)]), 1.9);
        assert_eq!(busiest(&[(15, 32), (19, 31)]), 3.0);
    }
}
