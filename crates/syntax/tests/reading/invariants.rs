//! What must hold of every text. The fuzzer checks the same.

use herbrand_logic::{Dialect, Notation, Printer, conjuncts};
use herbrand_syntax::{
    Reader, Repair, Sentence, SyntaxKind, TextRange, TextSize, parse, read_located, read_term,
};

/// Each sentence with the notation that it was read in.
pub(crate) fn sentences(text: &str, dialect: Dialect) -> Vec<(Sentence, Notation)> {
    let (mut notation, mut sentences) = (Notation::new(dialect), Vec::new());
    let mut reader = Reader::new(text, 0.into());
    while let Some(sentence) = reader.next(&notation) {
        let before = notation.clone();
        if let Some((":-", [goals])) = sentence.reading.as_ref().ok().and_then(|it| it.term.shape())
        {
            conjuncts(goals).into_iter().for_each(|goal| notation.apply(goal));
        }
        sentences.push((sentence, before));
    }
    sentences
}

pub(crate) fn check(text: &str, dialect: Dialect) {
    let sentences = sentences(text, dialect);
    check_tree(text, dialect, &sentences);
    let mut offset = TextSize::new(0);
    for (sentence, notation) in &sentences {
        assert!(offset <= sentence.range.start() && !sentence.range.is_empty(), "{text:?}");
        check_independence(text, offset, sentence, notation);
        check_content(text, sentence, notation);
        offset = sentence.range.end();
    }
    _ = read_term(text, &Notation::new(dialect));
}

/// The tree holds every byte, and agrees with the reader.
fn check_tree(text: &str, dialect: Dialect, sentences: &[(Sentence, Notation)]) {
    let mut notations = sentences.iter().map(|(_, notation)| notation.clone());
    let tree = parse(text, |_| notations.next().unwrap_or_else(|| Notation::new(dialect))).syntax();
    assert_eq!(tree.to_string(), text);
    let nodes = tree.children().map(|node| (node.text_range(), node.kind() == SyntaxKind::Broken));
    let expected =
        sentences.iter().map(|(sentence, _)| (sentence.range, sentence.reading.is_err()));
    assert!(nodes.eq(expected), "{text:?}");
}

/// A fresh reader gives the same sentence, whatever follows its horizon.
fn check_independence(text: &str, offset: TextSize, sentence: &Sentence, notation: &Notation) {
    let fresh = |text: &str, offset| {
        Reader::new(text, offset).next(notation).map(|it| (it.range, it.reading))
    };
    let expected = Some((sentence.range, sentence.reading.clone()));
    assert_eq!(fresh(text, offset), expected, "{text:?}");
    assert_eq!(fresh(text, sentence.range.start()), expected, "{text:?}");
    if sentence.horizon < TextSize::of(text) {
        for rest in ["", "x", "\n).'\"*/ :- 1."] {
            let changed = [&text[..sentence.horizon.into()], rest].concat();
            assert_eq!(fresh(&changed, offset), expected, "{text:?} against {changed:?}");
        }
    }
}

fn check_content(text: &str, sentence: &Sentence, notation: &Notation) {
    let is_inside = |range: TextRange| {
        sentence.range.contains_range(range)
            && text.get(std::ops::Range::<usize>::from(range)).is_some()
    };
    let located = read_located(text, sentence.range.start(), notation);
    let read = match &sentence.reading {
        Ok(read) => read,
        Err(error) => {
            assert!(located.is_none() && is_inside(error.range), "{text:?}: {error:?}");
            assert!(!error.message.contains(['\n', '\r']), "{text:?}: {error:?}");
            if let Some(Repair::Replace { range, .. }) = error.repair {
                assert!(is_inside(range), "{text:?}: {error:?}");
            }
            return;
        }
    };
    let located = located.unwrap();
    assert_eq!(located.term, read.term);
    for subterm in located.root().subterms() {
        let span = subterm.span();
        assert!(is_inside(span.outer) && span.outer.contains_range(span.range), "{text:?}");
        assert!(subterm.args().all(|arg| span.range.contains_range(arg.span().outer)), "{text:?}");
    }
    // Strings read back only as strings, and ISO has none.
    let notation =
        Notation { operators: notation.operators.clone(), ..Notation::new(notation.dialect) };
    let has_string =
        read.term.subterms().any(|term| matches!(term, herbrand_logic::Term::String(_)));
    if read.unsupported.is_none() && !(has_string && notation.dialect.follows_iso()) {
        let printed = Printer::new(&notation).print(&read.term);
        let again = read_term(&format!("{printed} ."), &notation).map(|read| read.term.canonical());
        assert_eq!(again, Ok(read.term.canonical()), "{text:?} was printed as {printed:?}");
    }
}
