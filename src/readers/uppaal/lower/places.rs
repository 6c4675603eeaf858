//! Variables, constants, clocks and channels, and the elements and fields inside them.

use std::rc::Rc;
use std::sync::Arc;

use super::Lowerer;
use super::arithmetic::{Bounds, WORD, hull, is_within};
use super::limits::Resource;
use super::numbers::Number;
use super::types::Type;
use crate::model::{ChannelId, ClockId, Element, LocalId, TermKind, VariableId};
use crate::readers::uppaal::Outcome;
use crate::readers::uppaal::syntax::{Name, Operator};
use crate::source::{Diagnostic, Span, listed, suggest};

/// One leaf.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cell {
    Constant(i64),
    Variable(VariableId),
    Local(LocalId),
    Clock(ClockId),
    Channel(ChannelId),
    Ignored,
}

/// A part of something declared. Its leaves follow one another from `offset` on, moved by `indices`.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub of: Type,
    pub read_only: bool,
    /// What must be performed before it is used.
    pub prelude: Vec<Number>,
    name: Arc<str>,
    cells: Rc<[Cell]>,
    offset: usize,
    indices: Vec<ComputedIndex>,
}

#[derive(Clone, Copy, Debug)]
struct ComputedIndex {
    /// Where it has a value, that is one of `count` from `first` on.
    value: Number,
    first: i64,
    count: usize,
    stride: usize,
}

impl Place {
    pub fn new(name: Arc<str>, of: Type, cells: Vec<Cell>, read_only: bool) -> Place {
        let (prelude, indices) = Default::default();
        Place { of, read_only, prelude, name, cells: cells.into(), offset: 0, indices }
    }

    pub fn constant(value: i64) -> Place {
        Place::new(Arc::default(), Type::Integer, vec![Cell::Constant(value)], true)
    }

    pub fn ignored() -> Place {
        Place::new(Arc::default(), Type::Ignored, vec![Cell::Ignored], true)
    }

    /// Its leaves, if no index is computed.
    pub fn fixed_cells(&self) -> Option<&[Cell]> {
        let is_fixed = self.indices.is_empty() && self.prelude.is_empty();
        is_fixed.then(|| &self.cells[self.offset..][..self.of.size()])
    }

    /// Its first leaf, or one of the same kind.
    pub fn sample(&self) -> Cell {
        self.cells[self.offset]
    }

    pub fn is_inert(&self) -> bool {
        self.prelude.is_empty() && self.indices.iter().all(|index| index.value.is_inert())
    }

    /// Each leaf as a place. The place must be pinned.
    pub fn leaves(&self) -> Vec<Place> {
        let leaf = |(at, of): (usize, &Type)| Place {
            of: of.clone(),
            offset: self.offset + at,
            ..self.clone()
        };
        self.of.leaves().into_iter().enumerate().map(leaf).collect()
    }

    /// One of two clocks or channels: `then` if `choice` is 1, and `otherwise` if it is 0.
    pub fn either(choice: Number, then: &Place, otherwise: &Place) -> Option<Place> {
        let cells = [otherwise.fixed_cells()?, then.fixed_cells()?].concat();
        let index = ComputedIndex { value: choice, first: 0, count: 2, stride: then.of.size() };
        Some(Place {
            indices: vec![index],
            ..Place::new(then.name.clone(), then.of.clone(), cells, false)
        })
    }

    pub fn field(mut self, name: &Name) -> Outcome<Place> {
        let Type::Record(record) = self.of.clone() else {
            let error = Diagnostic::at(name.span, format!("{} has no fields", self.of.describe()));
            return Err(error.hint("only a struct has fields"));
        };
        for (field, of) in &record.fields {
            if *field == name.text {
                return Ok(Place { of: of.clone(), ..self });
            }
            self.offset += of.size();
        }
        let names = record.fields.iter().map(|(field, _)| &**field);
        Err(Diagnostic::at(name.span, format!("this struct has no field `{}`", name.text))
            .suggest(suggest(&name.text, names.clone()), format!("it has {}", listed(names))))
    }
}

impl Lowerer<'_> {
    pub(super) fn index(&mut self, mut place: Place, index: Number, span: Span) -> Outcome<Place> {
        let Type::Array(array) = place.of else {
            let error = Diagnostic::at(span, format!("{} cannot be indexed", place.of.describe()));
            return Err(error.hint("only an array has elements"));
        };
        let range = (array.first, array.first + array.length as i64 - 1);
        // A receiver whose index is bad aborts the run whichever of the channels is sent on.
        let may_be_any = matches!(place.cells[place.offset], Cell::Channel(_))
            && !is_within(self.bounds(index), range);
        let (value, stride) = (self.in_range(index, range), array.element.size());
        let (first, last) = if may_be_any { range } else { self.bounds(value) };
        place.of = array.element.clone();
        place.offset += (first - array.first) as usize * stride;
        if first < last || !value.is_inert() {
            place.indices.push(ComputedIndex {
                value,
                first,
                count: (last - first + 1) as usize,
                stride,
            });
        }
        Ok(place)
    }

    /// Adds to `steps` what finds the place, so that it stays the same one and can be used freely.
    pub(super) fn pin(&mut self, mut place: Place, steps: &mut Vec<Number>) -> Place {
        steps.append(&mut place.prelude);
        for index in &mut place.indices {
            index.value = self.save(index.value, "index", steps);
        }
        place
    }

    /// The leaf that `place` stands for, if `kind` takes it and all that it might be.
    pub(super) fn element<I>(
        &mut self,
        place: &Place,
        span: Span,
        kind: impl Fn(Cell) -> Option<I>,
    ) -> Outcome<Option<Element<I>>> {
        if place.indices.is_empty() && place.prelude.is_empty() {
            return Ok(kind(place.sample()).map(Element::Fixed));
        }
        let count = place.indices.iter().map(|index| index.count).product();
        self.spend(Resource::Candidates, count, span)?;
        let mut offsets = vec![place.offset];
        for &ComputedIndex { count, stride, .. } in &place.indices {
            offsets = offsets
                .iter()
                .flat_map(|at| (0..count).map(move |step| at + step * stride))
                .collect();
        }
        let elements: Option<Arc<[I]>> = offsets.iter().map(|&at| kind(place.cells[at])).collect();
        let (position, first) = self.position(&place.indices);
        let index = self.after(&place.prelude, position);
        let index = self.term_id(index);
        Ok(elements.map(|elements| Element::Picked { elements, first, index }))
    }

    /// One index for all, and its least value.
    fn position(&mut self, indices: &[ComputedIndex]) -> (Number, i64) {
        if let [only] = indices {
            return (only.value, only.first);
        }
        let mut position = Number::Known(0);
        for index in indices {
            let rows =
                self.operate(Operator::MULTIPLY, position, Number::Known(index.count as i64));
            let column = self.operate(Operator::SUBTRACT, index.value, Number::Known(index.first));
            position = self.operate(Operator::ADD, rows, column);
        }
        (position, 0)
    }

    pub(super) fn variable(&mut self, place: &Place, span: Span) -> Outcome<Element<VariableId>> {
        let kind = |cell| if let Cell::Variable(id) = cell { Some(id) } else { None };
        self.element(place, span, kind)?.ok_or_else(|| mismatch("a variable", &place.of, span))
    }

    pub(super) fn local(&mut self, place: &Place, span: Span) -> Outcome<Element<LocalId>> {
        let kind = |cell| if let Cell::Local(id) = cell { Some(id) } else { None };
        self.element(place, span, kind)?.ok_or_else(|| mismatch("a variable", &place.of, span))
    }

    pub(super) fn clock(&mut self, place: &Place, span: Span) -> Outcome<Element<ClockId>> {
        let kind = |cell| {
            if let (Cell::Clock(id), Type::Clock) = (cell, &place.of) { Some(id) } else { None }
        };
        self.element(place, span, kind)?.ok_or_else(|| mismatch("a clock", &place.of, span))
    }

    pub(super) fn channel(&mut self, place: &Place, span: Span) -> Outcome<Element<ChannelId>> {
        let kind = |cell| match (cell, &place.of) {
            (Cell::Channel(id), Type::Channel { .. }) => Some(id),
            _ => None,
        };
        self.element(place, span, kind)?.ok_or_else(|| mismatch("a channel", &place.of, span))
    }

    /// The value of a leaf that holds an integer.
    pub(super) fn read(&mut self, place: &Place, span: Span) -> Outcome<Number> {
        let (kind, range) = match place.sample() {
            Cell::Variable(_) => {
                let element = self.variable(place, span)?;
                let range = hull(element.candidates().iter().map(|&id| self.range(id)));
                (TermKind::Variable(element), range)
            }
            Cell::Local(_) => {
                let element = self.local(place, span)?;
                let range = self.local_range(&element);
                (TermKind::Local(element), Some(range))
            }
            _ => {
                let kind = |cell| if let Cell::Constant(value) = cell { Some(value) } else { None };
                match self.element(place, span, kind)? {
                    None => return Err(mismatch("an integer", &place.of, span)),
                    Some(Element::Fixed(value)) => return Ok(Number::Known(value)),
                    Some(Element::Picked { elements: values, first, index }) => {
                        let range = hull(values.iter().map(|&value| (value, value)));
                        (TermKind::Table { name: place.name.clone(), values, first, index }, range)
                    }
                }
            }
        };
        Ok(match range.unwrap_or(WORD) {
            // A query keeps its variables, so that an explanation can give their values.
            (low, high) if low == high && place.is_inert() && !self.in_query => Number::Known(low),
            range => self.term(kind, range, place.is_inert()),
        })
    }

    pub(super) fn local_range(&self, element: &Element<LocalId>) -> Bounds {
        let locals = element.candidates().iter().map(|&id| &self.system.locals[id]);
        hull(locals.map(|local| (local.low, local.high))).unwrap_or(WORD)
    }
}

pub(super) fn mismatch(wanted: &str, found: &Type, span: Span) -> Diagnostic {
    let error = Diagnostic::at(span, format!("expected {wanted}, found {}", found.describe()));
    error.hint(match found {
        Type::Ignored => {
            "`double` and `hybrid clock` are not supported where they decide what the model does; \
             use integers and plain clocks"
        }
        Type::Clock => "a clock can be set, and compared with an integer or with another clock",
        Type::Array(_) => "pick an element with `[...]`, or check the sizes",
        Type::Record(_) => "pick a field with `.`, or check the types",
        _ => "check how it is declared",
    })
}
