//! The well-founded model of a ground program.

/// Atoms are numbers.
#[derive(Default)]
pub(super) struct GroundRule {
    pub(super) head: usize,
    pub(super) positive: Vec<usize>,
    pub(super) negative: Vec<usize>,
    /// Its body has one more literal, which is undefined.
    pub(super) is_undefined: bool,
}

/// The truth of each atom, with `None` for undefined, and the steps that it took.
///
/// It draws all plain consequences, then makes false the atoms that could only support each other,
/// and repeats that until there are none.
pub(super) fn model(atoms: usize, rules: &[GroundRule]) -> (Vec<Option<bool>>, u64) {
    let mut state = State::new(atoms, rules);
    let mut work = 0;
    loop {
        state.propagate();
        work += (atoms + rules.len()) as u64;
        let possible = state.possible_atoms();
        for atom in (0..atoms).filter(|&atom| !possible[atom]) {
            state.decide(atom, false);
        }
        if state.decided.is_empty() {
            return (state.values, work);
        }
    }
}

struct State<'r> {
    rules: &'r [GroundRule],
    values: Vec<Option<bool>>,
    /// For each atom, the rules that have it in their body, and with which sign.
    uses: Vec<Vec<(usize, bool)>>,
    /// For each rule, how many of its literals are not true yet, or `None` if one is false.
    unproved: Vec<Option<usize>>,
    /// For each atom, how many of its rules may still apply.
    chances: Vec<usize>,
    /// Atoms whose consequences are still to be drawn.
    decided: Vec<usize>,
}

impl<'r> State<'r> {
    fn new(atoms: usize, rules: &'r [GroundRule]) -> State<'r> {
        let mut state = State {
            rules,
            values: vec![None; atoms],
            uses: vec![Vec::new(); atoms],
            unproved: Vec::new(),
            chances: vec![0; atoms],
            decided: Vec::new(),
        };
        for (number, rule) in rules.iter().enumerate() {
            rule.positive.iter().for_each(|&atom| state.uses[atom].push((number, true)));
            rule.negative.iter().for_each(|&atom| state.uses[atom].push((number, false)));
            let literals =
                rule.positive.len() + rule.negative.len() + usize::from(rule.is_undefined);
            state.unproved.push(Some(literals));
            state.chances[rule.head] += 1;
            if literals == 0 {
                state.decide(rule.head, true);
            }
        }
        state
    }

    fn decide(&mut self, atom: usize, value: bool) {
        if self.values[atom].is_none() {
            self.values[atom] = Some(value);
            self.decided.push(atom);
        }
    }

    fn propagate(&mut self) {
        while let Some(atom) = self.decided.pop() {
            for place in 0..self.uses[atom].len() {
                let (rule, sign) = self.uses[atom][place];
                let Some(unproved) = self.unproved[rule] else { continue };
                let (head, holds) = (self.rules[rule].head, self.values[atom] == Some(sign));
                self.unproved[rule] = holds.then(|| unproved - 1);
                self.chances[head] -= usize::from(!holds);
                if self.unproved[rule] == Some(0) || self.chances[head] == 0 {
                    self.decide(head, holds);
                }
            }
        }
    }

    /// The atoms that follow if every negation that is not false is taken to hold.
    fn possible_atoms(&self) -> Vec<bool> {
        let mut missing: Vec<_> = self.rules.iter().map(|rule| rule.positive.len()).collect();
        let mut applicable: Vec<_> =
            (0..missing.len()).filter(|&rule| missing[rule] == 0).collect();
        let mut possible = vec![false; self.values.len()];
        while let Some(rule) = applicable.pop() {
            let head = self.rules[rule].head;
            if self.unproved[rule].is_none() || std::mem::replace(&mut possible[head], true) {
                continue;
            }
            for &(user, _) in self.uses[head].iter().filter(|(_, sign)| *sign) {
                missing[user] -= 1;
                applicable.extend((missing[user] == 0).then_some(user));
            }
        }
        possible
    }
}
