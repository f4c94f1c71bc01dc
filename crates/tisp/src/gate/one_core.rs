//! Keeping the workers of a round on one core.
//!
//! Two cores of a virtual machine can differ in speed by half for seconds on end, as neighbours
//! come and go. On one core, two runs of the same code differ by about 1%.

use std::{
    fs,
    process::{Command, Stdio},
    thread,
};

/// Runs `work` on a new thread that stays, with the processes that it starts, on the core that the
/// system has just chosen for it. Where that cannot be arranged, times are only noisier.
pub fn on_one_core<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let confined = || {
        confine_thread();
        work()
    };
    let outcome = thread::scope(|scope| scope.spawn(confined).join());
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn confine_thread() {
    let status = fs::read_to_string("/proc/thread-self/stat").unwrap_or_default();
    if let Some((thread, core)) = thread_and_core(&status) {
        let mut taskset = Command::new("taskset");
        taskset.args(["-p", "-c", core, thread]).stdout(Stdio::null()).stderr(Stdio::null());
        let _ = taskset.status();
    }
}

/// Fields 1 and 39 of Linux's `stat`. Field 2 is the thread's name in brackets, and may hold
/// anything.
fn thread_and_core(status: &str) -> Option<(&str, &str)> {
    let from_third = status.rsplit_once(") ")?.1;
    Some((status.split_once(' ')?.0, from_third.split(' ').nth(39 - 3)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fields_are_found_after_any_name() {
        let rest: Vec<_> = (3..=52).map(|field| field.to_string()).collect();
        assert_eq!(thread_and_core(&format!("1 (a) b) {}", rest.join(" "))), Some(("1", "39")));
        assert_eq!(thread_and_core(""), None);
    }
}
