//! Seeded tests of the formatter's guarantees.

use fastrand::Rng;
use herbrand_logic::Dialect;

use crate::invariants;

#[test]
fn terms_and_comments_are_kept_and_a_second_run_changes_nothing() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1500 {
        let mut text = String::new();
        for _ in 0..rng.usize(1..4) {
            let shape =
                pick(&mut rng, &["T", "T", "T~:-~T", "T~:-~T", "T~-->~T", ":-~T", "p(a b)"]);
            expand(&mut rng, &format!("~{shape}~. ~"), 3, &mut text);
        }
        invariants::check(&text, Dialect::Swi);
        invariants::check(&text.replace('\n', "\r\n"), Dialect::Iso);
    }
}

#[test]
fn comments_that_share_a_column_still_do() {
    let mut rng = Rng::with_seed(3);
    let clauses: &[&[&str]] = &[
        &["p(a,b,c,d,e)."],
        &["p( a )."],
        &["p('日本')."],
        &["q(X):-!."],
        &["q(X):-a(X),b."],
        &["q(X):-", "a(X,Y,Z,W),", "      b."],
        &["q:-(a", ";b(1,2,3,4)", ")."],
    ];
    let width = |text: &str| text.chars().map(|c| 1 + usize::from(!c.is_ascii())).sum::<usize>();
    for _ in 0..300 {
        let mut lines = vec!["t."];
        (0..rng.usize(1..5)).for_each(|_| lines.extend(clauses[rng.usize(..clauses.len())]));
        let column = lines.iter().map(|it| width(it)).max().unwrap() + rng.usize(1..4);
        let commented = |code: &&str| format!("{code}{}% c\n", " ".repeat(column - width(code)));
        let text: String = lines.iter().map(commented).collect();
        invariants::check(&text, Dialect::Swi);
        let formatted = invariants::format(&text, Dialect::Swi).unwrap();
        let columns = formatted.lines().filter_map(|line| Some(width(line.split_once('%')?.0)));
        assert!(columns.clone().min() == columns.max(), "{text}became\n{formatted}");
    }
}

#[test]
fn a_flat_fact_is_laid_out_as_it_would_be_within_a_term() {
    let mut rng = Rng::with_seed(2);
    let format = |text: String| invariants::format(&text, Dialect::Swi).unwrap();
    for _ in 0..300 {
        let argument = |_| {
            let choices = ["a", "X", "1.5", "-1", "0' ", "'q, r'", "\"s\"", "+", "mod", "[]"];
            let [before, after] = [(); 2].map(|()| pick(&mut rng, &["", " ", "   ", "\t"]));
            format!("{before}{}{after}", pick(&mut rng, &choices))
        };
        let fact = format!("p({})", (0..3).map(argument).collect::<Vec<_>>().join(","));
        let alone = format(format!("{fact} ."));
        let within = format(format!("w({fact})."));
        assert_eq!(format!("w({}).\n", alone.trim_end_matches(".\n")), within);
    }
}

/// Writes `shape` with a random term for each `T`, and random layout for each `~`.
fn expand(rng: &mut Rng, shape: &str, depth: u32, text: &mut String) {
    #[rustfmt::skip]
    const LAYOUT: &[&str] = &[
        "", "", " ", " ", " ", " ", " ", " ", " ", " ", "   ", "\t", "\n", "\n   ", "\n\n\n\n", " % a\n",
        "      % b\n            % c\n", "\n% d\n", "\n\n    % e\n\n", " /* f */ ", "\n /* g\n */\n",
    ];
    const LEAVES: &[&str] =
        &["a", "p", "X", "_", "1", "-1", "0' ", "'q r'", "\"s\"", "[~]", "!", "(+)"];
    #[rustfmt::skip]
    const BRANCHES: &[&str] = &[
        "p(~T~)", "p(~T~,~T~)", "[~T~,~T~]", "[~T~|~T~]", "{~T~}", "(~T~)", "T~,~T", "(~T~,~T~)",
        "T~;~T", "(~T~->~T~;~T~)", "(\\+~T)", "-~T", "(T~=~T)", "T~-~T", "T~:~T", "(T is T)", "_{k:~T}",
    ];
    for c in shape.chars() {
        match c {
            '~' => text.push_str(pick(rng, LAYOUT)),
            'T' => {
                let shape = if depth == 0 || rng.u8(..4) == 0 { LEAVES } else { BRANCHES };
                let shape = pick(rng, shape);
                expand(rng, shape, depth.saturating_sub(1), text);
            }
            _ => text.push(c),
        }
    }
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}
