//! Random stratified programs with finite models.

use fastrand::Rng;

pub(super) struct Program {
    /// Every goal comes after those that bind its inputs.
    pub(super) in_order: String,
    /// The same, with the goals of each body in a random order.
    pub(super) shuffled: String,
}

/// None of them has a ground model, and each needs its first argument.
const HELPERS: &str = "
    h_small(X) :- X < 3.
    h_next(X, Y) :- Y is (X + 1) mod 4.
    h_either(X, Y) :- h_small(X), Y = X.
    h_either(f(X), X).
    h_any(_, 1). h_any(0, 2). h_any(f(_), 0).
    h_down(X, X) :- X < 5.
    h_down(X, Y) :- 0 < X, X < 5, Z is X + -1, h_down(Z, Y).
";

/// Tables `a0`…, then two strata of rules, `b0`… and `c0`….
pub(super) fn program(seed: u64, constants: u32, facts: usize, is_extended: bool) -> Program {
    let mut random = Rng::with_seed(seed);
    let arities = [0, 1, 1, 2, 2, 2, 2, 2, 3, 3, 4];
    let names = ["a0", "a1", "a2", "b0", "b1", "c0", "c1"];
    let predicates = names.map(|name| (name, arities[random.usize(..arities.len())])).to_vec();
    let mut generator =
        Generator { random, constants, predicates, is_extended, stratum: "", variables: 0 };
    let mut program = Program { in_order: String::new(), shuffled: String::new() };
    for (name, arity) in generator.predicates.clone() {
        generator.stratum = &name[..1];
        let is_table = name.starts_with('a');
        for _ in 0..if is_table { generator.random.usize(1..=facts) } else { 1 } {
            let fact = atom(name, (0..arity).map(|_| generator.constant()).collect());
            program.push(&format!("{fact}.\n"));
        }
        for _ in 0..if is_table { 0 } else { generator.random.usize(1..4) } {
            let mut bound = Vec::new();
            let body = generator.conjunction(&mut bound, 0, false);
            let head = atom(name, (0..arity).map(|_| generator.known(&bound)).collect());
            program.push(&format!("{head} :- "));
            program.append(&body);
            program.push(".\n");
        }
    }
    program.push(if is_extended { HELPERS } else { "" });
    program
}

struct Generator {
    random: Rng,
    constants: u32,
    predicates: Vec<(&'static str, usize)>,
    stratum: &'static str,
    variables: u32,
    is_extended: bool,
}

impl Generator {
    fn conjunction(&mut self, bound: &mut Vec<String>, depth: u32, negated: bool) -> Program {
        let count = self.random.usize(1..if depth == 0 { 6 } else { 3 });
        let mut goals: Vec<_> = (0..count).map(|_| self.goal(bound, depth, negated)).collect();
        let in_order = Vec::from_iter(goals.iter().map(|it| it.in_order.as_str())).join(", ");
        // A condition that came first to meet a variable would give it its value.
        goals.sort_by_key(|goal| goal.in_order.contains("->"));
        let movable = goals.partition_point(|goal| !goal.in_order.contains("->"));
        self.random.shuffle(&mut goals[..movable]);
        let shuffled = Vec::from_iter(goals.iter().map(|it| it.shuffled.as_str())).join(", ");
        Program { in_order, shuffled }
    }

    fn goal(&mut self, bound: &mut Vec<String>, depth: u32, negated: bool) -> Program {
        let mut goal = Program { in_order: String::new(), shuffled: String::new() };
        let (left, right) = (self.known(bound), self.known(bound));
        if self.is_extended && !bound.is_empty() && self.random.u32(0..3) == 0 {
            return self.extended_goal(bound, depth, negated);
        }
        match self.random.u32(0..if bound.is_empty() { 14 } else { 26 }) {
            0 if depth < 2 => {
                let shared = self.fresh();
                let binds = self.random.bool();
                for opening in ["(", " ; "] {
                    let mut inner = bound.clone();
                    goal.push(opening);
                    goal.append(&self.conjunction(&mut inner, depth + 1, negated));
                    if binds {
                        goal.push(&format!(", {shared} = {}", self.known(&inner)));
                    }
                }
                goal.push(")");
                bound.extend(binds.then_some(shared));
            }
            14..17 if depth < 2 => {
                goal.push("\\+ (");
                goal.append(&self.conjunction(&mut bound.clone(), depth + 1, true));
                goal.push(")");
            }
            17..19 => {
                let test = ["\\=", "\\==", "==", "<"][self.random.usize(..4)];
                goal.push(&format!("{left} {test} {right}"));
            }
            19 => goal.push(&format!("dif(f({left}), {right})")),
            20 => goal.push(&format!("{} is ({left} + {right}) mod 5", self.argument(bound))),
            21 => goal.push(&format!("between(1, 3, {})", self.argument(bound))),
            22 => goal.push(&format!("{left} = {}", self.argument(bound))),
            23 => goal.push(&format!("{left} \\= f(_)")),
            24 => {
                let list = Vec::from_iter((0..self.random.u32(0..4)).map(|_| self.constant()));
                goal.push(&format!("member({}, [{}])", self.argument(bound), list.join(", ")));
            }
            _ => {
                let visible = |name: &str| {
                    if negated { name < self.stratum } else { &name[..1] <= self.stratum }
                };
                let count = self.predicates.iter().filter(|(name, _)| visible(name)).count();
                let (name, arity) = self.predicates[self.random.usize(..count)];
                goal.push(&atom(name, (0..arity).map(|_| self.argument(bound)).collect()));
            }
        }
        goal
    }

    fn extended_goal(&mut self, bound: &mut Vec<String>, depth: u32, negated: bool) -> Program {
        let mut goal = Program { in_order: String::new(), shuffled: String::new() };
        let (left, right) = (self.known(bound), self.known(bound));
        match self.random.u32(if depth < 2 { 0 } else { 3 }..9) {
            0 => {
                for opening in ["(", " -> ", " ; "] {
                    goal.push(opening);
                    goal.append(&self.conjunction(
                        &mut bound.clone(),
                        depth + 1,
                        negated || opening == "(",
                    ));
                }
                goal.push(")");
            }
            1 | 2 => {
                // Each variable of a solution must be ground, so the goal has no branches.
                let mut inner = bound.clone();
                let solutions = self.conjunction(&mut inner, 2, true);
                let item = self.known(&inner);
                let (result, counts) = (self.fresh(), self.random.bool());
                let operation = if counts { "count".to_owned() } else { format!("set({item})") };
                goal.push(&format!("aggregate_all({operation}, ("));
                goal.append(&solutions);
                goal.push(&if counts {
                    format!("), {result})")
                } else {
                    format!("), [{result}|_])")
                });
                bound.push(result);
            }
            3 => goal.push(&format!("h_small({left})")),
            4 | 5 => {
                let name = ["h_next", "h_either", "h_any", "h_down"][self.random.usize(..4)];
                let result = self.fresh();
                goal.push(&format!("{name}({left}, {result})"));
                bound.push(result);
            }
            6 => goal.push(&format!("memberchk({left}, [{right}, 1, f(0)])")),
            7 => goal.push(&format!("{left} =:= {right} + 1")),
            _ => goal.push(&format!("{left} < {right} + 3, {right} < {left}")),
        }
        goal
    }

    /// An argument that the goal binds, if it is not bound yet.
    fn argument(&mut self, bound: &mut Vec<String>) -> String {
        match self.random.u32(0..24) {
            0 => format!("f({})", self.argument(bound)),
            1..10 if !bound.is_empty() => self.known(bound),
            _ => {
                bound.push(self.fresh());
                bound[bound.len() - 1].clone()
            }
        }
    }

    fn known(&mut self, bound: &[String]) -> String {
        let variable = self.random.choice(bound).filter(|_| self.random.u32(0..12) > 0);
        variable.cloned().unwrap_or_else(|| self.constant())
    }

    fn fresh(&mut self) -> String {
        self.variables += 1;
        format!("V{}", self.variables)
    }

    /// Small numbers are the likeliest, so that even a sparse table has some large groups.
    fn constant(&mut self) -> String {
        let range = if self.random.u32(0..8) == 0 { 2 } else { self.constants };
        let number = self.random.u32(0..range);
        if self.random.u32(0..6) == 0 { format!("f({number})") } else { number.to_string() }
    }
}

impl Program {
    fn push(&mut self, text: &str) {
        self.in_order.push_str(text);
        self.shuffled.push_str(text);
    }

    fn append(&mut self, other: &Program) {
        self.in_order.push_str(&other.in_order);
        self.shuffled.push_str(&other.shuffled);
    }
}

fn atom(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
