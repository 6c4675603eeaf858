//! Sentences on the run behind a value of a `sup` or an `inf`.

use super::clause::{MOST_LISTED, distinct, name};
use super::narrator::{self, Story};
use super::origin::{Mechanism, last_write, origin};
use super::wording::{list, moment};
use crate::base::{Interval, Time};
use crate::evidence::replay::{Behaviour, Valuation, subterms};
use crate::evidence::trace::{Position, State};
use crate::model::{ClockId, EdgeRef, FormulaId, FormulaKind, Quantity, Target, TermKind};

/// `quantity` is read at the end of the run. If that has a loop, it grows there without limit, and
/// `exit` leads from the loop to `condition`.
pub(super) fn tell(
    behaviour: &Behaviour,
    condition: FormulaId,
    quantity: &Quantity,
    exit: &[State],
) -> Story {
    let (system, run) = (behaviour.system(), behaviour.run());
    let at = behaviour.end().unwrap_or(run.entry(run.states.len() as u128 - 1));
    let (subject, value) =
        (system.show_quantity(quantity), behaviour.read_end(condition, quantity));
    let is_trivial = matches!(system.formulas[condition].kind, FormulaKind::Constant(_));
    let mut story = Story::default();
    match value {
        Some(value) => {
            if !is_trivial {
                story = narrator::tell(behaviour, condition, at, false);
            }
            let opening = format!("On this run, {subject} is {value} at time {}.", moment(run, at));
            story.sentences.insert(0, opening);
            story.instants.push(at);
        }
        None if run.diverges() => {
            story.formulas.push(condition);
            tell_growth(behaviour, &subject, &mut story);
            story.sentences.extend(describe_exit(behaviour, condition, exit));
        }
        None => return narrator::tell(behaviour, condition, at, false),
    }
    let mut valuation = Valuation::new(system, run.state(at));
    match quantity {
        Quantity::Clock(clock) => valuation
            .pick(clock)
            .into_iter()
            .for_each(|it| tell_reset(behaviour, it, at, &mut story)),
        Quantity::Number(amount) => {
            story.terms.push(amount.term);
            let read = valuation.variables_read([amount.term]).into_iter();
            let last = read.filter_map(|variable| last_write(behaviour, variable, at)).max();
            if let Some((entry, edge)) = last.filter(|it| !story.steps.contains(it)) {
                story.add_step(entry, edge, origin(behaviour, edge, entry, Mechanism::Update));
            }
        }
    }
    story
}

fn tell_growth(behaviour: &Behaviour, subject: &str, story: &mut Story) {
    let (system, run) = (behaviour.system(), behaviour.run());
    let fired = run.repeated().iter().flat_map(|it| &it.edges);
    let movers = distinct(fired.map(|it| it.automaton).collect());
    let names = Vec::from_iter(movers.iter().map(|&it| system.automata[it].name.clone()));
    story.sentences.push(match run.final_change() {
        Some(last) => {
            format!("From {last} on, the system can wait as long as it likes, and {subject} grows.")
        }
        None => format!(
            "From {} on, the same steps of {} can repeat every {}, and {subject} grows with each turn.",
            run.loop_start(),
            list(&names, MOST_LISTED),
            run.period()
        ),
    });
    story.culprits.extend(movers);
}

fn describe_exit(behaviour: &Behaviour, condition: FormulaId, exit: &[State]) -> Option<String> {
    let system = behaviour.system();
    let cite = |&edge: &EdgeRef| {
        format!("`{}` ({})", system.show_edge(edge), system.source.cite(system.edge(edge).span))
    };
    let edges = Vec::from_iter(exit.iter().flat_map(|it| &it.edges).map(cite));
    let (way, goal) = (list(&edges, 2 * MOST_LISTED), name(system, condition));
    (!edges.is_empty())
        .then(|| format!("However long that lasts, it can go on by {way} to where {goal} holds."))
}

/// The step from which `clock` has run up to `at`. What lies between the two is the window.
fn tell_reset(behaviour: &Behaviour, clock: ClockId, at: Position, story: &mut Story) {
    let (system, run) = (behaviour.system(), behaviour.run());
    story.clocks.push(clock);
    story.culprits.splice(..0, system.clocks[clock].owner);
    let reset = behaviour.past(at).find_map(|entry| {
        let before = Position { state: entry.state.checked_sub(1)?, ..entry };
        let has_jumped = behaviour.clock(clock, before) != behaviour.clock(clock, entry);
        let sets = |&&edge: &&EdgeRef| {
            let effects = subterms(system, system.edge(edge).effects.iter().copied());
            let mut targets = effects.into_iter().filter_map(|it| match &system.terms[it].kind {
                TermKind::Assign(Target::Clock(target), _) | TermKind::CopyClock { target, .. } => {
                    Some(target.candidates())
                }
                _ => None,
            });
            // A statement may have been skipped, or have picked another clock.
            let is_sure = has_jumped || behaviour.clock(clock, entry) == Time::ZERO;
            system.edge(edge).resets_clock(clock)
                || is_sure && targets.any(|it| it.contains(&clock))
        };
        Some((entry, *run.state(entry).edges.iter().rfind(sets)?))
    });
    let start = reset.map_or(Time::ZERO, |(entry, _)| entry.time);
    story.window = (!run.diverges() && start < at.time).then(|| Interval::closed(start, at.time));
    let Some((entry, edge)) = reset else { return };
    let (clock, line) = (&system.clocks[clock].name, system.source.cite(system.edge(edge).span));
    let (time, step) = (moment(run, entry), system.show_edge(edge));
    story.add_step(
        entry,
        edge,
        format!("{clock} counts from {time}, when `{step}` ({line}) fired."),
    );
}
