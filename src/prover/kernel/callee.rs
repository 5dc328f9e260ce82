//! The contracts that calls use, and the rules that use them.

use rustc_hash::FxHashMap;

use super::{Aim, Call, Goal, Misuse, Rule, Ruled, require, require_closed};
use crate::clight::{Builtin, Implementation, Program, Type};
use crate::logic::{Contract, Module, Op, Sort, Term, Var};
use crate::prover::pure::Facts;
use crate::source::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// An index into `Module::contracts`.
    Contract(usize),
    /// An index into `Program::functions`.
    Builtin(usize),
}

/// A program with its contracts.
pub struct Contracts<'a> {
    pub program: &'a Program,
    pub module: &'a Module,
    own: FxHashMap<Name, Callee>,
    builtin: FxHashMap<usize, Contract>,
}

impl<'a> Contracts<'a> {
    pub fn new(program: &'a Program, module: &'a Module) -> Contracts<'a> {
        let (mut own, mut builtin) = (FxHashMap::default(), FxHashMap::default());
        for (index, contract) in module.contracts.iter().enumerate() {
            if contract.name.is_none() {
                own.insert(
                    program.functions[contract.function].name.clone(),
                    Callee::Contract(index),
                );
            }
        }
        for (index, function) in program.functions.iter().enumerate() {
            if let Implementation::Builtin(which) = function.implementation {
                own.insert(function.name.clone(), Callee::Builtin(index));
                builtin.insert(index, builtin_contract(which, index));
            }
        }
        Contracts { program, module, own, builtin }
    }

    /// The contract that stands before the function called `name`.
    pub fn own(&self, name: &str) -> Option<Callee> {
        self.own.get(name).copied()
    }

    pub fn get(&self, callee: Callee) -> &Contract {
        match callee {
            Callee::Contract(index) => &self.module.contracts[index],
            Callee::Builtin(function) => &self.builtin[&function],
        }
    }

    pub fn result_type(&self, contract: &Contract) -> &'a Type {
        &self.program.functions[contract.function].signature.result
    }
}

/// As coq/shared/Library.v states it.
fn builtin_contract(builtin: Builtin, function: usize) -> Contract {
    let [count, size] = ["count", "size"].map(|name| Var::fresh(name, Sort::Int));
    let block = Var::fresh("block", Sort::POINTER);
    let emp = Term::constant(Op::Emp);
    let null_or = |op: Op, size: Term| {
        let null = Term::guard(Term::equal(block.term(), Term::constant(Op::Null)), emp.clone());
        Term::app(Op::Either, [null, Term::app(op, [block.term(), size])])
    };
    let never = Term::guard(Term::constant(Op::False), emp.clone());
    let (ghosts, parameters, requires, ensures) = match builtin {
        Builtin::Malloc => {
            (vec![], vec![size.clone()], emp.clone(), null_or(Op::MallocBlock, size.term()))
        }
        Builtin::Calloc => {
            let bytes = Term::app(Op::Mul, [count.term(), size.term()]);
            (vec![], vec![count, size], emp.clone(), null_or(Op::CallocBlock, bytes))
        }
        Builtin::Free => (
            vec![size.clone()],
            vec![block.clone()],
            null_or(Op::MallocBlock, size.term()),
            emp.clone(),
        ),
        Builtin::Exit => (vec![], vec![count], emp.clone(), never),
        Builtin::Abort => (vec![], vec![], emp.clone(), never),
    };
    let result = matches!(builtin, Builtin::Malloc | Builtin::Calloc).then_some(block);
    let (name, globals, visible_lemmas, span) = (None, None, 0, Default::default());
    Contract {
        name,
        function,
        globals,
        ghosts,
        parameters,
        result,
        requires,
        ensures,
        visible_lemmas,
        span,
    }
}

impl Contract {
    /// One of the contract's assertions, for a call.
    pub fn at(
        &self,
        assertion: &Term,
        ghosts: &[Term],
        arguments: &[Term],
        globals: Option<&Term>,
    ) -> Term {
        let variables = self.ghosts.iter().chain(&self.parameters).chain(&self.globals);
        let values: Vec<Term> = ghosts.iter().chain(arguments).chain(globals).cloned().collect();
        assertion.substitute(&variables.cloned().collect::<Vec<_>>(), &values)
    }

    /// The postcondition, for a result if the function has one.
    pub fn ensures_of(&self, result: Option<&Term>) -> Term {
        self.ensures.substitute(self.result.as_slice(), result.cloned().as_slice())
    }
}

/// A call as the search chose it.
pub struct Use {
    pub callee: Callee,
    pub ghosts: Vec<Term>,
    pub footprint: Vec<usize>,
}

/// A call's step, the goal of its precondition, the goal after it, and its result.
pub(super) type Called<'a> = (Call, [Goal<'a>; 2], Option<Term>);

impl<'a> Goal<'a> {
    /// Introduces the variables of `contract`, in the order of its `WITH`.
    pub(super) fn with_contract(self, contract: &Contract) -> Goal<'a> {
        let variables = contract.ghosts.iter().chain(&contract.parameters).chain(&contract.globals);
        variables.fold(self, Goal::introducing)
    }

    /// Introduces the fact that a value lies in the range of `ty`, if that is an integer type.
    pub(super) fn ranging(self, value: &Term, ty: &Type) -> Goal<'a> {
        match ty {
            Type::Int(integer) => self.knowing(Term::app(Op::InRange(*integer), [value.clone()])),
            _ => self,
        }
    }

    pub(super) fn use_contract(
        &self,
        contracts: &Contracts,
        Use { callee, ghosts, footprint }: Use,
        arguments: Vec<Term>,
        globals: Option<&Term>,
        result_name: &str,
    ) -> Ruled<Called<'a>> {
        let contract = contracts.get(callee);
        let sorts = contract.ghosts.iter().map(|ghost| &ghost.sort);
        require(sorts.eq(ghosts.iter().map(Term::sort)), "a call has the wrong ghosts")?;
        ghosts.iter().try_for_each(require_closed)?;
        let globals = match contract.globals {
            Some(_) => Some(globals.ok_or(Misuse("a call lacks the table of globals"))?),
            None => None,
        };
        let at = |assertion: &Term| contract.at(assertion, &ghosts, &arguments, globals);
        let [before, mut after] = self.exchange(&footprint, &at(&contract.requires));
        let result = contract.result.as_ref().map(|var| Var::fresh(result_name, var.sort.clone()));
        if let Some(result) = &result {
            after =
                after.introducing(result).ranging(&result.term(), contracts.result_type(contract));
        }
        let result = result.map(|var| var.term());
        let after = after.holding(&at(&contract.ensures_of(result.as_ref())));
        let with = match callee {
            Callee::Contract(_) => {
                ghosts.iter().chain(&arguments).chain(globals).cloned().collect()
            }
            Callee::Builtin(_) => [arguments, ghosts].concat(),
        };
        let call = Call { callee, with, target: None, footprint, evidence: None };
        Ok((call, [before, after], result))
    }

    /// The goal of a `spec`, and its one subgoal, which holds the precondition.
    pub fn spec(facts: Facts<'a>, spec: &'a Contract) -> [Goal<'a>; 2] {
        let root = Goal::root(facts, Aim::Refine(spec));
        let next = root.subgoal().with_contract(spec).holding(&spec.requires);
        root.record(Rule::StartSpec, [&next]);
        [root, next]
    }

    /// Meets a `spec` by its function's own contract, which leaves two entailments.
    pub fn refine(&self, contracts: &Contracts, chosen: Use) -> Ruled<[Goal<'a>; 2]> {
        let Aim::Refine(spec) = self.aim else { return Err(Misuse("the goal is no spec")) };
        let own = contracts.own(&contracts.program.functions[spec.function].name);
        require(own == Some(chosen.callee), "a spec must use its function's own contract")?;
        let arguments = spec.parameters.iter().map(Var::term).collect();
        let globals = spec.globals.as_ref().map(Var::term);
        let (call, [before, mut after], result) =
            self.use_contract(contracts, chosen, arguments, globals.as_ref(), "result")?;
        after.aim = Aim::Reach(vec![spec.ensures_of(result.as_ref())]);
        let goals = [before, after];
        self.record(Rule::Call(call), &goals);
        Ok(goals)
    }
}
