//! Declarations as automata, variables and vectors.
//!
//! An edge joins on its event if a vector lists that event with its process, and else fires alone.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expressions::Translator;
use super::scope::{ArrayOf, Namespace};
use super::syntax::{Node, Piece, Rule};
use crate::model::{
    Automaton, AutomatonId, Channel, ChannelId, Clock, Dialect, Domain, Edge, EdgeRef, Element,
    Location, LocationId, Message, Role, SyncMember, SyncVector, System, Variable,
};
use crate::source::{Diagnostic, Source, Span, abbreviate, grouped};

const MAX_PROCESSES: usize = 10_000;

/// What has attributes that mean something.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Location(AutomatonId, LocationId),
    Edge(EdgeRef),
}

/// The locations that carry each label.
pub(super) type Labels = FxHashMap<String, Vec<(AutomatonId, LocationId)>>;

pub(super) struct NetworkReader<'a> {
    pub translator: Translator<'a>,
    pub labels: Labels,
    /// The edges that a vector may leave out.
    pub weak: FxHashSet<EdgeRef>,
    /// Each key and value. They are read last, when every variable is known.
    pub attributes: VecDeque<(Subject, Piece<'a>, Piece<'a>)>,
    processes: Namespace<'a, AutomatonId>,
    locations: FxHashMap<AutomatonId, Namespace<'a, LocationId>>,
    events: Namespace<'a, ()>,
    /// Of the events that are in some vector.
    channels: FxHashMap<&'a str, ChannelId>,
    edges: Vec<(EdgeRef, &'a str)>,
}

impl<'a> NetworkReader<'a> {
    pub fn new() -> NetworkReader<'a> {
        let blank = Arc::new(Source::new(String::new(), String::new()));
        let translator = Translator {
            system: System::new(blank, Dialect::TChecker),
            data: Namespace::new("clock or integer"),
            budget: Default::default(),
            process: None,
            users: Default::default(),
        };
        NetworkReader {
            translator,
            labels: Labels::default(),
            weak: FxHashSet::default(),
            attributes: VecDeque::new(),
            processes: Namespace::new("process"),
            locations: FxHashMap::default(),
            events: Namespace::new("event"),
            channels: FxHashMap::default(),
            edges: Vec::new(),
        }
    }

    pub fn declare(&mut self, line: Piece<'a>, is_first: bool) -> Result<(), Diagnostic> {
        let (node, attributes) = line.parse_declaration()?;
        let parts = node.parts();
        let subject = match node.rule() {
            Rule::system => return require(is_first, line.span()),
            Rule::location => Some(self.declare_location(&parts[0], &parts[1])?),
            Rule::edge => Some(self.declare_edge(&parts, line.span())?),
            Rule::process => self.declare_process(&parts[0]).map(|()| None)?,
            Rule::event => self.events.declare(&parts[0], ()).map(|()| None)?,
            Rule::clock => self.declare_clocks(&parts[0], &parts[1]).map(|()| None)?,
            Rule::int => self.declare_integers(&parts).map(|()| None)?,
            _ => self.declare_vector(&parts, line.span()).map(|()| None)?,
        };
        for pair in attributes.iter().map(Node::parts) {
            self.attributes.extend(subject.map(|it| (it, pair[0].piece(), pair[1].piece())));
        }
        require(!is_first, line.span())
    }

    fn declare_process(&mut self, name: &Node<'a>) -> Result<(), Diagnostic> {
        let automata = &mut self.translator.system.automata;
        if automata.len() == MAX_PROCESSES {
            let message =
                format!("the model passes the limit of {} processes", grouped(MAX_PROCESSES));
            return Err(Diagnostic::at(name.span(), message).hint("check a smaller instance"));
        }
        let id = automata.push(Automaton {
            name: name.text().to_owned(),
            span: name.span(),
            ..Automaton::default()
        });
        self.processes.declare(name, id)
    }

    fn declare_clocks(&mut self, size: &Node, name: &Node<'a>) -> Result<(), Diagnostic> {
        let Translator { system, data, budget, .. } = &mut self.translator;
        let names = budget.name_elements(name, size.integer()?)?;
        let clocks = names.into_iter().map(|name| system.clocks.push(Clock { name, owner: None }));
        data.declare(name, ArrayOf::Clocks(clocks.collect()))
    }

    fn declare_integers(&mut self, parts: &[Node<'a>]) -> Result<(), Diagnostic> {
        let Translator { system, data, budget, .. } = &mut self.translator;
        let (low, high, initial) = (parts[1].integer()?, parts[2].integer()?, parts[3].integer()?);
        let (name, span) = (&parts[4], parts[4].span());
        let variables = budget.name_elements(name, parts[0].integer()?)?.into_iter().map(|name| {
            let domain = Domain::Range { low, high };
            system.variables.push(Variable {
                name,
                domain,
                owner: None,
                initial: Some(initial),
                span,
            })
        });
        data.declare(name, ArrayOf::Variables(variables.collect()))?;
        if (low..=high).contains(&initial) {
            return Ok(());
        }
        let message = format!("the initial value {initial} is outside the range {low}..{high}");
        Err(Diagnostic::at(parts[3].span(), message)
            .hint("the form is `int:SIZE:MIN:MAX:INITIAL:NAME`"))
    }

    fn locations_of(
        &mut self,
        process: &Node,
    ) -> Result<(AutomatonId, &mut Namespace<'a, LocationId>), Diagnostic> {
        let id = *self.processes.find(process)?;
        Ok((id, self.locations.entry(id).or_insert_with(|| Namespace::new("location"))))
    }

    fn declare_location(&mut self, process: &Node, name: &Node<'a>) -> Result<Subject, Diagnostic> {
        let automaton = *self.processes.find(process)?;
        let location =
            Location { name: name.text().to_owned(), span: name.span(), ..Location::default() };
        let id = self.translator.system.automata[automaton].locations.push(location);
        self.locations_of(process)?.1.declare(name, id)?;
        Ok(Subject::Location(automaton, id))
    }

    fn declare_edge(&mut self, parts: &[Node<'a>], span: Span) -> Result<Subject, Diagnostic> {
        let (automaton, locations) = self.locations_of(&parts[0])?;
        let edge = Edge::new(*locations.find(&parts[1])?, *locations.find(&parts[2])?, span);
        self.events.find(&parts[3])?;
        let edge = EdgeRef {
            automaton,
            edge: self.translator.system.automata[automaton].edges.push(edge),
        };
        self.edges.push((edge, parts[3].text()));
        Ok(Subject::Edge(edge))
    }

    fn declare_vector(&mut self, listed: &[Node<'a>], span: Span) -> Result<(), Diagnostic> {
        let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
        for parts in listed.iter().map(Node::parts) {
            let (automaton, event) = (*self.processes.find(&parts[0])?, parts[1].text());
            self.events.find(&parts[1])?;
            if !seen.insert(automaton) {
                let message =
                    format!("`{}` is in this vector twice", abbreviate(parts[0].text(), 60));
                return Err(
                    Diagnostic::at(span, message).hint("a process takes one edge in a step")
                );
            }
            let channel = *self.channels.entry(event).or_insert_with(|| {
                let channel = Channel {
                    name: event.to_owned(),
                    broadcast: false,
                    urgent: false,
                    priority: 0,
                };
                self.translator.system.channels.push(channel)
            });
            members.push(SyncMember { automaton, channel, weak: parts.len() > 2 });
        }
        self.translator.system.vectors.push(SyncVector { members });
        Ok(())
    }

    /// Gives each edge that a vector lists its message.
    pub fn join_edges(&mut self) {
        let system = &mut self.translator.system;
        let mut is_weak: FxHashMap<_, bool> = FxHashMap::default();
        for member in system.vectors.iter().flat_map(|vector| &vector.members) {
            *is_weak.entry((member.automaton, member.channel)).or_default() |= member.weak;
        }
        for &(edge, event) in &self.edges {
            if let Some(&channel) = self.channels.get(event)
                && let Some(&weak) = is_weak.get(&(edge.automaton, channel))
            {
                let message = Message { role: Role::Join, channel: Element::Fixed(channel) };
                system.automata[edge.automaton].edges[edge.edge].message = Some(message);
                self.weak.extend(weak.then_some(edge));
            }
        }
    }

    /// Every name is global in the format. What only one process uses is given to that one.
    pub fn assign_owners(&mut self) {
        let Translator { system, users, .. } = &mut self.translator;
        for (array, user) in users.values() {
            match array {
                ArrayOf::Variables(all) => {
                    all.iter().for_each(|&it| system.variables[it].owner = *user)
                }
                ArrayOf::Clocks(all) => all.iter().for_each(|&it| system.clocks[it].owner = *user),
                ArrayOf::Locals(_) => {}
            }
        }
    }
}

/// Reports the place of the `system` declaration, unless it `is_right`.
fn require(is_right: bool, span: Span) -> Result<(), Diagnostic> {
    let message = "the first declaration, and no other, must be `system`";
    let error =
        || Diagnostic::at(span, message).hint("start the file with a line such as `system:model`");
    is_right.then_some(()).ok_or_else(error)
}
