//! The constants that each clock may still meet, from each location.
//!
//! Guarantee: a location's LU bounds subsumer its invariant and the guards of its edges, and those of
//! every location after it, unless the automaton itself surely resets the clock on the way.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::conditions::list_operands;
use super::{Network, Observation, clock_of, limit, location_in};
use crate::base::{Arena, Halt};
use crate::engines::zones::dbm::{Clock, LuBounds, NO_BOUND, Ticks};
use crate::model::{
    Amount, Automaton, ClockId, Comparison, Edge, Element, FormulaId, FormulaKind, LocationId,
    System, Target, TermId, TermKind,
};

/// Clocks with their lower and upper LU bounds.
pub(super) type LuList = Vec<(Clock, Ticks, Ticks)>;

/// Which truth values of a formula are sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    Only(bool),
    Both,
}

impl Polarity {
    fn negated_if(self, negate: bool) -> Polarity {
        match self {
            Polarity::Only(truth) => Polarity::Only(truth != negate),
            Polarity::Both => Polarity::Both,
        }
    }
}

#[derive(Clone, Default)]
struct Table(BTreeMap<Clock, (Ticks, Ticks)>);

impl Table {
    /// Whether anything rose.
    fn raise(&mut self, (clock, lower, upper): (Clock, Ticks, Ticks)) -> bool {
        let entry = self.0.entry(clock).or_insert((NO_BOUND, NO_BOUND));
        let before = *entry;
        *entry = (before.0.max(lower), before.1.max(upper));
        *entry != before
    }

    fn list(&self) -> LuList {
        self.0.iter().map(|(&clock, &(lower, upper))| (clock, lower, upper)).collect()
    }

    fn read(
        &mut self,
        network: &Network,
        formula: FormulaId,
        polarity: Polarity,
    ) -> Result<(), Halt> {
        use FormulaKind::*;
        let (mut open, mut seen) = (vec![(formula, polarity)], FxHashSet::default());
        while let Some((formula, polarity)) = open.pop() {
            match &network.system.formulas[formula].kind {
                _ if !network.analysis.timed[formula] || !seen.insert((formula, polarity)) => {}
                Deadlock => {}
                Clock(clock, comparison, bound) => {
                    self.compare(&[*clock], (*comparison, polarity), network.ticks(*bound)?);
                }
                Timing(timing) => {
                    let (_, most) = range_in_ticks(network, timing.bound)?;
                    self.compare(timing.clock.candidates(), (timing.comparison, polarity), most);
                }
                Labelled(_, f) => open.push((*f, polarity)),
                Not(f) => open.push((*f, polarity.negated_if(true))),
                Iff(f, g) => open.extend([(*f, Polarity::Both), (*g, Polarity::Both)]),
                junction => {
                    let (operands, decided) = list_operands(junction);
                    // To reach an operand that may be undefined, those before it must not decide.
                    let is_ordered =
                        network.analysis.partial[formula] && polarity != Polarity::Only(!decided);
                    let polarity = if is_ordered { Polarity::Both } else { polarity };
                    open.extend(
                        operands.into_iter().map(|(f, it)| (f, polarity.negated_if(it != decided))),
                    );
                }
            }
        }
        Ok(())
    }

    fn compare(
        &mut self,
        clocks: &[ClockId],
        (comparison, polarity): (Comparison, Polarity),
        ticks: Ticks,
    ) {
        use Comparison::*;
        let (from_below, from_above) = match (comparison, polarity) {
            (Equal | Unequal, _) | (_, Polarity::Both) => (true, true),
            (Less | AtMost, Polarity::Only(truth)) => (!truth, truth),
            (Greater | AtLeast, Polarity::Only(truth)) => (truth, !truth),
        };
        let bound = |is_compared| if is_compared { ticks.max(0) } else { NO_BOUND };
        for &clock in clocks {
            self.raise((clock_of(clock), bound(from_below), bound(from_above)));
        }
    }
}

pub(super) fn range_in_ticks(network: &Network, amount: Amount) -> Result<(Ticks, Ticks), Halt> {
    let (low, high) = network.analysis.range(network.system, amount.term);
    let ticks =
        |count: i64| limit(amount.unit.in_units_of(network.tick).saturating_mul(count.into()));
    Ok((ticks(low)?, ticks(high)?))
}

pub(super) fn list_local(
    network: &Network,
    automaton: &Automaton,
) -> Result<Arena<LocationId, LuList>, Halt> {
    let system = network.system;
    let mut tables = automaton.locations.map(|_, _| Table::default());
    let mut arriving = automaton.locations.map(|_, _| BTreeSet::new());
    for (id, location) in automaton.locations.iter() {
        for &invariant in &location.invariants {
            tables[id].read(network, invariant, Polarity::Only(true))?;
        }
    }
    for edge in automaton.edges.values() {
        if let Some(guard) = edge.guard {
            // A broadcast also goes ahead where a receiver's guard is false.
            let polarity =
                if system.hears_broadcast(edge) { Polarity::Both } else { Polarity::Only(true) };
            tables[edge.from].read(network, guard, polarity)?;
        }
        arriving[edge.to].insert((edge.from, list_sure_resets(system, edge)));
    }
    let mut open: BTreeSet<LocationId> = automaton.locations.ids().collect();
    while let Some(location) = open.pop_last() {
        for bound in tables[location].list() {
            let keeping =
                arriving[location].iter().filter(|(_, resets)| !resets.contains(&bound.0));
            open.extend(keeping.map(|it| it.0).filter(|&from| tables[from].raise(bound)));
        }
    }
    Ok(tables.map(|_, table| table.list()))
}

fn list_sure_resets(system: &System, edge: &Edge) -> Vec<Clock> {
    /// Whether the statement after this one is surely reached, unless the step fails.
    fn visit(system: &System, statement: TermId, resets: &mut Vec<Clock>) -> bool {
        match &system.terms[statement].kind {
            TermKind::Written(_, inner) => visit(system, *inner, resets),
            TermKind::Sequence(all) => all.iter().all(|&it| visit(system, it, resets)),
            TermKind::Call(inner) | TermKind::Assign(_, inner) => {
                if let TermKind::Assign(Target::Clock(Element::Fixed(clock)), _) =
                    system.terms[statement].kind
                {
                    resets.push(clock_of(clock));
                }
                visit(system, *inner, resets);
                true
            }
            _ => false,
        }
    }
    let mut resets: Vec<Clock> = edge.reset_clocks().map(clock_of).collect();
    for &effect in &edge.effects {
        visit(system, effect, &mut resets);
    }
    resets
}

/// The LU bounds that the question, the gap, differences and copies ask for, at every discrete state.
pub(super) fn list_lasting(network: &Network, observation: &Observation) -> Result<LuList, Halt> {
    let mut table = Table::default();
    for &(formula, polarity) in &observation.formulas {
        table.read(network, formula, polarity)?;
    }
    let gap = network.gap.map(|(clock, delta)| (clock, delta, NO_BOUND));
    for bound in
        observation.lu_bounds.iter().copied().chain(gap).chain(network.differences.lu_bounds())
    {
        table.raise(bound);
    }
    // A copy hands one clock's value to another's comparisons, and never lowers it.
    let copied = list_copied(network)?;
    let all = network.local_bounds().copied().chain(table.list());
    let most = all.filter(|it| copied.contains(&it.0)).map(|it| it.1.max(it.2)).max().unwrap_or(0);
    for clock in copied {
        table.raise((clock, most, most));
    }
    Ok(table.list())
}

/// The clocks that are set from a clock, and those that they are set from.
pub(super) fn list_copied(network: &Network) -> Result<BTreeSet<Clock>, Halt> {
    let mut copied = BTreeSet::new();
    for term in network.system.terms.values() {
        if let TermKind::CopyClock { target, source, offset } = &term.kind {
            if network.analysis.range(network.system, *offset).0 < 0 {
                let reason = "a clock is set from another clock, less some time";
                return Err(Halt::GaveUp(reason.to_owned()));
            }
            copied.extend(
                target.candidates().iter().chain(source.candidates()).map(|&it| clock_of(it)),
            );
        }
    }
    Ok(copied)
}

impl Network<'_> {
    fn local_bounds(&self) -> impl Iterator<Item = &(Clock, Ticks, Ticks)> {
        self.automata.values().flat_map(|it| it.locations.values()).flat_map(|it| &it.lu_bounds)
    }

    pub fn max_constant(&self) -> Ticks {
        self.local_bounds().chain(&self.lasting).map(|it| it.1.max(it.2)).max().unwrap_or(0)
    }

    pub fn raise_lu_bounds(&self, discrete: &[i64], lu_bounds: &mut LuBounds) {
        for (id, automaton) in self.automata.iter() {
            for &(clock, lower, upper) in &automaton.locations[location_in(discrete, id)].lu_bounds
            {
                lu_bounds.raise(clock, lower, upper);
            }
        }
        self.lasting.iter().for_each(|&(clock, lower, upper)| lu_bounds.raise(clock, lower, upper));
    }
}
