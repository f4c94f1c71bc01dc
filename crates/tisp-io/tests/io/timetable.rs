//! Invented viewers, and the requests that their players make. The timetable is the truth that the
//! reading of a log must come back to.

use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Batch, Trace, peak_demand};

const ORIGIN_MS: i64 = 1_717_318_800_000;
pub const SEGMENT_MS: i64 = 4000;
/// 1 Mbit/s.
const BYTES_PER_MS: i64 = 125;

#[derive(Clone, Copy)]
pub struct Viewer {
    pub number: usize,
    pub start_ms: i64,
    pub end_ms: i64,
}

#[derive(Clone)]
pub struct Download {
    pub viewer: usize,
    pub start_ms: i64,
    pub taken_ms: i64,
    pub path: String,
    pub status: u16,
    pub bytes: i64,
}

/// How a server writes a download.
pub type Line = fn(&Download) -> String;

pub fn viewers(seed: u64) -> Vec<Viewer> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let viewer = |number| {
        let start_ms = ORIGIN_MS + random.random_range(0..900_000);
        Viewer { number, start_ms, end_ms: start_ms + random.random_range(70_000..400_000) }
    };
    (1..=30).map(viewer).collect()
}

impl Viewer {
    fn download(self, start_ms: i64, taken_ms: i64, path: String, bytes: i64) -> Download {
        Download { viewer: self.number, start_ms, taken_ms, path, status: 200, bytes }
    }

    pub fn playlist(self) -> Download {
        self.download(self.start_ms, 1, "/film/list.m3u8".into(), 900)
    }

    /// A player that keeps `buffered` segments in hand. `name` gives the path of each.
    pub fn segments(self, buffered: i64, name: fn(i64) -> String) -> Vec<Download> {
        let starts = (0..).map(|nth| {
            (nth, self.start_ms + (nth - buffered).max(0) * SEGMENT_MS + 20 * nth.min(buffered))
        });
        let segment = |(nth, at)| {
            self.download(at, 15 + nth % 70, name(nth), BYTES_PER_MS * SEGMENT_MS + nth)
        };
        [self.playlist()]
            .into_iter()
            .chain(starts.take_while(|&(_, at)| at < self.end_ms).map(segment))
            .collect()
    }

    /// A browser, which reads a little of a file and then plays it in one long download.
    pub fn whole_file(self, path: &str) -> Vec<Download> {
        let length_ms = self.end_ms - self.start_ms;
        vec![
            self.download(self.start_ms - 60, 30, path.into(), 70_000),
            self.download(self.start_ms, length_ms, path.into(), BYTES_PER_MS * length_ms),
        ]
    }
}

pub fn ts(nth: i64) -> String {
    format!("/film/part{nth}.ts")
}

impl Download {
    pub fn end_ms(&self) -> i64 {
        self.start_ms + self.taken_ms
    }

    pub fn address(&self) -> String {
        format!("198.51.100.{}", self.viewer)
    }

    pub fn seconds(&self) -> String {
        format!("{:.3}", self.taken_ms as f64 / 1000.0)
    }

    /// The common log format, stamped at `ms`, from this `address`.
    pub fn common(&self, address: &str, ms: i64) -> String {
        let Self { path, status, bytes, .. } = self;
        format!("{address} - - [{}] \"GET {path} HTTP/1.1\" {status} {bytes}", time(ms, LOCAL))
    }

    /// A line of nginx's usual log.
    pub fn nginx(&self) -> String {
        self.common(&self.address(), self.end_ms()) + BROWSER
    }

    pub fn timed_nginx(&self) -> String {
        format!("{} {}", self.nginx(), self.seconds())
    }
}

pub const BROWSER: &str = r#" "https://tv.example/watch" "Viewer/4 (TV; de, en)""#;
pub const LOCAL: &str = "%d/%b/%Y:%H:%M:%S +0000";
pub const ISO: &str = "%Y-%m-%dT%H:%M:%S%.3fZ";

pub fn time(ms: i64, pattern: &str) -> String {
    Timestamp::from_millisecond(ms).unwrap().strftime(pattern).to_string()
}

/// A server writes each line when its download ends.
pub fn log(
    downloads: impl IntoIterator<Item = Download>,
    line: impl Fn(&Download) -> String,
) -> String {
    let mut downloads: Vec<_> = downloads.into_iter().collect();
    downloads.sort_by_key(Download::end_ms);
    downloads.iter().map(|download| line(download) + "\n").collect()
}

/// Checks the number of viewings, the start and the end of each, and the peak.
#[track_caller]
pub fn assert_is_timetable(trace: &Trace, viewers: &[Viewer], context: &str) {
    let ms = |tick: i64| (i128::from(tick) * 1000 / 10_i128.pow(trace.units.time.places)) as i64;
    assert_eq!(trace.requests.len(), viewers.len(), "{context}");
    let sorted = |mut times: Vec<i64>| {
        times.sort_unstable();
        times
    };
    let starts = [
        trace.requests.iter().map(|request| ms(request.start())).collect(),
        viewers.iter().map(|viewer| viewer.start_ms).collect(),
    ];
    let ends = [
        trace.requests.iter().map(|request| ms(request.end())).collect(),
        viewers.iter().map(|viewer| viewer.end_ms).collect(),
    ];
    for ([found, true_times], allowed_ms) in
        [(starts.map(sorted), 1200), (ends.map(sorted), SEGMENT_MS + 1200)]
    {
        let worst_ms =
            found.iter().zip(true_times).map(|(found, truth)| (found - truth).abs()).max();
        assert!(worst_ms <= Some(allowed_ms), "{context}: {worst_ms:?} ms off");
    }
    let truth = Batch::from_bounds(viewers.iter().map(|viewer| [(viewer.start_ms, viewer.end_ms)]));
    assert!(peak_demand(&trace.requests).abs_diff(peak_demand(&truth)) <= 1, "{context}");
}
