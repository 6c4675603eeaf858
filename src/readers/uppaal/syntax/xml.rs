//! UPPAAL's XML. Only the elements that are named here are read, so saved results never are.

use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use super::grammar::{self, Rule, parse};
use super::nesting::{check_markup, measure_tag};
use super::xta::edge_words;
use super::{Item, Name, Piece, Template, Transition, TreeBuilder, Vertex};
use crate::model::{Point, Urgency};
use crate::source::{Diagnosed, Diagnostic, Span, abbreviate};

/// An element of a document that starts at `start` in the file.
#[derive(Clone, Copy)]
struct XmlElement<'a> {
    node: Node<'a, 'a>,
    start: usize,
}

impl<'a> XmlElement<'a> {
    fn all(self, tag: &'static str) -> impl Iterator<Item = XmlElement<'a>> {
        let children = self.node.children().filter(move |child| child.tag_name().name() == tag);
        children.map(move |node| XmlElement { node, ..self })
    }

    fn find(self, tag: &'static str) -> Option<XmlElement<'a>> {
        self.all(tag).next()
    }

    fn markup(self) -> &'a str {
        &self.node.document().input_text()[self.node.range()]
    }

    /// The first `length` bytes of its markup.
    fn span(self, length: usize) -> Span {
        let start = self.start + self.node.range().start;
        Span::new(start..start + length)
    }

    fn tag(self) -> Span {
        self.span(measure_tag(self.markup()).0)
    }

    fn content(self) -> Piece {
        let rest = &self.markup()[self.tag().range().len()..];
        Piece::unescaped(&rest[..rest.rfind('<').unwrap_or(0)], self.tag().end as usize)
    }

    fn name(self) -> Option<Name> {
        let piece = self.find("name")?.content();
        let text = piece.text.trim();
        (!text.is_empty()).then(|| Name { text: text.into(), span: piece.whole() })
    }

    fn position(self) -> Option<Point> {
        let coordinate = |axis| self.node.attribute(axis)?.trim().split('.').next()?.parse().ok();
        coordinate("x").zip(coordinate("y"))
    }

    fn lacks(self, part: &str) -> Diagnostic {
        let message = format!("this `{}` has no {part}", self.node.tag_name().name());
        Diagnostic::at(self.tag(), message).hint("open the model in UPPAAL's editor and add it")
    }
}

impl TreeBuilder {
    /// Reads the document at `start` in the file.
    pub(super) fn document(&mut self, whole: &str, start: usize) -> Diagnosed<()> {
        let text = whole.trim_start();
        let start = start + whole.len() - text.len();
        check_markup(text, start)?;
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text, options)
            .map_err(|error| malformed(&error, text, start))?;
        let root = XmlElement { node: document.root_element(), start };
        if root.node.tag_name().name() != "nta" {
            return Err(Diagnostic::at(root.tag(), "this XML file is not an UPPAAL model")
                .hint("the outermost element of a model is `<nta>`"));
        }
        for element in root.all("declaration") {
            self.region(element, "in the global declarations".to_owned());
            self.items(&element.content());
        }
        for element in root.all("template") {
            let template = self.template(element);
            let item = self.keep(template).map(Item::Template);
            self.model.items.extend(item);
        }
        self.model.items.extend(root.all("lsc").filter_map(XmlElement::name).map(Item::Chart));
        for element in root.all("instantiation").chain(root.all("system")) {
            self.region(element, "in the system declarations".to_owned());
            self.items(&element.content());
        }
        let queries = root.all("queries").flat_map(|list| list.all("query"));
        let formulas = queries.filter_map(|query| Some(query.find("formula")?.content()));
        self.queries.extend(formulas);
        Ok(())
    }

    fn region(&mut self, element: XmlElement, words: String) {
        self.model.regions.push((element.span(element.markup().len()), words));
    }

    /// Parses an element's text. A mistake in it is kept, so that the others are still read.
    fn text<T: Default>(
        &mut self,
        (element, words): (XmlElement, String),
        rule: Rule,
        build: impl FnOnce(&mut Self, &grammar::Node) -> Diagnosed<T>,
    ) -> T {
        self.region(element, words);
        let built = parse(rule, &element.content()).and_then(|node| build(self, &node));
        self.keep(built).unwrap_or_default()
    }

    fn template(&mut self, element: XmlElement) -> Diagnosed<Template> {
        let name = element.name().ok_or_else(|| element.lacks("name"))?;
        let title = abbreviate(&name.text, 80);
        let (mut parameters, mut declarations) = (Vec::new(), Vec::new());
        for list in element.all("parameter") {
            let words = format!("in the parameters of template `{title}`");
            parameters.extend(self.text((list, words), Rule::parameters_text, Self::parameters));
        }
        for list in element.all("declaration") {
            let words = format!("in the declarations of template `{title}`");
            declarations.extend(self.text((list, words), Rule::local_text, Self::declarations));
        }
        let drawn = self.drawing(element, &title);
        self.region(element, format!("in template `{title}`"));
        let (states, initial, transitions) = drawn?;
        Ok(Template { name, parameters, declarations, states, initial, transitions })
    }

    fn drawing(
        &mut self,
        template: XmlElement,
        title: &str,
    ) -> Diagnosed<(Vec<Vertex>, Option<usize>, Vec<Transition>)> {
        let (mut states, mut positions) = (Vec::new(), FxHashMap::default());
        for element in template.all("location").chain(template.all("branchpoint")) {
            let id = element.node.attribute("id").ok_or_else(|| element.lacks("`id`"))?.trim();
            if positions.insert(id, states.len()).is_some() {
                let error =
                    Diagnostic::at(element.tag(), format!("two locations have the id `{id}`"));
                return Err(error.hint("give each its own"));
            }
            states.push(self.state(element, id, title));
        }
        let follow = |owner: XmlElement, tag, part| {
            let link = owner.find(tag).ok_or_else(|| owner.lacks(part))?;
            let id = link.node.attribute("ref").ok_or_else(|| link.lacks("`ref`"))?.trim();
            positions.get(id).copied().ok_or_else(|| {
                Diagnostic::at(link.tag(), format!("no location has the id `{id}`"))
                    .hint("`ref` must repeat the `id` of a location in the same template")
            })
        };
        let initial = template.find("init").map(|_| follow(template, "init", "initial location"));
        let initial = initial.transpose()?;
        let mut transitions = Vec::new();
        for element in template.all("transition") {
            let from = follow(element, "source", "source")?;
            let to = follow(element, "target", "target")?;
            let bends = element.all("nail").filter_map(XmlElement::position).collect();
            let mut edge =
                Transition { from, to, bends, span: element.tag(), ..Transition::default() };
            let words = edge_words(&states[from], &states[to], title);
            for label in element.all("label") {
                let kind = label.node.attribute("kind").unwrap_or_default().trim();
                let rule = match kind {
                    "select" => Rule::select_text,
                    "guard" => Rule::condition_text,
                    "synchronisation" => Rule::message_text,
                    "assignment" => Rule::updates_text,
                    _ => continue,
                };
                let words = format!("in the {kind} of {words}");
                self.text((label, words), rule, |this, node| this.labels(node, &mut edge));
            }
            transitions.push(edge);
        }
        Ok((states, initial, transitions))
    }

    fn state(&mut self, element: XmlElement, id: &str, title: &str) -> Vertex {
        let unnamed = || Name { text: format!("_{id}").into(), span: element.tag() };
        let name = element.name().unwrap_or_else(unnamed);
        let mut invariants = Vec::new();
        let is_invariant =
            |label: &XmlElement| label.node.attribute("kind").map(str::trim) == Some("invariant");
        for label in element.all("label").filter(is_invariant) {
            let words = format!(
                "in the invariant of `{}` in template `{title}`",
                abbreviate(&name.text, 80)
            );
            invariants.extend(self.text((label, words), Rule::condition_text, Self::condition_in));
        }
        let urgency = match (element.find("committed"), element.find("urgent")) {
            (Some(_), _) => Urgency::Committed,
            (_, Some(_)) => Urgency::Urgent,
            _ => Urgency::Lazy,
        };
        let is_branchpoint = element.node.tag_name().name() == "branchpoint";
        Vertex { name, invariants, urgency, is_branchpoint, position: element.position() }
    }
}

fn malformed(error: &roxmltree::Error, text: &str, start: usize) -> Diagnostic {
    use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
    let place = error.pos();
    let line: usize = text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
    let column = text[line..].char_indices().nth(place.col as usize - 1);
    let (at, hint) = match (error, column) {
        (UnclosedRootNode | UnexpectedEndOfStream, _) | (_, None) => {
            (text.trim_end().len(), "the file seems to be cut short")
        }
        (_, Some((column, _))) => (
            line + column,
            "in XML, `<` is written `&lt;`, `&` is written `&amp;`, and each tag is closed",
        ),
    };
    let reason = error.to_string().replace(&format!(" at {place}"), "");
    let message = format!("the XML is not well formed: {}", abbreviate(&reason, 200));
    Diagnostic::at(Span::new(start + at..start + at), message).hint(hint)
}
