//! The lossless tree, and the places of subterms.

use expect_test::expect;
use herbrand_logic::Notation;
use herbrand_syntax::{SyntaxElement, SyntaxNode, TextRange, parse, parse_range, read_located};

fn sketch(node: &SyntaxNode) -> String {
    let children = node.children_with_tokens().map(|child| match child {
        SyntaxElement::Node(node) => sketch(&node),
        SyntaxElement::Token(token) => token.text().to_owned(),
    });
    format!("{:?}‹{}›", node.kind(), children.collect::<String>())
}

#[test]
fn chains_and_lists_are_flat_and_an_error_spoils_one_node() {
    let parse = parse("h :- a, -1 + X - 2, [b|T]. % c\np(.\n\\+ (q).", |_| Notation::default());
    expect![[r#"
        SourceFile‹Sentence‹Infix‹Atom‹h› :- Infix‹Atom‹a›, Infix‹Literal‹-1› + Var‹X› - Literal‹2››, List‹[Atom‹b›|Var‹T›]›››.› % c
        Broken‹p(.›
        Sentence‹Prefix‹\+ Parens‹(Atom‹q›)››.››"#]].assert_eq(&sketch(&parse.syntax()));
    assert_eq!((parse.errors.len(), parse.tree().sentences().count()), (1, 2));
}

#[test]
fn a_range_gives_the_sentences_that_start_in_it() {
    let parse =
        parse_range("a. b(1). c.", TextRange::new(2.into(), 5.into()), |_| Notation::default());
    assert_eq!((parse.offset, parse.syntax().to_string()), (2.into(), " b(1).".to_owned()));
}

#[test]
fn each_subterm_knows_its_place() {
    let text = "a. f((X + 1), [b, c|T], {-2}).";
    let located = read_located(text, 2.into(), &Notation::default()).unwrap();
    let places = located.root().subterms().map(|subterm| {
        let span = subterm.span();
        format!("{} · {} · {}\n", &text[span.outer], &text[span.range], &text[span.name])
    });
    expect![[r#"
        f((X + 1), [b, c|T], {-2}) · f((X + 1), [b, c|T], {-2}) · f
        (X + 1) · X + 1 · +
        X · X · X
        1 · 1 · 1
        [b, c|T] · [b, c|T] ·
        b · b · b
        c|T] · c|T] ·
        c · c · c
        T · T · T
        {-2} · {-2} ·
        -2 · -2 · -2
    "#]]
    .assert_eq(&places.map(|line| line.replace(" \n", "\n")).collect::<String>());
}
