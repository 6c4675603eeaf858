//! The sentences about a region, which the terminal and the page share.

use num_traits::CheckedSub;

use crate::base::Time;
use crate::report::Separation;
use crate::study::Number;
use crate::study::region::{Change, Class, Region, Slack, join_alternatives};

/// More unknown pieces than this are left to the JSON and the drawing.
const MOST_UNKNOWN_LISTED: usize = 3;

/// Where one class lies.
pub(crate) struct Statement {
    pub class: Class,
    /// `safe holds exactly when`, or a whole clause if there are no alternatives.
    pub opening: String,
    /// Each with what must all be true.
    pub alternatives: Vec<Vec<String>>,
}

impl Statement {
    /// On one line, with no full stop.
    pub fn to_sentence(&self) -> String {
        match self.alternatives[..] {
            [] => self.opening.clone(),
            _ => format!("{} {}", self.opening, join_alternatives(&self.alternatives)),
        }
    }
}

/// What follows the property's name.
fn predicate(class: Class) -> &'static str {
    match class {
        Class::Holds => "holds",
        Class::Fails => "fails",
        Class::Invalid => "has an invalid model",
        Class::Vacuous => "is vacuous",
        Class::Aborted => "is aborted",
        Class::Unknown => "is unknown",
    }
}

/// The answer first, and then the other classes, unless they are just the rest of the box.
pub(crate) fn list_statements(region: &Region) -> Vec<Statement> {
    let (name, is_complete) = (&region.property, !region.has(Class::Unknown));
    let mut classes = Vec::from_iter(Class::ALL.into_iter().filter(|&it| region.has(it)));
    let clause = |class, opening| Statement { class, opening, alternatives: Vec::new() };
    if let [only] = classes[..] {
        return vec![clause(only, format!("{name} {} in all of the box", predicate(only)))];
    } else if classes == [Class::Holds, Class::Fails] {
        classes.pop();
    }
    let nowhere = (is_complete && !region.has(Class::Holds))
        .then(|| clause(Class::Fails, format!("{name} holds nowhere in the box")));
    let state = |class| {
        if class == Class::Unknown && region.pieces_of(class).count() > MOST_UNKNOWN_LISTED {
            return clause(class, format!("{name} is unknown in the rest of the box"));
        }
        let exactly = if is_complete && class == Class::Holds { " exactly" } else { "" };
        let opening = format!("{name} {}{exactly} when", predicate(class));
        Statement { class, opening, alternatives: region.list_alternatives(class, true) }
    };
    nowhere.into_iter().chain(classes.into_iter().map(state)).collect()
}

fn enumerate(parts: &[impl AsRef<str>]) -> String {
    let parts = Vec::from_iter(parts.iter().map(AsRef::as_ref));
    match parts.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

/// Sentences on the box, on the constants that do not matter, and on why some of it is not decided.
pub(crate) fn list_remarks(region: &Region) -> Vec<String> {
    let domain = &region.domain;
    let name_those = |test: &dyn Fn(usize) -> bool| {
        Vec::from_iter((0..domain.ranges.len()).filter(|&it| test(it)).map(|it| domain.name(it)))
    };
    let numbers = match name_those(&|at| domain.ranges[at].is_whole) {
        _ if domain.is_whole() => ", in whole numbers".to_owned(),
        none if none.is_empty() => String::new(),
        whole => format!(", with whole numbers for {}", enumerate(&whole)),
    };
    let mut remarks = vec![format!("The box is {}{numbers}.", enumerate(&domain.show()))];
    let read = region.pieces.iter().flat_map(|it| &it.constraints).chain(&domain.cuts);
    let idle = name_those(&|at| read.clone().all(|it| it.factors[at] == 0));
    if !idle.is_empty() && region.pieces.len() > 1 && !region.has(Class::Unknown) {
        let verb = if idle.len() == 1 { "does" } else { "do" };
        remarks.push(format!("Within it, {} {verb} not matter.", enumerate(&idle)));
    }
    if region.has(Class::Vacuous) {
        remarks.push("Where it is vacuous, the model has no behaviour at all.".to_owned());
    }
    if region.has(Class::Unknown) && region.pieces.len() > 1 {
        remarks.extend(region.estimate_percent(Class::Unknown).map(|percent| match percent {
            0 => "By a sample, less than 1% of it is unknown.".to_owned(),
            _ => format!("By a sample, about {percent}% of it is unknown."),
        }));
    }
    remarks.extend(region.gaps.iter().cloned());
    remarks
}

/// Where the file's own values lie, and then a sentence for each on how far it can move alone.
pub(crate) fn describe_slack(region: &Region) -> (String, Vec<String>) {
    let (name, values) = (&region.property, region.domain.show_values(region.own.iter().copied()));
    if region.is_own_mixed {
        let why = "In the file the instances have different values, so it is no point of the box.";
        return (why.to_owned(), Vec::new());
    }
    let Some(class) = region.classify_own() else {
        return (format!("The file's own values lie outside the box: {values}."), Vec::new());
    };
    let opening = format!("With the file's own values, {name} {}", predicate(class));
    if class == Class::Unknown || region.pieces.len() == 1 {
        return (format!("{opening}: {values}."), Vec::new());
    }
    let describe = |(at, Slack { down, up }): (usize, Slack)| {
        let (own, is_whole) = (region.own[at], region.domain.ranges[at].is_whole);
        let moves = [(down, -1), (up, 1)].into_iter();
        let moves = moves.filter_map(|(it, sign)| Some(describe_move(own, it?, sign, is_whole)));
        let moves = moves.reduce(|down, up| format!("{down}, and {up}"));
        let moves = moves.unwrap_or("can move as far as the box goes".to_owned());
        format!("{} = {own} {moves}", region.domain.name(at))
    };
    let slack = region.measure_slack().into_iter().enumerate().map(describe).collect();
    (format!("{opening}. For that to stay so, if one moves alone:"), slack)
}

fn describe_move(own: Number, change: Change, sign: i128, is_whole: bool) -> String {
    let Change { value, is_reached, beyond } = change;
    let (verb, side) = if sign > 0 { ("rise", "above") } else { ("fall", "below") };
    let room = match value.max(own).checked_sub(&value.min(own)) {
        _ if value == own => format!("cannot {verb}"),
        Some(room) if is_reached => format!("can {verb} by {room}"),
        Some(room) => format!("can {verb} by less than {room}"),
        None => format!("can {verb}"),
    };
    let place = match is_reached {
        true if is_whole => format!("at {}", value + sign),
        true => format!("just {side} {value}"),
        false => format!("at {value}"),
    };
    format!("{room} ({place} it {})", predicate(beyond))
}

/// What the answer assumes about the time between two changes.
pub(crate) fn find_separation(region: &Region) -> Separation {
    match region.delta {
        Some(delta) if delta == Time::ZERO => Separation::Any,
        Some(delta) => Separation::AtLeast(delta),
        None => Separation::Mixed,
    }
}
