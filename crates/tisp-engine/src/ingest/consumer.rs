//! The selector's end of the queue.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use crossbeam_channel::Receiver;
use tisp_core::Tick;
use tisp_select::{Policy, Trial};

use super::{
    IngestSummary, OnDecision,
    clocks::ProducerClocks,
    parcel::{Parcel, Requests},
};

/// What a slot of the queue holds.
pub enum Delivery {
    Requests(Parcel),
    /// A producer's clock, sent after its earlier requests. `None` says that the producer is gone.
    Clock {
        producer: u64,
        now: Option<Tick>,
    },
}

/// The selector's trial, and what it has done so far.
pub struct Consumer {
    trial: Trial,
    clocks: Arc<ProducerClocks>,
    on_decision: OnDecision,
    past: Tick,
    fates: Vec<bool>,
    summary: IngestSummary,
    busy: Duration,
}

impl Consumer {
    pub fn new(
        policy: &Policy,
        seed: u64,
        clocks: Arc<ProducerClocks>,
        on_decision: OnDecision,
    ) -> Self {
        let summary = IngestSummary { requests: 0, accepted: 0, requests_per_second: 0.0 };
        Self {
            trial: Trial::new(policy, seed, 0),
            clocks,
            on_decision,
            past: Tick::MIN,
            fates: Vec::new(),
            summary,
            busy: Duration::ZERO,
        }
    }

    /// Decides requests until every sender is gone.
    pub fn serve(mut self, deliveries: &Receiver<Delivery>) -> IngestSummary {
        let mut requests = Requests::default();
        for delivery in deliveries {
            match delivery {
                Delivery::Requests(parcel) => {
                    parcel.swap(&mut requests);
                    self.decide(&requests);
                    requests.clear();
                }
                Delivery::Clock { producer, now } => self.past = self.clocks.set(producer, now),
            }
        }
        let requests_per_second = self.summary.requests as f64 / self.busy.as_secs_f64().max(1e-9);
        IngestSummary { requests_per_second, ..self.summary }
    }

    fn decide(&mut self, requests: &Requests) {
        self.fates.resize(requests.ids.len(), false);
        let start = Instant::now();
        self.trial.decide(&requests.batch, 0, &mut self.fates);
        self.busy += start.elapsed();
        self.trial.forget_before(self.past);
        for ((request, &id), &accepted) in requests.batch.iter().zip(&requests.ids).zip(&self.fates)
        {
            self.summary.requests += 1;
            self.summary.accepted += u64::from(accepted);
            (self.on_decision)(id, request, accepted);
        }
    }
}
