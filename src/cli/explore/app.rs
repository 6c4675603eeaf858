//! What is selected and shown, and what the user can do.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::details::Details;
use super::prompt::{Prompt, Purpose};
use super::steps;
use crate::cli::console::summarise_error;
use crate::cli::live::{News, Session, export};
use crate::cli::progress::Meter;
use crate::cli::values::read_range;
use crate::readers::read_number;
use crate::report::tightening;
use crate::study::region::{Outline, Region};
use crate::study::{Conclusion, Number, Parameter, Tightening, find_property};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pane {
    Values,
    Properties,
    Details,
}

/// A line above the keys, which stays until the next key.
pub(super) struct StatusLine {
    pub text: String,
    pub is_error: bool,
}

pub(super) struct App {
    pub session: Session,
    pub meter: Meter,
    pub colour: bool,
    pub focus: Pane,
    /// Selections are held by name, so that they survive edits to the file.
    pub parameter: Parameter,
    property: String,
    pub details: Details,
    pub prompt: Option<Prompt>,
    pub message: Option<StatusLine>,
    /// Whether a search for a border or a region has taken the place of the checks.
    pub searching: bool,
    /// It takes the place of the trace, until a value or the property changes.
    pub region: Option<Box<Region>>,
    pub help: bool,
    pub quit: bool,
}

impl App {
    pub fn new(session: Session, meter: Meter, colour: bool) -> App {
        let mut app = App {
            session,
            meter,
            colour,
            focus: Pane::Values,
            parameter: Parameter::Delta,
            property: String::new(),
            details: Details::default(),
            prompt: None,
            message: None,
            searching: false,
            region: None,
            help: false,
            quit: false,
        };
        app.refresh();
        app.select_first_constant();
        app
    }

    fn select_first_constant(&mut self) {
        let mut parameters = self.session.parameters().into_iter();
        let first = parameters.find(|it| matches!(it, Parameter::Constant(_)));
        self.parameter = first.unwrap_or(Parameter::Delta);
    }

    pub fn property(&self) -> &str {
        &self.property
    }

    /// Moves the selection of the values, or of the properties.
    pub fn select(&mut self, pane: Pane, by: isize) {
        fn neighbour<T: PartialEq + Clone>(all: &[T], current: &T, by: isize) -> Option<T> {
            let at = all.iter().position(|item| item == current)?;
            all.get(at.saturating_add_signed(by).min(all.len() - 1)).cloned()
        }
        if pane == Pane::Values {
            let next = neighbour(&self.session.parameters(), &self.parameter, by);
            self.parameter = next.unwrap_or(Parameter::Delta);
        } else if let Some(next) = neighbour(&self.session.properties(), &self.property(), by) {
            (self.property, self.region) = (next.to_string(), None);
            self.details.reset();
        }
    }

    pub fn step(&mut self, up: bool) -> Result<()> {
        let value = self.session.value(&self.parameter);
        ensure!(value.is_some() || self.parameter == Parameter::Bound, "type a value instead");
        self.set(&self.parameter.clone(), steps::step_value(&self.parameter, value, up))
    }

    pub fn set(&mut self, parameter: &Parameter, value: Option<Number>) -> Result<()> {
        ensure!(self.session.parameters().contains(parameter), "the model has nothing to change");
        self.session.set(parameter, value)?;
        self.refresh();
        Ok(())
    }

    /// Acts on what was typed. A mistake leaves the prompt open.
    pub fn submit(&mut self) -> Result<()> {
        let Some(prompt) = &self.prompt else { return Ok(()) };
        match (prompt.purpose.clone(), prompt.text().as_str()) {
            (_, "") => {}
            (Purpose::Value(Parameter::Bound), "auto") => self.set(&Parameter::Bound, None)?,
            (Purpose::Value(parameter), text) => {
                self.set(&parameter, Some(read_number(text).map_err(anyhow::Error::msg)?))?;
            }
            (Purpose::Property, text) => {
                self.property = self.session.try_property(text)?;
                self.refresh();
            }
            (Purpose::Region, text) => {
                let ranges = text.split_whitespace().map(read_range).collect::<Result<_, _>>();
                let outline =
                    Outline { ranges: ranges.map_err(anyhow::Error::msg)?, ..Outline::default() };
                self.session.divide(&self.property, &outline)?;
                self.searching = true;
            }
            (Purpose::Report, text) => {
                self.say(export::save_report(&self.session, Path::new(text))?)
            }
        }
        self.prompt = None;
        Ok(())
    }

    pub fn drop_property(&mut self) -> Result<()> {
        let tried = &mut self.session.document.tried;
        let at = tried.iter().position(|tried| tried.name == self.property);
        tried.remove(at.context("only a property that was tried here can be dropped")?);
        self.select(Pane::Properties, -1);
        self.refresh();
        Ok(())
    }

    pub fn tighten(&mut self) -> Result<()> {
        let system = self.session.system.as_ref().ok().context("mend the mistake first")?;
        let property =
            find_property(system, &self.property).ok().context("add a property first")?;
        let ranges = steps::choose_ranges(&self.parameter, self.session.value(&self.parameter));
        ensure!(!ranges.is_empty(), "there is no range to search around this {}", self.parameter);
        let begin = |axis| Tightening::new(property, self.parameter.clone(), axis, false);
        self.session.tighten(ranges.into_iter().map(begin).collect())?;
        self.searching = true;
        Ok(())
    }

    /// Offers a range around the selected value, to which others can be added.
    pub fn ask_for_region(&mut self) {
        let ranges = steps::choose_ranges(&self.parameter, self.session.value(&self.parameter));
        let outline =
            ranges.get(1).and_then(|it| Outline::around(&[(self.parameter.clone(), it.clone())]));
        let offer =
            outline.iter().flat_map(|it| &it.ranges).map(|(name, it)| format!("{name}={it} "));
        self.prompt = Some(Prompt::new(Purpose::Region, offer.collect()));
    }

    pub fn hear(&mut self, news: News) {
        match news {
            News::Checked(checked) => self.session.record(checked.0, checked.1),
            News::Tightened(stop, _) | News::Divided(stop, _) if stop.is_raised() => {}
            News::Divided(_, outcome) => {
                self.refresh();
                let outcome = outcome.map(|region| self.region = Some(region));
                self.show_error(outcome.map_err(Into::into));
            }
            News::Tightened(_, outcome) => {
                let outcome = outcome.map_err(Into::into).and_then(|search| self.adopt(&search));
                self.refresh();
                self.show_error(outcome);
            }
        }
    }

    pub fn reload(&mut self) {
        let tried = self.session.document.tried.len();
        if self.session.reload() {
            self.refresh();
            self.say(match tried - self.session.document.tried.len() {
                0 => "The file has changed, and was read again.".to_string(),
                lost => {
                    format!("The file has changed. Tried properties that it displaced: {lost}.")
                }
            });
        }
    }

    /// Starts the checks for the current file and values, in place of any other work.
    pub fn refresh(&mut self) {
        (self.searching, self.region) = (false, None);
        self.session.refresh(&self.property);
        let properties = self.session.properties();
        if !properties.contains(&self.property()) {
            self.property = properties.first().unwrap_or(&"").to_string();
        }
        if !self.session.parameters().contains(&self.parameter) {
            self.select_first_constant();
        }
        self.details.reset();
    }

    pub fn say(&mut self, text: String) {
        self.message = Some(StatusLine { text, is_error: false });
    }

    pub fn show_error(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.message = Some(StatusLine { text: summarise_error(&error), is_error: true });
        }
    }

    /// Moves to the border that a search found, and says what it showed.
    fn adopt(&mut self, search: &Tightening) -> Result<()> {
        self.session.record_probes(search);
        if let Conclusion::Border { holds, .. } = search.conclude() {
            self.session.set(&search.parameter, Some(holds.value))?;
        }
        if let Ok(system) = &self.session.system {
            self.say(tightening::write_conclusion(system, search).join(" "));
        }
        Ok(())
    }
}
