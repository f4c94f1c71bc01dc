//! The stacking construction (Lemma 1 and Theorem 2), of which most other adversaries are made.

use tisp_core::{Parameter, Spec, SpecError, Tick};

use super::{
    Adversary,
    attack::{Attack, Claim},
    construction::{Construction, place_of_least},
    tick_setting,
};

pub(super) const HEIGHT: Parameter =
    Parameter { name: "q", help: "The most intervals in one stack. Default 100" };

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "stack",
    summary: "Stacks unit intervals until one is unlikely to be accepted, then adds its neighbour",
    parameters: &[HEIGHT],
    attack: |spec| {
        let stack = Stack::smallest(read_height(spec)?);
        let claim = Claim::approaching(2.0, 2.0 / stack.most_accepted());
        Ok(Attack::tailored(claim, (stack.length, stack.length), move |construction| {
            stack.present(construction, [stack.window_in_slot(0, 0)]);
            2
        }))
    },
};

pub(super) fn read_height(spec: &Spec) -> Result<Tick, SpecError> {
    tick_setting(spec, HEIGHT.name, 1, 1000, 100)
}

/// The stretch of time in which the intervals of a stack end.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) start: Tick,
    pub(super) width: Tick,
}

/// Overlapping intervals of one length, each ending a step before the last. docs/adversaries.md
/// draws one.
#[derive(Clone, Copy)]
pub(super) struct Stack {
    /// The most intervals in it: the paper's q.
    pub(super) height: Tick,
    /// The length of every segment.
    pub(super) length: Tick,
}

impl Stack {
    /// The stack whose steps are one tick.
    pub(super) fn smallest(height: Tick) -> Self {
        Self { height, length: height + 1 }
    }

    /// The same stack with this many ticks for each of its ticks.
    pub(super) fn stretched(self, factor: Tick) -> Self {
        Self { length: self.length * factor, ..self }
    }

    /// The room that a stack needs: its window, and a length on either side.
    pub(super) fn slot_width(self) -> Tick {
        3 * self.length
    }

    /// The widest window in one of the slots that lie side by side from `origin`.
    pub(super) fn window_in_slot(self, origin: Tick, slot: Tick) -> Window {
        Window { start: origin + slot * self.slot_width() + self.length, width: self.length }
    }

    /// The most requests of a stack that any selector can expect to accept. The optimum is 2.
    pub(super) fn most_accepted(self) -> f64 {
        1.0 + 1.0 / self.height as f64
    }

    /// Presents I_1 … I_m and J_m, with a segment in each of `windows`. Returns the paper's X in
    /// each: the step that every request but I_m covers.
    pub(super) fn present<const T: usize>(
        self,
        construction: &mut Construction<'_>,
        windows: [Window; T],
    ) -> [Window; T] {
        let step_after = |index: Tick| {
            windows.map(|window| {
                let width = window.width / (self.height + 1);
                Window { start: window.start + (self.height - index) * width, width }
            })
        };
        let first = construction.requests.len();
        let stacked = |index| step_after(index).map(|x| (x.start - self.length, x.start)).to_vec();
        construction.requests.extend((0..self.height).map(stacked));
        let unlikeliest = place_of_least(construction.chances().drain(first..));
        construction.requests.truncate(first + unlikeliest + 1);

        let common = step_after(unlikeliest as Tick);
        construction.requests.push(common.map(|x| (x.start, x.start + self.length)).to_vec());
        common
    }
}
