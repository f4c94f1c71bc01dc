//! Work on rayon's threads. Its iterators are large, so they are compiled here once, behind a pointer.

use std::sync::{
    Mutex,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use rayon::prelude::*;

/// Does both, at once if a thread is free.
pub fn join<A: Send, B: Send>(
    one: impl FnOnce() -> A + Send,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut first, mut second) = (None, None);
    join_boxed(Box::new(|| first = Some(one())), Box::new(|| second = Some(other())));
    first.zip(second).expect("both have run")
}

/// The result of `work` on each of `items`, in their order. They are handed out one at a time, which
/// keeps both a fast and a slow core busy.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    const NO_PANIC: &str = "a panic ends the whole map";
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(slots.len(), &|index| {
        let (item, result) = &mut *slots[index].lock().expect(NO_PANIC);
        *result = item.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().expect(NO_PANIC).1).collect()
}

/// As [`map`], but nothing more is begun after an error.
pub fn try_map<T: Send, R: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    let has_failed = AtomicBool::new(false);
    let attempt = |item| {
        (!has_failed.load(Relaxed))
            .then(|| work(item).inspect_err(|_| has_failed.store(true, Relaxed)))
    };
    map(items, attempt).into_iter().flatten().collect()
}

#[inline(never)]
fn join_boxed(one: Box<dyn FnOnce() + Send + '_>, other: Box<dyn FnOnce() + Send + '_>) {
    rayon::join(one, other);
}

#[inline(never)]
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_an_error_is_not_lost() {
        assert_eq!(map(0..1000, |number| 2 * number), (0..2000).step_by(2).collect::<Vec<_>>());
        assert_eq!(join(|| 1, || "two"), (1, "two"));
        let checked = |number| if number == 700 { Err(number) } else { Ok(number) };
        assert_eq!(try_map(0..1000, checked), Err(700));
        assert_eq!(try_map(0..3, checked), Ok(vec![0, 1, 2]));
    }
}
