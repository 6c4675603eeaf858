//! A start that breaks an invariant.

use super::Linter;
use crate::base::Time;
use crate::evidence::replay::{Behaviour, Rule, unless_stopped};
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{Automaton, Warning};

impl Linter<'_> {
    /// With no state to start in, every `A[]` holds. A property is then `vacuous`; a query cannot be.
    pub(super) fn find_barred_start(&mut self) {
        let system = self.system;
        let only = |it: &Automaton| if let [only] = it.initial[..] { Some(only) } else { None };
        let locations = system.automata.values().map(only).collect();
        let values = system.variables.values().map(|it| it.initial).collect();
        let (Some(locations), Some(values)) = (locations, values) else { return };
        let (time, edges) = (Time::ZERO, Vec::new());
        let states = vec![State { time, edges, locations, values }];
        let runs =
            [Ending::Stop { time, attained: true }, Ending::Abort { time, edges: Vec::new() }]
                .map(|ending| Run { states: states.clone(), ending });
        let defects = runs.iter().map(|run| Behaviour::replay_run(system, run).err());
        let defects: Option<Vec<_>> =
            unless_stopped(&self.stop, || defects.clone().collect()).flatten();
        if let Some([defect, ..]) = defects.as_deref()
            && defect.rule != Rule::Size
        {
            self.found.warnings.push(Warning {
                code: "no-start",
                message: format!("the model has no state at all, for it cannot start: {defect}"),
                hint: "let the initial values meet the invariants of the initial locations"
                    .to_owned(),
                span: None,
            });
        }
    }
}
