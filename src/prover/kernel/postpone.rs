//! The rules that leave a goal open. Only a skeleton uses them, and it is never called proved.

use rustc_hash::FxHashSet;

use super::{Aim, Goal, Misuse, Position, Rule, Ruled, opposite, require_closed};
use crate::logic::{Op, Term, Var};
use crate::prover::pure::{Effort, Facts};
use crate::source::{Name, Span};

/// Where a goal arose, and in a word what it is for.
#[derive(Clone, Copy, Debug)]
pub struct Occasion {
    pub purpose: &'static str,
    pub span: Span,
}

/// `ALL variables, premises ==> debt`.
#[derive(Debug)]
pub struct OpenGoal {
    /// Given once the whole derivation is known.
    pub name: Name,
    pub occasion: Occasion,
    pub premises: Vec<Term>,
    pub debt: Debt,
}

#[derive(Debug)]
pub enum Debt {
    /// The proof goes on from it.
    Fact(Term),
    Entailment(Term),
    Runs(Box<Remainder>),
}

/// A state from which the rest of a function has yet to meet its contract.
#[derive(Debug)]
pub struct Remainder {
    /// An index into `Program::functions`.
    pub function: usize,
    pub held: Vec<Term>,
    pub store: Vec<(Name, Term)>,
    pub stack: Vec<(Name, Term)>,
    pub globals: Option<Term>,
    pub result: Option<Var>,
    pub ensures: Term,
    pub stack_memory: Vec<Term>,
    /// Known only from the whole derivation, since a join is recorded after its branches.
    pub position: Position,
}

/// The free variables of `terms`, each once, as they first occur.
pub fn variables_in<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<Var> {
    let (mut seen, mut found) = (FxHashSet::default(), vec![]);
    for term in terms {
        term.walk(&mut |part| {
            found.extend(part.as_var().filter(|var| seen.insert(var.id)).cloned());
            true
        });
    }
    found
}

impl OpenGoal {
    /// The oldest first.
    pub fn variables(&self) -> Vec<Var> {
        let (mut terms, mut bound) = (self.premises.clone(), vec![]);
        match &self.debt {
            Debt::Fact(claim) | Debt::Entailment(claim) => terms.push(claim.clone()),
            Debt::Runs(rest) => {
                terms.extend(rest.held.iter().chain(&rest.globals).cloned());
                terms.extend(rest.store.iter().chain(&rest.stack).map(|(_, term)| term.clone()));
                terms.push(rest.ensures.clone());
                bound.extend(rest.result.clone());
                for invariant in rest.position.then.invariants() {
                    terms.extend(invariant.locals.iter().map(|(.., value)| value.clone()));
                    terms.push(invariant.assertion());
                    bound.extend(invariant.values.iter().cloned());
                }
            }
        }
        let mut variables = variables_in(&terms);
        variables.retain(|var| !bound.contains(var));
        variables.sort_by_key(|var| var.id);
        variables
    }
}

impl<'a> Goal<'a> {
    /// The facts, but for those that vouch for a pointer in some earlier heap.
    fn lasting_facts(&self) -> Vec<Term> {
        let is_validity = |fact: &Term| {
            matches!(fact.as_app(), Some((Op::Entails, [_, right]))
                if matches!(right.op(), Some(Op::Valid | Op::WeaklyValid)))
        };
        self.facts.list().into_iter().filter(|fact| !is_validity(fact)).collect()
    }

    /// Those that do not plainly follow from the ones before them.
    fn essential(&self, mut facts: Vec<Term>) -> Vec<Term> {
        let mut earlier = Facts::new(self.facts.theory(), 0);
        facts.retain(|fact| {
            let is_news = earlier.prove(fact, Effort::Quick, &[]).is_err();
            if is_news {
                earlier = earlier.with(fact.clone());
            }
            is_news
        });
        facts
    }

    /// The facts that a chain of shared variables links to `claim`.
    fn facts_bearing_on(&self, claim: &Term) -> Vec<Term> {
        let mut facts = self.lasting_facts();
        facts.retain(|fact| *fact != opposite(claim));
        let mut linked: FxHashSet<Var> = variables_in([claim]).into_iter().collect();
        if linked.is_empty() {
            return self.essential(facts);
        }
        let mut apart: Vec<Vec<Var>> = facts.iter().map(|fact| variables_in([fact])).collect();
        while let Some(next) = apart.iter().position(|vars| vars.iter().any(|v| linked.contains(v)))
        {
            linked.extend(apart.swap_remove(next));
        }
        facts.retain(|fact| variables_in([fact]).iter().all(|var| linked.contains(var)));
        self.essential(facts)
    }

    fn postponing(occasion: Occasion, premises: Vec<Term>, debt: Debt) -> Rule {
        Rule::Postpone(Box::new(OpenGoal { name: "".into(), occasion, premises, debt }))
    }

    /// Goes on as if `fact` were known.
    pub fn postpone_fact(&self, fact: &Term, occasion: Occasion) -> Ruled<Goal<'a>> {
        require_closed(fact)?;
        let rule =
            Self::postponing(occasion, self.facts_bearing_on(fact), Debt::Fact(fact.clone()));
        Ok(self.then(rule, self.subgoal().knowing(fact.clone())))
    }

    /// Leaves the whole of an entailment, or the rest of a path.
    pub fn postpone(&self, occasion: Occasion) -> Ruled<()> {
        let (premises, debt) = match &self.aim {
            Aim::Reach(wanted) => {
                let sides = [&self.held, wanted].map(|side| Term::stars(side.clone()));
                let entailment = Term::app(Op::Entails, sides);
                (self.facts_bearing_on(&entailment), Debt::Entailment(entailment))
            }
            Aim::Run(machine) => {
                let activation = &machine.activation;
                let rest = Remainder {
                    function: activation.contract.function,
                    held: self.held.clone(),
                    store: machine.store.clone(),
                    stack: activation.stack.clone(),
                    globals: activation.globals.clone(),
                    result: activation.contract.result.clone(),
                    ensures: activation.contract.ensures.clone(),
                    stack_memory: machine.farewell(None).split_off(1),
                    position: Position::default(),
                };
                (self.essential(self.lasting_facts()), Debt::Runs(Box::new(rest)))
            }
            _ => return Err(Misuse("the goal cannot be left open")),
        };
        self.record(Self::postponing(occasion, premises, debt), []);
        Ok(())
    }
}
