//! The CSV of each request's fate.

use std::{
    io::{self, Write},
    sync::{Arc, Mutex},
};

use tisp_engine::{Explainer, Fate, Observer, Piece};
use tisp_io::{OutputFile, push_csv_row};
use tisp_select::{Policy, Revocation};

/// The file, which the threads of all selectors write to.
pub struct DecisionLog(Arc<Mutex<OutputFile>>);

impl DecisionLog {
    pub fn new(mut file: OutputFile) -> io::Result<Self> {
        file.write_all(b"selector,id,decision,reason,blocked_by\n")?;
        Ok(Self(Arc::new(Mutex::new(file))))
    }

    pub fn observer(&self, policy: &Policy) -> impl Observer + use<> {
        RowWriter {
            file: self.0.clone(),
            selector: policy.name().to_owned(),
            explainer: Explainer::new(policy),
        }
    }

    pub fn commit(self) -> io::Result<()> {
        let file = Arc::into_inner(self.0).expect("the observers have ended");
        file.into_inner().expect("nothing panics under this lock").commit()
    }
}

/// Writes the rows of one selector.
struct RowWriter {
    file: Arc<Mutex<OutputFile>>,
    selector: String,
    explainer: Explainer,
}

impl Observer for RowWriter {
    fn decided(
        &mut self,
        piece: &Piece,
        accepted: &[bool],
        mut revocations: &[Revocation],
    ) -> io::Result<()> {
        let mut rows = String::new();
        for (index, &accepted) in piece.range.clone().zip(accepted) {
            let id = piece.trace.ids.get(index);
            let request = piece.trace.requests.request(index);
            while let Some(victim) =
                self.explainer.next_victim(request.resource(), &mut revocations)
            {
                push_csv_row(&mut rows, &[&self.selector, &victim, "revoked", "displaced", &id]);
            }
            let fate = self.explainer.explain(&request, &id, accepted);
            let (decision, reason, blocker) = match &fate {
                Fate::Accepted => ("accepted", "", ""),
                Fate::Refused => ("declined", "selector", ""),
                Fate::Blocked(blocker) => ("declined", "conflict", &**blocker),
                Fate::TooLarge => ("declined", "demand", ""),
            };
            push_csv_row(&mut rows, &[&self.selector, &id, decision, reason, blocker]);
        }
        if let Some(past) = piece.past {
            self.explainer.forget_before(past);
        }
        // The reader of a pipe may be waiting for these rows.
        let mut file = self.file.lock().expect("nothing panics under this lock");
        file.write_all(rows.as_bytes()).and_then(|()| file.flush())
    }
}
