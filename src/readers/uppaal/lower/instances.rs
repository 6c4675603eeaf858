//! The system line: which processes run, with which arguments and priorities.

use super::Lowerer;
use super::calls::{check_count, reference};
use super::expressions::Value;
use super::initialisers::Leaf;
use super::limits::Resource;
use super::numbers::Number;
use super::places::{LeafCell, Place, mismatch};
use super::scope::{Entity, Visibility};
use super::types::Type;
use crate::base::Id;
use crate::model::{AutomatonId, Warning};
use crate::readers::uppaal::syntax::{Expr, Instantiation, Name, Parameter, Template};
use crate::source::{Diagnosed, Diagnostic, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn define_template(&mut self, template: &'a Template) {
        self.scopes.define(&template.name.text, Entity::Template(template, self.scopes.here()));
    }

    pub(super) fn define_instance(&mut self, instance: &'a Instantiation) {
        self.scopes.define(&instance.name.text, Entity::Instance(instance, self.scopes.here()));
    }

    pub(super) fn start_all(&mut self, listed: &[(Name, i32)]) -> Diagnosed<()> {
        for (name, priority) in listed {
            let (entity, parameters, scope) = self.template_named(name)?;
            for values in self.within(scope, |this| this.combinations(name, parameters))? {
                let process = process_name(&name.text, &values);
                self.spend(Resource::Names, process.len(), name.span)?;
                self.process = Some((AutomatonId::new(self.system.automata.len()), process));
                let arguments =
                    values.iter().map(|&it| (Value::Number(Number::Known(it)), name.span));
                self.start(&entity, arguments.collect(), *priority)?;
                self.process = None;
                self.origins.clear();
            }
        }
        Ok(())
    }

    fn template_named(&self, name: &Name) -> Diagnosed<(Entity<'a>, &'a [Parameter], Visibility)> {
        match self.look_up(name)? {
            entity @ Entity::Template(template, scope) => Ok((entity, &template.parameters, scope)),
            entity @ Entity::Instance(instance, scope) => Ok((entity, &instance.parameters, scope)),
            Entity::Chart => Err(Diagnostic::at(
                name.span,
                format!("`{}` is a live sequence chart, and those are not supported", name.text),
            )
            .hint(
                "leave it out of the `system` line, and state it as a property in a `.tam` file",
            )),
            _ => Err(Diagnostic::at(name.span, format!("`{}` is not a template", name.text))
                .hint("name a template, or a process that is made from one")),
        }
    }

    /// All values of the free parameters. The last varies fastest.
    fn combinations(&mut self, name: &Name, parameters: &[Parameter]) -> Diagnosed<Vec<Vec<i64>>> {
        let mut all = vec![Vec::new()];
        self.spend(Resource::Processes, 1, name.span)?;
        for parameter in parameters {
            let (low, high) = match self.parameter_type(parameter)? {
                Type::Range(low, high) if !parameter.by_reference => (low, high),
                Type::Boolean if !parameter.by_reference => (0, 1),
                _ => {
                    let free = &parameter.declarator.name;
                    let message = format!("`{}` needs a value for `{}`", name.text, free.text);
                    return Err(Diagnostic::at(name.span, message).related(free.span, "the parameter").hint(
                        "make a process with `Name = Template(arguments);`, or give the parameter a range",
                    ));
                }
            };
            self.spend(
                Resource::Processes,
                all.len().saturating_mul((high - low) as usize),
                name.span,
            )?;
            self.spend(
                Resource::Candidates,
                all.len() * all[0].len() * (high - low + 1) as usize,
                name.span,
            )?;
            all = all
                .iter()
                .flat_map(|it| (low..=high).map(move |last| [&it[..], &[last]].concat()))
                .collect();
        }
        Ok(all)
    }

    fn start(
        &mut self,
        entity: &Entity<'a>,
        arguments: Vec<(Value, Span)>,
        priority: i32,
    ) -> Diagnosed<()> {
        // The frames stay, for the queries to look into.
        let left = match *entity {
            Entity::Template(template, scope) => {
                let left = self.scopes.open(scope);
                self.origins.push(&template.name.text);
                self.bind_parameters(&template.parameters, arguments, false)?;
                self.automaton(template, priority)?;
                left
            }
            Entity::Instance(instance, scope) => {
                let left = self.scopes.open(scope);
                self.origins.push(&instance.name.text);
                self.bind_parameters(&instance.parameters, arguments, true)?;
                let Name { text, span } = &instance.template;
                let (inner, parameters, _) = self.template_named(&instance.template)?;
                check_count(text, parameters.len(), instance.arguments.len(), *span)?;
                let arguments = self.settled_arguments(parameters, &instance.arguments)?;
                self.nested(*span, |this| this.start(&inner, arguments, priority))?;
                left
            }
            _ => self.scopes.current,
        };
        self.scopes.current = left;
        Ok(())
    }

    /// The arguments of an instance, with no term left in them.
    fn settled_arguments(
        &mut self,
        parameters: &[Parameter],
        arguments: &[Expr],
    ) -> Diagnosed<Vec<(Value, Span)>> {
        let mut settled = Vec::new();
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let (mark, span) = (self.mark(), argument.span);
            let value = self.value(argument)?;
            let of = value.kind();
            let value = match value {
                Value::Place(place) if parameter.by_reference && place.fixed_cells().is_some() => {
                    place
                }
                Value::Place(place) if parameter.by_reference && !place.read_only => {
                    return Err(Diagnostic::at(
                        span,
                        "the indices here must be constant and in range",
                    )
                    .hint("a process keeps the same variable, clock or channel for ever"));
                }
                Value::Place(place)
                    if matches!(place.sample(), LeafCell::Clock(_) | LeafCell::Channel(_)) =>
                {
                    place
                }
                _ => {
                    self.go_back(mark);
                    let leaves = self.fixed(|this, steps| {
                        let value = this.operand(argument)?;
                        let leaves = this.leaf_values(value, &of, span, steps)?;
                        Ok(Some(leaves.into_iter().map(|leaf| (leaf, span)).collect()))
                    })?;
                    let cell = |((leaf, _), kind): ((Leaf, _), _)| match leaf {
                        Leaf::Real(real) => self.real_cell(&real, kind, !of.is_compound()),
                        Leaf::Sloped(sloped) => self.constant_cell(sloped),
                        Leaf::Number(number) => self.constant_cell(number.into()),
                    };
                    let cells = leaves.into_iter().flatten().zip(of.leaves()).map(cell);
                    Place::new(
                        parameter.declarator.name.text.clone(),
                        of.clone(),
                        cells.collect(),
                        true,
                    )
                }
            };
            settled.push((Value::Place(value), span));
        }
        Ok(settled)
    }

    /// An instance's own parameters only pass their values on.
    fn bind_parameters(
        &mut self,
        parameters: &[Parameter],
        arguments: Vec<(Value, Span)>,
        pass_on: bool,
    ) -> Diagnosed<()> {
        for (parameter, (value, span)) in parameters.iter().zip(arguments) {
            let (of, name) = (self.parameter_type(parameter)?, &parameter.declarator.name);
            let constant = self.is_constant(&parameter.of);
            if let Some(place) = reference(parameter, constant, &of, &value, span)? {
                self.scopes.define(&name.text, Entity::Place(place));
                continue;
            }
            let initial = self.fixed(|this, steps| {
                let leaves = this.leaf_values(value, &of, span, steps)?;
                Ok(Some(leaves.into_iter().map(|leaf| (leaf, span)).collect()))
            })?;
            let listed = self.system.constants.len();
            self.allocate(name, of, constant || pass_on, initial)?;
            if pass_on {
                for position in listed..self.system.constants.len() {
                    self.variation.constants.remove(&position);
                }
                self.system.constants.truncate(listed);
            }
        }
        Ok(())
    }

    /// Gives channels their priorities, counted from that of `default`.
    pub(super) fn rank_channels(
        &mut self,
        ranked: &[(Option<Expr>, i32)],
        span: Span,
    ) -> Diagnosed<()> {
        let default = ranked.iter().find(|(channel, _)| channel.is_none()).map(|&(_, level)| level);
        if default.is_none() {
            self.system.warnings.push(Warning {
                code: "default-priority",
                message: "edges with no listed channel are taken to rank below all listed ones"
                    .to_owned(),
                hint: "say where they rank, as in `chan priority default < a < b;`".to_owned(),
                span: Some(span),
            });
        }
        for (channel, level) in ranked {
            let Some(channel) = channel else { continue };
            let place = self.place(channel)?;
            self.spend(Resource::Candidates, place.of.size(), span)?;
            for cell in place.fixed_cells().unwrap_or(&[LeafCell::Ignored]) {
                let &LeafCell::Channel(id) = cell else {
                    return Err(mismatch(
                        "a channel with constant indices in range",
                        &place.of,
                        channel.span,
                    ));
                };
                self.system.channels[id].priority = level - default.unwrap_or(-1);
            }
        }
        Ok(())
    }
}

/// `Gate`, `P(1)` or `R(0,1)`.
pub(super) fn process_name(template: &str, values: &[i64]) -> String {
    let values: Vec<String> = values.iter().map(i64::to_string).collect();
    if values.is_empty() {
        template.to_owned()
    } else {
        format!("{template}({})", values.join(","))
    }
}
