//! Replays proofs of facts. A step is written as a term where it can be, and is asserted first
//! where it needs a tactic. The tactics are those of coq/shared/Facts.v.

mod cycle;
mod leaves;
mod lemma;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use super::sentences::Script;
use super::syntax::{Expr, Tactic};
use super::terms::integer;
use crate::logic::{Op, Term};
use crate::prover::pure::{Argument, Case, FactProof, Rule, Split, Step};
use crate::source::Name;
pub use lemma::lemma_script;

/// A term that is used more than once gets a name if it is longer than this.
const SHORT_TERM: usize = 40;

/// Closes a goal that is the proof's conclusion. Its premises must have hypotheses in `scope`.
pub fn script(proof: &FactProof, scope: &mut Scope) -> Script {
    let mut uses = FxHashMap::default();
    proof.step().walk(&mut |step| {
        step.premises().into_iter().for_each(|premise| *uses.entry(premise.id()).or_default() += 1);
        true
    });
    let mut writer = Writer { scope, names: FxHashMap::default(), named: vec![], uses };
    writer.subproof(|writer, script| writer.close(proof.step(), script))
}

struct Writer<'s, 'a> {
    scope: &'s mut Scope<'a>,
    /// The hypotheses that steps have become, and the order in which they did.
    names: FxHashMap<usize, Name>,
    named: Vec<usize>,
    uses: FxHashMap<usize, usize>,
}

impl Writer<'_, '_> {
    /// The script that `write` makes. What it names is forgotten afterwards.
    fn subproof(&mut self, write: impl FnOnce(&mut Self, &mut Script)) -> Script {
        let (mark, named, mut script) = (self.scope.enter(), self.named.len(), Script::new());
        write(self, &mut script);
        self.scope.leave(mark);
        self.named.split_off(named).iter().for_each(|id| drop(self.names.remove(id)));
        script
    }

    fn name(&mut self, step: &Step) -> Name {
        let name = self.scope.fresh("F");
        self.names.insert(step.id(), name.clone());
        self.named.push(step.id());
        name
    }

    /// Writes the tactics that close a goal which is the step's conclusion.
    fn close(&mut self, step: &Step, script: &mut Script) {
        match self.names.get(&step.id()) {
            Some(name) => script.push(Tactic::new("exact").term(name.clone())),
            None => self.derive(step, script),
        }
    }

    fn derive(&mut self, step: &Step, script: &mut Script) {
        if let Some(leaf) = self.leaf(step, script) {
            return script.push(leaf);
        }
        match step.rule() {
            Rule::Trivial if step.conclusion().is(&Op::Eq) => {
                script.push(Tactic::new("reflexivity"))
            }
            Rule::Fields => {
                let value = self.scope.term(&step.conclusion().arguments()[0]);
                script.push(Tactic::new("case").term(value).then(Tactic::new("reflexivity")));
            }
            Rule::Cycle(equation) => {
                let size = cycle::size(self.scope, equation.conclusion().arguments()[0].sort());
                let equation = self.expression(equation, script);
                script.push(Tactic::new("cycle_from").terms([size, equation]));
            }
            Rule::Both(..) => self.conjuncts(step, script),
            Rule::Side(side, index) => {
                script.push(Tactic::new(["left", "right"][*index]));
                self.close(side, script);
            }
            Rule::Witness(value, rest) => {
                script.push(Tactic::new("exists").term(self.scope.expected_term(value)));
                self.close(rest, script);
            }
            Rule::Absurd(contradiction) => {
                script.push(Tactic::new("exfalso"));
                self.close(contradiction, script);
            }
            Rule::Intro(..) | Rule::General(..) => self.introduce(step, script),
            Rule::Cases(split, cases) => self.cases(split, cases, script),
            Rule::Apply(rule, premise)
                if self.needs_tactics(premise) && self.states_its_premise(rule) =>
            {
                let rule = self.expression(rule, script);
                script.push(Tactic::new("refine").term(Expr::call(rule, [Expr::hole()])));
                self.close(premise, script);
            }
            _ => {
                let term = self.spelled_out(step, script);
                script.push(Tactic::new("exact").term(term));
            }
        }
    }

    /// Whether Coq knows from the term of an implication, and the goal, what its premise is.
    fn states_its_premise(&self, rule: &Step) -> bool {
        !rule.has_implicit_arguments()
            || matches!(rule.rule(), Rule::Law("Facts.by_contradiction", _))
    }

    fn introduce(&mut self, mut step: &Step, script: &mut Script) {
        let mut names = vec![];
        loop {
            step = match step.rule() {
                Rule::Intro(hypothesis, body) => {
                    names.push(self.name(hypothesis));
                    body
                }
                Rule::General(variable, body) => {
                    names.push(self.scope.bind(variable));
                    body
                }
                _ => break,
            };
        }
        script.push(Tactic::new("intros").words(names));
        self.close(step, script);
    }

    fn conjuncts(&mut self, mut step: &Step, script: &mut Script) {
        let mut parts = vec![];
        while let Rule::Both(first, rest) = step.rule() {
            parts.push(first);
            step = rest;
        }
        parts.push(step);
        self.share(&parts, script);
        let holes = parts[1..]
            .iter()
            .fold(Expr::hole(), |rest, _| Expr::call("conj", [Expr::hole(), rest]));
        script.push(if parts.len() == 2 {
            Tactic::new("split")
        } else {
            Tactic::new("refine").term(holes)
        });
        let branch = |part: &&Step| self.subproof(|writer, script| writer.close(part, script));
        script.bullets(parts.iter().map(branch).collect());
    }

    fn cases(&mut self, split: &Split, cases: &[Case], script: &mut Script) {
        self.share(&cases.iter().map(|case| &case.proof).collect::<Vec<_>>(), script);
        let subject = match split {
            Split::Decide(fact) => Expr::call("Facts.decided", [self.scope.term(fact)]),
            Split::Destruct(fact) => self.expression(fact, script),
            Split::Constructors(term) => self.scope.term(term),
        };
        let (mut patterns, mut branches) = (vec![], vec![]);
        for case in cases {
            branches.push(self.subproof(|writer, script| {
                let variables: Vec<Name> =
                    case.variables.iter().map(|var| writer.scope.bind(var)).collect();
                let hypothesis = writer.name(&case.hypothesis);
                if let Split::Constructors(_) = split {
                    script.push(Tactic::new("intros").word(&hypothesis));
                    patterns.push(Tactic::default().words(variables));
                } else {
                    patterns.push(Tactic::default().words(variables).word(&hypothesis));
                }
                writer.close(&case.proof, script);
            }));
        }
        let opening = match split {
            Split::Constructors(_) => {
                Tactic::new("name_value").term(subject).then(Tactic::new("intros"))
            }
            _ => Tactic::new("pose proof").term(subject).word("as"),
        };
        script.push(opening.alternatives(patterns));
        script.bullets(branches);
    }

    /// Asserts what several branches need. That was derived before they parted.
    fn share(&mut self, branches: &[&Step], script: &mut Script) {
        let (mut seen, mut shared) = (FxHashSet::default(), vec![]);
        for branch in branches {
            let mut own = vec![];
            branch.walk(&mut |step| {
                let open = !self.names.contains_key(&step.id());
                if open && seen.contains(&step.id()) && self.needs_name(step) {
                    shared.push(step);
                    return false;
                }
                own.push(step.id());
                open
            });
            seen.extend(own);
        }
        for step in shared {
            self.expression(step, script);
        }
    }

    fn needs_tactics(&self, step: &Step) -> bool {
        use Rule::*;
        !self.names.contains_key(&step.id())
            && match step.rule() {
                Given | Assumed | Trivial | Law(..) | Equation(..) | Lemma(_) | Instance(..)
                | Part(..) => false,
                Apply(..) | Context(..) => false,
                Linear(_) => !leaves::is_closed(step.conclusion()),
                Both(first, second) => self.needs_tactics(first) || self.needs_tactics(second),
                _ => true,
            }
    }

    /// A law with implicit arguments cannot stand alone, and so never gets a name.
    fn needs_name(&self, step: &Step) -> bool {
        let is_shared = self.uses.get(&step.id()).is_some_and(|uses| *uses > 1);
        self.needs_tactics(step)
            || (is_shared && !step.has_implicit_arguments() && self.is_long(step))
    }

    /// A term whose type is the step's conclusion, after whatever must be asserted for it.
    fn expression(&mut self, step: &Step, script: &mut Script) -> Expr {
        if let Some(name) = self.names.get(&step.id()) {
            return name.clone().into();
        } else if !self.needs_name(step) {
            return self.spelled_out(step, script);
        } else if !self.needs_tactics(step) {
            let term = self.spelled_out(step, script);
            let name = self.name(step);
            script.push(Tactic::new("pose proof").term(term).word("as").word(&name));
            return name.into();
        }
        let proof = match self.leaf(step, script) {
            Some(leaf) => leaf.into(),
            None => self.subproof(|writer, script| writer.derive(step, script)),
        };
        let name = self.name(step);
        let claim = Tactic::new("assert")
            .term(Expr::from(name.clone()).cast(self.scope.term(step.conclusion())));
        match proof.as_tactic() {
            Some(tactic) => script.push(claim.by(tactic.clone())),
            None => {
                script.push(claim);
                script.braces(proof);
            }
        }
        name.into()
    }

    fn spelled_out(&mut self, step: &Step, script: &mut Script) -> Expr {
        let goal = step.conclusion();
        match step.rule() {
            Rule::Given => match self.scope.hypothesis(goal) {
                Some(name) => name.into(),
                None => self.scope.fault(format!("the fact `{goal}` has no hypothesis")),
            },
            Rule::Trivial => match goal.arguments() {
                [left, right] if left == right => Expr::call("eq_refl", [self.scope.term(left)]),
                [left, right] => {
                    let sides = [left, right].map(|side| self.scope.term(side));
                    Expr::call("Facts.computes_to", sides.into_iter().chain(["eq_refl".into()]))
                }
                _ => "I".into(),
            },
            Rule::Law(name, arguments) => {
                Expr::call(*name, arguments.iter().filter_map(|a| self.argument(a)))
            }
            Rule::Equation(symbol, index, arguments) => {
                let definition =
                    self.scope.module.definitions.iter().find(|found| found.symbol == *symbol);
                let matched = definition
                    .and_then(|found| Some(&found.parameters[found.matched_parameter()?]));
                let constructor = matched.map(|matched| {
                    self.scope.module.constructors(&matched.sort).swap_remove(*index)
                });
                let name = self.scope.equation_of(symbol, constructor.as_deref());
                Expr::call(
                    name,
                    arguments.iter().map(|argument| self.scope.expected_term(argument)),
                )
            }
            Rule::Linear(_) => {
                Expr::call("Facts.by_computation", [self.scope.term(goal), "eq_refl".into()])
            }
            Rule::Lemma(index) => self.scope.lemma(*index).into(),
            Rule::Instance(fact, value) => {
                Expr::call(self.expression(fact, script), [self.scope.expected_term(value)])
            }
            Rule::Apply(rule, premise) => {
                let rule = self.expression(rule, script);
                Expr::call(rule, [self.expression(premise, script)])
            }
            Rule::Part(whole, index) => {
                Expr::call(["proj1", "proj2"][*index], [self.expression(whole, script)])
            }
            Rule::Both(first, second) => Expr::call(
                "conj",
                [self.expression(first, script), self.expression(second, script)],
            ),
            Rule::Context(function, equation) => Expr::call(
                "Logic.f_equal",
                [self.scope.term(function), self.expression(equation, script)],
            ),
            _ => self.scope.fault(format!("the proof of `{goal}` is out of scope")),
        }
    }

    fn argument(&self, argument: &Argument) -> Option<Expr> {
        match argument {
            Argument::Term(term) => Some(self.scope.term(term)),
            Argument::Sort(sort) => Some(self.scope.sort(sort)),
            Argument::Integer(ty) => Some(integer(*ty)),
            Argument::Implicit => None,
        }
    }

    /// Roughly, whether the step's term takes more room than a sentence that names it.
    fn is_long(&self, step: &Step) -> bool {
        let size = |term: &Term| 3 * term.size() as usize;
        let mut length = 0;
        step.walk(&mut |part| {
            let is_name = self.names.contains_key(&part.id()) || self.needs_tactics(part);
            length += match part.rule() {
                _ if is_name => 3,
                Rule::Law(name, _) => name.len(),
                Rule::Equation(_, _, arguments) => 8 + arguments.iter().map(size).sum::<usize>(),
                Rule::Instance(_, value) | Rule::Context(value, _) => size(value),
                Rule::Part(..) | Rule::Lemma(_) => 8,
                _ => 2,
            };
            length <= SHORT_TERM && !is_name
        });
        length > SHORT_TERM
    }
}
