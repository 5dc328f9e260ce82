//! The tactic for each rule. coq/shared/{SequentTactics,StepTactics}.v define them.

use super::super::contracts::machine_value;
use super::super::scope::Scope;
use super::super::syntax::{Expr, Tactic};
use super::super::terms::integer;
use crate::logic::Term;
use crate::prover::kernel::{
    Bridge, Call, Callee, Elimination, Evidence, Given, Invariant, Rule, Theorem,
};

pub fn indices(indices: &[usize]) -> Expr {
    Expr::List(indices.iter().map(Expr::number).collect())
}

fn tuple(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let mut parts: Vec<Expr> = parts.into_iter().collect();
    match parts.len() {
        0 => "tt".into(),
        1 => parts.remove(0),
        _ => Expr::Tuple(parts),
    }
}

/// Adds `keyword (parts)`, unless there are none.
fn optional(tactic: Tactic, keyword: &str, parts: Vec<Expr>) -> Tactic {
    match (parts.is_empty(), keyword) {
        (true, _) => tactic,
        (false, "") => tactic.term(tuple(parts)),
        (false, _) => tactic.word(keyword).term(tuple(parts)),
    }
}

struct Printer<'s, 'a>(&'s mut Scope<'a>);

pub fn tactic(scope: &mut Scope, rule: &Rule) -> Tactic {
    let mut printer = Printer(scope);
    printer.on_heap(rule).unwrap_or_else(|| printer.on_program(rule))
}

impl Printer<'_, '_> {
    fn terms(&self, terms: &[Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.0.term(term)).collect()
    }

    fn proof(&self, fact: &Term) -> Expr {
        self.0.hypothesis(fact).map_or_else(|| self.0.fault("a fact has no hypothesis"), Expr::from)
    }

    fn proofs(&self, facts: &[Term]) -> Vec<Expr> {
        facts.iter().map(|fact| self.proof(fact)).collect()
    }

    fn given(&self, given: &Given) -> Expr {
        match given {
            Given::Value(value) => self.0.term(value),
            Given::Fact(fact) => self.proof(fact),
        }
    }

    fn by(&self, tactic: Tactic, equations: &[Term]) -> Tactic {
        optional(tactic, "by", self.proofs(equations))
    }

    fn checked(&self, tactic: Tactic, evidence: &[Evidence]) -> Tactic {
        let proof = |evidence: &Evidence| match evidence {
            Evidence::Fact(fact) => self.proof(fact),
            Evidence::AgainstNull(valid) => Expr::call("against_null", [self.proof(valid)]),
            Evidence::BothValid(facts) => Expr::call("both_valid", self.proofs(facts)),
            Evidence::WeaklyEqual(facts) => Expr::call("weakly_equal", self.proofs(facts)),
            Evidence::Ordered(facts) => Expr::call("weakly_ordered", self.proofs(facts)),
        };
        optional(tactic, "by", evidence.iter().map(proof).collect())
    }

    /// The proof of a bridge's entailment or equation.
    fn law(&mut self, bridge: &Bridge) -> Expr {
        let (theorem, path) = match bridge {
            Bridge::Theorem(theorem, path) => (theorem, path),
            Bridge::Match(motive, equation) => {
                return Expr::call("Logic.f_equal", [self.0.term(motive), self.proof(equation)]);
            }
            _ => return self.0.fault("a bridge has no proof term"),
        };
        let head = match theorem {
            Theorem::Law(law) => self.0.law(law),
            Theorem::Lemma(index) => self.0.lemma(*index).into(),
            Theorem::Hypothesis(fact) => self.proof(fact),
            Theorem::Equation(symbol, constructor) => {
                self.0.equation_of(symbol, constructor.as_deref()).into()
            }
        };
        path.iter().fold(head, |proof, step| match step {
            Elimination::Supply(Given::Value(value)) => {
                Expr::call(proof, [self.0.expected_term(value)])
            }
            Elimination::Supply(given) => Expr::call(proof, [self.given(given)]),
            Elimination::First => Expr::call("Logic.proj1", [proof]),
            Elimination::Second => Expr::call("Logic.proj2", [proof]),
        })
    }

    fn on_heap(&mut self, rule: &Rule) -> Option<Tactic> {
        let at = |name: &str, index: &usize| Tactic::new(name).word(index.to_string());
        Some(match rule {
            Rule::Destruct(subject) => Tactic::new("cases_of").term(self.0.term(subject)),
            Rule::Decide(condition) => Tactic::new("decide_whether").term(self.0.term(condition)),
            Rule::Eliminate(fact) => Tactic::new("case").term(self.proof(fact)),
            Rule::Abbreviate(value) => Tactic::new("name_value").term(self.0.term(value)),
            Rule::Postpone(goal) => super::super::open_goals::tactic(self.0, goal),
            Rule::Both => Tactic::new("split"),
            Rule::Enter => Tactic::new("start_entailment"),
            Rule::Open(index) => at("open_held", index),
            Rule::Unfold(index, Bridge::Branch(fact), _) => {
                at("branch_held", index).term(self.proof(fact))
            }
            Rule::Unfold(index, Bridge::Instance(arguments), _) => {
                at("instantiate_held", index).term(tuple(self.terms(arguments)))
            }
            Rule::Unfold(index, bridge, equations) => {
                let law = self.law(bridge);
                self.by(at("rewrite_held", index).term(law), equations)
            }
            Rule::Learn(index, bridge) => at("learn_from", index).term(self.law(bridge)),
            Rule::Alternatives(index) => at("cases_held", index),
            Rule::Restate(chosen, assertion) => {
                Tactic::new("restate_held").term(indices(chosen)).term(self.0.term(assertion))
            }
            Rule::Apply(chosen, bridge) => {
                Tactic::new("apply_held").term(indices(chosen)).term(self.law(bridge))
            }
            Rule::Absorb(wand, chosen) => at("absorb_held", wand).term(indices(chosen)),
            Rule::Validate(validity) => Tactic::new("show_valid").term(self.0.term(validity)),
            Rule::Provide(given) => optional(
                Tactic::new("provide"),
                "",
                given.iter().map(|given| self.given(given)).collect(),
            ),
            Rule::Fold(Bridge::Branch(fact), _) => {
                Tactic::new("branch_wanted").term(self.proof(fact))
            }
            Rule::Fold(bridge, equations) => {
                let law = self.law(bridge);
                self.by(Tactic::new("rewrite_wanted").term(law), equations)
            }
            Rule::Left => Tactic::new("choose_left"),
            Rule::Right => Tactic::new("choose_right"),
            Rule::Cancel(index, equations) => self.by(at("match_held", index), equations),
            Rule::Spend(index, arguments, equations) => {
                self.by(at("spend_wand", index).term(tuple(self.terms(arguments))), equations)
            }
            Rule::Separate(chosen) => Tactic::new("set_footprint").term(indices(chosen)),
            Rule::Generalize => Tactic::new("intro_all"),
            Rule::Assume => Tactic::new("intro_wand"),
            Rule::Done => Tactic::new("nothing_left"),
            Rule::Found(index, equations) => self.by(at("found_at", index), equations),
            Rule::NullValid(equations) => self.by(Tactic::new("null_is_valid"), equations),
            Rule::Weaken => Tactic::new("valid_will_do"),
            _ => return None,
        })
    }

    fn on_program(&mut self, rule: &Rule) -> Tactic {
        let scope = &*self.0;
        let of_temp = |name: &str, temp: &str| Tactic::new(name).word(scope.identifier(temp));
        match rule {
            Rule::Start(slots) if slots.is_empty() => Tactic::new("start_body"),
            Rule::Start(slots) => {
                let slots = slots.iter().map(|(name, layout)| {
                    Expr::Tuple(vec![scope.identifier(name).into(), scope.layout(layout)])
                });
                Tactic::new("start_body").term(Expr::List(slots.collect()))
            }
            Rule::StartSpec => Tactic::new("start_spec"),
            Rule::Typed(temp, ty) => of_temp("range_of", temp).term(integer(*ty)),
            Rule::Forget(temps) => {
                let temps = temps.iter().map(|temp| scope.identifier(temp).into());
                Tactic::new("forget_temps").term(Expr::List(temps.collect()))
            }
            Rule::Rename(temp, equation) => {
                of_temp("rewrite_temp", temp).term(self.proof(equation))
            }
            Rule::Set(temp, value, evidence) => {
                self.checked(of_temp("forward_set", temp).term(scope.term(value)), evidence)
            }
            Rule::Load(temp, value, cell, evidence) => self.checked(
                of_temp("forward_load", temp).term(scope.term(value)).term(scope.term(cell)),
                evidence,
            ),
            Rule::Store(index, cell, equations, evidence) => {
                let store =
                    Tactic::new("forward_store").word(index.to_string()).term(scope.term(cell));
                self.checked(optional(store, "at", self.proofs(equations)), evidence)
            }
            Rule::Call(call) => self.call(call),
            Rule::Branch(condition, evidence) => {
                self.checked(Tactic::new("forward_branch").term(scope.term(condition)), evidence)
            }
            Rule::Switch(label, fact, evidence) => {
                let default = || Expr::call("@Datatypes.None", ["Z".into()]);
                let label =
                    label.map_or_else(default, |label| Expr::call("Some", [Expr::number(label)]));
                self.checked(
                    Tactic::new("forward_switch").term(label).term(self.proof(fact)),
                    evidence,
                )
            }
            Rule::Loop(invariant) => Tactic::new("forward_loop_with").lines(self.state(invariant)),
            Rule::Join(count, invariant) => {
                Tactic::new("join_after").word(count.to_string()).lines(self.state(invariant))
            }
            Rule::Establish(values) => optional(Tactic::new("establish"), "", self.terms(values)),
            Rule::Break => Tactic::new("forward_break"),
            Rule::Continue => Tactic::new("forward_continue"),
            Rule::Return(result, evidence) => self.checked(
                optional(Tactic::new("forward_return"), "", self.terms(result.as_slice())),
                evidence,
            ),
            Rule::Finish => Tactic::new("end_of_body"),
            _ => Tactic::default().term(scope.fault("a rule has no tactic")),
        }
    }

    fn call(&self, call: &Call) -> Tactic {
        let with = tuple(self.terms(&call.with));
        let Some(evidence) = &call.evidence else {
            return Tactic::new("use_own_contract").term(with).term(indices(&call.footprint));
        };
        let contract = match call.callee {
            Callee::Builtin(function) => self.0.builtin_contract(function),
            Callee::Contract(index) if self.0.module.contracts[index].name.is_some() => {
                self.0.contract_theorem(index)
            }
            Callee::Contract(index) => self.0.contract(index),
        };
        let tactic =
            Tactic::new("forward_call_to").word(contract).term(with).term(indices(&call.footprint));
        let target = call.target.iter().map(|temp| self.0.identifier(temp).into());
        self.checked(optional(tactic, "as", target.collect()), evidence)
    }

    /// In VST's notation.
    fn state(&mut self, invariant: &Invariant) -> Vec<Tactic> {
        self.0.nested(|scope| {
            let binders = scope.bind_typed(invariant.values.iter().chain(&invariant.binders));
            let exists =
                (!binders.is_empty()).then(|| Tactic::new("EX").binders(binders).mark(","));
            let local = |(temp, scalar, value): &(crate::source::Name, _, Term)| {
                Expr::call(
                    "temp",
                    [scope.identifier(temp).into(), machine_value(scope, value, Some(*scalar))],
                )
            };
            let facts = invariant.facts.iter().map(|fact| scope.fact_in_prop(fact));
            let conjuncts = invariant.conjuncts.iter().map(|part| scope.expected_term(part));
            let clauses = [
                Tactic::new("PROP").clause(facts.collect()),
                Tactic::new("LOCAL").clause(invariant.locals.iter().map(local).collect()),
                Tactic::new("SEP").clause(conjuncts.collect()),
            ];
            exists.into_iter().chain(clauses).collect()
        })
    }
}
