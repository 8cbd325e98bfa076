use fastrand::Rng;
use herbrand_hir::DependencyGraph;
use herbrand_logic::names;

use super::{Band, Card, Fold, Frame, Outline, Tone, bands_svg, graph_svg, tree_svg};

fn card(rng: &mut Rng) -> Card {
    let mut text = |most| {
        (0..rng.usize(1..most)).map(|_| ['x', ' ', '<', '語'][rng.usize(..4)]).collect::<String>()
    };
    let (label, note, edge) = (text(200), text(50), text(80));
    Card {
        note: rng.bool().then_some(note),
        edge: rng.bool().then_some(edge),
        ..Card::new(label, Tone::Plain)
    }
}

/// Checks that the labels lie within the picture and apart, and that nothing needs a style.
fn check(draw: impl FnOnce(&Frame<'_>) -> String) {
    let svg = draw(&Frame {
        title: "<a title>",
        captions: vec!["a caption".to_owned()],
        locate: &|_| None,
    });
    assert!(!svg.contains("style") && !svg.contains("<a") && !svg.contains("<x"));
    let number = |element: &str, name: &str| -> f64 {
        element
            .split(&format!(" {name}=\""))
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    let labels = svg.lines().filter(|line| line.starts_with("<g"));
    let boxes: Vec<_> =
        labels.map(|it| ["x", "y", "width", "height"].map(|name| number(it, name))).collect();
    assert!(boxes.len() > 1);
    for (index, &[x, y, width, height]) in boxes.iter().enumerate() {
        assert!(x >= 0.0 && x + width <= number(&svg, "width"), "{svg}");
        assert!(y >= 0.0 && y + height <= number(&svg, "height"), "{svg}");
        let is_apart = |&[left, top, across, down]: &[f64; 4]| {
            left >= x + width || x >= left + across || top >= y + height || y >= top + down
        };
        assert!(boxes[..index].iter().all(is_apart), "{svg}");
    }
}

#[test]
fn no_labels_overlap_in_a_tree() {
    for mut rng in (0..40).map(Rng::with_seed) {
        let outline = Outline::new((), Fold::PICTURE, |()| vec![(); rng.usize(..4)]);
        check(|frame| tree_svg(&outline.map(|()| card(&mut rng)), frame));
    }
}

#[test]
fn no_labels_overlap_in_bands() {
    for mut rng in (0..10).map(Rng::with_seed) {
        let mut band = |count| Band {
            title: "a stage".to_owned(),
            cards: (0..count).map(|_| card(&mut rng)).collect(),
        };
        check(|frame| bands_svg(&[band(1), band(20), band(0), band(7)], frame));
    }
}

#[test]
fn no_labels_overlap_in_a_graph() {
    for mut rng in (0..30).map(Rng::with_seed) {
        let count = rng.usize(2..80);
        let clause = |_| {
            let sign = if rng.u8(..8) == 0 { "\\+" } else { "" };
            format!("p{} :- {sign} p{}.\n", rng.usize(..count), rng.usize(..count))
        };
        let text: String = (0..count * 3 / 2).map(clause).collect();
        let program = herbrand_syntax::read_program(&text, &names::USER).unwrap();
        let graph = DependencyGraph::of(&program);
        check(|frame| {
            graph_svg(&graph, &|node| Card::new("p".repeat(1 + node % 20), Tone::Plain), frame)
        });
    }
}
