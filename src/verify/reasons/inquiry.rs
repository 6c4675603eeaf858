//! The questions that one search for reasons puts, and what it has to say so far.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Site;
use crate::base::Stop;
use crate::engines::zones::{Coverage, cover};
use crate::engines::{Answer, Engine, Goal, InternalError, Method, Question, Settings};
use crate::evidence::trace::Ending;
use crate::model::{EdgeRef, FormulaId, FormulaKind, System, VariableId};
use crate::source::Span;
use crate::verify::checker::{Checker, Semantics, lock};
use crate::verify::finding::Blockage;
use crate::verify::probe::{add_formula, pose, without_labels, without_questions};

const MOST_SENTENCES: usize = 10;
/// One question may take this part of the time, so that a hard one leaves some for the others.
const SHARE_OF_A_QUESTION: u32 = 3;
/// Copying and compiling a model cannot be stopped, and takes about this long for each of its parts.
const TIME_PER_PART: Duration = Duration::from_micros(2);

#[derive(PartialEq)]
pub(super) enum Sentence {
    /// It only says that one thing never happens.
    Absence(String),
    Reason(String),
}

pub(super) struct Inquiry<'a> {
    checker: &'a Checker,
    /// The model with none of its own questions.
    pub probe: System,
    /// What [`Inquiry::never`] ranges over. No assumption applies, so its proofs hold with them too.
    pub scope: Semantics,
    pub sentences: Vec<Sentence>,
    pub is_cut_short: bool,
    /// Whether the assumptions are known to play no part.
    pub is_unassuming: bool,
    pub coverage: Arc<Coverage>,
    /// The formulas and the edges that have had their turn.
    pub told: (FxHashSet<FormulaId>, FxHashSet<EdgeRef>),
    /// The locations that the sentences call never reached.
    pub unreached: FxHashSet<Site>,
    /// The formulas that say that an update keeps a variable in range.
    pub ranges: FxHashMap<FormulaId, VariableId>,
    settings: Settings,
    stop: Stop,
    time_per_question: Duration,
    places: FxHashMap<Site, FormulaId>,
    answers: FxHashMap<(Vec<FormulaId>, bool), Option<bool>>,
}

impl<'a> Inquiry<'a> {
    pub fn new(checker: &'a Checker, system: &System, time: Duration, stop: &Stop) -> Inquiry<'a> {
        let stop = stop.within(time);
        let edges: usize = system.automata.values().map(|it| it.edges.len()).sum();
        if TIME_PER_PART.mul_f64((edges + system.formulas.len() + system.terms.len()) as f64) > time
        {
            stop.raise();
        }
        let mut inquiry = Inquiry {
            checker,
            probe: without_questions(system),
            scope: Semantics::Runs,
            sentences: Vec::new(),
            is_cut_short: false,
            is_unassuming: system.assumptions.is_empty(),
            coverage: Arc::default(),
            told: Default::default(),
            ranges: FxHashMap::default(),
            unreached: FxHashSet::default(),
            // Only zones answer queries, and they are the quickest to stop.
            settings: Settings {
                method: Method::Auto,
                engines: vec![Engine::Zones],
                bound: None,
                progress: None,
                ..checker.sharp_settings()
            },
            stop,
            time_per_question: time / SHARE_OF_A_QUESTION,
            places: FxHashMap::default(),
            answers: FxHashMap::default(),
        };
        inquiry.cover();
        inquiry
    }

    /// One coverage serves all properties, unless there is time for a much larger one.
    fn cover(&mut self) {
        let (mut known, time) = (lock(&self.checker.learnt.coverage), self.time_per_question);
        if known.as_ref().is_none_or(|it| !it.0.is_whole && 2 * it.1 < time)
            && !self.stop.is_raised()
        {
            let never = self.add(FormulaKind::Constant(false));
            let stop = self.stop.within(time);
            let (system, settings) = (Arc::new(self.probe.clone()), self.settings.clone());
            let question = Question::new(system, Goal::Behaviour, settings, stop);
            let coverage = excuse(InternalError::catch(|| Ok(cover(&question, never))));
            *known = Some((Arc::new(coverage.unwrap_or_default()), time));
        }
        self.coverage = known.as_ref().map(|it| it.0.clone()).unwrap_or_default();
    }

    pub fn say(&mut self, text: String) {
        self.add_sentence(Sentence::Reason(text));
    }

    /// Says that one thing never happens, and why if that is known.
    pub fn say_absent(&mut self, claim: String, cause: Option<String>) {
        self.add_sentence(match cause {
            Some(cause) => Sentence::Reason(format!("{claim}: {cause}.")),
            None => Sentence::Absence(format!("{claim}.")),
        });
    }

    fn add_sentence(&mut self, sentence: Sentence) {
        if !self.is_full() && !self.sentences.contains(&sentence) {
            self.sentences.push(sentence);
        }
    }

    pub fn is_full(&self) -> bool {
        self.sentences.len() >= MOST_SENTENCES
    }

    pub fn add(&mut self, kind: FormulaKind) -> FormulaId {
        add_formula(&mut self.probe, kind, Span::default())
    }

    pub fn kind(&self, formula: FormulaId) -> &FormulaKind {
        &self.probe.formulas[without_labels(&self.probe, formula)].kind
    }

    pub fn at(&mut self, place @ (automaton, location): Site) -> FormulaId {
        let add =
            || add_formula(&mut self.probe, FormulaKind::At(automaton, location), Span::default());
        *self.places.entry(place).or_insert_with(add)
    }

    pub fn place_of(&self, formula: FormulaId) -> Option<Site> {
        let &FormulaKind::At(automaton, location) = self.kind(formula) else { return None };
        Some((automaton, location))
    }

    pub fn all_of(&mut self, parts: &[FormulaId]) -> FormulaId {
        match parts {
            [] => self.add(FormulaKind::Constant(true)),
            [only] => *only,
            _ => self.add(FormulaKind::And(parts.to_vec())),
        }
    }

    /// Their conjunction, in backticks.
    pub fn quote(&mut self, parts: &[FormulaId]) -> String {
        let all = self.all_of(parts);
        format!("`{}`", self.probe.show(all))
    }

    /// What the engines say about a system, if there is time.
    pub fn ask(&mut self, pose: impl FnOnce(System) -> (Arc<System>, Goal)) -> Option<Answer> {
        if self.is_full() {
            return None;
        }
        let answer = (!self.stop.is_raised()).then(|| {
            let (system, goal) = pose(self.probe.clone());
            let stop = self.stop.within(self.time_per_question);
            Some(excuse(self.checker.decide(&system, &self.settings, goal, &stop))?.answer)
        });
        self.is_cut_short |= matches!(answer, None | Some(Some(Answer::Unfinished { .. })));
        answer?
    }

    /// Whether the parts ever hold together in the model as `edit` leaves it, if that is settled.
    pub fn occurs_in(
        &mut self,
        parts: &[FormulaId],
        edit: impl FnOnce(&mut System),
    ) -> Option<bool> {
        let (formula, scope) = (self.all_of(parts), self.scope);
        is_met(self.ask(|mut probe| {
            probe.assumptions.clear();
            edit(&mut probe);
            let (probe, id) = pose(probe, scope, formula);
            let goal = Goal::of(&probe, id);
            (probe, goal)
        })?)
    }

    pub fn occurs(&mut self, parts: &[FormulaId]) -> Option<bool> {
        let key = (parts.to_vec(), self.scope == Semantics::Runs);
        if parts.iter().any(|&it| self.place_of(it).is_some_and(|it| self.is_unreached(it))) {
            return Some(false);
        }
        if let Some(&known) = self.answers.get(&key) {
            return known;
        }
        let answer = self.occurs_in(parts, |_| {});
        self.answers.insert(key, answer);
        answer
    }

    /// Whether the parts were proved never to hold together.
    pub fn never(&mut self, parts: &[FormulaId]) -> bool {
        let is_visited = |&it: &FormulaId| {
            self.place_of(it).is_some_and(|place| self.coverage.visits(&self.probe, place))
        };
        let is_in_vain = self.scope == Semantics::Runs && parts.len() == 1 && is_visited(&parts[0]);
        !is_in_vain && self.occurs(parts) == Some(false)
    }

    /// As few of `parts` as will never hold together with `given`. All of them never do.
    pub fn shrink(&mut self, given: &[FormulaId], mut parts: Vec<FormulaId>) -> Vec<FormulaId> {
        let mut size = parts.len();
        while size > 1 {
            size = size.div_ceil(2);
            let mut at = 0;
            while at < parts.len() {
                let rest = [&parts[..at], parts.get(at + size..).unwrap_or_default()].concat();
                match !rest.is_empty() && self.never(&[given, &rest].concat()) {
                    true => parts = rest,
                    false => at += size,
                }
            }
        }
        parts
    }

    fn is_unreached(&self, place: Site) -> bool {
        self.coverage.is_whole && !self.coverage.visits(&self.probe, place)
    }

    pub fn is_unfired(&self, edge: EdgeRef) -> bool {
        self.coverage.is_whole && !self.coverage.fired.contains(&edge)
    }

    pub fn list_edges(&self) -> impl Iterator<Item = EdgeRef> {
        let automata = self.probe.automata.iter();
        automata
            .flat_map(|(automaton, it)| it.edges.ids().map(move |edge| EdgeRef { automaton, edge }))
    }

    pub fn conclude(self) -> Blockage {
        let (automata, refuted) = (self.probe.automata.iter(), &self.unreached);
        let places =
            automata.flat_map(|(id, it)| it.locations.ids().map(move |location| (id, location)));
        let unreached =
            places.filter(|&it| refuted.contains(&it) || self.is_unreached(it)).collect();
        let unfired = self.list_edges().filter(|&it| {
            let ends = [self.probe.edge(it).from, self.probe.edge(it).to];
            self.is_unfired(it) || ends.iter().any(|&end| refuted.contains(&(it.automaton, end)))
        });
        let unfired = unfired.collect();
        let sentences = self
            .sentences
            .into_iter()
            .map(|(Sentence::Absence(text) | Sentence::Reason(text))| text);
        Blockage { unreached, unfired, sentences: sentences.collect() }
    }
}

/// Whether an answer is yes or no. A run that aborts is neither.
pub(super) fn is_met(answer: Answer) -> Option<bool> {
    match answer {
        Answer::Found { run, .. } if !matches!(run.ending, Ending::Abort { .. }) => Some(true),
        Answer::Impossible { .. } => Some(false),
        _ => None,
    }
}

/// A fault in the search for reasons must not cost the user the verdict.
fn excuse<T>(result: Result<T, InternalError>) -> Option<T> {
    result.inspect_err(|error| debug_assert!(false, "{error}")).ok()
}
