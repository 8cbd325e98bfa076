//! The directives and the shapes of clauses that completion can write out.

/// A name, the snippet that follows it, and what it is for.
pub(super) const DIRECTIVES: [(&str, &str, &str); 13] = [
    ("dynamic", " ${1:name}/${2:1}.", "clauses may be added and removed"),
    ("table", " ${1:name}/${2:1}.", "remember answers, so that left recursion ends"),
    ("discontiguous", " ${1:name}/${2:1}.", "clauses need not stand together"),
    ("multifile", " ${1:name}/${2:1}.", "clauses may be in several files"),
    ("meta_predicate", " ${1:name}(${2:0}).", "some arguments are goals"),
    ("module", "(${1:name}, [$2]).", "make this file a module"),
    ("use_module", "(library($1)).", "load a library or a module"),
    ("ensure_loaded", "(${1:file}).", "load a file once"),
    ("consult", "(${1:file}).", "load a file"),
    ("include", "(${1:file}).", "read a file as part of this one"),
    ("initialization", "(${1:main}).", "run a goal after loading"),
    ("op", "(${1:700}, ${2:xfx}, ${3:name}).", "declare an operator"),
    ("set_prolog_flag", "(${1:double_quotes}, ${2:codes}).", "change a flag"),
];

/// A word to type, the snippet that replaces it, and what it is.
pub(super) type Template = (&'static str, &'static str, &'static str);

pub(super) const CLAUSES: [Template; 7] = [
    ("rule", "${1:head}(${2:X}) :-\n\t${0:body}.", "a rule"),
    ("query", "% ?- ${0:goal}.", "a query that Herbrand answers and Prolog systems skip"),
    ("constraint", "false :-\n\t${0:body}.", "something that must never be true"),
    (
        "closure",
        "${1:path}(X, Y) :-\n\t${2:edge}(X, Y).\n$1(X, Z) :-\n\t$2(X, Y),\n\t$1(Y, Z).",
        "the transitive closure of a relation",
    ),
    (
        "recursion",
        "${1:name}([]).\n$1([${2:X}|${3:Xs}]) :-\n\t${0:goal},\n\t$1($3).",
        "recursion over a list",
    ),
    ("grammar", "${1:head} -->\n\t${0:body}.", "a grammar rule"),
    ("module", ":- module(${1:$TM_FILENAME_BASE}, [${0:name/1}]).", "make this file a module"),
];

pub(super) const GOALS: [Template; 1] =
    [("if", "(   ${1:condition}\n->  ${2:then}\n;   ${3:else}\n)$0", "if-then-else")];
