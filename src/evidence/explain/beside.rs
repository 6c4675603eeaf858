//! Sentences on the operators that look just beside a position.

use super::narrator::{Lead, Narrator, Voice};
use crate::base::{Direction, Time};
use crate::evidence::replay::Stretch;
use crate::evidence::trace::Position;
use crate::model::FormulaId;

impl Narrator<'_> {
    pub fn explain_just(
        &mut self,
        way: Direction,
        f: FormulaId,
        at: Position,
        opening: String,
        voice: Voice,
    ) {
        let Some(nearby) = self.beside(f, at, way) else {
            return self.say(format!("{opening}nothing comes before {}.", self.start()));
        };
        let side = if way == Direction::Future { "after" } else { "before" };
        let statement = self.statement(f, nearby);
        self.say(format!("{opening}{statement} just {side} {}.", self.moment(at)));
        self.elaborate(f, nearby, Lead::Example, voice);
    }

    fn statement(&mut self, formula: FormulaId, at: Position) -> String {
        let verb = if self.behaviour.holds(formula, at) { "holds" } else { "does not hold" };
        format!("{} {verb}", self.name(formula))
    }

    /// `becomes`, from a formula with one truth value to a formula with another.
    pub fn explain_edge(
        &mut self,
        from: (FormulaId, bool),
        to: (FormulaId, bool),
        at: Position,
        opening: String,
    ) {
        let Some(before) = self.beside(from.0, at, Direction::Past) else {
            return self.say(format!("{opening}nothing comes before {}.", self.start()));
        };
        let behaviour = self.behaviour;
        let time_passes = at == behaviour.run().position(at.time);
        let after = self.beside(to.0, at, Direction::Future).filter(|_| time_passes).unwrap_or(at);
        let arrival = [at, after].into_iter().find(|&it| behaviour.holds(to.0, it) == to.1);
        let first = format!("{} just before {}", self.statement(from.0, before), self.moment(at));
        if behaviour.holds(from.0, before) != from.1 {
            self.say(format!("{opening}{first}."));
            return self.elaborate(from.0, before, Lead::Example, Voice::Fact);
        }
        let when = match arrival {
            Some(time) if time == at => "at",
            Some(_) => "just after",
            None if time_passes => "at and just after",
            None => "at",
        };
        let second =
            format!("{} {when} {}", self.statement(to.0, arrival.unwrap_or(at)), self.moment(at));
        self.say(format!("{opening}{first}, and {second}."));
        self.elaborate(to.0, arrival.unwrap_or(at), Lead::Plain, Voice::Fact);
    }

    fn start(&self) -> &'static str {
        if !self.system.steps_may_tie() { "time 0" } else { "the start" }
    }

    /// A position at which `f` is as it is just after or just before `at`.
    fn beside(&self, f: FormulaId, at: Position, way: Direction) -> Option<Position> {
        let run = self.behaviour.run();
        let (state, side) = match way {
            Direction::Future => {
                (at.state + 1, Stretch { low_closed: false, ..Stretch::onwards(at) })
            }
            Direction::Past => {
                let earlier = run.position((at.time - self.system.pace()).max(Time::ZERO));
                (
                    at.state.wrapping_sub(1),
                    Stretch { high_closed: false, ..Stretch::closed(earlier, at) },
                )
            }
        };
        if run.states_at(at.time).contains(&state) {
            return Some(Position { state, ..at });
        }
        let stretches = [true, false].map(|it| self.behaviour.nearest(f, it, side, way));
        let touches = |it: &Stretch| {
            if way == Direction::Future { it.low == at } else { it.high == Some(at) }
        };
        stretches.into_iter().flatten().find(touches).map(|it| self.behaviour.round_position(it))
    }
}
