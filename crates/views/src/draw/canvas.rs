//! The SVG elements that all pictures are made of.

use std::fmt::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Card, Frame, Tone};

/// Mid tones, which show on white and on black.
pub(super) const LINE: &str = "#848d97";
pub(super) const MARKED_LINE: &str = "#e5534b";
pub(super) const MARGIN: f64 = 12.0;

const INK: &str = "#1f2328";
const FAINT_INK: &str = "#4d5661";
const FONTS: &str = "ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace";
/// The advance of a character in those fonts, in ems, with a little to spare.
const ADVANCE: f64 = 0.61;
const LARGE: f64 = 14.0;
const SMALL: f64 = 11.5;
const LEADING: f64 = 1.35;

#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

/// Text that is broken into lines and measured, with room around it.
pub(super) struct Block {
    lines: Vec<(String, f64)>,
    /// The whole text, if the lines leave some out.
    whole: Option<String>,
    padding: Point,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Block {
    const COLUMNS: usize = 36;
    const LINES: usize = 4;

    pub(super) fn card(card: &Card) -> Block {
        let note = card.note.as_deref().map(|note| (note, SMALL));
        let texts = [(card.label.as_str(), LARGE)].into_iter().chain(note);
        Block::new(texts, Block::COLUMNS, Point { x: 10.0, y: 6.0 })
    }

    /// The label of an edge or a band.
    pub(super) fn tag(text: &str) -> Block {
        Block::new([(text, SMALL)].into_iter(), Block::COLUMNS, Point { x: 6.0, y: 2.0 })
    }

    fn new<'t>(
        texts: impl Iterator<Item = (&'t str, f64)>,
        columns: usize,
        padding: Point,
    ) -> Block {
        let (mut lines, mut whole) = (Vec::new(), None);
        for (text, size) in texts {
            let mut wrapped = wrap(text, columns);
            if wrapped.len() > Block::LINES {
                wrapped.truncate(Block::LINES);
                wrapped[Block::LINES - 1].push('…');
                whole.get_or_insert_with(|| text.to_owned());
            }
            lines.extend(wrapped.into_iter().map(|line| (line, size)));
        }
        let widths = lines.iter().map(|(line, size)| line.width() as f64 * size * ADVANCE);
        let width = widths.fold(0.0, f64::max) + 2.0 * padding.x;
        let height = lines.iter().map(|(_, size)| size * LEADING).sum::<f64>() + 2.0 * padding.y;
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
        let (fill, stroke) = match card.tone {
            Tone::Plain => ("#eaf2fd", "#4a86d4"),
            Tone::Good => ("#dff5e3", "#2f9e4f"),
            Tone::Bad => ("#fde8e6", "#dc4c43"),
            Tone::Open => ("#fdf3d0", "#bf8a12"),
            Tone::Faint => ("#eff1f3", LINE),
        };
        let dashes = if matches!(card.tone, Tone::Open | Tone::Faint) { DASHES } else { "" };
        let paint = format!(r#"rx="6" fill="{fill}" stroke="{stroke}" stroke-width="1.5"{dashes}"#);
        let place = card.clause.as_ref().and_then(self.frame.locate);
        let link = place
            .map(|(file, line)| format!(r#" data-file="{}" data-line="{line}""#, escape(&file)));
        self.block(block, top, &paint, &link.unwrap_or_default());
    }

    pub(super) fn tag(&mut self, block: &Block, top: Point) {
        self.block(block, top, r##"rx="4" fill="#f6f8fa" stroke="#c9d1d9""##, "");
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
    pub(super) fn edge(&mut self, points: &[Point], colour: &str, width: f64, dashed: bool) {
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
        self.path(&path, colour, width, dashed);
    }

    pub(super) fn path(&mut self, path: &str, colour: &str, width: f64, dashed: bool) {
        let dashes = if dashed { DASHES } else { "" };
        _ = writeln!(
            self.body,
            r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>"#
        );
    }

    /// `heading` is a unit vector.
    pub(super) fn arrowhead(&mut self, tip: Point, heading: Point, colour: &str) {
        let corner = |side: f64| {
            let x = tip.x - 9.0 * heading.x + side * heading.y;
            format!("{x:.1} {:.1}", tip.y - 9.0 * heading.y - side * heading.x)
        };
        let (left, right) = (corner(4.0), corner(-4.0));
        _ = writeln!(
            self.body,
            r#"<path d="M{:.1} {:.1}L{left}L{right}Z" fill="{colour}"/>"#,
            tip.x, tip.y
        );
    }

    pub(super) fn reach(&mut self, point: Point) {
        self.extent = Point { x: self.extent.x.max(point.x), y: self.extent.y.max(point.y) };
    }

    /// Adds the frame's captions, and then those of the picture itself.
    pub(super) fn finish(mut self, more: Option<String>) -> String {
        let columns = (self.extent.x / (SMALL * ADVANCE)).clamp(60.0, 120.0) as usize;
        let captions = self.frame.captions.iter().chain(&more).map(|it| (it.as_str(), SMALL));
        let block = Block::new(captions, columns, Point { x: 8.0, y: 4.0 });
        if !block.lines.is_empty() {
            let middle = f64::midpoint(MARGIN, self.extent.x).max(MARGIN + block.width / 2.0);
            self.tag(&block, Point { x: middle, y: self.extent.y + 18.0 });
        }
        let (width, height) = ((self.extent.x + MARGIN).ceil(), (self.extent.y + MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"group\" aria-label=\"{}\" \
             font-family=\"{FONTS}\" text-anchor=\"middle\">\n{}</svg>\n",
            escape(self.frame.title),
            self.body
        )
    }

    fn block(&mut self, block: &Block, top: Point, paint: &str, link: &str) {
        let Block { width, height, .. } = block;
        _ = write!(self.body, "<g{link}>");
        if let Some(whole) = &block.whole {
            _ = write!(self.body, "<title>{}</title>", escape(whole));
        }
        let (x, mut y) = (top.x - width / 2.0, top.y);
        _ = write!(
            self.body,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width}" height="{height}" {paint}/>"#
        );
        y += block.padding.y;
        for (line, size) in &block.lines {
            let ink = if *size == LARGE { INK } else { FAINT_INK };
            _ = write!(
                self.body,
                r#"<text x="{:.1}" y="{:.1}" font-size="{size}" fill="{ink}">{}</text>"#,
                top.x,
                y + size,
                escape(line)
            );
            y += size * LEADING;
        }
        self.body.push_str("</g>\n");
        self.reach(Point { x: x + width, y: top.y + height });
    }
}

const DASHES: &str = r#" stroke-dasharray="5 3""#;

/// Breaks between goals or arguments if it can, else after a space or a comma, else anywhere.
fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for mut rest in text.split('\n') {
        while rest.width() > columns {
            let mut used = 0;
            let end = rest.find(|character: char| {
                used += character.width().unwrap_or(1);
                used > columns
            });
            let fitting = &rest[..end.unwrap_or(rest.len())];
            let after = |mark: &str| {
                fitting.rfind(mark).map(|at| at + mark.len()).filter(|at| *at > fitting.len() / 3)
            };
            let end = [", ", " ", ","].into_iter().find_map(after);
            let (line, tail) = rest.split_at(end.unwrap_or(fitting.len()));
            lines.push(line.trim_end().to_owned());
            rest = tail;
        }
        lines.push(rest.to_owned());
    }
    lines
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
