//! The suite file, and the choice of its benchmarks.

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

use crate::{Input, model::ModelSettings, toml_text::TomlText};

const BUILT_IN: &str = include_str!("../../suite/suite.toml");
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

/// An input and a capacity. A worker is sent only the keys that are set, so a key that an older
/// release lacks troubles it only in the cases that use that key.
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

/// Which benchmarks of a suite to run.
pub struct BenchmarkChoice {
    /// Only these selectors, unless there is none.
    pub selectors: Vec<Spec>,
    /// Only the benchmarks whose name contains this.
    pub filter: Option<String>,
}

impl Suite {
    pub fn read(path: Option<&Path>, registry: &Registry) -> Result<Self> {
        let name = path.map_or("built-in".into(), |path| path.display().to_string());
        let cases = || match path {
            Some(path) => {
                let folder = std::path::absolute(path)?.with_file_name("");
                parse(&TomlText(tisp_io::read_text(path)?), &folder, registry)
            }
            None => parse(&TomlText(BUILT_IN.into()), Path::new(""), registry),
        };
        Ok(Self { cases: cases().context(name.clone())?, name })
    }

    pub fn traces(&self) -> impl Iterator<Item = &Path> {
        self.cases.iter().filter_map(|case| case.trace.as_deref())
    }
}

fn parse(text: &TomlText, folder: &Path, registry: &Registry) -> Result<Vec<Case>> {
    const HELP: &str = "the help of `tisp bench` shows a suite file";
    let file: SuiteFile = text.parse(HELP)?;
    ensure!(!file.cases.is_empty(), "it has no cases; {HELP}");
    let mut names = HashSet::new();
    let mut admit = |mut case: Case| {
        ensure!(names.insert(case.name.clone()), "two cases are named {:?}", case.name);
        case.normalise(folder, registry).map(|()| case)
    };
    file.cases.iter().map(|case| text.check(case, |case| admit(case.clone()))).collect()
}

fn every_selector() -> Vec<String> {
    vec![EVERY_SELECTOR.into()]
}

impl Case {
    pub fn input(&self) -> Result<Input> {
        let input = match (&self.trace, &self.workload) {
            (Some(path), None) => Input::file(path),
            (None, Some(spec)) => Input::workload(&spec.parse::<Spec>()?.to_string()),
            _ => bail!("give each case either a trace or a workload"),
        };
        let options = self.read.clone().map(serde_json::from_value).transpose();
        let options = options.map_err(|error| anyhow!("in `read`, {error}"))?;
        Ok(input.options(options.unwrap_or_default()))
    }

    pub fn model(&self) -> Result<ModelSettings> {
        ensure!(
            self.capacity.is_none_or(|amount| amount.get().is_finite()),
            "capacity must be a finite number"
        );
        let objective = self.objective.as_deref().map(str::parse).transpose();
        Ok(ModelSettings {
            capacity: self.capacity.map(Amount::digits),
            pinned: self.pinned.unwrap_or(false),
            objective: objective.map_err(anyhow::Error::msg)?.unwrap_or_default(),
        })
    }

    /// The name of the trace's file, without the folders of this machine.
    pub fn file_name(&self) -> Option<String> {
        Some(self.trace.as_ref()?.file_name()?.to_string_lossy().into_owned())
    }

    /// Its selectors for a program that has those in `known`, and whether each was asked for by
    /// name.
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

    /// Checks all that can be checked without the input, and spells paths and selectors in one way.
    fn normalise(&mut self, folder: &Path, registry: &Registry) -> Result<()> {
        ensure!(!self.name.is_empty() && !self.name.contains('/'), "give it a name without `/`");
        ensure!(!self.selectors.is_empty(), "selectors is empty; leave it out for all");
        drop(self.input()?);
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

impl BenchmarkChoice {
    /// The selectors to run on `case`, and whether each was asked for by name. A choice with
    /// parameters, such as `av:long=9`, runs wherever the case has plain `av`.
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
