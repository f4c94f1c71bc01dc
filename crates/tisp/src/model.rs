//! The capacity, the objective and the selectors of a call.

use anyhow::Result;
use tisp_core::{
    Capacity, Decimal, MAX_DEMAND, Objective, Spec, Trace, Units, format_fixed, message, setting,
};
use tisp_report::{Amount, Model};
use tisp_select::{Conditions, Policy, SelectorKind};

use crate::{context::Context, error::bad_setting};

/// What the requests compete for and what is scored, as the user gave it.
#[derive(Clone, Default)]
pub struct ModelSettings {
    /// `None` is 1.
    pub capacity: Option<String>,
    pub pinned: bool,
    pub objective: Objective,
}

impl ModelSettings {
    /// The conditions of a run over the whole of `trace`.
    pub fn conditions(&self, trace: &Trace) -> Result<Conditions> {
        let length_range = Conditions::of(&trace.requests).length_range;
        Ok(Conditions {
            length_range,
            has_predictions: trace.requests.has_predictions(),
            ..self.stream_conditions(trace.units)?
        })
    }

    /// The conditions of a run over a stream in `units`.
    pub fn stream_conditions(&self, units: Units) -> Result<Conditions> {
        let given: Option<Decimal> = self.capacity.as_deref().unwrap_or("1").parse().ok();
        // Demands are whole numbers of their smallest unit, so a fraction of one changes nothing.
        let fixed = given.and_then(|given| given.floor_to_fixed(units.demand_places));
        let amount = fixed.and_then(|fixed| u64::try_from(fixed).ok());
        let Some(amount) = amount.filter(|amount| (1..=MAX_DEMAND).contains(amount)) else {
            let [least, most] =
                [1, MAX_DEMAND].map(|end| format_fixed(end.into(), units.demand_places));
            return Err(bad_setting(message!(
                setting("capacity"),
                " must be from {least} to {most}"
            )));
        };
        Ok(Conditions {
            capacity: if self.pinned { Capacity::Pinned(amount) } else { Capacity::Pooled(amount) },
            given_capacity: given,
            objective: self.objective,
            units,
            ..Conditions::default()
        })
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

/// The specs of `selectors`. It refuses an unknown name or key before any time is spent on the
/// input.
pub fn selector_specs(selectors: &[String], context: &Context) -> Result<Vec<Spec>> {
    let spec = |text: &String| {
        let spec = text.parse()?;
        if context.registry.group(&spec).is_none() {
            context.registry.find(&spec)?;
        }
        Ok(spec)
    };
    selectors.iter().map(spec).collect()
}

/// Sets up the selectors of `specs`, or the default ones if there is none.
///
/// A selector that was named must work. One that comes by default or in a group is left out with a
/// warning if it cannot be set up, as when it lacks a parameter.
pub fn policies(specs: &[Spec], conditions: &Conditions, context: &Context) -> Result<Vec<Policy>> {
    let registry = &context.registry;
    let those_that_work = |kinds: Vec<&SelectorKind>| -> Result<Vec<Policy>> {
        let (mut policies, mut errors) = (Vec::new(), Vec::new());
        for kind in kinds {
            match registry.build(&kind.name().parse()?, conditions) {
                Ok(policy) => policies.push(policy),
                Err(error) => errors.push(error),
            }
        }
        if policies.is_empty() {
            return Err(errors.remove(0).into());
        }
        errors.iter().for_each(|error| context.monitor.warn(message!("left out: ", error)));
        Ok(policies)
    };
    if specs.is_empty() {
        return those_that_work(registry.default_kinds());
    }
    let mut policies = Vec::new();
    for spec in specs {
        match registry.group(spec) {
            Some(kinds) => policies.extend(those_that_work(kinds)?),
            None => policies.push(registry.build(spec, conditions)?),
        }
    }
    Ok(policies)
}

/// The methods of a builder that has a `model`.
macro_rules! model_methods {
    (with_capacity) => {
        /// The most accepted demand over any point of a resource, such as `40` or `2.5`. Without
        /// demands it is the number of streams. The default is 1.
        pub fn capacity(mut self, capacity: impl std::fmt::Display) -> Self {
            self.model.capacity = Some(capacity.to_string());
            self
        }

        $crate::model::model_methods!();
    };
    () => {
        /// Whether the capacity is separate channels, of which a request keeps the first that fits
        /// for all its segments. The default is one pool.
        pub fn pinned(mut self, pinned: bool) -> Self {
            self.model.pinned = pinned;
            self
        }

        /// What is scored. The default is the number of requests.
        pub fn objective(mut self, objective: $crate::Objective) -> Self {
            self.model.objective = objective;
            self
        }
    };
}

pub(crate) use model_methods;
