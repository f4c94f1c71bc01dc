//! The selector's end of the queue.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use crossbeam_channel::Receiver;
use tisp_core::{Attributes, Batch, Segment, Tick};
use tisp_select::{Policy, Trial};

use super::{IngestSummary, OnDecision, clocks::Clocks};
use tisp_core::NewRequest;

/// A single request with no more segments travels in its slot of the queue, and allocates nothing.
const SLOT_SEGMENTS: usize = 3;
/// The most single requests that are decided together.
const GROUP_REQUESTS: usize = 256;

pub enum Message {
    Single {
        segments: [Segment; SLOT_SEGMENTS],
        count: u8,
        attributes: Attributes,
        id: Option<u64>,
    },
    Many(Box<Requests>),
    /// It follows the producer's earlier requests. `None` says that the producer is gone.
    Clock {
        producer: u64,
        now: Option<Tick>,
    },
}

impl Message {
    /// `None` if `request`, which is checked, has too many segments.
    #[inline]
    pub fn single(request: NewRequest<'_>) -> Option<Self> {
        let NewRequest { segments: own, attributes, id } = request;
        let segments = std::array::from_fn(|index| own[index.min(own.len() - 1)]);
        (own.len() <= SLOT_SEGMENTS).then_some(Self::Single {
            segments,
            count: own.len() as u8,
            attributes,
            id,
        })
    }
}

/// Requests with their ids.
#[derive(Clone, Default)]
pub struct Requests {
    pub batch: Batch,
    pub ids: Vec<Option<u64>>,
}

impl Requests {
    #[inline]
    pub fn push(&mut self, request: NewRequest<'_>) {
        request.push_to(&mut self.batch);
        self.ids.push(request.id);
    }

    pub fn first(&self) -> NewRequest<'_> {
        NewRequest { id: self.ids[0], ..self.batch.request(0).into() }
    }

    pub fn clear(&mut self) {
        self.batch.clear();
        self.ids.clear();
    }
}

pub struct Worker {
    trial: Trial,
    clocks: Arc<Clocks>,
    on_decision: OnDecision,
    past: Tick,
    fates: Vec<bool>,
    summary: IngestSummary,
    busy: Duration,
}

impl Worker {
    pub fn new(policy: &Policy, seed: u64, clocks: Arc<Clocks>, on_decision: OnDecision) -> Self {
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

    /// Decides all that comes. It waits only when nothing is left undecided.
    pub fn serve(mut self, messages: &Receiver<Message>) -> IngestSummary {
        let mut singles = Requests::default();
        while let Ok(first) = messages.recv() {
            for message in [first].into_iter().chain(messages.try_iter()).take(GROUP_REQUESTS) {
                match message {
                    Message::Single { segments, count, attributes, id } => {
                        let request =
                            NewRequest { segments: &segments[..count.into()], attributes, id };
                        if !request.suits(&singles.batch) {
                            self.decide(&mut singles);
                        }
                        singles.push(request);
                    }
                    Message::Many(mut requests) => {
                        self.decide(&mut singles);
                        self.decide(&mut requests);
                    }
                    Message::Clock { producer, now } => {
                        self.decide(&mut singles);
                        self.past = self.clocks.set(producer, now);
                    }
                }
            }
            self.decide(&mut singles);
        }
        let requests_per_second = self.summary.requests as f64 / self.busy.as_secs_f64().max(1e-9);
        IngestSummary { requests_per_second, ..self.summary }
    }

    /// Decides `requests`, and leaves none.
    fn decide(&mut self, requests: &mut Requests) {
        if requests.ids.is_empty() {
            return;
        }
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
        requests.clear();
    }
}
