//! Programs with one slip each: a goal dropped, two arguments swapped, or a comparison turned.

use herbrand_logic::{Notation, PredicateId, Statement, Subterms, conjuncts, names};
use herbrand_syntax::{Located, Reader, TextRange, read_located};

pub(crate) struct Mutant {
    /// The whole program. Every clause is on the line where it was.
    pub(crate) text: String,
    /// The predicate whose clause was changed.
    pub(crate) predicate: PredicateId,
    /// The place of that clause among the predicate's, from 0.
    pub(crate) clause: u32,
    /// The clause's first line, from 1.
    pub(crate) line: usize,
    /// The slip in words, for the message of a failing test.
    pub(crate) change: String,
}

/// A stretch of the text, and what takes its place.
type Edit = (TextRange, String);

/// Each comparison is turned round, and one of order also gains or loses its equality.
const TURNS: [(&str, &[&str]); 8] = [
    ("<", &[">", "=<"]),
    (">", &["<", ">="]),
    ("=<", &[">=", "<"]),
    (">=", &["=<", ">"]),
    ("=:=", &["=\\="]),
    ("=\\=", &["=:="]),
    ("\\=", &["="]),
    ("\\==", &["=="]),
];

/// Every mutant of a program that has no syntax error, in the order of the text.
pub(crate) fn mutants(text: &str) -> Vec<Mutant> {
    let (mut reader, mut notation) = (Reader::new(text, 0.into()), Notation::default());
    let (mut seen, mut mutants) = (Vec::new(), Vec::new());
    while let Some(sentence) = reader.next(&notation) {
        let located = read_located(text, sentence.range.start(), &notation).unwrap();
        let statement = Statement::new(located.term.clone(), located.variables.clone());
        let Some(clause) = statement.as_clause() else {
            conjuncts(&located.term.args()[0]).into_iter().for_each(|goal| notation.apply(goal));
            continue;
        };
        let predicate = PredicateId::of(&names::USER, clause.head()).unwrap();
        let index = seen.iter().filter(|it| **it == predicate).count() as u32;
        let line = 1 + text[..sentence.range.start().into()].matches('\n').count();
        for (range, new) in edits(text, located.root()) {
            let breaks = text[range].matches('\n').count() - new.matches('\n').count();
            let mut mutated = text.to_owned();
            mutated.replace_range(
                std::ops::Range::<usize>::from(range),
                &(new.clone() + &"\n".repeat(breaks)),
            );
            mutants.push(Mutant {
                text: mutated,
                predicate: predicate.clone(),
                clause: index,
                line,
                change: format!("line {line}: `{}` became `{new}`", &text[range]),
            });
        }
        seen.push(predicate);
    }
    mutants
}

fn edits(text: &str, clause: Located<'_>) -> Vec<Edit> {
    let (head, goals, nothing) = match clause.term.shape() {
        Some((":-", [_, _])) => (clause.arg(0), conjuncts(clause.arg(1)), "true"),
        Some(("-->", [_, _])) => (clause.arg(0), conjuncts(clause.arg(1)), "[]"),
        _ => (clause, Vec::new(), ""),
    };
    let mut edits = swaps(text, head);
    for goal in goals {
        edits.push((goal.span().outer, format!(" {nothing}")));
        edits.extend(swaps(text, goal));
        let turns = TURNS.iter().filter(|(name, _)| goal.term.is(name, 2)).flat_map(|it| it.1);
        edits.extend(turns.map(|turned| (goal.span().name, format!(" {turned} "))));
    }
    edits
}

/// Swaps each argument with the next, in a call that is written `name(…)`.
fn swaps(text: &str, call: Located<'_>) -> Vec<Edit> {
    let (span, args) = (call.span(), Vec::from_iter(call.args().map(|it| it.span().outer)));
    if span.name.is_empty() || span.name.start() != span.range.start() || call.term.is("[|]", 2) {
        return Vec::new();
    }
    let different = args.windows(2).filter(|pair| text[pair[0]] != text[pair[1]]);
    let swap = |pair: &[TextRange]| {
        let between = &text[TextRange::new(pair[0].end(), pair[1].start())];
        (pair[0].cover(pair[1]), format!("{}{between}{}", &text[pair[1]], &text[pair[0]]))
    };
    different.map(swap).collect()
}
