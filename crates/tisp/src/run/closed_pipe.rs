//! Outputs whose reader may go away before the end, as `head` does.

use std::{
    io,
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use tisp_core::Monitor;
use tisp_engine::{Latencies, Observer, Piece};
use tisp_select::Revocation;

/// Notes that a pipe was closed, which must not cost the result or the other outputs.
#[derive(Clone, Default)]
pub struct PipeWatch(Arc<AtomicBool>);

impl PipeWatch {
    /// `observer`, until its pipe is closed.
    pub fn until_closed<O: Observer>(&self, observer: O) -> impl Observer + use<O> {
        UntilClosed { observer: Some(observer), watch: self.clone() }
    }

    /// `monitor`, which also cancels once a pipe is closed.
    pub fn cancelling(&self, monitor: &Monitor) -> Monitor {
        let (is_closed, caller) = (self.0.clone(), monitor.clone());
        let cancel_if = move || is_closed.load(Relaxed) || caller.is_cancelled();
        Monitor { cancel_if: Some(Arc::new(cancel_if)), ..monitor.clone() }
    }
}

struct UntilClosed<O> {
    observer: Option<O>,
    watch: PipeWatch,
}

impl<O> UntilClosed<O> {
    fn stop_if_closed(&mut self, written: io::Result<()>) -> io::Result<()> {
        match written {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.observer = None;
                self.watch.0.store(true, Relaxed);
                Ok(())
            }
            other => other,
        }
    }
}

impl<O: Observer> Observer for UntilClosed<O> {
    fn decided(
        &mut self,
        piece: &Piece,
        accepted: &[bool],
        revocations: &[Revocation],
    ) -> io::Result<()> {
        let written = self.observer.decided(piece, accepted, revocations);
        self.stop_if_closed(written)
    }

    fn interval(&mut self, times_ns: Range<u64>, latencies: &Latencies) -> io::Result<()> {
        let written = self.observer.interval(times_ns, latencies);
        self.stop_if_closed(written)
    }
}
