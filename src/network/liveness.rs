//! Forgetting the values of variables that cannot matter, so that states which differ only in those
//! are one (Bozga, Fernandez and Ghirvu, 1999).
//!
//! A variable is *live* at a location if its automaton may read it from there before it has surely
//! written it. It is *dead* in a state if the question does not read it and it is live at none of the
//! state's locations. A step sets dead variables to their initial values.
//!
//! Guarantee: whoever reads a dead variable later has written it since. So two states that differ
//! only in dead variables have the same steps and the same faults, and lead to such states again.
//! The same holds of the variables outside the cone of `influence`.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::influence::list_influential;
use super::layout::{Layout, location_in};
use super::observation::{Forgetting, Observation};
use super::transition::Transition;
use crate::base::Arena;
use crate::model::{
    Accesses, Automaton, AutomatonId, Cell, Edge, Element, FormulaKind, LocationId, Part, System,
    Target, TermKind, VariableId,
};

/// Past this much work on a model, nothing is forgotten. Terms share operands, and arrays may be vast.
const MOST_WORK: usize = 3_000_000;
/// Each step asks all readers of a variable, and with many of them it is seldom dead.
const MOST_READERS: usize = 8;

type Variables = BTreeSet<VariableId>;
type LiveAt = Arena<LocationId, bool>;

/// A variable that may be dead.
struct Forgettable {
    slot: usize,
    initial: i64,
    readers: Vec<(AutomatonId, LiveAt)>,
}

#[derive(Default)]
pub(super) struct Liveness {
    variables: Vec<Forgettable>,
    /// For each automaton, the positions of the variables that it reads or writes. It is empty if there are none.
    touched: Arena<AutomatonId, Vec<usize>>,
}

impl Liveness {
    pub fn new(layout: &Layout, observation: &Observation) -> Liveness {
        let is_wanted =
            observation.forgetting > Forgetting::Nothing && layout.system.variables.len() > 0;
        is_wanted.then(|| Liveness::analyse(layout, observation)).flatten().unwrap_or_default()
    }

    fn analyse(layout: &Layout, observation: &Observation) -> Option<Liveness> {
        let (system, mut work) = (layout.system, 0);
        let mut readers = system.variables.map(|_, _| Vec::new());
        let mut writers = system.variables.map(|_, _| Vec::new());
        for (id, automaton) in system.automata.iter() {
            let (live, written) = analyse_automaton(system, automaton, &mut work)?;
            live.into_iter().for_each(|(variable, at)| readers[variable].push((id, at)));
            written.into_iter().for_each(|variable| writers[variable].push(id));
        }
        let observed = Accesses::of(system, observation.list_read()).reads;
        let influential = list_influential(layout, observation);
        let mut liveness =
            Liveness { variables: Vec::new(), touched: system.automata.map(|_, _| Vec::new()) };
        for (id, variable) in system.variables.iter() {
            let mut readers = std::mem::take(&mut readers[id]);
            readers.retain(|_| influential.as_ref().is_none_or(|it| it[id]));
            let may_die = !writers[id].is_empty()
                && !observed.contains(&Cell::Variable(id))
                && readers.len() <= MOST_READERS
                && readers.iter().all(|(_, at)| at.values().any(|&is_live| !is_live));
            let Some(initial) = variable.initial.filter(|_| may_die) else { continue };
            let touching: BTreeSet<_> =
                readers.iter().map(|it| &it.0).chain(&writers[id]).collect();
            touching
                .into_iter()
                .for_each(|&it| liveness.touched[it].push(liveness.variables.len()));
            liveness.variables.push(Forgettable { slot: layout.slot(id), initial, readers });
        }
        Some(liveness)
    }

    /// How many variables it may forget.
    pub fn len(&self) -> usize {
        self.variables.len()
    }

    /// Resets the variables that are dead after a step.
    pub fn forget(&self, Transition { edges, target, .. }: &mut Transition) {
        for &at in edges.iter().flat_map(|edge| &self.touched[edge.automaton]) {
            let Forgettable { slot, initial, readers } = &self.variables[at];
            if target[*slot] != *initial
                && !readers.iter().any(|(id, at)| at[location_in(target, *id)])
            {
                target[*slot] = *initial;
            }
        }
    }
}

/// Where each variable that an automaton reads is live, and the variables that it may write.
fn analyse_automaton(
    system: &System,
    automaton: &Automaton,
    work: &mut usize,
) -> Option<(BTreeMap<VariableId, LiveAt>, Variables)> {
    let (mut uses, mut written) = (BTreeSet::new(), Variables::new());
    let mut arriving = automaton.locations.map(|_, _| BTreeSet::new());
    for (id, location) in automaton.locations.iter() {
        let mut flow = Flow::new(system, work);
        location.parts().for_each(|part| flow.visit(part));
        uses.extend(flow.exposed.into_iter().map(|variable| (variable, id)));
    }
    for edge in automaton.edges.values() {
        let mut flow = Flow::new(system, work);
        flow.visit_edge(edge);
        uses.extend(flow.exposed.into_iter().map(|variable| (variable, edge.from)));
        written.extend(flow.written);
        arriving[edge.to].insert((edge.from, flow.killed));
    }
    let mut live = BTreeMap::new();
    for (variable, location) in uses {
        let at: &mut LiveAt = live.entry(variable).or_insert_with(|| {
            *work += automaton.locations.len();
            automaton.locations.map(|_, _| false)
        });
        let mut open = vec![location];
        while let Some(location) = open.pop().filter(|_| *work <= MOST_WORK) {
            if !std::mem::replace(&mut at[location], true) {
                *work += arriving[location].len();
                let passing =
                    arriving[location].iter().filter(|(_, killed)| !killed.contains(&variable));
                open.extend(passing.map(|&(from, _)| from));
            }
        }
        (*work <= MOST_WORK).then_some(())?;
    }
    (*work <= MOST_WORK).then_some((live, written))
}

/// A walk through what an edge or a location evaluates, in the order of evaluation.
struct Flow<'a> {
    system: &'a System,
    work: &'a mut usize,
    /// What it may read before it has written it.
    exposed: Variables,
    /// What it has surely written by now.
    killed: Variables,
    /// What it may write.
    written: Variables,
    /// What was surely written at each return from the innermost call.
    at_returns: Option<Variables>,
    /// The arrays that are all in `exposed`, and those that are all in `written`.
    arrays: [FxHashSet<usize>; 2],
}

impl<'a> Flow<'a> {
    fn new(system: &'a System, work: &'a mut usize) -> Flow<'a> {
        let [exposed, killed, written] = [(); 3].map(|()| Variables::new());
        Flow {
            system,
            work,
            exposed,
            killed,
            written,
            at_returns: None,
            arrays: Default::default(),
        }
    }

    fn visit_edge(&mut self, edge: &Edge) {
        let channel = edge.message.as_ref().and_then(|it| it.channel.index());
        let resets = edge.resets.iter().filter_map(|it| it.value).map(|it| it.term);
        edge.guard.into_iter().for_each(|it| self.visit(Part::Formula(it)));
        channel.into_iter().chain(resets).for_each(|it| self.visit(Part::Term(it)));
        for update in &edge.updates {
            update
                .target
                .index()
                .into_iter()
                .chain([update.value])
                .for_each(|it| self.visit(Part::Term(it)));
            self.write(&update.target);
        }
        edge.effects.iter().for_each(|&it| self.visit(Part::Term(it)));
    }

    fn read(&mut self, element: &Element<VariableId>) {
        if element.array().is_some_and(|it| self.arrays[0].contains(&it)) {
            return;
        }
        *self.work += element.candidates().len();
        let mut is_whole = true;
        for &variable in element.candidates() {
            match self.killed.contains(&variable) {
                true => is_whole = false,
                false => _ = self.exposed.insert(variable),
            }
        }
        self.arrays[0].extend(element.array().filter(|_| is_whole));
    }

    fn write(&mut self, target: &Element<VariableId>) {
        if target.array().is_some_and(|it| !self.arrays[1].insert(it)) {
            return;
        }
        *self.work += target.candidates().len();
        self.written.extend(target.candidates());
        if let Element::Fixed(variable) = target {
            self.killed.insert(*variable);
        }
    }

    /// Visits parts that may be skipped, and gives what is surely written if they are not.
    fn visit_perhaps(&mut self, parts: &[Part]) -> Variables {
        let before = self.killed.clone();
        *self.work += before.len();
        parts.iter().for_each(|&it| self.visit(it));
        std::mem::replace(&mut self.killed, before)
    }

    fn visit(&mut self, part: Part) {
        *self.work += 1;
        if *self.work > MOST_WORK {
            return;
        }
        let (system, operands) = (self.system, self.system.parts(part));
        let is_conditional = match part {
            Part::Term(term) => matches!(system.terms[term].kind, TermKind::While(..)),
            Part::Formula(formula) => matches!(
                system.formulas[formula].kind,
                FormulaKind::And(_) | FormulaKind::Or(_) | FormulaKind::Implies(..)
            ),
        };
        let kind = part.term().map(|term| &system.terms[term].kind);
        match (kind, &operands[..]) {
            (_, [first, rest @ ..]) if is_conditional => {
                self.visit(*first);
                self.visit_perhaps(rest);
            }
            (Some(TermKind::Choice(..)), &[test, a, b]) => {
                self.visit(test);
                self.killed = &self.visit_perhaps(&[a]) & &self.visit_perhaps(&[b]);
            }
            (Some(TermKind::Call(_)), &[body]) => {
                let outer = self.at_returns.take();
                self.visit(body);
                if let Some(returning) = std::mem::replace(&mut self.at_returns, outer) {
                    self.killed = &self.killed & &returning;
                }
            }
            _ => operands.iter().for_each(|&it| self.visit(it)),
        }
        match kind {
            Some(TermKind::Variable(element)) => self.read(element),
            Some(TermKind::Assign(Target::Variable(target), _)) => self.write(target),
            Some(TermKind::Return(_)) => {
                let earlier = self.at_returns.as_ref().unwrap_or(&self.killed);
                self.at_returns = Some(earlier & &self.killed);
            }
            _ => {}
        }
    }
}
