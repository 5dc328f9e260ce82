//! Rules that work on the first wanted conjunct of an entailment.

use super::{Aim, Bridge, Given, Goal, Misuse, Rule, Ruled, require, require_closed, spelled_out};
use crate::logic::{Binder, Op, Term, Var};

impl<'a> Goal<'a> {
    /// The conjuncts that an entailment has yet to make.
    pub fn wanted(&self) -> &[Term] {
        match &self.aim {
            Aim::Reach(wanted) => wanted,
            Aim::Include(wanted) => std::slice::from_ref(wanted),
            _ => &[],
        }
    }

    fn first_wanted(&self) -> Ruled<(&Term, &[Term])> {
        match &self.aim {
            Aim::Reach(wanted) => wanted.split_first().ok_or(Misuse("nothing is wanted")),
            _ => Err(Misuse("the goal is no entailment")),
        }
    }

    fn wanting(mut self, first: &[Term], rest: &[Term]) -> Goal<'a> {
        self.aim = Aim::Reach([first, rest].concat());
        self
    }

    /// Gives the binders in front of it these values, and the facts there their known proofs.
    pub fn provide(&self, witnesses: &[Term]) -> Ruled<Goal<'a>> {
        let (first, rest) = self.first_wanted()?;
        let (mut assertion, mut witnesses, mut given) = (first.clone(), witnesses.iter(), vec![]);
        loop {
            if let Some((_, sort)) = assertion.bound_by(Binder::Exists) {
                let witness = witnesses.next().ok_or(Misuse("a witness is missing"))?;
                require_closed(witness)?;
                require(witness.sort() == sort, "a witness has the wrong sort")?;
                assertion = assertion.instantiate(witness);
                given.push(Given::Value(witness.clone()));
            } else if let Some((Op::Guard, [fact, inner])) = assertion.as_app() {
                self.require_fact(fact)?;
                given.push(Given::Fact(fact.clone()));
                assertion = inner.clone();
            } else {
                let next = self.subgoal().wanting(&assertion.facts_and_conjuncts().1, rest);
                return Ok(self.then(Rule::Provide(given), next));
            }
        }
    }

    pub fn fold(&self, bridge: Bridge) -> Ruled<Goal<'a>> {
        let (first, rest) = self.first_wanted()?;
        require(!matches!(bridge, Bridge::Instance(_)), "an instance cannot be folded")?;
        self.cross(&bridge, first)?;
        let (premise, made) = bridge.backward(first, &self.facts)?;
        let equations = self.equations(&made, first)?;
        Ok(self.then(Rule::Fold(bridge, equations), self.subgoal().wanting(&[premise], rest)))
    }

    pub fn choose(&self, left: bool) -> Ruled<Goal<'a>> {
        let (first, rest) = self.first_wanted()?;
        require(first.is(&Op::Either), "what is wanted has no alternatives")?;
        let (rule, side) = if left { (Rule::Left, 0) } else { (Rule::Right, 1) };
        Ok(self.then(rule, self.subgoal().wanting(&first.arguments()[side..=side], rest)))
    }

    pub fn cancel(&self, index: usize) -> Ruled<Goal<'a>> {
        let (first, rest) = self.first_wanted()?;
        let (conjunct, next) = self.take(index)?;
        let equations = self.equations(&conjunct, first)?;
        Ok(self.then(Rule::Cancel(index, equations), next.wanting(&[], rest)))
    }

    pub fn spend(&self, index: usize, arguments: Vec<Term>) -> Ruled<Goal<'a>> {
        let (first, rest) = self.first_wanted()?;
        let (conjunct, next) = self.take(index)?;
        let wand = self.cross(&Bridge::Instance(arguments.clone()), &conjunct)?.to;
        let Some((Op::Wand, [premise, conclusion])) = wand.as_app() else {
            return Err(Misuse("a conjunct is no wand"));
        };
        let equations = self.equations(conclusion, first)?;
        let next = next.wanting(std::slice::from_ref(premise), rest);
        Ok(self.then(Rule::Spend(index, arguments, equations), next))
    }

    pub fn separate(&self, indices: Vec<usize>) -> Ruled<[Goal<'a>; 2]> {
        let (first, rest) = self.first_wanted()?;
        let [side, next] = self.exchange(&indices, first);
        let goals = [side, next.wanting(&[], rest)];
        self.record(Rule::Separate(indices), &goals);
        Ok(goals)
    }

    fn only_wanted(&self) -> Ruled<&Term> {
        let (first, rest) = self.first_wanted()?;
        require(rest.is_empty(), "the footprint is not yet fixed").map(|()| first)
    }

    pub fn generalize(&self) -> Ruled<Goal<'a>> {
        let all = spelled_out(self.only_wanted()?);
        let (name, sort) = all.bound_by(Binder::All).ok_or(Misuse("nothing is quantified"))?;
        let var = Var::fresh(name.clone(), sort.clone());
        let next = self.subgoal().introducing(&var).wanting(&[all.instantiate(&var.term())], &[]);
        Ok(self.then(Rule::Generalize, next))
    }

    pub fn assume(&self) -> Ruled<Goal<'a>> {
        let Some((Op::Wand, [premise, conclusion])) = self.only_wanted()?.as_app() else {
            return Err(Misuse("what is wanted is no wand"));
        };
        let next = self.subgoal().wanting(std::slice::from_ref(conclusion), &[]).holding(premise);
        Ok(self.then(Rule::Assume, next))
    }

    pub fn done(&self) -> Ruled<()> {
        let nothing_wanted = matches!(&self.aim, Aim::Reach(wanted) if wanted.is_empty());
        require(nothing_wanted && self.held.is_empty(), "an entailment is not finished")?;
        self.record(Rule::Done, []);
        Ok(())
    }

    fn included(&self) -> Ruled<&Term> {
        match &self.aim {
            Aim::Include(conjunct) => Ok(conjunct),
            _ => Err(Misuse("the goal seeks no conjunct")),
        }
    }

    pub fn found(&self, index: usize) -> Ruled<()> {
        let conjunct = self.held.get(index).ok_or(Misuse("no such conjunct is held"))?;
        self.record(Rule::Found(index, self.equations(conjunct, self.included()?)?), []);
        Ok(())
    }

    pub fn null_valid(&self) -> Ruled<()> {
        let null = Term::app(Op::Valid, [Term::constant(Op::Null)]);
        self.record(Rule::NullValid(self.equations(&null, self.included()?)?), []);
        Ok(())
    }

    /// A valid pointer is weakly valid.
    pub fn weaken(&self) -> Ruled<Goal<'a>> {
        let weak = self.included()?;
        require(weak.is(&Op::WeaklyValid), "no weak validity is wanted")?;
        let aim = Aim::Include(Term::app(Op::Valid, weak.arguments()));
        Ok(self.then(Rule::Weaken, self.sequent(self.held.clone(), aim)))
    }
}
