//! Takes the side effects out of expressions. Every variable is still in memory here.

use super::{Lowering, Temp, cast, expr, in_turn, skip};
use crate::clight::{BinaryOp, Expr, ExprKind, IntType, Stmt, StmtKind, Type, UnaryOp};
use crate::elaborate::c::typed::{INT, Term, TermKind, pointer_to};
use crate::source::Span;

/// The statements that must run before an expression's value is read.
pub struct Prelude {
    pub statements: Vec<Stmt>,
    /// The C statement that they are part of.
    pub span: Span,
}

impl Prelude {
    pub fn new(span: Span) -> Prelude {
        Prelude { statements: Vec::new(), span }
    }

    pub fn push(&mut self, kind: StmtKind) {
        self.statements.push(Stmt { kind, span: self.span });
    }

    fn set(&mut self, temp: &Temp, value: Expr) {
        self.statements.push(temp.set(value, self.span));
    }

    /// The value goes into the last temporary, from there into the one before it, and so on.
    fn deliver(&mut self, destination: &[Slot], mut value: Expr) {
        for slot in destination.iter().rev() {
            self.set(&slot.temp, cast(value, &slot.through));
            value = slot.temp.read();
        }
    }

    pub fn finish(self) -> Stmt {
        in_turn(self.statements, self.span)
    }
}

/// A temporary that takes the value of `&&`, `||` or `?:`, by a cast to `through`.
#[derive(Clone)]
struct Slot {
    temp: Temp,
    through: Type,
}

/// The value of a literal under casts.
fn literal_value(value: &Expr) -> Option<i128> {
    match (&value.kind, &value.ty) {
        (ExprKind::Constant(number), _) => Some(*number),
        (ExprKind::Cast(inner), Type::Int(ty)) => Some(ty.convert(literal_value(inner)?)),
        (ExprKind::Cast(inner), _) => literal_value(inner),
        _ => None,
    }
}

/// An `if`, or just its live branch if the test is a literal.
pub fn branch_on(test: Expr, yes: Stmt, no: Stmt, span: Span) -> Stmt {
    match literal_value(&test) {
        Some(0) => no,
        Some(_) => yes,
        None => Stmt { kind: StmtKind::If(test, Box::new(yes), Box::new(no)), span },
    }
}

/// Whether evaluating it can be undefined for some values of its variables.
pub fn can_go_wrong(value: &Expr) -> bool {
    let is_signed = matches!(value.ty, Type::Int(ty) if ty.is_signed());
    match &value.kind {
        ExprKind::Constant(_) | ExprKind::Var(_) | ExprKind::Temp(_) | ExprKind::SizeOf(_) => false,
        ExprKind::Deref(_) => true,
        ExprKind::Unary(UnaryOp::Neg, a) => {
            is_signed && literal_value(a).is_none() || can_go_wrong(a)
        }
        ExprKind::AddressOf(a)
        | ExprKind::Unary(_, a)
        | ExprKind::Cast(a)
        | ExprKind::Field(a, _) => can_go_wrong(a),
        ExprKind::Binary(op, a, b) => {
            let is_partial = match op {
                BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => is_signed,
                BinaryOp::Div | BinaryOp::Mod | BinaryOp::Shl | BinaryOp::Shr => true,
                _ => false,
            };
            is_partial || can_go_wrong(a) || can_go_wrong(b)
        }
    }
}

/// `*&x` is `x`.
fn deref(pointer: Expr, ty: &Type, span: Span) -> Expr {
    match pointer.kind {
        ExprKind::AddressOf(object) if object.ty == *ty => *object,
        _ => expr(ExprKind::Deref(Box::new(pointer)), ty, span),
    }
}

/// `&*p` is `p`.
fn address_of(object: Expr, ty: &Type, span: Span) -> Expr {
    match object.kind {
        ExprKind::Deref(pointer) if pointer.ty == *ty => *pointer,
        _ => expr(ExprKind::AddressOf(Box::new(object)), ty, span),
    }
}

pub fn binary(op: BinaryOp, left: Expr, right: Expr, ty: &Type, span: Span) -> Expr {
    expr(ExprKind::Binary(op, Box::new(left), Box::new(right)), ty, span)
}

pub fn int(value: i128, span: Span) -> Expr {
    expr(ExprKind::Constant(value), &INT, span)
}

fn incremented(op: BinaryOp, value: Expr, span: Span) -> Expr {
    let ty = match &value.ty {
        Type::Int(integer) => Type::Int(integer.promoted()),
        pointer => pointer.clone(),
    };
    binary(op, value, int(1, span), &ty, span)
}

impl Lowering<'_> {
    pub fn value(&mut self, term: &Term, prelude: &mut Prelude) -> Expr {
        let (ty, span) = (&term.ty, term.span);
        let mut operand = |operand| Box::new(self.value(operand, prelude));
        let kind = match &term.kind {
            TermKind::Constant(number) => ExprKind::Constant(*number),
            TermKind::Local(index) => ExprKind::Var(self.checked.variables[*index].name.clone()),
            TermKind::Global(name) => ExprKind::Var(name.clone()),
            TermKind::SizeOf(of) => ExprKind::SizeOf(of.clone()),
            TermKind::Deref(pointer) => return deref(*operand(pointer), ty, span),
            TermKind::AddressOf(object) => return address_of(*operand(object), ty, span),
            TermKind::Field(record, field) => ExprKind::Field(operand(record), field.clone()),
            TermKind::Unary(op, a) => ExprKind::Unary(*op, operand(a)),
            TermKind::Binary(op, a, b) => ExprKind::Binary(*op, operand(a), operand(b)),
            TermKind::Cast(a) => ExprKind::Cast(operand(a)),
            _ => return self.effectful_value(term, prelude),
        };
        expr(kind, ty, span)
    }

    fn effectful_value(&mut self, term: &Term, prelude: &mut Prelude) -> Expr {
        let (ty, span) = (&term.ty, term.span);
        let temp = match &term.kind {
            TermKind::Comma(_) => {
                let last = self.all_but_last(term, prelude);
                return self.value(last, prelude);
            }
            TermKind::Assign(..) | TermKind::Update(..) => {
                let (target, value) = self.assigned(term, prelude);
                let temp = self.fresh(ty, span);
                prelude.set(&temp, cast(value, ty));
                prelude.push(StmtKind::Assign(target, temp.read()));
                temp
            }
            TermKind::PostIncrement(op, target) => {
                let target = self.value(target, prelude);
                let temp = self.fresh(ty, span);
                prelude.set(&temp, target.clone());
                prelude.push(StmtKind::Assign(target, incremented(*op, temp.read(), span)));
                temp
            }
            TermKind::Call(routine, arguments) => {
                let arguments = arguments.iter().map(|it| self.value(it, prelude)).collect();
                let temp = self.fresh(ty, span);
                self.call(Some(&temp), *routine, arguments, prelude);
                temp
            }
            _ => self.choose(term, &mut Vec::new(), prelude),
        };
        temp.read()
    }

    /// Runs the operands of a comma expression that come before its value.
    fn all_but_last<'t>(&mut self, term: &'t Term, prelude: &mut Prelude) -> &'t Term {
        let TermKind::Comma(operands) = &term.kind else { return term };
        let Some((last, others)) = operands.split_last() else { return term };
        others.iter().for_each(|operand| self.effects(operand, prelude));
        self.all_but_last(last, prelude)
    }

    /// The target of an assignment or an update, and what it gets.
    fn assigned(&mut self, term: &Term, prelude: &mut Prelude) -> (Expr, Expr) {
        let operands = term.operands();
        let (target, value) = (self.value(operands[0], prelude), self.value(operands[1], prelude));
        match &term.kind {
            TermKind::Update(op, _, _, ty) => {
                (target.clone(), binary(*op, target, value, ty, term.span))
            }
            _ => (target, value),
        }
    }

    fn call(
        &self,
        result: Option<&Temp>,
        routine: usize,
        arguments: Vec<Expr>,
        into: &mut Prelude,
    ) {
        let routine = &self.routines[routine];
        into.push(StmtKind::Call {
            target: result.map(|temp| temp.name.clone()),
            callee: routine.name.clone(),
            signature: routine.signature.clone(),
            arguments,
        });
    }

    /// Lowers `&&`, `||` or `?:` for its value. Nested ones of one type share a temporary.
    fn choose(&mut self, term: &Term, outer: &mut Vec<Slot>, prelude: &mut Prelude) -> Temp {
        let (operands, span) = (term.operands(), term.span);
        let test = self.value(operands[0], prelude);
        let temp = match outer.last() {
            Some(slot) if slot.temp.ty == term.ty => slot.temp.clone(),
            _ => self.fresh(&term.ty, span),
        };
        let is_conditional = matches!(term.kind, TermKind::Conditional(..));
        let through = if is_conditional { term.ty.clone() } else { Type::Int(IntType::U1) };
        outer.push(Slot { temp: temp.clone(), through });
        let mut arms = Vec::new();
        for operand in &operands[1..] {
            let mut arm = Prelude::new(prelude.span);
            self.deliver(operand, outer, &mut arm);
            arms.push(arm.finish());
        }
        outer.pop();
        if !is_conditional {
            let is_or = matches!(term.kind, TermKind::Or(..));
            let decided = int(is_or.into(), span);
            let shortcut = if outer.is_empty() {
                temp.set(decided, prelude.span)
            } else {
                let mut arm = Prelude::new(prelude.span);
                arm.deliver(outer, decided);
                arm.finish()
            };
            arms.insert(usize::from(!is_or), shortcut);
        }
        if let Ok([yes, no]) = <[Stmt; 2]>::try_from(arms) {
            prelude.statements.push(branch_on(test, yes, no, prelude.span));
        }
        temp
    }

    fn deliver(&mut self, term: &Term, destination: &mut Vec<Slot>, prelude: &mut Prelude) {
        let term = self.all_but_last(term, prelude);
        if matches!(term.kind, TermKind::And(..) | TermKind::Or(..) | TermKind::Conditional(..)) {
            self.choose(term, destination, prelude);
        } else {
            let value = self.value(term, prelude);
            prelude.deliver(destination, value);
        }
    }

    pub fn only_effects(&mut self, term: &Term, span: Span) -> Stmt {
        let mut prelude = Prelude::new(span);
        self.effects(term, &mut prelude);
        prelude.finish()
    }

    fn effects(&mut self, term: &Term, prelude: &mut Prelude) {
        let span = prelude.span;
        match &term.kind {
            TermKind::Cast(operand) => self.effects(operand, prelude),
            TermKind::Comma(operands) => operands.iter().for_each(|it| self.effects(it, prelude)),
            TermKind::AssertionFailure => prelude.push(StmtKind::AssertionFailure),
            TermKind::And(test, _) | TermKind::Or(test, _) | TermKind::Conditional(test, ..) => {
                let test = self.value(test, prelude);
                let (yes, no) = match &term.kind {
                    TermKind::Conditional(_, yes, no) => {
                        (self.only_effects(yes, span), self.only_effects(no, span))
                    }
                    TermKind::And(_, then) => (self.only_effects(then, span), skip(span)),
                    _ => (skip(span), self.only_effects(term.operands()[1], span)),
                };
                prelude.statements.push(branch_on(test, yes, no, span));
            }
            TermKind::Assign(..) | TermKind::Update(..) => match self.assigned(term, prelude) {
                (target, source) if matches!(target.ty, Type::Struct(_)) => {
                    self.depart(term.span, "a struct is assigned field by field, not as a whole");
                    let (target, source) =
                        (self.pinned(target, prelude), self.pinned(source, prelude));
                    self.copy(target, source, prelude);
                }
                (target, value) => prelude.push(StmtKind::Assign(target, value)),
            },
            TermKind::PostIncrement(op, target) => {
                let target = self.value(target, prelude);
                prelude.push(StmtKind::Assign(target.clone(), incremented(*op, target, term.span)));
            }
            TermKind::Call(routine, arguments) => {
                let arguments = arguments.iter().map(|it| self.value(it, prelude)).collect();
                self.call(None, *routine, arguments, prelude);
            }
            _ => {
                let value = self.value(term, prelude);
                self.discard(value, prelude);
            }
        }
    }

    /// clightgen drops a value that nobody uses, and with it the undefined behaviour.
    pub fn discard(&mut self, value: Expr, prelude: &mut Prelude) {
        if value.ty.scalar().is_some() && can_go_wrong(&value) {
            self.depart(value.span, "this unused value is evaluated, as it may be undefined");
            prelude.set(&self.fresh(&value.ty, value.span), value);
        }
    }

    /// The same object, by an address that stores cannot change.
    fn pinned(&mut self, object: Expr, prelude: &mut Prelude) -> Expr {
        let (ty, span) = (object.ty.clone(), object.span);
        match object.kind {
            ExprKind::Field(record, field) => {
                expr(ExprKind::Field(Box::new(self.pinned(*record, prelude)), field), &ty, span)
            }
            ExprKind::Deref(pointer) => {
                let address = self.fresh(&pointer_to(ty.clone()), span);
                prelude.set(&address, *pointer);
                deref(address.read(), &ty, span)
            }
            _ => object,
        }
    }

    fn copy(&self, target: Expr, source: Expr, prelude: &mut Prelude) {
        let span = target.span;
        match &target.ty {
            Type::Struct(tag) => {
                for field in self.program.find_struct(tag).iter().flat_map(|it| &it.fields) {
                    let of = |record: &Expr| {
                        let kind = ExprKind::Field(Box::new(record.clone()), field.name.clone());
                        expr(kind, &field.ty, span)
                    };
                    self.copy(of(&target), of(&source), prelude);
                }
            }
            Type::Array(element, length) => {
                let pointer = Type::Pointer(element.clone());
                for index in 0..*length {
                    let of = |array: &Expr| {
                        let index = int(index.into(), span);
                        deref(
                            binary(BinaryOp::Add, array.clone(), index, &pointer, span),
                            element,
                            span,
                        )
                    };
                    self.copy(of(&target), of(&source), prelude);
                }
            }
            _ => prelude.push(StmtKind::Assign(target, source)),
        }
    }
}
