//! Listening to a job.

use std::{io, ops::Range};

use tisp_select::Revocation;

use crate::{Latencies, Piece};

/// Hears what a job does, on the job's thread and outside its timing.
pub trait Observer: Send {
    /// The fate of each request of `piece` on its arrival, and whom they displaced.
    fn decided(
        &mut self,
        piece: &Piece,
        accepted: &[bool],
        revocations: &[Revocation],
    ) -> io::Result<()> {
        let _ = (piece, accepted, revocations);
        Ok(())
    }

    /// The latencies of one interval: those of the pieces begun in the second in which `times_ns`
    /// starts. Times count from the first use of the clock. Intervals do not overlap.
    fn interval(&mut self, times_ns: Range<u64>, latencies: &Latencies) -> io::Result<()> {
        let _ = (times_ns, latencies);
        Ok(())
    }
}

/// The observer that ignores everything.
pub struct Unobserved;

impl Observer for Unobserved {}

impl<O: Observer> Observer for Option<O> {
    fn decided(
        &mut self,
        piece: &Piece,
        accepted: &[bool],
        revocations: &[Revocation],
    ) -> io::Result<()> {
        self.as_mut().map_or(Ok(()), |observer| observer.decided(piece, accepted, revocations))
    }

    fn interval(&mut self, times_ns: Range<u64>, latencies: &Latencies) -> io::Result<()> {
        self.as_mut().map_or(Ok(()), |observer| observer.interval(times_ns, latencies))
    }
}

impl<A: Observer, B: Observer> Observer for (A, B) {
    fn decided(
        &mut self,
        piece: &Piece,
        accepted: &[bool],
        revocations: &[Revocation],
    ) -> io::Result<()> {
        self.0.decided(piece, accepted, revocations)?;
        self.1.decided(piece, accepted, revocations)
    }

    fn interval(&mut self, times_ns: Range<u64>, latencies: &Latencies) -> io::Result<()> {
        self.0.interval(times_ns.clone(), latencies)?;
        self.1.interval(times_ns, latencies)
    }
}
