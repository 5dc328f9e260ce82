//! The goals that a skeleton leaves open: their statements, and the tactic that cites one.

use super::scope::Scope;
use super::syntax::{Expr, Infix, Quantifier, Tactic};
use crate::logic::{Sort, Term};
use crate::prover::kernel::{
    Continuation, Debt, Derivation, Invariant, OpenGoal, Part, Position, Remainder, Rule,
};
use crate::source::Name;

/// Each goal once, in the order of the proof.
pub fn in_derivation(derivation: &Derivation) -> Vec<&OpenGoal> {
    let (mut pending, mut goals) = (vec![derivation], Vec::<&OpenGoal>::new());
    while let Some(step) = pending.pop() {
        if let Rule::Postpone(goal) = &step.rule
            && goals.iter().all(|known| known.name != goal.name)
        {
            goals.push(goal);
        }
        pending.extend(step.premises.iter().rev());
    }
    goals
}

/// Closes the focused goal, or for a fact adds that as a premise.
pub fn tactic(scope: &Scope, goal: &OpenGoal) -> Tactic {
    let missing = || scope.fault("an open goal has a premise with no hypothesis");
    let values = goal.variables().into_iter().map(|var| scope.term(&var.term()));
    let proofs = goal.premises.iter().map(|fact| scope.hypothesis(fact));
    let proofs = proofs.map(|name| name.map_or_else(missing, Expr::from));
    let name = match goal.debt {
        Debt::Fact(_) => "generalize",
        Debt::Entailment(_) | Debt::Runs(_) => "exact",
    };
    Tactic::new(name).term(Expr::call(goal.name.clone(), values.chain(proofs)))
}

pub fn statement(scope: &mut Scope, goal: &OpenGoal) -> Expr {
    scope.nested(|scope| {
        let variables = scope.bind_typed(&goal.variables());
        let debt = match &goal.debt {
            Debt::Fact(claim) | Debt::Entailment(claim) => scope.term(claim),
            Debt::Runs(rest) => remainder(scope, rest),
        };
        let premises = goal.premises.iter().map(|fact| scope.term(fact));
        let claim = premises.rfold(debt, |rest, fact| Expr::infix(fact, Infix::Arrow, rest));
        Expr::bind(Quantifier::Forall, variables, claim)
    })
}

fn conjuncts(scope: &Scope, terms: &[Term]) -> Expr {
    Expr::List(terms.iter().map(|term| scope.expected_term(term)).collect())
}

fn store<'t>(scope: &Scope, temps: impl Iterator<Item = (&'t Name, &'t Term)>) -> Expr {
    let entry = |(temp, value): (&Name, &Term)| {
        let tag = if *value.sort() == Sort::Int { "Code.Num" } else { "Code.Ptr" };
        Expr::Tuple(vec![scope.identifier(temp).into(), Expr::call(tag, [scope.term(value)])])
    };
    Expr::List(temps.map(entry).collect())
}

fn remainder(scope: &mut Scope, rest: &Remainder) -> Expr {
    let tables = ["CompSpecs", "Vprog", "Gprog"].map(Expr::from);
    let function = Expr::from(scope.function(rest.function));
    let addresses = rest.stack.iter().map(|(name, address)| {
        Expr::Tuple(vec![scope.identifier(name).into(), scope.term(address)])
    });
    let globals = rest.globals.iter().map(|globals| scope.term(globals));
    let places = [Expr::List(addresses.collect()), Expr::List(globals.collect())];
    let machine = [
        Expr::call("Compile.Build_scope", tables.into_iter().chain([function])),
        Expr::call("Build_places", places),
        store(scope, rest.store.iter().map(|(temp, value)| (temp, value))),
    ];
    let aim =
        Expr::call("to_run", machine.into_iter().chain(position(scope, rest, &rest.position)));
    Expr::call("from_heap", [conjuncts(scope, &rest.held), aim])
}

/// The list of statements, the index and the continuation.
fn position(scope: &mut Scope, rest: &Remainder, position: &Position) -> [Expr; 3] {
    let list = position.path.iter().fold(Expr::from("whole_body"), |outer, &(part, index)| {
        let at = |name| Expr::call(name, [outer, Expr::number(index)]);
        match part {
            Part::Then => at("then_part"),
            Part::Else => at("else_part"),
            Part::LoopBody => at("loop_body"),
            Part::LoopStep => at("loop_step"),
            Part::AllBefore => at("all_before"),
            Part::CasesFrom(None) => Expr::call(at("cases_from"), ["Datatypes.None".into()]),
            Part::CasesFrom(Some(label)) => {
                Expr::call(at("cases_from"), [Expr::call("Datatypes.Some", [Expr::number(label)])])
            }
        }
    });
    [list, Expr::number(position.index), continuation(scope, rest, &position.then)]
}

fn continuation(scope: &mut Scope, rest: &Remainder, then: &Continuation) -> Expr {
    match then {
        Continuation::Return => {
            let ensures = postcondition(scope, rest);
            Expr::call("then_return", [ensures, conjuncts(scope, &rest.stack_memory)])
        }
        Continuation::Resume(next) => Expr::call("then_resume", position(scope, rest, next)),
        Continuation::Step(the_loop, invariant) => {
            let [list, index, outer] = position(scope, rest, the_loop);
            Expr::call("then_step", [list, index, state_form(scope, invariant), outer])
        }
        Continuation::InSwitch(outer) => {
            Expr::call("in_switch", [continuation(scope, rest, outer)])
        }
        Continuation::Repeat(form, outer) | Continuation::Join(form, outer) => {
            let name = if let Continuation::Join(..) = then { "then_join" } else { "then_repeat" };
            Expr::call(name, [state_form(scope, form), continuation(scope, rest, outer)])
        }
    }
}

fn postcondition(scope: &mut Scope, rest: &Remainder) -> Expr {
    scope.nested(|scope| {
        let (returned, result) = (scope.fresh("returned"), scope.bind_typed(&rest.result));
        let ensures = Expr::bind(Quantifier::Fun, result, scope.expected_term(&rest.ensures));
        let value = rest.result.iter().map(|result| {
            let content = if result.sort == Sort::Int { "num_of" } else { "ptr_of" };
            Expr::call(content, [returned.clone().into()])
        });
        Expr::bind(Quantifier::Fun, vec![(returned.clone(), None)], Expr::call(ensures, value))
    })
}

fn state_form(scope: &mut Scope, invariant: &Invariant) -> Expr {
    scope.nested(|scope| {
        let values = scope.bind_typed(&invariant.values);
        let locals = store(scope, invariant.locals.iter().map(|(temp, _, value)| (temp, value)));
        let state = Expr::call("state_is", [locals, scope.expected_term(&invariant.assertion())]);
        values.into_iter().rfold(state, |inner, value| {
            Expr::call("for_some", [Expr::hole(), Expr::bind(Quantifier::Fun, vec![value], inner)])
        })
    })
}
