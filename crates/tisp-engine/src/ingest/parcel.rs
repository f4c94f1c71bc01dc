//! The requests that one slot of the queue carries.
//!
//! A producer can add to a parcel that is already in the queue, until the selector empties it. So a
//! single request is sent at once, and yet under load many share one trip through the queue. For
//! single requests that takes a ninth of the processor time of a plain channel of batches. For
//! batches of 1024 it makes no difference.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
};

use tisp_core::{Batch, NewRequest};

/// Requests with their ids.
#[derive(Default)]
pub struct Requests {
    pub batch: Batch,
    pub ids: Vec<Option<u64>>,
}

impl Requests {
    #[inline(always)]
    pub fn push(&mut self, request: NewRequest<'_>) {
        request.push_to(&mut self.batch);
        self.ids.push(request.id);
    }

    pub fn clear(&mut self) {
        self.batch.clear();
        self.ids.clear();
    }
}

/// Requests that a producer and the selector share. A parcel is in the queue exactly while it is
/// not empty.
#[derive(Clone, Default)]
pub struct Parcel(Arc<Mutex<Requests>>);

impl Parcel {
    /// Exchanges its contents for `requests`.
    pub fn swap(&self, requests: &mut Requests) {
        std::mem::swap(&mut *self.0.lock().expect("nothing panics under this lock"), requests);
    }
}

/// One producer's parcels, oldest first. They are used again, so sending allocates nothing.
#[derive(Default)]
pub struct Parcels(VecDeque<Parcel>);

impl Parcels {
    /// Adds `request` to the newest parcel if that is in the queue with fewer than `most_requests`.
    /// Says whether it did, and never waits.
    #[inline(always)]
    pub fn try_append(&self, request: NewRequest<'_>, most_requests: usize) -> bool {
        let Some(Ok(mut open)) = self.0.back().map(|newest| newest.0.try_lock()) else {
            return false;
        };
        let has_room = (1..most_requests).contains(&open.ids.len()) && request.suits(&open.batch);
        if has_room {
            open.push(request);
        }
        has_room
    }

    /// Moves `requests` into a parcel, which must then be sent.
    pub fn pack(&mut self, requests: &mut Requests) -> Parcel {
        let is_empty =
            |oldest: &mut Parcel| oldest.0.try_lock().is_ok_and(|held| held.ids.is_empty());
        let parcel = self.0.pop_front_if(is_empty).unwrap_or_default();
        parcel.swap(requests);
        self.0.push_back(parcel.clone());
        parcel
    }
}
