//! Standard error: progress, warnings, and errors with their exit codes.

use std::{
    io::{self, Write},
    process::ExitCode,
    sync::{Arc, Mutex, MutexGuard},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};
use tisp_core::{Message, Monitor, Progress};
use tisp_report::{Doubt, text::printable};

use crate::{Error, ErrorKind, error::ignore_closed_pipe};

pub const INTERRUPTED_CODE: u8 = 130;
/// Rare enough not to disturb a measurement.
const REDRAW: Duration = Duration::from_millis(200);

/// Shows warnings and, on a terminal, progress.
pub fn monitor() -> Monitor {
    let on_progress = io::IsTerminal::is_terminal(&io::stderr()).then(|| Arc::new(show) as _);
    Monitor { on_progress, on_warning: Some(Arc::new(|warning| warn(warning))), cancel_if: None }
}

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    BAR.lock().expect("nothing panics under this lock")
}

fn show(Progress { stage, done, total, .. }: Progress<'_>) {
    let mut bar = bar();
    let bar = bar.get_or_insert_with(|| {
        let bar = ProgressBar::new_spinner();
        bar.enable_steady_tick(REDRAW);
        bar
    });
    let template = match (total, done) {
        (Some(_), _) => "{bar:30} {pos}/{len} {elapsed} {wide_msg}",
        (None, 0) => "{spinner} {elapsed} {wide_msg}",
        (None, _) => "{spinner} {elapsed} {human_pos} {wide_msg}",
    };
    bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
    bar.update(|state| {
        state.set_len(total.unwrap_or(0));
        state.set_pos(done);
    });
    bar.set_message(printable(stage));
}

/// Takes the progress bar away, until there is more progress.
pub fn clear_progress() {
    bar().take().inspect(|bar| bar.finish_and_clear());
}

/// Shows the error that a command ended with, if any, and gives the exit code for it.
pub fn exit_code(result: anyhow::Result<()>) -> ExitCode {
    clear_progress();
    let Err(error) = ignore_closed_pipe(result).map_err(Error) else { return ExitCode::SUCCESS };
    let (label, code) = match error.kind() {
        ErrorKind::Setting => ("error", 2),
        ErrorKind::Check => ("failed", 3),
        ErrorKind::Cancelled => ("warning", INTERRUPTED_CODE),
        _ => ("error", 1),
    };
    tell(label, &error.message());
    ExitCode::from(code)
}

pub fn warn(message: impl Into<Message>) {
    tell("warning", &message.into());
}

/// Shows the doubts of a result whose text is not printed.
pub fn show_doubts(doubts: &[Doubt]) {
    doubts.iter().for_each(|doubt| tell("doubt", &doubt.message()));
}

fn tell(label: &str, message: &Message) {
    let lines: Vec<_> = message.with_flags().lines().map(printable).collect();
    // `eprintln!` would panic if standard error is closed.
    let write = || drop(writeln!(io::stderr(), "{label}: {}", lines.join("\n")));
    bar().as_ref().map_or_else(write, |bar| bar.suspend(write));
}
