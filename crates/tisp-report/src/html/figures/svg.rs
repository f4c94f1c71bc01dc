//! A chart of a page as an SVG document that stands alone.
//!
//! On a page the browser lays out a chart's titles, names and key around its drawings. Here that is
//! done at a fixed width, and the drawings, whose places are percentages, are copied as they are.

use maud::{Markup, PreEscaped, html};
use roxmltree::Node;
use unicode_width::UnicodeWidthStr;

use super::{Captions, has_class, text_of};
use crate::html::{STYLE, draw::SQUARE_SIDE};

// All sizes are in pixels.
const WIDTH: usize = 760;
const MARGIN: usize = 16;
/// The last label of an axis is centred on its end, and reaches this far past it.
const OVERHANG: usize = 40;
const PLOT_HEIGHT: usize = 300;
const LINE_HEIGHT: usize = 22;
/// A generous mean, since the font is the reader's.
const CHAR_WIDTH: usize = 7;
const KEY_DRAWING_WIDTH: usize = 32;
/// A longer name beside a chart is cut short.
const MAX_NAME_CHARS: usize = 40;
const MAX_LINE_CHARS: usize = (WIDTH - 2 * MARGIN) / CHAR_WIDTH * 9 / 10;

/// What a browser would otherwise get from the rest of the page.
const BASE_STYLE: &str = "svg { overflow: visible; }
text { font-family: Inter, Helvetica, Arial, sans-serif; }
.title { font-size: 13px; font-weight: 600; }
.middle { text-anchor: middle; }
text.name, text.title { fill: var(--ink); }
";

/// The `chart` of a page, with its `captions`.
pub(super) fn document(chart: Node<'_, '_>, captions: Captions<'_>) -> String {
    let titles = captions.titles();
    let mut sheet = Sheet { parts: Vec::new(), bottom: MARGIN / 2 };
    titles.iter().for_each(|title| sheet.paragraph("title", title));
    captions.key.into_iter().for_each(|key| sheet.key(key));
    sheet.bottom += MARGIN / 2;
    if has_class(chart, "rows") {
        sheet.rows(chart);
    } else if has_class(chart, "schedule") {
        sheet.schedule(chart);
    } else if has_class(chart, "week") {
        sheet.week(chart);
        // Only the lead says what its cells stand for.
        captions.lead.into_iter().for_each(|lead| sheet.paragraph("", &text_of(lead)));
    } else {
        sheet.plot(chart);
    }
    let height = sheet.bottom + MARGIN / 2;
    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(WIDTH) height=(height)
            viewBox={ "0 0 " (WIDTH) " " (height) } {
            title { (titles.join(": ")) }
            style { (style_sheet()) }
            rect width="100%" height="100%" fill="#fff" {}
            @for part in &sheet.parts { (part) "\n" }
        }
    };
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", svg.into_string())
}

/// A document that is filled from the top down.
struct Sheet {
    parts: Vec<Markup>,
    /// How far down it is filled.
    bottom: usize,
}

/// Where the drawings of a chart begin, and how wide they are.
#[derive(Clone, Copy)]
struct Column {
    left: usize,
    width: usize,
}

impl Column {
    /// What is left between texts of these widths on either side.
    fn between(left_width: usize, right_width: usize) -> Self {
        let left = MARGIN + (left_width + MARGIN).max(OVERHANG);
        Self { left, width: WIDTH - left - right_width - OVERHANG }
    }
}

impl Sheet {
    /// Writes `text` on the line that begins at the bottom.
    fn write(&mut self, class: &str, x: usize, text: &str) {
        self.parts.push(html! { text class=(class) x=(x) y=(self.bottom + 15) { (text) } });
    }

    /// Copies the contents of the page's `svg` into a box that begins at the bottom.
    fn draw(&mut self, svg: Node<'_, '_>, Column { left, width }: Column, height: usize) {
        self.parts.push(html! {
            svg x=(left) y=(self.bottom) width=(width) height=(height) {
                @for shape in svg.children() { (copy_of(shape, width, height)) }
            }
        });
    }

    /// Writes `text` on as many lines as it needs.
    fn paragraph(&mut self, class: &str, text: &str) {
        let mut lines = vec![String::new()];
        for word in text.split_inclusive(' ') {
            match lines.last_mut() {
                Some(line) if line.is_empty() || line.width() + word.width() <= MAX_LINE_CHARS => {
                    line.push_str(word);
                }
                _ => lines.push(word.into()),
            }
        }
        for line in lines {
            self.write(class, MARGIN, &shortened(&line, MAX_LINE_CHARS));
            self.bottom += LINE_HEIGHT;
        }
    }

    fn key(&mut self, key: Node<'_, '_>) {
        let mut left = MARGIN;
        for entry in key.children() {
            let meaning = shortened(&text_of(entry), MAX_LINE_CHARS - 8);
            let width = KEY_DRAWING_WIDTH + CHAR_WIDTH * (meaning.width() + 3);
            if left > MARGIN && left + width > WIDTH {
                (left, self.bottom) = (MARGIN, self.bottom + LINE_HEIGHT);
            }
            self.write("name", left + KEY_DRAWING_WIDTH + CHAR_WIDTH, &meaning);
            self.bottom += 4;
            for drawing in children(entry, "svg") {
                self.draw(drawing, Column { left, width: KEY_DRAWING_WIDTH }, 14);
            }
            (left, self.bottom) = (left + width, self.bottom - 4);
        }
        self.bottom += LINE_HEIGHT;
    }

    fn plot(&mut self, chart: Node<'_, '_>) {
        for caption in children(chart, "figcaption") {
            self.write("", MARGIN, &text_of(caption));
            self.bottom += LINE_HEIGHT + MARGIN;
        }
        let is_label = |node: &Node<'_, '_>| node.attribute("class") == Some("left");
        let column = Column::between(widest(chart.descendants().filter(is_label)), 0);
        for svg in children(chart, "svg") {
            self.draw(svg, column, PLOT_HEIGHT);
            self.bottom += PLOT_HEIGHT;
        }
        self.axis(chart, column);
    }

    fn rows(&mut self, chart: Node<'_, '_>) {
        let of_class = |class| chart.children().filter(move |&node| has_class(node, class));
        let column = Column::between(widest(of_class("name")), widest(of_class("figure")) + MARGIN);
        for ((name, figure), svg) in
            of_class("name").zip(of_class("figure")).zip(children(chart, "svg"))
        {
            self.write("name", MARGIN, &name_of(name));
            self.write("name left", WIDTH - MARGIN, &name_of(figure));
            self.draw(svg, column, LINE_HEIGHT);
            self.bottom += LINE_HEIGHT;
        }
        self.axis(chart, column);
    }

    fn schedule(&mut self, chart: Node<'_, '_>) {
        let ids = || chart.descendants().filter(|node| node.has_tag_name("span"));
        let column = Column::between(widest(ids()), 0);
        children(chart, "svg").for_each(|svg| self.draw(svg, column, ids().count() * LINE_HEIGHT));
        for id in ids() {
            self.write("", MARGIN, &name_of(id));
            self.bottom += LINE_HEIGHT;
        }
        self.axis(chart, column);
    }

    /// A `b` begins each line of the grid. An `i` is an hour, and a `span` the label of several.
    fn week(&mut self, grid: Node<'_, '_>) {
        let column = Column::between(widest(children(grid, "b")), 0);
        let hour_width = column.width / 24;
        let label_width = 24 * hour_width / children(grid, "span").count().max(1);
        let cells: Vec<_> = grid.children().collect();
        for line in cells.chunk_by(|_, next| !next.has_tag_name("b")) {
            self.write("", MARGIN, &text_of(line[0]));
            for (place, &cell) in line[1..].iter().enumerate() {
                if cell.has_tag_name("span") {
                    self.write("", column.left + place * label_width, &text_of(cell));
                } else if let Some(share) = share_of(cell) {
                    self.shade(column.left + place * hour_width, hour_width, share);
                }
            }
            self.bottom += LINE_HEIGHT;
        }
        if let Some(scale) = grid.next_sibling().filter(|&next| has_class(next, "heat")) {
            self.colour_scale(scale, column.left);
        }
    }

    /// The `p.heat` after a grid: a strip of colour between the least and the greatest value.
    fn colour_scale(&mut self, scale: Node<'_, '_>, left: usize) {
        const STEPS: usize = 10;
        let mut ends = children(scale, "span").map(text_of);
        self.write("left", left - CHAR_WIDTH, &ends.next().unwrap_or_default());
        for step in 0..STEPS {
            self.shade(left + step * MARGIN, MARGIN, step as f64 / (STEPS - 1) as f64);
        }
        self.write("", left + STEPS * MARGIN + CHAR_WIDTH, &ends.next().unwrap_or_default());
        self.bottom += LINE_HEIGHT;
    }

    /// A cell with this `share` of the strongest colour. One with none is still faintly visible.
    fn shade(&mut self, left: usize, width: usize, share: f64) {
        self.parts.push(html! {
            rect.main x=(left) y=(self.bottom) width=(width - 2) height=(LINE_HEIGHT - 2) rx="2"
                fill-opacity=(format!("{:.2}", share.max(0.04))) {}
        });
    }

    /// The labels and the title of the axis below `chart`.
    fn axis(&mut self, chart: Node<'_, '_>, column: Column) {
        for part in
            chart.children().filter(|&it| has_class(it, "axis")).flat_map(|it| it.children())
        {
            if part.has_tag_name("svg") {
                self.draw(part, column, LINE_HEIGHT);
                let labels = self.parts.pop();
                self.parts.extend(labels.map(|labels| html! { g.middle { (labels) } }));
            } else {
                self.write("middle", column.left + column.width / 2, &text_of(part));
            }
            self.bottom += LINE_HEIGHT;
        }
    }
}

/// `shape`, for a box of this `width` and `height`.
///
/// A page stretches a square over the box to draw a line, and asks the browser not to stretch the
/// stroke. Other programs would, so here the line's points are scaled instead.
fn copy_of(shape: Node<'_, '_>, width: usize, height: usize) -> Markup {
    if shape.has_tag_name("g") {
        return html! {
            g class=[shape.attribute("class")] {
                @for inner in shape.children() { (copy_of(inner, width, height)) }
            }
        };
    }
    if !shape.has_attribute("viewBox") {
        return PreEscaped(shape.document().input_text()[shape.range()].into());
    }
    html! {
        @for outline in shape.children() {
            @let class = outline.attribute("class");
            @let scaled = |name| outline.attribute(name).map(|text| in_pixels(text, width, height));
            @if let Some(points) = scaled("points") { polyline class=[class] points=(points) {} }
            @if let Some(path) = scaled("d") { path class=[class] d=(path) {} }
        }
    }
}

/// The `points` of a line or of a path of straight, absolute steps, scaled from the square to a box.
fn in_pixels(points: &str, width: usize, height: usize) -> String {
    let is_mark = |c: char| !c.is_ascii_digit();
    let (mut scaled, mut size) = (String::new(), width);
    // Each token is a whole number, perhaps empty, and the mark that ends it.
    for token in points.split_inclusive(is_mark) {
        let (number, mark) = token.split_at(token.find(is_mark).unwrap_or(token.len()));
        if let Ok(number) = number.parse::<f64>() {
            scaled += &format!("{:.1}", number * size as f64 / SQUARE_SIDE);
        }
        scaled += mark;
        size = if matches!(mark, "," | "V") { height } else { width };
    }
    scaled
}

/// The page's rules for drawings, in its light colours. Few programs but browsers know variables.
fn style_sheet() -> String {
    let between = |text: &'static str, start: &str, end: &str| {
        let rest = text.split_once(start).and_then(|(_, rest)| rest.split_once(end));
        rest.expect("the style sheet has this part").0
    };
    let rules =
        between(STYLE, "/* Charts */", "/* The layout of charts */").to_owned() + BASE_STYLE;
    let colours = between(STYLE, ":root {", "}").split(';').filter_map(|it| it.split_once(": "));
    colours.fold(rules, |rules, (name, colour)| {
        rules.replace(&format!("var({})", name.trim()), colour)
    })
}

/// How strong the colour of a cell of the week is, from 0 to 1. `None` outside the trace.
fn share_of(cell: Node<'_, '_>) -> Option<f64> {
    let percent = cell.attribute("style")?.strip_prefix("--share:")?.strip_suffix('%')?;
    Some(percent.parse::<f64>().ok()? / 100.0)
}

fn children<'a>(parent: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.children().filter(move |node| node.has_tag_name(tag))
}

fn widest<'a>(names: impl Iterator<Item = Node<'a, 'a>>) -> usize {
    CHAR_WIDTH * names.map(|name| name_of(name).width()).max().unwrap_or(0).min(MAX_NAME_CHARS)
}

fn name_of(node: Node<'_, '_>) -> String {
    shortened(&text_of(node), MAX_NAME_CHARS)
}

fn shortened(text: &str, most_chars: usize) -> String {
    match text.chars().count() > most_chars {
        true => text.chars().take(most_chars - 1).chain(['…']).collect(),
        false => text.into(),
    }
}
