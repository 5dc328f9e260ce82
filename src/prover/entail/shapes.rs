//! Looking into assertions and definitions without proving anything.

use crate::logic::{Binder, Layout, Module, Node, Op, Sort, Term, Var};
use crate::prover::kernel::{Bridge, Misuse, Ruled, Theorem, spelled_out};
use crate::prover::pure::{Facts, Theory};

/// The body of a call of a definition that matches on none of its parameters.
pub fn plain_body(theory: &Theory, call: &Term) -> Option<Term> {
    let (Op::Call(symbol), arguments) = call.as_app()? else { return None };
    let definition = theory.definition(symbol);
    let is_plain = definition.matched_parameter().is_none();
    is_plain.then(|| definition.body.substitute(&definition.parameters, arguments))
}

fn is_supposition(assertion: &Term) -> bool {
    matches!(assertion.op(), Some(Op::Wand | Op::Partial))
        || assertion.bound_by(Binder::All).is_some()
}

/// Whether it is a wand or an `ALL`, perhaps behind the names of predicates.
pub fn is_wand_like(theory: &Theory, assertion: &Term) -> bool {
    match assertion.op() {
        Some(Op::Call(symbol)) => {
            let definition = theory.definition(symbol);
            definition.matched_parameter().is_none() && is_wand_like(theory, &definition.body)
        }
        _ => is_supposition(assertion),
    }
}

/// The binders of a wand-like assertion, each replaced by `fresh` of a new variable, and what
/// stands under them.
pub fn wand_of(
    theory: &Theory,
    assertion: &Term,
    fresh: fn(Var) -> Term,
) -> Option<(Vec<Term>, Term)> {
    if !is_wand_like(theory, assertion) {
        return None;
    }
    let mut body = assertion.clone();
    while let Some(inside) = plain_body(theory, &body) {
        body = inside;
    }
    let mut arguments = vec![];
    loop {
        body = spelled_out(&body);
        let Some((name, sort)) = body.bound_by(Binder::All) else { return Some((arguments, body)) };
        let argument = fresh(Var::fresh(name.clone(), sort.clone()));
        body = body.instantiate(&argument);
        arguments.push(argument);
    }
}

/// The matched argument of a call, if its definition has one.
pub fn subject<'t>(theory: &Theory, call: &'t Term) -> Option<&'t Term> {
    let (Op::Call(symbol), arguments) = call.as_app()? else { return None };
    arguments.get(theory.definition(symbol).matched_parameter()?)
}

/// The equation that unfolds `call`, if its matched argument is the constructor `value`.
pub fn unfolding(facts: &Facts, call: &Term, value: Option<&Term>) -> Ruled<Bridge> {
    let Some((Op::Call(symbol), arguments)) = call.as_app() else {
        return Err(Misuse("no call to unfold"));
    };
    let (mut arguments, mut case) = (arguments.to_vec(), None);
    if let Some((Op::Construct(constructor), fields)) = value.and_then(Term::as_app)
        && let Some(matched) = facts.theory().definition(symbol).matched_parameter()
    {
        arguments.splice(matched..=matched, fields.iter().cloned());
        case = Some(constructor.clone());
    }
    Bridge::at(Theorem::Equation(symbol.clone(), case), &arguments, facts)
}

/// A constructor that the term is known to equal.
pub fn constructor_of(facts: &Facts, term: &Term) -> Option<Term> {
    match term.op() {
        Some(Op::Construct(_)) => Some(term.clone()),
        _ if term.has_unknowns() => None,
        _ => facts.constructor_of(term),
    }
}

/// Each constructor of `sort`, applied to `fresh` of new variables.
pub fn constructor_patterns(module: &Module, sort: &Sort, fresh: fn(Var) -> Term) -> Vec<Term> {
    let pattern = |constructor: std::sync::Arc<crate::logic::Constructor>| {
        let fields: Vec<Term> = constructor.fresh_fields(None).into_iter().map(fresh).collect();
        Term::app(Op::Construct(constructor), fields)
    };
    module.constructors(sort).into_iter().map(pattern).collect()
}

pub fn variable(var: Var) -> Term {
    var.term()
}

/// The conjuncts that an assertion may hold in any of its cases, with new variables for binders.
pub fn possible_conjuncts(assertion: &Term, found: &mut Vec<Term>) {
    match assertion.node() {
        Node::Bind(Binder::Exists | Binder::Lambda, name, sort, _) => {
            let var = Var::fresh(name.0.clone(), sort.clone());
            possible_conjuncts(&assertion.instantiate(&var.term()), found);
        }
        Node::App(Op::Star | Op::Either | Op::Emp, parts) => {
            parts.iter().for_each(|part| possible_conjuncts(part, found));
        }
        Node::App(Op::Guard | Op::Ite | Op::Match(_), parts) => {
            parts[1..].iter().for_each(|part| possible_conjuncts(part, found));
        }
        _ => found.push(assertion.clone()),
    }
}

pub fn pointers(conjunct: &Term) -> impl Iterator<Item = &Term> {
    conjunct.arguments().iter().filter(|argument| argument.sort().is_pointer())
}

/// The number of elements of an `array` or an `array_`, with the layout of one.
pub fn extent(conjunct: &Term) -> Option<(&Layout, Term)> {
    match conjunct.as_app()? {
        (Op::Array(layout), [_, list]) => Some((layout, Term::app(Op::Length, [list.clone()]))),
        (Op::Blanks(layout), [_, count]) => Some((layout, count.clone())),
        _ => None,
    }
}

/// Whether some variable in the term was made after `limit`.
pub fn is_newer(term: &Term, limit: &Var) -> bool {
    term.any(&mut |part| part.as_var().is_some_and(|var| var.id > limit.id))
}

/// Any value of a sort, for an unknown that nothing constrains.
pub fn any_value(module: &Module, sort: &Sort) -> Term {
    match sort {
        Sort::Int => Term::int(0),
        Sort::Prop => Term::constant(Op::True),
        Sort::Heap => Term::constant(Op::Emp),
        Sort::Pointer(_) => Term::constant(Op::Null),
        Sort::Function(argument, result) => {
            let ignored = Var::fresh("x", (**argument).clone());
            Term::bind(Binder::Lambda, &ignored, &any_value(module, result))
        }
        _ => {
            let constructors = module.constructors(sort).into_iter();
            match constructors
                .filter(|case| !case.fields.contains(sort))
                .min_by_key(|case| case.fields.len())
            {
                Some(case) => {
                    let fields: Vec<Term> =
                        case.fields.iter().map(|field| any_value(module, field)).collect();
                    Term::app(Op::Construct(case), fields)
                }
                None => any_value(module, &Sort::function(Sort::Int, Sort::POINTER)),
            }
        }
    }
}
