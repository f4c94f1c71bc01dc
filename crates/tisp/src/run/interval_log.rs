//! Latencies as an HdrHistogram interval log.

use std::{
    collections::BTreeMap,
    io::{self, Write},
    ops::Range,
    sync::{Arc, Mutex, MutexGuard},
    time::{Duration, SystemTime},
};

use tisp_engine::{Latencies, Observer};
use tisp_io::OutputFile;
use tisp_report::encode_histogram;
use tisp_select::Policy;

use super::histograms::tag;

/// A line a second for each selector and kind of latency, in order of time.
pub struct IntervalLog(Arc<Mutex<Log>>);

struct Log {
    file: OutputFile,
    /// The tag whose lines are repeated without one, since tools read only those by default.
    main_tag: Option<String>,
    has_rate: bool,
    /// By second and selector.
    unwritten: BTreeMap<(u64, String), Latencies>,
    /// For each job, the second that it will report next. `None` once it has ended.
    next_seconds: Vec<Option<u64>>,
}

impl IntervalLog {
    pub fn new(mut file: OutputFile, has_rate: bool) -> io::Result<Self> {
        // Intervals are timed from the clock's first use, which may be long past.
        let age = tisp_engine::clock_age();
        let since_epoch = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
        let start = since_epoch.unwrap_or_default().saturating_sub(age).as_secs_f64();
        write!(
            file,
            "#[Histogram log format version 1.3]\n\
             #[Values are nanoseconds, and Interval_Max is milliseconds]\n\
             #[Lines without a tag repeat the first selector's {} times]\n\
             #[StartTime: {start:.3} (seconds since epoch)]\n\
             #[BaseTime: {start:.3} (seconds since epoch)]\n\
             \"StartTimestamp\",\"Interval_Length\",\"Interval_Max\",\"Interval_Compressed_Histogram\"\n",
            main_kind(has_rate)
        )?;
        let (unwritten, next_seconds) = Default::default();
        let log = Log { file, main_tag: None, has_rate, unwritten, next_seconds };
        Ok(Self(Arc::new(Mutex::new(log))))
    }

    pub fn observer(&self, policy: &Policy) -> impl Observer + use<> {
        let (mut log, selector) = (self.lock(), tag(policy.name()));
        let kind = main_kind(log.has_rate);
        log.main_tag.get_or_insert_with(|| format!("{selector}.{kind}"));
        log.next_seconds.push(Some(tisp_engine::clock_age().as_secs()));
        Reporter { log: Self(self.0.clone()), job: log.next_seconds.len() - 1, selector }
    }

    pub fn commit(self) -> io::Result<()> {
        let log = Arc::into_inner(self.0).expect("the observers have ended");
        let mut log = log.into_inner().expect("nothing panics under this lock");
        log.write_before(u64::MAX)?;
        log.file.commit()
    }

    fn lock(&self) -> MutexGuard<'_, Log> {
        self.0.lock().expect("nothing panics under this lock")
    }
}

/// The kind of latency that the lines without a tag repeat.
fn main_kind(has_rate: bool) -> &'static str {
    if has_rate { "response" } else { "decision" }
}

impl Log {
    /// Writes the lines of the seconds before `end_second`, to which no job will add any more.
    fn write_before(&mut self, end_second: u64) -> io::Result<()> {
        let later = self.unwritten.split_off(&(end_second, String::new()));
        for ((second, selector), latencies) in std::mem::replace(&mut self.unwritten, later) {
            let Latencies { decision_ns, response_ns } = latencies;
            for (kind, histogram) in [("decision", decision_ns), ("response", response_ns)] {
                if histogram.is_empty() {
                    continue;
                }
                let (tag, max_ms) = (format!("{selector}.{kind}"), histogram.max() as f64 / 1e6);
                let line =
                    format!("{second}.000,1.000,{max_ms:.6},{}", encode_histogram(&histogram));
                writeln!(self.file, "Tag={tag},{line}")?;
                if self.main_tag == Some(tag) {
                    writeln!(self.file, "{line}")?;
                }
            }
        }
        // A pipe's reader may be waiting.
        self.file.flush()
    }
}

/// Passes one job's latencies to the log.
struct Reporter {
    log: IntervalLog,
    job: usize,
    selector: String,
}

impl Observer for Reporter {
    fn interval(&mut self, times_ns: Range<u64>, latencies: &Latencies) -> io::Result<()> {
        let second = |time_ns| Duration::from_nanos(time_ns).as_secs();
        let mut log = self.log.lock();
        let key = (second(times_ns.start), self.selector.clone());
        log.unwritten.entry(key).or_default().add(latencies);
        log.next_seconds[self.job] = Some(second(times_ns.end));
        let earliest = log.next_seconds.iter().flatten().copied().min();
        log.write_before(earliest.unwrap_or(0))
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.log.lock().next_seconds[self.job] = None;
    }
}
