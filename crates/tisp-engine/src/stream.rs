//! The feed of a streamed run: threads that read send pieces to it, and one hands them to the
//! workers.

use std::{sync::Arc, time::Duration};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use tisp_core::{Monitor, Source, SourceError, Tick, Totals, Trace};

use crate::{Outcome, Piece, Pipeline, RunError, pipeline::pieces};

/// How soon an idle stream notices a stop or a failed worker.
const POLL: Duration = Duration::from_millis(50);

type PieceOrError = Result<Trace, SourceError>;

/// A feed that holds `pieces` pieces, and at least one.
pub fn feed(pieces: usize) -> (Feeder, Feed) {
    let (sender, receiver) = crossbeam_channel::bounded(pieces.max(1));
    (Feeder(sender), Feed { receiver, first: None })
}

/// The sending end. The stream ends when every clone is dropped.
#[derive(Clone)]
pub struct Feeder(Sender<PieceOrError>);

impl Feeder {
    /// Queues `piece`, waiting while the queue is full. False once the run has ended.
    #[must_use]
    pub fn send(&self, piece: Trace) -> bool {
        self.0.send(Ok(piece)).is_ok()
    }

    /// Queues all of `source`, or up to its error.
    pub fn drain(&self, source: &mut dyn Source) {
        while let Some(piece) = source.next_piece().transpose() {
            let failed = piece.is_err();
            if self.0.send(piece).is_err() || failed {
                return;
            }
        }
    }
}

/// The receiving end.
pub struct Feed {
    receiver: Receiver<PieceOrError>,
    /// The piece that [`peek`](Self::peek) took, until the run begins.
    first: Option<Trace>,
}

/// How a stream went.
pub struct Streamed {
    /// The measures of the requests that every job decided.
    pub totals: Totals,
    /// The outcome of each job.
    pub outcomes: Vec<Outcome>,
    /// Whether it was stopped before its end.
    pub partial: bool,
}

impl Feed {
    /// Waits for the first piece, whose units the selectors need. `None` if there is none.
    pub fn peek(&mut self, monitor: &Monitor) -> Result<Option<&Trace>, RunError> {
        self.first = self.next(|| monitor.is_cancelled())?;
        Ok(self.first.as_ref())
    }

    /// Hands everything to `pipeline`, until the feeders are gone or `monitor` cancels. `also` gets
    /// each piece too, on this thread.
    ///
    /// Under a rate, `per_second` keeps the queued work short, so that a stop is not kept waiting.
    pub fn run(
        mut self,
        pipeline: Pipeline,
        per_second: Option<f64>,
        monitor: &Monitor,
        also: &mut dyn FnMut(&Piece) -> Result<(), RunError>,
    ) -> Result<Streamed, RunError> {
        // Under a rate a piece lasts a fiftieth of a second.
        let most = per_second.map_or(usize::MAX, |rate| (rate as usize / 50).max(1));
        let mut totals = Totals::default();
        let handed_over = self.hand_over(&pipeline, most, monitor, also, &mut totals);
        let partial = monitor.is_cancelled();
        // Closing the queue frees the feeders that wait on it.
        drop(self);
        let outcomes = pipeline.finish()?;
        // After a stop, an error of the input is expected: Ctrl-C also ends the program that writes
        // the pipe, perhaps in the middle of a line.
        if !partial {
            handed_over?;
        }
        Ok(Streamed { totals, outcomes, partial })
    }

    /// Submits the stream in pieces of at most `most` requests, and adds what it submits to
    /// `totals`.
    fn hand_over(
        &mut self,
        pipeline: &Pipeline,
        most: usize,
        monitor: &Monitor,
        also: &mut dyn FnMut(&Piece) -> Result<(), RunError>,
        totals: &mut Totals,
    ) -> Result<(), RunError> {
        let mut latest_arrival = Tick::MIN;
        while let Some(trace) = self.next(|| monitor.is_cancelled() || pipeline.has_failed())? {
            check_arrivals(&trace, &mut latest_arrival)?;
            let trace = Arc::new(trace);
            for piece in pieces(&trace, trace.requests.len(), most) {
                let past = trace.requests.request(piece.range.end - 1).arrival();
                let piece = Piece { past, ..piece };
                if monitor.is_cancelled() || !pipeline.submit(&piece) {
                    totals.add(&trace.requests.select(0..piece.range.start), trace.spare_places);
                    return Ok(());
                }
                also(&piece)?;
            }
            totals.add(&trace.requests, trace.spare_places);
        }
        Ok(())
    }

    /// Waits for a piece. `None` at the end of the stream, or once `give_up` says so.
    fn next(&mut self, give_up: impl Fn() -> bool) -> Result<Option<Trace>, RunError> {
        if let Some(first) = self.first.take() {
            return Ok(Some(first));
        }
        while !give_up() {
            match self.receiver.recv_timeout(POLL) {
                Ok(piece) => return piece.map(Some).map_err(RunError::Source),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Ok(None)
    }
}

/// Fails if a request starts before the latest arrival time so far, since that past may be
/// forgotten.
fn check_arrivals(trace: &Trace, latest_arrival: &mut Tick) -> Result<(), RunError> {
    for (index, request) in trace.requests.iter().enumerate() {
        let Some(arrival) = request.arrival() else { break };
        *latest_arrival = arrival.max(*latest_arrival);
        if request.start() < *latest_arrival {
            return Err(RunError::StartsInThePast {
                id: trace.ids.get(index).into_owned(),
                start: trace.units.time.format_time(request.start()),
                arrival: trace.units.time.format_time(*latest_arrival),
            });
        }
    }
    Ok(())
}
