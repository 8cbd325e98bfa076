//! What each built-in does with the terms that it is given.
//!
//! One that is not listed is taken to give a meaning to every name in its arguments.

use herbrand_catalog::{Builtin, Impurity, Meaning};
use herbrand_logic::{MetaArgument, PredicateId, Symbol};

use super::{
    classes::Class,
    flow::{Flow, Origin, Use},
};

const ORDERS: Use = Use::Keyword(&["<", "=", ">"]);
const AGGREGATES: Use = Use::Keyword(&["count", "sum", "max", "min", "bag", "set"]);

/// What a built-in does with all its arguments that are no goals.
enum Kind {
    /// It needs numbers, or looks at no name.
    Blind,
    Unifies,
    /// It moves items between lists.
    Lists,
    /// It moves terms into and out of structures of its own.
    Structures,
    Evaluates,
    Spells,
    ReadsTerms,
    Writes,
    Opaque,
}

impl<'db> Flow<'db> {
    pub(super) fn builtin(
        &mut self,
        builtin: &'static Builtin,
        module: &Symbol,
        args: &[Class],
        origin: Origin<'db>,
    ) {
        let uses = self.special(builtin, module, args, origin);
        let uses = uses.unwrap_or_else(|| self.regular(builtin, module, args));
        uses.into_iter().for_each(|(class, how)| self.add_use(class, how, origin));
    }

    /// Those whose arguments each have a part of their own.
    fn special(
        &mut self,
        builtin: &Builtin,
        module: &Symbol,
        args: &[Class],
        origin: Origin<'db>,
    ) -> Option<Vec<(Class, Use)>> {
        let goal = |class| (class, Use::Goal(module.clone(), Vec::new()));
        let classes = &mut self.classes;
        Some(match (builtin.name, args) {
            ("call", &[closure, ref added @ ..]) => {
                vec![(closure, Use::Goal(module.clone(), added.to_vec()))]
            }
            ("apply", &[closure, added]) => {
                let (parts, items) = (classes.take_apart(closure), classes.items(added));
                classes.unify(parts, items);
                vec![goal(closure), (closure, Use::Opened(parts))]
            }
            (">>", &[parameters, body, ref added @ ..]) => {
                let cell = ("[|]".into(), 2);
                let free = classes.functors(parameters).get(&("/".into(), 2));
                let (mut rest, mut added) = (free.map_or(parameters, |it| it[1]), added);
                while let (Some(&[first, tail]), [value, more @ ..]) =
                    (classes.functors(rest).get(&cell).map(Vec::as_slice), added)
                {
                    classes.unify(first, *value);
                    (rest, added) = (tail, more);
                }
                vec![(body, Use::Goal(module.clone(), added.to_vec()))]
            }
            ("findall" | "bagof" | "setof", &[template, search, ref lists @ ..]) => {
                for &list in lists {
                    let items = classes.items(list);
                    classes.unify(template, items);
                }
                let order = (builtin.name == "setof").then_some((template, Use::Ordered));
                order.into_iter().chain([goal(search)]).collect()
            }
            ("aggregate_all" | "aggregate", &[template, .., search, result]) => {
                vec![goal(search), (template, AGGREGATES), (template, Use::Aggregate(result))]
            }
            ("order_by", &[orders, search]) => {
                let order = classes.items(orders);
                vec![goal(search), (order, Use::Keyword(&["asc", "desc"])), (order, Use::Ordered)]
            }
            ("compare", &[order, left, right]) => {
                classes.unify(left, right);
                vec![(order, ORDERS), (left, Use::Ordered)]
            }
            ("predsort", &[compare, list, sorted]) => {
                classes.unify(list, sorted);
                let (items, order) = (classes.items(list), self.global("$order"));
                vec![
                    (compare, Use::Goal(module.clone(), vec![order, items, items])),
                    (order, ORDERS),
                ]
            }
            ("sort", &[_, order, list, sorted]) => {
                classes.unify(list, sorted);
                vec![(order, Use::Opaque), (list, Use::Ordered)]
            }
            ("between", &[_, high, _]) => vec![(high, Use::Keyword(&["inf", "infinite"]))],
            ("is", &[_, expression]) => vec![(expression, Use::Evaluated)],
            ("member" | "memberchk", &[item, list])
            | ("last", &[list, item])
            | ("nth0" | "nth1", &[_, list, item]) => {
                let items = classes.items(list);
                classes.unify(items, item);
                Vec::new()
            }
            ("functor" | "compound_name_arity", &[term, name, _]) => {
                classes.unify(term, name);
                vec![(term, Use::Opened(classes.take_apart(term)))]
            }
            ("=..", &[term, list]) => {
                let cell = classes.arguments(list, ("[|]".into(), 2));
                self.take_apart(term, cell[0], cell[1])
            }
            ("compound_name_arguments", &[term, name, list]) => self.take_apart(term, name, list),
            ("arg" | "setarg" | "nb_setarg", &[_, term, part]) => vec![(term, Use::Opened(part))],
            ("catch" | "catch_with_backtrace", &[risky, catcher, recovery]) => {
                let ball = self.global("$ball");
                self.classes.unify(ball, catcher);
                let error = self.classes.arguments(ball, ("error".into(), 2));
                let mut uses = vec![goal(risky), goal(recovery), (ball, Use::Keyword(&["error"]))];
                uses.extend(error.into_iter().map(|part| (part, Use::Opaque)));
                uses
            }
            ("throw", &[thrown]) => {
                let ball = self.global("$ball");
                self.classes.unify(ball, thrown);
                Vec::new()
            }
            ("assert" | "asserta" | "assertz" | "retract" | "retractall", &[clause, ..]) => {
                vec![(clause, Use::Clause(module.clone()))]
            }
            ("clause", &[head, body, ..]) => vec![goal(head), goal(body)],
            ("expand_term" | "dcg_translate_rule", &[from, to]) => {
                vec![(from, Use::Clause(module.clone())), (to, Use::Clause(module.clone()))]
            }
            ("predicate_property", &[head, property]) => vec![goal(head), (property, Use::Opaque)],
            ("current_predicate", &[name, head]) => {
                vec![(name, Use::Indicator(module.clone())), goal(head)]
            }
            (
                "current_predicate" | "abolish" | "dynamic" | "discontiguous" | "multifile"
                | "table" | "listing" | "spy" | "nospy" | "trace",
                &[indicator, ..],
            ) => vec![(indicator, Use::Indicator(module.clone()))],
            (
                "nb_setval" | "nb_getval" | "b_setval" | "b_getval" | "nb_current" | "recorda"
                | "recordz" | "recorded" | "flag",
                &[key, value, ..],
            ) => {
                for (name, class) in [("$key", key), ("$value", value)] {
                    let global = self.global(name);
                    self.classes.unify(global, class);
                }
                Vec::new()
            }
            ("print_message", &[kind, message]) => {
                for (module, hook) in [("prolog", "message"), ("user", "message_hook")] {
                    let taken = self.parameters(PredicateId::new(module.into(), hook, 3))[0];
                    self.classes.unify(taken, message);
                }
                vec![(kind, Use::Opaque), (message, Use::Keyword(&["format", "error"]))]
            }
            ("with_output_to", &[sink, writer]) => {
                self.capture.get_or_insert(origin);
                vec![(sink, Use::Text(true)), goal(writer)]
            }
            ("format" | "writef", &[format, values]) => {
                vec![(format, Use::Spelling(false)), (values, Use::Written)]
            }
            ("format" | "debug" | "ansi_format", &[sink, format, values]) => {
                let is_text =
                    builtin.name == "format" && classes.functors(sink).keys().any(|it| it.1 > 0);
                let (sink_use, how) = if is_text {
                    (Use::Text(true), Use::Text(false))
                } else {
                    (Use::Opaque, Use::Written)
                };
                vec![(sink, sink_use), (format, Use::Spelling(false)), (values, how)]
            }
            // What is typed at the keyboard follows a rename, as what is written does.
            ("read", &[term]) => vec![(term, Use::Keyword(&["end_of_file"]))],
            _ => return None,
        })
    }

    fn regular(&mut self, builtin: &Builtin, module: &Symbol, args: &[Class]) -> Vec<(Class, Use)> {
        let parameter = |index: usize| builtin.parameters.get(index);
        let meta = |index| parameter(index).map_or(MetaArgument::Data, |it| it.meta);
        let is_data = |index| matches!(meta(index), MetaArgument::Data | MetaArgument::InModule);
        let data: Vec<_> = args.iter().copied().enumerate().filter(|it| is_data(it.0)).collect();
        let first = data.first().map_or_else(|| self.global("$nothing"), |it| it.1);
        let mut uses = Vec::new();
        for &(index, class) in &data {
            let is_made = parameter(index).is_none_or(|it| !it.input);
            let how = match kind(builtin) {
                Kind::Blind => continue,
                Kind::Unifies => {
                    self.classes.unify(first, class);
                    continue;
                }
                Kind::Lists => {
                    let items = self.classes.items(class);
                    self.classes.unify(first, class);
                    self.classes.unify(first, items);
                    continue;
                }
                Kind::Structures => {
                    self.classes.unify(first, class);
                    uses.push((class, Use::Keyword(&["-", "t", "heap"])));
                    Use::Opened(first)
                }
                Kind::Evaluates => Use::Evaluated,
                Kind::Spells => Use::Spelling(is_made),
                Kind::ReadsTerms => Use::Text(is_made),
                Kind::Writes if parameter(index).is_some_and(|it| !it.input) => Use::Written,
                Kind::Opaque
                    if builtin.meaning == Meaning::Unavailable
                        && meta(index) == MetaArgument::InModule =>
                {
                    Use::Unknown
                }
                Kind::Opaque if builtin.meaning == Meaning::Forbidden => Use::Opaque,
                Kind::Writes | Kind::Opaque => {
                    // It may pass any of them on to a goal, or give it back.
                    self.classes.unify(first, class);
                    Use::Opaque
                }
            };
            uses.push((class, how));
        }
        if is_ordering(builtin) {
            uses.push((first, Use::Ordered));
        }
        for (index, &class) in args.iter().enumerate() {
            let how = match meta(index) {
                MetaArgument::Data | MetaArgument::InModule => continue,
                MetaArgument::Closure(added) => {
                    Use::Goal(module.clone(), vec![first; added.into()])
                }
                MetaArgument::Existential => Use::Goal(module.clone(), Vec::new()),
                MetaArgument::Grammar => Use::Grammar(module.clone(), first),
            };
            uses.push((class, how));
        }
        uses
    }

    fn take_apart(&mut self, term: Class, name: Class, arguments: Class) -> Vec<(Class, Use)> {
        let (parts, items) = (self.classes.take_apart(term), self.classes.items(arguments));
        self.classes.unify(term, name);
        self.classes.unify(parts, items);
        vec![(term, Use::Opened(parts))]
    }

    /// One functor of the first argument of `aggregate_all/3`.
    pub(super) fn aggregate(
        &mut self,
        name: &Symbol,
        args: &[Class],
        result: Class,
        origin: Origin<'db>,
    ) {
        match (name.as_str(), args) {
            (_, []) => {}
            ("sum", &[number]) => self.add_use(number, Use::Evaluated, origin),
            ("bag" | "set", &[item]) => {
                let items = self.classes.items(result);
                self.classes.unify(item, items);
            }
            ("max" | "min", &[best]) => self.classes.unify(best, result),
            _ => {
                let results = self.classes.arguments(result, (name.clone(), args.len()));
                self.add_use(result, AGGREGATES, origin);
                for (&arg, result) in args.iter().zip(results) {
                    if name == "max" || name == "min" {
                        self.classes.unify(arg, result);
                    } else {
                        self.add_use(arg, AGGREGATES, origin);
                        self.add_use(arg, Use::Aggregate(result), origin);
                    }
                }
            }
        }
        if let ("set" | "max" | "min", &[first, ..]) = (name.as_str(), args) {
            self.add_use(first, Use::Ordered, origin);
        }
    }

    /// One functor among the options of a test or a unit.
    pub(super) fn test_option(
        &mut self,
        class: Class,
        module: &Symbol,
        name: &Symbol,
        args: &[Class],
        origin: Origin<'db>,
    ) {
        const OPTIONS: Use = Use::Keyword(&[
            "all",
            "blocked",
            "cleanup",
            "condition",
            "error",
            "fail",
            "false",
            "fixme",
            "forall",
            "nondet",
            "set",
            "setup",
            "sto",
            "throws",
            "timeout",
            "true",
        ]);
        self.add_use(class, OPTIONS, origin);
        match (name.as_str(), args) {
            ("[|]", _) => args
                .iter()
                .for_each(|&it| self.add_use(it, Use::TestOption(module.clone()), origin)),
            ("setup" | "cleanup" | "condition" | "forall" | "true", &[goal]) => {
                self.add_use(goal, Use::Goal(module.clone(), Vec::new()), origin);
            }
            ("all" | "set", &[comparison]) => {
                let functors = self.classes.functors(comparison).values();
                for sides in functors.filter(|it| it.len() == 2).cloned().collect::<Vec<_>>() {
                    let items = self.classes.items(sides[1]);
                    self.classes.unify(sides[0], items);
                }
            }
            ("throws", &[thrown]) => {
                let ball = self.global("$ball");
                self.classes.unify(ball, thrown);
                for part in self.classes.arguments(ball, ("error".into(), 2)) {
                    self.add_use(part, Use::Opaque, origin);
                }
            }
            ("error", _) => args.iter().for_each(|&it| self.add_use(it, Use::Opaque, origin)),
            (_, &[left, right]) => self.classes.unify(left, right),
            _ => {}
        }
    }
}

fn kind(builtin: &Builtin) -> Kind {
    match (builtin.name, builtin.library) {
        (
            "="
            | "\\="
            | "=="
            | "\\=="
            | "@<"
            | "@>"
            | "@=<"
            | "@>="
            | "=@="
            | "\\=@="
            | "?="
            | "dif"
            | "unify_with_occurs_check"
            | "subsumes_term"
            | "subsumes_chk"
            | "variant"
            | "copy_term"
            | "copy_term_nat"
            | "duplicate_term"
            | "sort"
            | "msort"
            | "keysort"
            | "phrase"
            | "strip_module",
            _,
        ) => Kind::Unifies,
        (
            "var" | "nonvar" | "ground" | "atom" | "number" | "integer" | "float" | "rational"
            | "atomic" | "compound" | "callable" | "string" | "is_list",
            None,
        )
        | (
            "length" | "proper_length" | "succ" | "plus" | "divmod" | "numlist" | "^" | "freeze"
            | "limit" | "offset" | "call_nth" | "distinct" | "numbervars" | "halt" | "tab"
            | "random" | "random_between" | "acyclic_term" | "cyclic_term",
            _,
        ) => Kind::Blind,
        (
            "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" | "sum_list" | "sumlist" | "max_list"
            | "min_list",
            _,
        ) => Kind::Evaluates,
        ("clumped" | "term_variables", _) | (_, Some("pairs" | "assoc" | "heaps" | "occurs")) => {
            Kind::Structures
        }
        ("merge" | "checklist", _)
        | (_, Some("lists" | "apply" | "ordsets" | "random" | "dcg/high_order")) => Kind::Lists,
        (
            "term_to_atom"
            | "term_string"
            | "atom_to_term"
            | "read_term_from_atom"
            | "read"
            | "read_term"
            | "read_file_to_terms"
            | "sformat"
            | "swritef"
            | "char_type"
            | "code_type",
            _,
        ) => Kind::ReadsTerms,
        ("gensym" | "readln" | "get_char" | "peek_char" | "put_char", _) => Kind::Spells,
        _ => match builtin.meaning {
            // All the other functions work on text.
            Meaning::Function => Kind::Spells,
            Meaning::Impure(Impurity::InputOutput) => Kind::Writes,
            _ => Kind::Opaque,
        },
    }
}

fn is_ordering(builtin: &Builtin) -> bool {
    builtin.name.starts_with('@')
        || matches!(builtin.library, Some("ordsets" | "assoc" | "heaps"))
        || matches!(
            builtin.name,
            "sort"
                | "msort"
                | "keysort"
                | "merge"
                | "max_member"
                | "min_member"
                | "transpose_pairs"
        )
}
