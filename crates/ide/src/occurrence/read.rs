//! The names in a sentence that has been read.
//!
//! First the names of predicates are claimed, by following calls and declarations. Then one walk
//! over the term gives each name that is left the meaning of the place where it stands.

use herbrand_catalog::{self as catalog, Builtin, Impurity, Meaning};
use herbrand_db::{LoadOutcome, TextSize, WrittenQuery};
use herbrand_hir::{self as hir, Callee, Position};
use herbrand_logic::{
    Directive, Goal, MetaArgument, PredicateId, Statement, Subterms, Symbol, Term, conjuncts,
    indicators, listed, strip_module,
};
use herbrand_syntax::{Located, LocatedTerm};
use rustc_hash::FxHashMap;

use super::{Name, Occurrence, Role};
use crate::{fragment::Fragment, nesting::GOAL};

pub(super) fn sentence(fragment: Fragment<'_>, sentence: &LocatedTerm) -> Vec<Occurrence> {
    let mut finder = Finder { fragment, claims: FxHashMap::default() };
    let (module, root) = strip_module(sentence.root());
    let module = module.unwrap_or(fragment.module());
    let defines_nothing = |it: &Statement| it.heads().iter().any(|head| !head.is_callable());
    match root.term.shape() {
        Some((":-" | "?-", [_])) => {
            finder.claim(root, Name::Neck, Role::Data);
            conjuncts(root.arg(0)).into_iter().for_each(|goal| finder.directive(module, goal));
        }
        _ if fragment.statement().is_some_and(defines_nothing) => {}
        Some((neck @ (":-" | "=>" | "-->" | "==>"), [_, _])) => {
            let role = if matches!(neck, ":-" | "=>") { GOAL } else { MetaArgument::Grammar };
            finder.claim(root, Name::Neck, Role::Data);
            let mut head = root.arg(0);
            if neck != ":-" && head.term.is(",", 2) {
                finder.body(module, head.arg(1), role);
                head = head.arg(0);
            }
            finder.head(module, head, role);
            finder.body(module, root.arg(1), role);
        }
        _ => finder.head(module, root, GOAL),
    }
    finder.finish(sentence.root(), &sentence.variables)
}

pub(super) fn query(fragment: Fragment<'_>, query: &WrittenQuery) -> Vec<Occurrence> {
    let mut finder = Finder { fragment, claims: FxHashMap::default() };
    finder.body(fragment.module(), query.goal(), GOAL);
    finder.finish(query.goal(), &query.query.variables)
}

struct Finder<'db> {
    fragment: Fragment<'db>,
    /// By the start of the name.
    claims: FxHashMap<TextSize, (Name, Role)>,
}

/// A call as it is written.
struct Call<'a> {
    goal: Located<'a>,
    id: PredicateId,
    callee: Callee,
    position: Position,
}

/// What the place of a term makes of a name that nothing has claimed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    Goal,
    Data,
    Arithmetic,
    /// File names, options and the like, which are no constants of the program.
    Declaration,
    Module,
}

impl Finder<'_> {
    fn head<'a>(&mut self, module: &'a Symbol, head: Located<'a>, role: MetaArgument) {
        for call in self.calls(module, head, role) {
            if call.position == Position::Direct {
                self.claim(call.goal, Name::of_callee(&call.callee, call.id), Role::Head);
            }
        }
    }

    fn body<'a>(&mut self, module: &'a Symbol, body: Located<'a>, role: MetaArgument) {
        for call in self.calls(module, body, role) {
            self.database_argument(&call);
            self.claim(call.goal, Name::of_callee(&call.callee, call.id), Role::Call);
        }
    }

    fn calls<'a>(&self, module: &Symbol, term: Located<'a>, role: MetaArgument) -> Vec<Call<'a>> {
        let (body, sources) = hir::goals_in(&self.fragment.view, module, term, role);
        let call = |(goal, callee): (hir::Goal<'_>, &Callee)| {
            let (id, callee, position) = (goal.name()?, callee.clone(), goal.position);
            Some(Call { goal: sources[goal], id, callee, position })
        };
        body.calls().filter_map(call).collect()
    }

    /// `assertz(p(X))` and `listing(p/1)` name a predicate without calling it.
    fn database_argument(&mut self, call: &Call<'_>) {
        let Callee::Builtin(builtin) = call.callee else { return };
        if call.goal.term.args().is_empty()
            || call.callee.meta_argument(0) != MetaArgument::InModule
        {
            return;
        }
        let (module, argument) = strip_module(call.goal.arg(0));
        let module = module.unwrap_or(&call.id.module);
        if argument.term.is("/", 2) || argument.term.is("//", 2) {
            self.mention(module, argument);
        } else if builtin.meaning == Meaning::Impure(Impurity::Database)
            && builtin.name != "abolish"
        {
            let is_rule = argument.term.is(":-", 2);
            self.mention(module, if is_rule { argument.arg(0) } else { argument });
            if is_rule {
                let rule = self.calls(module, argument.arg(1), GOAL);
                for call in rule {
                    self.claim(call.goal, Name::of_callee(&call.callee, call.id), Role::Mention);
                }
            }
        }
    }

    fn directive<'a>(&mut self, module: &'a Symbol, qualified: Located<'a>) {
        let (inner, goal) = strip_module(qualified);
        let module = inner.unwrap_or(module);
        match Directive::of(goal) {
            Directive::Goal => return self.body(module, goal, GOAL),
            Directive::Initialization(goal) | Directive::If(goal) | Directive::ElseIf(goal) => {
                self.body(module, goal, GOAL);
            }
            Directive::Module { name, exports } => {
                self.claim(goal.arg(0), Name::Module, Role::Head);
                self.mention(&name, exports);
                listed(exports).into_iter().for_each(|export| self.operators(export));
            }
            Directive::Declare(..) => self.mention(module, goal.arg(0)),
            Directive::Load { files, imports: Some(imports), .. } => {
                let list = if imports.term.is("except", 1) { imports.arg(0) } else { imports };
                let exporter = files.first().and_then(|&source| self.module_loaded_by(source));
                self.mention(exporter.as_ref().unwrap_or(module), list);
            }
            Directive::Setting => self.operators(goal),
            Directive::Load { .. } | Directive::Else | Directive::EndIf => {}
        }
        if let Some(id) = PredicateId::of(module, goal.term) {
            self.claim(goal, Name::called(self.fragment.view, id), Role::Directive);
        }
    }

    fn mention(&mut self, module: &Symbol, specification: Located<'_>) {
        for indicator in indicators(specification) {
            let name = Name::called(self.fragment.view, indicator.id(module));
            self.claim(indicator.written, name, Role::Mention);
        }
    }

    fn operators(&mut self, goal: Located<'_>) {
        if !goal.term.is("op", 3) {
            return;
        }
        for operator in listed(strip_module(goal.arg(2)).1) {
            if let Some(name) = operator.term.as_atom() {
                self.claim(operator, Name::Operator(name.clone()), Role::Mention);
            }
        }
    }

    fn module_loaded_by(&self, source: Located<'_>) -> Option<Symbol> {
        let view = self.fragment.view;
        let mut loads = view.loads().iter().filter(|load| load.file == self.fragment.file());
        let load = loads.find(|load| load.source == *strip_module(source.term).1)?;
        let LoadOutcome::File(file) = load.outcome else { return None };
        Some(view.blocks(file).last()?.block.scope(view.db).module.clone())
    }

    fn claim(&mut self, term: Located<'_>, name: Name, role: Role) {
        let token = term.span().name;
        if !token.is_empty() {
            self.claims.insert(token.start(), (name, role));
        }
    }

    fn finish(mut self, root: Located<'_>, variables: &[Symbol]) -> Vec<Occurrence> {
        let mut found = Vec::new();
        let mut pending = vec![(root, Setting::Goal)];
        while let Some((term, setting)) = pending.pop() {
            let token = term.span().name;
            let meaning = match term.term {
                _ if token.is_empty() => None,
                Term::Var(var) => {
                    Some((Name::Variable(variables[var.index()].clone()), Role::Data))
                }
                _ => self.claims.remove(&token.start()).or_else(|| unclaimed(term.term, setting)),
            };
            let inner = |(index, arg)| (arg, setting.within(term.term, meaning.as_ref(), index));
            pending.extend(term.args().enumerate().map(inner));
            let Some((name, role)) = meaning else { continue };
            let spelling = if let Name::Variable(it) = &name { Some(it) } else { term.term.name() };
            let text = self.fragment.block.text(self.fragment.view.db);
            let has_parentheses = token.start() == term.range().start()
                && text[token.end().into()..].starts_with('(');
            found.push(Occurrence {
                range: token + self.fragment.offset,
                extent: term.range() + self.fragment.offset,
                spelling: spelling.cloned().unwrap_or_default(),
                name,
                role,
                term: Some(term.term.clone()),
                is_operator: term.term.is_compound() && !has_parentheses,
            });
        }
        found
    }
}

fn unclaimed(term: &Term, setting: Setting) -> Option<(Name, Role)> {
    let (name, arity) = (term.name()?, term.args().len() as u32);
    let constant = || Name::Constant(name.clone(), arity);
    match setting {
        _ if name == "[]" || name == "{}" || name == "[|]" => None,
        Setting::Declaration => None,
        Setting::Module => Some((Name::Module, Role::Data)),
        Setting::Goal if is_control(term) => {
            catalog::find(name, arity).map(|control| (Name::Builtin(control), Role::Call))
        }
        Setting::Arithmetic => {
            Some((catalog::function(name, arity).map_or_else(constant, Name::Function), Role::Data))
        }
        Setting::Goal | Setting::Data => Some((constant(), Role::Data)),
    }
}

impl Setting {
    /// The setting of the argument at `index` of a term that stands in this one.
    fn within(self, term: &Term, meaning: Option<&(Name, Role)>, index: usize) -> Setting {
        match (meaning, self) {
            (Some((Name::Neck, _)), _) => Setting::Goal,
            (Some((_, Role::Directive)), _) if term.name().is_some_and(|it| runs_goal(it)) => {
                if index == 0 {
                    Setting::Goal
                } else {
                    Setting::Declaration
                }
            }
            (Some((_, Role::Directive)), _) => Setting::Declaration,
            (_, Setting::Goal) if term.is(":", 2) && index == 0 => Setting::Module,
            (_, Setting::Goal) if is_control(term) || term.is("{}", 1) => Setting::Goal,
            (Some((Name::Builtin(builtin), Role::Call)), _) => Setting::of_argument(builtin, index),
            (Some((Name::Function(_), _)), _) => Setting::Arithmetic,
            (_, Setting::Declaration) => Setting::Declaration,
            _ => Setting::Data,
        }
    }

    fn of_argument(builtin: &Builtin, index: usize) -> Setting {
        match (builtin.name, index, builtin.parameters.get(index).map(|it| it.meta)) {
            ("is", 1, _) | ("<" | ">" | "=<" | ">=" | "=:=" | "=\\=", _, _) => Setting::Arithmetic,
            (_, _, None | Some(MetaArgument::Data | MetaArgument::InModule)) => Setting::Data,
            _ => Setting::Goal,
        }
    }
}

fn is_control(term: &Term) -> bool {
    !matches!(Goal::of(term), Goal::Call(_) | Goal::Variable(_) | Goal::NotCallable(_))
}

fn runs_goal(directive: &str) -> bool {
    matches!(directive, "initialization" | "if" | "elif")
}
