//! Finds the constant, variable, clock, channel or location that a name and its indices pick.

use std::sync::Arc;

use num_integer::Integer;

use super::expander::Expander;
use super::limits::Resource;
use super::numbers::{Number, calculate};
use super::slots::{Array, Declared, NameSlot, Referent};
use super::value::{ClockSum, Fraction, Numeric, Sort, Value};
use crate::model::{
    Arithmetic, AutomatonId, ChannelId, Comparison, Element, FormulaId, FormulaKind, Label,
    LocationId, TermId, TermKind, VariableId, Warning,
};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::resolve::{Global, Meaning, MemberName};
use crate::readers::tam::syntax::{ExprId, PathSegment, Reference};
use crate::source::{Diagnostic, Span};

impl<'a> Expander<'a> {
    pub fn read_reference(&mut self, reference: &'a Reference, id: ExprId) -> Fallible<Value<'a>> {
        let span = self.span(id);
        let place = match self.meanings[id].ok_or(Failed)? {
            Meaning::Parameter(position) => return Ok(self.frame.bindings[position].1),
            Meaning::Literal => return Ok(Value::Literal(&reference.head.name.text)),
            Meaning::Definition(_) => return self.use_definition(id, &[]),
            Meaning::Deadlock => return self.make(FormulaKind::Deadlock, span),
            Meaning::Elapsed => return self.read_elapsed(span),
            _ => self.locate(reference, id)?,
        };
        match place {
            Some(Referent::Truth(truth)) => Ok(Value::Truth(truth)),
            Some(Referent::Entry(Element::Fixed(number), _, Sort::Boolean)) => {
                Ok(Value::Truth(number == Numeric::Fixed(Number::ONE)))
            }
            Some(Referent::Constant(number) | Referent::Entry(Element::Fixed(number), ..)) => {
                Ok(if self.slopes.are_ignored { self.slopes.split(number).base } else { number }
                    .into())
            }
            Some(Referent::Entry(Element::Picked { elements, first, index }, name, sort)) => self
                .map_linearly(&elements, id, |this, entries| {
                    let entries: Option<Vec<_>> = entries.iter().map(|it| it.fixed()).collect();
                    let (values, bottom) =
                        this.common_denominator(&entries.ok_or(Failed)?, span)?;
                    let table = TermKind::Table { name: name.clone(), values, first, index };
                    let top = this.push_term(table, span)?;
                    Ok(match sort {
                        Sort::Boolean => Value::Flag(top),
                        _ => Value::Fraction(Fraction { top, bottom }),
                    })
                }),
            Some(Referent::Clock(clock)) => Ok(Value::Clocks(ClockSum::of(clock))),
            Some(Referent::Channel(channel)) => self.make(FormulaKind::Sent(channel), span),
            Some(Referent::Variable(element, sort)) => {
                let term = self.push_term(TermKind::Variable(element), span)?;
                Ok(match sort {
                    Sort::Boolean => Value::Flag(term),
                    Sort::Named(enumeration) => Value::Named(term, enumeration),
                    Sort::Integer => {
                        Value::Fraction(Fraction { top: term, bottom: self.whole(1, span)? })
                    }
                })
            }
            Some(Referent::Location(Element::Fixed(automaton), location)) => {
                self.make(FormulaKind::At(automaton, location), span)
            }
            Some(Referent::Location(Element::Picked { elements, first, index }, location)) => {
                let cases = self.at_picked(&elements, first, index, location, span)?;
                let name = &self.system.automata[elements[0]].locations[location].name;
                let label = match reference.head.indices.len() {
                    1 => format!(
                        "{}[{}].{name}",
                        reference.head.name.text,
                        self.system.show_term(index)
                    ),
                    _ => self.quote(id),
                };
                self.system
                    .picked_automata
                    .insert(cases, Element::Picked { elements, first, index });
                self.make(FormulaKind::Labelled(Label::Definition(label), cases), span)
            }
            None => unreachable!("names are resolved to what has a value"),
        }
    }

    /// The channel of this name, unless that is an array.
    pub fn find_channel(&self, name: &str) -> Option<ChannelId> {
        let Global::Declared(position) = self.names.globals.get(name)? else { return None };
        match &self.globals[position] {
            NameSlot::Ready(Declared::Channels(Array { first: None, elements })) => {
                Some(elements[0])
            }
            _ => None,
        }
    }

    /// The numerators of a table's entries over one denominator, and that denominator.
    fn common_denominator(
        &mut self,
        entries: &[Number],
        span: Span,
    ) -> Fallible<(Arc<[i64]>, TermId)> {
        let mut common = 1_i128;
        for entry in entries {
            let factor = entry.denom() / entry.denom().gcd(&common);
            common = self.narrow(common.saturating_mul(factor), span)?.into();
        }
        let scaled = entries.iter().map(|&entry| {
            let product = calculate(Arithmetic::Multiply, entry, common.into());
            self.narrow(product.map_or(i128::MAX, |whole| whole.to_integer()), span)
        });
        Ok((scaled.collect::<Fallible<_>>()?, self.whole(common, span)?))
    }

    /// What a reference picks, or `None` if it names an index, a parameter, a definition or a named
    /// value.
    pub fn locate(&mut self, reference: &Reference, id: ExprId) -> Fallible<Option<Referent>> {
        let head = &reference.head;
        let (template, instance, member) = match self.meanings[id].ok_or(Failed)? {
            Meaning::Parameter(_)
            | Meaning::Literal
            | Meaning::Definition(_)
            | Meaning::Deadlock
            | Meaning::Elapsed
            | Meaning::Extreme(_) => return Ok(None),
            Meaning::Imported(family) => {
                return self.locate_imported(family, reference, id).map(Some);
            }
            Meaning::Delta => return self.open(self.delta.clone(), head, id).map(Some),
            Meaning::Declared(position) => {
                return self.open(self.globals[position].clone(), head, id).map(Some);
            }
            Meaning::Own(member) => {
                let (template, instance) = self.frame.instance.ok_or(Failed)?;
                (template, Element::Fixed(instance), member)
            }
            Meaning::Member(..) if !self.declared => return Err(self.too_early(id)),
            Meaning::Member(template, member) => {
                let instances = self.template(template)?.instances.clone();
                (template, self.pick(&instances, head)?, member)
            }
        };
        let segment = reference.members.first().unwrap_or(head);
        let place = match (member, instance) {
            (MemberName::Location(location), instance) => {
                let automata = &self.template(template)?.automata;
                let automaton = match instance {
                    Element::Fixed(instance) => Element::Fixed(automata[instance]),
                    Element::Picked { first, index, .. } => {
                        Element::Picked { elements: automata.clone(), first, index }
                    }
                };
                Referent::Location(automaton, location)
            }
            (MemberName::Local(local), Element::Fixed(instance)) => {
                self.open(self.template(template)?.locals[instance][local].clone(), segment, id)?
            }
            (MemberName::Local(local), Element::Picked { elements, first, index }) => {
                let (elements, sort) = self.gather(template, &elements, local, segment, id)?;
                Referent::Variable(Element::Picked { elements, first, index }, sort)
            }
        };
        Ok(Some(place))
    }

    /// One local variable of each instance, for `P[id].count`.
    fn gather(
        &mut self,
        template: usize,
        instances: &[usize],
        local: usize,
        segment: &PathSegment,
        id: ExprId,
    ) -> Fallible<(Arc<[VariableId]>, Sort)> {
        let mut variables = Vec::new();
        let mut sort = Sort::Integer;
        for &instance in instances {
            match self.open(
                self.template(template)?.locals[instance][local].clone(),
                segment,
                id,
            )? {
                Referent::Variable(Element::Fixed(variable), its) => {
                    variables.push(variable);
                    sort = its;
                }
                Referent::Variable(..) => {
                    return Err(self.needs_constant_index(id, "one of these two indices"));
                }
                _ => return Err(self.needs_constant_index(id, "the index of a clock or constant")),
            }
        }
        Ok((variables.into(), sort))
    }

    fn open(&mut self, slot: NameSlot, segment: &PathSegment, id: ExprId) -> Fallible<Referent> {
        match slot {
            NameSlot::Pending => Err(self.too_early(id)),
            NameSlot::Failed => Err(Failed),
            NameSlot::Ready(Declared::Constant(number)) => Ok(Referent::Constant(number)),
            NameSlot::Ready(Declared::Truth(truth)) => Ok(Referent::Truth(truth)),
            NameSlot::Ready(Declared::Table(array, name, sort)) => {
                Ok(Referent::Entry(self.pick(&array, segment)?, name, sort))
            }
            NameSlot::Ready(Declared::Variables(array, sort)) => {
                Ok(Referent::Variable(self.pick(&array, segment)?, sort))
            }
            NameSlot::Ready(Declared::Channels(array)) => {
                Ok(Referent::Channel(self.pick(&array, segment)?))
            }
            NameSlot::Ready(Declared::Clocks(array)) => match self.pick(&array, segment)? {
                Element::Fixed(clock) => Ok(Referent::Clock(clock)),
                Element::Picked { .. } => {
                    Err(self.needs_constant_index(id, "the index of a clock"))
                }
            },
        }
    }

    fn pick<I: Copy>(&mut self, array: &Array<I>, segment: &PathSegment) -> Fallible<Element<I>> {
        let (Some(first), Some(&id)) = (array.first, segment.indices.first()) else {
            return Ok(Element::Fixed(array.elements[0]));
        };
        let value = self.evaluate(id)?;
        if let Value::Number(number) = value {
            let index = self.as_integer(number, id)?;
            let position = usize::try_from(index - first).ok();
            if let Some(&element) = position.and_then(|position| array.elements.get(position)) {
                return Ok(Element::Fixed(element));
            }
            let last = first + array.elements.len() as i64 - 1;
            let name = &segment.name.text;
            let message = format!("index {index} is out of range: `{name}` has {first}..{last}");
            self.out_of_range(message, self.span(id))?;
        }
        self.pick_by_value(array.elements.clone(), first, (value, id))
    }

    pub fn pick_by_value<I>(
        &mut self,
        elements: Arc<[I]>,
        first: i64,
        (value, id): (Value<'a>, ExprId),
    ) -> Fallible<Element<I>> {
        let index = self.integer_term(value, id)?;
        let size = self.nodes.terms[index].size.saturating_add(elements.len());
        self.spend(Resource::Nodes, size, self.span(id))?;
        Ok(Element::Picked { elements, first, index })
    }

    /// The language lets an edge leave a range: it then cannot fire. Elsewhere it is a mistake.
    fn out_of_range(&mut self, message: String, span: Span) -> Fallible<()> {
        let hint = "keep it in range, or rule the case out first, as in `i < N and a[i + 1]`";
        if !self.in_edge {
            return Err(self.fail_in_case(Diagnostic::at(span, message).hint(hint)));
        }
        let message = format!("{message}, so the edge cannot fire with it");
        let (code, hint) = ("index-out-of-range", hint.to_owned());
        self.warn(Warning { code, message, hint, span: Some(span) });
        Ok(())
    }

    /// Writes `P[id].cs` as a disjunction with one case for each instance.
    fn at_picked(
        &mut self,
        automata: &[AutomatonId],
        first: i64,
        index: TermId,
        location: LocationId,
        span: Span,
    ) -> Fallible<FormulaId> {
        let mut cases = Vec::new();
        for (value, &automaton) in (first..).zip(automata) {
            self.spend(Resource::Nodes, 4, span)?;
            let picked = self.compare_with(Comparison::Equal, index, value, span)?;
            let there = self.push_formula(FormulaKind::At(automaton, location), span)?;
            cases.push(self.push_formula(FormulaKind::And(vec![picked, there]), span)?);
        }
        // Out of range, a guard is not merely false: under `not` the edge must still not fire.
        let (low, high) = self.system.terms[index].bounds;
        let last = first + automata.len() as i64 - 1;
        for (possible, comparison, end) in
            [(low < first, Comparison::Less, first), (high > last, Comparison::Greater, last)]
        {
            if possible && self.in_edge {
                let outside = self.compare_with(comparison, index, end, span)?;
                let zero = self.whole(0, span)?;
                let undefined = self.apply(Arithmetic::Divide, index, zero, span)?;
                let undefined = self.compare_with(Comparison::Equal, undefined, 0, span)?;
                cases.push(self.push_formula(FormulaKind::And(vec![outside, undefined]), span)?);
            }
        }
        self.push_formula(FormulaKind::Or(cases), span)
    }

    pub fn needs_constant_index(&mut self, id: ExprId, which: &str) -> Failed {
        self.fail(
            Diagnostic::at(self.span(id), format!("{which} must be a constant within its range"))
                .hint("list the cases, as in `exists k in 1..N: id == k and P[k].x > 3`"),
        )
    }

    fn too_early(&mut self, id: ExprId) -> Failed {
        let message = format!("expected a constant, but `{}` is not one", self.quote(id));
        self.fail(Diagnostic::at(self.span(id), message).hint(
            "constants, ranges and initial values are made of numbers and constants; `define` \
             gives a name to what changes",
        ))
    }
}
