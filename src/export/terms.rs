//! Terms in Coq's syntax, such that each elaborates to just that term on both targets.
//!
//! A generated file opens `Z_scope` and then `logic`, so a bare `*` is a product only in an
//! argument that Coq knows to be a `Z`.

use std::sync::Arc;

use super::names::{self, Item};
use super::scope::Scope;
use super::syntax::{Expr, Infix, Prefix, Quantifier};
use crate::clight::{IntType, Scalar};
use crate::logic::{Binder, Constructor, Hint, Layout, Node, Op, Sort, Stride, Term, Var};
use crate::source::Name;

/// What Coq knows of a term's type from the place where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Nothing: the term must tell.
    Alone,
    /// It will learn the type from a neighbour.
    Inferred,
    Known,
    /// The type, and its notation scope too: an argument of a global function.
    Argument,
}

impl Place {
    /// The place of a part whose type settles the type of the whole.
    fn of_deciding_part(self) -> Place {
        if self == Place::Alone { Place::Alone } else { Place::Inferred }
    }

    /// Coq fixes the type of a `match` at its first arm, so that arm cannot wait for a neighbour.
    fn of_arm(self, index: usize) -> Place {
        match self {
            Place::Known | Place::Argument => Place::Known,
            _ if index == 0 => Place::Alone,
            _ => Place::Inferred,
        }
    }
}

impl Scope<'_> {
    /// A term that can stand anywhere.
    pub fn term(&self, term: &Term) -> Expr {
        Printer::new(self).print(term, Place::Alone)
    }

    /// A term whose type Coq already expects, as in a definition's body or after `exists`.
    pub fn expected_term(&self, term: &Term) -> Expr {
        Printer::new(self).print(term, Place::Known)
    }

    /// A fact inside `PROP (...)`, which gives `+` its meaning on types.
    pub fn fact_in_prop(&self, fact: &Term) -> Expr {
        Printer { hides_plus: true, ..Printer::new(self) }.print(fact, Place::Known)
    }

    pub fn sort(&self, sort: &Sort) -> Expr {
        match sort {
            Sort::Int => "Z".into(),
            Sort::Bool => "bool".into(),
            Sort::Prop => "Prop".into(),
            Sort::Heap => "mpred".into(),
            Sort::Pointer(_) => "val".into(),
            Sort::Globals => "globals".into(),
            Sort::List(item) => Expr::call("list", [self.sort(item)]),
            Sort::Option(item) => Expr::call("option", [self.sort(item)]),
            Sort::Data(_) | Sort::Struct(_) => self.names.of(&Item::Datatype(sort.clone())).into(),
            Sort::Function(from, to) => Expr::infix(self.sort(from), Infix::Arrow, self.sort(to)),
        }
    }

    pub fn layout(&self, layout: &Layout) -> Expr {
        match layout {
            Layout::Scalar(Scalar::Integer(t)) => Expr::call("int_layout", [integer(*t)]),
            Layout::Scalar(Scalar::Pointer) => "ptr_layout".into(),
            Layout::Array(element, length) => {
                Expr::call("array_layout", [self.layout(element), Expr::number(length)])
            }
            Layout::Struct(layout) => self.of_struct(&layout.tag, "layout"),
        }
    }

    pub(super) fn of_struct(&self, tag: &Name, suffix: &'static str) -> Expr {
        self.names.of(&Item::OfStruct(tag.clone(), suffix)).into()
    }

    /// `fun p v => p |-> v` for values of this layout, without the `fun` where it can be.
    pub fn cell(&self, layout: &Layout) -> Expr {
        match layout {
            Layout::Scalar(Scalar::Integer(t)) => Expr::call("int_at", [integer(*t)]),
            Layout::Scalar(Scalar::Pointer) => "ptr_at".into(),
            Layout::Struct(layout) => self.symbol(&layout.points_to()).into(),
            Layout::Array(..) => {
                let vars = [Var::fresh("p", Sort::POINTER), Var::fresh("l", layout.value_sort())];
                let body = layout.points_to(vars[0].term(), vars[1].term());
                self.term(&Term::bind_all(Binder::Lambda, &vars, body))
            }
        }
    }
}

pub fn integer(integer: IntType) -> Expr {
    Expr::Name(format!("{integer:?}").to_lowercase().into())
}

pub fn scalar(scalar: Scalar) -> Expr {
    match scalar {
        Scalar::Integer(t) => Expr::call("Integer", [integer(t)]),
        Scalar::Pointer => "Pointer".into(),
    }
}

struct Printer<'s, 'a> {
    scope: &'s Scope<'a>,
    /// The variables of the enclosing binders.
    bound: Vec<(Var, Name)>,
    /// Whether an enclosing scope key has given `+` another meaning.
    hides_plus: bool,
}

impl<'s, 'a> Printer<'s, 'a> {
    fn new(scope: &'s Scope<'a>) -> Self {
        Printer { scope, bound: vec![], hides_plus: false }
    }

    fn print(&mut self, term: &Term, place: Place) -> Expr {
        if place == Place::Alone && is_of_any_logic(term) {
            return self.print(term, Place::Known).cast("mpred".into());
        }
        match term.node() {
            Node::Var(var) => {
                let bound = self.bound.iter().rev().find(|(bound, _)| bound == var);
                match bound.map(|(_, name)| name.clone()).or_else(|| self.scope.variable(var)) {
                    Some(name) => name.into(),
                    None => self.scope.fault(format!("the variable `{}` is unbound", var.name)),
                }
            }
            Node::Unknown(var) => self.scope.fault(format!("`{}` was given no value", var.name)),
            Node::Bound(_) => self.scope.fault("a variable has left its binder"),
            Node::Int(value) => Expr::number(value),
            Node::Bind(binder, Hint(name), sort, _) => {
                let var = Var::fresh(name.clone(), sort.clone());
                self.binding(*binder, &var, &term.instantiate(&var.term()), place)
            }
            Node::App(op, arguments) => self.in_its_scope(op, arguments, place),
        }
    }

    fn binding(&mut self, binder: Binder, var: &Var, body: &Term, place: Place) -> Expr {
        let (quantifier, place) = match (binder, body.sort()) {
            (Binder::Lambda, _) if place == Place::Argument => (Quantifier::Fun, Place::Known),
            (Binder::Lambda, _) => (Quantifier::Fun, place),
            (Binder::All, Sort::Heap) => (Quantifier::HeapAll, Place::Inferred),
            (Binder::Exists, Sort::Heap) => (Quantifier::HeapExists, Place::Inferred),
            (Binder::All, _) => (Quantifier::Forall, Place::Known),
            (Binder::Exists, _) => (Quantifier::Exists, Place::Known),
        };
        let name = self.enter(var, body);
        let body = self.print(body, place);
        self.bound.pop();
        Expr::bind(quantifier, vec![(name, Some(self.scope.sort(&var.sort)))], body)
    }

    /// Names `var`. It may shadow a variable of the proof that `body` does not use.
    fn enter(&mut self, var: &Var, body: &Term) -> Name {
        let (_, name) = self.scope.first_free(&names::spelled(&var.name), 0, |name| {
            self.bound.iter().all(|(_, bound)| &**bound != name)
                && self.scope.variable_called(name).is_none_or(|outer| !body.mentions(outer))
        });
        self.bound.push((var.clone(), name.clone()));
        name
    }

    fn in_its_scope(&mut self, op: &Op, arguments: &[Term], place: Place) -> Expr {
        let text = self.application(op, arguments, place);
        let is_hidden = *op == Op::Mul || (*op == Op::Add && self.hides_plus);
        if is_hidden && place != Place::Argument { Expr::Scoped(Box::new(text), "Z") } else { text }
    }

    fn call(&mut self, function: impl Into<Expr>, arguments: &[Term]) -> Expr {
        Expr::call(function, arguments.iter().map(|part| self.print(part, Place::Argument)))
    }

    fn call_placed<const N: usize>(&mut self, function: &str, parts: [(&Term, Place); N]) -> Expr {
        Expr::call(function, parts.map(|(part, place)| self.print(part, place)))
    }

    fn infix(&mut self, operator: Infix, operands: &[Term], places: [Place; 2]) -> Expr {
        let left = self.print(&operands[0], places[0]);
        Expr::infix(left, operator, self.print(&operands[1], places[1]))
    }

    fn prefix(&mut self, prefix: Prefix, operand: &Term) -> Expr {
        Expr::Prefix(prefix, Box::new(self.print(operand, Place::Argument)))
    }

    fn application(&mut self, op: &Op, parts: &[Term], place: Place) -> Expr {
        use Place::{Alone, Argument, Inferred, Known};
        let deciding = place.of_deciding_part();
        let scope = self.scope;
        match op {
            Op::Add => self.infix(Infix::Plus, parts, [Argument; 2]),
            Op::Sub => self.infix(Infix::Minus, parts, [Argument; 2]),
            Op::Mul => self.infix(Infix::Times, parts, [Argument; 2]),
            // `- 1` would be read as a literal.
            Op::Neg if parts[0].as_int().is_some() => self.call("Z.opp", parts),
            Op::Neg => self.prefix(Prefix::Minus, &parts[0]),
            Op::Quot => self.call("Z.quot", parts),
            Op::Rem => self.call("Z.rem", parts),
            Op::BitAnd => self.call("Z.land", parts),
            Op::BitOr => self.call("Z.lor", parts),
            Op::BitXor => self.call("Z.lxor", parts),
            Op::ShiftLeft => self.call("Z.shiftl", parts),
            Op::ShiftRight => self.call("Z.shiftr", parts),
            Op::Wrap(t) => self.call(Expr::call("wrap", [integer(*t)]), parts),

            Op::True => "True".into(),
            Op::False => "False".into(),
            Op::Eq => self.infix(Infix::Equal, parts, sides(parts)),
            Op::Lt => self.infix(Infix::Less, parts, [Argument; 2]),
            Op::Le => self.infix(Infix::AtMost, parts, [Argument; 2]),
            Op::InRange(t) => self.call(Expr::call("in_range", [integer(*t)]), parts),
            Op::Not => match parts[0].as_app() {
                Some((Op::Eq, operands)) => self.infix(Infix::Unequal, operands, sides(operands)),
                _ => self.prefix(Prefix::Not, &parts[0]),
            },
            Op::And => {
                self.between(parts).unwrap_or_else(|| self.infix(Infix::And, parts, [Known; 2]))
            }
            Op::Or => self.infix(Infix::Or, parts, [Known; 2]),
            Op::Implies => self.infix(Infix::Arrow, parts, [Known; 2]),
            Op::Entails => self.infix(Infix::Entails, parts, sides(parts)),

            Op::Ite => Expr::If(Box::new([
                self.call("decide", &parts[..1]),
                self.print(&parts[1], place.of_arm(0)),
                self.print(&parts[2], place.of_arm(1)),
            ])),
            Op::Apply => Expr::call(self.print(&parts[0], Alone), [self.print(&parts[1], Known)]),
            Op::Call(symbol) => self.call(scope.symbol(symbol), parts),
            Op::Construct(constructor) => self.construction(constructor, parts, place),
            Op::Match(constructors) => self.matching(constructors, parts, place),
            Op::UpdateFunction => self.call_placed(
                "update_function",
                [(&parts[0], Alone), (&parts[1], Known), (&parts[2], Known)],
            ),

            Op::Null => "nullval".into(),
            Op::Offset(Hint(stride)) => match self.field(stride, &parts[1]) {
                Some(field) => self.call(field, &parts[..1]),
                None => self.call("offset", parts),
            },
            Op::Global(name) => {
                Expr::call(self.print(&parts[0], Alone), [scope.identifier(name).into()])
            }
            Op::BlockOf => self.call("block_number", parts),
            Op::Position => self.call("position", parts),
            Op::IsAddress => self.call("isptr", parts),

            Op::Length => self.call_placed("Zlength", [(&parts[0], Alone)]),
            Op::Append => self.infix(Infix::Append, parts, [deciding, Inferred]),
            Op::Reverse => self.call_placed("rev", [(&parts[0], deciding)]),
            Op::Nth => self.call_placed("Znth", [(&parts[1], Argument), (&parts[0], Alone)]),
            Op::UpdateList => self.call_placed(
                "upd_Znth",
                [(&parts[1], Argument), (&parts[0], deciding), (&parts[2], Inferred)],
            ),
            Op::Sublist => self.call_placed(
                "sublist",
                [(&parts[0], Argument), (&parts[1], Argument), (&parts[2], deciding)],
            ),
            Op::Repeat => {
                self.call_placed("Zrepeat", [(&parts[0], deciding), (&parts[1], Argument)])
            }

            Op::Emp => "emp".into(),
            Op::Star => self.infix(Infix::Star, parts, [Inferred; 2]),
            Op::Wand => self.infix(Infix::Wand, parts, [Inferred; 2]),
            Op::Either => self.infix(Infix::Either, parts, [Inferred; 2]),
            Op::Guard => {
                let fact = self.prefix(Prefix::Fact, &parts[0]);
                Expr::infix(fact, Infix::Guard, self.print(&parts[1], Inferred))
            }
            Op::Cell(held) => self.call(scope.cell(&Layout::Scalar(*held)), parts),
            Op::Blank(Layout::Scalar(held)) => {
                self.call(Expr::call("room", [scalar(*held)]), parts)
            }
            Op::Blank(layout) => self.call(Expr::call("blank", [scope.layout(layout)]), parts),
            Op::Array(layout) => {
                let size = Expr::number(layout.size());
                self.call(Expr::call("array", [scope.cell(layout), size]), parts)
            }
            Op::Blanks(layout) => self.call(Expr::call("array_", [scope.layout(layout)]), parts),
            Op::MallocBlock => self.call("malloc_block", parts),
            Op::CallocBlock => self.call("calloc_block", parts),
            Op::Token(layout) => {
                self.call(Expr::call("malloc_token", [scope.layout(layout)]), parts)
            }
            Op::Partial => {
                let rep = self.predicate(&parts[0]);
                let others = parts[1..].iter().map(|part| self.print(part, Inferred));
                Expr::call("partialT", std::iter::once(rep).chain(others))
            }
            Op::Valid => self.call("valid_pointer", parts),
            Op::WeaklyValid => self.call("weak_valid_pointer", parts),

            Op::Temp(name, _) | Op::StackAddress(name) => {
                scope.fault(format!("the C variable `{name}` was given no value"))
            }
        }
    }

    /// `a <= b < c`, which is Coq's notation for the conjunction.
    fn between(&mut self, conjuncts: &[Term]) -> Option<Expr> {
        let comparison = |fact: &Term| match fact.op()? {
            Op::Lt => Some(Infix::Less),
            Op::Le => Some(Infix::AtMost),
            _ => None,
        };
        let operators = [comparison(&conjuncts[0])?, comparison(&conjuncts[1])?];
        let (first, second) = (conjuncts[0].arguments(), conjuncts[1].arguments());
        let parts = (first[1] == second[0]).then_some([&first[0], &first[1], &second[1]])?;
        Some(Expr::Between(
            Box::new(parts.map(|part| self.print(part, Place::Argument))),
            operators,
        ))
    }

    /// The abbreviation for this offset, if it still is the field's that its hint names.
    fn field(&self, stride: &Stride, bytes: &Term) -> Option<Name> {
        let Stride::Field { tag, field, .. } = stride else { return None };
        let fields = &self.scope.program.find_struct(tag)?.fields;
        let offset = fields.iter().find(|candidate| candidate.name == *field)?.offset;
        (*bytes.as_int()? == offset.into())
            .then(|| self.scope.names.of(&Item::Field(tag.clone(), field.clone())))
    }

    /// `rep` for `fun t p => rep t p`.
    fn predicate(&mut self, rep: &Term) -> Expr {
        if let Node::Bind(Binder::Lambda, _, _, inner) = rep.node()
            && let Node::Bind(Binder::Lambda, _, _, body) = inner.node()
            && let Some((Op::Call(symbol), [others @ .., value, address])) = body.as_app()
            && (value.node(), address.node()) == (&Node::Bound(1), &Node::Bound(0))
            && others.iter().all(|other| other.loose_binders() == 0)
        {
            return self.call(self.scope.symbol(symbol), others);
        }
        self.print(rep, Place::Alone)
    }

    fn construction(&mut self, built: &Arc<Constructor>, fields: &[Term], place: Place) -> Expr {
        match (&built.sort, fields) {
            (Sort::List(item) | Sort::Option(item), []) if place == Place::Alone => {
                Expr::call(&*format!("@{}", built.name), [self.scope.sort(item)])
            }
            (Sort::List(_), []) => Expr::List(vec![]),
            (Sort::List(_), [head, tail]) => {
                let head = self.print(head, place.of_deciding_part());
                match self.print(tail, Place::Inferred) {
                    Expr::List(rest) => Expr::List(std::iter::once(head).chain(rest).collect()),
                    tail => Expr::infix(head, Infix::Cons, tail),
                }
            }
            (Sort::Option(_), [item]) => {
                self.call_placed("Some", [(item, place.of_deciding_part())])
            }
            _ => self.call(self.scope.constructor(built), fields),
        }
    }

    fn matching(&mut self, cases: &[Arc<Constructor>], parts: &[Term], place: Place) -> Expr {
        let scrutinee = self.print(&parts[0], Place::Alone);
        let arms = cases.iter().zip(&parts[1..]).map(|(case, arm)| {
            let fields = case.fresh_fields(Some(arm.clone()));
            let values: Vec<Term> = fields.iter().map(Var::term).collect();
            let body = Term::apply_all(arm.clone(), &values);
            let outer = self.bound.len();
            let names = fields.iter().map(|field| match body.mentions(field) {
                true => self.enter(field, &body).into(),
                false => Expr::hole(),
            });
            let pattern = match (&case.sort, &names.collect::<Vec<_>>()[..]) {
                (Sort::List(_), []) => Expr::List(vec![]),
                (Sort::List(_), [head, tail]) => {
                    Expr::infix(head.clone(), Infix::Cons, tail.clone())
                }
                (_, names) => Expr::call(self.scope.constructor(case), names.to_vec()),
            };
            let body = self.print(&body, place.of_arm(case.index));
            self.bound.truncate(outer);
            (pattern, body)
        });
        Expr::Match(Box::new(scrutinee), arms.collect())
    }
}

/// The places of the sides of `=` or `|--`: one of them must tell the type.
fn sides(operands: &[Term]) -> [Place; 2] {
    match is_of_any_logic(&operands[0]) {
        true => [Place::Inferred, Place::Alone],
        false => [Place::Alone, Place::Inferred],
    }
}

/// VST overloads the connectives, so an assertion that has nothing else does not tell its type.
fn is_of_any_logic(term: &Term) -> bool {
    match term.node() {
        Node::App(Op::Emp | Op::Star | Op::Wand | Op::Either, parts) => {
            parts.iter().all(is_of_any_logic)
        }
        Node::App(Op::Guard, parts) => is_of_any_logic(&parts[1]),
        Node::Bind(Binder::All | Binder::Exists, _, _, body) => is_of_any_logic(body),
        _ => false,
    }
}
