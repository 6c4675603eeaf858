//! The inputs: any step may change any of them, and a change is a step by itself.

use super::compile::Network;
use super::transition::Transitions;

impl Network<'_> {
    /// Adds, for each step, the same with every other valuation of the signals.
    pub(super) fn vary_signals(&self, steps: &mut Transitions) {
        for &(slot, low, high) in &self.signals {
            for at in 0..steps.len() {
                if steps[at].has_target() {
                    let now = steps[at].target[slot];
                    for value in (low..=high).filter(|&value| value != now) {
                        steps.repeat(at).target[slot] = value;
                    }
                }
            }
        }
    }

    /// Lets the steps change signals, and adds those that do nothing else.
    pub(super) fn add_signal_changes(&self, discrete: &[i64], steps: &mut Transitions) {
        if self.signals.is_empty() {
            return;
        }
        let unchanged = steps.len();
        steps.add(discrete).is_step = true;
        self.vary_signals(steps);
        steps[unchanged..].rotate_left(1);
        steps.pop();
    }
}
