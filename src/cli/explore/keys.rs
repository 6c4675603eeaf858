//! What each key does, and the lists of keys on the screen.

use anyhow::Result;
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::app::{App, Pane};
use super::prompt::{Prompt, Purpose};
use crate::cli::live::export;
use crate::source::printable;

/// Keys, each with what it does.
pub(super) type Legend = &'static [(&'static str, &'static str)];

pub(super) const HELP: Legend = &[
    ("Tab", "go to the values, the properties or the trace"),
    ("↑ ↓", "select; in the trace, scroll"),
    ("← →  - +", "step the selected value; delta halves and doubles"),
    ("0-9  Enter", "type the selected value, such as 12, 0.5 or 1/3"),
    ("r", "reset it to the file's value (a * marks one that you set)"),
    ("t", "tighten it: find where the selected property starts to hold"),
    ("g", "find the exact region in which it holds, for some constants"),
    ("[ ]", "select a property, from any pane"),
    ("n", "try a new property: FORMULA, reachable FORMULA, or a query"),
    ("d", "drop the selected tried property"),
    ("← →  + -  0", "in the trace: move in time, zoom, see all of it"),
    ("f", "show the full trace, or only what matters"),
    ("PgUp PgDn", "scroll the trace, from any pane"),
    ("s", "save the report as .html, .json or .txt"),
    ("c", "show the `tamtl check` command for these values"),
    ("Esc", "cancel"),
    ("q  Ctrl-C", "quit"),
];

/// The keys of the moment, and those that always work.
pub(super) fn list_keys(app: &App) -> [Legend; 2] {
    const ALWAYS: Legend = &[
        ("Tab", "pane"),
        ("n", "new property"),
        ("s", "save"),
        ("c", "command"),
        ("?", "help"),
        ("q", "quit"),
    ];
    let now: Legend = match app.focus {
        _ if app.prompt.is_some() => return [&[("Enter", "accept"), ("Esc", "cancel")], &[]],
        _ if app.help => return [&[("Any key", "back")], &[]],
        _ if app.searching => &[("Esc", "cancel the search")],
        Pane::Values => &[
            ("↑↓", "select"),
            ("←→", "step"),
            ("0-9", "type"),
            ("r", "reset"),
            ("t", "tighten"),
            ("g", "region"),
            ("[]", "property"),
        ],
        Pane::Properties => &[
            ("↑↓", "select"),
            ("←→", "step value"),
            ("t", "tighten"),
            ("g", "region"),
            ("Enter", "trace"),
            ("d", "drop"),
        ],
        Pane::Details => {
            &[("↑↓", "scroll"), ("←→", "move"), ("+-", "zoom"), ("0", "all"), ("f", "full trace")]
        }
    };
    [now, ALWAYS]
}

pub(super) fn handle(app: &mut App, event: Event) {
    match (event, &mut app.prompt) {
        (Event::Paste(text), Some(prompt)) => {
            prompt.before += &printable(&text.replace('\r', "\n"))
        }
        (Event::Key(key), _) if key.kind != KeyEventKind::Release => {
            app.message = None;
            let outcome = press(app, key);
            app.show_error(outcome);
        }
        _ => {}
    }
}

fn press(app: &mut App, key: KeyEvent) -> Result<()> {
    let control = key.modifiers.contains(KeyModifiers::CONTROL);
    match key.code {
        KeyCode::Char('c') if control => app.quit = true,
        KeyCode::Esc if app.prompt.is_some() => app.prompt = None,
        KeyCode::Enter if app.prompt.is_some() => app.submit()?,
        _ if app.prompt.is_some() => app.prompt.iter_mut().for_each(|prompt| prompt.edit(key)),
        _ if control => {}
        code if app.help => (app.help, app.quit) = (false, code == KeyCode::Char('q')),
        code if app.focus == Pane::Details && press_in_details(app, code) => {}
        code => command(app, code)?,
    }
    Ok(())
}

/// Handles a key in the pane of details, and says whether it has a meaning there.
fn press_in_details(app: &mut App, code: KeyCode) -> bool {
    match code {
        KeyCode::Up | KeyCode::Char('k') => app.details.scroll(-1),
        KeyCode::Down | KeyCode::Char('j') => app.details.scroll(1),
        KeyCode::Left | KeyCode::Char('h') => app.details.pan(-1),
        KeyCode::Right | KeyCode::Char('l') => app.details.pan(1),
        KeyCode::Char('+' | '=') => app.details.zoom(true),
        KeyCode::Char('-') => app.details.zoom(false),
        KeyCode::Char('0') | KeyCode::Home => app.details.reset(),
        KeyCode::Char('1'..='9') | KeyCode::Enter => {}
        _ => return false,
    }
    true
}

fn command(app: &mut App, code: KeyCode) -> Result<()> {
    const PANES: [Pane; 3] = [Pane::Values, Pane::Properties, Pane::Details];
    let pane = PANES.iter().position(|&pane| pane == app.focus).unwrap_or(0);
    let value = Purpose::Value(app.parameter.clone());
    match code {
        KeyCode::Tab => app.focus = PANES[(pane + 1) % 3],
        KeyCode::BackTab => app.focus = PANES[(pane + 2) % 3],
        KeyCode::Up | KeyCode::Char('k') => app.select(app.focus, -1),
        KeyCode::Down | KeyCode::Char('j') => app.select(app.focus, 1),
        KeyCode::Char('[') => app.select(Pane::Properties, -1),
        KeyCode::Char(']') => app.select(Pane::Properties, 1),
        KeyCode::Left | KeyCode::Char('h' | '-') => app.step(false)?,
        KeyCode::Right | KeyCode::Char('l' | '+' | '=') => app.step(true)?,
        KeyCode::Enter if app.focus == Pane::Properties => app.focus = Pane::Details,
        KeyCode::Enter => app.prompt = Some(Prompt::new(value, String::new())),
        KeyCode::Char(digit @ '0'..='9') => app.prompt = Some(Prompt::new(value, digit.into())),
        KeyCode::Char('r') => app.set(&app.parameter.clone(), None)?,
        KeyCode::Char('t') => app.tighten()?,
        KeyCode::Char('g') => app.ask_for_region(),
        KeyCode::Char('n') => app.prompt = Some(Prompt::new(Purpose::Property, String::new())),
        KeyCode::Char('d') | KeyCode::Delete => app.drop_property()?,
        KeyCode::Char('f') => app.details.toggle_full(),
        KeyCode::PageUp => app.details.turn_page(-1),
        KeyCode::PageDown => app.details.turn_page(1),
        KeyCode::Char('s') => {
            app.prompt = Some(Prompt::new(Purpose::Report, export::suggest_name(&app.session)));
        }
        KeyCode::Char('c') => app.say(export::write_command(&app.session)),
        KeyCode::Char('?') | KeyCode::F(1) => app.help = true,
        KeyCode::Esc if app.searching || app.region.is_some() => app.refresh(),
        KeyCode::Esc => app.focus = Pane::Values,
        KeyCode::Char('q') => app.quit = true,
        _ => {}
    }
    Ok(())
}
