//! The page of `serve`, and the views that it asks for. Only a field called `html` is markup: the
//! scripts set all others as text.

use std::cmp::Reverse;
use std::sync::Arc;

use serde_json::{Value, json};

use super::drawing::Gallery;
use super::markup::frame_with_sources;
use super::region::{MAP_SCRIPTS, describe_map, render_summary};
use super::results::{DIAGRAM_SCRIPTS, render_sections};
use super::rows::MOST_SHOWN;
use super::trace;
use crate::evidence::explain::Explanation;
use crate::model::{AutomatonId, PropertyId, System};
use crate::report::FileReport;
use crate::report::stepping::json::{describe_needs, describe_state};
use crate::report::stepping::text::{describe_breach, describe_no_step, list_edges};
use crate::report::stepping::with_story;
use crate::study::region::Region;
use crate::study::stepper::{Stepper, show_window};
use crate::verify::{Finding, InternalError};

const SCRIPTS: &[&str] = &[
    include_str!("link.js"),
    include_str!("constants.js"),
    include_str!("simulator.js"),
    include_str!("page.js"),
];

/// `file` is the model's name.
pub(crate) fn page(file: &str) -> String {
    let body =
        concat!("<style>\n", include_str!("page.css"), "</style>\n", include_str!("page.html"));
    frame_with_sources(
        "'self'",
        [file, "", body],
        &[DIAGRAM_SCRIPTS, MAP_SCRIPTS, SCRIPTS].concat(),
    )
}

/// The sections that the page of `check` has for this result.
pub(crate) fn render_result(
    system: &Arc<System>,
    property: PropertyId,
    finding: &Finding,
) -> Result<String, InternalError> {
    let report = FileReport::new(system, vec![(property, finding.clone())]);
    render_sections(system, &report, Gallery::new(system, 0))
}

/// The page shows no slack and no point for "the file's values": they are those of the sliders, which move.
pub(crate) fn describe_region(region: &Region) -> Value {
    let mut map = describe_map(region);
    map["own"]["answer"] = Value::Null;
    json!({"html": render_summary(region), "map": map})
}

/// The JSON of `step`, with words, a picture of the run, and what the edges of `asked` lack.
pub(crate) fn describe_run(
    stepper: &Stepper,
    asked: Option<AutomatonId>,
) -> Result<Value, InternalError> {
    let (system, steps) = (&**stepper.system(), stepper.steps());
    let mut view = describe_state(stepper);
    for (at, step) in steps.list.iter().enumerate() {
        view["steps"][at]["phrases"] =
            list_edges(system, &step.edges, stepper.state(), true).into();
        view["steps"][at]["window"] = show_window(&step.window).into();
    }
    let breaches = stepper.breaches().iter().map(|it| describe_breach(system, it));
    let is_over = steps.list.is_empty() && steps.cut_short.is_none() && system.automata.len() > 0;
    let end = is_over.then(|| describe_no_step(stepper));
    view["alarms"] = breaches.chain(end.into_iter().flatten()).collect();
    view["automata"] = system.automata.values().map(|it| &*it.name).collect();
    view["settable"] = list_settable(stepper).collect();
    view["moves"] = stepper.moves().into();
    if let Some(asked) = asked {
        view["why"] = system.automata[asked].name.as_str().into();
        view["needs"] = describe_needs(stepper, &stepper.why(asked));
    }
    view["html"] = render_run(stepper)?.into();
    Ok(view)
}

/// The signals, and before the first change each automaton that has a choice of initial locations.
fn list_settable(stepper: &Stepper) -> impl Iterator<Item = &str> {
    let system = stepper.system();
    let is_start = stepper.index() == 0 && stepper.time() == stepper.state().time;
    let automata = system.automata.values().filter(move |it| is_start && it.initial.len() > 1);
    automata.map(|it| &*it.name).chain(system.inputs().map(|it| &*system.variables[it].name))
}

/// The automata that moved last are shown, in the model's order, so that they keep their places.
fn render_run(stepper: &Stepper) -> Result<String, InternalError> {
    with_story(stepper, stepper.breaches(), |behaviour, story| {
        let (system, states) = (behaviour.system(), &behaviour.run().states);
        let mut last_moved = system.automata.map(|_, _| 0);
        for (index, state) in states.iter().enumerate() {
            state.edges.iter().for_each(|it| last_moved[it.automaton] = index);
        }
        let mut story = Explanation::clone(story);
        story.automata = system.automata.ids().collect();
        story.automata.sort_by_key(|&it| Reverse(last_moved[it]));
        story.automata.truncate(MOST_SHOWN);
        story.automata.sort();
        story.variables.extend(system.inputs());
        let mut gallery = Gallery::new(system, 1);
        trace::render(behaviour, &story, true, &mut gallery) + &gallery.markup
    })
}
