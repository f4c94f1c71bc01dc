//! Named rows over one axis, each with its figure in words.

use maud::{Markup, html};

use super::{Scale, at};
use crate::{
    html::parts::{at_most, clipped},
    run::Ratio,
};

const MAX_ROWS: usize = 200;

/// One line of a chart: a name on the left, marks on the axis, and the figure on the right.
pub struct Row {
    pub name: String,
    pub figure: String,
    pub marks: Vec<Mark>,
}

/// What a row draws. The texts are classes of the style sheet.
#[derive(Clone, Copy)]
pub enum Mark {
    /// From the start of the axis.
    Bar(f64, &'static str),
    /// From one value to another, or a dot if they are equal. An infinite end is an arrow.
    Range(f64, f64, &'static str),
    /// From one value to another, with square ends that show exactly what it meets.
    Block(f64, f64, &'static str),
    /// A bound that the value is not under.
    AtLeast(f64),
    /// A bound that it is not over.
    AtMost(f64),
    /// A line through the row.
    Rule(f64),
}

impl Row {
    pub fn new(name: &str, figure: impl ToString, marks: impl IntoIterator<Item = Mark>) -> Self {
        Self { name: name.into(), figure: figure.to_string(), marks: marks.into_iter().collect() }
    }

    /// The values that an axis for `rows` must reach, including its `origin`.
    pub fn values(rows: &[Self], origin: f64) -> impl Iterator<Item = f64> {
        let ends = rows.iter().flat_map(|row| &row.marks).flat_map(|mark| match *mark {
            Mark::Range(low, high, _) | Mark::Block(low, high, _) => [low, high],
            Mark::Bar(end, _) | Mark::AtLeast(end) | Mark::AtMost(end) | Mark::Rule(end) => {
                [end; 2]
            }
        });
        ends.chain([origin])
    }
}

impl Mark {
    /// The range of `ratio`, which runs off the axis if it is unbounded.
    pub fn ratio(ratio: Ratio, class: &'static str) -> Self {
        let [low, high] = [ratio.low, ratio.high].map(|end| end.unwrap_or(f64::INFINITY));
        Self::Range(low, high, class)
    }

    /// The mark by itself, for a key. Its values are places from 0 to 1.
    pub fn sample(self) -> Markup {
        self.draw(&Scale::marked("", Vec::new()))
    }

    fn draw(self, scale: &Scale) -> Markup {
        let x = |value| at(scale.place(value));
        let shape = |value, class: &str, path: &str| {
            html! { svg x=(x(value)) y="50%" { path class=(class) d=(path) {} } }
        };
        match self {
            Self::Bar(end, class) => html! {
                svg y="50%" { rect class=(class) y="-7" width=(x(end)) height="14" rx="2" {} }
            },
            Self::Range(low, high, class) => html! {
                g class=(class) {
                    @if low.is_finite() { line.range x1=(x(low)) x2=(x(high)) y1="50%" y2="50%" {} }
                    @if high.is_infinite() { (shape(high, "marker", "M-1-7l11 7l-11 7z")) }
                }
            },
            Self::Block(start, end, class) => html! {
                @let width = at(scale.place(end) - scale.place(start));
                svg y="50%" { rect class=(class) x=(x(start)) y="-7" width=(width) height="14" {} }
            },
            Self::AtLeast(bound) => shape(bound, "bound", "M4-8h-4v16h4"),
            Self::AtMost(bound) => shape(bound, "bound", "M-4-8h4v16h-4"),
            Self::Rule(level) => html! { line.rule x1=(x(level)) x2=(x(level)) y2="100%" {} },
        }
    }
}

/// The chart of `rows` over one axis.
pub fn rows(scale: &Scale, rows: &[Row]) -> Markup {
    let (rows, left_out) = at_most(MAX_ROWS, rows);
    html! {
        div.fitted { figure.rows {
            @for row in rows {
                span.name { (clipped(&row.name)) }
                svg aria-hidden="true" {
                    (scale.grid())
                    line.grid x2="100%" y1="50%" y2="50%" {}
                    @for mark in &row.marks { (mark.draw(scale)) }
                }
                span.figure { (row.figure) }
            }
            (scale.labels_below())
        } }
        (left_out)
    }
}
