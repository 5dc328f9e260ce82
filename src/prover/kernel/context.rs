//! Rules that add to the facts, and those that start on a lemma.

use super::{Aim, Goal, Misuse, Rule, Ruled, require, require_closed};
use crate::logic::{Binder, Op, Term, Var};
use crate::prover::pure::FactProof;
use crate::source::{Name, Span};

impl<'a> Goal<'a> {
    pub fn note(&self, span: Option<Span>) -> Goal<'a> {
        self.then(Rule::Note(span), self.subgoal())
    }

    fn require_proof(&self, proof: &FactProof) -> Ruled<()> {
        proof.premises().iter().try_for_each(|premise| self.require_fact(premise))
    }

    pub fn have(&self, proof: FactProof) -> Ruled<Goal<'a>> {
        self.require_proof(&proof)?;
        let next = self.subgoal().knowing(proof.conclusion().clone());
        Ok(self.then(Rule::Have(proof), next))
    }

    pub fn absurd(&self, proof: FactProof) -> Ruled<()> {
        self.require_proof(&proof)?;
        require(proof.conclusion().is(&Op::False), "a proof is not of a contradiction")?;
        self.record(Rule::Absurd(proof), []);
        Ok(())
    }

    /// For each list of fields, the case that `subject` is their constructor applied to them.
    pub fn destruct(&self, subject: &Term, names: &[Vec<Name>]) -> Ruled<Vec<Goal<'a>>> {
        require_closed(subject)?;
        let constructors = self.facts.theory().module().constructors(subject.sort());
        require(!constructors.is_empty(), "a term has no constructors")?;
        let mut cases = vec![];
        for constructor in constructors {
            let (mut case, mut fields) = (self.subgoal(), vec![]);
            for (index, sort) in constructor.fields.iter().enumerate() {
                let name = names.get(constructor.index).and_then(|names| names.get(index));
                let field = Var::fresh(name.cloned().unwrap_or_else(|| "x".into()), sort.clone());
                case = case.introducing(&field);
                fields.push(field.term());
            }
            let value = Term::app(Op::Construct(constructor), fields);
            cases.push(case.assuming(Term::equal(subject.clone(), value)));
        }
        self.record(Rule::Destruct(subject.clone()), &cases);
        Ok(cases)
    }

    /// `condition` is that of an `if`, or compares integers or pointers.
    pub fn decide(&self, condition: &Term) -> Ruled<[Goal<'a>; 2]> {
        require_closed(condition)?;
        let cases = [condition.clone(), Term::negation(condition.clone())];
        let cases = cases.map(|fact| self.subgoal().assuming(fact));
        self.record(Rule::Decide(condition.clone()), &cases);
        Ok(cases)
    }

    pub fn eliminate(&self, fact: &Term) -> Ruled<Vec<Goal<'a>>> {
        self.require_fact(fact)?;
        let cases = if let Some((name, sort)) = fact.bound_by(Binder::Exists) {
            let witness = Var::fresh(name.clone(), sort.clone());
            vec![self.subgoal().introducing(&witness).assuming(fact.instantiate(&witness.term()))]
        } else {
            require(fact.is(&Op::Or), "a fact has no cases")?;
            fact.arguments().iter().map(|case| self.subgoal().assuming(case.clone())).collect()
        };
        self.record(Rule::Eliminate(fact.clone()), &cases);
        Ok(cases)
    }

    /// Gives a new variable, and the subgoal in which `term == variable` is known.
    pub fn abbreviate(&self, name: Name, term: &Term) -> Ruled<(Term, Goal<'a>)> {
        require_closed(term)?;
        let var = Var::fresh(name, term.sort().clone());
        let next = self.subgoal().introducing(&var).assuming(Term::equal(term.clone(), var.term()));
        Ok((var.term(), self.then(Rule::Abbreviate(term.clone()), next)))
    }

    /// What is left to prove of a lemma's conclusion, until its entailment is entered.
    pub fn conclusion(&self) -> Ruled<&Term> {
        match &self.aim {
            Aim::Prove(conclusion) => Ok(conclusion),
            _ => Err(Misuse("the goal is no lemma")),
        }
    }

    pub fn conclude(&self, proof: FactProof) -> Ruled<()> {
        self.require_proof(&proof)?;
        require(proof.conclusion() == self.conclusion()?, "a proof is of another fact")?;
        self.record(Rule::Conclude(proof), []);
        Ok(())
    }

    pub fn both(&self) -> Ruled<[Goal<'a>; 2]> {
        let Some((Op::And, [first, second])) = self.conclusion()?.as_app() else {
            return Err(Misuse("the conclusion has no halves"));
        };
        let halves = [first, second].map(|half| self.sequent(vec![], Aim::Prove(half.clone())));
        self.record(Rule::Both, &halves);
        Ok(halves)
    }

    pub fn enter(&self) -> Ruled<Goal<'a>> {
        let Some((Op::Entails, [left, right])) = self.conclusion()?.as_app() else {
            return Err(Misuse("the conclusion is no entailment"));
        };
        let next = self.sequent(vec![], Aim::Reach(vec![right.clone()])).holding(left);
        Ok(self.then(Rule::Enter, next))
    }
}
