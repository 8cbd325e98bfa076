//! The SVG elements that all pictures are made of.

use std::{fmt::Write, ops::Range};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Card, Control, Frame, GoalSpan, Tone, without_backquotes};

/// A mid tone, which shows on white and on black.
const LINE: &str = "#848d97";
pub(super) const MARGIN: f64 = 12.0;

const INK: &str = "#1f2328";
const FAINT_INK: &str = "#4d5661";
const FONTS: &str = "ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace";
/// The advance of a character in those fonts, in ems, with a little to spare.
const ADVANCE: f64 = 0.61;
const LARGE: f64 = 14.0;
const SMALL: f64 = 11.5;
const LEADING: f64 = 1.35;
const CARD_PADDING: Point = Point { x: 10.0, y: 6.0 };

#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

/// How an edge is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Pen {
    Plain,
    Marked,
    Negative,
    Aside,
}

impl Pen {
    fn class_and_colour(self) -> (&'static str, &'static str) {
        match self {
            Pen::Plain | Pen::Aside => ("plain", LINE),
            Pen::Marked | Pen::Negative => ("marked", "#e5534b"),
        }
    }
}

/// Text that is broken into lines and measured, with room around it.
pub(super) struct Block {
    lines: Vec<Line>,
    /// The whole text, if the lines leave some out.
    whole: Option<String>,
    padding: Point,
    pub(super) width: f64,
    pub(super) height: f64,
}

struct Line {
    text: String,
    size: f64,
    /// Where it starts in its text, in bytes.
    start: usize,
}

impl Block {
    /// How long a line is, unless a window calls for another length.
    pub(super) const COLUMNS: usize = 36;
    const LINES: usize = 4;

    /// How many characters a card of this width has in a line.
    pub(super) fn columns_in(width: f64) -> usize {
        ((width - 2.0 * CARD_PADDING.x) / (LARGE * ADVANCE)) as usize
    }

    pub(super) fn card(card: &Card, columns: usize) -> Block {
        let note = card.note.as_deref().map(|note| (note, SMALL));
        let texts = [(card.label.as_str(), LARGE)].into_iter().chain(note);
        Block::new(texts, columns, CARD_PADDING)
    }

    /// The label of an edge or a band.
    pub(super) fn tag(text: &str, columns: usize) -> Block {
        Block::new([(text, SMALL)].into_iter(), columns, Point { x: 6.0, y: 2.0 })
    }

    fn new<'t>(
        texts: impl Iterator<Item = (&'t str, f64)>,
        columns: usize,
        padding: Point,
    ) -> Block {
        let (mut lines, mut whole) = (Vec::new(), None);
        // A narrow block has more lines, and so room for as much text.
        let most = Block::LINES.max(Block::LINES * Block::COLUMNS / columns);
        for (text, size) in texts {
            let line = |it: Range<usize>| Line { start: it.start, text: text[it].to_owned(), size };
            let mut wrapped = Vec::from_iter(wrap(text, columns).into_iter().map(line));
            if wrapped.len() > most {
                wrapped.truncate(most);
                wrapped[most - 1].text.push('…');
                whole.get_or_insert_with(|| text.to_owned());
            }
            lines.extend(wrapped);
        }
        let widths = lines.iter().map(|line| line.text.width() as f64 * line.size * ADVANCE);
        let width = widths.fold(0.0, f64::max) + 2.0 * padding.x;
        let height = lines.iter().map(|line| line.size * LEADING).sum::<f64>() + 2.0 * padding.y;
        Block { lines, whole, padding, width: width.ceil(), height: height.ceil() }
    }
}

pub(super) struct Canvas<'a> {
    frame: &'a Frame<'a>,
    body: String,
    /// The far corner of all that is drawn.
    extent: Point,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(frame: &'a Frame<'a>) -> Canvas<'a> {
        Canvas { frame, body: String::new(), extent: Point { x: MARGIN, y: 0.0 } }
    }

    /// `top` is the middle of the card's upper edge.
    pub(super) fn card(&mut self, card: &Card, block: &Block, top: Point) {
        let (class, fill, stroke) = match card.tone {
            Tone::Plain => ("plain", "#eaf2fd", "#4a86d4"),
            Tone::Good => ("good", "#dff5e3", "#2f9e4f"),
            Tone::Bad => ("bad", "#fde8e6", "#dc4c43"),
            Tone::Open => ("open", "#fdf3d0", "#bf8a12"),
            Tone::Faint => ("faint", "#eff1f3", LINE),
        };
        let dashes = if matches!(card.tone, Tone::Open | Tone::Faint) { DASHES } else { "" };
        let paint = format!(r#"rx="6" fill="{fill}" stroke="{stroke}" stroke-width="1.5"{dashes}"#);
        let mut attributes = format!(r#"class="card {class}""#);
        if let Some((file, line)) = card.clause.as_ref().and_then(self.frame.locate) {
            _ = write!(attributes, r#" data-file="{}" data-line="{line}""#, escape(&file));
        }
        if let Some(id) = &card.id {
            _ = write!(attributes, r#" data-id="{id}""#);
        }
        if let Some(Control::Button { toggle, owner }) = &card.control {
            _ = write!(attributes, r#" data-toggle="{toggle}" data-owner="{owner}""#);
        }
        self.block(block, top, &paint, &attributes, &card.goals);
        if let (Some(Control::Handle(toggle)), Some(id)) = (&card.control, &card.id) {
            self.handle(Point { x: top.x, y: top.y + block.height + 4.0 }, toggle, id);
        }
    }

    pub(super) fn tag(&mut self, block: &Block, top: Point) {
        let paint = r##"rx="4" fill="#f6f8fa" stroke="#c9d1d9""##;
        self.block(block, top, paint, r#"class="tag""#, &[]);
    }

    /// A minus in a circle. It is the client that shows it, so a saved picture has none.
    fn handle(&mut self, Point { x, y }: Point, toggle: &str, owner: &str) {
        _ = writeln!(
            self.body,
            r#"<g class="handle" display="none" data-toggle="{toggle}" data-owner="{owner}"><circle cx="{x:.1}" cy="{y:.1}" r="8"/><path d="M{:.1} {y:.1}h8"/></g>"#,
            x - 4.0
        );
    }

    /// A rounded outline around other things.
    pub(super) fn outline(&mut self, from: Point, to: Point) {
        let (width, height) = (to.x - from.x, to.y - from.y);
        _ = writeln!(
            self.body,
            r#"<rect x="{:.1}" y="{:.1}" width="{width:.1}" height="{height:.1}" rx="10" fill="{LINE}" fill-opacity="0.1" stroke="{LINE}" stroke-opacity="0.5"/>"#,
            from.x, from.y
        );
        self.reach(to);
    }

    /// A smooth line that passes each point vertically.
    pub(super) fn edge(&mut self, points: &[Point], pen: Pen) {
        let Some(first) = points.first() else { return };
        let mut path = format!("M{:.1} {:.1}", first.x, first.y);
        for (from, to) in points.iter().zip(&points[1..]) {
            let middle = f64::midpoint(from.y, to.y);
            _ = write!(
                path,
                "C{:.1} {middle:.1} {1:.1} {middle:.1} {1:.1} {2:.1}",
                from.x, to.x, to.y
            );
            self.reach(*to);
        }
        self.path(&path, pen);
    }

    pub(super) fn path(&mut self, path: &str, pen: Pen) {
        let (class, colour) = pen.class_and_colour();
        let width = if pen == Pen::Marked { 3.0 } else { 1.5 };
        let dashes = if matches!(pen, Pen::Negative | Pen::Aside) { DASHES } else { "" };
        _ = writeln!(
            self.body,
            r#"<path class="edge {class}" d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>"#
        );
    }

    /// `heading` is a unit vector.
    pub(super) fn arrowhead(&mut self, tip: Point, heading: Point, pen: Pen) {
        let (class, colour) = pen.class_and_colour();
        let corner = |side: f64| {
            let x = tip.x - 9.0 * heading.x + side * heading.y;
            format!("{x:.1} {:.1}", tip.y - 9.0 * heading.y - side * heading.x)
        };
        let (left, right) = (corner(4.0), corner(-4.0));
        _ = writeln!(
            self.body,
            r#"<path class="arrowhead {class}" d="M{:.1} {:.1}L{left}L{right}Z" fill="{colour}"/>"#,
            tip.x, tip.y
        );
    }

    pub(super) fn reach(&mut self, point: Point) {
        self.extent = Point { x: self.extent.x.max(point.x), y: self.extent.y.max(point.y) };
    }

    /// Adds the frame's captions, and then those of the picture itself.
    pub(super) fn finish(mut self, more: Option<String>) -> String {
        let captions: Vec<_> = self.frame.captions.iter().chain(&more).collect();
        // A window keeps the captions in sight by itself, and shows only the drawing above them.
        let mut drawing = String::new();
        if self.frame.window.is_some() {
            let Point { x, y } = self.extent;
            drawing = format!(r#" data-drawing="0 0 {:.0} {:.0}""#, x + MARGIN, y + MARGIN);
            captions.iter().for_each(|it| _ = writeln!(self.body, "<desc>{}</desc>", escape(it)));
        }
        let columns = (self.extent.x / (SMALL * ADVANCE)).clamp(60.0, 120.0) as usize;
        let captions = captions.into_iter().filter(|_| self.frame.draws_captions);
        let captions: Vec<_> = captions.map(|it| without_backquotes(it)).collect();
        let lines = captions.iter().map(|it| (it.as_str(), SMALL));
        let block = Block::new(lines, columns, Point { x: 8.0, y: 4.0 });
        if !block.lines.is_empty() {
            let middle = f64::midpoint(MARGIN, self.extent.x).max(MARGIN + block.width / 2.0);
            self.tag(&block, Point { x: middle, y: self.extent.y + 18.0 });
        }
        let (width, height) = ((self.extent.x + MARGIN).ceil(), (self.extent.y + MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\"{drawing} role=\"group\" aria-label=\"{}\" \
             font-family=\"{FONTS}\" text-anchor=\"middle\">\n{}</svg>\n",
            escape(self.frame.title),
            self.body
        )
    }

    fn block(
        &mut self,
        block: &Block,
        top: Point,
        paint: &str,
        attributes: &str,
        goals: &[GoalSpan],
    ) {
        let Block { width, height, .. } = block;
        _ = write!(self.body, "<g {attributes}>");
        if let Some(whole) = &block.whole {
            _ = write!(self.body, "<title>{}</title>", escape(whole));
        }
        let (x, mut y) = (top.x - width / 2.0, top.y);
        _ = write!(
            self.body,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width}" height="{height}" {paint}/>"#
        );
        y += block.padding.y;
        for line @ Line { size, .. } in &block.lines {
            let (ink, goals) = if *size == LARGE { (INK, goals) } else { (FAINT_INK, &[][..]) };
            let content = marked(line, goals, self.frame.window.is_some());
            _ = write!(
                self.body,
                r#"<text x="{:.1}" y="{:.1}" font-size="{size}" fill="{ink}">{content}</text>"#,
                top.x,
                y + size,
            );
            y += size * LEADING;
        }
        self.body.push_str("</g>\n");
        self.reach(Point { x: x + width, y: top.y + height });
    }
}

const DASHES: &str = r#" stroke-dasharray="5 3""#;

/// A line with its selected goal underlined. In a window, a click picks any other goal.
fn marked(line: &Line, goals: &[GoalSpan], can_pick: bool) -> String {
    let (mut content, mut done) = (String::new(), 0);
    let within = |at: usize| line.text.floor_char_boundary(at.saturating_sub(line.start));
    for GoalSpan { range, is_selected, pick } in goals {
        let attributes = match pick {
            _ if *is_selected => r#"text-decoration="underline""#.to_owned(),
            Some(pick) if can_pick => format!(r#"data-pick="{pick}""#),
            _ => continue,
        };
        let (start, end) = (within(range.start), within(range.end));
        if start < end {
            let (before, goal) = (escape(&line.text[done..start]), escape(&line.text[start..end]));
            _ = write!(content, "{before}<tspan {attributes}>{goal}</tspan>");
            done = end;
        }
    }
    content + &with_subscripts(&escape(&line.text[done..]), line.size)
}

/// Lowers the P of T_P. The character after it takes the text back to its baseline.
fn with_subscripts(text: &str, size: f64) -> String {
    let (drop, small) = (0.25 * size, 0.75 * size);
    ['↑', '↓', '(', ' '].into_iter().fold(text.to_owned(), |text, next| {
        let lowered = format!(r#"T<tspan dy="{drop:.1}" font-size="{small:.1}">P</tspan>"#);
        text.replace(
            &format!("T_P{next}"),
            &format!(r#"{lowered}<tspan dy="-{drop:.1}">{next}</tspan>"#),
        )
    })
}

/// Breaks between goals or arguments if it can, else after a space, a comma or a bracket. A word
/// may overrun a short line, and is broken only if it is too long for any card.
fn wrap(text: &str, columns: usize) -> Vec<Range<usize>> {
    const BREAKS: [char; 3] = [' ', ',', '('];
    let (mut lines, mut next) = (Vec::new(), 0);
    for mut rest in text.split('\n') {
        let limit = next + rest.len();
        next = limit + 1;
        while rest.width() > columns {
            let fitting = prefix(rest, columns);
            let after = |mark: &str| {
                fitting.rfind(mark).map(|at| at + mark.len()).filter(|at| *at > fitting.len() / 3)
            };
            let longest = prefix(rest, columns.max(Block::COLUMNS));
            let overrun = || longest[fitting.len()..].find(BREAKS).map(|at| fitting.len() + at);
            let any = || fitting.trim_end().rfind(BREAKS).or_else(overrun).map(|at| at + 1);
            let end = [", ", " "].into_iter().find_map(after).or_else(any);
            let (line, tail) = rest.split_at(end.unwrap_or(longest.len()));
            let start = limit - rest.len();
            lines.push(start..start + line.trim_end().len());
            rest = if end.is_some() { tail.trim_start_matches(' ') } else { tail };
        }
        if !rest.is_empty() || lines.is_empty() {
            lines.push(limit - rest.len()..limit);
        }
    }
    lines
}

/// As much of `text` as fits in so many columns.
fn prefix(text: &str, columns: usize) -> &str {
    let mut used = 0;
    let end = text.find(|character: char| {
        used += character.width().unwrap_or(1);
        used > columns
    });
    &text[..end.unwrap_or(text.len())]
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            // XML cannot hold these even as references.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}
