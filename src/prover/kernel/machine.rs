//! The state of a running function, and the rules for statements that do not branch.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Aim, Check, Condition, Contracts, Control, Evaluator, Evidence, Goal, Invariant, Item,
    ItemKind, Misuse, Point, Rule, Ruled, Undefined, Use, loaded, require, require_closed,
    same_block,
};
use crate::clight::{Body, Expr, ExprKind, Program, Scalar, StmtKind, Type, source_name};
use crate::logic::{Contract, Layout, Op, Sort, Term, Var};
use crate::prover::pure::Facts;
use crate::source::Name;

/// What stays the same while a function runs.
pub struct Activation<'a> {
    pub contracts: &'a Contracts<'a>,
    pub contract: &'a Contract,
    pub control: Control<'a>,
    pub globals: Option<Term>,
    /// Each stack variable with its address.
    pub stack: Vec<(Name, Term)>,
    /// Their memory, as it must be handed back.
    stack_memory: Vec<Term>,
    pub temp_types: FxHashMap<Name, &'a Type>,
}

#[derive(Clone)]
pub struct Machine<'a> {
    pub activation: Rc<Activation<'a>>,
    /// The initialised temporaries, the latest first.
    pub(super) store: Vec<(Name, Term)>,
    pub(super) point: Point,
    /// The invariants of the enclosing loops, each with the point of its `LoopEnd`.
    pub(super) invariants: Vec<(Point, Arc<Invariant>)>,
}

/// What the next statement does, once its expressions are evaluated.
pub enum Effect<'a> {
    Set(&'a Name, Term),
    /// The temporary, and the scalar and address of the cell.
    Load(&'a Name, Scalar, Term),
    /// The scalar and address of the cell, and the new value.
    Store(Scalar, Term, Term),
    Call {
        target: Option<&'a Name>,
        callee: &'a Name,
        arguments: Vec<Term>,
    },
    Branch(Term),
    Switch(Term),
    Return(Option<Term>),
    /// It evaluates nothing.
    Other,
}

impl<'a> Machine<'a> {
    pub fn program(&self) -> &'a Program {
        self.activation.contracts.program
    }

    pub fn point(&self) -> Point {
        self.point
    }

    pub fn item(&self) -> &Item<'a> {
        &self.activation.control.items[self.point]
    }

    pub fn store(&self) -> &[(Name, Term)] {
        &self.store
    }

    /// The user's variables with their values, and `&x` for those in memory.
    pub fn visible(&self) -> Vec<(String, Term)> {
        let temps = self.store.iter().filter(|(temp, _)| !temp.contains('\''));
        let temps = temps.map(|(temp, value)| (source_name(temp).to_string(), value.clone()));
        let stack = self.activation.stack.iter();
        temps
            .chain(
                stack.map(|(name, address)| (format!("&{}", source_name(name)), address.clone())),
            )
            .collect()
    }

    pub fn value_of(&self, temp: &str) -> Option<&Term> {
        self.store.iter().find(|(name, _)| &**name == temp).map(|(_, value)| value)
    }

    pub fn temp_type(&self, temp: &str) -> Ruled<&'a Type> {
        self.activation.temp_types.get(temp).copied().ok_or(Misuse("no such temporary"))
    }

    /// The address of a stack variable or a global.
    pub fn address_of(&self, variable: &Name) -> Option<Term> {
        match self.activation.stack.iter().find(|(name, _)| name == variable) {
            Some((_, address)) => Some(address.clone()),
            None => {
                Some(Term::app(Op::Global(variable.clone()), [self.activation.globals.clone()?]))
            }
        }
    }

    fn set(&mut self, temp: &Name, value: Term) {
        self.store.retain(|(name, _)| name != temp);
        self.store.insert(0, (temp.clone(), value));
    }

    pub fn effect(&self) -> Result<(Effect<'a>, Vec<Check>), Undefined> {
        let mut evaluator = Evaluator::new(self);
        let scalar = |place: &Expr| place.ty.scalar().ok_or(Misuse("a cell is no scalar"));
        let effect = match self.item().kind {
            ItemKind::Simple(StmtKind::Set(temp, source)) => match source.kind {
                ExprKind::Var(_) | ExprKind::Deref(_) | ExprKind::Field(..)
                    if source.ty.scalar().is_some() =>
                {
                    Effect::Load(temp, scalar(source)?, evaluator.address(source)?)
                }
                _ => Effect::Set(temp, evaluator.value(source, self.temp_type(temp)?)?),
            },
            ItemKind::Simple(StmtKind::Assign(place, source)) => {
                let address = evaluator.address(place)?;
                Effect::Store(scalar(place)?, address, evaluator.value(source, &place.ty)?)
            }
            ItemKind::Simple(StmtKind::Call { target, callee, signature, arguments }) => {
                let typed = arguments.iter().zip(&signature.parameters);
                let arguments = typed.map(|(argument, ty)| evaluator.value(argument, ty));
                let arguments = arguments.collect::<Result<_, _>>()?;
                Effect::Call { target: target.as_ref(), callee, arguments }
            }
            ItemKind::Simple(StmtKind::Return(value)) => {
                let ty = self.activation.contracts.result_type(self.activation.contract);
                Effect::Return(value.as_ref().map(|value| evaluator.value(value, ty)).transpose()?)
            }
            ItemKind::If { test, .. } => Effect::Branch(evaluator.test(test)?),
            ItemKind::Switch { value, .. } => Effect::Switch(evaluator.value(value, &value.ty)?),
            _ => Effect::Other,
        };
        Ok((effect, evaluator.checks))
    }

    /// What the function must hold when it returns `result`.
    pub fn farewell(&self, result: Option<&Term>) -> Vec<Term> {
        let ensures = self.activation.contract.ensures_of(result);
        [ensures].into_iter().chain(self.activation.stack_memory.iter().cloned()).collect()
    }
}

impl Condition {
    /// The ways to meet it, each as a fact and the validities that it needs.
    pub fn ways(&self) -> Vec<(Option<Term>, Vec<Term>)> {
        let null = Term::constant(Op::Null);
        let is_null = |pointer: &Term| Term::equal(pointer.clone(), null.clone());
        let each = |op: Op, pointers: &[&Term]| -> Vec<Term> {
            pointers.iter().map(|pointer| Term::app(op.clone(), [(*pointer).clone()])).collect()
        };
        match self {
            Condition::Holds(fact, _) => vec![(Some(fact.clone()), vec![])],
            Condition::EqualityTest(p, q) => {
                let valid =
                    if *q == null { each(Op::Valid, &[p]) } else { each(Op::Valid, &[p, q]) };
                let later = Term::app(Op::Or, [is_null(q), same_block(p, q)]);
                let comparable = Term::app(Op::Or, [is_null(p), later]);
                vec![(None, valid), (Some(comparable), each(Op::WeaklyValid, &[p, q]))]
            }
            Condition::OrderTest(p, q) => {
                let facts =
                    [Term::negation(is_null(p)), Term::negation(is_null(q)), same_block(p, q)];
                vec![(Some(Term::all_of(facts)), each(Op::WeaklyValid, &[p, q]))]
            }
        }
    }
}

impl<'a> Goal<'a> {
    /// The goal of a body, and its one subgoal, which stands at the first statement.
    pub fn function(
        facts: Facts<'a>,
        contracts: &'a Contracts<'a>,
        contract: &'a Contract,
        body: &'a Body,
    ) -> Ruled<[Goal<'a>; 2]> {
        let (mut slots, mut addresses, mut stack_memory) = (vec![], vec![], vec![]);
        for (name, ty) in &body.stack {
            let layout =
                Layout::of_type(contracts.program, ty).ok_or(Misuse("a local has no size"))?;
            let sort =
                Sort::pointer_to(if let Type::Array(element, _) = ty { element } else { ty });
            let address = Var::fresh(format!("v_{}", source_name(name)), sort);
            stack_memory.push(layout.blank(address.term()));
            addresses.push(address);
            slots.push((name.clone(), layout));
        }
        let names = |variables: &'a [(Name, Type)]| variables.iter().map(|(name, _)| name.clone());
        let temps = body.parameters.iter().chain(&body.temps);
        let activation = Activation {
            contracts,
            contract,
            control: Control::new(&body.statement, body.closing_brace),
            globals: contract.globals.as_ref().map(Var::term),
            stack: names(&body.stack).zip(addresses.iter().map(Var::term)).collect(),
            stack_memory: stack_memory.clone(),
            temp_types: temps.map(|(name, ty)| (name.clone(), ty)).collect(),
        };
        let store =
            names(&body.parameters).zip(contract.parameters.iter().map(Var::term)).collect();
        let point = activation.control.entry;
        let machine = Machine { activation: Rc::new(activation), store, point, invariants: vec![] };
        let root = Goal::root(facts, Aim::Run(machine));
        let mut next =
            addresses.iter().fold(root.subgoal().with_contract(contract), Goal::introducing);
        next.slot.gained.replace(stack_memory.clone());
        next.held = stack_memory;
        let next = root.then(Rule::Start(slots), next.holding(&contract.requires));
        Ok([root, next])
    }

    pub fn machine(&self) -> Ruled<&Machine<'a>> {
        match &self.aim {
            Aim::Run(machine) => Ok(machine),
            _ => Err(Misuse("the goal runs no program")),
        }
    }

    /// This goal with `change` made to its machine.
    pub(super) fn changed(mut self, change: impl FnOnce(&mut Machine<'a>)) -> Goal<'a> {
        if let Aim::Run(machine) = &mut self.aim {
            change(machine);
        }
        self
    }

    /// This goal after the next statement, which may set a temporary.
    pub(super) fn advanced(self, set: Option<(&Name, Term)>) -> Goal<'a> {
        self.changed(|machine| {
            machine.point = machine.item().next;
            if let Some((temp, value)) = set {
                machine.set(temp, value);
            }
        })
    }

    /// The effect of the next statement, whose conditions must be known to hold.
    pub(super) fn checked_effect(&self) -> Ruled<(Effect<'a>, Vec<Evidence>)> {
        let (effect, checks) =
            self.machine()?.effect().map_err(|_| Misuse("a statement is undefined"))?;
        Ok((effect, checks.iter().map(|check| self.evidence(check)).collect::<Ruled<_>>()?))
    }

    fn evidence(&self, check: &Check) -> Ruled<Evidence> {
        let way = check.condition.ways().into_iter().map(|(fact, validities)| {
            let validities = validities.iter().map(|validity| self.validity_fact(validity));
            fact.into_iter().chain(validities).collect::<Vec<Term>>()
        });
        let known =
            way.into_iter().find(|facts| facts.iter().all(|fact| self.facts.contains(fact)));
        Ok(match (&check.condition, known.as_deref()) {
            (Condition::Holds(..), Some([fact])) => Evidence::Fact(fact.clone()),
            (_, Some([valid])) => Evidence::AgainstNull(valid.clone()),
            (_, Some([p, q])) => Evidence::BothValid([p, q].map(Term::clone)),
            (Condition::OrderTest(..), Some([f, p, q])) => {
                Evidence::Ordered([f, p, q].map(Term::clone))
            }
            (_, Some([f, p, q])) => Evidence::WeaklyEqual([f, p, q].map(Term::clone)),
            _ => return Err(Misuse("a condition of a statement is not known")),
        })
    }

    /// Learns that an integer temporary lies in the range of its type.
    pub fn typed(&self, temp: &Name) -> Ruled<Goal<'a>> {
        let machine = self.machine()?;
        match (machine.temp_type(temp)?, machine.value_of(temp)) {
            (ty @ Type::Int(integer), Some(value)) => {
                Ok(self
                    .then(Rule::Typed(temp.clone(), *integer), self.subgoal().ranging(value, ty)))
            }
            _ => Err(Misuse("a temporary holds no integer")),
        }
    }

    pub fn forget(&self, temps: Vec<Name>) -> Goal<'a> {
        let forget =
            |machine: &mut Machine| machine.store.retain(|(name, _)| !temps.contains(name));
        let next = self.subgoal().changed(forget);
        self.then(Rule::Forget(temps), next)
    }

    pub fn rename(&self, temp: &Name, value: Term) -> Ruled<Goal<'a>> {
        let old = self.machine()?.value_of(temp).ok_or(Misuse("a temporary has no value"))?;
        let equation = Term::equal(old.clone(), value.clone());
        self.require_fact(&equation)?;
        let next = self.subgoal().changed(|machine| machine.set(temp, value));
        Ok(self.then(Rule::Rename(temp.clone(), equation), next))
    }

    pub fn set(&self) -> Ruled<Goal<'a>> {
        let (Effect::Set(temp, value), evidence) = self.checked_effect()? else {
            return Err(Misuse("the statement sets no temporary"));
        };
        let next = self.subgoal().advanced(Some((temp, value.clone())));
        Ok(self.then(Rule::Set(temp.clone(), value, evidence), next))
    }

    /// The goal that the cell holds `content`, and the goal after the load.
    pub fn load(&self, content: Term) -> Ruled<[Goal<'a>; 2]> {
        let (Effect::Load(temp, scalar, address), evidence) = self.checked_effect()? else {
            return Err(Misuse("the statement is no load"));
        };
        require_closed(&content)?;
        let to = self.machine()?.temp_type(temp)?.scalar().ok_or(Misuse("a load of no scalar"))?;
        let value = loaded(scalar, to, content.clone());
        let cell = Term::app(Op::Cell(scalar), [address, content]);
        let side = self.sequent(self.held.clone(), Aim::Include(cell.clone()));
        let goals = [side, self.subgoal().advanced(Some((temp, value.clone())))];
        self.record(Rule::Load(temp.clone(), value, cell, evidence), &goals);
        Ok(goals)
    }

    /// The new cell keeps the address as the conjunct at `index` spells it.
    pub fn store(&self, index: usize) -> Ruled<Goal<'a>> {
        let (Effect::Store(scalar, address, value), evidence) = self.checked_effect()? else {
            return Err(Misuse("the statement is no store"));
        };
        let (old, next) = self.take(index)?;
        let blank = Layout::Scalar(scalar);
        require(old.is(&Op::Cell(scalar)) || old.is(&Op::Blank(blank.clone())), "no such cell")?;
        let spelled = old.arguments()[0].clone();
        let equations = self.equations(&blank.blank(address), &blank.blank(spelled.clone()))?;
        let cell = blank.points_to(spelled, value);
        let next = next.advanced(None).holding(&cell);
        Ok(self.then(Rule::Store(index, cell, equations, evidence), next))
    }

    /// The goal of the precondition, and the goal after the call.
    pub fn call(&self, chosen: Use) -> Ruled<[Goal<'a>; 2]> {
        let (Effect::Call { target, callee, arguments }, evidence) = self.checked_effect()? else {
            return Err(Misuse("the statement is no call"));
        };
        let Activation { contracts, globals, .. } = &*self.machine()?.activation;
        let function = contracts.get(chosen.callee).function;
        require(
            contracts.program.functions[function].name == *callee,
            "another function's contract",
        )?;
        let name = target.map(|temp| source_name(temp)).filter(|name| !name.contains('\''));
        let (mut call, [before, after], result) =
            self.use_contract(contracts, chosen, arguments, globals.as_ref(), name.unwrap_or("r"))?;
        (call.target, call.evidence) = (target.cloned(), Some(evidence));
        let goals = [before, after.advanced(target.zip(result))];
        self.record(Rule::Call(call), &goals);
        Ok(goals)
    }

    /// At a `return`, or at the end of a body that has no result: the final entailment.
    pub fn leave(&self) -> Ruled<Goal<'a>> {
        let machine = self.machine()?;
        let (rule, result) = match self.checked_effect()? {
            (Effect::Return(result), evidence) => (Rule::Return(result.clone(), evidence), result),
            _ if matches!(machine.item().kind, ItemKind::BodyEnd) => (Rule::Finish, None),
            _ => return Err(Misuse("the function does not end here")),
        };
        let contract = machine.activation.contract;
        require(result.is_some() == contract.result.is_some(), "a result is missing")?;
        let next = self.sequent(self.held.clone(), Aim::Reach(machine.farewell(result.as_ref())));
        let ty = machine.activation.contracts.result_type(contract);
        Ok(self.then(rule, result.iter().fold(next, |next, result| next.ranging(result, ty))))
    }
}
