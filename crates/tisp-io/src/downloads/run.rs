//! A viewer's downloads with no long silence between them, summed up in a fixed space.
//!
//! Two runs join to the same run in whichever order their downloads came, so files and rows may be in
//! any order.

use std::{collections::VecDeque, hint::black_box};

use serde::{Deserialize, Serialize};

use super::{Hit, SECOND_NANOS, sketch::Sketch, target::Content};
use crate::values::Decimal;

/// Segments are told apart by their numbers modulo this. It is prime, so any step between numbers does.
const NUMBER_CLASSES: u64 = 127;

/// The largest weight and demand, in a log with such columns.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(from = "[String; 2]", into = "[String; 2]")]
pub struct Amounts(Option<Box<[Option<Decimal>; 2]>>);

impl From<[String; 2]> for Amounts {
    fn from([weight, demand]: [String; 2]) -> Self {
        Self::new(weight.parse().ok(), demand.parse().ok())
    }
}

impl From<Amounts> for [String; 2] {
    fn from(amounts: Amounts) -> Self {
        amounts.weight_and_demand().map(|amount| amount.map_or(String::new(), |it| it.to_string()))
    }
}

impl Amounts {
    pub fn new(weight: Option<Decimal>, demand: Option<Decimal>) -> Self {
        Self(weight.or(demand).map(|_| Box::new([weight, demand])))
    }

    pub fn weight_and_demand(&self) -> [Option<Decimal>; 2] {
        self.0.as_deref().copied().unwrap_or_default()
    }

    #[inline(always)]
    pub fn raise_to(&mut self, other: &Self) {
        if let Some(other) = &other.0 {
            let [weight, demand] = self.weight_and_demand();
            *self = Self::new(weight.max(other[0]), demand.max(other[1]));
        }
    }
}

/// What one or more downloads carried.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Payload {
    pub downloads: u64,
    /// As the log's own column has them, for judging what the downloads were.
    pub bytes: u64,
    /// From the column that the user named, for the demand.
    pub demand_bytes: u64,
    pub amounts: Amounts,
}

impl Payload {
    pub fn add(&mut self, other: &Self) {
        self.downloads += other.downloads;
        self.bytes = self.bytes.saturating_add(other.bytes);
        self.demand_bytes = self.demand_bytes.saturating_add(other.demand_bytes);
        self.amounts.raise_to(&other.amounts);
    }

    pub fn mean_bytes(&self) -> u64 {
        self.bytes / self.downloads.max(1)
    }
}

/// What a run needs of one short download.
pub struct Fetch {
    stamp_nanos: i64,
    taken_nanos: Option<i64>,
    payload: Payload,
    content: Content,
    path: u64,
    number_class: Option<u8>,
}

impl Fetch {
    #[inline(always)]
    pub fn of(hit: &Hit, stamp_nanos: i64, taken_nanos: Option<i64>, payload: Payload) -> Self {
        let (content, path) = (hit.content, hit.target.path);
        let number_class = hit.target.number.map(|number| (number % NUMBER_CLASSES) as u8);
        Self { stamp_nanos, taken_nanos, payload, content, path, number_class }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub first_nanos: i64,
    pub last_nanos: i64,
    pub payload: Payload,
    /// The longest time that one of the downloads took, if the log says.
    pub longest_nanos: Option<i64>,
    /// Whether any of them is known to be a segment.
    pub has_segments: bool,
    /// Bit n is set if there was a download n seconds before the last.
    recent_seconds: u128,
    /// A bit for the number of each segment.
    numbers: u128,
    paths: Sketch<4>,
}

impl Run {
    #[inline(always)]
    pub fn of(fetch: Fetch) -> Self {
        let mut paths = Sketch::default();
        // A live player asks for its playlist again and again.
        if fetch.content != Content::Playlist {
            paths.add(fetch.path);
        }
        Self {
            first_nanos: fetch.stamp_nanos,
            last_nanos: fetch.stamp_nanos,
            payload: fetch.payload,
            longest_nanos: fetch.taken_nanos,
            has_segments: matches!(fetch.content, Content::Segment { .. }),
            recent_seconds: 1,
            numbers: fetch.number_class.map_or(0, |class| 1 << class),
            paths,
        }
    }

    #[inline(always)]
    fn absorb(&mut self, other: &Self) {
        let (earlier, later) =
            if self.last_nanos <= other.last_nanos { (&*self, other) } else { (other, &*self) };
        let second_of = |run: &Self| run.last_nanos.div_euclid(SECOND_NANOS);
        let age = (second_of(later) - second_of(earlier)).try_into().unwrap_or(u32::MAX);
        self.recent_seconds = later.recent_seconds | earlier.recent_seconds.unbounded_shl(age);
        self.first_nanos = self.first_nanos.min(other.first_nanos);
        self.last_nanos = self.last_nanos.max(other.last_nanos);
        self.payload.add(&other.payload);
        self.longest_nanos = self.longest_nanos.max(other.longest_nanos);
        self.has_segments |= other.has_segments;
        self.numbers |= other.numbers;
        self.paths.merge(&other.paths);
    }

    /// Brings it into the cache, by reading fields from all over it.
    pub fn preload(&self) {
        black_box(self.last_nanos as u64 ^ self.numbers as u64 ^ self.payload.bytes);
    }

    pub fn span_seconds(&self) -> f64 {
        self.last_nanos.abs_diff(self.first_nanos) as f64 / SECOND_NANOS as f64
    }

    /// The whole seconds between its downloads, in its last two minutes.
    pub fn pauses(&self) -> impl Iterator<Item = u32> {
        let mut earlier = self.recent_seconds >> 1;
        std::iter::from_fn(move || {
            let pause = (earlier != 0).then(|| earlier.trailing_zeros() + 1)?;
            earlier = earlier.unbounded_shr(pause);
            Some(pause)
        })
    }

    /// Whether it has at least `least_pauses`, and most are about as long, as a player's are.
    pub fn is_steady(&self, least_pauses: usize) -> bool {
        let mut pauses: Vec<_> = self.pauses().collect();
        pauses.sort_unstable();
        let Some(&usual) = pauses.get(pauses.len() / 2) else { return false };
        let alike =
            pauses.iter().filter(|&&pause| pause.abs_diff(usual) <= (usual / 3).max(1)).count();
        pauses.len() >= least_pauses && 3 * alike >= 2 * pauses.len()
    }

    /// How many segments with different numbers it has, up to 127.
    pub fn numbered_segments(&self) -> u32 {
        self.numbers.count_ones()
    }

    /// How many segments' worth of media it fetched. Sound and picture of one number count once.
    pub fn segments(&self) -> u64 {
        // Ranges of one file have one name, and so one number.
        match self.numbered_segments() {
            0 | 1 => self.payload.downloads,
            numbered => numbered.into(),
        }
    }

    /// How often it fetched each segment, if that was clearly more than once.
    pub fn copies(&self) -> Option<f64> {
        let repeated = self.paths.counts().filter(|&count| count > 1).count();
        (self.numbered_segments() > 4 && repeated >= 3).then(|| self.paths.mean_count())
    }
}

/// One viewer's runs, in order of time and more than the gap apart.
#[derive(Default, Serialize, Deserialize)]
pub struct Runs(pub VecDeque<Run>);

impl Runs {
    /// Adds a run, which joins all that are near it, and gives the change in their number.
    #[inline(always)]
    pub fn add(&mut self, run: Run, gap_nanos: u64) -> isize {
        let runs = &mut self.0;
        let is_before =
            |a: &Run, b: &Run| a.last_nanos.saturating_add_unsigned(gap_nanos) < b.first_nanos;
        let place = match runs.back_mut() {
            Some(last) if is_before(last, &run) => runs.len(),
            // The usual case: a viewer goes on.
            Some(last) if last.first_nanos <= run.first_nanos => {
                last.absorb(&run);
                return 0;
            }
            _ => runs.partition_point(|known| is_before(known, &run)),
        };
        if runs.get(place).is_none_or(|next| is_before(&run, next)) {
            // Most viewers have one run, and a deque would make room for four.
            if runs.is_empty() {
                runs.reserve_exact(1);
            }
            runs.insert(place, run);
            return 1;
        }
        runs[place].absorb(&run);
        let mut change = 0;
        while runs.get(place + 1).is_some_and(|next| !is_before(&runs[place], next)) {
            runs.remove(place + 1).inspect(|next| runs[place].absorb(next));
            change -= 1;
        }
        change
    }
}
