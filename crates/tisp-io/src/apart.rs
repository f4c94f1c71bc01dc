//! Reads stretches of the input on all cores: pieces of a text, batches of Parquet, or whole files.
//!
//! Each thread reads a stretch with a fork of the table and the collector, and their parts are then
//! added in the order of the input. A stretch with anything new in it, such as a fault or another
//! header, is left to be read in turn. So the number of threads changes nothing in the result.

use std::{
    collections::BTreeMap,
    iter,
    path::Path,
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc,
    },
};

use crate::{
    collect::Collector,
    error::Result,
    table::{Part, Table},
};

/// The most steps between two tries, in an input whose stretches are always left.
const LONGEST_WAIT_STEPS: usize = 256;

/// Tries to read stretches apart, and less often the more often that is in vain.
#[derive(Default)]
pub struct Apart {
    /// The steps to take in turn before the next try, and how many that was last time.
    steps_to_wait: usize,
    last_wait_steps: usize,
}

impl Apart {
    /// Begins a step, and says whether to try in it.
    pub fn begin_step(&mut self, sink: &Collector) -> bool {
        let is_due = self.steps_to_wait == 0;
        self.steps_to_wait = self.steps_to_wait.saturating_sub(1);
        is_due && !sink.is_stream() && rayon::current_num_threads() > 1
    }

    /// Reads `stretches` on all threads, and adds them in order, up to the first that cannot be read
    /// or that `add` declines. Gives back that one and any later ones that were begun.
    pub fn read<Stretch: Send, Done: Send>(
        &mut self,
        mut stretches: impl Iterator<Item = Stretch> + Send,
        read: impl Fn(&Stretch) -> Option<Done> + Sync,
        mut add: impl FnMut(Done) -> Result<bool>,
    ) -> Result<Vec<Stretch>> {
        let has_stopped = AtomicBool::new(false);
        let next = || if has_stopped.load(Relaxed) { None } else { stretches.next() };
        let (mut added_count, mut unread, mut outcome) = (0, Vec::new(), Ok(true));
        map_in_order(
            iter::from_fn(next),
            |stretch| {
                let done = read(&stretch);
                has_stopped.fetch_or(done.is_none(), Relaxed);
                (done, stretch)
            },
            |(done, stretch)| {
                if matches!(outcome, Ok(true)) {
                    outcome = done.map_or(Ok(false), &mut add);
                }
                if matches!(outcome, Ok(true)) {
                    added_count += 1;
                } else {
                    has_stopped.store(true, Relaxed);
                    unread.push(stretch);
                }
            },
        );
        let wait_steps = if added_count > 1 { 1 } else { 2 * self.last_wait_steps };
        self.last_wait_steps = wait_steps.clamp(1, LONGEST_WAIT_STEPS);
        self.steps_to_wait = self.last_wait_steps;
        outcome.map(|_| unread)
    }
}

/// The table and the collector, as they stood at one place in a file.
pub struct Fork {
    table: Table,
    sink: Collector,
}

impl Fork {
    /// `None` if the next rows cannot be read apart.
    pub fn of(table: &Table, sink: &Collector) -> Option<Self> {
        Some(Self { table: table.fork()?, sink: sink.fork() })
    }

    /// The part of the later rows that `push` passes on. `None` if they have a fault, or something
    /// that the rows after them may depend on.
    pub fn read(
        &self,
        push: impl FnOnce(&mut Table, &mut Collector) -> Result<()>,
    ) -> Option<Part> {
        let Self { mut table, mut sink } = Self::of(&self.table, &self.sink)?;
        sink.begin_file(Path::new(""));
        push(&mut table, &mut sink).ok()?;
        table.into_part(sink)
    }
}

/// Does `work` on all threads, and gives the results to `take` in the order of `items`.
///
/// The calling thread takes them all, so that what they go into stays in its cache. It works on
/// items only when there is nothing to take.
fn map_in_order<Item, Done: Send>(
    items: impl Iterator<Item = Item> + Send,
    work: impl Fn(Item) -> Done + Sync,
    mut take: impl FnMut(Done),
) {
    let items = Mutex::new(items.fuse().enumerate());
    let work_on_next = || {
        let (place, item) = items.lock().expect("another thread has panicked").next()?;
        Some((place, work(item)))
    };
    let (mut next_place, mut waiting) = (0, BTreeMap::new());
    let mut take_in_turn = |(place, done)| {
        waiting.insert(place, done);
        while let Some(done) = waiting.remove(&next_place) {
            take(done);
            next_place += 1;
        }
    };
    let (sender, receiver) = mpsc::channel();
    rayon::in_place_scope(|scope| {
        for _ in 1..rayon::current_num_threads() {
            scope.spawn(|_| iter::from_fn(work_on_next).for_each(|done| _ = sender.send(done)));
        }
        iter::from_fn(|| receiver.try_recv().ok().or_else(work_on_next))
            .for_each(&mut take_in_turn);
    });
    receiver.try_iter().for_each(take_in_turn);
}
