//! The selectors that can be named on a command line.

use std::sync::Arc;

use tisp_core::{Parameter, Spec, SpecError};

use crate::{Conditions, Decider, Policy, Selector, Setup, decider, greedy, paper, practical};

type Build = dyn Fn(&mut Setup<'_>) -> Result<Box<dyn Decider>, SpecError> + Send + Sync;

/// A selector's name and parameters, and the way to make one.
#[derive(Clone)]
pub struct SelectorKind {
    name: &'static str,
    summary: &'static str,
    parameters: Vec<Parameter>,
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
        Self { name, summary, parameters: Vec::new(), build: Arc::new(build) }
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
}

impl Default for Registry {
    /// The built-in selectors.
    fn default() -> Self {
        let kinds = [greedy::kind()].into_iter().chain(paper::kinds()).chain(practical::kinds());
        Self { kinds: kinds.collect() }
    }
}

impl Registry {
    /// Adds a selector. It takes the place of one with the same name, so that a user's program keeps
    /// working when a later release brings a selector of that name.
    pub fn add(&mut self, kind: SelectorKind) {
        match self.kinds.iter_mut().find(|known| known.name == kind.name) {
            Some(known) => *known = kind,
            None => self.kinds.push(kind),
        }
    }

    /// Every selector.
    pub fn kinds(&self) -> &[SelectorKind] {
        &self.kinds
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
        let mut setup = Setup::new(spec, conditions);
        let prototype = (self.find(spec)?.build)(&mut setup)?.into();
        let (settings, from_whole_trace) = setup.finish();
        Ok(Policy {
            name: spec.to_string(),
            settings,
            from_whole_trace,
            conditions: *conditions,
            prototype,
        })
    }
}
