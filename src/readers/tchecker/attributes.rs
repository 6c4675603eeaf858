//! The attributes of locations and edges. Repeated conditions all hold, and repeated statements
//! run in turn. Unknown keys are passed over.

use super::network::{NetworkReader, Subject};
use super::syntax::{Piece, Rule};
use crate::model::{AutomatonId, EdgeRef, FormulaKind, LocationId, Urgency, Warning};
use crate::source::{Diagnostic, Diagnostics, abbreviate, grouped, listed, suggest};

/// Of terms and formulas, which take some hundred bytes each.
const MAX_NODES: usize = 2_000_000;

const LOCATION_KEYS: &[&str] = &["initial", "invariant", "labels", "urgent", "committed"];
const EDGE_KEYS: &[&str] = &["provided", "do"];

impl<'a> NetworkReader<'a> {
    pub fn apply(
        &mut self,
        subject: Subject,
        key: Piece,
        value: Piece<'a>,
    ) -> Result<(), Diagnostic> {
        let (process, keys) = match subject {
            Subject::Location(process, _) => (process, LOCATION_KEYS),
            Subject::Edge(edge) => (edge.automaton, EDGE_KEYS),
        };
        self.translator.process = Some(process);
        self.check_size(value)?;
        if !keys.contains(&key.text) {
            self.warn_of_slip(key, keys);
            return Ok(());
        }
        match subject {
            Subject::Location(_, location) => {
                self.describe_location(process, location, key.text, value)
            }
            Subject::Edge(_) if value.text.is_empty() => Ok(()),
            Subject::Edge(edge) if key.text == "provided" => self.add_guard(edge, value),
            Subject::Edge(edge) => self.add_effects(edge, value),
        }
    }

    /// Takes the edge's later `do` attributes along, since they are one block with one set of locals.
    fn add_effects(&mut self, edge: EdgeRef, first: Piece<'a>) -> Result<(), Diagnostic> {
        let is_own = |it: &&(Subject, _, _)| matches!(it.0, Subject::Edge(it) if it == edge);
        let count = self.attributes.iter().take_while(is_own).count();
        let (later, others): (Vec<_>, Vec<_>) =
            self.attributes.drain(..count).partition(|it| it.1.text == "do");
        others.into_iter().rev().for_each(|it| self.attributes.push_front(it));
        let mut statements = Vec::new();
        for value in
            [first].into_iter().chain(later.iter().map(|it| it.2).filter(|it| !it.text.is_empty()))
        {
            statements.extend(value.parse_value(Rule::program)?.parts());
        }
        self.translator.system.automata[edge.automaton].edges[edge.edge].effects =
            self.translator.block(statements)?;
        Ok(())
    }

    /// One declaration is short, so it is enough to look before each. Past the limit, none is read.
    fn check_size(&mut self, value: Piece) -> Result<(), Diagnostic> {
        let system = &self.translator.system;
        if system.terms.len() + system.formulas.len() <= MAX_NODES {
            return Ok(());
        }
        self.attributes.clear();
        let message =
            format!("the model passes the limit of {} operators and operands", grouped(MAX_NODES));
        Err(Diagnostic::at(value.span(), message).hint("check a smaller instance"))
    }

    fn describe_location(
        &mut self,
        process: AutomatonId,
        id: LocationId,
        key: &str,
        value: Piece<'a>,
    ) -> Result<(), Diagnostic> {
        let automaton = &mut self.translator.system.automata[process];
        let urgency = &mut automaton.locations[id].urgency;
        match key {
            "initial" if automaton.initial.last() != Some(&id) => automaton.initial.push(id),
            "urgent" => *urgency = Urgency::Urgent.max(*urgency),
            "committed" => *urgency = Urgency::Committed,
            "invariant" if !value.text.is_empty() => {
                let (invariant, _) =
                    self.translator.constraint(&value.parse_value(Rule::condition)?)?;
                self.translator.system.automata[process].locations[id].invariants.push(invariant);
            }
            "labels" if !value.text.is_empty() => {
                for label in value.parse_labels()? {
                    self.labels.entry(label.text().to_owned()).or_default().push((process, id));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_guard(&mut self, edge: EdgeRef, value: Piece<'a>) -> Result<(), Diagnostic> {
        let (mut guard, is_constant) =
            self.translator.constraint(&value.parse_value(Rule::condition)?)?;
        if !is_constant && self.weak.contains(&edge) {
            return Err(Diagnostic::at(
                value.span(),
                "an edge that joins weakly cannot have a guard",
            )
            .hint(
                "remove the `?` from its event in `sync`, or test the condition with `if` in `do`",
            ));
        }
        if let Some(earlier) = self.translator.system.edge(edge).guard {
            // One conjunction for all, so that many guards do not nest.
            let whole = &mut self.translator.system.formulas[earlier];
            let mut all = match &mut whole.kind {
                FormulaKind::And(all) => std::mem::take(all),
                _ => vec![earlier],
            };
            all.push(guard);
            let span = whole.span.to(value.span());
            guard = self.translator.formula(FormulaKind::And(all), span);
        }
        self.translator.system.automata[edge.automaton].edges[edge.edge].guard = Some(guard);
        Ok(())
    }

    /// Other programs add keys of their own, so only one that is like ours is worth a warning.
    fn warn_of_slip(&mut self, key: Piece, keys: &[&str]) {
        let warnings = &mut self.translator.system.warnings;
        let all = LOCATION_KEYS.iter().chain(EDGE_KEYS).chain(&["guard", "commit"]).copied();
        if warnings.len() < Diagnostics::MOST && suggest(key.text, all).is_some() {
            warnings.push(Warning {
                code: "unknown-attribute",
                message: format!("the attribute `{}` is passed over", abbreviate(key.text, 60)),
                hint: format!("the attributes here are {}", listed(keys.iter().copied())),
                span: Some(key.span()),
            });
        }
    }
}
