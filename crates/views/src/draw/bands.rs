//! Groups of cards, one under another.

use super::{
    Card, Frame,
    canvas::{Block, Canvas, MARGIN, Point},
};

pub(crate) struct Band {
    pub(crate) title: String,
    pub(crate) cards: Vec<Card>,
}

const ROW_WIDTH: f64 = 800.0;
const GAP: f64 = 8.0;

/// Each band has its title on the left, and its cards in as many rows as they need.
pub(crate) fn bands_svg(bands: &[Band], frame: &Frame<'_>) -> String {
    let titles: Vec<_> = bands.iter().map(|band| Block::tag(&band.title)).collect();
    let left = MARGIN + 3.0 * GAP + titles.iter().map(|title| title.width).fold(0.0, f64::max);
    let flows: Vec<_> = bands.iter().map(|band| Flow::new(&band.cards)).collect();
    let right = left + flows.iter().map(|flow| flow.size.x).fold(0.0, f64::max) + GAP;
    let (mut canvas, mut top) = (Canvas::new(frame), MARGIN);
    for ((band, title), flow) in bands.iter().zip(&titles).zip(&flows) {
        let height = flow.size.y.max(title.height) + 2.0 * GAP;
        canvas.outline(Point { x: MARGIN, y: top }, Point { x: right, y: top + height });
        let x = MARGIN + GAP + title.width / 2.0;
        canvas.tag(title, Point { x, y: top + (height - title.height) / 2.0 });
        for (card, (block, at)) in band.cards.iter().zip(&flow.blocks) {
            canvas.card(card, block, Point { x: left + at.x, y: top + GAP + at.y });
        }
        top += height + GAP;
    }
    canvas.finish(None)
}

struct Flow {
    /// Each with the middle of its upper edge.
    blocks: Vec<(Block, Point)>,
    size: Point,
}

impl Flow {
    fn new(cards: &[Card]) -> Flow {
        let mut flow = Flow { blocks: Vec::new(), size: Point { x: 0.0, y: 0.0 } };
        let (mut x, mut y) = (0.0, 0.0);
        for block in cards.iter().map(Block::card) {
            if x + block.width > ROW_WIDTH {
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
