//! `tamtl step`: its commands, and what it prints after each.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use fastrand::Rng;
use serde_json::{Value, json};

use super::Start;
use super::prompt::Prompt;
use crate::api::Model;
use crate::base::Stop;
use crate::cli::arguments::OutputFormat;
use crate::cli::console::{Console, summarise_error};
use crate::cli::destination::Claims;
use crate::cli::input::{gather_overrides, is_stdin};
use crate::cli::values::read_timeout;
use crate::report::Status;
use crate::report::stepping::{draw_page, dump_waves, json, text};
use crate::report::text::{Line, Tone, paragraph};
use crate::source::{abbreviate, suggest};
use crate::study::Setup;
use crate::study::stepper::{Outcome, Stepper, find_automaton, read_time};
use crate::verify::Verdict;

pub(super) const COMMANDS: [&str; 10] =
    ["wait", "set", "back", "random", "why", "until", "show", "save", "help", "quit"];

const HELP: &str = "\
Commands, one a line:
  N, N at T         take step N as early as it can be taken, or at time T
  wait D            let time pass
  set NAME=VALUE    change a signal; also `set a=1, b=2` and `set a=1 at T`
  back [K]          undo the last K steps, delays or changes
  random [K]        take K random steps
  why AUTOMATON     say what each of its edges lacks
  until CONDITION   find a way from here to that and take it, or prove that there is none
  show              list all values and steps
  save FILE         write the run as .json, .html or .vcd
  help, quit";

#[derive(Args)]
#[command(after_help = HELP)]
pub(in crate::cli) struct Step {
    #[command(flatten)]
    start: Start,
    /// The time allowed for each `until`
    #[arg(long, value_name = "SECONDS", value_parser = read_timeout, allow_negative_numbers = true)]
    timeout: Option<Duration>,
}

struct Session {
    stepper: Stepper,
    model: Model,
    setup: Setup,
    claims: Claims,
    random: Rng,
}

/// What a command has to say.
enum Reply {
    /// The run is elsewhere now, perhaps for a reason that these sentences give.
    Moved(Vec<String>),
    /// The verdict of `until`, with a sentence.
    Searched(Verdict, String),
    /// What `why` gives, as sentences and as JSON.
    Needs(Vec<String>, Value),
    Said(String),
    Everything,
    Error(String),
}

pub(in crate::cli) fn step(Step { start, timeout }: Step, console: &Console) -> Result<Status> {
    let mut inputs = [&start.file].into_iter().chain(&start.from).chain(&start.values.queries);
    ensure!(
        !inputs.any(|it| is_stdin(it)),
        "`step` reads its commands from standard input, so no file may be `-`"
    );
    let mut claims = Claims::default();
    let (model, stepper) = start.load(&mut claims, None)?;
    let mut setup = Setup { overrides: gather_overrides(&start.values), ..Setup::default() };
    setup.settings.timeout = timeout.unwrap_or(setup.settings.timeout);
    let mut prompt = Prompt::open(stepper.system())?;
    let mut session = Session { stepper, model, setup, claims, random: Rng::with_seed(start.seed) };
    let (mut reply, mut known) = (Reply::Moved(Vec::new()), 0);
    loop {
        match start.format {
            OutputFormat::Json => console.print(format!("{}\n", session.describe(reply)))?,
            OutputFormat::Text => console.print_lines(&session.render(reply, known, console))?,
        }
        let Some(line) = prompt.read()?.filter(|it| it != "quit" && !console.is_closed()) else {
            return Ok(Status::Passed);
        };
        if start.format == OutputFormat::Text && !prompt.echoes() {
            console.print_lines(&[Line::of(Tone::Plain, &format!("> {line}"))])?;
        }
        known = session.stepper.index();
        reply = session.obey(&line).unwrap_or_else(|error| Reply::Error(summarise_error(&error)));
    }
}

impl Session {
    fn obey(&mut self, line: &str) -> Result<Reply> {
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (stepper, rest) = (&mut self.stepper, rest.trim());
        let needs = |what: &str| {
            Some(rest).filter(|it| !it.is_empty()).with_context(|| format!("write `{word} {what}`"))
        };
        let count = || if rest.is_empty() { Ok(1) } else { read_count(rest) };
        match word {
            "wait" => stepper.wait_until(stepper.time() + read_time(needs("D")?)?)?,
            "back" => stepper.back(count()?)?,
            "set" => {
                let (list, time) =
                    rest.rsplit_once(" at ").map_or((rest, None), |it| (it.0, Some(it.1)));
                let settings =
                    list.split(',').map(|it| it.split_once('=')).collect::<Option<Vec<_>>>();
                stepper.set(
                    &settings.context("write `set NAME=VALUE`")?,
                    time.map(read_time).transpose()?,
                )?
            }
            "random" => {
                let outcome = stepper.wander(count()?, None, &mut self.random, &Stop::default());
                if let Outcome::CutShort(_) = outcome {
                    return Ok(Reply::Moved(text::describe_outcome(stepper, &outcome)));
                }
            }
            "why" => return self.why(needs("AUTOMATON")?),
            "until" => return self.until(needs("CONDITION")?),
            "save" => return self.save(Path::new(needs("FILE")?)),
            "help" => return Ok(Reply::Said(HELP.into())),
            "show" | "quit" if !rest.is_empty() => bail!("nothing may follow `{word}`"),
            "show" => return Ok(Reply::Everything),
            _ if word.starts_with(|it: char| it.is_ascii_digit()) => {
                let time = rest.strip_prefix("at");
                ensure!(time.is_some() || rest.is_empty(), "write `N`, or `N at T`");
                stepper.take(read_count(word)?, time.map(read_time).transpose()?)?
            }
            _ => {
                let hint = suggest(word, COMMANDS).map(|it| format!("did you mean `{it}`?"));
                let hint = hint.unwrap_or("`help` lists them".into());
                bail!("there is no command `{}`; {hint}", abbreviate(word, 40))
            }
        }
        Ok(Reply::Moved(Vec::new()))
    }

    fn why(&self, name: &str) -> Result<Reply> {
        let (system, state) = (self.stepper.system(), self.stepper.state());
        let id = find_automaton(system, name)?;
        let (automaton, needs) = (&system.automata[id], self.stepper.why(id));
        let here = needs.iter().filter(|(edge, _)| system.edge(*edge).from == state.locations[id]);
        let mut sentences = Vec::from_iter(here.map(|(_, need)| format!("{need}.")));
        sentences.dedup();
        let leaving = automaton.edges.values().filter(|it| it.from == state.locations[id]).count();
        let remark = match leaving {
            0 => ", which no edge leaves",
            _ if sentences.is_empty() => ", and each edge from there can fire now",
            _ if leaving < automaton.edges.len() => ", so only the edges from there can fire",
            _ => "",
        };
        let at = &automaton.locations[state.locations[id]].name;
        sentences.insert(0, format!("{} is in {at}{remark}.", automaton.name));
        Ok(Reply::Needs(sentences, json::describe_needs(&self.stepper, &needs)))
    }

    fn until(&mut self, condition: &str) -> Result<Reply> {
        let finding =
            self.stepper.until(condition, (&self.model.file, &self.setup), &Stop::default())?;
        let sentence = match finding.verdict {
            Verdict::Witnessed => format!("It holds at {}.", self.stepper.time()),
            Verdict::Unreachable => "It is unreachable: there is no way to it from here.".into(),
            Verdict::Aborted => "No way to it was found, but one on which the run aborts.".into(),
            _ => format!(
                "No way to it was found, nor ruled out. {}",
                finding.reason.unwrap_or_default()
            ),
        };
        Ok(Reply::Searched(finding.verdict, sentence))
    }

    fn save(&self, path: &Path) -> Result<Reply> {
        let (stepper, breaches) = (&self.stepper, &self.stepper.all_breaches());
        let content = match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
        {
            "json" => format!("{:#}\n", json::describe_run(stepper, breaches)),
            "html" | "htm" => draw_page(stepper, breaches)?,
            "vcd" => dump_waves(stepper, breaches)?,
            _ => bail!("the name must end in .json, .html or .vcd"),
        };
        self.claims.clone().claim_file(path)?.write(&content)?;
        Ok(Reply::Said(format!("Saved {}.", path.display())))
    }

    fn describe(&self, reply: Reply) -> Value {
        let mut line = json::describe_state(&self.stepper);
        match reply {
            Reply::Moved(sentences) if !sentences.is_empty() => {
                line["message"] = json!(sentences.join(" "))
            }
            Reply::Moved(_) | Reply::Everything => {}
            Reply::Searched(verdict, sentence) => {
                (line["verdict"], line["message"]) = (json!(verdict.name()), json!(sentence));
            }
            Reply::Needs(_, needs) => line["why"] = needs,
            Reply::Said(text) => line["message"] = json!(text),
            Reply::Error(message) => line["error"] = json!(message),
        }
        line
    }

    /// The steps up to number `known` have been shown before.
    fn render(&self, reply: Reply, known: usize, console: &Console) -> Vec<Line> {
        let look = console.look(false);
        let moved = |sentences: &[String]| {
            let changes = text::render_changes(&self.stepper, known + 1, look);
            [
                changes,
                text::render_sentences(sentences, look),
                text::render_state(&self.stepper, look),
            ]
            .concat()
        };
        match reply {
            Reply::Moved(sentences) => moved(&sentences),
            Reply::Searched(Verdict::Witnessed, sentence) => moved(&[sentence]),
            Reply::Searched(_, sentence) => text::render_sentences(&[sentence], look),
            Reply::Needs(sentences, _) => text::render_sentences(&sentences, look),
            Reply::Said(text) => text.lines().map(|it| Line::of(Tone::Plain, it)).collect(),
            Reply::Everything => text::render_state(&self.stepper, console.look(true)),
            Reply::Error(message) => paragraph(Tone::Bad, "error: ", &message, look.width),
        }
    }
}

fn read_count(text: &str) -> Result<usize> {
    text.parse()
        .ok()
        .with_context(|| format!("`{}` is not a whole number in range", abbreviate(text, 40)))
}
