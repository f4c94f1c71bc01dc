//! The suite file, and the flags that choose from it.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};
use tisp_core::Spec;
use tisp_report::Amount;
use tisp_select::Registry;
use toml::Spanned;

use crate::cli::{
    input::InputArgs,
    model::{ModelArgs, RuleArgs},
    output::read_text,
};

const BUILT_IN: &str = include_str!("../../../../suite/suite.toml");
/// Stands for every selector that the list does not name.
const EVERY_SELECTOR: &str = "*";

pub struct Suite {
    pub name: String,
    pub cases: Vec<Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    cases: Vec<Spanned<Case>>,
}

/// An input and a capacity. A worker is sent only the keys that are set, so an older one refuses a
/// later key only where it is used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    workload: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    read: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    capacity: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pinned: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<String>,
    #[serde(skip_serializing, default = "every_selector")]
    selectors: Vec<String>,
}

#[derive(clap::Args)]
pub struct Choice {
    /// Run only this selector of the suite; repeat it for more
    #[arg(short = 's', long = "selector", value_name = "NAME[:KEY=VALUE,...]")]
    selectors: Vec<Spec>,
    /// Run only the benchmarks whose name, CASE/SELECTOR, contains this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
}

impl Suite {
    pub fn read(path: Option<&Path>, registry: &Registry) -> Result<Self> {
        let name = path.map_or("built-in".into(), |path| path.display().to_string());
        let cases = || match path {
            Some(path) => {
                let folder = std::path::absolute(path)?.with_file_name("");
                parse(&read_text(path)?, &folder, registry)
            }
            None => parse(BUILT_IN, Path::new(""), registry),
        };
        Ok(Self { cases: cases().context(name.clone())?, name })
    }

    pub fn traces(&self) -> impl Iterator<Item = &Path> {
        self.cases.iter().filter_map(|case| case.trace.as_deref())
    }
}

fn parse(text: &str, folder: &Path, registry: &Registry) -> Result<Vec<Case>> {
    let line = |byte: usize| 1 + text.bytes().take(byte).filter(|&byte| byte == b'\n').count();
    let file: SuiteFile = toml::from_str(text).map_err(|error| {
        let line = line(error.span().map_or(0, |span| span.start));
        anyhow!("line {line}: {}; `tisp bench --help` shows a suite file", error.message())
    })?;
    ensure!(!file.cases.is_empty(), "it has no cases; `tisp bench --help` shows a suite file");
    let mut names = HashSet::new();
    let mut settle = |mut case: Case| {
        ensure!(names.insert(case.name.clone()), "two cases are named {:?}", case.name);
        case.settle(folder, registry).map(|()| case)
    };
    let cases = file.cases.into_iter().map(|case| {
        let start = case.span().start;
        settle(case.into_inner()).map_err(|error| anyhow!("line {}: {error}", line(start)))
    });
    cases.collect()
}

fn every_selector() -> Vec<String> {
    vec![EVERY_SELECTOR.into()]
}

impl Case {
    pub fn input(&self) -> Result<InputArgs> {
        if self.trace.is_some() == self.workload.is_some() {
            bail!("give each case either a trace or a workload");
        }
        let options = self.read.clone().map(serde_json::from_value).transpose();
        Ok(InputArgs {
            path: self.trace.clone(),
            workload: self.workload.as_deref().map(str::parse).transpose()?,
            options: options.map_err(|error| anyhow!("in `read`, {error}"))?.unwrap_or_default(),
        })
    }

    pub fn model(&self) -> Result<ModelArgs> {
        let capacity = serde_json::to_string(&self.capacity.unwrap_or(Amount::Whole(1)))?;
        let objective = self.objective.as_deref().map(str::parse).transpose();
        Ok(ModelArgs {
            capacity: capacity.parse().map_err(|_| anyhow!("capacity must be a finite number"))?,
            rules: RuleArgs {
                pinned: self.pinned.unwrap_or(false),
                objective: objective.map_err(anyhow::Error::msg)?.unwrap_or_default(),
            },
        })
    }

    /// The name of the trace's file, without the folders of this machine.
    pub fn file_name(&self) -> Option<String> {
        Some(self.trace.as_ref()?.file_name()?.to_string_lossy().into_owned())
    }

    /// Its selectors for a program that has those in `known`, and whether each was asked for by name.
    pub fn selectors<'a>(&'a self, known: &'a [String]) -> Vec<(&'a str, bool)> {
        let is_named = |name: &&String| {
            self.selectors.iter().any(|spec| spec.split(':').next() == Some(name.as_str()))
        };
        let expand = |spec: &'a String| match spec.as_str() {
            EVERY_SELECTOR => {
                known.iter().filter(|name| !is_named(name)).map(|name| (&**name, false)).collect()
            }
            spec => vec![(spec, true)],
        };
        self.selectors.iter().flat_map(expand).collect()
    }

    /// Checks all that can be without the input, and spells paths and selectors in one way.
    fn settle(&mut self, folder: &Path, registry: &Registry) -> Result<()> {
        ensure!(!self.name.is_empty() && !self.name.contains('/'), "give it a name without `/`");
        ensure!(!self.selectors.is_empty(), "selectors is empty; leave it out for all");
        self.input()?;
        self.model()?;
        self.trace = self.trace.take().map(|trace| folder.join(trace));
        let mut seen = HashSet::new();
        for selector in &mut self.selectors {
            if selector != EVERY_SELECTOR {
                let spec = selector.parse()?;
                registry.find(&spec)?;
                *selector = spec.to_string();
            }
            ensure!(seen.insert(selector.clone()), "selectors has {selector} twice; keep one");
        }
        Ok(())
    }
}

impl Choice {
    pub fn check(&self, registry: &Registry) -> Result<()> {
        Ok(self.selectors.iter().try_for_each(|spec| registry.find(spec).map(drop))?)
    }

    /// The selectors to run on `case`. One with parameters also takes the place of its bare name.
    pub fn selectors(&self, case: &Case, known: &[String]) -> Vec<(String, bool)> {
        let mut chosen: Vec<(String, bool)> = Vec::new();
        for (selector, is_named) in case.selectors(known) {
            let variants = self.selectors.iter().filter(|spec| spec.name() == selector);
            let variants = variants.map(|spec| (spec.to_string(), true));
            for (selector, is_named) in variants.chain([(selector.to_owned(), is_named)]) {
                let is_new = chosen.iter().all(|(earlier, _)| *earlier != selector);
                if is_new && self.includes(&benchmark_name(case, &selector), &selector) {
                    chosen.push((selector, is_named));
                }
            }
        }
        chosen
    }

    pub fn includes(&self, name: &str, selector: &str) -> bool {
        let is_meant = |spec: &Spec| {
            let spec = spec.to_string();
            spec == selector || selector.split(':').next() == Some(&spec)
        };
        (self.selectors.is_empty() || self.selectors.iter().any(is_meant))
            && self.filter.as_ref().is_none_or(|text| name.contains(text))
    }
}

pub fn benchmark_name(case: &Case, selector: &str) -> String {
    format!("{}/{selector}", case.name)
}
