//! Assumptions, properties and queries, and what may stand in each kind of condition.

use rustc_hash::FxHashSet;

use super::expander::Expander;
use super::facts::NodeFacts;
use super::value::{ClockSum, Value};
use crate::model::{
    Assumption, Clock, ELAPSED, Element, FormulaId, FormulaKind, Property, PropertyKind, Quantity,
    Query, QueryKind, System,
};
use crate::readers::tam::errors::Fallible;
use crate::readers::tam::syntax::{Claim, ClaimKind, ExprId, QueryForm};
use crate::source::{Diagnostic, Span, abbreviate};

/// A longer query is cut off in reports.
const MOST_QUERY_CHARACTERS: usize = 2000;

impl Expander<'_> {
    pub fn expand_claim(&mut self, claim: &Claim) -> Fallible<()> {
        let (name, span) = (claim.name.text.clone(), claim.span);
        let formula = match claim.formula {
            Some(id) => self.claimed_formula(&claim.kind, id)?,
            None => self.push_formula(FormulaKind::Constant(true), span)?,
        };
        let kind = match &claim.kind {
            ClaimKind::Assumption => {
                self.system.assumptions.push(Assumption { name, formula, span });
                return Ok(());
            }
            ClaimKind::Property => PropertyKind::Always,
            ClaimKind::Reachable => PropertyKind::Reachable,
            ClaimKind::Query(question, asked) => {
                let kind = self.expand_question(&claim.kind, question)?;
                let text = abbreviate(self.system.source.slice(*asked), MOST_QUERY_CHARACTERS);
                PropertyKind::Query(self.system.queries.push(Query { kind, text }))
            }
        };
        self.system.properties.push(Property { name, kind, formula, span });
        Ok(())
    }

    fn expand_question(&mut self, kind: &ClaimKind, question: &QueryForm) -> Fallible<QueryKind> {
        Ok(match question {
            QueryForm::Invariantly => QueryKind::Invariantly,
            QueryForm::Possibly => QueryKind::Possibly,
            QueryForm::Inevitably => QueryKind::Inevitably,
            QueryForm::PotentiallyAlways => QueryKind::PotentiallyAlways,
            QueryForm::LeadsTo(goal) => QueryKind::LeadsTo(self.claimed_formula(kind, *goal)?),
            QueryForm::Measure(extreme, measured) => {
                let quantities = measured.iter().map(|&id| self.quantity(id));
                QueryKind::Measure(*extreme, quantities.collect::<Fallible<_>>()?)
            }
        })
    }

    fn quantity(&mut self, id: ExprId) -> Fallible<Quantity> {
        let value = self.evaluate(id)?;
        let Value::Clocks(sum) = value else {
            let number = self.as_numeric(value, id)?;
            return self.amount(number, id).map(Quantity::Number);
        };
        sum.as_clock().map(|clock| Quantity::Clock(Element::Fixed(clock))).ok_or_else(|| {
            self.fail(
                Diagnostic::at(self.span(id), "`sup` and `inf` measure a clock alone, or a number")
                    .hint("for the time between two events, reset a clock at the first"),
            )
        })
    }

    pub fn read_elapsed(&mut self, span: Span) -> Fallible<Value<'static>> {
        if !self.in_claims {
            let error = Diagnostic::at(span, format!("only a query can read `{ELAPSED}`"));
            return Err(self.fail(error.hint("declare a clock that no edge resets: `clock now;`")));
        }
        let add = || self.system.clocks.push(Clock { name: ELAPSED.to_owned(), owner: None });
        Ok(Value::Clocks(ClockSum::of(*self.elapsed.get_or_insert_with(add))))
    }

    fn claimed_formula(&mut self, kind: &ClaimKind, id: ExprId) -> Fallible<FormulaId> {
        let formula = self.formula(id)?;
        let facts = self.nodes.formulas[formula];
        match kind {
            ClaimKind::Query(question, _) => self.check_query(question, facts, id)?,
            ClaimKind::Assumption => self.check_timeless("an assumption", facts, id)?,
            _ => self.check_timeless("a property", facts, id)?,
        }
        Ok(formula)
    }

    fn check_timeless(&mut self, what: &str, facts: NodeFacts, id: ExprId) -> Fallible<()> {
        self.forbid(
            facts.clock,
            id,
            format_args!("{what} cannot read a clock"),
            "say it with an interval: for \"never in `A.wait` for more than 5\", write \
             `A.wait implies eventually[0,5] not A.wait`. A `query` may read clocks",
        )?;
        self.forbid_deadlock(facts, id)
    }

    fn check_query(&mut self, question: &QueryForm, facts: NodeFacts, id: ExprId) -> Fallible<()> {
        self.forbid(
            facts.temporal,
            id,
            format_args!("a query cannot have a temporal operator"),
            "a query's condition speaks of one state; write a `property` instead",
        )?;
        self.forbid(
            facts.channel,
            id,
            format_args!("a query cannot ask whether a message is sent"),
            "name a location that the message leads to, or write a `property` instead",
        )?;
        if !matches!(question, QueryForm::Invariantly | QueryForm::Possibly) {
            self.forbid_deadlock(facts, id)?;
        }
        self.spend_in_full(facts, id, 1)
    }

    pub fn forbid_deadlock(&mut self, facts: NodeFacts, id: ExprId) -> Fallible<()> {
        self.forbid(
            facts.deadlock,
            id,
            format_args!("`deadlock` can stand only in a query with `A[]` or `E<>`"),
            "write `query no_deadlock: A[] not deadlock;`",
        )
    }

    /// Finds the mistakes in definitions that nothing uses. That adds to the system, so if there
    /// are any such, this returns the system as it was.
    pub fn without_unused_definitions(&mut self) -> Option<System> {
        let used: FxHashSet<usize> = self.expanded.keys().map(|key| key.0).collect();
        let definitions = self.file.definitions.iter().enumerate();
        let unused: Vec<ExprId> = definitions
            .filter(|(position, d)| d.parameters.is_empty() && !used.contains(position))
            .map(|(_, definition)| definition.body)
            .collect();
        // With parameters, an ordinary expansion has already looked at them.
        if unused.is_empty() || !self.errors.list.is_empty() || !self.variation.is_empty() {
            return None;
        }
        let system = self.system.clone();
        self.speculative = true;
        for body in unused {
            self.evaluate(body).ok();
        }
        Some(system)
    }
}
