//! Puts the sentences together, from the property down to its atoms.

use std::ops::Range;

use super::clause::{clauses, name, unwritten};
use super::origin::origins;
use super::reasons::{Reason, reasons};
use super::temporal::WindowSearch;
use super::wording::{list, moment};
use crate::base::{Arena, Interval};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{AutomatonId, ClockId, EdgeRef, FormulaId, FormulaKind, Label, System, TermId};

/// Past this many, the narrator goes no deeper.
const MOST_SENTENCES: usize = 14;
/// Of the temporal parts that decide one formula, this many are explained.
const MOST_BRANCHES: usize = 3;

#[derive(Default)]
pub(super) struct Story {
    pub sentences: Vec<String>,
    /// The sentences that are the items of a list.
    pub listed: Range<usize>,
    pub formulas: Vec<FormulaId>,
    /// What the sentences speak of, apart from what `formulas` read.
    pub culprits: Vec<AutomatonId>,
    pub terms: Vec<TermId>,
    pub clocks: Vec<ClockId>,
    pub steps: Vec<(Position, EdgeRef)>,
    pub window: Option<Interval>,
    pub instants: Vec<Position>,
}

impl Story {
    pub fn add_step(&mut self, entry: Position, edge: EdgeRef, sentence: String) {
        self.steps.push((entry, edge));
        self.instants.push(entry);
        self.sentences.push(sentence);
    }
}

/// Whether a truth value is told as a duty that was not met, or as a mere fact.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Voice {
    Fault,
    Fact,
}

/// How a sentence on a part follows from the sentence before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lead {
    Plain,
    /// It shows where a duty was not met.
    Objection,
    Example,
    /// It spells out a definition that was said to hold, or not to.
    Meaning,
    /// It spells out a definition that was said to be a duty.
    Duty,
}

impl Lead {
    /// A sentence that states a duty and nothing else is no objection to the duty that it follows from.
    fn words(self, at: String, is_duty: bool) -> String {
        match (self, is_duty) {
            (Lead::Plain, _) => format!("At {at}, "),
            (Lead::Objection, false) => format!("But at {at}, "),
            (Lead::Objection, true) => format!("So at {at}, "),
            (Lead::Example, _) => format!("For instance at {at}, "),
            (Lead::Meaning, _) | (Lead::Duty, true) => "That is, ".to_owned(),
            (Lead::Duty, false) => "But ".to_owned(),
        }
    }
}

pub(super) fn tell(behaviour: &Behaviour, formula: FormulaId, at: Position, failed: bool) -> Story {
    let system = behaviour.system();
    let (reach, story) = (reaches(system), Story::default());
    let mut narrator = Narrator { behaviour, system, reach, spelt_out: Vec::new(), story };
    narrator.explain(formula, at, Lead::Plain, if failed { Voice::Fault } else { Voice::Fact });
    let is_momentary = narrator.is_momentary(formula);
    let mut story = narrator.story;
    if is_momentary {
        for (entry, edge, sentence) in origins(behaviour, formula, at) {
            story.add_step(entry, edge, sentence);
        }
    }
    story
}

/// How far from an instant a formula looks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum LookAround {
    Now,
    /// At whether a condition rises or falls.
    Edge,
    Further,
}

fn reaches(system: &System) -> Arena<FormulaId, LookAround> {
    use FormulaKind::*;
    let mut reaches = Arena::default();
    for formula in system.formulas.values() {
        let below = formula.kind.operands().into_iter().map(|it| reaches[it]).max();
        reaches.push(match (&formula.kind, below.unwrap_or(LookAround::Now)) {
            (Rises(_) | Falls(_), LookAround::Now) => LookAround::Edge,
            (Not(_) | And(_) | Or(_) | Implies(..) | Iff(..) | Labelled(..), below) => below,
            (Constant(_) | Compare(..) | At(..) | Clock(..) | Timing(_) | Deadlock, _) => {
                LookAround::Now
            }
            (Sent(_), _) => LookAround::Now,
            _ => LookAround::Further,
        });
    }
    reaches
}

pub(super) struct Narrator<'a> {
    pub behaviour: &'a Behaviour<'a>,
    pub system: &'a System,
    reach: Arena<FormulaId, LookAround>,
    /// The definitions that have been looked into.
    spelt_out: Vec<String>,
    pub story: Story,
}

impl Narrator<'_> {
    pub fn say(&mut self, sentence: String) {
        self.story.sentences.push(sentence);
    }

    pub fn moment(&self, position: Position) -> String {
        moment(self.behaviour.run(), position)
    }

    /// The words for `formula`, which now counts as spoken of.
    pub fn name(&mut self, formula: FormulaId) -> String {
        self.story.formulas.push(formula);
        name(self.system, formula)
    }

    /// Says why `formula` has its truth value at `at`.
    pub fn explain(&mut self, formula: FormulaId, at: Position, lead: Lead, voice: Voice) {
        if self.story.sentences.len() >= MOST_SENTENCES {
            return;
        }
        self.story.instants.push(at);
        let reasons = reasons(self.behaviour, formula, at, false);
        let (instant, lasting): (Vec<Reason>, Vec<Reason>) =
            reasons.parts.iter().partition(|part| self.is_told_in_a_clause(part.formula));
        // Of a single fault one can say what it should have been; of several, only what they are.
        let fault = match lasting.iter().filter(|part| !part.premise).collect::<Vec<_>>()[..] {
            [only] if voice == Voice::Fault => Some(*only),
            _ => None,
        };
        let subject = fault.or(match (&instant[..], &lasting[..]) {
            ([], [only]) => Some(*only),
            _ => None,
        });
        let is_other = |part: &Reason| subject.is_none_or(|it| it.formula != part.formula);
        let stated: Vec<Reason> = reasons.parts.iter().copied().filter(is_other).collect();
        self.story.formulas.extend(stated.iter().map(|part| part.formula));

        let mut opening = lead.words(self.moment(at), stated.is_empty() && fault.is_some());
        let cases = list(&reasons.cases, usize::MAX);
        let cases = if cases.is_empty() { cases } else { format!("for {cases}, ") };
        opening += &cases;
        opening += &clauses(self.behaviour, &stated, at, |it| self.is_momentary(it));
        match subject {
            Some(part) => {
                let voice = if fault.is_some() { Voice::Fault } else { Voice::Fact };
                if stated.is_empty() && self.is_definition(part.formula) {
                    // With no circumstances to state, the definition's name is only a step on the way.
                    let opening = lead.words(self.moment(at), false) + &cases;
                    self.explain_definition(part, at, opening, Voice::Fact, voice);
                } else {
                    opening += if stated.is_empty() { "" } else { ", so " };
                    self.explain_part(part, at, opening, voice);
                }
            }
            None => self.say(opening + "."),
        }
        let untold = stated.iter().filter(|part| self.has_depth(part.formula));
        for &part in untold.take(MOST_BRANCHES).collect::<Vec<_>>() {
            if self.story.sentences.len() >= MOST_SENTENCES {
                break;
            } else if !self.is_definition(part.formula) {
                self.explain_part(part, at, String::new(), Voice::Fact);
            } else if !self.spelt_out.contains(&self.system.show(part.formula)) {
                self.explain_definition(
                    part,
                    at,
                    Lead::Plain.words(self.moment(at), false),
                    Voice::Fact,
                    Voice::Fact,
                );
            }
        }
    }

    /// Explains `formula` unless its name says all there is.
    pub fn elaborate(&mut self, formula: FormulaId, at: Position, lead: Lead, voice: Voice) {
        if !self.is_literal(formula) {
            self.explain(formula, at, lead, voice);
        }
    }

    /// `opening`, and then what holds or should hold of `part`.
    fn claim(&mut self, part: Reason, opening: &str, voice: Voice) -> String {
        let verdict = match (voice, part.holds) {
            (Voice::Fault, false) => "had to hold",
            (Voice::Fault, true) => "was not to hold",
            (Voice::Fact, false) => "does not hold",
            (Voice::Fact, true) => "holds",
        };
        format!("{opening}{} {verdict}", self.name(part.formula))
    }

    /// Names a definition in one voice, and spells it out in another.
    fn explain_definition(
        &mut self,
        part: Reason,
        at: Position,
        opening: String,
        named: Voice,
        voice: Voice,
    ) {
        let claim = self.claim(part, &opening, named);
        self.say(claim + ".");
        self.spelt_out.push(self.system.show(part.formula));
        let lead = if named == Voice::Fault { Lead::Duty } else { Lead::Meaning };
        // What should not have held lays down no duties.
        let voice = if part.holds { Voice::Fact } else { voice };
        for body in self.system.formulas[part.formula].kind.operands() {
            self.explain(body, at, lead, voice);
        }
    }

    /// Finishes the sentence that `opening` begins, with `part` as its subject.
    fn explain_part(&mut self, part: Reason, at: Position, opening: String, voice: Voice) {
        use FormulaKind::*;
        let statement = self.claim(part, &opening, voice);
        let because =
            format!("{statement}{}", if voice == Voice::Fault { ", but " } else { ", as " });
        match self.system.formulas[part.formula].kind {
            Labelled(..) => self.explain_definition(part, at, opening, voice, voice),
            Just(direction, f) => self.explain_just(direction, f, at, because, voice),
            Becomes(f, g) => self.explain_edge((f, true), (g, true), at, because),
            Rises(f) => self.explain_edge((f, false), (f, true), at, because),
            Falls(f) => self.explain_edge((f, true), (f, false), at, because),
            _ => match WindowSearch::of(self.behaviour, part.formula, at) {
                // A duty is put in plain words, in place of the operator.
                Some(search) if voice == Voice::Fault && search.has_duty() => {
                    self.explain_search(&search, opening, voice);
                }
                Some(search) => self.explain_search(&search, because, voice),
                None => self.say(statement + "."),
            },
        }
    }

    fn is_definition(&self, formula: FormulaId) -> bool {
        matches!(self.system.formulas[formula].kind, FormulaKind::Labelled(Label::Definition(_), _))
    }

    /// Whether the locations and values around one instant decide `formula`.
    pub fn is_momentary(&self, formula: FormulaId) -> bool {
        self.reach[formula] < LookAround::Further
    }

    fn is_told_in_a_clause(&self, formula: FormulaId) -> bool {
        use FormulaKind::*;
        self.is_momentary(formula)
            || matches!(self.system.formulas[formula].kind, Rises(_) | Falls(_) | Initially(_))
    }

    /// Whether a clause on `formula` leaves a question open.
    fn has_depth(&self, formula: FormulaId) -> bool {
        !self.is_momentary(formula)
            && !matches!(self.system.formulas[formula].kind, FormulaKind::Initially(_))
    }

    /// Whether it is an atom, or the negation, rise or fall of one.
    pub fn is_literal(&self, formula: FormulaId) -> bool {
        use FormulaKind::*;
        match self.system.formulas[unwritten(self.system, formula)].kind {
            Not(f) | Rises(f) | Falls(f) => self.is_literal(f),
            ref other => other.operands().is_empty(),
        }
    }
}
