//! The values that a `sup` or an `inf` came to, in words.

use crate::model::{Extreme, PropertyId, Quantity, QueryKind, System};
use crate::verify::{Between, Finding, Measure};

/// One expression of the query, and its value.
pub(crate) struct MeasuredValue {
    pub expression: String,
    extreme: Extreme,
    pub measure: Measure,
}

/// Each expression of a query with its value. There are none unless the verdict is `measured`.
pub(crate) fn list_measured(
    system: &System,
    property: PropertyId,
    finding: &Finding,
) -> Vec<MeasuredValue> {
    let Some(QueryKind::Measure(extreme, quantities)) = system.query(property).map(|it| &it.kind)
    else {
        return Vec::new();
    };
    let describe = |(quantity, &measure): (&Quantity, &Measure)| MeasuredValue {
        expression: system.show_quantity(quantity),
        extreme: *extreme,
        measure,
    };
    quantities.iter().zip(&finding.values).map(describe).collect()
}

/// The verdict's word and any values, for a cell of a table: `measured 8, <3, inf`.
pub(crate) fn name_outcome(system: &System, property: PropertyId, finding: &Finding) -> String {
    let values = abridge_values(system, property, finding).join(", ");
    format!("{} {values}", finding.verdict.name()).trim_end().to_string()
}

/// Each value in a word. One that stays open is a range, such as `17..18` or `17..`.
pub(super) fn abridge_values(system: &System, id: PropertyId, finding: &Finding) -> Vec<String> {
    let kind = system.query(id).map(|it| &it.kind);
    let range = |&Between { reached, limit }: &Between| {
        let mut ends = [reached, limit].map(|end| end.map(|it| it.to_string()).unwrap_or_default());
        if matches!(kind, Some(QueryKind::Measure(Extreme::Infimum, _))) {
            ends.reverse();
        }
        ends.join("..")
    };
    let is_known = finding.between.iter().any(|it| it.reached.or(it.limit).is_some());
    let open = finding.between.iter().filter(|_| is_known).map(range);
    list_measured(system, id, finding).iter().map(MeasuredValue::abridge).chain(open).collect()
}

/// A sentence on each expression of which something is known, settled or not.
pub(super) fn describe_values(system: &System, id: PropertyId, finding: &Finding) -> Vec<String> {
    let Some(QueryKind::Measure(extreme, quantities)) = system.query(id).map(|it| &it.kind) else {
        return Vec::new();
    };
    let (most, near, far) = match extreme {
        Extreme::Supremum => ("greatest", "at least", "at most"),
        Extreme::Infimum => ("least", "at most", "at least"),
    };
    let open = quantities.iter().zip(&finding.between).filter_map(|(quantity, between)| {
        let reached = between.reached.map(|it| format!("{near} {it}"));
        let sides = Vec::from_iter(
            reached.into_iter().chain(between.limit.map(|it| format!("{far} {it}"))),
        );
        let name = system.show_quantity(quantity);
        (!sides.is_empty())
            .then(|| format!("The {most} value of {name} is {}.", sides.join(" and ")))
    });
    list_measured(system, id, finding).iter().map(MeasuredValue::to_sentence).chain(open).collect()
}

impl MeasuredValue {
    /// The exact value, or `inf` if there is no limit.
    pub fn value(&self) -> String {
        self.measure.value().map_or("inf".to_string(), |value| value.to_string())
    }

    /// The value, with the side from which it is approached if it is never reached.
    pub fn abridge(&self) -> String {
        let side = match self.extreme {
            _ if self.measure.is_attained() || self.measure.value().is_none() => "",
            Extreme::Supremum => "<",
            Extreme::Infimum => ">",
        };
        format!("{side}{}", self.value())
    }

    fn to_sentence(&self) -> String {
        let (most, side, limit) = match self.extreme {
            Extreme::Supremum => ("greatest", "below", "upper"),
            Extreme::Infimum => ("least", "above", "lower"),
        };
        let name = &self.expression;
        match (self.measure.value(), self.measure.is_attained()) {
            (None, _) => format!("{name} has no {limit} limit."),
            (Some(value), true) => format!("The {most} value of {name} is {value}."),
            (Some(value), false) => {
                format!("{name} stays {side} {value}, but comes arbitrarily close to it.")
            }
        }
    }
}
