//! What made a search of zones run out of time or memory, and what would make it smaller.

use crate::engines::{Census, Growth};
use crate::model::System;
use crate::source::{Span, grouped};

const MOST_NAMED: usize = 3;
/// With more zones than this for each discrete state, the clocks are a cause.
const MANY_ZONES: usize = 10;
/// A variable with more values than this is worth narrowing.
const MANY_VALUES: u64 = 8;
/// This many instances of a template are worth thinning out.
const MANY_INSTANCES: usize = 4;

pub(in crate::verify) fn describe_growth(system: &System, census: &Census) -> Vec<String> {
    let Census { zones, discrete_states, growth } = census;
    let mut sentences = vec![format!(
        "The search met {} states, with {} combinations of locations and values.",
        grouped(*zones),
        grouped(*discrete_states)
    )];
    let count = |it: &Growth| format!("`{}` ({})", it.name, grouped(it.values as usize));
    let named: Vec<String> = growth.iter().take(MOST_NAMED).map(count).collect();
    if !named.is_empty() {
        sentences.push(format!("These took the most different values: {}.", named.join(", ")));
    }
    if *zones > MANY_ZONES * discrete_states {
        let advice = "Most states differ only in their clocks. Use fewer clocks, or bring the \
                      longest times nearer to the shortest.";
        sentences.push(advice.to_owned());
    }
    sentences.extend(growth.first().and_then(|it| advise_narrowing(system, it)));
    sentences.extend(advise_fewer_instances(system));
    sentences
}

fn advise_narrowing(system: &System, most: &Growth) -> Option<String> {
    let mut variables = system.variables.values().filter(|_| most.values > MANY_VALUES);
    let variable = variables.find(|it| it.name == most.name)?;
    let high = i128::from(variable.domain.bounds().1);
    let lower = find_constant(system, variable.span, &[high, high + 1])
        .map_or(String::new(), |name| format!(", or --set a smaller {name}"));
    Some(format!(
        "Each of its values multiplies the states, so give `{}` ({}) fewer: let it wrap around or \
         stop sooner, reset it once it has been used{lower}.",
        variable.name,
        system.source.cite(variable.span)
    ))
}

fn advise_fewer_instances(system: &System) -> Option<String> {
    let automata = system.automata.values().as_slice();
    let alike = automata.chunk_by(|a, b| a.template.is_some() && a.template == b.template);
    let instances = alike.max_by_key(|it| it.len()).filter(|it| it.len() >= MANY_INSTANCES)?;
    let (count, template) = (instances.len(), instances[0].template.as_ref()?);
    let how = find_constant(system, instances[0].span, &[count as i128])
        .map_or(String::new(), |name| format!(": --set a smaller {name}"));
    Some(format!("The {count} instances of `{template}` multiply the states, so try fewer{how}."))
}

/// A constant with one of these values that the first line of a declaration names.
fn find_constant<'s>(system: &'s System, declared: Span, values: &[i128]) -> Option<&'s str> {
    let line = system.source.slice(system.source.line_at(declared));
    let words = || line.split(|it: char| !it.is_alphanumeric() && it != '_');
    let mut constants = system.constants.iter();
    let found = constants.find(|it| {
        values.iter().any(|&value| it.value == value.into()) && words().any(|word| word == it.name)
    });
    found.map(|it| it.name.as_str())
}
