//! The data that the page of a run draws of the trace itself.

use rayon::prelude::*;
use tisp_core::Trace;
use tisp_report::picture::{DrawnRequest, Picture, Schedule};
use tisp_select::{Policy, Trial};

use super::time_axis::TimeAxis;

/// A schedule of more than this cannot be read request by request.
const MAX_DRAWN_REQUESTS: usize = 60;
const MAX_DRAWN_SEGMENTS: usize = 200;
const MAX_ID_CHARS: usize = 40;

/// The picture of `trace` under the first trial of each of `policies`, and under the best schedule.
pub fn picture(trace: &Trace, policies: &[Policy], seed: u64, best: Option<&[bool]>) -> Picture {
    let requests = &trace.requests;
    let Some(axis) = TimeAxis::around(requests, trace.units.time) else {
        return Picture::default();
    };
    let is_small =
        requests.len() <= MAX_DRAWN_REQUESTS && requests.segments().len() <= MAX_DRAWN_SEGMENTS;
    let drawn = 0..if is_small { requests.len() } else { 0 };
    let demand_unit = 10_f64.powi(trace.units.demand_places as i32);
    let loads = |accepted: Option<&[bool]>| {
        let rounded =
            |load: f64| format!("{:.2e}", load / demand_unit).parse().expect("a float reads back");
        axis.slices().mean_loads(requests, accepted).into_iter().map(rounded).collect()
    };
    let schedule = |accepted: &[bool]| Schedule {
        load: loads(Some(accepted)),
        accepted: drawn.clone().filter(|&index| accepted[index]).collect(),
    };
    let draw = |index: usize| DrawnRequest {
        id: trace.ids.get(index).chars().take(MAX_ID_CHARS).collect(),
        segments: (requests.request(index).segments().iter())
            .map(|segment| (axis.place(segment.start().into()), axis.place(segment.end().into())))
            .collect(),
    };
    let (time_title, time_marks) = axis.labels();
    Picture {
        time_title,
        time_marks,
        slice: trace.units.time.format_length(axis.slice_ticks.into()),
        has_demands: requests.has_demands(),
        offered: loads(None),
        best: best.map(schedule),
        selectors: (policies.par_iter())
            .map(|policy| schedule(&Trial::new(policy, seed, 0).decide_all(requests)))
            .collect(),
        requests: drawn.clone().map(draw).collect(),
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use tisp_core::{Batch, Tick};

    use super::*;

    #[test]
    fn loads_are_those_of_counting_each_tick() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut random = || {
            let start = rng.random_range(-700..700);
            [(start, start + rng.random_range(1..300))]
        };
        let bounds: Vec<_> = (0..200).map(|_| random()).chain([[(-700, 1000)]]).collect();
        let picture = picture(&Batch::from_bounds(&bounds).into(), &[], 0, None);
        assert_eq!((picture.slice.as_str(), picture.offered.len()), ("20", 85));
        for (first, load) in (-700..).step_by(20).zip(picture.offered) {
            let over = |tick| bounds.iter().filter(|[(a, b)]| (a..b).contains(&&tick)).count();
            let mean = (first..first + 20).map(over).sum::<usize>() as f64 / 20.0;
            assert!((load - mean).abs() <= 0.005 * mean, "{load} against {mean} at {first}");
        }
    }

    #[test]
    fn the_whole_range_of_times_fits() {
        let trace = Batch::from_bounds([[(Tick::MIN, Tick::MAX)]]).into();
        let offered = picture(&trace, &[], 0, None).offered;
        assert!(offered[1..offered.len() - 1].iter().all(|&load| load == 1.0), "{offered:?}");
    }
}
