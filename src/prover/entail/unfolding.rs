//! Changes to the held conjuncts: unfolding, carving blocks, absorbing wands, applying lemmas.

use super::known::Proofs;
use super::shapes::{constructor_of, extent, subject, unfolding, variable, wand_of};
use super::theorems::Lead;
use super::unify::unknowns_of;
use super::{Known, Prover};
use crate::logic::{HeapLaw, Layout, Node, Op, Role, Sort, Term, Way};
use crate::prover::address::Linear;
use crate::prover::failure::{Problem, Proved, Report};
use crate::prover::kernel::{Bridge, Goal, Misuse, Theorem};
use crate::source::Name;

/// The goals into which a goal has turned. There are none if it was impossible.
pub type Cases<'a> = Vec<Goal<'a>>;

impl Prover<'_> {
    /// Replaces a held conjunct by what `bridge` leads to, proving whatever that needs.
    pub fn cross<'a>(&self, goal: Goal<'a>, conjunct: &Term, bridge: Bridge) -> Proved<Goal<'a>> {
        let (from, _) = bridge.sides(conjunct, goal.facts())?;
        let goal = self.have_premises(goal, &bridge, &Proofs::default())?;
        let goal = self.equate(goal, (conjunct, &from), &Proofs::default())?;
        Ok(goal.unfold(goal.position(conjunct)?, bridge)?)
    }

    pub fn cross_law<'a>(
        &self,
        goal: Goal<'a>,
        conjunct: &Term,
        law: HeapLaw,
        values: &[Term],
    ) -> Proved<Goal<'a>> {
        let bridge = Bridge::at(Theorem::Law(law), values, goal.facts())?;
        self.cross(goal, conjunct, bridge)
    }

    /// Whether unfolding it needs no case split.
    pub(super) fn is_settled(&self, goal: &Goal, conjunct: &Term) -> bool {
        match subject(goal.facts().theory(), conjunct) {
            Some(subject) => {
                matches!(subject.sort(), Sort::Struct(_))
                    || constructor_of(goal.facts(), subject).is_some()
            }
            None => matches!(conjunct.op(), Some(Op::Call(_) | Op::Blank(_))),
        }
    }

    /// One goal for each constructor that `subject` may be, with that constructor.
    pub(super) fn split<'a>(
        &self,
        goal: Goal<'a>,
        subject: &Term,
        names: &[Vec<Name>],
    ) -> Proved<Vec<(Goal<'a>, Term)>> {
        if let Some(value) = constructor_of(goal.facts(), subject) {
            return Ok(vec![(goal, value)]);
        }
        if let Some(value) = expanded(&goal, subject) {
            return Ok(vec![(
                self.have(goal, &Term::equal(subject.clone(), value.clone()))?,
                value,
            )]);
        }
        let mut cases = vec![];
        for case in goal.destruct(subject, names)? {
            let Some(crate::prover::kernel::Given::Fact(equation)) = case.introduced().pop() else {
                return Err(Misuse("a case has no equation").into());
            };
            cases.extend(self.settle(case)?.map(|case| (case, equation.arguments()[1].clone())));
        }
        Ok(cases)
    }

    pub(super) fn unfold<'a>(&self, goal: Goal<'a>, conjunct: &Term) -> Proved<Cases<'a>> {
        let theory = goal.facts().theory();
        let (op, arguments) = conjunct.as_app().ok_or(Misuse("a conjunct cannot be unfolded"))?;
        let bridges: Vec<(Goal, Bridge)> = match op {
            Op::Call(symbol) => {
                let cases = match subject(theory, conjunct) {
                    Some(subject) => {
                        let matched = theory.definition(symbol).matched_parameter().unwrap_or(0);
                        let names = theory.equations(symbol).iter().map(|equation| {
                            let fields =
                                equation.constructor.as_ref().map_or(0, |case| case.fields.len());
                            equation.variables[matched..][..fields]
                                .iter()
                                .map(|var| var.name.clone())
                                .collect()
                        });
                        let cases = self.split(goal, subject, &names.collect::<Vec<_>>())?;
                        cases.into_iter().map(|(case, value)| (case, Some(value))).collect()
                    }
                    None => vec![(goal, None)],
                };
                let bridged = |(case, value): (Goal<'a>, Option<Term>)| {
                    let bridge = unfolding(case.facts(), conjunct, value.as_ref())?;
                    Ok((case, bridge))
                };
                cases.into_iter().map(bridged).collect::<Proved<_>>()?
            }
            Op::Match(_) => {
                let cases = self.split(goal, &arguments[0], &[])?.into_iter();
                cases.map(|(case, value)| (case, Bridge::arm(conjunct, value))).collect()
            }
            Op::Ite => {
                let cases = self.decide(goal, &arguments[0])?.into_iter();
                cases.map(|(case, fact)| (case, Bridge::Branch(fact))).collect()
            }
            Op::Blank(Layout::Struct(fields)) => {
                let law = Theorem::Law(HeapLaw::Fields(fields.clone(), Way::Split));
                vec![(goal.clone(), Bridge::at(law, arguments, goal.facts())?)]
            }
            _ => return self.settle_all(goal.alternatives(goal.position(conjunct)?)?),
        };
        let crossed = bridges.into_iter().map(|(case, bridge)| self.cross(case, conjunct, bridge));
        self.settle_all(crossed.collect::<Proved<Vec<_>>>()?)
    }

    /// One goal for each of `condition` and its negation that may hold, with that fact.
    pub fn decide<'a>(&self, goal: Goal<'a>, condition: &Term) -> Proved<Vec<(Goal<'a>, Term)>> {
        let facts = [condition.clone(), Term::negation(condition.clone())];
        let known = Known::new(*self, &goal);
        if let Some(fact) = facts.iter().find(|fact| known.is_evident(fact)) {
            return Ok(vec![(self.have_from(goal, fact, &known.into_proofs())?, fact.clone())]);
        }
        let mut cases = vec![];
        for (case, fact) in goal.decide(condition)?.into_iter().zip(facts) {
            cases.extend(self.settle(case)?.map(|case| (case, fact)));
        }
        Ok(cases)
    }

    /// Drops an array that is empty.
    pub(super) fn drop_empty<'a>(&self, goal: Goal<'a>, array: &Term) -> Proved<Goal<'a>> {
        let (layout, _) = extent(array).ok_or(Misuse("a conjunct is no array"))?;
        let law = if matches!(array.op(), Some(Op::Array(_))) {
            HeapLaw::ArrayEmpty
        } else {
            HeapLaw::BlanksEmpty
        };
        self.cross_law(goal, array, law(layout.clone(), Way::Split), array.arguments())
    }

    /// Takes a block from `malloc` or `calloc` as objects of `layout`.
    pub(super) fn carve<'a>(
        &self,
        goal: Goal<'a>,
        block: &Term,
        layout: &Layout,
    ) -> Proved<Cases<'a>> {
        let [start, bytes] = block.arguments() else { return Err(Misuse("no block").into()) };
        let (known, size) = (Known::new(*self, &goal), Term::int(layout.size()));
        let plain = bytes.replace(&mut |part| {
            matches!(part.op(), Some(Op::Wrap(_))).then(|| part.arguments()[0].clone())
        });
        let spellings = [plain].into_iter().chain(goal.facts().equals_of(bytes));
        let counts = spellings
            .map(|bytes| Linear::of(&known.unwrapped(&bytes)).divided(&layout.size().into()));
        let counts = counts.filter(|(_, rest)| rest.is_zero()).map(|(count, _)| count.term());
        let is_exact = |count: &Term| {
            known.holds(&Term::equal(
                bytes.clone(),
                Term::app(Op::Mul, [size.clone(), count.clone()]),
            ))
        };
        let quotient = Term::app(Op::Quot, [bytes.clone(), size.clone()]);
        let Some(count) = counts.chain([quotient]).find(is_exact) else {
            return Err(Report::new(Problem::BlockSize(block.clone(), layout.size()), &goal));
        };
        let is_one = count == Term::int(1);
        let law = match layout {
            _ if block.is(&Op::MallocBlock) => HeapLaw::BlockSplit(layout.clone()),
            Layout::Scalar(scalar) => HeapLaw::CallocArray(*scalar),
            Layout::Struct(fields) if is_one => HeapLaw::CallocStruct(fields.clone()),
            _ => HeapLaw::CallocForget,
        };
        let mut goal = self.cross_law(goal, block, law, &[start.clone(), bytes.clone(), count])?;
        if is_one && block.is(&Op::MallocBlock) {
            let (blanks, one) =
                (goal.held()[0].clone(), HeapLaw::BlanksOne(layout.clone(), Way::Split));
            let Some(settled) = self.settle(goal)? else { return Ok(vec![]) };
            goal = self.cross_law(settled, &blanks, one, std::slice::from_ref(start))?;
        }
        self.settle_all([goal])
    }

    /// Gives a held wand its premise out of the rest of the heap.
    pub fn absorb<'a>(&self, goal: Goal<'a>, wand: &Term) -> Proved<Cases<'a>> {
        let (arguments, body) =
            wand_of(goal.facts().theory(), wand, variable).ok_or(Misuse("no wand"))?;
        let binders: Vec<_> = arguments.iter().filter_map(Term::as_var).cloned().collect();
        let premise = if body.is(&Op::Wand) { body.arguments()[0].clone() } else { body.clone() };
        if !body.is(&Op::Wand) {
            return Err(Report::new(Problem::Missing(premise), &goal));
        }
        let mut cases = vec![];
        for (goal, plan) in self.find_beside(goal, wand, &binders, &premise)? {
            let skipped = goal.position(wand)?;
            let (mut goal, mut index) = self.reveal_wand(goal, wand)?;
            if !binders.is_empty() {
                (goal, index) = (goal.unfold(index, Bridge::Instance(plan.witnesses.clone()))?, 0);
            }
            let others = plan.footprint.iter().map(|used| used - usize::from(*used > skipped));
            let [side, next] = goal.absorb(index, others.collect())?;
            self.replay(side, &plan)?;
            cases.push(next);
        }
        self.settle_all(cases)
    }

    /// Replaces the left side of a lemma by its right side. The bridge may have unknowns.
    pub(super) fn apply<'a>(&self, goal: Goal<'a>, lead: &Lead) -> Proved<Cases<'a>> {
        let mut binders = vec![];
        let mut with_binders = |term: &Term| {
            unknowns_of(term, &mut binders);
            term.replace(&mut |part| match part.node() {
                Node::Unknown(var) => Some(var.term()),
                _ => None,
            })
        };
        let bridge = lead.bridge.map(&mut with_binders);
        let aim = lead.aim.as_ref().map(with_binders);
        let (left, _) = bridge.sides(&Term::constant(Op::Emp), goal.facts())?;
        let conditions = bridge.premises().into_iter().chain(aim);
        let guarded = conditions.fold(left.clone(), |rest, fact| Term::guard(fact, rest));
        let plan = self.search(&goal, &binders, &[guarded], super::search::Spare::Everything);
        let plan = plan.map_err(|stuck| Report::new(stuck.problem, &goal))?;
        let bridge = bridge.map(|term| term.substitute(&binders, &plan.witnesses));
        let (left, right) = bridge.sides(&left, goal.facts())?;
        let (facts, conjuncts) = right.facts_and_conjuncts();
        let is_old = facts.iter().all(|fact| goal.facts().contains(fact))
            && conjuncts.iter().all(|conjunct| goal.held().contains(conjunct));
        if is_old || (plan.footprint.is_empty() && !binders.is_empty()) {
            return Err(Report::new(Problem::Missing(left), &goal));
        }
        let goal = self.have_premises(goal, &bridge, &plan.proofs)?;
        let [side, next] = goal.apply(plan.footprint.clone(), bridge)?;
        self.entail(side)?;
        self.settle_all([next])
    }

    /// Closes the goal if two of its conjuncts claim one address, and tells whether they do.
    pub(super) fn overlap(&self, goal: &Goal) -> Proved<bool> {
        let scalar = |conjunct: &Term| match conjunct.op() {
            Some(Op::Cell(scalar) | Op::Blank(Layout::Scalar(scalar))) => Some(*scalar),
            _ => None,
        };
        for (later, second) in goal.held().iter().enumerate() {
            for (earlier, first) in goal.held()[..later].iter().enumerate() {
                let law = match (first.op(), second.op(), scalar(first).zip(scalar(second))) {
                    (.., Some((a, b))) => HeapLaw::BlankOverlap(a, b),
                    (Some(Op::Token(a)), Some(Op::Token(b)), _) => {
                        HeapLaw::TokenOverlap(a.clone(), b.clone())
                    }
                    (Some(Op::MallocBlock), Some(Op::MallocBlock), _) => HeapLaw::MallocOverlap,
                    _ => continue,
                };
                if !goal.facts().equal(&first.arguments()[0], &second.arguments()[0]) {
                    continue;
                }
                let values = [first.arguments(), &second.arguments()[1..]].concat();
                let bridge = Bridge::at(Theorem::Law(law), &values, goal.facts())?;
                let [side, next] = goal.apply(vec![earlier, later], bridge)?;
                self.entail(side)?;
                return Ok(self.settle(next)?.is_none());
            }
        }
        Ok(false)
    }
}

/// A struct value as its constructor applied to its fields, which needs no new variables.
fn expanded(goal: &Goal, value: &Term) -> Option<Term> {
    let Sort::Struct(tag) = value.sort() else { return None };
    let module = goal.facts().theory().module();
    let symbols = module.definitions.iter().map(|definition| &definition.symbol);
    let projections =
        symbols.filter(|symbol| symbol.name == *tag && matches!(symbol.role, Role::Projection(_)));
    let fields: Vec<Term> =
        projections.map(|field| Term::app(Op::Call(field.clone()), [value.clone()])).collect();
    let constructor = module.constructors(value.sort()).pop()?;
    (fields.len() == constructor.fields.len())
        .then(|| Term::app(Op::Construct(constructor), fields))
}
