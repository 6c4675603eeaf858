//! A region for a terminal: the answer, the slack, a drawing, and each way with its trace.

use super::drawing::draw;
use super::wording::{Statement, describe_slack, find_separation, list_remarks, list_statements};
use crate::report::text::{self, Line, Look, Tone, hanging, paragraph};
use crate::study::region::{Class, Piece, Region};
use crate::verify::InternalError;

/// Of one class, so many traces are shown unless all are asked for.
const MOST_TRACES: usize = 8;

pub(super) fn choose_tone(class: Class) -> Tone {
    match class {
        Class::Holds => Tone::Good,
        Class::Fails | Class::Aborted => Tone::Bad,
        Class::Invalid => Tone::Faint,
        Class::Vacuous | Class::Unknown => Tone::Doubtful,
    }
}

pub(crate) fn render(region: &Region, look: Look) -> Result<Vec<Line>, InternalError> {
    let width = look.prose_columns();
    let statements = list_statements(region).into_iter().flat_map(|it| render_statement(&it, look));
    let remarks =
        list_remarks(region).into_iter().flat_map(|it| paragraph(Tone::Plain, "", &it, width));
    let (own, slack) = describe_slack(region);
    let slack = slack.iter().flat_map(|it| paragraph(Tone::Plain, "  ", it, width));
    let mut parts = vec![
        statements.chain(remarks).collect(),
        draw(region, look),
        paragraph(Tone::Plain, "", &own, width).into_iter().chain(slack).collect(),
    ];
    for class in
        Class::ALL.into_iter().filter(|&it| it == Class::Invalid || region.rests_on_run(it))
    {
        let (count, most) =
            (region.pieces_of(class).count(), if look.full { usize::MAX } else { MOST_TRACES });
        for (index, piece) in region.pieces_of(class).enumerate().take(most) {
            parts.push(render_way(region, piece, (index + 1, count), look)?);
        }
        if count > most {
            let note = format!("{} more ways are left out; --full-trace shows all.", count - most);
            parts.push(paragraph(Tone::Faint, "", &note, width));
        }
    }
    let ending = format!(
        "All that is decided was proved or replayed, in {:.2} s. {}",
        region.elapsed.as_secs_f64(),
        find_separation(region).to_sentence()
    );
    parts.push(paragraph(Tone::Faint, "", &ending, width));
    parts.retain(|it| !it.is_empty());
    Ok(parts.join(&Line::default()))
}

/// Lines are broken between constraints.
fn render_conjunction(opening: Line, tone: Tone, parts: &[String], look: Look) -> Vec<Line> {
    let join =
        |(at, part): (usize, &String)| if at == 0 { part.clone() } else { format!("and {part}") };
    hanging(opening, tone, &Vec::from_iter(parts.iter().enumerate().map(join)), look.columns())
}

/// On one line if it fits, and else with each alternative below.
fn render_statement(statement: &Statement, look: Look) -> Vec<Line> {
    let (tone, alternatives) = (choose_tone(statement.class), &statement.alternatives);
    let line = Line::of(tone, &statement.to_sentence());
    if line.width() <= look.columns() {
        return vec![line];
    }
    let below = alternatives.iter().enumerate().flat_map(|(at, parts)| {
        let opening = if at > 0 {
            "  or "
        } else if alternatives.len() > 1 {
            "     "
        } else {
            "  "
        };
        render_conjunction(Line::of(Tone::Plain, opening), tone, parts, look)
    });
    paragraph(tone, "", &statement.opening, look.columns()).into_iter().chain(below).collect()
}

fn render_way(
    region: &Region,
    piece: &Piece,
    (number, count): (usize, usize),
    look: Look,
) -> Result<Vec<Line>, InternalError> {
    let verb = match piece.class {
        Class::Holds => "hold",
        Class::Invalid => "be invalid",
        Class::Aborted => "abort",
        _ => "fail",
    };
    let opening = match count {
        1 => format!("The way to {verb}: "),
        _ => format!("Way {number} of {count} to {verb}: "),
    };
    let mut parts = region.domain.show_piece(piece);
    parts.extend(parts.is_empty().then(|| "anywhere in the box".to_owned()));
    let mut lines =
        render_conjunction(Line::of(Tone::Accent, &opening), Tone::Accent, &parts, look);
    let prose = |text: &str| paragraph(Tone::Plain, "", text, look.prose_columns());
    let example = format!("With {}", region.domain.show_point(&piece.example));
    match (&piece.trace, &piece.mistake) {
        (Some((system, property, finding)), _) => {
            lines.extend(prose(&format!("{example}:")));
            lines.extend(text::result(system, *property, finding, look)?);
            lines.pop_if(|it| it.width() == 0);
        }
        (None, Some(mistake)) => lines.extend(prose(&format!("{example}: {mistake}"))),
        (None, None) => lines.extend(prose(&format!(
            "{example}, `tamtl check` shows why. Here it gave no answer in the time that was left."
        ))),
    }
    Ok(lines)
}
