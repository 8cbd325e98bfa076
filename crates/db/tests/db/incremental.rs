//! An edit reruns only what it touches, and gives what a fresh start gives.

use std::fmt::Write;

use herbrand_db::{Db, ProgramView, fixture::Fixture};
use herbrand_logic::PredicateId;
use herbrand_syntax::Reader;

use crate::models;

const FAMILY: &str = "\
parent(a, b).
anc(X, Y) :- parent(X, Y).
anc(X, Z) :- parent(X, Y), anc(Y, Z).
has_child(X) :- parent(X, _).
busy(X) :- has_child(X).
colour(red).
warm(X) :- colour(X).
";

/// How many components are evaluated again after the edit.
fn evaluations_after(edited: &str) -> usize {
    let mut fixture = Fixture::new(FAMILY);
    models(fixture.program());
    assert_eq!(fixture.take_executions("evaluate"), 6);
    fixture.write("main.pl", edited);
    assert_eq!(models(fixture.program()), models(Fixture::new(edited).program()));
    fixture.take_executions("evaluate")
}

#[test]
fn comments_and_layout_evaluate_nothing() {
    assert_eq!(
        evaluations_after(&format!("% A comment.\n\n{}", FAMILY.replace(", ", " ,\n  "))),
        0
    );
}

#[test]
fn a_new_fact_evaluates_only_what_depends_on_it() {
    assert_eq!(evaluations_after(&format!("{FAMILY}colour(orange).\n")), 2);
}

#[test]
fn a_new_predicate_evaluates_only_itself() {
    assert_eq!(evaluations_after(&format!("size(big).\n{FAMILY}")), 1);
}

#[test]
fn an_edit_links_only_the_names_of_its_block() {
    let facts: String = (0..500).map(|n| format!("p{n}(a).\n").repeat(16)).collect();
    let mut fixture = Fixture::new(&facts);
    assert_eq!(fixture.program().definitions().len(), 500);
    assert!(fixture.take_executions("link") > 100);
    fixture.write("main.pl", &facts.replacen("p250(a).", "p250(b).", 1));
    assert_eq!(fixture.program().definitions().len(), 500);
    assert!((1..=4).contains(&fixture.take_executions("link")));
}

#[test]
fn a_name_that_is_asked_for_outside_a_query_is_not_kept() {
    let fixture = Fixture::new(FAMILY);
    assert!(fixture.program().definition(&PredicateId::user("anc", 2)).is_some());
    assert_eq!(fixture.take_executions("found"), 0);
    models(fixture.program());
    assert!(fixture.take_executions("found") > 0);
}

#[test]
fn an_edit_rereads_one_block() {
    let facts: String = (0..2000).map(|n| format!("p({n}).\n")).collect();
    let mut fixture = Fixture::new(&facts);
    let visit = |fixture: &mut Fixture| {
        for placed in fixture.program().blocks(fixture.files[0]) {
            placed.block.queries(&fixture.db);
        }
        fixture.take_executions("Block < 'db >::queries_")
    };
    assert!(visit(&mut fixture) > 30);
    fixture.write("main.pl", &facts.replace("p(1000).", "p(a thousand).\n% More.\n"));
    assert_eq!(visit(&mut fixture), 1);
}

#[test]
fn reading_ahead_in_parallel_gives_what_one_reader_gives() {
    let mut text = String::new();
    for n in 0..30_000 {
        _ = match n {
            20_000 => writeln!(text, ":- op(700, xfx, to)."),
            _ if n % 7 == 0 => writeln!(text, "/* not(a, fact).\nnor(this).\n*/ edge(n{n} to b)."),
            _ => writeln!(text, "edge(n{n}, 'a.\\\n')."),
        };
    }
    let fixture = Fixture::new(&text);
    let mut reader = Reader::new(&text, 0.into());
    for sentence in fixture.program().sentences(fixture.files[0]) {
        let expected = reader.next(&sentence.block.scope(&fixture.db).notation).unwrap();
        assert_eq!(sentence.range(), expected.range);
        assert_eq!(sentence.item.statement.is_ok(), expected.reading.is_ok());
    }
    assert!(reader.next(&Default::default()).is_none());
}

const PIECES: &[&str] = &[
    "e(a, b).\n",
    "e(b, c).\n",
    "e(c, a).\n",
    "n(X) :- e(X, _).\n",
    "t(X, Y) :- e(X, Y).\n",
    "t(X, Z) :- t(X, Y), e(Y, Z).\n",
    "u(X) :- n(X), \\+ t(X, X).\n",
    "w(X) :- e(X, Y), \\+ w(Y).\n",
    ":- op(700, xfx, to).\n",
    "r(a to b).\n",
    ":- [other].\n",
    ":- use_module(main).\n",
    ":- module(m, [n/1]).\n",
    ":- dynamic e/2.\n",
    ":- if(fail).\n",
    ":- endif.\n",
    "% ?- t(a, X).\n",
    "end_of_file.\n",
    "/*",
    "*/",
    "'",
    "\"",
    "%",
    ".",
    "(",
    ")",
    ",",
    "\n",
    "\r\n",
    " ",
    "é",
    "0'",
    "x",
];

/// All that the database knows of the text, in a form that does not show where blocks end.
fn everything(program: ProgramView<'_>) -> String {
    let mut seen = models(program);
    for &file in program.files() {
        for sentence in program.sentences(file) {
            let statement = sentence.item.statement.as_ref();
            let statement = statement.map_err(|it| (it.range + sentence.offset, &it.message));
            _ = writeln!(seen, "{:?} {statement:?}", sentence.range());
        }
        for placed in program.blocks(file) {
            for written in placed.block.queries(program.db) {
                let answers = program.answers(&written.query, None, 100);
                _ = writeln!(seen, "{:?} {:?}", written.range + placed.offset, answers.answers);
            }
        }
    }
    seen
}

#[test]
fn random_edits_give_what_a_fresh_start_gives() {
    const NAMES: [&str; 2] = ["main.pl", "other.pl"];
    let of_main =
        |fixture: &Fixture| everything(fixture.db.program(&fixture.files[..1]).view(&fixture.db));
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..30 {
        let mut texts = [90, 8]
            .map(|length| (0..length).map(|_| PIECES[random.usize(..11)]).collect::<String>());
        let mut edited = Fixture::new(&format!("{}%- other.pl\n{}", texts[0], texts[1]));
        for _ in 0..50 {
            let which = random.usize(..2);
            let text = &mut texts[which];
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let start = if random.bool() {
                text[..start].rfind('\n').map_or(0, |at| at + 1)
            } else {
                start
            };
            let end = text.floor_char_boundary(start + random.usize(..12) * random.usize(..2));
            text.replace_range(start..end, PIECES[random.usize(..PIECES.len())]);
            edited.write(NAMES[which], text);
            let mut fresh = Fixture::new("");
            for (name, text) in NAMES.iter().zip(&texts) {
                fresh.write(name, text);
            }
            assert_eq!(of_main(&edited), of_main(&fresh), "{texts:#?}");
        }
    }
}

#[test]
fn an_edit_analyses_only_what_it_reaches() {
    let text = |last: &str| format!("a([]).\nb(X) :- a(X).\nc({last}).\nd(X) :- c(X).\n");
    let mut fixture = Fixture::new(&text("1"));
    let analyse = |fixture: &Fixture| {
        let program = herbrand_db::programs_of(&fixture.db, fixture.files[0])[0].view(&fixture.db);
        for definition in program.definitions() {
            program.analysis(0).types(definition.predicate(&fixture.db));
        }
    };
    analyse(&fixture);
    assert_eq!(fixture.take_executions("component_types"), 4);
    fixture.write("main.pl", &text("2"));
    analyse(&fixture);
    assert_eq!(fixture.take_executions("component_types"), 2);
}
