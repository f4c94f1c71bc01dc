//! Seeded traffic, mirrored on a list for each channel.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{MAX_DEMAND, merge_overlapping};

use super::*;

#[test]
fn it_agrees_with_a_list_for_each_channel() {
    let sizes = [(1, 1), (5, 2), (64, 20), (65, 1), (200, 9), (700, 400)];
    let phases = [(0, 0), (0, 750), (0, 1500), (450, 450), (450, 1500)];
    for ((count, max_demand), (plain_until, in_order_until)) in
        sizes.into_iter().flat_map(|size| phases.map(|phase| (size, phase)))
    {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(count);
        let mut channels =
            Channels::new(count, if count % 2 == 0 { Backend::best() } else { Backend::Portable });
        let mut lists = vec![Vec::<Segment>::new(); count as usize];
        let mut verdicts = [0, 0];
        for now in 0..1500 {
            if now % 100 == 0 && (now >= plain_until || count == 64 && now == 300) {
                channels.forget_before(now);
                lists.iter_mut().for_each(|list| list.retain(|held| held.end() > now));
            }
            let mut segments: Vec<_> =
                (0..if now < plain_until { 0 } else { rng.random_range(1..4) })
                    .map(|_| (now + rng.random_range(0..300), rng.random_range(1..90)))
                    .map(|(start, length)| Segment::new(start, start + length).unwrap())
                    .collect();
            segments.extend(
                Segment::new(now, now + rng.random_range(1..90)).filter(|_| now < in_order_until),
            );
            merge_overlapping(&mut segments);
            let demand = rng.random_range(1..=max_demand);
            let clashes = |held: &Segment| segments.iter().any(|asked| asked.overlaps(*held));
            let free: Vec<_> = (lists.iter_mut())
                .filter(|list| !list.iter().any(clashes))
                .take(demand as usize)
                .collect();
            let fits = free.len() as u64 == demand;
            assert_eq!(channels.find_free(&segments, demand), fits, "request {now} of {count}");
            verdicts[usize::from(fits)] += 1;
            if fits {
                channels.add(&segments, demand);
                free.into_iter().for_each(|list| list.extend(&segments));
            }
            channels.verify();
        }
        assert!(verdicts.iter().all(|&times| times > 5), "{verdicts:?} of {count}");
    }
}

#[test]
fn huge_counts_and_demands_take_no_memory() {
    let segments = [Segment::new(0, 1).unwrap()];
    let mut channels = Channels::new(MAX_DEMAND, Backend::best());
    assert!(channels.find_free(&segments, MAX_DEMAND - 70));
    channels.add(&segments, MAX_DEMAND - 70);
    assert!(channels.find_free(&segments, 70));
    assert!(!channels.find_free(&segments, 71));
    assert!(channels.find_free(&[Segment::new(-1, 1).unwrap()], 70));
    assert!(!channels.find_free(&[Segment::new(-1, 1).unwrap()], 71));
    channels.verify();
}

#[test]
#[should_panic(expected = "follows a successful `find_free`")]
fn adding_without_asking_panics() {
    let mut channels = Channels::new(2, Backend::best());
    channels.forget_before(0);
    channels.add(&[Segment::new(0, 1).unwrap()], 1);
}
