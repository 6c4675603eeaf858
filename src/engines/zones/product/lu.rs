//! Static analysis of LU bounds: the constants that each clock may still meet, from each location
//! (Behrmann, Bouyer, Fleury and Larsen, 2003).
//!
//! Guarantee: a location's LU bounds cover its invariant and the guards of its edges, and those of
//! every location after it, unless the automaton itself surely resets the clock on the way.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::base::{Arena, Halt};
use crate::engines::zones::dbm::{LuBounds, NO_BOUND};
use crate::model::{
    Automaton, AutomatonId, ClockId, Comparison, Edge, Element, FormulaId, FormulaKind, LocationId,
    System, Target, TermId, TermKind,
};
use crate::network::{
    ByLocation, Clock, Discrete, Network, Observation, Polarity, Ticks, clock_of, list_operands,
};

/// Clocks with their lower and upper bounds.
pub(super) type LuList = Vec<(Clock, Ticks, Ticks)>;

#[derive(PartialEq)]
pub(crate) struct LuTable {
    local: ByLocation<(Clock, Ticks, Ticks)>,
    /// Those that hold in every discrete state.
    global: LuList,
}

impl LuTable {
    /// `more` are bounds that the question needs besides those of the formulas that it observes.
    pub fn new(
        network: &Network,
        observation: &Observation,
        more: LuList,
    ) -> Result<LuTable, Halt> {
        let local = network.system.automata.values().map(|it| list_local(network, it));
        let mut local: Arena<AutomatonId, _> = local.collect::<Result<_, _>>()?;
        let local = ByLocation::new(network.system, |id, at| std::mem::take(&mut local[id][at]));
        let mut table = LuTable { local, global: more };
        table.global = list_global(network, observation, &table)?;
        Ok(table)
    }

    fn list_all(&self) -> impl Iterator<Item = &(Clock, Ticks, Ticks)> {
        self.local.all().iter().chain(&self.global)
    }

    pub fn max_constant(&self) -> Ticks {
        self.list_all().map(|it| it.1.max(it.2)).max().unwrap_or(0)
    }

    pub fn raise(&self, discrete: &Discrete, lu_bounds: &mut LuBounds) {
        let all = self.local.list(discrete).chain(&self.global);
        all.for_each(|&(clock, lower, upper)| lu_bounds.raise(clock, lower, upper));
    }
}

#[derive(Clone, Default)]
struct LuMap(BTreeMap<Clock, (Ticks, Ticks)>);

impl LuMap {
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
                    let (_, most) = network.timebase().range(timing.bound)?;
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
                    open.extend(operands.map(|(f, it)| (f, polarity.negated_if(it != decided))));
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

fn list_local(network: &Network, automaton: &Automaton) -> Result<Arena<LocationId, LuList>, Halt> {
    let system = network.system;
    let mut tables = automaton.locations.map(|_, _| LuMap::default());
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
fn list_global(
    network: &Network,
    observation: &Observation,
    known: &LuTable,
) -> Result<LuList, Halt> {
    let mut table = LuMap::default();
    for &(formula, polarity) in &observation.formulas {
        table.read(network, formula, polarity)?;
    }
    let gap = network.gap.map(|(clock, delta)| (clock, delta, NO_BOUND));
    for bound in known
        .global
        .iter()
        .copied()
        .chain(gap)
        .chain(network.differences.list_constants().map(|(clock, most)| (clock, most, most)))
    {
        table.raise(bound);
    }
    // A copy hands one clock's value to another's comparisons, and never lowers it.
    let copied = network.timebase().list_copied()?;
    let all = known.list_all().copied().chain(table.list());
    let most = all.filter(|it| copied.contains(&it.0)).map(|it| it.1.max(it.2)).max().unwrap_or(0);
    for clock in copied {
        table.raise((clock, most, most));
    }
    Ok(table.list())
}
