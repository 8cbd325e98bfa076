//! The dependency graph as a picture: callers above callees, and each stratum in a band.

use herbrand_hir::{DependencyGraph, Edge};

use super::{
    Card, Frame,
    canvas::{Block, Canvas, MARGIN, Pen, Point},
    layers::{Slot, arrange},
};

const MAX_NODES: usize = 60;
const MAX_EDGES: usize = 150;
const LAYER_GAP: f64 = 48.0;
/// The room beside a node for an edge to itself.
const LOOP: f64 = 22.0;
const PADDING: f64 = 12.0;

/// `card` gives the card of the node at an index. A large graph is shown by its first nodes.
pub(crate) fn graph_svg(
    graph: &DependencyGraph,
    card: &dyn Fn(usize) -> Card,
    frame: &Frame<'_>,
) -> String {
    let count = graph.nodes.len().min(MAX_NODES);
    let shown = graph.edges.iter().filter(|edge| edge.from < count && edge.to < count);
    let edges: Vec<Edge> = shown.take(MAX_EDGES).copied().collect();
    let cards: Vec<_> = (0..count).map(card).collect();
    let layout = Layout::new(graph, &cards, &edges);
    let mut canvas = Canvas::new(frame);
    layout.draw_strata(&mut canvas);
    for (index, edge) in edges.iter().enumerate() {
        layout.draw_edge(&mut canvas, index, edge);
    }
    for (node, (card, block)) in cards.iter().zip(&layout.blocks).enumerate() {
        canvas.card(card, block, layout.top(node));
    }
    let is_folded = count < graph.nodes.len() || edges.len() < graph.edges.len();
    canvas.finish(is_folded.then(|| {
        let (all_nodes, all_edges) = (graph.nodes.len(), graph.edges.len());
        format!(
            "Folded to {count} of {all_nodes} predicates and {} of {all_edges} edges.",
            edges.len()
        )
    }))
}

struct Layout {
    blocks: Vec<Block>,
    /// The nodes come first.
    slots: Vec<Slot>,
    places: Vec<f64>,
    /// The slots of each edge, from the higher end to the lower.
    routes: Vec<Vec<usize>>,
    /// Each band's title, and its lowest and highest layer.
    strata: Vec<(Block, usize, usize)>,
    layers: usize,
    height: f64,
    left: f64,
}

impl Layout {
    fn new(graph: &DependencyGraph, cards: &[Card], edges: &[Edge]) -> Layout {
        let blocks: Vec<_> = cards.iter().map(|card| Block::card(card, Block::COLUMNS)).collect();
        let layers = layers(graph, cards.len(), edges);
        let slot = |layer, width| Slot { layer, width, neighbours: Vec::new() };
        let nodes = layers.iter().zip(&blocks).enumerate().map(|(node, (&layer, block))| {
            let loops = edges.iter().filter(|edge| edge.from == node && edge.to == node).count();
            slot(layer, block.width + 2.0 * LOOP * loops as f64)
        });
        let mut slots: Vec<_> = nodes.collect();
        let mut routes = Vec::new();
        for &Edge { from, to, .. } in edges {
            let (high, low) = if layers[from] > layers[to] { (from, to) } else { (to, from) };
            let first = slots.len();
            slots.extend((layers[low] + 1..layers[high]).rev().map(|layer| slot(layer, 0.0)));
            let route = Vec::from_iter([high].into_iter().chain(first..slots.len()).chain([low]));
            for (&upper, &lower) in route.iter().zip(&route[1..]).filter(|_| from != to) {
                slots[upper].neighbours.push(lower);
                slots[lower].neighbours.push(upper);
            }
            routes.push(route);
        }
        let strata = graph.stratification().filter(|strata| strata.len() > 1).unwrap_or_default();
        let strata = (1..).zip(strata).filter_map(|(number, nodes)| {
            let shown = nodes.iter().filter_map(|&node| layers.get(node).copied());
            Some((
                Block::tag(&format!("stratum {number}"), Block::COLUMNS),
                shown.clone().min()?,
                shown.max()?,
            ))
        });
        let strata: Vec<_> = strata.collect();
        let titles = strata.iter().map(|(title, ..)| title.width + 2.0 * PADDING);
        Layout {
            places: arrange(&slots),
            layers: layers.iter().max().map_or(0, |highest| highest + 1),
            height: blocks.iter().map(|block| block.height).fold(0.0, f64::max),
            left: MARGIN + titles.fold(0.0, f64::max),
            blocks,
            slots,
            routes,
            strata,
        }
    }

    fn layer_top(&self, layer: usize) -> f64 {
        MARGIN + PADDING + (self.layers - 1 - layer) as f64 * (self.height + LAYER_GAP)
    }

    fn top(&self, slot: usize) -> Point {
        Point { x: self.left + self.places[slot], y: self.layer_top(self.slots[slot].layer) }
    }

    fn draw_strata(&self, canvas: &mut Canvas<'_>) {
        let ends =
            self.slots.iter().zip(&self.places).map(|(slot, place)| place + slot.width / 2.0);
        let right = self.left + ends.fold(0.0, f64::max) + PADDING;
        for (title, lowest, highest) in &self.strata {
            let (top, bottom) = (self.layer_top(*highest), self.layer_top(*lowest) + self.height);
            canvas.outline(
                Point { x: MARGIN, y: top - PADDING },
                Point { x: right, y: bottom + PADDING },
            );
            canvas.tag(title, Point { x: MARGIN + PADDING + title.width / 2.0, y: top });
        }
    }

    fn draw_edge(&self, canvas: &mut Canvas<'_>, index: usize, edge: &Edge) {
        let pen = if edge.is_strict() { Pen::Negative } else { Pen::Plain };
        if edge.from == edge.to {
            return self.draw_loop(canvas, index, edge, pen);
        }
        let route = &self.routes[index];
        let mut points = Vec::new();
        for (step, &slot) in route.iter().enumerate() {
            let Point { x, y } = self.top(slot);
            if step == 0 {
                let x = x + self.port(index, true);
                points.extend(
                    [self.blocks[slot].height, self.height + 8.0]
                        .map(|down| Point { x, y: y + down }),
                );
            } else if step + 1 == route.len() {
                let x = x + self.port(index, false);
                points.extend([Point { x, y: y - 8.0 }, Point { x, y }]);
            } else {
                points.extend([Point { x, y }, Point { x, y: y + self.height }]);
            }
        }
        canvas.edge(&points, pen);
        let (tip, y) =
            if route[0] == edge.from { (points[points.len() - 1], 1.0) } else { (points[0], -1.0) };
        canvas.arrowhead(tip, Point { x: 0.0, y }, pen);
    }

    fn draw_loop(&self, canvas: &mut Canvas<'_>, index: usize, edge: &Edge, pen: Pen) {
        let earlier =
            self.routes[..index].iter().filter(|route| **route == self.routes[index]).count();
        let (top, block) = (self.top(edge.from), &self.blocks[edge.from]);
        let (x, reach) = (top.x + block.width / 2.0, 1.4 * LOOP * (earlier + 1) as f64);
        let (start, end) = (top.y + 7.0, top.y + block.height - 7.0);
        let path = format!(
            "M{x:.1} {start:.1}C{0:.1} {1:.1} {0:.1} {end:.1} {2:.1} {end:.1}",
            x + reach,
            start - 8.0,
            x + 6.0
        );
        canvas.path(&path, pen);
        canvas.arrowhead(Point { x, y: end }, Point { x: -1.0, y: 0.0 }, pen);
        canvas.reach(Point { x: x + reach, y: end });
    }

    /// How far from its node's middle an edge meets it. The edges of a node keep their order.
    fn port(&self, index: usize, is_higher_end: bool) -> f64 {
        let ends = |route: &Vec<usize>| match is_higher_end {
            true => (route[0], route[1]),
            false => (route[route.len() - 1], route[route.len() - 2]),
        };
        let node = ends(&self.routes[index]).0;
        let all = self.routes.iter().map(ends).enumerate();
        let mut sharing: Vec<_> =
            all.filter(|&(_, (end, next))| end == node && next != node).collect();
        sharing.sort_by(|(_, (_, a)), (_, (_, b))| self.places[*a].total_cmp(&self.places[*b]));
        let rank = sharing.iter().position(|&(other, _)| other == index).unwrap_or(0);
        let spacing = (self.blocks[node].width / (sharing.len() + 1) as f64).min(16.0);
        (rank as f64 - (sharing.len() - 1) as f64 / 2.0) * spacing
    }
}

/// The layer of each node, from the bottom. A node is above the lower strata and above all that it
/// is joined to and that comes earlier, so only an edge that closes a cycle points up.
fn layers(graph: &DependencyGraph, count: usize, edges: &[Edge]) -> Vec<usize> {
    let strata = graph.strata();
    let key = |node: usize| {
        let component = graph.component_of(node);
        (strata[component], component, count - node)
    };
    let mut order = Vec::from_iter(0..count);
    order.sort_by_key(|&node| key(node));
    let mut layers = vec![0; count];
    for (done, &node) in order.iter().enumerate() {
        let joins = |other| {
            edges.iter().any(|it| [(node, other), (other, node)].contains(&(it.from, it.to)))
        };
        let is_below = |&&other: &&usize| key(other).0 < key(node).0 || joins(other);
        layers[node] =
            order[..done].iter().filter(is_below).map(|&it| layers[it] + 1).max().unwrap_or(0);
    }
    layers
}
