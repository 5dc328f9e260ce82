//! Rules that work on the held conjuncts, whatever the aim.

use super::{Aim, Bridge, Goal, Misuse, Rule, Ruled, require, require_closed};
use crate::logic::{Op, Term};

impl<'a> Goal<'a> {
    pub fn open(&self, index: usize) -> Ruled<Goal<'a>> {
        let (conjunct, next) = self.take(index)?;
        Ok(self.then(Rule::Open(index), next.holding(&conjunct)))
    }

    pub fn unfold(&self, index: usize, bridge: Bridge) -> Ruled<Goal<'a>> {
        let (conjunct, next) = self.take(index)?;
        let link = self.cross(&bridge, &conjunct)?;
        let equations = self.equations(&conjunct, &link.from)?;
        Ok(self.then(Rule::Unfold(index, bridge, equations), next.holding(&link.to)))
    }

    /// Keeps `F`, by a bridge `conjunct |-- F && conjunct`.
    pub fn learn(&self, index: usize, bridge: Bridge) -> Ruled<Goal<'a>> {
        let conjunct = self.held.get(index).ok_or(Misuse("no such conjunct is held"))?;
        let link = self.cross(&bridge, conjunct)?;
        match link.to.as_app() {
            Some((Op::Guard, [fact, same])) if same == conjunct && link.from == *conjunct => {
                Ok(self.then(Rule::Learn(index, bridge), self.subgoal().knowing(fact.clone())))
            }
            _ => Err(Misuse("a law gives no fact about this conjunct")),
        }
    }

    pub fn alternatives(&self, index: usize) -> Ruled<[Goal<'a>; 2]> {
        let (conjunct, rest) = self.take(index)?;
        let Some((Op::Either, [left, right])) = conjunct.as_app() else {
            return Err(Misuse("a conjunct has no alternatives"));
        };
        let cases = [left, right].map(|case| rest.subgoal().holding(case));
        self.record(Rule::Alternatives(index), &cases);
        Ok(cases)
    }

    /// The goal that the conjuncts at `indices` entail `given`, and this goal without them.
    pub(super) fn exchange(&self, indices: &[usize], given: &Term) -> [Goal<'a>; 2] {
        let (chosen, others) = self.partition(indices);
        [
            self.sequent(chosen, Aim::Reach(vec![given.clone()])),
            self.sequent(others, self.aim.clone()),
        ]
    }

    pub fn restate(&self, indices: Vec<usize>, assertion: &Term) -> Ruled<[Goal<'a>; 2]> {
        require_closed(assertion)?;
        let [side, next] = self.exchange(&indices, assertion);
        let goals = [side, next.holding(assertion)];
        self.record(Rule::Restate(indices, assertion.clone()), &goals);
        Ok(goals)
    }

    pub fn apply(&self, indices: Vec<usize>, bridge: Bridge) -> Ruled<[Goal<'a>; 2]> {
        require(matches!(bridge, Bridge::Theorem(..)), "only a theorem can be applied")?;
        let link = self.cross(&bridge, &Term::constant(Op::Emp))?;
        let [side, next] = self.exchange(&indices, &link.from);
        let goals = [side, next.holding(&link.to)];
        self.record(Rule::Apply(indices, bridge), &goals);
        Ok(goals)
    }

    /// `indices` count the conjuncts other than the wand.
    pub fn absorb(&self, wand: usize, indices: Vec<usize>) -> Ruled<[Goal<'a>; 2]> {
        let (conjunct, rest) = self.take(wand)?;
        let Some((Op::Wand, [premise, conclusion])) = conjunct.as_app() else {
            return Err(Misuse("a conjunct is no wand"));
        };
        let [side, next] = rest.exchange(&indices, premise);
        let goals = [side, next.holding(conclusion)];
        self.record(Rule::Absorb(wand, indices), &goals);
        Ok(goals)
    }

    /// The fact that the heap as it stands makes `validity` true.
    pub fn validity_fact(&self, validity: &Term) -> Term {
        Term::app(Op::Entails, [Term::stars(self.held.clone()), validity.clone()])
    }

    pub fn validate(&self, validity: &Term) -> Ruled<[Goal<'a>; 2]> {
        require_closed(validity)?;
        require(matches!(validity.op(), Some(Op::Valid | Op::WeaklyValid)), "no validity")?;
        let side = self.sequent(self.held.clone(), Aim::Include(validity.clone()));
        let goals = [side, self.subgoal().knowing(self.validity_fact(validity))];
        self.record(Rule::Validate(validity.clone()), &goals);
        Ok(goals)
    }
}

impl Goal<'_> {
    /// Where `conjunct` is held. Equal conjuncts serve equally well.
    pub fn position(&self, conjunct: &Term) -> Ruled<usize> {
        self.held.iter().position(|held| held == conjunct).ok_or(Misuse("a conjunct is not held"))
    }
}
