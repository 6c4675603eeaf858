//! Edges: one for each choice of a `select`, and for each way through branchpoints.

use super::Lowerer;
use super::conditions::{Timed, Truth, convex};
use super::limits::Resource;
use super::scope::Visibility;
use crate::base::Arena;
use crate::model::{Accesses, ChannelId, Edge, EdgeId, Element, LocationId, Message, Part, TermId};
use crate::readers::uppaal::syntax::{Binder, Junction, Template, Transition};
use crate::source::{Diagnosed, Diagnostic};

/// The edges of one process, while they are made.
struct Drawing<'a> {
    template: &'a Template,
    scope: Visibility,
    /// For each state, unless it is a branchpoint.
    locations: &'a [Option<LocationId>],
    /// For each branchpoint.
    exits: Vec<Vec<&'a Transition>>,
    edges: Arena<EdgeId, Edge>,
}

/// An edge that has come as far as a branchpoint, or not yet left its source.
#[derive(Clone)]
struct PartialEdge {
    edge: Edge,
    guard: Truth,
    branchpoints: usize,
}

impl Lowerer<'_> {
    pub(super) fn edges(
        &mut self,
        template: &Template,
        locations: &[Option<LocationId>],
    ) -> Diagnosed<Arena<EdgeId, Edge>> {
        let mut exits = vec![Vec::new(); locations.len()];
        template.transitions.iter().for_each(|transition| exits[transition.from].push(transition));
        let mut drawing = Drawing {
            template,
            scope: self.scopes.here(),
            locations,
            exits,
            edges: Arena::default(),
        };
        for transition in &template.transitions {
            self.spend(Resource::Nodes, 1, transition.span)?;
            if let Some(from) = locations[transition.from] {
                let edge = Edge::new(from, from, transition.span);
                let start = PartialEdge { edge, guard: Truth::Known(true), branchpoints: 0 };
                self.select(&mut drawing, transition, &transition.select, start)?;
            }
        }
        Ok(drawing.edges)
    }

    fn select(
        &mut self,
        drawing: &mut Drawing,
        transition: &Transition,
        binders: &[Binder],
        so_far: PartialEdge,
    ) -> Diagnosed<()> {
        let Some((binder, later)) = binders.split_first() else {
            return self.follow(drawing, transition, so_far);
        };
        for value in self.cases(binder)? {
            let mut chosen = self.branch_off(&so_far)?;
            chosen.edge.selected.push((binder.name.text.to_string(), value));
            self.with_value(&binder.name, value, |this| {
                this.nested(binder.name.span, |this| {
                    this.select(drawing, transition, later, chosen)
                })
            })?;
        }
        Ok(())
    }

    fn branch_off(&mut self, so_far: &PartialEdge) -> Diagnosed<PartialEdge> {
        let Edge { selected, effects, bends, span, .. } = &so_far.edge;
        self.spend(Resource::Candidates, effects.len() + bends.len(), *span)?;
        self.spend(
            Resource::Names,
            selected.iter().map(|it| size_of_val(it) + it.0.len()).sum(),
            *span,
        )?;
        Ok(so_far.clone())
    }

    fn follow(
        &mut self,
        drawing: &mut Drawing,
        transition: &Transition,
        mut so_far: PartialEdge,
    ) -> Diagnosed<()> {
        let mark = self.mark();
        if !self.add_labels(transition, &mut so_far)? {
            self.go_back(mark);
            return Ok(());
        }
        self.spend(Resource::Candidates, transition.bends.len(), transition.span)?;
        so_far.edge.bends.extend(&transition.bends);
        if let Some(to) = drawing.locations[transition.to] {
            self.spend(Resource::Edges, 1, transition.span)?;
            let guard = if let Truth::Formula { id, .. } = so_far.guard { Some(id) } else { None };
            drawing.edges.push(Edge { to, guard, ..so_far.edge });
            return Ok(());
        }
        so_far.branchpoints += 1;
        if so_far.branchpoints > drawing.locations.len() {
            return Err(Diagnostic::at(
                transition.span,
                "these edges go round between branchpoints",
            )
            .hint("put a location on the way"));
        }
        so_far.edge.bends.extend(drawing.template.states[transition.to].position);
        for exit in drawing.exits[transition.to].clone() {
            let so_far = self.branch_off(&so_far)?;
            self.within(drawing.scope, |this| {
                this.nested(exit.span, |this| this.select(drawing, exit, &exit.select, so_far))
            })?;
        }
        Ok(())
    }

    /// Whether the effects might make the index pick another channel than it did before them.
    fn changes_index(&self, effects: &[TermId], channel: &Element<ChannelId>) -> bool {
        let (&Element::Picked { index, .. }, [_, ..]) = (channel, effects) else { return false };
        let earlier = Accesses::of(&self.system, effects.iter().map(|&effect| Part::Term(effect)));
        !earlier.writes.is_disjoint(&Accesses::of(&self.system, [Part::Term(index)]).reads)
    }

    /// Says whether the edge might ever be enabled.
    fn add_labels(&mut self, transition: &Transition, so_far: &mut PartialEdge) -> Diagnosed<bool> {
        let edge = &mut so_far.edge;
        let late = |span, what: &str| {
            Diagnostic::at(span, format!("this {what} after a branchpoint is not supported"))
                .hint("the edges into and out of a branchpoint are one step: move it to the first")
        };
        if let Some(expr) = &transition.guard {
            if !edge.effects.is_empty() {
                return Err(late(expr.span, "guard"));
            }
            let guard = convex(self.reading("a guard", |this| this.truth(expr))?, expr)?;
            so_far.guard = self.join(Junction::And, &[so_far.guard, guard], expr.span);
        }
        if matches!(so_far.guard, Truth::Known(false)) {
            return Ok(false);
        }
        if let Some((expr, role)) = &transition.message {
            let place = self.reading("a synchronisation", |this| this.place(expr))?;
            let channel = self.channel(&place, expr.span)?;
            if edge.message.is_some() || self.changes_index(&edge.effects, &channel) {
                return Err(late(expr.span, "synchronisation"));
            }
            edge.message = Some(Message { role: *role, channel });
        }
        let channels = edge.message.iter().flat_map(|message| message.channel.candidates());
        if so_far.guard.timed() != Timed::Not
            && channels.into_iter().any(|&id| self.system.channels[id].urgent)
        {
            let span = transition.guard.as_ref().map_or(transition.span, |guard| guard.span);
            return Err(Diagnostic::at(span, "a clock in the guard of an edge on an urgent channel is not supported")
                .hint("wait for the clock on an edge before this one, or use a channel that is not urgent"));
        }
        for update in &transition.updates {
            let effect = self.perform(update)?;
            if !effect.is_inert() {
                edge.effects.push(self.term_id(effect));
            }
        }
        Ok(true)
    }
}
