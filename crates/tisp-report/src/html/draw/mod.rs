//! Charts. Their places are percentages and their text is not scaled, so they fit any width.

mod colour;
mod plot;
mod rows;
mod scale;

pub use colour::colour_of;
use maud::{Markup, html};
pub use plot::{Plot, SQUARE_SIDE};
pub use rows::{Mark, Row, rows};
pub use scale::{Scale, number};

use super::parts::{at_most, clipped};

/// The colours of the style sheet. Series also differ in their dashes and in their markers.
pub const SERIES: [&str; 6] = ["s0", "s1", "s2", "s3", "s4", "s5"];
const MAX_PANELS: usize = 24;

/// The name of each selector, beside its line.
pub fn selector_legend<'a>(names: impl IntoIterator<Item = &'a str>) -> Markup {
    let entry = |(series, name)| (line_sample(series, colour_of(name)), name);
    key((0..SERIES.len()).zip(names).map(entry))
}

/// A piece of a line of one of the `SERIES`, in the class `colour`, for a key.
pub fn line_sample(series: usize, colour: &str) -> Markup {
    html! {
        g class={ (SERIES[series]) " " (colour) } {
            path.line d="M0 7H32" {}
            (plot::marker(series, 0.5, 0.5))
        }
    }
}

/// What each small drawing means.
pub fn key<'a>(entries: impl IntoIterator<Item = (Markup, &'a str)>) -> Markup {
    html! {
        ul.key {
            @for (drawing, meaning) in entries {
                li { svg aria-hidden="true" { (drawing) } span { (clipped(meaning)) } }
            }
        }
    }
}

/// A block of the style `class`, for a key.
pub fn swatch(class: &str) -> Markup {
    html! { rect class=(class) y="2" width="100%" height="10" rx="2" {} }
}

/// Small charts side by side, each under its name.
pub fn panels<'a>(charts: impl IntoIterator<Item = (&'a str, Markup)>) -> Markup {
    let (charts, left_out) = at_most(MAX_PANELS, charts);
    html! {
        div.panels.many[charts.len() > 4] {
            @for (name, chart) in charts { div { h3 { (clipped(name)) } (chart) } }
        }
        (left_out)
    }
}

/// A place from 0 to 1 as an SVG length, such as `25.00%`.
pub fn at(place: f64) -> String {
    format!("{:.2}%", place * 100.0)
}
