//! The pictures, the LaTeX and the refusals of the views of interpretations and substitutions.

use expect_test::{expect, expect_file};

use crate::{Folder, repository, run_in};

#[test]
fn generated_lattices_of_the_guide() {
    for name in ["rumour", "drinks"] {
        let program = format!("docs/examples/{name}.pl");
        let picture = run_in(&repository(), &["lattice", &program, "--format", "svg"]).stdout;
        expect_file![repository().join(format!("docs/pictures/{name}.svg"))].assert_eq(&picture);
    }
}

#[test]
fn stages_in_latex() {
    let folder = Folder::of("p(a).\nq(X) :- p(X).\n");
    expect![[r#"
        % Needs \usepackage{amsmath}
        % T_P^3 = T_P^2: the fixpoint is reached, with 2 atoms.
        % The stages of T_P
        {\allowdisplaybreaks\begin{align*}
        & T_P {\uparrow} 1 = \{ \texttt{p(a)}\} \\
        & T_P {\uparrow} 2 = T_P {\uparrow} 1 \cup \{ \texttt{q(a)}\} \\
        & T_P {\uparrow} 3 = T_P {\uparrow} 2
        \end{align*}}
    "#]]
    .assert_eq(&folder.run(&["stages", "main.pl", "--format", "latex"]).stdout);
}

#[test]
fn an_atom_stays_text_in_every_view_of_the_theory() {
    let atom = r"'<b>\\input{x}%$ж'";
    let (folder, binding) = (Folder::of(format!("p({atom}).\n")), format!("X = {atom}"));
    let views: [&[&str]; 6] = [
        &["stages", "main.pl"],
        &["stages", "main.pl", "--down"],
        &["clark", "main.pl", "--stepwise"],
        &["clark", "main.pl", "--notations", "--pred", "p/1"],
        &["unify", "X", atom],
        &["compose", &binding, "Y = a"],
    ];
    for view in views {
        let latex = folder.run(&[view, &["--format", "latex"]].concat()).stdout;
        let body: String = latex.lines().filter(|line| !line.starts_with('%')).collect();
        assert!(body.contains(r"\symbol{92}input\symbol{123}x\symbol{125}\%\$"), "{latex}");
        assert!(!body.contains(r"\input") && body.contains(r"\providecommand"), "{latex}");
    }
    let svg = folder.run(&["lattice", "main.pl", "--format", "svg"]).stdout;
    assert!(svg.contains("&lt;b&gt;") && !svg.contains("<b>"), "{svg}");
}

#[test]
fn a_long_formula_breaks_before_its_connectives() {
    let folder = Folder::of(format!("p :- {}q.\n", "a_rather_long_name, ".repeat(8)));
    let latex = folder.run(&["clark", "main.pl", "--pred", "p/0", "--format", "latex"]).stdout;
    let rows: Vec<_> = latex.lines().filter(|row| row.contains("rather")).collect();
    assert!(rows.iter().all(|row| row.matches("rather").count() <= 2), "{latex}");
    assert!(rows[1..].iter().all(|row| row.contains(r"{}\land")), "{latex}");
}

#[test]
fn what_cannot_be_shown_is_refused_with_advice() {
    let constants: String = (0..101).map(|number| format!("c({number}). ")).collect();
    let folder = Folder::of("n(0).\nn(s(X)) :- n(X).\n")
        .with("large.pl", constants + "\nr(X, Y) :- c(X), c(Y), fail.\n")
        .with("partial.pl", "domain([a, b]).\nmaps(0, a).\nmaps(s(a), b).\n")
        .with("broken.pl", "n(0).\n)(.\n");
    let calls: [(&[&str], &str); 9] = [
        (&["lattice", "main.pl"], "the Herbrand base is infinite"),
        (&["lattice", "large.pl"], "at most 10,000 atoms"),
        (&["interpret", "main.pl", "--atoms", "\\+ n(0)"], "list only the true atoms"),
        (&["interpret", "main.pl", "--formula", "n(X)"], "`X` is free"),
        (&["interpret", "main.pl", "--structure", "partial.pl"], "add `maps(s(b), Element).`"),
        (
            &["interpret", "main.pl", "--interpretation", "main.pl"],
            "`verify` takes an infinite one",
        ),
        (&["interpret", "main.pl", "--interpretation", "broken.pl"], "line 2 has a syntax error"),
        (&["compose", "X = a, X = b", "Y = a"], "`X` is bound twice"),
        (&["query", "main.pl", "n(X)", "--answer", "Y = 0"], "no variable `Y`"),
    ];
    for (call, advice) in calls {
        let run = folder.run(call);
        assert!(run.status == 2 && run.stderr.contains(advice), "{call:?}: {}", run.stderr);
    }
}
