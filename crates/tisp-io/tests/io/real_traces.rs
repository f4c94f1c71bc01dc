//! Public traces, against answers that were computed without tisp.

use std::{env, fs, path::PathBuf};

use tisp_core::{Batch, Shape, Trace};

use crate::support::{assert_mentions, assert_round_trips, read_path, show};

fn path(name: &str) -> PathBuf {
    PathBuf::from(env::var_os("TISP_TRACES").expect("TISP_TRACES names a folder")).join(name)
}

fn read(name: &str, flags: &str) -> Trace {
    read_path(&path(name), flags).unwrap().0
}

/// How many requests first-come-first-served accepts, on a plain array of loads.
fn greedy(requests: &Batch, capacity: u32) -> usize {
    let ends = |request: tisp_core::Request<'_>| {
        let resource = request.resource();
        let segments = request.segments().iter();
        segments
            .map(|segment| [(resource, segment.start()), (resource, segment.end())])
            .collect::<Vec<_>>()
    };
    let mut points: Vec<_> = requests.iter().flat_map(ends).flatten().collect();
    points.sort_unstable();
    points.dedup();
    let mut loads = vec![0; points.len()];
    let accept = |request: &tisp_core::Request<'_>| {
        let ranges = ends(*request)
            .into_iter()
            .map(|ends| ends.map(|end| points.binary_search(&end).unwrap()));
        let cells: Vec<_> = ranges.flat_map(|[start, end]| start..end).collect();
        let fits = cells.iter().all(|&cell| loads[cell] < capacity);
        cells.iter().for_each(|&cell| loads[cell] += u32::from(fits));
        fits
    };
    requests.iter().filter(accept).count()
}

/// A file, its flags, its requests, segments, t and depth, and what greedy accepts by capacity.
type Answer = (&'static str, &'static str, [usize; 4], &'static [(u32, usize)]);

const ANSWERS: [Answer; 7] = [
    ("lancaster-vod/one-day.csv", "", [880, 3021, 66, 21], &[(1, 96), (4, 362), (8, 680)]),
    ("lancaster-vod/eurovision.actions", "", [136, 712, 66, 3], &[(1, 112)]),
    ("lancaster-vod/cheese.actions", "", [405, 1044, 42, 4], &[(1, 320)]),
    ("netflix/ViewingActivity.csv", "", [5731, 8139, 18, 4], &[(1, 5135)]),
    ("nasa/NASA-iPSC-1993-3.1-cln.swf.gz", "", [18066, 18066, 1, 9], &[(1, 4970), (4, 14663)]),
    ("hotel/resort.csv", "--arrival booked", [28566, 28566, 1, 187], &[(100, 17863), (150, 24216)]),
    ("genes/knownGene.hg18.chr21.bed", "", [828, 7537, 47, 23], &[(1, 308)]),
];

#[test]
#[ignore = "needs TISP_TRACES"]
fn raw_files_give_the_known_answers() {
    for (name, flags, measures, accepted) in ANSWERS {
        let requests = read(name, flags).requests;
        let shape = Shape::of(&requests);
        let found = [
            requests.len(),
            requests.segments().len(),
            shape.max_segments(),
            shape.depth() as usize,
        ];
        assert_eq!(found, measures, "{name}");
        for &(capacity, count) in accepted {
            assert_eq!(greedy(&requests, capacity), count, "{name} at capacity {capacity}");
        }
    }
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn converted_files_hold_the_same_requests() {
    let others = [
        ("graphs/1dc.64.txt", ""),
        ("hotel/resort.csv", "--arrival booked --weight revenue --grow 1.5"),
        ("nasa/NASA-iPSC-1993-3.1-cln.swf.gz", "--demand processors --resource queue --fold 1d"),
    ];
    for (name, flags) in ANSWERS.map(|(name, flags, ..)| (name, flags)).into_iter().chain(others) {
        assert_round_trips(&read(name, flags), &["a.csv", "a.jsonl", "a.tisp"]);
    }
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn formats_are_known_without_their_extensions() {
    for (name, flags, ..) in ANSWERS {
        let nameless = crate::support::read(fs::read(path(name)).unwrap(), flags).0;
        assert!(nameless == read(name, flags), "{name}");
    }
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn requests_from_a_graph_conflict_along_its_edges() {
    for name in
        ["1tc.32", "1tc.64", "1dc.64", "1et.64", "1dc.128"].map(|name| format!("graphs/{name}.txt"))
    {
        let text = fs::read_to_string(path(&name)).unwrap();
        let vertices = |line: &str| {
            line.split_whitespace().skip(1).map(|word| word.parse().unwrap()).collect()
        };
        let mut edges: Vec<Vec<usize>> = text.lines().skip(1).map(vertices).collect();
        edges.sort();
        let requests = read(&name, "").requests;
        let conflict = |pair: &Vec<usize>| {
            let [a, b] = [pair[0], pair[1]].map(|vertex| requests.request(vertex - 1).segments());
            a.iter().any(|unit| b.binary_search(unit).is_ok())
        };
        let pairs =
            (1..=requests.len()).flat_map(|a| (a + 1..=requests.len()).map(move |b| vec![a, b]));
        assert_eq!(pairs.filter(conflict).collect::<Vec<_>>(), edges, "{name}");
    }
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn awkward_bed_files_are_read_or_explained() {
    for (name, expected) in [
        ("a.chromheader.bed", "1[15,25)/chr1"),
        ("a.trackheader.bed", "1[10,20)/chr1"),
        ("a_testZeroLen.bed", "r1[5,15)/chr1 r3[7,12)/chr1 r2[20,25)/chr1"),
        ("a_withLargeHeader.bed", "a1[10,20)/chr1 a2[100,200)/chr1"),
        ("abig.bed", "1[123,30000000000)/1"),
        ("bed3.bed", "1[10,20)/chr1"),
        ("bedplus.bed", "345.7[10,20)/chr1"),
        ("big4.bed", "1[1,10)/chr1 2[9,8000000000)/chr1 3[8000000000,9000000000)/chr1"),
        ("empty.bed", ""),
        ("expFormat.bed", "1[800,830)/chr1"),
        ("oneRecordNoNewline.bed", "1[7577068,7577157)/chr17"),
        ("three_blocks_match_1bp.bed", "three_blocks_nomatch[10,21)[30,40)[50,60)/chr1"),
    ] {
        assert_eq!(show(&read(&format!("bed-edge/{name}"), "")), expected, "{name}");
    }
    for (name, requests, segments) in [
        ("blocks.bed12", 4, 8),
        ("dosLineCharWithExtraTab_b.bed", 4, 4),
        ("dosLineChar_a.bed", 3, 3),
        ("issue-919.bed", 1, 102),
        ("one_blocks.bed", 1, 1),
        ("two_blocks.bed", 1, 2),
        ("three_blocks.bed", 1, 3),
        ("three_blocks_match.bed", 1, 3),
        ("three_blocks_nomatch.bed", 1, 3),
        ("ultra-long-bed4.bed", 1, 1),
    ] {
        let found = read(&format!("bed-edge/{name}"), "").requests;
        assert_eq!((found.len(), found.segments().len()), (requests, segments), "{name}");
    }
    assert_mentions(
        read_path(&path("bed-edge/blocks.bed"), ""),
        &["line 1", "block 3", "runs past"],
    );
}
