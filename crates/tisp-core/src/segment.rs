//! Half-open stretches of time.

/// A point in time, as a count of the trace's smallest unit.
pub type Tick = i64;

/// The half-open interval `[start, end)`. It is never empty.
///
/// Segments order by start, then by end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Segment {
    start: Tick,
    end: Tick,
}

impl Segment {
    /// The segment `[start, end)`, or `None` unless `start < end`.
    #[inline]
    pub const fn new(start: Tick, end: Tick) -> Option<Self> {
        if start < end { Some(Self { start, end }) } else { None }
    }

    /// The first tick inside the segment.
    #[inline]
    pub const fn start(self) -> Tick {
        self.start
    }

    /// The first tick after the segment.
    #[inline]
    pub const fn end(self) -> Tick {
        self.end
    }

    /// The number of ticks inside: at least 1.
    #[inline]
    pub const fn length(self) -> u64 {
        self.end.abs_diff(self.start)
    }

    /// Whether the two share a tick. Segments that only touch do not.
    #[inline]
    pub const fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }
}

/// Sorts `segments` and joins those that overlap, and returns how many fewer there are now.
///
/// Touching segments stay apart, because selectors classify by length.
pub fn merge_overlapping(segments: &mut Vec<Segment>) -> usize {
    let count_before = segments.len();
    segments.sort_unstable();
    segments.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });
    count_before - segments.len()
}

/// What lies from `time` on of `segments`, which are sorted and disjoint.
#[inline]
pub fn parts_from(segments: &[Segment], time: Tick) -> impl Iterator<Item = Segment> {
    let later = &segments[segments.partition_point(|segment| segment.end <= time)..];
    later.iter().map(move |segment| Segment { start: segment.start.max(time), end: segment.end })
}

/// What lies before `time` of `segments`.
#[inline]
pub fn parts_before(segments: &[Segment], time: Tick) -> impl Iterator<Item = Segment> {
    segments.iter().filter_map(move |segment| Segment::new(segment.start, segment.end.min(time)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn segments(bounds: &[(Tick, Tick)]) -> Vec<Segment> {
        bounds.iter().map(|&(start, end)| Segment::new(start, end).unwrap()).collect()
    }

    #[test]
    fn empty_and_reversed_segments_do_not_exist() {
        assert_eq!(Segment::new(5, 5), None);
        assert_eq!(Segment::new(6, 5), None);
    }

    #[test]
    fn the_longest_segment_has_a_length() {
        assert_eq!(Segment::new(Tick::MIN, Tick::MAX).unwrap().length(), u64::MAX);
    }

    #[test]
    fn overlapping_segments_merge_and_touching_ones_stay_apart() {
        let mut given = segments(&[(9, 12), (0, 5), (1, 2), (5, 7), (6, 9)]);
        assert_eq!(merge_overlapping(&mut given), 2);
        assert_eq!(given, segments(&[(0, 5), (5, 9), (9, 12)]));
    }
}
