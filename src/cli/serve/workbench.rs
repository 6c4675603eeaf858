//! What the page shows and can do, but for the simulator.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use super::simulator::Simulator;
use super::{read_count, read_text};
use crate::api::Trace;
use crate::cli::console::summarise_error;
use crate::cli::live::{News, Session};
use crate::cli::progress::Meter;
use crate::cli::values::read_range;
use crate::model::{PropertyId, System};
use crate::readers::read_constant;
use crate::report::html::workbench as views;
use crate::study::region::Outline;
use crate::study::{Parameter, find_property};
use crate::verify::Finding;

const MOST_TRIED: usize = 100;

pub(super) struct Workbench {
    pub session: Session,
    meter: Meter,
    simulator: Simulator,
    /// Rises whenever the file or a value changes. A command about a result names the one it means.
    edition: usize,
    /// The property that is looked at, and so is checked first.
    chosen: String,
    map: Map,
}

/// The region that was last asked for.
#[derive(Default)]
struct Map {
    varied: Vec<String>,
    is_pending: bool,
    /// Whether the file, or a constant that it does not vary, has changed since.
    is_outdated: bool,
    /// How many have been found, and the last.
    count: usize,
    view: Value,
}

impl Workbench {
    pub fn new(session: Session, meter: Meter) -> Workbench {
        let (simulator, chosen, map) = Default::default();
        let mut workbench = Workbench { session, meter, simulator, edition: 0, chosen, map };
        workbench.refresh();
        workbench
    }

    /// All that changes by itself. It is small: the page asks for the views whose stamps are new.
    pub fn summarise(&self) -> Value {
        let Workbench { session, map, .. } = self;
        let properties = Vec::from_iter(session.properties().into_iter().map(|name| {
            let tried = session.document.tried.iter().any(|it| it.name == name);
            let finding = session.finding(name).map(|it| it.as_ref().ok());
            let verdict = finding.map(|it| it.map_or("error", |it| it.verdict.name()));
            let warned = finding.flatten().is_some_and(|it| !it.warnings.is_empty());
            let system = session.system.as_ref().ok();
            let query = system.and_then(|it| Some(&it.query(find_property(it, name).ok()?)?.text));
            json!({"name": name, "query": query, "tried": tried, "verdict": verdict, "warned": warned})
        }));
        let is_checking =
            session.system.is_ok() && properties.iter().any(|it| it["verdict"].is_null());
        let constants =
            session.parameters().into_iter().filter(|it| *it != Parameter::Bound).map(|it| {
                let constants = session.system.iter().flat_map(|system| &system.constants);
                let shown =
                    constants.filter(|own| own.name == it.name()).map(|own| own.show()).next();
                let value = shown.or_else(|| Some(session.value(&it)?.to_string()));
                json!({"name": it.name(), "value": value, "set": session.is_set(&it)})
            });
        json!({
            "edition": self.edition,
            "mistake": session.system.as_ref().err(),
            "properties": properties,
            "constants": Value::from_iter(constants),
            "progress": self.meter.describe().filter(|_| is_checking || map.is_pending),
            "region": {"stamp": map.count, "pending": map.is_pending, "outdated": map.is_outdated},
            "run": self.simulator.stamp,
        })
    }

    pub fn obey(&mut self, command: &Value) -> Result<Value> {
        match read_text(command, "do")? {
            "result" => return self.show_result(read_text(command, "name")?),
            "region" => return Ok(self.map.view.clone()),
            "run" => return self.simulator.show(command["why"].as_str()),
            "try" => return self.try_property(read_text(command, "text")?),
            "drop" => {
                let name = read_text(command, "name")?;
                self.session.document.tried.retain(|it| it.name != name);
                self.refresh();
            }
            "set" => {
                self.set(command["values"].as_object().context("the command needs `values`")?)?
            }
            "divide" => self.divide(read_text(command, "name")?, read_text(command, "ranges")?)?,
            "cancel" => self.refresh(),
            "take over" => self.take_over(command)?,
            "move" => self.simulator.obey(command)?,
            _ => bail!("there is no such command"),
        }
        Ok(json!({}))
    }

    pub fn hear(&mut self, news: News) {
        match news {
            News::Checked(checked) => self.session.record(checked.0, checked.1),
            News::Divided(stop, outcome) if !stop.is_raised() => {
                self.map.view = match outcome {
                    Ok(region) => views::describe_region(&region),
                    Err(error) => json!({"error": summarise_error(&error.into())}),
                };
                (self.map.count, self.map.is_outdated) = (self.map.count + 1, false);
                self.refresh();
            }
            _ => {}
        }
    }

    pub fn reload(&mut self) {
        if self.session.reload() {
            self.map.is_outdated = true;
            self.refresh();
        }
    }

    /// Starts the checks for the current file and values, in place of any other work.
    fn refresh(&mut self) {
        self.session.refresh(&self.chosen);
        (self.edition, self.map.is_pending) = (self.edition + 1, false);
        if let Ok(system) = &self.session.system {
            self.simulator.adopt(system);
        }
    }

    fn try_property(&mut self, text: &str) -> Result<Value> {
        let count = self.session.document.tried.len();
        ensure!(count < MOST_TRIED, "{count} properties are being tried; drop one first");
        self.chosen = self.session.try_property(text.trim())?;
        self.refresh();
        Ok(json!({"name": self.chosen}))
    }

    /// A null leaves the constant to the file.
    fn set(&mut self, values: &serde_json::Map<String, Value>) -> Result<()> {
        let (known, mut settings) = (self.session.parameters(), Vec::new());
        for (name, value) in values {
            let parameter = known.iter().find(|it| **it != Parameter::Bound && it.name() == name);
            let parameter = parameter.with_context(|| format!("there is no constant `{name}`"))?;
            ensure!(value.is_null() || value.is_string(), "a value is a text, such as \"1/2\"");
            let value = value.as_str().map(|it| read_constant(it.trim())).transpose();
            settings.push((parameter, value.map_err(anyhow::Error::msg)?));
        }
        // Twice, since a constant that has the file's value may be derived from a later one.
        for &(parameter, value) in
            settings.iter().chain(&settings[..settings.len().saturating_sub(1)])
        {
            self.session.set(parameter, value)?;
        }
        self.map.is_outdated |= values.keys().any(|it| !self.map.varied.contains(it));
        self.refresh();
        Ok(())
    }

    fn divide(&mut self, property: &str, ranges: &str) -> Result<()> {
        let ranges = ranges.lines().map(read_range).collect::<Result<Vec<_>, _>>();
        let outline = Outline { ranges: ranges.map_err(anyhow::Error::msg)?, ..Outline::default() };
        self.session.divide(property, &outline)?;
        self.map.varied = outline.ranges.into_iter().map(|it| it.0).collect();
        (self.map.is_pending, self.map.is_outdated) = (true, true);
        Ok(())
    }

    /// The answer has no `html` while there is no result.
    fn show_result(&mut self, name: &str) -> Result<Value> {
        self.chosen = name.to_owned();
        let html = self.find(name)?.map(|(system, id, it)| views::render_result(system, id, it));
        Ok(json!({"edition": self.edition, "name": name, "html": html.transpose()?}))
    }

    fn take_over(&mut self, command: &Value) -> Result<()> {
        ensure!(read_count(command, "edition")? == self.edition, "the model has changed since");
        let (system, id, finding) =
            self.find(read_text(command, "name")?)?.context("there is no result")?;
        let traces = Trace::all(system, id, finding);
        let trace = traces.get(read_count(command, "trace")?).context("there is no such trace")?;
        let stepper = Simulator::follow(system, trace.replay()?.0.run(), command)?;
        self.simulator.take_over(stepper);
        Ok(())
    }

    fn find(&self, name: &str) -> Result<Option<(&Arc<System>, PropertyId, &Finding)>> {
        let (Ok(system), Some(outcome)) = (&self.session.system, self.session.finding(name)) else {
            return Ok(None);
        };
        Ok(Some((system, find_property(system, name)?, outcome.as_ref().map_err(Clone::clone)?)))
    }
}
