//! Sentences on the operators with a window.
//!
//! Each of them searches its window for an instant: `eventually` and `until` for one that makes
//! them true, `always` and `release` for one that makes them false.

use super::narrator::{Lead, Narrator, Voice};
use super::wording::{beginning, ending, is, nowhere, sometime, throughout, was};
use crate::base::{Direction, Interval, Time};
use crate::evidence::replay::{Behaviour, Stretch};
use crate::evidence::trace::{Position, Run};
use crate::model::{FormulaId, FormulaKind};

pub(super) struct WindowSearch<'a> {
    behaviour: &'a Behaviour<'a>,
    at: Position,
    way: Direction,
    /// None if all of it would lie before time 0.
    window: Option<Stretch>,
    /// The left operand, which must have the value `sought` on the way.
    path: Option<FormulaId>,
    goal: FormulaId,
    sought: bool,
    found: bool,
}

impl<'a> WindowSearch<'a> {
    pub fn of(
        behaviour: &'a Behaviour<'a>,
        formula: FormulaId,
        at: Position,
    ) -> Option<WindowSearch<'a>> {
        let (way, distances, path, goal, sought) = match behaviour.system().formulas[formula].kind {
            FormulaKind::Eventually(way, distances, g) => (way, distances, None, g, true),
            FormulaKind::Always(way, distances, g) => (way, distances, None, g, false),
            FormulaKind::Until(way, distances, f, g) => (way, distances, Some(f), g, true),
            FormulaKind::Release(way, distances, f, g) => (way, distances, Some(f), g, false),
            _ => return None,
        };
        let Interval { low, low_closed, high, high_closed } = distances;
        let window = match way {
            Direction::Future => {
                Interval { low: at.time + low, high: high.map(|it| at.time + it), ..distances }
            }
            Direction::Past => Interval {
                low: high.map_or(Time::ZERO, |high| at.time - high),
                low_closed: high_closed || high.is_none(),
                high: Some(at.time - low),
                high_closed: low_closed,
            },
        };
        let window = window.meet(Interval::onwards(Time::ZERO));
        let window = window
            .and_then(|times| positions(behaviour.run(), times).meet(ahead(behaviour, at, way)));
        let found = behaviour.holds(formula, at) == sought;
        Some(WindowSearch { behaviour, at, way, window, path, goal, sought, found })
    }

    /// Whether a fault here is a duty that was not met. That a `release` was released is not.
    pub fn has_duty(&self) -> bool {
        self.window.is_some() && (self.sought || self.found || self.obstacle().is_none())
    }

    /// The nearest stretch of the window with the goal's sought value, and an instant in it.
    pub fn nearest(&self) -> Option<(Stretch, Position)> {
        let stretch = self.behaviour.nearest(self.goal, self.sought, self.window?, self.way)?;
        Some((stretch, self.near_instant(stretch)))
    }

    fn near_instant(&self, stretch: Stretch) -> Position {
        match stretch.high {
            Some(high) if self.way == Direction::Past && stretch.high_closed => high,
            Some(high) if self.way == Direction::Past => {
                let last = Interval::onwards(
                    self.behaviour
                        .run()
                        .position((high.time - self.behaviour.system().pace()).max(Time::ZERO)),
                );
                self.behaviour.round_position(stretch.meet(last).unwrap_or(stretch))
            }
            _ => self.behaviour.round_position(stretch),
        }
    }

    /// The nearest stretch on which the path is broken, if it begins before the window is over.
    fn obstacle(&self) -> Option<(FormulaId, Stretch)> {
        let (path, window) = (self.path?, self.window?);
        let reach = match self.way {
            Direction::Future => Interval { low: self.at, low_closed: true, ..window },
            Direction::Past => Interval { high: Some(self.at), high_closed: true, ..window },
        };
        Some((path, self.behaviour.nearest(path, !self.sought, reach, self.way)?))
    }

    fn near_end(&self, stretch: Stretch) -> String {
        let run = self.behaviour.run();
        if self.way == Direction::Future { beginning(run, stretch) } else { ending(run, stretch) }
    }
}

/// All positions at these times.
fn positions(run: &Run, times: Interval) -> Stretch {
    let end = |time, is_last: bool| {
        let (first, last) = run.states_at(time).into_inner();
        Position { time, state: if is_last { last } else { first } }
    };
    let Interval { low, low_closed, high, high_closed } = times;
    Interval {
        low: end(low, !low_closed),
        low_closed,
        high: high.map(|it| end(it, high_closed)),
        high_closed,
    }
}

fn times(stretch: Stretch) -> Interval {
    stretch.map(|position| position.time)
}

impl Narrator<'_> {
    /// Finishes the sentence that `opening` begins, on an operator with a window.
    pub fn explain_search(&mut self, search: &WindowSearch, opening: String, voice: Voice) {
        let Some(window) = search.window else {
            return self.say(format!("{opening}its window lies before time 0."));
        };
        self.story.window.get_or_insert(times(window));
        match (search.nearest().filter(|_| search.found), search.obstacle()) {
            (Some((_, instant)), _) => self.tell_found(search, window, instant, opening, voice),
            (None, Some(obstacle)) => self.tell_blocked(search, window, obstacle, opening, voice),
            (None, None) => self.tell_missing(search, window, opening, voice),
        }
    }

    /// A formula and one of its truth values, without a leading `not`.
    fn plainly(&mut self, mut formula: FormulaId, mut truth: bool) -> (String, bool) {
        while let FormulaKind::Not(operand) = self.system.formulas[formula].kind {
            (formula, truth) = (operand, !truth);
        }
        (self.name(formula), truth)
    }

    fn tell_found(
        &mut self,
        search: &WindowSearch,
        window: Stretch,
        instant: Position,
        opening: String,
        voice: Voice,
    ) {
        let (goal, truth) = self.plainly(search.goal, search.sought);
        let path = search.path.filter(|_| instant != search.at);
        let on_the_way = path.map(|path| self.plainly(path, search.sought));
        let on_the_way =
            on_the_way.map(|(path, truth)| format!("{path} {} all the way", is(truth)));
        self.story.instants.push(instant);
        if voice == Voice::Fact {
            let and = on_the_way.map_or(String::new(), |it| format!(", and {it}"));
            self.say(format!("{opening}{goal} {} at {}{and}.", is(truth), self.moment(instant)));
            if !self.is_momentary(search.goal) {
                self.explain(search.goal, instant, Lead::Plain, voice);
            }
            return;
        }
        let duty = match truth {
            true => format!("was not to hold {}", nowhere(times(window))),
            false => format!("had to hold {}", throughout(times(window))),
        };
        let unless = search.path.map_or(String::new(), |path| {
            let (path, truth) = self.plainly(path, !search.sought);
            format!(", unless {path} {} on the way", was(truth))
        });
        self.say(format!("{opening}{goal} {duty}{unless}."));
        let end = self.moment(instant);
        self.story.sentences.extend(on_the_way.map(|it| format!("{it} to {end}.")));
        self.explain(search.goal, instant, Lead::Objection, voice);
    }

    fn tell_blocked(
        &mut self,
        search: &WindowSearch,
        window: Stretch,
        (path, broken): (FormulaId, Stretch),
        opening: String,
        voice: Voice,
    ) {
        let (subject, truth) = self.plainly(path, search.sought);
        let (goal, goal_truth) = self.plainly(search.goal, search.sought);
        let instant = search.near_instant(broken);
        let link = if search.way == Direction::Future { "until" } else { "since" };
        if voice == Voice::Fact || !search.sought {
            let (verb, place) = (is(!truth), search.near_end(broken));
            let effect = match search.sought {
                true => format!("bars the way to {}", self.name(search.goal)),
                false => format!("releases {}", self.name(search.goal)),
            };
            self.say(format!("{opening}{subject} {verb} {place}, which {effect}."));
            self.story.instants.push(instant);
            return self.elaborate(path, instant, Lead::Plain, Voice::Fact);
        }
        let duty = if truth { "had to hold" } else { "had to stay false" };
        let goal_verb = was(goal_truth);
        let near_end = if search.way == Direction::Future { Some(window.low) } else { window.high };
        let is_open_ended = match search.way {
            Direction::Future => window.high.is_none(),
            Direction::Past => window.low.time == Time::ZERO,
        };
        let when = match is_open_ended && near_end == Some(search.at) {
            true => String::new(),
            false => format!(" {}", sometime(times(window), search.at.time)),
        };
        let ever = if search.way == Direction::Past { "ever " } else { "" };
        self.say(format!("{opening}{subject} {duty} {ever}{link} {goal} {goal_verb}{when}."));
        self.explain(path, instant, Lead::Objection, voice);
        let Some((stretch, reached)) = search.nearest() else {
            return self.tell_nearest_outside(search, window, &goal, goal_truth);
        };
        self.story.instants.push(reached);
        let place = search.near_end(stretch);
        let absent = search.behaviour.holds(search.goal, instant) != search.sought;
        self.say(match search.way {
            _ if place == search.near_end(broken) => {
                format!("That is just when {goal} {goal_verb}, but `{link}` needs both sides at that instant.")
            }
            Direction::Future if absent && reached >= instant => format!("{goal} {} only later, {place}.", is(goal_truth)),
            Direction::Past if absent && reached <= instant => format!("{goal} {goal_verb} only earlier, {place}."),
            _ => format!("In the window, {goal} {goal_verb} {place}, beyond that break."),
        });
    }

    fn tell_missing(
        &mut self,
        search: &WindowSearch,
        window: Stretch,
        opening: String,
        voice: Voice,
    ) {
        let (goal, truth) = self.plainly(search.goal, search.sought);
        let when = sometime(times(window), search.at.time);
        let claim = match (voice, truth, search.way) {
            (Voice::Fault, true, Direction::Future) => format!("was due {when}"),
            (Voice::Fault, true, Direction::Past) => format!("had to hold {when}"),
            (Voice::Fault, false, _) => format!("had to be false {when}"),
            (Voice::Fact, true, _) => format!("does not hold {}", nowhere(times(window))),
            (Voice::Fact, false, _) => format!("holds {}", throughout(times(window))),
        };
        self.say(format!("{opening}{goal} {claim}."));
        if voice == Voice::Fault {
            self.tell_nearest_outside(search, window, "It", truth);
        }
        // The far end of the window is the last chance that was missed.
        let instant = match window.high {
            Some(high) if window.high_closed && search.way == Direction::Future => high,
            _ => search.near_instant(window),
        };
        let lead = if window.high == Some(window.low) { Lead::Plain } else { Lead::Example };
        self.elaborate(search.goal, instant, lead, Voice::Fact);
    }

    /// Says when the goal does have its sought value.
    fn tell_nearest_outside(
        &mut self,
        search: &WindowSearch,
        window: Stretch,
        subject: &str,
        truth: bool,
    ) {
        let WindowSearch { behaviour, goal, sought, way, .. } = *search;
        let run = behaviour.run();
        let future = way == Direction::Future;
        let (beyond, back) = match way {
            Direction::Future => {
                (Interval { high: None, high_closed: false, ..window }, Direction::Past)
            }
            Direction::Past => {
                (Interval { low: run.entry(0), low_closed: true, ..window }, Direction::Future)
            }
        };
        let short = match way {
            Direction::Future => Interval {
                high: Some(window.low),
                high_closed: !window.low_closed,
                ..ahead(search.behaviour, search.at, search.way)
            },
            Direction::Past => Interval {
                low: window.high.unwrap_or(search.at),
                low_closed: !window.high_closed,
                ..ahead(search.behaviour, search.at, search.way)
            },
        };
        let early = behaviour.nearest(goal, sought, short, back);
        let late = behaviour.nearest(goal, sought, beyond, way);
        let (verb, past) = (if truth { "holds" } else { "turns false" }, was(truth));
        self.story
            .instants
            .extend(late.map(|it| if future { it.low } else { it.high.unwrap_or(it.low) }));
        let next = match (late, future) {
            (Some(late), true) if early.is_some() => {
                format!("next {verb} {}", beginning(run, late))
            }
            (Some(late), true) => format!("first {verb} {}", beginning(run, late)),
            (Some(late), false) if early.is_some() => {
                format!("before that it {past} {}", ending(run, late))
            }
            (Some(late), false) => format!("last {past} {}", ending(run, late)),
            (None, true) if behaviour.find(goal, sought).is_some() => format!("never {verb} again"),
            (None, true) => format!("never {verb}"),
            (None, false) => format!("never {past} before"),
        };
        self.say(match early {
            Some(early) if future => {
                format!("{subject} {} {}, too soon, and {next}.", is(truth), ending(run, early))
            }
            Some(early) => {
                format!("{subject} {past} {}, too recently, and {next}.", beginning(run, early))
            }
            None => format!("{subject} {next}."),
        });
    }
}

/// All instants from `at` on in one direction.
fn ahead(behaviour: &Behaviour, at: Position, way: Direction) -> Stretch {
    match way {
        Direction::Future => Interval::onwards(at),
        Direction::Past => Interval::closed(behaviour.run().entry(0), at),
    }
}
