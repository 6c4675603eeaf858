//! Declarations: of the state, of constants, and of a function's own variables.

use super::Lowerer;
use super::arithmetic::{Bounds, is_within, meet};
use super::initialisers::{Initial, Leaf};
use super::limits::Resource;
use super::numbers::Number;
use super::places::{LeafCell, Place, mismatch};
use super::scope::Entity;
use super::slopes::Sloped;
use super::types::Type;
use crate::model::{Channel, Clock, Constant, Domain, Variable, Warning};
use crate::readers::uppaal::syntax::{Declaration, Declarator, Name, TypeName};
use crate::readers::variation::Misuse;
use crate::source::{Diagnosed, Diagnostic, Span};

impl<'a> Lowerer<'a> {
    /// A declaration outside all functions.
    pub(super) fn declare(&mut self, declaration: &'a Declaration) -> Diagnosed<()> {
        match declaration {
            Declaration::Variables(name, declarators) => {
                let (base, constant) = (self.resolve(name)?, self.is_constant(name));
                for declarator in declarators {
                    let of = self.dimensioned(&base, declarator)?;
                    let initial = self.first_values(declarator, &of, constant)?;
                    self.allocate(&declarator.name, of, constant, initial)?;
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

    /// The file's value of a plain constant that is set from outside is not computed.
    fn first_values(
        &mut self,
        declarator: &Declarator,
        of: &Type,
        constant: bool,
    ) -> Diagnosed<Initial> {
        let (name, is_global) = (&declarator.name, self.process.is_none());
        let (value, parameter) = match constant && !of.is_compound() {
            true if is_global || !self.variation.is_empty() => self.overridden(name, "")?,
            _ => (None, None),
        };
        if let Some(value) = value.filter(|_| is_global) {
            return Ok(Some(vec![(Leaf::Number(Number::Known(value)), name.span)]));
        }
        self.ignores_slopes = value.is_some() || parameter.is_some();
        let initial = self.fixed(|this, steps| this.initial(declarator, of, steps));
        self.ignores_slopes = false;
        initial
    }

    pub(super) fn define_types(
        &mut self,
        name: &TypeName,
        declarators: &[Declarator],
    ) -> Diagnosed<()> {
        let (base, constant) = (self.resolve(name)?, self.is_constant(name));
        for declarator in declarators {
            let of = self.dimensioned(&base, declarator)?;
            self.scopes.define(&declarator.name.text, Entity::Type(of, constant));
        }
        Ok(())
    }

    /// What the leaf of a constant at `path` holds, if the file gives it the value `own`.
    fn settle(&mut self, name: &Name, path: &str, leaf: &Type, own: Sloped) -> Diagnosed<Sloped> {
        let (value, parameter) = self.overridden(name, path)?;
        let value = value.map_or(own, |it| Number::Known(it).into());
        match parameter.zip(value.base.known()) {
            Some((parameter, _)) if *leaf == Type::Boolean => {
                Err(self.variation.refusal(parameter, Misuse::Truth, name.span))
            }
            Some((parameter, base)) => Ok(self.vary(parameter, base)),
            None => Ok(value),
        }
    }

    /// The value that is given from outside for a constant, or for the leaf of it at `path`, and the
    /// parameter that it is.
    fn overridden(&mut self, name: &Name, path: &str) -> Diagnosed<(Option<i64>, Option<usize>)> {
        let owners =
            self.process.iter().map(|(_, process)| &**process).chain(self.origins.iter().copied());
        let mut names: Vec<String> = owners.map(|owner| format!("{owner}.{}", name.text)).collect();
        names.extend(self.process.is_none().then(|| name.text.to_string()));
        let given = self.given.take(&names, path);
        let Some(value) = given.value else { return Ok((None, given.parameter)) };
        let whole = i32::try_from(value.to_integer()).ok().filter(|_| value.is_integer());
        whole.map(|whole| (Some(whole.into()), given.parameter)).ok_or_else(|| {
            Diagnostic::at(name.span, format!("`{}{path}` cannot be set to {value}", name.text))
                .hint("UPPAAL's constants are whole numbers of 32 bits")
        })
    }

    pub(super) fn leaf_name(
        &mut self,
        name: &str,
        of: &Type,
        position: usize,
        span: Span,
    ) -> Diagnosed<String> {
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
    ) -> Diagnosed<()> {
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
        // The names of a larger table's values would take more room than all else.
        let is_listed = of.size() <= Resource::Elements.limit().0;
        let mut cells = Vec::with_capacity(of.size());
        for (position, leaf) in of.leaves().into_iter().enumerate() {
            let (given, span) = match initial.as_ref().map(|all| &all[position]) {
                Some((Leaf::Real(real), _)) if constant => {
                    cells.push(self.real_cell(real, leaf, !of.is_compound()));
                    continue;
                }
                Some(&(Leaf::Number(number), span)) => (number.into(), span),
                Some((Leaf::Sloped(sloped), span)) => (sloped.clone(), *span),
                Some((Leaf::Real(_), _)) | None => (default(leaf).into(), name.span),
            };
            let given = match constant && (self.given.has_parts() || !self.variation.is_empty()) {
                true => self.settle(name, &of.path(position), leaf, given)?,
                false => given,
            };
            self.admit_slopes(&given, leaf, constant, span)?;
            let value = self.converted(given.base, leaf, span)?.known().unwrap_or_default();
            let given = Sloped { base: Number::Known(value), ..given };
            if !is_listed && leaf.bounds(constant).is_some_and(|it| is_within((value, value), it)) {
                cells.push(self.constant_cell(given));
                continue;
            }
            let name = self.leaf_name(&whole, &of, position, name.span)?;
            cells.push(match (leaf, leaf.bounds(constant)) {
                (_, Some(range)) if !is_within((value, value), range) => {
                    return Err(out_of_range(&name, value, range, span));
                }
                (_, Some(_)) if constant => {
                    if !given.slopes.is_empty() {
                        let position = self.system.constants.len();
                        self.variation.constants.insert(position, given.factors());
                    }
                    let is_boolean = *leaf == Type::Boolean;
                    self.system.constants.push(Constant {
                        name,
                        value: i128::from(value).into(),
                        is_boolean,
                    });
                    self.constant_cell(given)
                }
                (_, Some((low, high))) => {
                    let domain = if *leaf == Type::Boolean {
                        Domain::Boolean
                    } else {
                        Domain::Range { low, high }
                    };
                    self.stored.push((value, value));
                    let variable = Variable { name, domain, owner, initial: Some(value), span };
                    LeafCell::Variable(self.system.variables.push(variable))
                }
                (Type::Real(_), _) => LeafCell::Ignored,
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
                    LeafCell::Channel(self.system.channels.push(Channel {
                        name,
                        broadcast,
                        urgent,
                        priority: 0,
                    }))
                }
                _ => LeafCell::Clock(self.system.clocks.push(Clock { name, owner })),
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
    ) -> Diagnosed<()> {
        let is_steady = constant || self.is_never_changed(name);
        if !is_steady && of.size() > Resource::Elements.limit().0 {
            return Err(Resource::Elements.refusal(name.span));
        }
        let mut leaves = Vec::new();
        for (position, leaf) in of.leaves().into_iter().enumerate() {
            let range = leaf.bounds(constant);
            if range.is_none() && !leaf.is_real() {
                return Err(mismatch("a variable", leaf, name.span).hint(
                    "declare clocks and channels outside functions, and pass them with `&`",
                ));
            }
            let given = match initial.as_ref().map(|all| all[position].clone()) {
                Some((Leaf::Number(number), _)) => {
                    Leaf::Number(self.converted(number, leaf, name.span)?)
                }
                Some((Leaf::Sloped(it), span)) => {
                    return Err(self.refuse(&it, Misuse::InFunction, span));
                }
                given => given.map_or_else(|| Leaf::zero(leaf, default(leaf)), |it| it.0),
            };
            leaves.push((given, leaf, range));
        }
        let fits = |(value, _, range): &(Leaf, _, Option<Bounds>)| {
            range.is_none_or(|range| value.known().is_some_and(|it| is_within((it, it), range)))
        };
        let is_known = is_steady && leaves.iter().all(fits);
        self.spend(Resource::Nodes, if initial.is_none() { of.size() } else { 0 }, name.span)?;
        let mut cells = Vec::new();
        for (position, (value, leaf, range)) in leaves.into_iter().enumerate() {
            cells.push(match (value, range) {
                (Leaf::Real(real), _) if is_steady && !self.is_dropped => {
                    let real = self.saved(&real, true, steps);
                    self.real_cell(&real, leaf, !of.is_compound())
                }
                (Leaf::Number(Number::Known(value)), Some(_)) if is_known => {
                    LeafCell::Constant(value)
                }
                (Leaf::Number(value), Some(range)) => {
                    let value = self.in_range(value, range);
                    let narrowed = meet(range, self.bounds(value)).filter(|_| is_steady);
                    let leaf = self.leaf_name(&name.text, &of, position, name.span)?;
                    let local = self.new_local(leaf, narrowed.unwrap_or(range));
                    steps.push(self.set_local(local, value));
                    LeafCell::Local(local)
                }
                (value, _) => {
                    steps.push(self.number_of(value, name.span)?);
                    LeafCell::Ignored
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
