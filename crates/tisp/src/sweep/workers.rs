//! Spreading the points over the cores.

use std::{panic::resume_unwind, sync::Mutex, thread};

use anyhow::Result;

/// The results of `work` on all `tasks`, in any order. The first error stops the handing out.
///
/// Tasks start in order, so few inputs are in memory at once. Each worker has a rayon pool of its
/// own: in a shared one, a task that waits for its trials would start another task in the meantime.
pub fn in_parallel<T: Send, R: Send>(
    tasks: Vec<T>,
    threads: usize,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let workers = threads.min(tasks.len());
    let queue = Mutex::new(tasks.into_iter());
    let lock = || queue.lock().expect("nothing panics under this lock");
    let drain = || {
        let results = std::iter::from_fn(|| lock().next()).map(&work);
        results.collect::<Result<Vec<R>>>().inspect_err(|_| *lock() = Default::default())
    };
    let worker = |number: usize| {
        let share = (threads + number) / workers;
        rayon::ThreadPoolBuilder::new().num_threads(share).build()?.install(drain)
    };
    thread::scope(|scope| {
        let start = |number| thread::Builder::new().spawn_scoped(scope, move || worker(number));
        let mut results = Vec::new();
        for handle in (0..workers).map(start).collect::<Vec<_>>() {
            results.extend(handle?.join().unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        Ok(results)
    })
}
