//! The top level of the textual language: all of an XTA file, and the system in an XML file.

use rustc_hash::FxHashMap;

use super::grammar::{Node, Rule, parse};
use super::{Binder, Expr, Instantiation, Item, Piece, Template, Transition, TreeBuilder, Vertex};
use crate::model::{Role, Urgency};
use crate::source::{Diagnosed, Diagnostic, abbreviate, suggest};

impl TreeBuilder {
    pub(super) fn items(&mut self, piece: &Piece) {
        let Some(file) = self.keep(parse(Rule::file, piece)) else { return };
        for node in file.children().filter(|it| !matches!(it.rule(), Rule::semicolon | Rule::EOI)) {
            let item = self.item(&node);
            let item = self.keep(item);
            self.model.items.extend(item);
        }
    }

    fn item(&mut self, node: &Node) -> Diagnosed<Item> {
        Ok(match node.rule() {
            Rule::declaration => Item::Declaration(self.declaration(node)?),
            Rule::process => Item::Template(self.process(node)?),
            Rule::instance => {
                self.has_old_instance |= node.get(Rule::becomes).text() == ":=";
                Item::Instance(Instantiation {
                    name: node.get(Rule::name).name(),
                    parameters: self.parameters(node)?,
                    template: node.nth(Rule::name, 1).name(),
                    arguments: self.expressions(&node.get(Rule::arguments))?,
                })
            }
            Rule::system => {
                let blocks = node.all(Rule::query).map(|query| query.first().range());
                self.queries.extend(blocks.map(|it| node.piece.part(it.start + 1..it.end - 1)));
                Item::System(
                    levels(node, Rule::name).map(|(it, level)| (it.name(), level)).collect(),
                )
            }
            _ => {
                let channels = levels(node, Rule::ranked).map(|(it, level)| {
                    let indices: Vec<Node> = it.all(Rule::index).collect();
                    let channel = it.find(Rule::name).map(|name| self.operand(&name, &indices));
                    Ok((channel.transpose()?, level))
                });
                Item::Priorities(channels.collect::<Diagnosed<_>>()?, node.span())
            }
        })
    }

    fn process(&mut self, node: &Node) -> Diagnosed<Template> {
        let name = node.get(Rule::name).name();
        let first_region = self.model.regions.len();
        self.model.regions.push((node.span(), format!("in template `{}`", name.text)));
        let parameters = match node.find(Rule::parameter_list) {
            Some(list) => self.parameters(&list)?,
            None => {
                self.looks_old = true;
                Vec::new()
            }
        };
        let declarations = self.declarations(node)?;
        let mut states = self.states(node)?;
        let positions: FxHashMap<_, _> =
            states.iter().enumerate().map(|(at, state)| (state.name.text.clone(), at)).collect();
        let find = |name: &Node| {
            positions.get(name.text()).copied().ok_or_else(|| {
                let close = suggest(name.text(), positions.keys().map(|name| &**name));
                Diagnostic::at(name.span(), format!("there is no location `{}`", name.text()))
                    .suggest(close, "list it after `state`")
            })
        };
        for list in node.all(Rule::marked) {
            for name in list.all(Rule::name) {
                let state = &mut states[find(&name)?];
                match list.first().text() {
                    "commit" => state.urgency = Urgency::Committed,
                    "urgent" => state.urgency = state.urgency.max(Urgency::Urgent),
                    _ => {}
                }
            }
        }
        let initial = node.all(Rule::name).nth(1).map(|name| find(&name)).transpose()?;
        let mut transitions: Vec<Transition> = Vec::new();
        for edge in node.all(Rule::transition) {
            let from = match (edge.find(Rule::origin), transitions.last()) {
                (Some(origin), _) => find(&origin.first())?,
                (None, Some(previous)) => previous.from,
                (None, None) => {
                    let error = Diagnostic::at(edge.first().span(), "the first edge has no source");
                    return Err(error.hint("name a location before `->`"));
                }
            };
            let to = find(&edge.get(Rule::name))?;
            let words = edge_words(&states[from], &states[to], &name.text);
            for label in edge.children() {
                let kind = match label.rule() {
                    Rule::select => "select",
                    Rule::condition => "guard",
                    Rule::message => "synchronisation",
                    Rule::updates => "assignment",
                    _ => continue,
                };
                self.model.regions.push((label.span(), format!("in the {kind} of {words}")));
            }
            let mut transition =
                Transition { from, to, span: edge.span(), ..Transition::default() };
            self.labels(&edge, &mut transition)?;
            transitions.push(transition);
        }
        self.model.regions[first_region..].rotate_left(1);
        Ok(Template { name, parameters, declarations, states, initial, transitions })
    }

    fn states(&mut self, process: &Node) -> Diagnosed<Vec<Vertex>> {
        let lists = process.all(Rule::marked).filter(|list| list.first().text() == "branchpoint");
        let branchpoints = lists.flat_map(|list| list.all(Rule::name));
        let states = process.all(Rule::state).chain(branchpoints).map(|node| {
            let is_branchpoint = node.rule() == Rule::name;
            let name = if is_branchpoint { node.name() } else { node.first().name() };
            let invariants = self.condition_in(&node)?.into_iter().collect();
            Ok(Vertex { name, invariants, urgency: Urgency::Lazy, is_branchpoint, position: None })
        });
        states.collect()
    }

    pub(super) fn condition_in(&mut self, node: &Node) -> Diagnosed<Option<Expr>> {
        node.find(Rule::condition).map(|condition| self.condition(&condition)).transpose()
    }

    /// Adds the labels inside `node`.
    pub(super) fn labels(&mut self, node: &Node, transition: &mut Transition) -> Diagnosed<()> {
        for label in node.children() {
            let repeated = match label.rule() {
                Rule::select => {
                    let binders = label.all(Rule::binder).map(|binder| self.binder(&binder));
                    transition.select.extend(binders.collect::<Diagnosed<Vec<Binder>>>()?);
                    false
                }
                Rule::condition => transition.guard.replace(self.condition(&label)?).is_some(),
                Rule::message => {
                    let sends = label.get(Rule::role).text() == "!";
                    let role = if sends { Role::Send } else { Role::Receive };
                    transition.message.replace((self.inner(&label)?, role)).is_some()
                }
                Rule::updates => {
                    transition.updates.extend(self.expressions(&label)?);
                    false
                }
                _ => false,
            };
            if repeated {
                let error =
                    Diagnostic::at(label.span(), "the edge already has a label of this kind");
                return Err(error.hint("keep one of the two"));
            }
        }
        Ok(())
    }
}

pub(super) fn edge_words(from: &Vertex, to: &Vertex, template: &str) -> String {
    let [from, to, template] =
        [&from.name.text, &to.name.text, template].map(|it| abbreviate(it, 80));
    format!("`{from} -> {to}` in template `{template}`")
}

/// The children that match `rule`, each with the number of `<` before it.
fn levels<'a>(node: &Node<'a>, rule: Rule) -> impl Iterator<Item = (Node<'a>, i32)> + use<'a> {
    let mut level = 0;
    node.children().filter_map(move |child| {
        level += i32::from(child.rule() == Rule::higher);
        (child.rule() == rule).then_some((child, level))
    })
}
