use fastrand::Rng;
use herbrand_hir::DependencyGraph;
use herbrand_logic::names;

use super::{
    Band, Card, Fold, Frame, Outline, Tone, Tree, Window, bands_svg, folding_svg, graph_svg,
    tree_svg,
};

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
        draws_captions: true,
        locate: &|_| None,
        window: None,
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
    let labels = svg.lines().filter(|line| line.contains("</text>"));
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

/// An endless tree whose shape and cards follow from each node's seed.
struct Random;

impl Tree for Random {
    type Node = u64;

    fn children(&self, &seed: &u64) -> Vec<u64> {
        let mut rng = Rng::with_seed(seed);
        (0..rng.usize(1..5)).map(|_| rng.u64(..)).collect()
    }

    fn card(&self, &seed: &u64) -> Card {
        card(&mut Rng::with_seed(seed))
    }

    fn main_child(&self, siblings: &[u64]) -> Option<usize> {
        siblings.iter().position(|seed| seed % 2 == 0)
    }
}

fn in_window(seed: u64, window: &Window) -> String {
    let frame = Frame {
        title: "",
        captions: Vec::new(),
        draws_captions: true,
        locate: &|_| None,
        window: Some(window),
    };
    folding_svg(&Random, seed, window, &frame)
}

fn values<'a>(svg: &'a str, attribute: &str) -> Vec<&'a str> {
    let start = format!(" {attribute}=\"");
    svg.split(&start).skip(1).filter_map(|rest| rest.split('"').next()).collect()
}

#[test]
fn a_tree_opens_within_its_window() {
    for seed in 0..20 {
        let svg = in_window(seed, &Window { width: 1200.0, height: 900.0, toggled: Vec::new() });
        let size = |name| values(&svg, name)[0].parse::<f64>().unwrap();
        assert!(size("width") <= 1200.0 && size("height") <= 900.0, "{svg}");
        assert!(values(&svg, "data-id").len() > 2, "{svg}");
    }
}

#[test]
fn a_click_changes_only_what_is_under_its_node() {
    for seed in 0..5 {
        let mut rng = Rng::with_seed(seed);
        let mut window = Window { width: 1200.0, height: 900.0, toggled: Vec::new() };
        let mut before = in_window(seed, &window);
        for _ in 0..8 {
            let controls = values(&before, "data-toggle").into_iter();
            let controls: Vec<_> = controls.zip(values(&before, "data-owner")).collect();
            let (toggle, owner) = controls[rng.usize(..controls.len())];
            match window.toggled.iter().position(|it| it == toggle) {
                Some(place) => _ = window.toggled.remove(place),
                None => window.toggled.push(toggle.to_owned()),
            }
            let after = in_window(seed, &window);
            let split = |svg| -> (Vec<_>, Vec<_>) {
                let ids = values(svg, "data-id").into_iter();
                ids.partition(|id| id.starts_with(&format!("{owner}.")))
            };
            let ((was_under, was_beside), (under, beside)) = (split(&before), split(&after));
            assert_ne!(was_under, under);
            assert_eq!(was_beside, beside);
            check(|_| after.clone());
            before = after;
        }
    }
}

#[test]
fn a_label_is_broken_between_words() {
    let label = "reports_to(bartholomew_featherstonehaugh, bartholomew_featherstonehaugh_junior)";
    let outline = Outline::new(Card::new(label, Tone::Plain), Fold::PICTURE, |_| Vec::new());
    let frame = Frame {
        title: "",
        captions: Vec::new(),
        draws_captions: true,
        locate: &|_| None,
        window: None,
    };
    let svg = tree_svg(&outline, &frame);
    for line in ["reports_to(", "bartholomew_featherstonehaugh,"] {
        assert!(svg.contains(&format!(">{line}</text>")), "{svg}");
    }
}
