//! The inputs of a sweep file: traces, workloads and adversaries.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use tisp_core::{Objective, Spec};
use tisp_io::ReadOptions;
use tisp_report::{Amount, sweep::Varied};
use tisp_workload::Attack;
use toml::Spanned;

use super::file::{MAX_CELLS, Numbers, distinct, too_many_cells};
use crate::{Input, model::ModelSettings, predictions::PredictionSettings};

pub struct SweepInput {
    pub name: String,
    pub source: Source,
    pub varied: Option<Varied>,
    pub predictions: PredictionSettings,
    pub capacities: Vec<Amount>,
}

pub enum Source {
    /// The same for every selector.
    Requests(Box<Input>),
    Adversary(Spec),
}

impl Source {
    pub fn requests(&self) -> Option<&Input> {
        match self {
            Self::Requests(input) => Some(input),
            Self::Adversary(_) => None,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"a table such as { trace = "viewings.csv" }"#)]
pub struct InputTable {
    name: Option<String>,
    trace: Option<PathBuf>,
    workload: Option<String>,
    adversary: Option<String>,
    vary: Option<BTreeMap<String, Numbers<Amount>>>,
    forecast: Option<PathBuf>,
    pub capacities: Option<Spanned<Numbers<Amount>>>,
    read: Option<ReadOptions>,
}

impl InputTable {
    /// The input, or one for each value under `vary`. Paths start from the folder of `sweep_file`.
    pub fn resolve(
        &self,
        sweep_file: &Path,
        capacities: Vec<Amount>,
        predictions: &PredictionSettings,
        model: &ModelSettings,
    ) -> Result<Vec<SweepInput>> {
        let folder = sweep_file.with_file_name("");
        let family = self.name.clone().unwrap_or(self.written()?);
        if self.adversary.is_some() {
            self.check_suits_adversary(&capacities, predictions, model)?;
        }
        let variations = self.variations(&family)?;
        ensure!(variations.len() * capacities.len() <= MAX_CELLS, too_many_cells());
        let input = |varied: Option<Varied>| {
            let source = self.source(&folder, varied.as_ref())?;
            let forecast = self.forecast.as_ref().zip(source.requests());
            let forecast = forecast.map(|(path, input)| input.forecast_at(&folder.join(path)));
            let predictions = PredictionSettings { forecast, ..predictions.clone() };
            predictions.check()?;
            let name = with_setting(&family, varied.as_ref());
            Ok(SweepInput { name, source, varied, predictions, capacities: capacities.clone() })
        };
        variations.into_iter().map(input).collect()
    }

    /// The trace, the workload or the adversary, as the file names it.
    fn written(&self) -> Result<String> {
        match (&self.trace, &self.workload, &self.adversary) {
            (Some(trace), None, None) => Ok(trace.display().to_string()),
            (None, Some(spec), None) | (None, None, Some(spec)) => {
                Ok(spec.parse::<Spec>()?.to_string())
            }
            _ => bail!("give each input either a trace or a workload, or else an adversary"),
        }
    }

    fn check_suits_adversary(
        &self,
        capacities: &[Amount],
        predictions: &PredictionSettings,
        model: &ModelSettings,
    ) -> Result<()> {
        let plays = "an adversary builds its own trace, at capacity 1 and by count";
        ensure!(capacities == [Amount::Whole(1)], "{plays}; give it capacities = [1]");
        ensure!(model.objective == Objective::Count, "{plays}; take out objective");
        ensure!(predictions.is_empty(), "{plays}; take out predict");
        ensure!(
            self.forecast.is_none() && self.read.is_none(),
            "{plays}; take out forecast and read"
        );
        Ok(())
    }

    /// Each value of the parameter that varies, or only `None`.
    fn variations(&self, family: &str) -> Result<Vec<Option<Varied>>> {
        let Some(vary) = &self.vary else { return Ok(vec![None]) };
        ensure!(self.trace.is_none(), "a trace has no parameters; vary a workload or an adversary");
        let Some((parameter, values)) = vary.first_key_value().filter(|_| vary.len() == 1) else {
            bail!("vary takes one parameter, as in vary = {{ delta = [2, 4, 8] }}");
        };
        let values = values.expand(Amount::Whole)?;
        distinct("vary", &values)?;
        let varied =
            |value| Some(Varied { family: family.into(), parameter: parameter.clone(), value });
        Ok(values.into_iter().map(varied).collect())
    }

    fn source(&self, folder: &Path, varied: Option<&Varied>) -> Result<Source> {
        let input = if let Some(trace) = &self.trace {
            ensure!(trace != Path::new("-"), "a sweep cannot read standard input; name a file");
            Input::file(folder.join(trace))
        } else if let Some(workload) = &self.workload {
            let workload = with_setting(workload, varied);
            if varied.is_some() {
                // A misspelt parameter would otherwise fail in every cell. This makes no request.
                tisp_workload::stream(&workload.parse()?, 0)?;
            }
            Input::workload(&workload)
        } else {
            let adversary = with_setting(&self.written()?, varied).parse()?;
            Attack::new(&adversary)?;
            return Ok(Source::Adversary(adversary));
        };
        Ok(Source::Requests(Box::new(input.options(self.read.clone().unwrap_or_default()))))
    }
}

/// `spec` with the setting that is `varied`, if there is one.
fn with_setting(spec: &str, varied: Option<&Varied>) -> String {
    let Some(Varied { parameter, value, .. }) = varied else { return spec.into() };
    let separator = if spec.contains(':') { ',' } else { ':' };
    format!("{spec}{separator}{parameter}={}", value.digits())
}
