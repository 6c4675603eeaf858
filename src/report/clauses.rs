//! The parts of an edge, as tables, charts and drawings all show them.

use crate::evidence::replay::Valuation;
use crate::evidence::trace::State;
use crate::model::{
    Automaton, ChannelId, ClockId, Dialect, Edge, EdgeRef, Element, FormulaId, FormulaKind, Reset,
    Role, System, atoms,
};

const EFFECT_BYTES: usize = 120;

/// What an edge does on a channel, as the model's format writes it.
pub(super) fn describe_message(system: &System, role: Role, channel: &str) -> String {
    match (role, system.dialect) {
        (Role::Send, Dialect::Uppaal) => format!("sync {channel}!"),
        (Role::Receive, Dialect::Uppaal) => format!("sync {channel}?"),
        (Role::Send, _) => format!("send {channel}"),
        (Role::Receive, _) => format!("receive {channel}"),
        (Role::Join, _) => format!("sync {channel}"),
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

/// What an edge does on which channel when it fires from the state `before`.
pub(super) fn find_channel(
    system: &System,
    edge: EdgeRef,
    before: &State,
) -> Option<(Role, ChannelId)> {
    let message = system.edge(edge).message.as_ref()?;
    Some((message.role, Valuation::new(system, before).pick(&message.channel)?))
}

/// Its guards and invariants.
pub(super) fn list_conditions(automaton: &Automaton) -> impl Iterator<Item = FormulaId> {
    let guards = automaton.edges.values().filter_map(|edge| edge.guard);
    guards.chain(automaton.locations.values().flat_map(|it| it.invariants.iter().copied()))
}

/// The clocks that `conditions` read, each once. `resolve` says which those of an array are.
pub(super) fn list_clocks(
    system: &System,
    conditions: impl IntoIterator<Item = FormulaId>,
    resolve: impl Fn(&Element<ClockId>) -> Vec<ClockId>,
) -> Vec<ClockId> {
    let read =
        atoms(system, conditions).into_iter().map(|atom| match &system.formulas[atom].kind {
            FormulaKind::Clock(clock, ..) => vec![*clock],
            FormulaKind::Timing(it) => {
                [&it.clock].into_iter().chain(&it.minus).flat_map(&resolve).collect()
            }
            _ => Vec::new(),
        });
    let mut clocks = Vec::from_iter(read.flatten());
    clocks.sort();
    clocks.dedup();
    clocks
}
