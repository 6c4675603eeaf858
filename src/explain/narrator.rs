//! Puts the sentences together, from the property down to its atoms.

use super::clause::{clauses, distinct, name, origins};
use super::reasons::{Part, reasons};
use super::temporal::Search;
use super::wording::{capitalised, list};
use crate::base::{Arena, Direction, Interval, Time};
use crate::model::{FormulaId, FormulaKind, Label, System};
use crate::replay::Behaviour;

/// Past this many, the narrator goes no deeper.
const MOST_SENTENCES: usize = 14;
/// Of the temporal parts that decide one formula, this many are explained.
const MOST_BRANCHES: usize = 3;
const MOST_FORMULAS: usize = 40;

#[derive(Default)]
pub(super) struct Story {
    pub sentences: Vec<String>,
    pub formulas: Vec<FormulaId>,
    pub window: Option<Interval>,
    pub instants: Vec<Time>,
}

/// Whether a truth value is told as a duty that was not met, or as a mere fact.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Voice {
    Fault,
    Fact,
}

pub(super) fn tell(behaviour: &Behaviour, formula: FormulaId, at: Time, failed: bool) -> Story {
    let system = behaviour.system();
    let mut narrator =
        Narrator { behaviour, system, timeless: timeless(system), story: Story::default() };
    narrator.explain(formula, at, "", if failed { Voice::Fault } else { Voice::Fact });
    let mut story = narrator.story;
    if narrator.timeless[formula] {
        for (time, sentence) in origins(behaviour, formula, at) {
            story.instants.push(time);
            story.sentences.push(sentence);
        }
    }
    story.formulas = distinct(story.formulas);
    story.formulas.truncate(MOST_FORMULAS);
    story
}

/// For each formula, whether it has no temporal operator.
fn timeless(system: &System) -> Arena<FormulaId, bool> {
    use FormulaKind::*;
    let mut timeless = Arena::default();
    for formula in system.formulas.values() {
        let own = !matches!(
            formula.kind,
            Until(..)
                | Release(..)
                | Eventually(..)
                | Always(..)
                | Just(..)
                | Becomes(..)
                | Rises(_)
                | Falls(_)
                | Initially(_)
        );
        timeless.push(own && formula.kind.operands().into_iter().all(|it| timeless[it]));
    }
    timeless
}

pub(super) struct Narrator<'a> {
    pub behaviour: &'a Behaviour<'a>,
    pub system: &'a System,
    timeless: Arena<FormulaId, bool>,
    pub story: Story,
}

impl Narrator<'_> {
    pub fn say(&mut self, sentence: String) {
        self.story.sentences.push(sentence);
    }

    /// The words for `formula`, which now counts as spoken of.
    pub fn name(&mut self, formula: FormulaId) -> String {
        self.story.formulas.push(formula);
        name(self.system, formula)
    }

    /// Says why `formula` has its truth value at `at`. The first sentence opens with `lead`.
    pub fn explain(&mut self, formula: FormulaId, at: Time, lead: &str, voice: Voice) {
        if self.story.sentences.len() >= MOST_SENTENCES {
            return;
        }
        self.story.instants.push(at);
        let reasons = reasons(self.behaviour, formula, at, false);
        let (instant, lasting): (Vec<Part>, Vec<Part>) =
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
        let is_other = |part: &Part| subject.is_none_or(|it| it.formula != part.formula);
        let stated: Vec<Part> = reasons.parts.iter().copied().filter(is_other).collect();
        self.story.formulas.extend(stated.iter().map(|part| part.formula));

        // A duty that follows from another is no objection to it.
        let lead =
            if lead == "but " && stated.is_empty() && fault.is_some() { "so " } else { lead };
        let mut opening = capitalised(&format!("{lead}at {at}, "));
        if !reasons.cases.is_empty() {
            opening += &format!("for {}, ", list(&reasons.cases, usize::MAX));
        }
        opening += &clauses(self.behaviour, &stated, at, |it| self.timeless[it]);
        match subject {
            Some(part) => {
                opening += if stated.is_empty() { "" } else { ", so " };
                self.explain_part(
                    part,
                    at,
                    opening,
                    if fault.is_some() { Voice::Fault } else { Voice::Fact },
                );
            }
            None => self.say(opening + "."),
        }
        let untold = stated.iter().filter(|part| self.has_depth(part.formula));
        for &part in untold.take(MOST_BRANCHES).collect::<Vec<_>>() {
            if self.story.sentences.len() < MOST_SENTENCES {
                self.explain_part(part, at, String::new(), Voice::Fact);
            }
        }
    }

    /// Explains `formula` unless its name says all there is.
    pub fn elaborate(&mut self, formula: FormulaId, at: Time, lead: &str, voice: Voice) {
        if !self.is_literal(formula) {
            self.explain(formula, at, lead, voice);
        }
    }

    /// Finishes the sentence that `opening` begins, with `part` as its subject. With no opening,
    /// its truth value has been stated already.
    fn explain_part(&mut self, part: Part, at: Time, opening: String, voice: Voice) {
        use FormulaKind::*;
        let subject = self.name(part.formula);
        let verdict = match (voice, part.holds) {
            (Voice::Fault, false) => "had to hold",
            (Voice::Fault, true) => "was not to hold",
            (Voice::Fact, false) => "does not hold",
            (Voice::Fact, true) => "holds",
        };
        let statement = format!("{opening}{subject} {verdict}");
        let because =
            format!("{statement}{}", if voice == Voice::Fault { ", but " } else { ", as " });
        match self.system.formulas[part.formula].kind {
            Labelled(Label::Definition(_), body) => {
                self.story.sentences.extend((!opening.is_empty()).then(|| statement + "."));
                self.explain(body, at, &format!("in {subject}, "), voice);
            }
            Just(direction, f) => self.explain_just(direction, f, at, because, voice),
            Becomes(f, g) => self.explain_edge((f, true), (g, true), at, because),
            Rises(f) => self.explain_edge((f, false), (f, true), at, because),
            Falls(f) => self.explain_edge((f, true), (f, false), at, because),
            _ => match Search::of(self.behaviour, part.formula, at) {
                // A duty is put in plain words, in place of the operator.
                Some(search) if voice == Voice::Fault && search.has_duty() => {
                    self.explain_search(&search, opening, voice);
                }
                Some(search) => self.explain_search(&search, because, voice),
                None => self.say(statement + "."),
            },
        }
    }

    fn explain_just(
        &mut self,
        way: Direction,
        f: FormulaId,
        at: Time,
        opening: String,
        voice: Voice,
    ) {
        let Some(nearby) = self.beside(f, at, way) else {
            return self.say(format!("{opening}nothing comes before time 0."));
        };
        let side = if way == Direction::Future { "after" } else { "before" };
        let statement = self.statement(f, nearby);
        self.say(format!("{opening}{statement} just {side} {at}."));
        self.elaborate(f, nearby, "for instance ", voice);
    }

    fn statement(&mut self, formula: FormulaId, at: Time) -> String {
        let verb = if self.behaviour.holds_at(formula, at) { "holds" } else { "does not hold" };
        format!("{} {verb}", self.name(formula))
    }

    /// `becomes`, from a formula with one truth value to a formula with another.
    fn explain_edge(
        &mut self,
        from: (FormulaId, bool),
        to: (FormulaId, bool),
        at: Time,
        opening: String,
    ) {
        let Some(before) = self.beside(from.0, at, Direction::Past) else {
            return self.say(format!("{opening}nothing comes before time 0."));
        };
        let after = self.beside(to.0, at, Direction::Future).unwrap_or(at);
        let behaviour = self.behaviour;
        let arrival = [at, after].into_iter().find(|&it| behaviour.holds_at(to.0, it) == to.1);
        let first = format!("{} just before {at}", self.statement(from.0, before));
        if behaviour.holds_at(from.0, before) != from.1 {
            self.say(format!("{opening}{first}."));
            return self.elaborate(from.0, before, "for instance ", Voice::Fact);
        }
        let when = match arrival {
            Some(time) if time == at => "at",
            Some(_) => "just after",
            None => "at and just after",
        };
        let second = format!("{} {when} {at}", self.statement(to.0, arrival.unwrap_or(at)));
        self.say(format!("{opening}{first}, and {second}."));
        self.elaborate(to.0, arrival.unwrap_or(at), "", Voice::Fact);
    }

    /// An instant at which `f` is as it is just after or just before `at`.
    fn beside(&self, f: FormulaId, at: Time, way: Direction) -> Option<Time> {
        let side = match way {
            Direction::Future => Interval { low_closed: false, ..Interval::onwards(at) },
            Direction::Past => Interval {
                high_closed: false,
                ..Interval::closed((at - self.system.delta).max(Time::ZERO), at)
            },
        };
        let stretches = [true, false].map(|it| self.behaviour.nearest_stretch(f, it, side, way));
        let touches = |it: &Interval| {
            if way == Direction::Future { it.low == at } else { it.high == Some(at) }
        };
        stretches.into_iter().flatten().find(touches).map(|it| self.behaviour.round_instant(it))
    }

    fn is_told_in_a_clause(&self, formula: FormulaId) -> bool {
        use FormulaKind::*;
        self.timeless[formula]
            || matches!(self.system.formulas[formula].kind, Rises(_) | Falls(_) | Initially(_))
    }

    /// Whether a clause on `formula` leaves a question open.
    fn has_depth(&self, formula: FormulaId) -> bool {
        match self.system.formulas[formula].kind {
            FormulaKind::Rises(f) | FormulaKind::Falls(f) => !self.timeless[f],
            _ => !self.is_told_in_a_clause(formula),
        }
    }

    /// Whether it is an atom, or the negation, rise or fall of one.
    pub fn is_literal(&self, formula: FormulaId) -> bool {
        use FormulaKind::*;
        match self.system.formulas[formula].kind {
            Not(f) | Rises(f) | Falls(f) => self.is_literal(f),
            ref other => other.operands().is_empty(),
        }
    }
}
