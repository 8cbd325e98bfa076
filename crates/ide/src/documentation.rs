//! What is said of a predicate: the comment above it, and the names of its arguments.

use herbrand_catalog::{Builtin, Meaning};
use herbrand_db::{Definition, ProgramView, Sentence, TextRange};
use herbrand_logic::{Directive, MetaArgument, Symbol, quote_atom};
use herbrand_syntax::{SyntaxKind, tokens};
use rustc_hash::FxHashSet;

use crate::{markup::Markup, typing::Callable};

const MAX_COMMENT_LINES: usize = 60;
/// How many clauses are searched for a variable to name an argument after.
const NAMING_CLAUSES: usize = 16;

pub(crate) struct Documentation {
    /// One for each argument, with its mode where that is known: `+List`.
    pub(crate) parameters: Vec<String>,
    pub(crate) text: Markup,
    /// Its comment has a PlDoc line.
    pub(crate) is_declared: bool,
}

impl Documentation {
    pub(crate) fn of<'db>(view: ProgramView<'db>, callable: Callable<'db>) -> Documentation {
        match callable {
            Callable::Own(definition) => Documentation::of_definition(view, definition),
            Callable::Builtin(builtin) => Documentation::of_builtin(builtin),
        }
    }

    pub(crate) fn of_definition<'db>(
        view: ProgramView<'db>,
        definition: Definition<'db>,
    ) -> Documentation {
        let id = definition.id(view.db);
        let first = view.sentences_of(definition).next();
        let lines = first.map(|first| comment_above(view, first)).unwrap_or_default();
        let templates = lines.iter().filter_map(|line| template(line.text, &id.name));
        let templates: Vec<_> = templates.collect();
        let is_for = |written: &&Vec<&str>| {
            [0, 2].contains(&(id.arity as usize).wrapping_sub(written.len()))
        };
        let stated = templates.iter().find(is_for).into_iter().flatten();

        let clauses = &definition.predicate(view.db).clauses;
        let variable = |index: usize| {
            clauses.iter().take(NAMING_CLAUSES).find_map(|clause| {
                let name = &clause.variables()[clause.head().args()[index].as_var()?.index()];
                Some(name.trim_start_matches('_')).filter(|it| it.starts_with(char::is_uppercase))
            })
        };
        let mut parameters: Vec<_> = stated.map(ToString::to_string).collect();
        let mut taken: FxHashSet<_> = parameters.iter().cloned().collect();
        for index in parameters.len()..id.arity as usize {
            let name = variable(index).filter(|&name| taken.insert(name.to_owned()));
            parameters.push(name.map_or_else(|| unnamed(index), str::to_owned));
        }
        let is_declared = lines.iter().any(|line| line.is_template)
            || templates.iter().flatten().any(|it| it.starts_with(['+', '-', '?']));
        Documentation { parameters, text: render(&lines), is_declared }
    }

    pub(crate) fn of_builtin(builtin: &Builtin) -> Documentation {
        let parameter = |index: usize| match builtin.parameters.get(index) {
            Some(it) if it.name.is_empty() => unnamed(index),
            Some(it) if it.meta != MetaArgument::Data => format!(":{}", it.name),
            Some(it) if it.input => format!("+{}", it.name),
            Some(it) => it.name.to_owned(),
            None => unnamed(index),
        };
        let mut text = Markup::default();
        text.prose(builtin.doc);
        let caveat = match builtin.meaning {
            Meaning::Impure(impurity) => {
                format!("Impure: it {}, so what calls it has no least model.", impurity.describe())
            }
            Meaning::Forbidden if builtin.reads_input => {
                "It reads input, so it runs at the top level and in the debugger.".to_owned()
            }
            Meaning::Forbidden => "It reaches outside the sandbox, so no query runs it.".to_owned(),
            Meaning::Unavailable => "Herbrand knows of it, but does not evaluate it.".to_owned(),
            _ => String::new(),
        };
        if !caveat.is_empty() {
            text.paragraph().words(&caveat);
        }
        Documentation {
            parameters: (0..builtin.arity as usize).map(parameter).collect(),
            text,
            is_declared: true,
        }
    }
}

/// `name(First, Second)`, or the name alone.
pub(crate) fn call_text(name: &str, arguments: &[String]) -> String {
    match arguments {
        [] => quote_atom(name).into_owned(),
        _ => format!("{}({})", quote_atom(name), arguments.join(", ")),
    }
}

/// Where a built-in comes from.
pub(crate) fn origin(builtin: &Builtin) -> String {
    builtin.library.map_or("built-in".to_owned(), |library| format!("library({library})"))
}

fn unnamed(index: usize) -> String {
    format!("Arg{}", index + 1)
}

/// A line of a comment, without its marks.
struct Line<'db> {
    text: &'db str,
    /// PlDoc's `%!`.
    is_template: bool,
}

/// It may stand above declarations that come just before the clause.
fn comment_above<'db>(view: ProgramView<'db>, mut sentence: Sentence<'db>) -> Vec<Line<'db>> {
    let file = sentence.block.file(view.db);
    loop {
        let earlier = sentence.block.items(view.db).iter().map(|item| item.range.end());
        let gap_start = earlier.take_while(|&end| end <= sentence.item.range.start()).last();
        let gap = TextRange::new(gap_start.unwrap_or_default(), sentence.item.range.start());
        let (lines, is_attached) = comment_in(view, sentence, gap);
        let previous = view.sentence_at(file, gap.start() + sentence.offset).filter(|previous| {
            let directive = previous.item.directive().map(Directive::of);
            previous.range() != sentence.range()
                && matches!(directive, Some(Directive::Declare(..)))
        });
        match previous {
            Some(declaration) if lines.is_empty() && is_attached => sentence = declaration,
            _ => return lines,
        }
    }
}

/// The comment that ends a gap between sentences, and whether the gap has no empty line.
fn comment_in<'db>(
    view: ProgramView<'db>,
    sentence: Sentence<'db>,
    gap: TextRange,
) -> (Vec<Line<'db>>, bool) {
    let text = sentence.block.text(view.db);
    let mut comments: Vec<&str> = Vec::new();
    let mut breaks = usize::from(gap.start() + sentence.offset == 0.into());
    let (mut starts_line, mut has_empty_line) = (breaks > 0, false);
    for token in tokens(text, gap, sentence.block.scope(view.db).notation.dialect) {
        let written = token.text(text);
        if token.kind == SyntaxKind::Whitespace {
            breaks = written.matches('\n').count().max(written.matches('\r').count());
            starts_line |= breaks > 0;
            has_empty_line |= breaks > 1;
        } else if token.kind.is_comment() && starts_line && !written.starts_with("#!") {
            if breaks > 1 {
                comments.clear();
            }
            comments.push(written);
            breaks = 0;
        }
    }
    // PlDoc leaves an empty line under its comments; any other comment so placed is a heading.
    let is_pldoc = comments.first().is_some_and(|first| {
        ["%!", "%% ", "%%\t", "/**"].iter().any(|mark| first.starts_with(mark))
            && !first.contains("<module>")
            && !first.contains("<examples>")
    });
    if breaks > 1 && !is_pldoc {
        comments.clear();
    }
    (comments.into_iter().flat_map(lines).take(MAX_COMMENT_LINES).collect(), !has_empty_line)
}

fn lines(comment: &str) -> impl Iterator<Item = Line<'_>> {
    let block = comment.strip_prefix("/*").map(|inner| inner.trim_end_matches(['/', '*']));
    let mark = if block.is_some() { '*' } else { '%' };
    let lines = block.unwrap_or(comment).lines().flat_map(|line| line.split('\r'));
    let lines = lines.map(move |line| match line.strip_prefix("%!") {
        Some(template) => Line { text: template.trim(), is_template: true },
        None => Line { text: line.trim().trim_start_matches(mark).trim_end(), is_template: false },
    });
    lines
        .filter(|line| !["?-", "herbrand:"].iter().any(|it| line.text.trim_start().starts_with(it)))
}

/// The arguments of a line such as `append(+Front, +Back, -Whole) is det.`
pub(crate) fn template<'a>(line: &'a str, name: &Symbol) -> Option<Vec<&'a str>> {
    let arguments = line.trim_start().strip_prefix(&*quote_atom(name))?.strip_prefix('(')?;
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, character) in arguments.char_indices() {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            ',' | ')' if depth == 0 => {
                found.push(arguments[start..at].trim());
                start = at + 1;
                if character == ')' {
                    let is_named = |it: &&str| variable_in(it).is_some();
                    return found.iter().all(is_named).then_some(found);
                }
            }
            _ => {}
        }
    }
    None
}

/// The `List` of `+List:list`.
pub(crate) fn variable_in(parameter: &str) -> Option<&str> {
    let unmarked = parameter.trim_start_matches(['+', '-', '?', ':', '@', '!']);
    let name = unmarked.split(|it| !herbrand_logic::is_identifier_char(it)).next()?;
    name.starts_with(herbrand_logic::is_variable_start).then_some(name)
}

fn render(lines: &[Line<'_>]) -> Markup {
    let is_fence = |line: &Line<'_>| matches!(line.text.trim(), "==" | "```" | "```prolog");
    let mut markup = Markup::default();
    let mut lines = lines.iter();
    let mut continues = false;
    while let Some(line) = lines.next() {
        let text = line.text.trim();
        let continued = std::mem::replace(&mut continues, false);
        if is_fence(line) {
            let code = lines.by_ref().take_while(|line| !is_fence(line)).map(|line| line.text);
            markup.block("prolog", &unindented(&code.collect::<Vec<_>>()));
        } else if !text.contains(char::is_alphanumeric) {
            // An empty line, or a row of dashes.
        } else if line.is_template {
            markup.paragraph().code(text);
        } else {
            match (text.strip_prefix('@'), text.strip_prefix("- ").or(text.strip_prefix("* "))) {
                (Some(tagged), _) => {
                    let (tag, rest) = tagged.split_once([' ', '\t']).unwrap_or((tagged, ""));
                    markup.item().strong(tag).words(" ").prose(rest.trim())
                }
                (_, Some(item)) => markup.item().prose(item),
                _ if continued => markup.words(" ").prose(text),
                _ => markup.paragraph().prose(text),
            };
            continues = true;
        }
    }
    markup
}

fn unindented(lines: &[&str]) -> String {
    let indent = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = lines.iter().filter(|line| !line.is_empty()).map(indent).min().unwrap_or(0);
    lines.iter().map(|line| line.get(common..).unwrap_or("")).collect::<Vec<_>>().join("\n")
}
