//! Self-contained pages, which need no script, font or network.

mod draw;
mod figures;
mod pages;
mod parts;

use maud::{DOCTYPE, Markup, PreEscaped, html};

pub use self::figures::{Content, Figure, figures};
use self::parts::{clipped, doubts};
use crate::{Body, Provenance, Saved, text::counted};

const STYLE: &str = include_str!("style.css");
/// Forbids scripts and fetches, in case a user's text were ever left unescaped.
const SECURITY_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// What differs from page to page.
struct Page {
    /// The command that made the result.
    command: &'static str,
    /// What it was run on.
    subject: String,
    /// The result in a sentence.
    answer: String,
    body: Markup,
}

/// The page for `saved`.
pub fn page(saved: &Saved) -> String {
    let Page { command, subject, answer, body } = contents(saved);
    let document = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(SECURITY_POLICY);
                link rel="icon" href="data:,";
                title { "tisp " (command) ": " (clipped(&subject)) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                header {
                    p.subject { b { "tisp " (command) } " " (clipped(&subject)) }
                    h1 { (answer) }
                    (doubts(&saved.body.doubts()))
                }
                main { (body) }
                (footer(&saved.provenance))
            }
        }
    };
    document.into_string() + "\n"
}

fn contents(saved: &Saved) -> Page {
    match &saved.body {
        Body::Run(report) => pages::run::page(report),
        Body::Opt(report) => pages::opt::page(report),
        Body::Stats(report) => pages::stats::page(report),
        Body::Bounds(report) => pages::bounds::page(report),
        Body::Plan(report) => pages::plan::page(report),
        Body::Sweep(report) => pages::sweep::page(report),
        Body::Bench(report) => pages::bench::page(report),
        Body::Compare(report) => pages::compare::page(report),
    }
}

fn footer(provenance: &Provenance) -> Markup {
    let Provenance { version, command, seed, cpu, cores, platform, simd, optimised } = provenance;
    let words: Vec<_> = command.iter().map(|word| shell_word(word)).collect();
    html! {
        footer {
            p { code { (clipped(&words.join(" "))) } }
            p {
                "tisp " (version) ", seed " (seed) ". " (cpu) ", " (counted(*cores, "core")) ", "
                (platform) ", " (simd) "."
                @if !optimised { " A debug build, so its timings mean little." }
            }
        }
    }
}

/// `word` as it can be pasted into a shell.
fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:=,%+@".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
