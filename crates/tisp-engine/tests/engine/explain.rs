//! Each stated reason, against a load array.

use tisp_core::{Attributes, Batch, Capacity, Request};
use tisp_engine::{Explainer, Fate};
use tisp_select::{Conditions, Trial};

use crate::{built_in, workload};

fn ticks(request: Request<'_>) -> Vec<usize> {
    request
        .segments()
        .iter()
        .flat_map(|segment| segment.start() as usize..segment.end() as usize)
        .collect()
}

#[test]
fn a_blocker_was_accepted_earlier_over_a_point_that_is_too_full() {
    let mut requests = Batch::default();
    for (request, demand) in
        workload("saturated:n=3000").iter().zip([1, 1, 2, 1, 9].into_iter().cycle())
    {
        requests.push(request.segments(), Attributes { demand, ..Attributes::default() });
    }
    for units in [1, 4] {
        let conditions =
            Conditions { capacity: Capacity::Pooled(units), ..Conditions::of(&requests) };
        let policy = built_in("rog", &conditions);
        let accepted = Trial::new(&policy, 0, 0).decide_all(&requests);
        let mut explainer = Explainer::new(&policy);
        let mut load =
            vec![0; requests.iter().map(|request| request.end()).max().unwrap() as usize];
        let mut seen = [false; 4];
        for (index, request) in requests.iter().enumerate() {
            let full =
                ticks(request).into_iter().find(|&tick| load[tick] + request.demand() > units);
            let (kind, holds) =
                match explainer.explain(&request, &index.to_string(), accepted[index]) {
                    Fate::Accepted => (0, accepted[index] && full.is_none()),
                    Fate::Refused => (1, !accepted[index] && full.is_none()),
                    Fate::TooLarge => (2, request.demand() > units),
                    Fate::Blocked(id) => {
                        let blocker: usize = id.parse().unwrap();
                        let is_there = ticks(requests.request(blocker)).contains(&full.unwrap());
                        (3, blocker < index && accepted[blocker] && is_there)
                    }
                };
            assert!(holds, "request {index} at capacity {units}");
            seen[kind] = true;
            if accepted[index] {
                ticks(request).into_iter().for_each(|tick| load[tick] += request.demand());
            }
        }
        assert_eq!(seen, [true; 4]);
    }
}
