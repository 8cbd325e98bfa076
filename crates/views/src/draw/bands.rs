//! Groups of cards, one under another.

use super::{
    Card, Frame, Window,
    canvas::{Block, Canvas, MARGIN, Point},
};

pub(crate) struct Band {
    pub(crate) title: String,
    pub(crate) cards: Vec<Card>,
}

const ROW_WIDTH: f64 = 800.0;
const GAP: f64 = 8.0;

/// Each band has its title, and its cards in as many rows as they need. The title is on their left,
/// or above them in a window, where width is scarce.
pub(crate) fn bands_svg(bands: &[Band], frame: &Frame<'_>) -> String {
    let titles: Vec<_> = bands.iter().map(|band| Block::tag(&band.title, Block::COLUMNS)).collect();
    let largest = |size: fn(&Block) -> f64| titles.iter().map(size).fold(0.0, f64::max);
    let (title_width, title_height) = (largest(|it| it.width), largest(|it| it.height));
    let (left, drop, width) = match frame.window {
        None => (MARGIN + 3.0 * GAP + title_width, 0.0, ROW_WIDTH),
        Some(window) => (MARGIN + GAP, title_height + GAP, window.width - 2.0 * (MARGIN + GAP)),
    };
    let flows: Vec<_> = bands.iter().map(|band| Flow::new(&band.cards, width)).collect();
    let right = left + flows.iter().map(|flow| flow.size.x).fold(title_width, f64::max) + GAP;
    let (mut canvas, mut top) = (Canvas::new(frame), MARGIN);
    for ((band, title), flow) in bands.iter().zip(&titles).zip(&flows) {
        let height = (drop + flow.size.y).max(title.height) + 2.0 * GAP;
        canvas.outline(Point { x: MARGIN, y: top }, Point { x: right, y: top + height });
        canvas.tag(title, Point { x: MARGIN + GAP + title.width / 2.0, y: top + GAP });
        for (card, (block, at)) in band.cards.iter().zip(&flow.blocks) {
            canvas.card(card, block, Point { x: left + at.x, y: top + GAP + drop + at.y });
        }
        top += height + GAP;
    }
    canvas.finish(None)
}

/// How many of these cards make a few rows in a window. Never none, unless there is no card.
pub(crate) fn few_rows(cards: &[Card], window: &Window) -> usize {
    const HEIGHT: f64 = 120.0;
    let flow = Flow::new(cards, window.width - 2.0 * (MARGIN + GAP));
    flow.blocks.iter().take_while(|(_, at)| at.y < HEIGHT).count()
}

struct Flow {
    /// Each with the middle of its upper edge.
    blocks: Vec<(Block, Point)>,
    size: Point,
}

impl Flow {
    fn new(cards: &[Card], width: f64) -> Flow {
        let mut flow = Flow { blocks: Vec::new(), size: Point { x: 0.0, y: 0.0 } };
        let (mut x, mut y) = (0.0, 0.0);
        let columns = Block::columns_in(width).max(Block::COLUMNS);
        for block in cards.iter().map(|card| Block::card(card, columns)) {
            if x > 0.0 && x + block.width > width {
                (x, y) = (0.0, flow.size.y + GAP);
            }
            flow.size =
                Point { x: flow.size.x.max(x + block.width), y: flow.size.y.max(y + block.height) };
            let at = Point { x: x + block.width / 2.0, y };
            x += block.width + GAP;
            flow.blocks.push((block, at));
        }
        flow
    }
}
