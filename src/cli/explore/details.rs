//! The lower pane: the selected property's explanation and diagram, scrolled and zoomed.

use crate::api::Trace;
use crate::base::Time;
use crate::model::{PropertyId, System};
use crate::report::text::{self, Line, Look, Tone, paragraph};
use crate::report::{find_last_time, region};
use crate::study::region::Region;
use crate::verify::{Finding, InternalError};

/// Each level halves the time in view.
const MAX_ZOOM: u32 = 16;
/// It takes this many presses of an arrow key to scroll by the whole view.
const MOVES_PER_VIEW: i128 = 4;

#[derive(Default)]
pub(super) struct Details {
    /// The first line in view, and how many lines were in view when last drawn.
    top: usize,
    height: usize,
    zoom: u32,
    /// How many moves the view is from the explained instant.
    moves: i128,
    full: bool,
    /// The lines, with the width that they were made for.
    cache: Option<(usize, Vec<Line>)>,
}

impl Details {
    /// Forgets the scrolling, the zoom and the cached lines, before another result is shown.
    pub fn reset(&mut self) {
        *self = Details { height: self.height, full: self.full, ..Details::default() };
    }

    pub fn scroll(&mut self, lines: isize) {
        self.top = self.top.saturating_add_signed(lines);
    }

    pub fn turn_page(&mut self, pages: isize) {
        self.scroll(pages * self.height.saturating_sub(1).max(1) as isize);
    }

    pub fn zoom(&mut self, closer: bool) {
        (self.zoom, self.moves) = match closer {
            true if self.zoom < MAX_ZOOM => (self.zoom + 1, self.moves * 2),
            false if self.zoom > 0 => (self.zoom - 1, self.moves / 2),
            _ => return,
        };
        self.cache = None;
    }

    /// With all of the trace in view there is nowhere to move to, so this zooms in first.
    pub fn pan(&mut self, moves: i128) {
        (self.zoom, self.moves, self.cache) = (self.zoom.max(1), self.moves + moves, None);
    }

    pub fn toggle_full(&mut self) {
        (self.full, self.cache) = (!self.full, None);
    }

    /// The lines in view, and whether there are more above and below.
    pub fn crop<'a>(&mut self, lines: &'a [Line], height: usize) -> (&'a [Line], bool, bool) {
        (self.top, self.height) = (self.top.min(lines.len().saturating_sub(height)), height);
        let end = lines.len().min(self.top + height);
        (&lines[self.top..end], self.top > 0, end < lines.len())
    }

    pub fn render(
        &mut self,
        system: &System,
        property: PropertyId,
        finding: &Finding,
        width: usize,
    ) -> Vec<Line> {
        self.keep(width, |details, look| details.compose(system, property, finding, look))
    }

    pub fn render_region(&mut self, region: &Region, width: usize) -> Vec<Line> {
        self.keep(width, |_, look| region::render(region, look))
    }

    /// The lines that were made for this width, or else new ones.
    fn keep(
        &mut self,
        width: usize,
        make: impl FnOnce(&mut Details, Look) -> Result<Vec<Line>, InternalError>,
    ) -> Vec<Line> {
        let look = Look { full: self.full, ..Look::of_width(width) };
        let lines = match self.cache.take() {
            Some((made_for, lines)) if made_for == width => lines,
            _ => make(self, look)
                .unwrap_or_else(|error| paragraph(Tone::Bad, "", &error.to_string(), width)),
        };
        self.cache.insert((width, lines)).1.clone()
    }

    /// The sentences and the diagram come first, so that a small screen shows both.
    fn compose(
        &mut self,
        system: &System,
        property: PropertyId,
        finding: &Finding,
        look: Look,
    ) -> Result<Vec<Line>, InternalError> {
        let traces = Trace::all(system, property, finding);
        let Some((first, others)) = traces.split_first() else {
            let mut lines = text::result(system, property, finding, look)?;
            // A query's text is already on the line of its verdict.
            if system.query(property).is_none() {
                let formula = system.show(system.properties[property].formula);
                lines.extend(paragraph(Tone::Faint, "  ", &formula, look.width));
            }
            return Ok(lines);
        };
        let (behaviour, explanation) = first.replay()?;
        let view = self.choose_view(find_last_time(&behaviour, &explanation), explanation.at);
        let story = text::story(&behaviour, &explanation, look);
        let mut story = story.split(|line| line.width() == 0).map(<[Line]>::to_vec);
        let mut parts = vec![
            [story.next().unwrap_or_default(), text::diagram(&behaviour, &explanation, view, look)]
                .concat(),
            text::table(&behaviour, &explanation, look),
            story.flatten().collect(),
            [
                text::headline(system, property, finding, look),
                text::remarks(system, property, finding, look),
                text::own_warnings(system, finding, look),
            ]
            .concat(),
        ];
        for other in others {
            let (behaviour, explanation) = other.replay()?;
            parts.push(text::trace(&behaviour, &explanation, look));
        }
        Ok(parts.join(&Line::default()))
    }

    /// The times in view, out of those from 0 to `end`. Their ends fall on round times.
    fn choose_view(&mut self, end: Time, at: Time) -> Option<(Time, Time)> {
        if self.zoom == 0 || end == Time::ZERO {
            return None;
        }
        // The least power of two that is at least the zoomed part of the whole.
        let (wanted, mut span) = (end / (1 << self.zoom), Time::new(1.into()));
        while span < wanted {
            span = span * 2;
        }
        while span / 2 >= wanted {
            span = span / 2;
        }
        let stride = span / MOVES_PER_VIEW;
        let home = at.in_units_of(stride) - MOVES_PER_VIEW / 2;
        let last = (end.in_units_of(stride) + 1 - MOVES_PER_VIEW).max(0);
        let home = home.clamp(0, last);
        self.moves = (home + self.moves).clamp(0, last) - home;
        let from = stride * (home + self.moves);
        Some((from, from + span))
    }
}
