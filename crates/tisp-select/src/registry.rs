//! The selectors that can be named on a command line.

use std::sync::Arc;

use tisp_core::{Parameter, Spec, SpecError, message, setting};

use crate::{
    Conditions, Decider, Forecast, Policy, Selector, Setup, decider, greedy, paper, practical,
    predicted, revoking,
};

type Build = dyn Fn(&mut Setup<'_>) -> Result<Box<dyn Decider>, SpecError> + Send + Sync;

/// Selectors that are allowed more than the paper's, and so are reported apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// They revoke, and take no predictions.
    Revoking,
    /// They take predictions.
    Predicted,
}

impl Group {
    /// Every group.
    pub const ALL: [Self; 2] = [Self::Revoking, Self::Predicted];

    /// The name that stands for all its selectors, as in `-s revoking`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Revoking => "revoking",
            Self::Predicted => "predicted",
        }
    }
}

/// A selector's name and parameters, and the way to make one.
#[derive(Clone)]
pub struct SelectorKind {
    name: &'static str,
    summary: &'static str,
    parameters: Vec<Parameter>,
    revokes: bool,
    group: Option<Group>,
    /// Whether it runs when no selector is named.
    is_default: bool,
    build: Arc<Build>,
}

impl SelectorKind {
    /// `build` makes the selector in its first state, from the user's parameters.
    ///
    /// # Panics
    /// Unless `name` consists of lower-case letters, digits, `-` and `_`.
    pub fn new<S: Selector>(
        name: &'static str,
        summary: &'static str,
        build: impl Fn(&mut Setup<'_>) -> Result<S, SpecError> + Send + Sync + 'static,
    ) -> Self {
        assert_is_name(name);
        let build =
            move |setup: &mut Setup<'_>| Ok(decider::start(build(setup)?, setup.conditions));
        let group = if S::TAKES_PREDICTIONS {
            Some(Group::Predicted)
        } else {
            S::REVOKES.then_some(Group::Revoking)
        };
        Self {
            name,
            summary,
            revokes: S::REVOKES,
            group,
            is_default: true,
            parameters: Vec::new(),
            build: Arc::new(build),
        }
    }

    /// Declares a key that the user may set, as in `NAME:key=value`. Other keys are refused.
    ///
    /// # Panics
    /// As [`new`](Self::new) does.
    #[must_use]
    pub fn parameter(mut self, name: &'static str, help: &'static str) -> Self {
        assert_is_name(name);
        self.parameters.push(Parameter { name, help });
        self
    }

    #[doc(hidden)]
    pub fn name(&self) -> &'static str {
        self.name
    }

    #[doc(hidden)]
    pub fn group(&self) -> Option<Group> {
        self.group
    }

    #[doc(hidden)]
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    #[doc(hidden)]
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }
}

fn assert_is_name(name: &str) {
    let allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_');
    assert!(!name.is_empty() && name.chars().all(allowed), "{name:?} must be of a-z, 0-9, - and _");
}

/// The known selectors, in the order that reports show them.
#[derive(Clone)]
pub struct Registry {
    kinds: Vec<SelectorKind>,
    /// What selectors that ask for a forecast get.
    pub forecast: Option<Arc<Forecast>>,
}

impl Default for Registry {
    /// The built-in selectors.
    fn default() -> Self {
        let kinds = [greedy::kind()].into_iter().chain(paper::kinds()).chain(practical::kinds());
        let others = revoking::kinds().into_iter().chain(predicted::kinds());
        let others = others.map(|kind| SelectorKind { is_default: false, ..kind });
        Self { kinds: kinds.chain(others).collect(), forecast: None }
    }
}

impl Registry {
    /// Adds a selector. It takes the place of one with the same name, so that a user's program
    /// keeps working when a later release brings a selector of that name.
    pub fn add(&mut self, kind: SelectorKind) {
        match self.kinds.iter_mut().find(|known| known.name == kind.name) {
            Some(known) => *known = kind,
            None => self.kinds.push(kind),
        }
    }

    /// The selectors that run when none is named: the user's own, and the built-in ones of no
    /// group.
    pub fn default_kinds(&self) -> Vec<&SelectorKind> {
        self.kinds.iter().filter(|kind| kind.is_default).collect()
    }

    /// Every selector.
    pub fn all_kinds(&self) -> &[SelectorKind] {
        &self.kinds
    }

    /// The selectors of the group that `spec` names. `None` if it names none, or a selector.
    pub fn group(&self, spec: &Spec) -> Option<Vec<&SelectorKind>> {
        let group = Group::ALL.into_iter().find(|group| group.name() == spec.to_string())?;
        let members = self.kinds.iter().filter(|kind| kind.group == Some(group));
        self.find(spec).is_err().then(|| members.collect())
    }

    /// The selector that `spec` names, once its keys are checked.
    pub fn find(&self, spec: &Spec) -> Result<&SelectorKind, SpecError> {
        let kind = self.kinds.iter().find(|kind| kind.name == spec.name());
        let kind =
            kind.ok_or_else(|| spec.unknown("selector", self.kinds.iter().map(|kind| kind.name)))?;
        spec.check_keys(&kind.parameters)?;
        Ok(kind)
    }

    /// Sets up the selector that `spec` names.
    pub fn build(&self, spec: &Spec, conditions: &Conditions) -> Result<Policy, SpecError> {
        let kind = self.find(spec)?;
        if kind.revokes && conditions.capacity.is_pinned() && conditions.capacity.units() > 1 {
            let name = kind.name;
            return Err(message!(
                "{name} revokes, which needs a pool; leave out ",
                setting("pinned")
            )
            .into());
        }
        let mut setup = Setup::new(spec, conditions, self.forecast.as_deref());
        let prototype = (kind.build)(&mut setup)?.into();
        let (settings, from_whole_trace) = setup.finish();
        Ok(Policy {
            name: spec.to_string(),
            settings,
            from_whole_trace,
            revokes: kind.revokes,
            group: kind.group,
            conditions: *conditions,
            prototype,
        })
    }
}
