//! Lines and areas over two axes.

use std::ops::Range;

use maud::{Markup, Render, html};

use super::{SERIES, Scale, at, colour_of};

/// A line is thinned to about this many points.
const MAX_POINTS: usize = 200;
/// With more, markers would hide the line.
const MAX_MARKERS: usize = 25;
/// Lines are drawn in a square of this size, which is stretched over the chart.
pub const SQUARE_SIDE: f64 = 2000.0;
/// One for each of the `SERIES`.
const MARKERS: [&str; SERIES.len()] = [
    "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "M-3-3h6v6h-6z",
    "M0-4.5l4 7h-8z",
    "M0-4.5L4.5 0L0 4.5L-4.5 0z",
    "M0 4.5l4-7h-8z",
    "M-4-1.5h2.5v-2.5h3v2.5h2.5v3h-2.5v2.5h-3v-2.5h-2.5z",
];

/// A chart that is built up layer by layer.
pub struct Plot<'a> {
    x: &'a Scale,
    y: &'a Scale,
    layers: Vec<Markup>,
}

impl<'a> Plot<'a> {
    pub fn new(x: &'a Scale, y: &'a Scale) -> Self {
        Self { x, y, layers: Vec::new() }
    }

    /// A line in the style of one of the `SERIES`, and the colour of the selector `name`.
    pub fn selector_line(&mut self, series: usize, name: &str, points: &[(f64, f64)]) {
        self.coloured_line(series, colour_of(name), points);
    }

    /// The same, in the colour of the style sheet's class `colour`.
    pub fn coloured_line(&mut self, series: usize, colour: &str, points: &[(f64, f64)]) {
        let stride = points.len().div_ceil(MAX_POINTS).max(1);
        let kept = points.iter().step_by(stride).chain(points.last().filter(|_| stride > 1));
        let places: Vec<_> = kept.map(|&(x, y)| self.place(x, y)).collect();
        self.layers.push(html! {
            g class={ (SERIES[series]) " " (colour) } {
                (stretched("line", &places))
                @if places.len() <= MAX_MARKERS {
                    @for &(x, y) in &places { (marker(series, x, y)) }
                }
            }
        });
    }

    /// The area under `levels`, which share the width equally.
    pub fn area(&mut self, class: &str, levels: &[f64]) {
        let edge = |slice: usize| slice as f64 / levels.len() as f64;
        let steps = levels.iter().enumerate().flat_map(|(slice, &level)| {
            [slice, slice + 1].map(|side| (edge(side), 1.0 - self.y.place(level)))
        });
        let outline: Vec<_> = [(0.0, 1.0)].into_iter().chain(steps).chain([(1.0, 1.0)]).collect();
        self.layers.push(stretched(class, &outline));
    }

    /// Upright blocks, each over a range of both axes. One with no height is a level line.
    pub fn blocks(&mut self, class: &str, blocks: impl IntoIterator<Item = [Range<f64>; 2]>) {
        let outline = |[x, y]: [Range<f64>; 2]| {
            let ((left, bottom), (right, top)) =
                (self.place(x.start, y.start), self.place(x.end, y.end));
            let [left, bottom, right, top] = [left, bottom, right, top].map(|place| place * 2000.0);
            format!("M{left:.0},{bottom:.0}H{right:.0}V{top:.0}H{left:.0}z")
        };
        let path: String = blocks.into_iter().map(outline).collect();
        self.layers.push(html! {
            svg viewBox="0 0 2000 2000" preserveAspectRatio="none" { path class=(class) d=(path) {} }
        });
    }

    /// A level across the chart, which a key names by its `class`.
    pub fn level(&mut self, class: &str, level: f64) {
        let y = at(1.0 - self.y.place(level));
        self.layers.push(html! { line class=(class) x2="100%" y1=(y) y2=(y) {} });
    }

    /// A named level across the chart.
    pub fn rule(&mut self, level: f64, name: &str) {
        let (y, has_room) = (at(1.0 - self.y.place(level)), self.y.place(level) < 0.9);
        self.layers.push(html! {
            line.rule x2="100%" y1=(y) y2=(y) {}
            text.callout x="6" y=(y) dy=(if has_room { -6 } else { 15 }) { (name) }
        });
    }

    /// Words in the top left corner.
    pub fn caption(&mut self, text: &str) {
        self.layers.push(html! { text.callout x="6" y="15" { (text) } });
    }

    /// A named point, labelled on the side that has more room.
    pub fn callout(&mut self, x: f64, y: f64, name: &str) {
        let (x, y) = self.place(x, y);
        let is_left = x > 0.5;
        self.layers.push(html! {
            circle.dot cx=(at(x)) cy=(at(y)) r="3.5" {}
            text.callout.left[is_left] x=(at(x)) y=(at(y)) dx=(if is_left { -6 } else { 6 }) dy="-6" {
                (name)
            }
        });
    }

    /// A ring around a point, with a line down to the axis.
    pub fn ring(&mut self, series: usize, name: &str, x: f64, y: f64) {
        let (x, y) = self.place(x, y);
        self.layers.push(html! {
            g class=(style(series, name)) {
                line.drop x1=(at(x)) x2=(at(x)) y1=(at(y)) y2="100%" {}
                circle.ring cx=(at(x)) cy=(at(y)) r=(8 + 3 * series) {}
            }
        });
    }

    /// Where a point is drawn, as shares of the width and the height from the top left corner.
    fn place(&self, x: f64, y: f64) -> (f64, f64) {
        (self.x.place(x), 1.0 - self.y.place(y))
    }
}

impl Render for Plot<'_> {
    fn render(&self) -> Markup {
        let widest = self.y.marks.iter().map(|(_, label)| label.chars().count()).max();
        html! {
            figure.plot style={ "--labels:" (widest.unwrap_or(0)) } {
                figcaption { (self.y.title) }
                svg role="img" aria-label={ (self.y.title) " by " (self.x.title) } {
                    (self.x.grid())
                    @for (place, label) in &self.y.marks {
                        @let y = at(1.0 - place);
                        line.grid x2="100%" y1=(y) y2=(y) {}
                        text.left x="-8" y=(y) dy="4" { (label) }
                    }
                    @for layer in &self.layers { (layer) }
                }
                (self.x.labels_below())
            }
        }
    }
}

/// The dashes of a series, in the colour of a selector.
pub fn style(series: usize, name: &str) -> String {
    format!("{} {}", SERIES[series], colour_of(name))
}

pub fn marker(series: usize, x: f64, y: f64) -> Markup {
    html! { svg x=(at(x)) y=(at(y)) { path.marker d=(MARKERS[series]) {} } }
}

/// A path cannot take percentages, so it goes in a square that is stretched over the chart.
fn stretched(class: &str, places: &[(f64, f64)]) -> Markup {
    let points =
        places.iter().map(|(x, y)| format!("{:.0},{:.0} ", x * SQUARE_SIDE, y * SQUARE_SIDE));
    html! {
        svg viewBox={ "0 0 " (SQUARE_SIDE) " " (SQUARE_SIDE) } preserveAspectRatio="none" {
            polyline class=(class) points=(points.collect::<String>()) {}
        }
    }
}
