//! The reader, the operator table and the printer against SWI-Prolog.

#[path = "reading/random.rs"]
mod random;

use std::{
    io::Write,
    process::{Command, Stdio},
};

use fastrand::Rng;
use herbrand_logic::{Dialect, Notation, Operators, Printer, Term, conjuncts, quote_atom};
use herbrand_syntax::read_term;

/// Reads atoms, and prints the term that each spells, or `refused`, on two lines: in functional
/// notation, and as `writeq/1` does.
const ECHO: &str = "repeat, read(Text), ( Text == end_of_file -> ! ; atom_concat(Text, ' .', Clause), \
    ( catch((open_string(Clause, In), read(In, Term)), _, fail) -> true ; Term = refused ), \
    numbervars(Term, 0, _), write_term(Term, [quoted(true), ignore_ops(true), numbervars(true)]), nl, \
    writeq(Term), nl, fail )";

#[test]
fn the_operator_table_is_that_of_swi_prolog() {
    let listed = swipl("forall(current_op(P, S, N), (write_canonical(op(P, S, N)), nl))", "");
    let mut notation = Notation::default();
    listed
        .lines()
        .for_each(|row| notation.apply(&read_term(row, &Notation::default()).unwrap().term));
    assert!(listed.lines().count() > 50);
    assert_eq!(notation.operators.to_vec(), Operators::standard(Dialect::Swi).to_vec());
}

#[test]
fn strings_of_tokens_are_accepted_and_read_alike() {
    let mut rng = Rng::with_seed(3);
    check_echo((0..60_000).map(|_| random::text(&mut rng, random::TOKENS, 7)).collect());
}

#[test]
fn terms_are_printed_alike() {
    let (mut rng, notation) = (Rng::with_seed(4), notation());
    let printer = Printer { ignore_operators: true, ..Printer::new(&notation) };
    check_echo((0..20_000).map(|_| printer.print(&random::term(&mut rng, 2))).collect());
}

fn notation() -> Notation {
    let mut notation = Notation::default();
    let directive = read_term(random::OPERATORS, &notation).unwrap().term;
    conjuncts(&directive.args()[0]).into_iter().for_each(|goal| notation.apply(goal));
    notation
}

fn check_echo(texts: Vec<String>) {
    let notation = notation();
    let quoted = |text| format!("{} .\n", quote_atom(&format!(" {text}")));
    let operators = random::OPERATORS.trim_start_matches(":-").trim_end_matches('.');
    let echoed =
        swipl(&format!("{operators}, {ECHO}"), &texts.iter().map(quoted).collect::<String>());
    let lines: Vec<&str> = echoed.lines().collect();
    assert_eq!(lines.len(), 2 * texts.len());
    let read = |text| read_term(text, &notation).map_or(Term::atom("refused"), |read| read.term);
    let mut differences = Vec::new();
    for (text, &[functional, written]) in texts.iter().zip(lines.as_chunks().0) {
        let (term, printer) = (read(text), Printer::new(&notation));
        // Where `post` or `left` meets an operator of its priority, we add parentheses on purpose.
        let is_comparable = !written.contains("post") && !written.contains("left");
        if term != read(functional) {
            differences.push(format!("{text}  is  {functional}  and not  {term}"));
        } else if is_comparable && printer.print(&term) != written {
            differences.push(format!("{written}  is printed as  {}", printer.print(&term)));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

fn swipl(goal: &str, input: &str) -> String {
    let setup = "set_stream(user_input, encoding(utf8)), set_stream(user_output, encoding(utf8)), \
                 prompt(_, '')";
    let mut command = Command::new("swipl");
    command.args(["-f", "none", "-g", setup, "-g", goal, "-t", "halt"]);
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut child = spawned.expect("this test needs SWI-Prolog, with `swipl` on the PATH");
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()).unwrap());
        String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
    })
}
