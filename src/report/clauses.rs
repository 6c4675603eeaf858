//! The parts of an edge in words, as tables and drawings both write them.

use crate::model::{Edge, Reset, Role, System};

const EFFECT_BYTES: usize = 120;

pub(super) fn name_role(role: Role) -> &'static str {
    match role {
        Role::Send => "send",
        Role::Receive => "receive",
        Role::Join => "sync",
    }
}

pub(super) fn describe_resets(system: &System, edge: &Edge, separator: &str) -> Option<String> {
    let describe = |reset: &Reset| {
        let value = reset.value.map(|value| format!(" = {}", system.show_amount(value)));
        format!("{}{}", system.clocks[reset.clock].name, value.unwrap_or_default())
    };
    let resets: Vec<_> = edge.resets.iter().map(describe).collect();
    (!resets.is_empty()).then(|| format!("reset {}", resets.join(separator)))
}

/// Another tool's statements, in the file's own words.
pub(super) fn describe_effects(system: &System, edge: &Edge) -> Option<String> {
    let effects = edge.effects.iter().map(|&effect| system.show_term_within(effect, EFFECT_BYTES));
    (!edge.effects.is_empty()).then(|| format!("do {}", effects.collect::<Vec<_>>().join(", ")))
}
