//! A `reachable` that is witnessed only because `initially` is true at every time above 0.

use rustc_hash::FxHashMap;

use super::linter::{Linter, Occurrence};
use crate::base::{Direction, Interval, Time};
use crate::engines::InternalError;
use crate::model::{FormulaId, FormulaKind, Part, Property, PropertyKind, System};
use crate::verify::checker::Semantics;
use crate::verify::probe::add_formula;

const CODE: &str = "initially-in-reachable";

impl Linter<'_> {
    pub(super) fn find_idle_initially(&mut self, property: &Property) -> Result<(), InternalError> {
        let system = self.system;
        if property.kind != PropertyKind::Reachable {
            return Ok(());
        }
        let below = system.parts_below([Part::Formula(property.formula)]).into_iter();
        let mut below: Vec<_> = below
            .filter_map(|part| if let Part::Formula(it) = part { Some(it) } else { None })
            .collect();
        // Operands have smaller ids, so they come first.
        below.sort();
        let is_initially =
            |it: &&FormulaId| matches!(system.formulas[**it].kind, FormulaKind::Initially(_));
        let Some(&first) = below.iter().find(is_initially) else { return Ok(()) };
        let span = system.formulas[first].span;
        let message = if truths_after_start(system, &below).get(&property.formula) == Some(&true) {
            format!("{} is true at any time above 0, because `initially` is", property.name)
        } else {
            let mut probe = system.clone();
            let Some(meant) = tie_to_start(&mut probe, &below, property.formula) else {
                return Ok(());
            };
            let meant = add_formula(&mut probe, FormulaKind::And(vec![meant]), span);
            let Occurrence::Never(extent) =
                self.seek_formula(CODE, Semantics::Behaviours, &probe, meant)?
            else {
                return Ok(());
            };
            let as_written =
                add_formula(&mut probe, FormulaKind::And(vec![property.formula]), span);
            let Occurrence::Shown =
                self.seek_formula(CODE, Semantics::Behaviours, &probe, as_written)?
            else {
                return Ok(());
            };
            format!(
                "{} holds{extent} only because `initially` is true at any time above 0",
                property.name
            )
        };
        let hint = "to ask whether `f` can hold at time 0, write `not initially not f`";
        self.warn(CODE, span, message, hint);
        Ok(())
    }
}

/// The formulas that `initially` gives one truth value at all times above 0, with that value.
fn truths_after_start(system: &System, in_order: &[FormulaId]) -> FxHashMap<FormulaId, bool> {
    use FormulaKind::*;
    let mut truths: FxHashMap<FormulaId, bool> = FxHashMap::default();
    for &formula in in_order {
        let of = |operand: &FormulaId| truths.get(operand).copied();
        let join = |operands: Vec<Option<bool>>, decisive: bool| match operands
            .contains(&Some(decisive))
        {
            true => Some(decisive),
            false => operands.iter().all(Option::is_some).then_some(!decisive),
        };
        let truth = match &system.formulas[formula].kind {
            Initially(_) => Some(true),
            Not(f) => of(f).map(|truth| !truth),
            And(all) => join(all.iter().map(of).collect(), false),
            Or(all) => join(all.iter().map(of).collect(), true),
            Implies(f, g) => join(vec![of(f).map(|truth| !truth), of(g)], true),
            Iff(f, g) => of(f).zip(of(g)).map(|(f, g)| f == g),
            Labelled(_, f) | Just(_, f) => of(f),
            Eventually(Direction::Future, _, f) | Always(Direction::Future, _, f) => of(f),
            Eventually(Direction::Past, window, f) if window.low == Time::ZERO => {
                of(f).filter(|&truth| truth)
            }
            _ => None,
        };
        truths.extend(truth.map(|truth| (formula, truth)));
    }
    truths
}

/// Adds a copy of `root` in which `initially f` means that `f` held at time 0, wherever it stands
/// under `and`, `or` and future operators alone. Gives `None` if it stands nowhere there.
fn tie_to_start(probe: &mut System, in_order: &[FormulaId], root: FormulaId) -> Option<FormulaId> {
    use FormulaKind::*;
    let mut copies = FxHashMap::default();
    for &formula in in_order {
        let original = &probe.formulas[formula];
        let copy = |operand: &FormulaId| copies.get(operand).copied().unwrap_or(*operand);
        let kind = match &original.kind {
            Initially(_) => Always(Direction::Past, Interval::onwards(Time::ZERO), formula),
            kind if !kind.operands().iter().any(|it| copies.contains_key(it)) => continue,
            And(all) => And(all.iter().map(copy).collect()),
            Or(all) => Or(all.iter().map(copy).collect()),
            Labelled(label, f) => Labelled(label.clone(), copy(f)),
            Eventually(Direction::Future, window, f) => {
                Eventually(Direction::Future, *window, copy(f))
            }
            Always(Direction::Future, window, f) => Always(Direction::Future, *window, copy(f)),
            _ => continue,
        };
        let span = original.span;
        copies.insert(formula, add_formula(probe, kind, span));
    }
    copies.get(&root).copied()
}
