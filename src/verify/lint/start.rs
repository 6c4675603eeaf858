//! A start that breaks an invariant.

use super::linter::Linter;
use crate::base::Time;
use crate::evidence::replay::{Behaviour, Rule, unless_stopped};
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{Automaton, System, Warning};

impl Linter<'_> {
    /// Warns if the model has no state to start in, and says whether that is so. Every `A[]` then
    /// holds. A property is `vacuous` instead, so only queries need this.
    pub(super) fn find_barred_start(&mut self) -> bool {
        let settled = &self.checker.learnt.barred_start;
        let settle = || {
            let why = unless_stopped(&self.stop, || explain_barred_start(self.system))?;
            Some(settled.get_or_init(|| why))
        };
        let Some(Some(why)) = settled.get().or_else(settle) else { return false };
        self.add(Warning {
            code: "no-start",
            message: format!("the model has no state at all, for it cannot start: {why}"),
            hint: "let the initial values meet the invariants of the initial locations".to_owned(),
            span: None,
        });
        true
    }
}

/// What is wrong with the initial state, if there is only one and it neither is legal nor aborts.
fn explain_barred_start(system: &System) -> Option<String> {
    let only = |it: &Automaton| if let [only] = it.initial[..] { Some(only) } else { None };
    let locations = system.automata.values().map(only).collect::<Option<_>>()?;
    let values = system.variables.values().map(|it| it.initial).collect::<Option<_>>()?;
    let time = Time::ZERO;
    let states = vec![State { time, edges: Vec::new(), locations, values }];
    let defect_of =
        |ending| Behaviour::replay_run(system, &Run { states: states.clone(), ending }).err();
    let defect = defect_of(Ending::Stop { time, attained: true })?;
    defect_of(Ending::Abort { time, edges: Vec::new() })?;
    (defect.rule != Rule::Size).then(|| defect.to_string())
}
