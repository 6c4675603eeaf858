//! Reads a file statement by statement, going on after each mistake.

use super::expression::{Expressions, called_operator, new_name, taken_name};
use super::grammar::{Node, Rule, parse_statement};
use super::tokens::{check_limits, tokens};
use super::{
    Automaton, Declaration, DeclarationKind, Definition, Domain, ExprId, File, Invariant, Name,
    clauses, mistakes,
};
use crate::model::Urgency;
use crate::source::{Diagnostic, Diagnostics, Span};

struct StatementReader {
    file: File,
    expressions: Expressions,
    /// The automaton whose `}` has not come yet.
    open: Option<Automaton>,
    /// Whether a mistake may have hidden a `{` or `}`, so that nothing is known to be misplaced.
    lost: bool,
}

/// Parses `text` from `offset` on, or lists its syntax errors. It needs a large stack.
pub(crate) fn parse(text: &str, offset: usize) -> Result<File, Vec<Diagnostic>> {
    check_limits(text, offset).map_err(|error| vec![error])?;
    let (file, mut errors, _) = read_statements(text, offset);
    if errors.is_empty() {
        errors.extend(check_contents(&file).err());
    }
    if errors.is_empty() { Ok(file) } else { Err(errors) }
}

/// What can be read of a text that may have mistakes, and the statements that were skipped.
pub(crate) fn salvage(text: &str) -> (File, Vec<Span>) {
    let limit = check_limits(text, 0).err().and_then(|error| error.span);
    let (file, _, skipped) =
        read_statements(&text[..limit.map_or(text.len(), |it| it.range().start)], 0);
    (file, skipped)
}

fn read_statements(text: &str, mut offset: usize) -> (File, Vec<Diagnostic>, Vec<Span>) {
    let file = File::default();
    let mut reader =
        StatementReader { file, expressions: Expressions::default(), open: None, lost: false };
    let (mut errors, mut skipped) = (Vec::new(), Vec::new());
    while let Some(first) = tokens(text, offset).next().filter(|_| errors.len() < Diagnostics::MOST)
    {
        let start = first.span.range().start;
        match parse_statement(text, start) {
            Ok(statement) => {
                errors.extend(reader.read_statement(&statement).err());
                offset = statement.span().range().end;
            }
            Err(failure) => {
                let (error, resume) = mistakes::explain(text, first, &failure);
                errors.push(error);
                skipped.push(Span::new(start..resume));
                reader.lost |= first.text == "automaton" || text[start..resume].contains('{');
                offset = resume;
            }
        }
    }
    let is_open = reader.open.is_some();
    errors.extend(reader.require_top_level(Span::new(offset..offset)).err());
    if let Some(unfinished) = reader.file.automata.last_mut().filter(|_| is_open) {
        unfinished.span.end = text.len() as u32;
    }
    errors.truncate(Diagnostics::MOST);
    reader.file.expressions = reader.expressions.arena;
    (reader.file, errors, skipped)
}

/// Refuses a file that is empty, or that would change the model which it imports.
fn check_contents(file: &File) -> Result<(), Diagnostic> {
    let Some(import) = &file.import else {
        if file.globals.len() + file.definitions.len() + file.automata.len() + file.claims.len() > 0
        {
            return Ok(());
        }
        return Err(Diagnostic::new("the file declares nothing")
            .hint("`tamtl example` lists some models to start from"));
    };
    let declared = file.globals.iter().filter(|it| !it.is_constant()).map(|it| &it.name);
    let Some(name) = declared.chain(file.automata.iter().map(|it| &it.name)).next() else {
        return Ok(());
    };
    Err(Diagnostic::at(name.span, format!("`{}` cannot be added to an imported model", name.text))
        .related(import.span, "the model is imported here")
        .hint("this file can add constants, definitions, assumptions, properties and queries"))
}

impl StatementReader {
    fn read_statement(&mut self, node: &Node) -> Result<(), Diagnostic> {
        self.expressions.open = 0;
        match node.rule() {
            Rule::semicolon => Ok(()),
            Rule::constants | Rule::variables | Rule::clocks => self.read_declarations(node),
            Rule::opening => {
                let placed = self.require_top_level(node.span());
                self.open_automaton(node).and(placed)
            }
            Rule::delta | Rule::signals | Rule::channels => {
                self.require_top_level(node.span())?;
                self.read_declarations(node)
            }
            Rule::definition => {
                self.require_top_level(node.span())?;
                self.read_definition(node)
            }
            Rule::claim | Rule::query => {
                self.require_top_level(node.span())?;
                self.file.claims.push(clauses::read_claim(&mut self.expressions, node)?);
                Ok(())
            }
            Rule::import => {
                self.require_top_level(node.span())?;
                self.read_import(node)
            }
            _ => self.read_member(node),
        }
    }

    fn require_top_level(&mut self, span: Span) -> Result<(), Diagnostic> {
        let name = self.open.as_ref().map(|automaton| automaton.name.clone());
        self.close_automaton(span.start);
        let Some(name) = name.filter(|_| !self.lost) else { return Ok(()) };
        self.lost = true;
        let error = if span.start == span.end {
            Diagnostic::at(span, format!("missing `}}` at the end of automaton `{}`", name.text))
                .hint("add `}` after its last edge")
        } else {
            Diagnostic::at(span, format!("this cannot stand inside automaton `{}`", name.text))
                .hint("add the missing `}` before it, or move it to the top level")
        };
        Err(error.related(name.span, "the automaton starts here"))
    }

    fn read_declarations(&mut self, node: &Node) -> Result<(), Diagnostic> {
        let mut declared = Vec::new();
        if let Some(word) = node.find(Rule::DELTA) {
            let kind = DeclarationKind::Constant(self.expressions.read(&node.get(Rule::sum))?);
            declared.push(Declaration { name: word.name(), indices: None, kind });
        }
        for part in node.children() {
            let kind = match part.rule() {
                Rule::constant => {
                    let value = self.expressions.read_value(&part)?;
                    DeclarationKind::Constant(value.expect("the grammar requires a value"))
                }
                Rule::signal => DeclarationKind::Signal(self.read_domain(&part)?),
                Rule::variable => {
                    let domain = self.read_domain(&part)?;
                    DeclarationKind::Variable(domain, self.expressions.read_value(&part)?)
                }
                Rule::declarators if node.rule() == Rule::clocks => DeclarationKind::Clock,
                Rule::declarators => DeclarationKind::Channel {
                    broadcast: node.has(Rule::BROADCAST),
                    urgent: node.has(Rule::URGENT),
                },
                _ => continue,
            };
            for declarator in part.find(Rule::declarators).unwrap_or(part).all(Rule::declarator) {
                let name = new_name(&declarator.get(Rule::name))?;
                let indices = declarator.find(Rule::range).map(|r| self.expressions.read_range(&r));
                let indices = indices.transpose()?;
                declared.push(Declaration { name, indices, kind: kind.clone() });
            }
        }
        self.open.as_mut().map_or(&mut self.file.globals, |open| &mut open.locals).extend(declared);
        Ok(())
    }

    fn read_domain(&mut self, node: &Node) -> Result<Domain, Diagnostic> {
        let Some(domain) = node.find(Rule::domain) else { return Ok(Domain::Boolean) };
        Ok(match (domain.find(Rule::range), domain.find(Rule::names)) {
            (Some(range), _) => Domain::Range(self.expressions.read_range(&range)?),
            (_, Some(_)) => Domain::Names(new_names(&domain)?.into()),
            (None, None) => Domain::Boolean,
        })
    }

    fn read_formula(&mut self, parent: &Node) -> Result<ExprId, Diagnostic> {
        self.expressions.read(&parent.get(Rule::formula))
    }

    fn read_definition(&mut self, node: &Node) -> Result<(), Diagnostic> {
        let name = new_name(&node.get(Rule::name))?;
        let parameters = new_names(node)?;
        if !parameters.is_empty() && called_operator(&name.text).is_some() {
            return Err(taken_name(&name));
        }
        let body = self.read_formula(node)?;
        self.file.definitions.push(Definition { name, parameters, body });
        Ok(())
    }

    fn read_import(&mut self, node: &Node) -> Result<(), Diagnostic> {
        let quoted = node.get(Rule::path);
        let path = Name { text: quoted.text().trim_matches('"').to_owned(), span: quoted.span() };
        match self.file.import.replace(path) {
            None => Ok(()),
            Some(first) => Err(Diagnostic::at(quoted.span(), "a file can import only one model")
                .related(first.span, "the first is imported here")
                .hint("write a file for each model")),
        }
    }

    fn open_automaton(&mut self, node: &Node) -> Result<(), Diagnostic> {
        let name = node.get(Rule::name);
        self.lost = false;
        let automaton = self.open.insert(Automaton {
            name: name.name(),
            binder: None,
            locals: Vec::new(),
            locations: Vec::new(),
            initial: Vec::new(),
            invariants: Vec::new(),
            all_live: false,
            live: Vec::new(),
            urgent: Vec::new(),
            edges: Vec::new(),
            span: node.span(),
        });
        new_name(&name)?;
        let binder = node.find(Rule::binder).map(|binder| self.expressions.read_binder(&binder));
        automaton.binder = binder.transpose()?;
        Ok(())
    }

    fn close_automaton(&mut self, end: u32) {
        let closed = self.open.take().map(|it| Automaton { span: Span { end, ..it.span }, ..it });
        self.file.automata.extend(closed);
    }

    fn read_member(&mut self, node: &Node) -> Result<(), Diagnostic> {
        let Some(automaton) = &mut self.open else {
            if std::mem::replace(&mut self.lost, true) {
                return Ok(());
            }
            return Err(match node.rule() {
                Rule::closing => {
                    Diagnostic::at(node.span(), "this `}` closes nothing").hint("remove it")
                }
                _ => Diagnostic::at(node.span(), "this belongs inside an automaton")
                    .hint("put it between the braces of `automaton Name { ... }`"),
            });
        };
        match node.rule() {
            Rule::closing => self.close_automaton(node.span().end),
            Rule::locations => automaton.locations.extend(names(node)),
            Rule::initial => automaton.initial.extend(names(node)),
            Rule::live if node.find(Rule::names).is_none() => automaton.all_live = true,
            Rule::live => automaton.live.extend(names(node)),
            Rule::urgency => {
                let urgency =
                    if node.has(Rule::URGENT) { Urgency::Urgent } else { Urgency::Committed };
                automaton.urgent.extend(names(node).into_iter().map(|name| (name, urgency)));
            }
            Rule::invariant => {
                let condition = clauses::read_invariant(&mut self.expressions, node)?;
                automaton.invariants.push(Invariant { locations: names(node), condition });
            }
            _ => automaton.edges.push(clauses::read_edge(&mut self.expressions, node)?),
        }
        Ok(())
    }
}

fn listed_names<'a>(parent: &Node<'a>) -> impl Iterator<Item = Node<'a>> {
    parent.all(Rule::names).flat_map(|names| names.all(Rule::name))
}

fn names(parent: &Node) -> Vec<Name> {
    listed_names(parent).map(|name| name.name()).collect()
}

fn new_names(parent: &Node) -> Result<Vec<Name>, Diagnostic> {
    listed_names(parent).map(|name| new_name(&name)).collect()
}
