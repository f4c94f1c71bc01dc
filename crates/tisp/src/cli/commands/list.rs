//! `tisp list`.

use anyhow::Result;
use tisp_core::Parameter;
use tisp_report::text::printable;
use tisp_select::Group;
use tisp_workload::{ADVERSARIES, WORKLOADS, Workload};

use crate::cli::{Context, output::print};

/// Selectors, workloads and adversaries, with their parameters
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tisp list\n  tisp list selectors")]
pub struct Args {
    /// List only these
    #[arg(value_enum)]
    only: Option<Section>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Section {
    Selectors,
    Workloads,
    Adversaries,
}

/// A name, its summary and its parameters.
type Entry<'a> = (&'a str, &'a str, &'a [Parameter]);

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let all = <Section as clap::ValueEnum>::value_variants();
        let sections = self.only.as_ref().map_or(all, std::slice::from_ref);
        let texts: Vec<_> = sections.iter().map(|section| section.text(context)).collect();
        print(&texts.join("\n"))
    }
}

impl Section {
    fn text(self, context: &Context) -> String {
        match self {
            Self::Selectors => {
                let in_group = |group: Option<Group>| {
                    let kinds =
                        context.registry.all_kinds().iter().filter(|kind| kind.group() == group);
                    kinds.map(|kind| (kind.name(), kind.summary(), kind.parameters())).collect()
                };
                let headings = [
                    (None, "Selectors, for -s NAME:key=value,..."),
                    (Some(Group::Revoking), "Selectors that revoke; -s revoking names them all"),
                    (
                        Some(Group::Predicted),
                        "Selectors that take predictions; -s predicted names them all",
                    ),
                ];
                headings.map(|(group, heading)| describe(heading, in_group(group))).join("\n")
            }
            Self::Workloads => {
                let entries = WORKLOADS.iter().map(|it| (it.name, it.summary, it.parameters));
                let common = ("(all)", "Every workload also takes", Workload::COMMON_PARAMETERS);
                let entries = entries.chain([common]).collect();
                describe("Workloads, for --workload NAME:key=value,... and `tisp gen`", entries)
            }
            Self::Adversaries => {
                let entries = ADVERSARIES.iter().map(|it| (it.name, it.summary, it.parameters));
                describe(
                    "Adversaries, for `tisp bounds -a`, `tisp gen` and sweeps",
                    entries.collect(),
                )
            }
        }
    }
}

fn describe(heading: &str, entries: Vec<Entry<'_>>) -> String {
    let mut lines = Vec::new();
    for (name, summary, parameters) in entries {
        lines.push((name.to_owned(), summary.to_owned()));
        let line = |key: &Parameter| (format!("  {}=", key.name), format!("  {}", key.help));
        lines.extend(parameters.iter().map(line));
    }
    let width = lines.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let lines = lines.iter().map(|(name, help)| format!("  {name:width$}  {}\n", printable(help)));
    format!("{heading}\n{}", lines.collect::<String>())
}
