//! Finds the value of a parameter at which a property starts to hold.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::border::{Side, choose_probe, find_bracket};
use super::{Axis, Instance, Memory, Number, Parameter, Refusal, Setup};
use crate::base::Stop;
use crate::model::{PropertyId, System};
use crate::readers::ModelFile;
use crate::verify::{Finding, InternalError, Verdict};

/// A search for a border, and what it has seen so far.
#[derive(Clone)]
pub(crate) struct Tightening {
    pub property: PropertyId,
    pub parameter: Parameter,
    axis: Axis,
    /// Whether `bounded` counts as undecided.
    require_proof: bool,
    probes: BTreeMap<u64, Arc<Probe>>,
}

/// The check at one value.
pub(crate) struct Probe {
    pub value: Number,
    pub outcome: Result<(Arc<System>, Finding), Refusal>,
}

impl Probe {
    pub fn verdict(&self) -> Option<Verdict> {
        self.outcome.as_ref().ok().map(|(_, finding)| finding.verdict)
    }

    /// The verdict's name, or `invalid`.
    pub fn word(&self) -> &'static str {
        self.verdict().map_or("invalid", Verdict::name)
    }
}

/// What the probes show of the first border.
pub(crate) enum Conclusion<'a> {
    /// At neighbouring values.
    Border {
        holds: &'a Probe,
        fails: &'a Probe,
    },
    /// With undecided or unchecked values between them.
    Gap {
        holds: &'a Probe,
        fails: &'a Probe,
    },
    /// At both ends of the range, and at all values that were tried between them.
    Holds,
    /// At both ends of the range, and at all values that were tried between them.
    Fails,
    Undecided,
}

/// Probes in a row with the same verdict.
pub(crate) struct Stretch<'a> {
    pub first: &'a Probe,
    pub last: &'a Probe,
    pub decided: bool,
}

impl Tightening {
    pub fn new(
        property: PropertyId,
        parameter: Parameter,
        axis: Axis,
        require_proof: bool,
    ) -> Tightening {
        let (axis, probes) = (axis.sorted(), BTreeMap::new());
        Tightening { property, parameter, axis, require_proof, probes }
    }

    /// The least and the greatest value of the range.
    pub fn ends(&self) -> (Number, Number) {
        (self.axis.value(0), self.axis.value(self.axis.len() - 1))
    }

    /// By rising value.
    pub fn probes(&self) -> impl Iterator<Item = &Probe> {
        self.probes.values().map(Arc::as_ref)
    }

    pub fn conclude(&self) -> Conclusion<'_> {
        let sides = self.sides();
        if let Some((low, high)) = find_bracket(&sides) {
            let (holds, fails) = if sides[&low] == Side::Holds { (low, high) } else { (high, low) };
            let (holds, fails) = (&*self.probes[&holds], &*self.probes[&fails]);
            return match high - low {
                1 => Conclusion::Border { holds, fails },
                _ => Conclusion::Gap { holds, fails },
            };
        }
        let has_ends = [0, self.axis.len() - 1].iter().all(|end| sides.contains_key(end));
        let all = |side| has_ends && sides.values().all(|&other| other == side);
        match (all(Side::Holds), all(Side::Fails)) {
            (true, _) => Conclusion::Holds,
            (_, true) => Conclusion::Fails,
            _ => Conclusion::Undecided,
        }
    }

    /// How many values of the range have not been checked.
    pub fn unchecked(&self) -> u64 {
        self.axis.len() - self.probes.len() as u64
    }

    /// A value beyond the first border that is back on the side where the range began.
    pub fn relapse(&self) -> Option<&Probe> {
        let sides = self.sides();
        let (low, high) = find_bracket(&sides)?;
        let (place, _) = sides.range(high..).find(|(_, side)| **side == sides[&low])?;
        Some(&self.probes[place])
    }

    /// The probes that the conclusion rests on: the two sides of a border, or else the ends.
    pub fn evidence(&self) -> Vec<&Probe> {
        match self.conclude() {
            Conclusion::Border { holds, fails } | Conclusion::Gap { holds, fails } => {
                vec![holds, fails]
            }
            _ => self.probes().take(1).chain(self.probes().skip(1).last()).collect(),
        }
    }

    pub fn stretches(&self) -> Vec<Stretch<'_>> {
        let probes: Vec<_> = self.probes().collect();
        (probes.chunk_by(|a, b| a.word() == b.word()))
            .map(|run| Stretch {
                first: run[0],
                last: run[run.len() - 1],
                decided: !matches!(self.side(run[0]), Side::Open(_)),
            })
            .collect()
    }

    fn sides(&self) -> BTreeMap<u64, Side> {
        self.probes.iter().map(|(&place, probe)| (place, self.side(probe))).collect()
    }

    fn side(&self, probe: &Probe) -> Side {
        match probe.verdict().and_then(|verdict| verdict.passes(self.require_proof)) {
            Some(true) => Side::Holds,
            Some(false) => Side::Fails,
            None => Side::Open(probe.word()),
        }
    }
}

/// Runs the search to its end or to a stop. `watch` sees it before each check, with the value.
pub(crate) fn tighten(
    mut search: Tightening,
    file: &ModelFile,
    base: &Setup,
    memory: &Memory,
    stop: &Stop,
    watch: impl Fn(&Tightening, Number),
) -> Result<Tightening, InternalError> {
    while let Some(place) = choose_probe(search.axis.len(), &search.sides()) {
        let (value, mut setup) = (search.axis.value(place), base.clone());
        watch(&search, value);
        let instance =
            setup.set(&search.parameter, value).and_then(|()| Instance::new(file, &setup));
        let outcome = match instance {
            Ok(instance) => {
                let finding = memory.check(&instance, search.property, stop)?;
                Ok((instance.system, finding))
            }
            Err(refusal) => Err(refusal),
        };
        // A check that was cut short says `bounded` or `timeout` of a value that may well fail.
        if stop.is_raised() {
            break;
        }
        search.probes.insert(place, Arc::new(Probe { value, outcome }));
    }
    Ok(search)
}
