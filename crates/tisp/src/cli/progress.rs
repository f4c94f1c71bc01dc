//! Progress on standard error, shown only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Rare enough not to disturb a measurement.
const REDRAW: Duration = Duration::from_millis(200);

/// A bar of `steps` steps, which clears itself when dropped.
pub fn bar(steps: u64) -> ProgressBar {
    styled(ProgressBar::new(steps), "{bar:30} {pos}/{len} {elapsed} {wide_msg}")
}

/// A spinner for work of unknown length, which clears itself when dropped.
pub fn spinner(message: &'static str) -> ProgressBar {
    styled(ProgressBar::new_spinner().with_message(message), "{spinner} {elapsed} {wide_msg}")
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    restyled(bar, style)
}

pub fn restyled(bar: ProgressBar, style: ProgressStyle) -> ProgressBar {
    let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(REDRAW);
    }
    bar
}
