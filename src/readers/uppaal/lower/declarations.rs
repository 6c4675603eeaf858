//! Declarations: of the state, of constants, and of a function's own variables.

use super::Lowerer;
use super::arithmetic::{Bounds, is_within, meet};
use super::limits::Resource;
use super::numbers::Number;
use super::places::{Cell, Place, mismatch};
use super::scope::Entity;
use super::types::Type;
use crate::model::{Channel, Clock, Constant, Domain, Variable, Warning};
use crate::readers::uppaal::Outcome;
use crate::readers::uppaal::syntax::{Declaration, Declarator, Initialiser, Name, TypeName};
use crate::source::{Diagnostic, Span};

/// The first values of the leaves, each with where it is written. `None` if none is given.
pub(super) type Initial = Option<Vec<(Number, Span)>>;

impl<'a> Lowerer<'a> {
    /// A declaration outside all functions.
    pub(super) fn declare(&mut self, declaration: &'a Declaration) -> Outcome<()> {
        match declaration {
            Declaration::Variables(name, declarators) => {
                let base = self.resolve(name)?;
                for declarator in declarators {
                    let of = self.dimensioned(&base, declarator)?;
                    let initial = match self.overridden(declarator, name.constant)? {
                        Some(value) => Some(vec![(Number::Known(value), declarator.name.span)]),
                        None => self.fixed(|this, steps| this.initial(declarator, &of, steps))?,
                    };
                    self.allocate(&declarator.name, of, name.constant, initial)?;
                }
            }
            Declaration::Types(name, declarators) => self.define_types(name, declarators)?,
            Declaration::Function(function) => {
                self.scopes
                    .define(&function.name.text, Entity::Function(function, self.scopes.here()));
            }
        }
        Ok(())
    }

    pub(super) fn define_types(
        &mut self,
        name: &TypeName,
        declarators: &[Declarator],
    ) -> Outcome<()> {
        let base = self.resolve(name)?;
        for declarator in declarators {
            let of = self.dimensioned(&base, declarator)?;
            self.scopes.define(&declarator.name.text, Entity::Type(of));
        }
        Ok(())
    }

    fn overridden(&self, declarator: &Declarator, constant: bool) -> Outcome<Option<i64>> {
        let name = &declarator.name;
        let given = self.overrides.iter().rfind(|(other, _)| **other == *name.text);
        let Some((_, value)) = given.filter(|_| constant && self.process.is_none()) else {
            return Ok(None);
        };
        let whole = i32::try_from(value.to_integer()).ok().filter(|_| value.is_integer());
        whole.map(|whole| Some(whole.into())).ok_or_else(|| {
            Diagnostic::at(name.span, format!("`{}` cannot be set to {value}", name.text))
                .hint("UPPAAL's constants are whole numbers of 32 bits")
        })
    }

    pub(super) fn initial(
        &mut self,
        declarator: &Declarator,
        of: &Type,
        steps: &mut Vec<Number>,
    ) -> Outcome<Initial> {
        let Some(initialiser) = &declarator.initialiser else { return Ok(None) };
        let mut values = Vec::new();
        self.flatten(initialiser, of, steps, &mut values)?;
        Ok(Some(values))
    }

    fn flatten(
        &mut self,
        initialiser: &Initialiser,
        of: &Type,
        steps: &mut Vec<Number>,
        values: &mut Vec<(Number, Span)>,
    ) -> Outcome<()> {
        match initialiser {
            Initialiser::Value(expr) => {
                let value = self.operand_for(expr, of)?;
                let leaves = self.leaf_values(value, of, expr.span, steps)?;
                values.extend(leaves.into_iter().map(|leaf| (leaf, expr.span)));
            }
            Initialiser::List(given, span) => {
                let parts = of.parts();
                let may_be_short = matches!(of, Type::Array(_));
                if given.len() > parts.len() || given.len() < parts.len() && !may_be_short {
                    let message =
                        format!("this list of {} does not fit {}", given.len(), of.describe());
                    return Err(Diagnostic::at(*span, message)
                        .hint("give one value for each element or field"));
                }
                let end = values.len() + of.size();
                self.spend(Resource::Nodes, of.size(), *span)?;
                for (part, of) in given.iter().zip(parts) {
                    self.flatten(part, of, steps, values)?;
                }
                values.resize(end, (Number::Known(0), *span));
            }
        }
        Ok(())
    }

    pub(super) fn leaf_name(
        &mut self,
        name: &str,
        of: &Type,
        position: usize,
        span: Span,
    ) -> Outcome<String> {
        let name = format!("{name}{}", of.path(position));
        self.spend(Resource::Nodes, 1, span)?;
        self.spend(Resource::Names, name.len(), span)?;
        Ok(name)
    }

    /// Makes a part of the state, or a constant. The initial values are known.
    pub(super) fn allocate(
        &mut self,
        name: &Name,
        of: Type,
        constant: bool,
        initial: Initial,
    ) -> Outcome<()> {
        if constant && initial.is_none() {
            let error =
                Diagnostic::at(name.span, format!("the constant `{}` has no value", name.text));
            return Err(error.hint("give it one with `=`"));
        }
        let lacks_zero = |leaf| default(leaf).known() != Some(0);
        if initial.is_none() && of.leaves().into_iter().any(lacks_zero) {
            self.system.warnings.push(no_default(name));
        }
        let (owner, whole) = match &self.process {
            Some((id, process)) => (Some(*id), format!("{process}.{}", name.text)),
            None => (None, name.text.to_string()),
        };
        self.spend(Resource::Elements, if constant { 0 } else { of.size() }, name.span)?;
        let mut cells = Vec::new();
        for (position, leaf) in of.leaves().into_iter().enumerate() {
            let (given, span) =
                initial.as_ref().map_or((default(leaf), name.span), |all| all[position]);
            let value = self.converted(given, leaf, span)?.known().unwrap_or_default();
            let name = self.leaf_name(&whole, &of, position, name.span)?;
            cells.push(match (leaf, leaf.bounds(constant)) {
                (_, Some(range)) if !is_within((value, value), range) => {
                    return Err(out_of_range(&name, value, range, span));
                }
                (_, Some(_)) if constant => {
                    self.system.constants.push(Constant { name, value: i128::from(value).into() });
                    Cell::Constant(value)
                }
                (_, Some((low, high))) => {
                    let domain = if *leaf == Type::Boolean {
                        Domain::Boolean
                    } else {
                        Domain::Range { low, high }
                    };
                    self.stored.push((value, value));
                    let variable = Variable { name, domain, owner, initial: Some(value), span };
                    Cell::Variable(self.system.variables.push(variable))
                }
                (Type::Ignored, _) => Cell::Ignored,
                _ if value != 0 => {
                    return Err(Diagnostic::at(
                        span,
                        format!("it is not supported that `{name}` starts at {value}"),
                    )
                    .hint(
                        "a clock starts at 0: set it on an edge from a committed initial location",
                    ));
                }
                (&Type::Channel { urgent, broadcast }, _) => {
                    Cell::Channel(self.system.channels.push(Channel {
                        name,
                        broadcast,
                        urgent,
                        priority: 0,
                    }))
                }
                _ => Cell::Clock(self.system.clocks.push(Clock { name, owner })),
            });
        }
        self.scopes
            .define(&name.text, Entity::Place(Place::new(name.text.clone(), of, cells, constant)));
        Ok(())
    }

    /// Makes a function's parameter or variable, and adds to `steps` what gives it its value.
    pub(super) fn allocate_local(
        &mut self,
        name: &Name,
        of: Type,
        constant: bool,
        initial: Initial,
        steps: &mut Vec<Number>,
    ) -> Outcome<()> {
        let is_steady = constant || self.is_never_changed(name);
        let mut leaves = Vec::new();
        for (position, leaf) in of.leaves().into_iter().enumerate() {
            let range = leaf.bounds(constant);
            if range.is_none() && *leaf != Type::Ignored {
                return Err(mismatch("a variable", leaf, name.span).hint(
                    "declare clocks and channels outside functions, and pass them with `&`",
                ));
            }
            let given = initial.as_ref().map_or(default(leaf), |all| all[position].0);
            leaves.push((self.converted(given, leaf, name.span)?, range));
        }
        let fits = |(value, range): &(Number, Option<Bounds>)| {
            range.is_none_or(|range| value.known().is_some_and(|it| is_within((it, it), range)))
        };
        let is_known = is_steady && leaves.iter().all(fits);
        let mut cells = Vec::new();
        for (position, (value, range)) in leaves.into_iter().enumerate() {
            let leaf = self.leaf_name(&name.text, &of, position, name.span)?;
            cells.push(match (range, value) {
                (None, _) => {
                    steps.push(value);
                    Cell::Ignored
                }
                (_, Number::Known(value)) if is_known => Cell::Constant(value),
                (Some(range), _) => {
                    let value = self.in_range(value, range);
                    let narrowed = meet(range, self.bounds(value)).filter(|_| is_steady);
                    let local = self.new_local(leaf, narrowed.unwrap_or(range));
                    steps.push(self.set_local(local, value));
                    Cell::Local(local)
                }
            });
        }
        self.scopes
            .define(&name.text, Entity::Place(Place::new(name.text.clone(), of, cells, is_steady)));
        Ok(())
    }
}

/// 0, or the nearest to it that the type has.
fn default(leaf: &Type) -> Number {
    Number::Known(leaf.bounds(false).map_or(0, |(low, high)| 0.clamp(low, high)))
}

fn no_default(name: &Name) -> Warning {
    Warning {
        code: "initial-value",
        message: format!(
            "`{}` has no initial value and cannot be 0, so it starts at the value nearest to 0",
            name.text
        ),
        hint: "give it a value with `=`".to_owned(),
        span: Some(name.span),
    }
}

fn out_of_range(name: &str, value: i64, (low, high): Bounds, span: Span) -> Diagnostic {
    Diagnostic::at(
        span,
        format!("`{name}` would be {value}, outside its range from {low} to {high}"),
    )
    .hint("give it a value in the range with `=`, or widen the range")
}
