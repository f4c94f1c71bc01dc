//! The flags that set the capacity, the objective, the selectors and the optimum's effort.

use std::time::Duration;

use anyhow::Result;
use tisp_core::{Capacity, Decimal, MAX_DEMAND, Objective, Spec, Trace, Units, format_fixed};
use tisp_offline::Effort;
use tisp_report::{Amount, Model};
use tisp_select::{Conditions, Policy, Registry};

use super::{
    failure::{Failure, warn},
    quantity,
};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "The resource")]
pub struct ModelArgs {
    /// The most accepted demand over any point; without a demand column, the number of streams
    #[arg(long, value_name = "N", default_value = "1")]
    pub capacity: Decimal,
    #[command(flatten)]
    pub rules: RuleArgs,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "The resource")]
pub struct RuleArgs {
    /// Separate channels: a request keeps the first one that fits for all its segments
    #[arg(long)]
    pub pinned: bool,
    /// What is scored: count, length or weight
    #[arg(long, default_value = "count")]
    pub objective: Objective,
}

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Selectors")]
pub struct SelectorArgs {
    /// A selector to run; repeat it for more. See `tisp list`
    #[arg(short = 's', long = "selector", value_name = "NAME[:KEY=VALUE,...]")]
    pub specs: Vec<Spec>,
}

#[derive(Clone, Copy, Default, clap::Args)]
#[command(next_help_heading = "The optimum")]
pub struct EffortArgs {
    /// Bound the search for the optimum by the clock, such as 10s [default: a fixed amount of work]
    #[arg(long, value_name = "TIME", value_parser = quantity::duration)]
    pub opt_time: Option<Duration>,
}

impl ModelArgs {
    /// The conditions of a run over the whole of `trace`.
    pub fn conditions(&self, trace: &Trace) -> Result<Conditions> {
        let length_range = Conditions::of(&trace.requests).length_range;
        Ok(Conditions { length_range, ..self.stream_conditions(trace.units)? })
    }

    /// The conditions of a run over a stream in `units`.
    pub fn stream_conditions(&self, units: Units) -> Result<Conditions> {
        // Demands are whole numbers of their smallest unit, so a fraction of one changes nothing.
        let fixed = self.capacity.floor_to_fixed(units.demand_places);
        let amount = fixed.and_then(|fixed| u64::try_from(fixed).ok());
        let Some(amount) = amount.filter(|amount| (1..=MAX_DEMAND).contains(amount)) else {
            let [least, most] =
                [1, MAX_DEMAND].map(|end| format_fixed(end.into(), units.demand_places));
            return Err(Failure::usage(format!("--capacity must be from {least} to {most}")));
        };
        let RuleArgs { pinned, objective } = self.rules;
        let capacity = if pinned { Capacity::Pinned(amount) } else { Capacity::Pooled(amount) };
        Ok(Conditions { capacity, objective, units, ..Conditions::default() })
    }
}

/// `conditions` as a result records them.
pub fn saved_model(conditions: &Conditions) -> Model {
    Model {
        capacity: Amount::fixed(conditions.capacity.units().into(), conditions.units.demand_places),
        pinned: conditions.capacity.is_pinned(),
        objective: conditions.objective.to_string(),
    }
}

impl SelectorArgs {
    /// Refuses an unknown name or key before any time is spent on the input.
    pub fn check(&self, registry: &Registry) -> Result<()> {
        Ok(self.specs.iter().try_for_each(|spec| registry.find(spec).map(drop))?)
    }

    /// The named selectors. If none is named, all that can do without parameters.
    pub fn policies(&self, registry: &Registry, conditions: &Conditions) -> Result<Vec<Policy>> {
        if !self.specs.is_empty() {
            return self.specs.iter().map(|spec| Ok(registry.build(spec, conditions)?)).collect();
        }
        let mut policies = Vec::new();
        for kind in registry.kinds() {
            match registry.build(&kind.name().parse()?, conditions) {
                Ok(policy) => policies.push(policy),
                Err(error) => warn(format_args!("left out: {error}")),
            }
        }
        Ok(policies)
    }
}

impl EffortArgs {
    pub fn effort(self) -> Effort {
        self.opt_time.map_or(Effort::Default, Effort::Time)
    }
}
