//! Makes viewings and refusals of each viewer's runs and transfers.

use rustc_hash::FxHashMap;

use super::{
    SECOND_NANOS,
    gathered::{Evidence, History},
    log::{LONG_SEGMENT_NANOS, Lengths},
    pace::{Pace, is_unnamed_media},
    run::{Payload, Run},
    timing::Side,
};

/// A player that seeks may open its next connection this long before the server sees the last close.
const HANDOVER_NANOS: i64 = 3 * SECOND_NANOS;

/// A start and an end, in nanoseconds.
pub type Span = (i64, i64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Pieces,
    /// One long download, or several of the same file one after another.
    Transfer,
    /// A whole file that was sent in a moment.
    QuickTransfer,
}

pub struct Viewing {
    /// Its viewer's place among the histories.
    pub history: usize,
    pub kind: Kind,
    /// In order of time.
    pub spans: Vec<Span>,
    pub payload: Payload,
    /// How often it fetched each segment, which is about how many people it stands for.
    pub copies: f64,
}

impl Viewing {
    pub fn extent(&self) -> Span {
        (self.spans[0].0, self.spans[self.spans.len() - 1].1)
    }
}

/// What the whole log comes to.
#[derive(Default)]
pub struct Audience {
    /// By start.
    pub viewings: Vec<Viewing>,
    /// When each viewer was first turned away, and which history is theirs. By time.
    pub refusals: Vec<(i64, usize)>,
    /// Whole files in a log that does not say how long they took.
    pub untimed: Payload,
    /// Downloads that are neither named as media nor fetched as it is.
    pub unrecognised: Payload,
}

/// What it takes to read any viewer's history.
struct Judge<'a> {
    pace: &'a Pace,
    lengths: &'a Lengths,
    side: Side,
    /// Whether most bytes without a telling name are media, so that the short runs of them are too.
    are_unnamed_media: bool,
}

impl Audience {
    pub fn of(histories: &[History], pace: &Pace, lengths: &Lengths, evidence: &Evidence) -> Self {
        let unnamed = || histories.iter().flat_map(|history| &history.unnamed.0);
        let bytes = |run: &Run| u128::from(run.payload.bytes);
        let steady_bytes: u128 = unnamed().filter(|run| is_unnamed_media(run)).map(bytes).sum();
        let are_unnamed_media = 2 * steady_bytes > unnamed().map(bytes).sum();
        let judge = Judge { pace, lengths, side: evidence.side(), are_unnamed_media };

        let mut audience = Self::default();
        for (index, history) in histories.iter().enumerate() {
            audience.add(index, history, &judge);
        }
        audience.viewings.sort_by_key(Viewing::extent);
        audience.refusals.sort_unstable();
        audience
    }

    fn add(&mut self, index: usize, history: &History, judge: &Judge<'_>) {
        let (of_pieces, of_files): (Vec<_>, Vec<_>) =
            history.pieces.0.iter().partition(|run| judge.pace.is_of_pieces(run));
        let mut played: Vec<_> =
            of_pieces.into_iter().map(|run| judge.viewing_of_pieces(index, run)).collect();
        let (mut transfers, is_shared) = judge.transfers(index, history);

        // A piece that was slow to come is a part of the viewing around it.
        transfers.retain(|transfer| {
            let (start, end) = transfer.extent();
            let around = near(&mut played, (start, end), 0)
                .filter(|_| end.saturating_sub(start) < LONG_SEGMENT_NANOS);
            around.map(|viewing| viewing.payload.add(&transfer.payload)).is_none()
        });
        // A browser reads the ends of a file before it plays it.
        let mut others = Vec::new();
        for run in of_files {
            match (
                near(&mut transfers, (run.first_nanos, run.last_nanos), judge.lengths.gap),
                run.longest_nanos,
            ) {
                (Some(transfer), _) => transfer.payload.add(&run.payload),
                (None, Some(taken_nanos)) => {
                    others.push(judge.quick_transfer(index, run, taken_nanos))
                }
                (None, None) => self.untimed.add(&run.payload),
            }
        }
        for run in &history.unnamed.0 {
            let is_media =
                is_unnamed_media(run) || (judge.are_unnamed_media && run.payload.downloads > 1);
            match near(&mut played, (run.first_nanos, run.last_nanos), 0) {
                Some(viewing) if is_media => viewing.payload.add(&run.payload),
                None if is_media => others.push(judge.viewing_of_pieces(index, run)),
                _ => self.unrecognised.add(&run.payload),
            }
        }
        for run in &history.refused.0 {
            self.add_refusals(
                index,
                run,
                is_shared,
                [&mut played, &mut transfers],
                judge.lengths.gap,
            );
        }
        self.viewings.extend(played.into_iter().chain(transfers).chain(others));
    }

    /// A run of tries is one refusal, and none if the viewer was playing or soon got in. But where
    /// many people share an address, nothing tells their tries apart, and each counts.
    fn add_refusals(
        &mut self,
        index: usize,
        run: &Run,
        is_shared: bool,
        served: [&mut Vec<Viewing>; 2],
        gap_nanos: u64,
    ) {
        if is_shared {
            let step =
                (run.last_nanos - run.first_nanos) / (run.payload.downloads as i64 - 1).max(1);
            let tries =
                (0..run.payload.downloads as i64).map(|nth| (run.first_nanos + nth * step, index));
            return self.refusals.extend(tries);
        }
        let soon = (run.last_nanos, run.last_nanos.saturating_add_unsigned(gap_nanos));
        if served.into_iter().all(|viewings| near(viewings, soon, 0).is_none()) {
            self.refusals.push((run.first_nanos, index));
        }
    }
}

/// The last of `viewings`, which are in order of start, to begin by the end of `span`, if it reaches
/// the start of `span`. Either may miss by `slack_nanos`.
fn near(viewings: &mut [Viewing], (start, end): Span, slack_nanos: u64) -> Option<&mut Viewing> {
    let begun = viewings
        .partition_point(|viewing| viewing.extent().0 <= end.saturating_add_unsigned(slack_nanos));
    viewings[..begun]
        .last_mut()
        .filter(|viewing| viewing.extent().1 >= start.saturating_sub_unsigned(slack_nanos))
}

impl Judge<'_> {
    fn viewing_of_pieces(&self, history: usize, run: &Run) -> Viewing {
        let spans = vec![(run.first_nanos, self.pace.end_nanos(run, self.lengths))];
        Viewing {
            history,
            kind: Kind::Pieces,
            spans,
            payload: run.payload.clone(),
            copies: run.copies().unwrap_or(1.0),
        }
    }

    fn quick_transfer(&self, history: usize, run: &Run, taken_nanos: i64) -> Viewing {
        let taken_nanos = taken_nanos.max(SECOND_NANOS / 1000);
        let (start, end) = match self.side {
            Side::Start => (run.first_nanos, run.last_nanos.saturating_add(taken_nanos)),
            Side::End => (run.first_nanos.saturating_sub(taken_nanos), run.last_nanos),
        };
        let spans = vec![(start, end.saturating_add_unsigned(self.lengths.tail.unwrap_or(0)))];
        Viewing {
            history,
            kind: Kind::QuickTransfer,
            spans,
            payload: run.payload.clone(),
            copies: 1.0,
        }
    }

    /// A viewer's long downloads as viewings, by start, and whether several were under way at once.
    /// Those are different people. Otherwise one that soon follows another of the same file is a seek.
    fn transfers(&self, index: usize, history: &History) -> (Vec<Viewing>, bool) {
        let mut transfers: Vec<_> =
            history.transfers.iter().map(|transfer| (transfer.span(self.side), transfer)).collect();
        transfers.sort_by_key(|&(span, transfer)| (span, transfer.path, transfer.payload.bytes));
        let is_shared = transfers
            .windows(2)
            .any(|pair| pair[1].0.0.saturating_add(HANDOVER_NANOS) < pair[0].0.1);

        let (mut viewings, mut latest_of_path) = (Vec::<Viewing>::new(), FxHashMap::default());
        for ((start, end), transfer) in transfers {
            let path = transfer.path.filter(|_| !is_shared);
            let earlier = path
                .and_then(|path| latest_of_path.get(&path))
                .map(|&place: &usize| &mut viewings[place]);
            match earlier.filter(|viewing| {
                start <= viewing.extent().1.saturating_add_unsigned(self.lengths.gap)
            }) {
                Some(viewing) => {
                    viewing
                        .spans
                        .push((start.max(viewing.extent().1), end.max(viewing.extent().1)));
                    viewing.payload.add(&transfer.payload);
                }
                None => {
                    latest_of_path.extend(path.map(|path| (path, viewings.len())));
                    let payload = transfer.payload.clone();
                    viewings.push(Viewing {
                        history: index,
                        kind: Kind::Transfer,
                        spans: vec![(start, end)],
                        payload,
                        copies: 1.0,
                    });
                }
            }
        }
        (viewings, is_shared)
    }
}
