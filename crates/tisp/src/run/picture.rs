//! The data that the page of a run draws of the trace itself.

use rayon::prelude::*;
use tisp_engine::{Timeline, by_resource};
use tisp_report::picture::{DrawnRequest, DrawnSchedule, Picture};
use tisp_select::{Policy, Trial};

use crate::{Trace, time_axis::TimeAxis};

/// A schedule of more than this cannot be read request by request.
const MAX_DRAWN_REQUESTS: usize = 60;
const MAX_DRAWN_SEGMENTS: usize = 200;
const MAX_ID_CHARS: usize = 40;

/// The picture of `input` under the first trial of each of `policies`, and under the best schedule.
pub fn picture(input: &Trace, policies: &[Policy], seed: u64, best: Option<&[bool]>) -> Picture {
    let (trace, requests) = (&input.data, &input.data.requests);
    let Some(axis) = TimeAxis::around(requests, input.calendar()) else {
        return Picture::default();
    };
    let is_small =
        requests.len() <= MAX_DRAWN_REQUESTS && requests.segments().len() <= MAX_DRAWN_SEGMENTS;
    let drawn = 0..if is_small { requests.len() } else { 0 };
    let timeline = Timeline::of(requests);
    let loads = |accepted: Option<&[bool]>| -> (Vec<f64>, Vec<f64>) {
        let in_units = |load: &f64| input.in_demand_units(*load);
        let rounded = |load: f64| format!("{load:.2e}").parse::<f64>().expect("a float reads back");
        let [means, peaks] = axis.slices().means_and_peaks(&timeline, accepted);
        (means.iter().map(in_units).map(rounded).collect(), peaks.iter().map(in_units).collect())
    };
    let schedule = |accepted: &[bool]| {
        let (load, peaks) = loads(Some(accepted));
        DrawnSchedule {
            load,
            peaks,
            accepted: drawn.clone().filter(|&index| accepted[index]).collect(),
        }
    };
    let first_trial = |policy| schedule(&Trial::new(policy, seed, 0).decide_all(requests));
    let draw = |index: usize| DrawnRequest {
        id: trace.ids.get(index).chars().take(MAX_ID_CHARS).collect(),
        segments: (requests.request(index).segments().iter())
            .map(|segment| (axis.place(segment.start().into()), axis.place(segment.end().into())))
            .collect(),
    };
    let (offered, offered_peaks) = loads(None);
    let (time_title, time_marks) = axis.labels();
    Picture {
        time_title,
        time_marks,
        slice: trace.units.time.format_length(axis.slice_ticks.into()),
        has_demands: requests.has_demands(),
        offered,
        offered_peaks,
        resources: by_resource(requests).len() as u64,
        best: best.map(schedule),
        selectors: policies.par_iter().with_max_len(1).map(first_trial).collect(),
        requests: drawn.clone().map(draw).collect(),
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use tisp_core::{Batch, Tick};

    use super::*;

    fn picture_of(requests: Batch) -> Picture {
        let trace = Trace::new(String::new(), requests.into(), Default::default(), false);
        picture(&trace, &[], 0, None)
    }

    #[test]
    fn loads_are_those_of_counting_each_tick() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut random = || {
            let start = rng.random_range(-700..700);
            [(start, start + rng.random_range(1..300))]
        };
        let bounds: Vec<_> = (0..200).map(|_| random()).chain([[(-700, 1000)]]).collect();
        let picture = picture_of(Batch::from_bounds(&bounds));
        assert_eq!((picture.slice.as_str(), picture.offered.len()), ("20", 85));
        let levels = picture.offered.into_iter().zip(picture.offered_peaks);
        for (first, (load, peak)) in (-700..).step_by(20).zip(levels) {
            let over = |tick| bounds.iter().filter(|[(a, b)]| (a..b).contains(&&tick)).count();
            let mean = (first..first + 20).map(over).sum::<usize>() as f64 / 20.0;
            assert!((load - mean).abs() <= 0.005 * mean, "{load} against {mean} at {first}");
            assert_eq!((first..first + 20).map(over).max(), Some(peak as usize));
        }
    }

    #[test]
    fn the_whole_range_of_times_fits() {
        let offered = picture_of(Batch::from_bounds([[(Tick::MIN, Tick::MAX)]])).offered;
        assert!(offered[1..offered.len() - 1].iter().all(|&load| load == 1.0), "{offered:?}");
    }
}
