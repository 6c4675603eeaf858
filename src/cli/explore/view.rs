//! Draws the screen: values beside properties, the details below, then a message and the keys.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line as Text, Span};
use ratatui::widgets::{Block, Borders, Clear, List, ListState, Paragraph};
use unicode_width::UnicodeWidthStr;

use super::app::{App, Pane};
use super::keys::{HELP, Legend, list_keys};
use super::prompt::Prompt;
use crate::report::name_outcome;
use crate::report::text::{Line, Tone, paragraph};
use crate::source::printable;
use crate::study::{Parameter, find_property};
use crate::verify::Verdict;

const LEAST_SIZE: (u16, u16) = (40, 12);
/// The column of names is at most this wide.
const NAME_COLUMNS: usize = 24;

pub(super) fn draw(frame: &mut Frame, app: &mut App) {
    let area = frame.area();
    if area.width < LEAST_SIZE.0 || area.height < LEAST_SIZE.1 {
        let text =
            format!("Enlarge the window to {} by {}, or press q.", LEAST_SIZE.0, LEAST_SIZE.1);
        let lines = paragraph(Tone::Plain, "", &text, area.width.into());
        return frame.render_widget(show_lines(&lines, false), area);
    }
    let (values, properties) = (list_values(app), list_properties(app));
    let status = write_status(app, area.width.into());
    // The trace gets more room while it has the focus.
    let most = if app.focus == Pane::Details { area.height / 6 } else { area.height / 3 - 1 };
    let rows = values.len().max(properties.len()).min(most.into()) as u16;
    let [top, details, message, keys] = area.layout(&Layout::vertical([
        Constraint::Length(rows + 2),
        Constraint::Fill(1),
        Constraint::Length(status.len().min((area.height / 4).into()) as u16),
        Constraint::Length(2),
    ]));
    let widest = values.iter().map(Line::width).max().unwrap_or(0);
    let left = (widest + 5).clamp(22, (area.width / 2).max(22).into()) as u16;
    let [left, right] =
        top.layout(&Layout::horizontal([Constraint::Length(left), Constraint::Fill(1)]));

    let selected = app.session.parameters().iter().position(|it| *it == app.parameter);
    draw_list(frame, left, app, (Pane::Values, "Values"), &values, selected);
    let selected = app.session.properties().iter().position(|&it| it == app.property());
    let name = app.session.document.path.file_name().unwrap_or_default().to_string_lossy();
    let title = format!("Properties of {name}");
    draw_list(frame, right, app, (Pane::Properties, &title), &properties, selected);
    draw_details(frame, details, app);
    frame.render_widget(show_lines(&status, app.colour), message);
    if let Some(prompt) = &app.prompt {
        draw_prompt(frame, Rect { y: message.bottom() - 1, height: 1, ..message }, prompt);
    }
    frame.render_widget(Paragraph::new(list_keys(app).map(show_keys).to_vec()), keys);
    if app.help {
        draw_help(frame, Rect { height: area.height - keys.height, ..area });
    }
}

fn list_values(app: &App) -> Vec<Line> {
    let parameters = app.session.parameters();
    let column = measure_names(parameters.iter().map(Parameter::name));
    let line = |parameter: &Parameter| {
        let unknown = if *parameter == Parameter::Bound { "auto" } else { "?" };
        let value = app.session.value(parameter).map_or(unknown.into(), |it| it.to_string());
        let line = begin_row(parameter.name(), column).and(Tone::Strong, &value);
        line.and(Tone::Accent, if app.session.is_set(parameter) { " *" } else { "" })
    };
    parameters.iter().map(line).collect()
}

fn list_properties(app: &App) -> Vec<Line> {
    let names = app.session.properties();
    let column = measure_names(names.iter().copied());
    let line = |name: &str| {
        let line = begin_row(name, column);
        let system = app.session.system.as_ref().ok();
        let Some((system, id)) = system.and_then(|it| Some((it, find_property(it, name).ok()?)))
        else {
            return line.and(Tone::Faint, "not checked");
        };
        match app.session.finding(name) {
            None if app.searching => line.and(Tone::Faint, "waiting"),
            None => line.and(Tone::Faint, "checking..."),
            Some(Err(_)) => line.and(Tone::Bad, "internal error"),
            Some(Ok(finding)) => {
                let note = match (&finding.witness, finding.bound, finding.verdict) {
                    (Some(witness), ..) => format!(" at {}", witness.at.time),
                    (_, Some(bound), Verdict::Bounded) => format!(" up to {bound}, no proof"),
                    _ => String::new(),
                };
                let warning = if finding.warnings.is_empty() { "" } else { ", with a warning" };
                let line = line.and(Tone::of(finding.verdict), &name_outcome(system, id, finding));
                line.and(Tone::Faint, &note).and(Tone::Doubtful, warning)
            }
        }
    };
    names.into_iter().map(line).collect()
}

fn measure_names<'a>(names: impl Iterator<Item = &'a str>) -> usize {
    names.map(str::width).max().unwrap_or(0).min(NAME_COLUMNS)
}

/// A long name loses its middle, so that what follows it stays on the screen.
fn begin_row(name: &str, column: usize) -> Line {
    let letters: Vec<char> = name.chars().collect();
    let mut line = match letters.len() > NAME_COLUMNS {
        true => {
            let (head, tail) = (&letters[..NAME_COLUMNS - 9], &letters[letters.len() - 8..]);
            Line::of(Tone::Plain, &String::from_iter(head.iter().chain(&['…']).chain(tail)))
        }
        false => Line::of(Tone::Plain, name),
    };
    line.pad_to(column);
    line.and(Tone::Plain, "  ")
}

fn draw_list(
    frame: &mut Frame,
    area: Rect,
    app: &App,
    (pane, title): (Pane, &str),
    rows: &[Line],
    selected: Option<usize>,
) {
    let mut block = frame_pane(Block::bordered(), title, app.focus == pane);
    if rows.len() + 2 > area.height.into() {
        let place = format!(" {} of {} ", selected.unwrap_or(0) + 1, rows.len());
        block = block.title_bottom(Text::from(place).right_aligned());
    }
    let list = List::new(rows.iter().map(|row| row.to_widget(app.colour))).block(block);
    let list = list.highlight_symbol("> ").scroll_padding(1);
    frame.render_stateful_widget(list, area, &mut ListState::default().with_selected(selected));
}

fn draw_details(frame: &mut Frame, area: Rect, app: &mut App) {
    let (width, name) = (usize::from(area.width), app.property().to_string());
    let note = |text: &str| paragraph(Tone::Faint, "  ", text, width);
    let (title, lines) = match (&app.session.system, app.session.finding(&name)) {
        (Err(mistakes), _) => ("Mistake", wrap_mistakes(mistakes, width)),
        _ if let Some(region) = &app.region => ("Region", app.details.render_region(region, width)),
        (Ok(system), finding) => match (find_property(system, &name), finding) {
            (Err(_), _) => ("No property", note("Press n to try one, or add one to the file.")),
            (Ok(_), None) => (&*name, note("No verdict for these values yet.")),
            (Ok(_), Some(Err(error))) => (&*name, note(&error.to_string())),
            (Ok(id), Some(Ok(finding))) => (&*name, app.details.render(system, id, finding, width)),
        },
    };
    let mut block =
        frame_pane(Block::new().borders(Borders::TOP), title, app.focus == Pane::Details);
    let (lines, above, below) = app.details.crop(&lines, block.inner(area).height.into());
    let more = [(above, " PgUp "), (below, " PgDn for more ")].into_iter().filter(|(on, _)| *on);
    for (_, text) in more {
        block = block.title_top(Text::from(text).right_aligned());
    }
    frame.render_widget(show_lines(lines, app.colour).block(block), area);
}

/// Source and underlines keep their columns; only the sentences are wrapped.
fn wrap_mistakes(report: &str, width: usize) -> Vec<Line> {
    let wrap = |line: &str| match line.trim_start() {
        text if text.starts_with("error") => paragraph(Tone::Bad, "", text, width),
        text if text.starts_with('=') => paragraph(Tone::Plain, "  ", text, width),
        _ => vec![Line::of(Tone::Plain, line)],
    };
    report.lines().flat_map(wrap).collect()
}

/// The last line is where a prompt goes.
fn write_status(app: &App, width: usize) -> Vec<Line> {
    let session = &app.session;
    let busy = app.searching || session.properties().iter().any(|it| session.finding(it).is_none());
    let mut lines = match (&app.message, &session.system) {
        (Some(message), _) => {
            let tone = if message.is_error { Tone::Bad } else { Tone::Strong };
            paragraph(tone, "", &message.text, width)
        }
        _ if app.prompt.is_some() => Vec::new(),
        (None, Err(_)) => vec![Line::of(
            Tone::Faint,
            "Your values are kept. Change one, or mend the file and save it.",
        )],
        (None, Ok(_)) if busy => {
            vec![Line::of(Tone::Faint, &app.meter.describe().unwrap_or_default())]
        }
        (None, Ok(system)) => {
            let look = crate::report::text::Look::of_width(width);
            crate::report::text::assumption(system, look)
        }
    };
    lines.extend(app.prompt.as_ref().map(|_| Line::default()));
    lines
}

fn draw_prompt(frame: &mut Frame, area: Rect, prompt: &Prompt) {
    let before = printable(&(prompt.label() + &prompt.before));
    let cursor = before.width().min(u16::MAX.into()) as u16;
    let hidden = cursor.saturating_sub(area.width - 1);
    let text = Paragraph::new(before + &printable(&prompt.after)).bold().scroll((0, hidden));
    frame.render_widget(Clear, area);
    frame.render_widget(text, area);
    frame.set_cursor_position((area.x + cursor - hidden, area.y));
}

fn draw_help(frame: &mut Frame, area: Rect) {
    let line = |(keys, action): &(&str, &'static str)| {
        Text::from(vec![format!(" {keys:13}").bold(), Span::from(*action)])
    };
    let block = frame_pane(Block::bordered(), "Keys", true);
    frame.render_widget(Clear, area);
    frame.render_widget(Paragraph::new(Vec::from_iter(HELP.iter().map(line))).block(block), area);
}

/// Frames a pane so that it shows whether it has the focus, even without colour.
fn frame_pane<'a>(block: Block<'a>, title: &str, focused: bool) -> Block<'a> {
    let (border, label) = match focused {
        true => (Style::new(), Style::new().bold().reversed()),
        false => (Style::new().dim(), Style::new().not_dim()),
    };
    block.border_style(border).title(Span::styled(format!(" {} ", printable(title)), label))
}

fn show_lines(lines: &[Line], colour: bool) -> Paragraph<'static> {
    Paragraph::new(Vec::from_iter(lines.iter().map(|line| line.to_widget(colour))))
}

fn show_keys(legend: Legend) -> Text<'static> {
    legend.iter().flat_map(|(key, action)| [key.bold(), format!(" {action}  ").dim()]).collect()
}
