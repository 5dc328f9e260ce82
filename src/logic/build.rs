//! Building terms. The caller sees to it that the arguments have the right number and sorts.

use std::sync::Arc;

use num_bigint::BigInt;

use super::{Binder, Hint, Node, Op, Sort, Stride, Term, Var};

impl Term {
    pub fn app(op: Op, arguments: impl Into<Vec<Term>>) -> Term {
        let arguments = arguments.into();
        if let Op::Match(_) = op
            && let Some((Op::Construct(constructor), fields)) = arguments[0].as_app()
        {
            return Term::apply_all(arguments[1 + constructor.index].clone(), fields);
        }
        let sort = result_sort(&op, &arguments);
        Term::new(Node::App(op, arguments), sort)
    }

    pub fn int(value: impl Into<BigInt>) -> Term {
        Term::new(Node::Int(value.into()), Sort::Int)
    }

    pub fn unknown(var: Var) -> Term {
        let sort = var.sort.clone();
        Term::new(Node::Unknown(var), sort)
    }

    pub fn constant(op: Op) -> Term {
        Term::app(op, [])
    }

    pub fn equal(left: Term, right: Term) -> Term {
        Term::app(Op::Eq, [left, right])
    }

    pub fn less(left: Term, right: Term) -> Term {
        Term::app(Op::Lt, [left, right])
    }

    pub fn at_most(left: Term, right: Term) -> Term {
        Term::app(Op::Le, [left, right])
    }

    pub fn negation(fact: Term) -> Term {
        Term::app(Op::Not, [fact])
    }

    pub fn implies(premise: Term, conclusion: Term) -> Term {
        Term::app(Op::Implies, [premise, conclusion])
    }

    pub fn ite(condition: Term, yes: Term, no: Term) -> Term {
        Term::app(Op::Ite, [condition, yes, no])
    }

    pub fn guard(fact: Term, assertion: Term) -> Term {
        Term::app(Op::Guard, [fact, assertion])
    }

    /// The conjunction of `facts`, nested to the right.
    pub fn all_of(facts: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
        Term::nest(Op::And, facts).unwrap_or_else(|| Term::constant(Op::True))
    }

    /// The separating conjunction of `parts`, nested to the right.
    pub fn stars(parts: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
        Term::nest(Op::Star, parts).unwrap_or_else(|| Term::constant(Op::Emp))
    }

    fn nest(
        op: Op,
        parts: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>,
    ) -> Option<Term> {
        parts.into_iter().rev().reduce(|rest, part| Term::app(op.clone(), [part, rest]))
    }

    /// The facts in front of an assertion and the conjuncts behind them: its PROP and its SEP.
    pub fn facts_and_conjuncts(&self) -> (Vec<Term>, Vec<Term>) {
        let (facts, heap) = self.spine(&Op::Guard);
        if heap.is(&Op::Emp) {
            return (facts, vec![]);
        }
        let (mut conjuncts, last) = heap.spine(&Op::Star);
        conjuncts.push(last);
        (facts, conjuncts)
    }

    /// The left operands along the right spine of `op`, and what ends it.
    pub fn spine(&self, op: &Op) -> (Vec<Term>, Term) {
        let (mut operands, mut rest) = (vec![], self);
        while rest.is(op) {
            operands.push(rest.arguments()[0].clone());
            rest = &rest.arguments()[1];
        }
        (operands, rest.clone())
    }

    pub fn offset(address: Term, bytes: Term) -> Term {
        Term::app(Op::Offset(Hint(Arc::new(Stride::Bytes))), [address, bytes])
    }

    /// `address + index`, for elements of `size` bytes.
    pub fn element(address: Term, size: u64, index: Term) -> Term {
        let bytes = Term::app(Op::Mul, [Term::int(size), index]);
        Term::app(Op::Offset(Hint(Arc::new(Stride::Elements))), [address, bytes])
    }

    pub fn nil(element: Sort) -> Term {
        Term::constant(Op::Construct(Sort::list(element).builtin_constructors().swap_remove(0)))
    }

    pub fn cons(head: Term, tail: Term) -> Term {
        Term::app(Op::Construct(tail.sort().builtin_constructors().swap_remove(1)), [head, tail])
    }

    /// `function(argument)`, reduced if `function` is a lambda.
    pub fn apply(function: Term, argument: Term) -> Term {
        match function.bound_by(Binder::Lambda) {
            Some(_) => function.instantiate(&argument),
            None => Term::app(Op::Apply, [function, argument]),
        }
    }

    pub fn apply_all(function: Term, arguments: &[Term]) -> Term {
        arguments.iter().cloned().fold(function, Term::apply)
    }

    /// `body` with `var` bound.
    pub fn bind(binder: Binder, var: &Var, body: &Term) -> Term {
        Term::binding(binder, Hint(var.name.clone()), var.sort.clone(), body.abstracted(var, 0))
    }

    pub fn bind_all(binder: Binder, vars: &[Var], body: Term) -> Term {
        vars.iter().rev().fold(body, |body, var| Term::bind(binder, var, &body))
    }

    pub(super) fn binding(
        binder: Binder,
        name: Hint<crate::source::Name>,
        bound: Sort,
        body: Term,
    ) -> Term {
        let sort = match binder {
            Binder::Lambda => Sort::function(bound.clone(), body.sort().clone()),
            Binder::All | Binder::Exists => body.sort().clone(),
        };
        Term::new(Node::Bind(binder, name, bound, body), sort)
    }
}

fn result_sort(op: &Op, arguments: &[Term]) -> Sort {
    use Op::*;
    let part = |sort: &Sort| match sort {
        Sort::List(part) | Sort::Function(_, part) => (**part).clone(),
        other => other.clone(),
    };
    match op {
        Add | Sub | Mul | Neg | Quot | Rem | BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight
        | Wrap(_) | BlockOf | Position | Length => Sort::Int,
        True | False | Eq | Lt | Le | InRange(_) | Not | And | Or | Implies | Entails
        | IsAddress => Sort::Prop,
        Ite => arguments[1].sort().clone(),
        Apply | Nth => part(arguments[0].sort()),
        Call(symbol) => symbol.result.clone(),
        Construct(constructor) => constructor.sort.clone(),
        Match(constructors) => {
            constructors[0].fields.iter().fold(arguments[1].sort().clone(), |arm, _| part(&arm))
        }
        UpdateFunction | Append | Reverse | UpdateList => arguments[0].sort().clone(),
        Offset(Hint(stride)) => match &**stride {
            Stride::Field { ty, .. } => Sort::pointer_to(ty),
            Stride::Elements => arguments[0].sort().clone(),
            Stride::Bytes => Sort::POINTER,
        },
        Null | Global(_) | StackAddress(_) => Sort::POINTER,
        Sublist => arguments[2].sort().clone(),
        Repeat => Sort::list(arguments[0].sort().clone()),
        Emp | Star | Wand | Guard | Either | Cell(_) | Blank(_) | Array(_) | Blanks(_)
        | MallocBlock | CallocBlock | Token(_) | Partial | Valid | WeaklyValid => Sort::Heap,
        Temp(_, sort) => sort.clone(),
    }
}
