//! A partial order as a picture: each card above those that it covers.

use std::fmt::Write;

use super::{
    Card, Frame,
    canvas::{Block, Canvas, MARGIN, Pen, Point},
    layers::{Slot, arrange},
};

const LAYER_GAP: f64 = 40.0;
const COLUMNS: usize = 28;

/// Each edge goes from a lower card to a higher one. One that starts at a later card than it ends
/// at is dashed: such a card is not a member of the order, but a bound below it.
pub(crate) fn hasse_svg(cards: &[Card], edges: &[(usize, usize)], frame: &Frame<'_>) -> String {
    let blocks: Vec<_> = cards.iter().map(|card| Block::card(card, COLUMNS)).collect();
    let mut layers = vec![0; cards.len()];
    let mut upward = edges.to_vec();
    upward.sort_by_key(|&(_, high)| high);
    for (low, high) in upward {
        layers[high] = layers[high].max(layers[low] + 1);
    }
    let slot = |layer, width| Slot { layer, width, neighbours: Vec::new() };
    let mut slots: Vec<_> =
        layers.iter().zip(&blocks).map(|(&layer, it)| slot(layer, it.width)).collect();
    let mut routes = Vec::new();
    for &(low, high) in edges {
        let first = slots.len();
        slots.extend((layers[low] + 1..layers[high]).map(|layer| slot(layer, 0.0)));
        let route = Vec::from_iter([low].into_iter().chain(first..slots.len()).chain([high]));
        for (&lower, &upper) in route.iter().zip(&route[1..]) {
            slots[lower].neighbours.push(upper);
            slots[upper].neighbours.push(lower);
        }
        routes.push(route);
    }
    let places = arrange(&slots);

    let mut heights = vec![0.0; layers.iter().max().map_or(0, |highest| highest + 1)];
    for (&layer, block) in layers.iter().zip(&blocks) {
        heights[layer] = block.height.max(heights[layer]);
    }
    let top = |slot: usize| {
        let above = heights[slots[slot].layer + 1..].iter().map(|height| height + LAYER_GAP);
        Point { x: MARGIN + places[slot], y: MARGIN + above.sum::<f64>() }
    };
    let mut canvas = Canvas::new(frame);
    for (route, (low, high)) in routes.iter().zip(edges) {
        let mut path = format!("M{:.1} {:.1}", top(*low).x, top(*low).y);
        for &slot in &route[1..] {
            let Point { x, y } = top(slot);
            _ = match blocks.get(slot) {
                Some(block) => write!(path, "L{x:.1} {:.1}", y + block.height),
                None => write!(path, "L{x:.1} {:.1}V{y:.1}", y + heights[slots[slot].layer]),
            };
            canvas.reach(Point { x, y });
        }
        canvas.path(&path, if low > high { Pen::Negative } else { Pen::Plain });
    }
    for (node, (card, block)) in cards.iter().zip(&blocks).enumerate() {
        canvas.card(card, block, top(node));
    }
    canvas.finish(None)
}
