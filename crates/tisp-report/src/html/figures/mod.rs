//! The charts and tables of a page, each by itself.
//!
//! They are taken from the page's elements. So whatever a page draws with `draw` or lists with
//! `parts::table` becomes a file, and the two cannot disagree. A page's body must be well-formed XML.

mod svg;

use roxmltree::{Document, Node};

use super::{contents, parts::with_whole_tables};
use crate::Saved;

/// Leaves room in a file's name for its number and its extension.
const MAX_NAME_CHARS: usize = 80;

/// One chart or table.
pub struct Figure {
    /// Its number on the page and its title, in the form of a file's name without an extension.
    pub name: String,
    /// What it holds.
    pub content: Content,
}

/// The two kinds of figure.
pub enum Content {
    /// An SVG document that needs nothing else.
    Chart(String),
    /// The header, and then every row.
    Table(Vec<Vec<String>>),
}

/// The charts and tables on the page of `saved`, from the top down.
pub fn figures(saved: &Saved) -> Vec<Figure> {
    let body = with_whole_tables(|| contents(saved).body).into_string();
    // Users' text may have characters that XML has no way to write.
    let is_forbidden = |c: char| c < ' ' && !"\t\n\r".contains(c) || "\u{fffe}\u{ffff}".contains(c);
    let xml = format!("<main>{}</main>", body.replace(is_forbidden, "\u{fffd}"));
    let document = Document::parse(&xml).expect("pages close every element, and escape all text");
    let mut found = Vec::new();
    collect(document.root_element(), Captions::default(), &mut found);
    let figure = |(index, (title, content)): (usize, (String, Content))| Figure {
        name: file_name(&format!("{:02} {title}", index + 1)),
        content,
    };
    found.into_iter().enumerate().map(figure).collect()
}

/// What stands above a figure on the page, and must go with it.
#[derive(Clone, Copy, Default)]
struct Captions<'a> {
    heading: Option<Node<'a, 'a>>,
    subheading: Option<Node<'a, 'a>>,
    lead: Option<Node<'a, 'a>>,
    key: Option<Node<'a, 'a>>,
}

impl Captions<'_> {
    fn titles(self) -> Vec<String> {
        [self.heading, self.subheading].into_iter().flatten().map(text_of).collect()
    }
}

/// Adds each figure within `parent` to `found`, with its title. A caption holds for the later
/// elements of the same parent, and for all within them.
fn collect<'a>(
    parent: Node<'a, 'a>,
    mut captions: Captions<'a>,
    found: &mut Vec<(String, Content)>,
) {
    for node in parent.children().filter(Node::is_element) {
        let mut add = |content| found.push((captions.titles().join(" "), content));
        match node.tag_name().name() {
            "h2" => captions = Captions { heading: Some(node), ..Captions::default() },
            "h3" => captions.subheading = Some(node),
            "p" if has_class(node, "lead") => captions.lead = Some(node),
            "ul" if has_class(node, "key") => captions.key = Some(node),
            "table" => add(Content::Table(table_rows(node))),
            tag if tag == "figure" || has_class(node, "week") => {
                add(Content::Chart(svg::document(node, captions)));
            }
            _ => collect(node, captions, found),
        }
    }
}

fn table_rows(table: Node<'_, '_>) -> Vec<Vec<String>> {
    let cell = |cell: Node<'_, '_>| {
        let (shown, plain) = (text_of(cell), text_of(cell).replace(',', ""));
        // A program would not take a number with commas between its thousands for one.
        if !has_class(cell, "text") && plain.parse::<f64>().is_ok() { plain } else { shown }
    };
    let rows = table.descendants().filter(|node| node.has_tag_name("tr"));
    rows.map(|row| row.children().map(cell).collect()).collect()
}

/// `title` in lower-case letters, digits and hyphens, so that no user's text can name another place.
fn file_name(title: &str) -> String {
    let title = title.replace('\'', "").to_ascii_lowercase();
    let words = title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("-");
    name[..name.len().min(MAX_NAME_CHARS)].trim_end_matches('-').into()
}

fn has_class(node: Node<'_, '_>, class: &str) -> bool {
    node.attribute("class").is_some_and(|classes| classes.split(' ').any(|name| name == class))
}

fn text_of(node: Node<'_, '_>) -> String {
    node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect()
}
