//! The CSV of each request's fate.

use std::io;

use tisp_engine::{Explainer, Fate, Observer, Piece};
use tisp_io::{OutputFile, push_csv_row};
use tisp_select::{Policy, Revocation};

use super::shared_file::SharedFile;

pub struct Decisions(SharedFile);

impl Decisions {
    pub fn new(file: OutputFile) -> io::Result<Self> {
        SharedFile::new(file, "selector,id,decision,reason,blocked_by\n").map(Self)
    }

    pub fn observer(&self, policy: &Policy) -> impl Observer + use<> {
        Rows {
            file: self.0.clone(),
            selector: policy.name().to_owned(),
            explainer: Explainer::new(policy),
        }
    }

    pub fn commit(self) -> io::Result<()> {
        self.0.commit()
    }
}

struct Rows {
    file: SharedFile,
    selector: String,
    explainer: Explainer,
}

impl Observer for Rows {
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
        self.file.append(rows.as_bytes())
    }
}
