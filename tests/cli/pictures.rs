//! The pictures of the guide, and users' text in every format.

use expect_test::expect_file;

use crate::{Folder, repository, run_in};

#[test]
fn generated_pictures_of_the_guide() {
    let pictures: [(&str, &[&str]); 4] = [
        ("stages", &[]),
        ("why", &["reach(bath, hull)"]),
        ("sld", &["reach(leeds, X)", "--depth", "3"]),
        ("graph", &[]),
    ];
    for (view, args) in pictures {
        let args = [&[view, "docs/examples/trains.pl", "--format", "svg"], args].concat();
        let picture =
            run_in(&repository(), &args).stdout.replace("docs\\examples\\", "docs/examples/");
        expect_file![repository().join(format!("docs/pictures/{view}.svg"))].assert_eq(&picture);
    }
}

const MARKUP: &str = "'<b>&$_'('<b>&$_').\np(X) :- '<b>&$_'(X).\n";

#[test]
fn an_atom_stays_text_in_a_picture() {
    let folder = Folder::of(MARKUP);
    let views: [&[&str]; 4] = [
        &["stages", "main.pl"],
        &["why", "main.pl", "p(X)"],
        &["sld", "main.pl", "p(X)"],
        &["graph", "main.pl"],
    ];
    for view in views {
        let svg = folder.run(&[view, &["--format", "svg"]].concat()).stdout;
        assert!(svg.contains("'&lt;b&gt;&amp;$_'") && !svg.contains("<b>"), "{svg}");
        assert!(svg.contains(r#"data-file="main.pl" data-line="2""#), "{svg}");
    }
}

#[test]
fn an_atom_stays_text_in_latex() {
    let latex = Folder::of(MARKUP).run(&["clark", "main.pl", "--format", "latex"]).stdout;
    assert!(
        latex.contains(r"\texttt{'\textless{}b\textgreater{}\&\$\symbol{95}'(}X_{1}"),
        "{latex}"
    );
}

#[test]
fn a_large_tree_says_where_it_is_folded() {
    let folder = Folder::of("c(0).\nc(N) :- N > 0, M is N - 1, c(M).\n");
    let why = |format| folder.run(&["why", "main.pl", "c(500)", "--format", format]).stdout;
    assert!(why("svg").contains("Folded at 60 nodes or 16 levels."));
    assert!(why("text").contains("Folded at 1000 nodes or 100 levels"));
}

#[test]
fn an_atom_stays_text_in_a_tree_for_latex() {
    let folder = Folder::of(MARKUP);
    let views: [&[&str]; 3] = [&["why"], &["why", "--derivation"], &["sld", "--clauses"]];
    for view in views {
        let latex = folder.run(&[view, &["main.pl", "p(X)", "--format", "latex"]].concat()).stdout;
        assert!(latex.contains(r"'\textless{}b\textgreater{}\&\$\symbol{95}'"), "{latex}");
        assert!(!latex.contains("<b>") && !latex.contains('`'), "{latex}");
    }
}

#[test]
fn a_picture_of_an_sld_tree_shows_what_is_asked_for() {
    let folder = Folder::of("p(X) :- q(X), r(X).\nq(a).\nr(a).\n");
    let picture = |flags: &[&str]| {
        folder.run(&[&["sld", "main.pl", "p(X)", "--format", "svg"], flags].concat()).stdout
    };
    let plain = picture(&["--pick", "1.1=2"]);
    assert!(plain.contains(r#"q(X), <tspan text-decoration="underline">r(X)</tspan>"#), "{plain}");
    assert!(plain.contains("composed {X = a, X1 = a}") && plain.contains("is finite"), "{plain}");
    let bare = picture(&["--clauses", "--no-unifiers", "--no-captions"]);
    assert!(bare.contains("p(X1) :- q(X1), r(X1)"), "{bare}");
    assert!(!bare.contains('{') && !bare.contains("is finite"), "{bare}");
}

#[test]
fn a_picture_is_fit_for_a_slide() {
    let elsewhere = Folder::of("s --> [the], n.\nn --> [dog].\np :- write(a), !.\nq :- X > 0.\n");
    let file = elsewhere.0.path().join("main.pl");
    let views: [&[&str]; 5] =
        [&["why", "phrase(s, [the, dog])"], &["why", "q"], &["sld", "r"], &["stages"], &["graph"]];
    for view in views {
        let args = [&[view[0], file.to_str().unwrap(), "--format", "svg"], &view[1..]].concat();
        let svg = Folder::new().run(&args).stdout;
        assert!(svg.contains(r#"data-file="main.pl""#) || view[0] == "sld", "{svg}");
        assert!(["`", "[dog] = [dog]", ">T_P"].iter().all(|it| !svg.contains(it)), "{svg}");
    }
}
