//! The way from a plan to its region: cover the box, simplify the pieces, and give each its evidence.

use std::time::Duration;

use super::cover::{Task, cover};
use super::simplify::simplify;
use super::{Class, Piece, Plan, Region};
use crate::base::{Stop, on_large_stack};
use crate::readers::ModelFile;
use crate::study::{Instance, Parameter};
use crate::verify::InternalError;

/// The search leaves this part of the time-out to what follows it, but no more than [`MOST_RESERVED`].
const RESERVED_SHARE: u32 = 8;
const MOST_RESERVED: Duration = Duration::from_secs(4);
/// What all traces together may take once the work has been stopped.
const EXTRA_FOR_TRACES: Duration = Duration::from_millis(500);

const CUT_SHORT: &str = "To keep the answer short and in time, some small pieces that were decided are given as unknown.";

/// The plan's time-out is for all of it. After that, or once `stop` is raised, what is known
/// comes within about two seconds. `progress` hears of the share that is decided, in thousandths.
pub(crate) fn divide(
    file: &ModelFile,
    plan: &Plan,
    progress: &(dyn Fn(u32) + Sync),
    stop: &Stop,
) -> Result<Region, InternalError> {
    let Plan { setup, began, parametric, property, domain, start } = plan;
    let timeout = setup.settings.timeout.saturating_sub(began.elapsed());
    let stop = &stop.within(timeout);
    let for_search = stop.within(timeout - MOST_RESERVED.min(timeout / RESERVED_SHARE));
    let work = || {
        let task = Task { file, setup, parametric, property: *property, domain };
        let found = cover(&task, progress, &for_search)?;
        let mut region = Region { gaps: found.gaps.clone(), ..begin_region(plan) };
        let is_lossless;
        (region.pieces, is_lossless) = simplify(domain, &found, (&region.own, *start), stop)?;
        region.gaps.extend((!is_lossless).then(|| CUT_SHORT.to_owned()));
        if !region.has(Class::Unknown) {
            region.gaps.clear();
        }
        add_evidence(&task, &mut region, stop)?;
        Ok(Region { elapsed: began.elapsed(), ..region })
    };
    InternalError::catch(|| on_large_stack(work))
}

/// With no piece yet.
fn begin_region(Plan { parametric, property, domain, .. }: &Plan) -> Region {
    let (system, asked) = (&parametric.system, &parametric.system.properties[*property]);
    let varies_delta = domain.ranges.iter().any(|it| it.parameter == Parameter::Delta);
    Region {
        property: asked.name.clone(),
        domain: domain.clone(),
        own: parametric.parameters.iter().map(|it| it.value).collect(),
        is_own_mixed: parametric.parameters.iter().any(|it| it.is_mixed),
        pieces: Vec::new(),
        gaps: Vec::new(),
        elapsed: Duration::ZERO,
        delta: (parametric.delta.is_none() && !varies_delta).then_some(system.delta),
        shown_by_run: if system.is_existential(asked) { Class::Holds } else { Class::Fails },
    }
}

fn add_evidence(task: &Task, region: &mut Region, stop: &Stop) -> Result<(), InternalError> {
    let mut pieces = std::mem::take(&mut region.pieces);
    let mut extra = None;
    for piece in &mut pieces {
        if piece.class == Class::Invalid || region.rests_on_run(piece.class) {
            check_example(task, piece, stop)?;
            if stop.is_raised() && piece.trace.is_none() {
                let extra = extra.get_or_insert_with(|| Stop::default().within(EXTRA_FOR_TRACES));
                check_example(task, piece, extra)?;
            }
        }
    }
    region.pieces = pieces;
    Ok(())
}

/// Puts the ordinary check to a piece's example, for its trace or its mistake. It shares nothing
/// with the search for the piece, so it must agree.
fn check_example(task: &Task, piece: &mut Piece, stop: &Stop) -> Result<(), InternalError> {
    if stop.is_raised() {
        return Ok(());
    }
    let (mut setup, class, example) = (task.setup.clone(), piece.class, piece.example);
    let disagree = |found: &str| {
        let (point, class) = (task.domain.show_point(&example), class.name());
        InternalError(format!("at {point} the region says `{class}`, and the check says {found}"))
    };
    for (range, value) in task.domain.ranges.iter().zip(task.domain.list_values(&example)) {
        setup.set(&range.parameter, value).map_err(|it| disagree(&it.headline()))?;
    }
    let instance = match Instance::new(task.file, &setup) {
        Ok(_) if class == Class::Invalid => return Err(disagree("that the model is valid")),
        Ok(instance) => instance,
        Err(refusal) if class == Class::Invalid => {
            piece.mistake = Some(refusal.headline());
            return Ok(());
        }
        Err(refusal) => return Err(disagree(&refusal.headline())),
    };
    let finding = instance.check(task.property, &[], stop)?;
    let found = Class::of(finding.verdict);
    if found == Class::Unknown || found == Class::Vacuous && finding.bound.is_some() {
        return Ok(());
    }
    if found != class {
        return Err(disagree(&format!("`{}`", finding.verdict.name())));
    }
    piece.trace = Some((instance.system.clone(), task.property, finding));
    Ok(())
}
