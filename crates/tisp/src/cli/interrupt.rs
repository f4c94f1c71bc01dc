//! Ctrl-C.

use std::sync::{
    Arc, Mutex, Once, Weak,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use super::terminal::{INTERRUPTED_CODE, warn};

/// A callback that says whether Ctrl-C was pressed. The second press ends the program, as does any
/// once the callback is gone.
pub fn watch() -> impl Fn() -> bool + Send + Sync {
    static CURRENT: Mutex<Weak<AtomicBool>> = Mutex::new(Weak::new());
    static INSTALLED: Once = Once::new();
    let current = || CURRENT.lock().expect("nothing panics under this lock");
    let is_pressed = Arc::new(AtomicBool::new(false));
    *current() = Arc::downgrade(&is_pressed);
    INSTALLED.call_once(|| {
        let handler = move || {
            if current().upgrade().is_none_or(|is_pressed| is_pressed.swap(true, Relaxed)) {
                std::process::exit(INTERRUPTED_CODE.into());
            }
        };
        if let Err(error) = ctrlc::set_handler(handler) {
            warn(format_args!("Ctrl-C will not give partial results: {error}"));
        }
    });
    move || is_pressed.load(Relaxed)
}
