use expect_test::expect;
use herbrand_db::fixture::Fixture;

#[test]
fn queries_are_found_in_directives_and_comments() {
    let text = "\
:- dynamic p/1.
:- initialization(main, main).
?- use_module(library(lists)).
?- p(é).
% ?- p(X).
%?- p(Y),
%   q(Y).
% Does it hold ?- prose(no).
% ?- no_stop(Z)
% X = 1.
% ?- broken(.
p('% ?- quoted(no).').
/** <examples>
?- p(1).
 * ?- p(2).
*/
:- p(3).
";
    let found = |text: &str| {
        let fixture = Fixture::new(text);
        let blocks = fixture.program().blocks(fixture.files[0]);
        let queries = blocks.iter().flat_map(|placed| placed.block.queries(&fixture.db));
        queries.map(|it| format!("{:?} {}\n", it.origin, it.query.goal)).collect::<String>()
    };
    expect![[r#"
        Initialization main
        Question p(é)
        Comment p(A)
        Comment p(A),q(A)
        Comment no_stop(A)
        Comment p(1)
        Comment p(2)
        Directive p(3)
    "#]]
    .assert_eq(&found(text));
    assert_eq!(found(&text.replace('\n', "\r\n")), found(text));
    assert_eq!(found(&text.replace('\n', "\r")), found(text));
}
