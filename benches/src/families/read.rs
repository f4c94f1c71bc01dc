//! Reading a trace from a file in the page cache, beside the `csv` crate.
//!
//! tisp builds a whole trace: it checks each row, joins rows into requests and keeps them. The
//! peer only parses the numbers and adds them up.

use std::{hint::black_box, path::Path, rc::Rc};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Attributes, Batch, Segment, Tick, Trace, merge_overlapping};
use tisp_io::ReadOptions;

use crate::{Contest, Implementation};

const ROWS: usize = 1_000_000;
const NAMES: [&str; 3] = ["csv crate", "tisp, CSV", "tisp, .tisp"];

/// Rows for each request, the first time, and the ticks in one step.
const CASES: [(&str, usize, Tick, Tick); 3] =
    [("t=1", 1, 0, 1), ("t=2", 2, 0, 1), ("t=2, 19 digits", 2, 1 << 60, 1_000_003)];

pub fn contests() -> Vec<Contest> {
    let contest = |(case, segments, origin, step)| {
        let prepare = move || implementations(&scattered(segments, origin, step));
        Contest::new("read", case, ROWS as u64, NAMES, prepare)
    };
    CASES.into_iter().map(contest).collect()
}

fn scattered(segments_per_request: usize, origin: Tick, step: Tick) -> Trace {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut requests = Batch::default();
    while requests.segments().len() < ROWS {
        let mut segment = || {
            let start = origin + step * random.random_range(0..100 * ROWS as Tick);
            Segment::new(start, start + step * random.random_range(1..=100))
        };
        let mut segments = (0..segments_per_request).filter_map(|_| segment()).collect();
        if merge_overlapping(&mut segments) == 0 {
            requests.push(&segments, Attributes::default());
        }
    }
    requests.into()
}

fn implementations(trace: &Trace) -> Vec<Implementation> {
    let folder = Rc::new(tempfile::tempdir().expect("a scratch folder"));
    for name in ["trace.csv", "trace.tisp"] {
        tisp_io::write(trace, &folder.path().join(name)).expect("room for the trace");
    }
    let expected = checksum(&trace.requests);
    let implementation = |name: &'static str, read: fn(&Path) -> u64| {
        let folder = Rc::clone(&folder);
        Implementation::new(expected, move || read(&folder.path().join(name)))
    };
    vec![
        implementation("trace.csv", read_with_csv_crate),
        implementation("trace.csv", read_with_tisp),
        implementation("trace.tisp", read_with_tisp),
    ]
}

fn add_row(sum: u64, start: Tick, end: Tick) -> u64 {
    sum.wrapping_add(start.cast_unsigned()).wrapping_add(end.cast_unsigned() << 1)
}

fn checksum(requests: &Batch) -> u64 {
    requests.segments().iter().fold(0, |sum, segment| add_row(sum, segment.start(), segment.end()))
}

fn read_with_tisp(path: &Path) -> u64 {
    let (trace, _) = tisp_io::read(path, &ReadOptions::default(), 0).expect("a valid trace");
    checksum(&trace.requests)
}

fn read_with_csv_crate(path: &Path) -> u64 {
    let mut reader =
        csv::ReaderBuilder::new().buffer_capacity(1 << 17).from_path(path).expect("the file");
    let (mut record, mut sum) = (csv::ByteRecord::new(), 0);
    while reader.read_byte_record(&mut record).expect("valid CSV") {
        let [id, start, end] = [0, 1, 2].map(|field| digits(&record[field]));
        black_box(id);
        sum = add_row(sum, start, end);
    }
    sum
}

/// The peer at its best: no check for signs, overflow or other characters.
fn digits(field: &[u8]) -> Tick {
    field.iter().fold(0, |number, digit| number * 10 + Tick::from(digit - b'0'))
}
