//! The valuations from which something can still happen, now or after a delay.

use rustc_hash::FxHashSet;

use super::delays::{Delays, Phase, just_after};
use crate::model::{FormulaId, FormulaKind, Urgency};
use crate::network::{
    Anywhere, Bound, Clock, Conjunction, Constraint, Fault, Federation, Network, Status,
    Transition, Transitions, Valuations, conjoin, list_operands, location_in, subtract,
};

/// Whether a state that meets the goal still does if it turns out to be a deadlock.
pub(super) fn only_welcomes_deadlock(network: &Network, goal: (FormulaId, bool)) -> bool {
    let (mut open, mut seen) = (vec![goal], FxHashSet::default());
    while let Some((formula, truth)) = open.pop() {
        match network.system.formulas[formula].kind {
            _ if !network.analysis.timed[formula] || !seen.insert((formula, truth)) => {}
            FormulaKind::Deadlock if !truth => return false,
            FormulaKind::Deadlock | FormulaKind::Clock(..) | FormulaKind::Timing(_) => {}
            FormulaKind::Labelled(_, f) => open.push((f, truth)),
            FormulaKind::Not(f) => open.push((f, !truth)),
            FormulaKind::Iff(..) => return false,
            ref junction => {
                let (operands, decided) = list_operands(junction);
                open.extend(operands.map(|(f, it)| (f, truth == (it == decided))));
            }
        }
    }
    !network.analysis.partial[goal.0]
}

impl Delays<'_> {
    /// Whether all states of a zone can take one and the same of these steps, which have entered their
    /// targets. That is mostly so.
    pub fn has_sure_step(
        &mut self,
        (discrete, among): (&mut [i64], &dyn Valuations),
        listed: &[Transition],
    ) -> bool {
        if !self.is_plain(discrete) {
            return false;
        }
        list_firing(listed).any(|step| step.list_conditions().all(|it| among.implies(it))) || {
            self.read_invariant(discrete, None);
            let is_met = |it| self.invariant.implies(it) || among.implies(it);
            list_firing(listed).any(|step| step.list_conditions().all(is_met))
        }
    }

    /// Whether each valuation of a zone can take one of them, now or after a delay. That is far cheaper
    /// to see than all escapes are to list.
    pub fn leaves_no_deadlock(
        &mut self,
        (discrete, among): (&mut [i64], &dyn Valuations),
        listed: &[Transition],
    ) -> bool {
        if !self.is_plain(discrete) || among.outside().is_some() {
            return false;
        }
        let mut escapes: Federation =
            list_firing(listed).map(|it| it.list_conditions().collect()).collect();
        if self.network.may_delay(discrete, &mut self.scratch) {
            self.read_invariant(discrete, None);
            let stopped = self.list_stopped(discrete);
            for escape in &mut escapes {
                escape.extend(self.limits(&self.invariant.common));
                tighten(escape, self.network.anywhere);
                *escape = rewind(escape, &stopped, self.network.anywhere);
            }
        }
        escapes.iter_mut().for_each(|escape| escape.retain(|&it| !among.implies(it)));
        escapes.iter().any(Vec::is_empty)
            || subtract(Conjunction::new(), &escapes, among).is_empty()
    }

    /// The valuations from which some delay that is allowed leads to an edge that can fire, or
    /// into `exits`. A zone can be compared with it only if its LU bounds are equal, or if it holds all
    /// that it simulates.
    pub fn list_escapes(
        &mut self,
        discrete: &mut [i64],
        exits: &[Conjunction],
        steps: &mut Transitions,
    ) -> Federation {
        let anywhere = self.network.anywhere;
        // As the end of an open phase, each step gets the invariants that it must leave.
        let phase = std::mem::replace(&mut discrete[self.phase_slot], Phase::Open as i64);
        self.leave(discrete, None, &anywhere, steps);
        discrete[self.phase_slot] = phase;
        let mut goals = Federation::new();
        for step in steps.iter().filter(|it| !it.edges.is_empty()) {
            match step.has_target() {
                // To abort is not to be stuck.
                true => goals.extend(self.network.enabling(step, &mut self.scratch).concat()),
                false if self.network.system.dialect.aborts() => goals.push(step.guard.clone()),
                false => {}
            }
        }
        self.read_invariant(discrete, None);
        let conjunctions = self.invariant.conjunctions();
        goals.extend(conjoin(exits, &conjunctions, &anywhere));
        if !self.network.may_delay(discrete, &mut self.scratch) {
            return goals;
        }
        let stopped = self.list_stopped(discrete);
        if self.invariant.is_convex() {
            let stay = self.limits(&self.invariant.common).collect();
            return conjoin(&goals, &[stay], &anywhere)
                .iter()
                .map(|it| rewind(it, &stopped, anywhere))
                .collect();
        }
        // A delay passes through each conjunction at most once.
        let mut latest = goals.clone();
        for _ in 0..conjunctions.len() {
            let earlier = conjunctions.iter().flat_map(|conjunction| {
                let ends = conjoin(&latest, &[self.limits(conjunction).collect()], &anywhere);
                let starts: Federation =
                    ends.iter().map(|it| rewind(it, &stopped, anywhere)).collect();
                conjoin(&starts, &[just_after(conjunction, &stopped).collect()], &anywhere)
            });
            latest = conjoin(&earlier.collect::<Federation>(), &conjunctions, &anywhere);
            latest.iter_mut().for_each(|it| tighten(it, anywhere));
            latest.sort();
            latest.dedup();
            latest.retain(|it| !goals.contains(it));
            goals.extend(latest.iter().cloned());
        }
        goals
    }

    /// Adds a fault for each location that can leave no more time while no edge can fire.
    pub fn add_stalls(
        &mut self,
        discrete: &mut [i64],
        among: &dyn Valuations,
        spare: &mut Transitions,
        transitions: &mut Transitions,
    ) {
        let states = self.list_states(discrete, None);
        let due = |(fault, conjunction)| {
            conjoin(&states, &[conjunction], among).into_iter().map(move |it| (fault, it))
        };
        let mut stalls: Vec<(Fault, Conjunction)> =
            self.list_deadlines(discrete).into_iter().flat_map(due).collect();
        let (mut open, mut is_first) = (vec![discrete.to_vec()], true);
        while let Some(mut discrete) = open.pop().filter(|_| !stalls.is_empty()) {
            let mut escapes = self.list_escapes(&mut discrete, &[], spare);
            if std::mem::take(&mut is_first) && self.network.gap.is_none() {
                // With no `delta`, a signal can change and an edge follow at the very deadline.
                open.extend(
                    spare.iter().filter(|it| it.edges.is_empty()).map(|it| it.target.clone()),
                );
            }
            escapes.extend(
                self.waiting(&discrete).into_iter().filter(|it| !it.iter().any(|it| it.is_upper())),
            );
            let rest = |(fault, conjunction)| {
                subtract(conjunction, &escapes, among).into_iter().map(move |it| (fault, it))
            };
            stalls = stalls.into_iter().flat_map(rest).collect();
        }
        for (fault, guard) in stalls {
            let stall = transitions.add(&[]);
            (stall.status, stall.guard) = (Status::Fault(fault), guard);
        }
    }

    /// Where each automaton's time is up, or all but up. A lock that only the gap of `delta`
    /// causes prunes runs on purpose, and is left out.
    fn list_deadlines(&mut self, discrete: &mut [i64]) -> Vec<(Fault, Conjunction)> {
        let waited =
            self.network.gap.map(|(clock, delta)| Constraint::at_least(clock, delta, true));
        let mut deadlines = Vec::new();
        for (id, automaton) in self.network.system.automata.iter() {
            let location = location_in(discrete, id);
            let mut add = |due: Option<Constraint>| {
                deadlines
                    .push((Fault::Stall(id, location), waited.into_iter().chain(due).collect()))
            };
            if automaton.locations[location].urgency != Urgency::Lazy {
                add(None);
            }
            self.invariant.clear();
            self.network.add_invariants(
                (discrete, &mut self.scratch),
                std::iter::once(id),
                &mut self.invariant,
            );
            for limit in self.invariant.common.iter().filter(|it| it.is_upper()) {
                add(Some(!Constraint { bound: Bound(limit.bound.0 - 1), ..*limit }));
            }
        }
        deadlines
    }
}

fn list_firing(listed: &[Transition]) -> impl Iterator<Item = &Transition> {
    listed.iter().filter(|it| it.has_target() && !it.edges.is_empty())
}

/// Keeps the tightest bound on each difference.
fn tighten(conjunction: &mut Conjunction, anywhere: Anywhere) {
    conjunction.sort();
    conjunction.dedup_by(|later, earlier| anywhere.is_tighter(*earlier, *later));
}

/// The valuations from which some delay leads into `conjunction`.
fn rewind(conjunction: &[Constraint], stopped: &[Clock], anywhere: Anywhere) -> Conjunction {
    let runs = |clock| clock != Clock::ZERO && !stopped.contains(&clock);
    let (lowers, mut kept): (Conjunction, Conjunction) =
        conjunction.iter().partition(|it| runs(it.right) && it.is_lower());
    let uppers: Conjunction =
        kept.iter().copied().filter(|it| runs(it.left) && it.is_upper()).collect();
    for (upper, lower) in
        uppers.iter().flat_map(|upper| lowers.iter().map(move |lower| (upper, lower)))
    {
        kept.push(Constraint {
            left: upper.left,
            right: lower.right,
            bound: upper.bound + lower.bound,
        });
    }
    tighten(&mut kept, anywhere);
    kept
}
