//! Variables, constants, clocks and channels, and the elements and fields inside them.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::arithmetic::{Bounds, WORD, hull, is_within};
use super::limits::Resource;
use super::numbers::Number;
use super::types::{RealSort, Type};
use crate::model::{ChannelId, ClockId, Element, LocalId, Subscript, TermKind, VariableId};
use crate::readers::uppaal::syntax::{Name, Operator};
use crate::source::{Diagnosed, Diagnostic, Span, listed, suggest};

/// One leaf.
#[derive(Clone, Copy, Debug)]
pub(super) enum LeafCell {
    Constant(i64),
    /// One of the lowerer's `sloped` constants.
    Sloped(usize),
    Variable(VariableId),
    Local(LocalId),
    Clock(ClockId),
    Channel(ChannelId),
    /// A constant `double`, or the number of a string.
    Double(f64),
    /// One of the lowerer's `reals`. It is in no array or struct.
    Real(usize),
    /// A `double` that may change, or a `hybrid clock`.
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
    /// The way to it, as [`Subscript::array`] writes that.
    path: Arc<str>,
    cells: Rc<[LeafCell]>,
    offset: usize,
    indices: Vec<ComputedIndex>,
    /// Whether its indices choose between a function's own variables and those of the state.
    pub is_mixed: bool,
    /// Whether what it is a part of has a constant that depends on a parameter.
    pub has_slopes: bool,
}

/// The constants that computed indices can pick, so that all uses of a table share one copy.
/// A key is the address of the cells, the first offset, and the count and stride of each index.
pub(super) type Tables = FxHashMap<(usize, usize, Vec<(usize, usize)>), ConstantTable>;

#[derive(Clone)]
pub(super) struct ConstantTable {
    values: Arc<[i64]>,
    range: Option<Bounds>,
    /// Keeps the key's address from being used again.
    _cells: Rc<[LeafCell]>,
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
    pub fn new(name: Arc<str>, of: Type, cells: Vec<LeafCell>, read_only: bool) -> Place {
        Place {
            of,
            read_only,
            prelude: Vec::new(),
            path: name.clone(),
            name,
            has_slopes: cells.iter().any(|cell| matches!(cell, LeafCell::Sloped(_))),
            cells: cells.into(),
            offset: 0,
            indices: Vec::new(),
            is_mixed: false,
        }
    }

    pub fn constant(value: i64) -> Place {
        Place::new(Arc::default(), Type::Integer, vec![LeafCell::Constant(value)], true)
    }

    pub fn double(value: f64) -> Place {
        Place::new(
            Arc::default(),
            Type::Real(RealSort::Double),
            vec![LeafCell::Double(value)],
            true,
        )
    }

    /// Its leaves, if no index is computed.
    pub fn fixed_cells(&self) -> Option<&[LeafCell]> {
        let is_fixed = self.indices.is_empty() && self.prelude.is_empty();
        is_fixed.then(|| &self.cells[self.offset..][..self.of.size()])
    }

    /// Its first leaf, or one of the same kind.
    pub fn sample(&self) -> LeafCell {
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

    /// One of several places like this one, whose leaves follow one another in `cells`.
    /// `choice` counts them from `first`.
    pub fn among(&self, cells: Vec<LeafCell>, choice: Number, first: i64) -> Place {
        let stride = self.of.size();
        let index = ComputedIndex { value: choice, first, count: cells.len() / stride, stride };
        let is_mixed = cells.iter().any(|cell| matches!(cell, LeafCell::Local(_)))
            && cells.iter().any(|cell| matches!(cell, LeafCell::Variable(_)));
        let place = Place::new(self.name.clone(), self.of.clone(), cells, false);
        Place { indices: vec![index], is_mixed, ..place }
    }

    pub fn field(mut self, name: &Name) -> Diagnosed<Place> {
        let Type::Record(record) = self.of.clone() else {
            let error = Diagnostic::at(name.span, format!("{} has no fields", self.of.describe()));
            return Err(error.hint("only a struct has fields"));
        };
        for (field, of) in &record.fields {
            if *field == name.text {
                let path = format!("{}.{field}", self.path).into();
                return Ok(Place { of: of.clone(), path, ..self });
            }
            self.offset += of.size();
        }
        let names = record.fields.iter().map(|(field, _)| &**field);
        Err(Diagnostic::at(name.span, format!("this struct has no field `{}`", name.text))
            .suggest(suggest(&name.text, names.clone()), format!("it has {}", listed(names))))
    }
}

impl Lowerer<'_> {
    pub(super) fn index(
        &mut self,
        mut place: Place,
        index: Number,
        span: Span,
    ) -> Diagnosed<Place> {
        let Type::Array(array) = place.of.clone() else {
            let error = Diagnostic::at(span, format!("{} cannot be indexed", place.of.describe()));
            return Err(error.hint("only an array has elements"));
        };
        let range = (array.first, array.first + array.length as i64 - 1);
        // A receiver whose index is bad aborts the run whichever of the channels is sent on.
        let may_be_any =
            matches!(place.sample(), LeafCell::Channel(_)) && !is_within(self.bounds(index), range);
        let (value, stride) = (self.in_range(index, range), array.element.size());
        let (first, last) = if may_be_any { range } else { self.bounds(value) };
        if !is_within(self.bounds(index), range) {
            self.note_subscript(&place, value);
        }
        place.of = array.element.clone();
        place.offset += (first - array.first) as usize * stride;
        let is_computed = first < last || !value.is_inert();
        let shown = if is_computed { "?".to_owned() } else { first.to_string() };
        place.path = format!("{}[{shown}]", place.path).into();
        if is_computed {
            place.indices.push(ComputedIndex {
                value,
                first,
                count: (last - first + 1) as usize,
                stride,
            });
        }
        Ok(place)
    }

    /// Keeps what a message needs to name the array whose index `check` refuses.
    fn note_subscript(&mut self, array: &Place, check: Number) {
        let unnamed = array.indices.len().saturating_sub(array.path.matches('?').count());
        let outer = array.indices[unnamed..].iter().map(|it| self.term_id(it.value)).collect();
        let (check, array) = (self.term_id(check), array.path.clone());
        self.system.subscripts.push(Subscript { check, array, outer });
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
        kind: impl Fn(LeafCell) -> Option<I>,
    ) -> Diagnosed<Option<Element<I>>> {
        if place.indices.is_empty() && place.prelude.is_empty() {
            return Ok(kind(place.sample()).map(Element::Fixed));
        }
        let offsets = self.offsets(place, 1, span)?;
        let elements: Option<Arc<[I]>> = offsets.iter().map(|&at| kind(place.cells[at])).collect();
        let (index, first) = self.choice_in(place);
        let index = self.term_id(index);
        Ok(elements.map(|elements| Element::Picked { elements, first, index }))
    }

    /// Where the first `leaves` leaves lie, for each value of the indices in turn.
    fn offsets(&mut self, place: &Place, leaves: usize, span: Span) -> Diagnosed<Vec<usize>> {
        let steps = place.indices.iter().map(|it| (it.count, it.stride)).chain([(leaves, 1)]);
        self.spend(Resource::Candidates, steps.clone().map(|it| it.0).product(), span)?;
        Ok(steps.fold(vec![place.offset], |offsets, (count, stride)| {
            offsets.iter().flat_map(|at| (0..count).map(move |step| at + step * stride)).collect()
        }))
    }

    /// The leaves of all that the place might be.
    pub(super) fn candidates(&mut self, place: &Place, span: Span) -> Diagnosed<Vec<LeafCell>> {
        Ok(self.offsets(place, place.of.size(), span)?.iter().map(|&at| place.cells[at]).collect())
    }

    /// What finds out which of its candidates the place is, and the number of the first.
    pub(super) fn choice_in(&mut self, place: &Place) -> (Number, i64) {
        let (position, first) = self.position(&place.indices);
        (self.after(&place.prelude, position), first)
    }

    /// The cells that the place lies in, and what finds out where.
    pub(super) fn address(&mut self, place: &Place) -> (Rc<[LeafCell]>, Number) {
        let mut address = Number::Known(place.offset as i64);
        for index in &place.indices {
            let steps = self.operate(Operator::SUBTRACT, index.value, Number::Known(index.first));
            let moved = self.operate(Operator::MULTIPLY, steps, Number::Known(index.stride as i64));
            address = self.operate(Operator::ADD, address, moved);
        }
        (place.cells.clone(), self.after(&place.prelude, address))
    }

    fn table(&mut self, place: &Place, span: Span) -> Diagnosed<ConstantTable> {
        let steps = place.indices.iter().map(|index| (index.count, index.stride)).collect();
        let key = (place.cells.as_ptr().addr(), place.offset, steps);
        if let Some(table) = self.tables.get(&key) {
            return Ok(table.clone());
        }
        let value = |&at: &usize| match place.cells[at] {
            LeafCell::Constant(value) => Ok(value),
            _ => Err(mismatch("an integer", &place.of, span)),
        };
        let values: Arc<[i64]> =
            self.offsets(place, 1, span)?.iter().map(value).collect::<Diagnosed<_>>()?;
        let range = hull(values.iter().map(|&value| (value, value)));
        let table = ConstantTable { values, range, _cells: place.cells.clone() };
        self.tables.insert(key, table.clone());
        Ok(table)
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

    pub(super) fn variable(&mut self, place: &Place, span: Span) -> Diagnosed<Element<VariableId>> {
        let kind = |cell| if let LeafCell::Variable(id) = cell { Some(id) } else { None };
        self.element(place, span, kind)?.ok_or_else(|| mismatch("a variable", &place.of, span))
    }

    pub(super) fn local(&mut self, place: &Place, span: Span) -> Diagnosed<Element<LocalId>> {
        let kind = |cell| if let LeafCell::Local(id) = cell { Some(id) } else { None };
        self.element(place, span, kind)?.ok_or_else(|| mismatch("a variable", &place.of, span))
    }

    pub(super) fn clock(&mut self, place: &Place, span: Span) -> Diagnosed<Element<ClockId>> {
        let kind = |cell| {
            if let (LeafCell::Clock(id), Type::Clock) = (cell, &place.of) { Some(id) } else { None }
        };
        self.element(place, span, kind)?.ok_or_else(|| mismatch("a clock", &place.of, span))
    }

    pub(super) fn channel(&mut self, place: &Place, span: Span) -> Diagnosed<Element<ChannelId>> {
        let kind = |cell| match (cell, &place.of) {
            (LeafCell::Channel(id), Type::Channel { .. }) => Some(id),
            _ => None,
        };
        self.element(place, span, kind)?.ok_or_else(|| mismatch("a channel", &place.of, span))
    }

    /// The value of a leaf that holds an integer.
    pub(super) fn read(&mut self, place: &Place, span: Span) -> Diagnosed<Number> {
        let (kind, range) = match place.sample() {
            _ if place.is_mixed => return self.read_mixed(place, span),
            LeafCell::Variable(_) => {
                let element = self.variable(place, span)?;
                let range = hull(element.candidates().iter().map(|&id| self.range(id)));
                (TermKind::Variable(element), range)
            }
            LeafCell::Local(_) => {
                let element = self.local(place, span)?;
                let range = self.local_range(&element);
                (TermKind::Local(element), Some(range))
            }
            LeafCell::Constant(value) if place.fixed_cells().is_some() => {
                return Ok(Number::Known(value));
            }
            _ => {
                let ConstantTable { values, range, .. } = self.table(place, span)?;
                let (index, first) = self.choice_in(place);
                let (name, index) = (place.name.clone(), self.term_id(index));
                (TermKind::Table { name, values, first, index }, range)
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
        Type::Real(RealSort::Text) => "a string can be passed on, and compared with `==` or `!=`",
        Type::Real(_) => "`fint(...)` gives the whole part of a floating-point value",
        Type::Clock => "a clock can be set, and compared with an integer or with another clock",
        Type::Array(_) => "pick an element with `[...]`, or check the sizes",
        Type::Record(_) => "pick a field with `.`, or check the types",
        _ => "check how it is declared",
    })
}
