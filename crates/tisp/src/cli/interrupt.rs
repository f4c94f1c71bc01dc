//! Ctrl-C.

use std::sync::{
    Arc, Mutex, MutexGuard, Weak,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use tisp_io::OutputFile;

use super::terminal::{INTERRUPTED_CODE, warn};

struct Handler {
    is_installed: bool,
    /// Where the first press is noted, while a command can make use of it.
    is_pressed: Weak<AtomicBool>,
}

fn handler() -> MutexGuard<'static, Handler> {
    static HANDLER: Mutex<Handler> =
        Mutex::new(Handler { is_installed: false, is_pressed: Weak::new() });
    HANDLER.lock().expect("nothing panics under this lock")
}

/// Has Ctrl-C remove unfinished files, unless the program already handles or ignores it.
pub fn clean_up_on_press() {
    let mut handler = handler();
    handler.is_installed = handler.is_installed || ctrlc::try_set_handler(on_press).is_ok();
}

/// A callback that says whether Ctrl-C was pressed. The second press ends the program, as does any
/// once the callback is gone.
pub fn watch() -> impl Fn() -> bool + Clone + Send + Sync {
    let is_pressed = Arc::new(AtomicBool::new(false));
    let mut handler = handler();
    handler.is_pressed = Arc::downgrade(&is_pressed);
    if !handler.is_installed {
        match ctrlc::set_handler(on_press) {
            Ok(()) => handler.is_installed = true,
            Err(error) => warn(format!("Ctrl-C will not give partial results: {error}")),
        }
    }
    move || is_pressed.load(Relaxed)
}

fn on_press() {
    let is_pressed = handler().is_pressed.upgrade();
    if is_pressed.as_ref().is_some_and(|is_pressed| !is_pressed.swap(true, Relaxed)) {
        return;
    }
    let _no_more_files = OutputFile::abandon_all();
    // A shell leaves its loop or script only if the program dies of the signal. `exec` is the one
    // way to restore the signal's default action without `unsafe`.
    #[cfg(unix)]
    if is_pressed.is_none() {
        use std::{os::unix::process::CommandExt, process::Command};
        let _ = Command::new("/bin/sh").args(["-c", "kill -INT $$"]).exec();
    }
    std::process::exit(INTERRUPTED_CODE.into());
}
