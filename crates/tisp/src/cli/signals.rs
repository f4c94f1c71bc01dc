//! Ctrl-C, and the other signals that ask the program to end.
//!
//! Each removes the files that are unfinished, and then ends the program as it would have. A signal
//! that the program ignores, as under `nohup`, or has its own handler for, is left alone.

use std::sync::{
    Arc, Mutex, MutexGuard, Weak,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use tisp_io::OutputFile;

use super::terminal::{INTERRUPTED_CODE, warn};

struct CtrlC {
    has_handler: bool,
    /// Where the first press is noted, while a command can make use of it.
    is_pressed: Weak<AtomicBool>,
}

fn ctrl_c() -> MutexGuard<'static, CtrlC> {
    static CTRL_C: Mutex<CtrlC> = Mutex::new(CtrlC { has_handler: false, is_pressed: Weak::new() });
    CTRL_C.lock().expect("nothing panics under this lock")
}

/// Has the signals remove unfinished files from now on.
pub fn clean_up_on_signals() {
    let mut ctrl_c = ctrl_c();
    ctrl_c.has_handler = ctrl_c.has_handler || ctrlc::try_set_handler(on_ctrl_c).is_ok();
    #[cfg(unix)]
    termination::handle();
}

/// A callback that says whether Ctrl-C was pressed. The second press ends the program, as does any
/// once the callback is gone.
///
/// This takes Ctrl-C even where it was ignored, since it may be the only way to get the results of
/// an endless stream.
pub fn watch_ctrl_c() -> impl Fn() -> bool + Clone + Send + Sync {
    let is_pressed = Arc::new(AtomicBool::new(false));
    let mut ctrl_c = ctrl_c();
    ctrl_c.is_pressed = Arc::downgrade(&is_pressed);
    if !ctrl_c.has_handler {
        match ctrlc::set_handler(on_ctrl_c) {
            Ok(()) => ctrl_c.has_handler = true,
            Err(error) => warn(format!("Ctrl-C will not give partial results: {error}")),
        }
    }
    move || is_pressed.load(Relaxed)
}

fn on_ctrl_c() {
    let is_pressed = ctrl_c().is_pressed.upgrade();
    if is_pressed.as_ref().is_some_and(|is_pressed| !is_pressed.swap(true, Relaxed)) {
        return;
    }
    let _no_more_files = OutputFile::abandon_all();
    // A shell leaves its loop or script only if the program dies of the signal.
    #[cfg(unix)]
    if is_pressed.is_none() {
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    }
    std::process::exit(INTERRUPTED_CODE.into());
}

#[cfg(unix)]
mod termination {
    use std::{ffi::c_int, fs, sync::Once, thread};

    use signal_hook::{
        consts::{SIGHUP, SIGTERM},
        iterator::Signals,
        low_level::emulate_default_handler,
    };
    use tisp_io::OutputFile;

    /// Starts a thread that waits for SIGTERM and SIGHUP. If that fails they still end the program,
    /// so there is nothing to report.
    pub fn handle() {
        static ONCE: Once = Once::new();
        ONCE.call_once(|| {
            let Ok(mut signals) = Signals::new::<_, c_int>([]) else { return };
            let registrar = signals.handle();
            let waiter = thread::Builder::new().name("signals".into()).spawn(move || {
                for signal in &mut signals {
                    let _no_more_files = OutputFile::abandon_all();
                    let _ = emulate_default_handler(signal);
                }
            });
            // With no thread to hear them, the signals would be lost.
            if waiter.is_ok() {
                for signal in unclaimed() {
                    let _ = registrar.add_signal(signal);
                }
            }
        });
    }

    /// Those of the two signals that are neither ignored nor handled. Only Linux tells that to safe
    /// code. Elsewhere SIGHUP is left alone, since `nohup` must keep working.
    fn unclaimed() -> Vec<c_int> {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = |key: &str| {
            let digits = status.lines().find_map(|line| line.strip_prefix(key))?;
            u128::from_str_radix(digits.trim(), 16).ok()
        };
        let Some((ignored, handled)) = mask("SigIgn:").zip(mask("SigCgt:")) else {
            return vec![SIGTERM];
        };
        let is_unclaimed = |signal: &c_int| (ignored | handled) & (1 << (signal - 1)) == 0;
        [SIGTERM, SIGHUP].into_iter().filter(is_unclaimed).collect()
    }
}
