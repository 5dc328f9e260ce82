//! The type of each form of expression.

use super::constraints::{Constraint, Joint};
use super::{Inference, failed, flag_as_fact, number};
use crate::clight::Type;
use crate::elaborate::annotation::typed::{Head, Kind, Typed};
use crate::elaborate::annotation::unifier::Ty;
use crate::logic::{Binder, Op};
use crate::source::{Diagnostic, Span};
use crate::syntax::annotation::tree::{
    Binary, Comparison, Expr, ExprKind, Operator, Parameter, Unary, Word,
};

impl Inference<'_> {
    pub(super) fn infer(&mut self, expr: &Expr) -> Typed {
        let span = expr.span;
        if self.is_hopeless() {
            return failed(span);
        }
        match &expr.kind {
            ExprKind::Number(value) => number(value.clone(), span),
            ExprKind::Name(name) => self.name(&Word { name: name.clone(), span }),
            ExprKind::CVariable(name) => self.c_variable(&Word { name: name.clone(), span }),
            ExprKind::Group(inner) => self.infer(inner),
            ExprKind::Ascription(inner, sort) => {
                let ty = self.written(sort);
                Typed { span, ..self.check(inner, &ty) }
            }
            ExprKind::List(items) => self.list(items, span),
            ExprKind::StructValue(ty, fields) => self.struct_value(ty, fields, span),
            ExprKind::SizeOfType(ty) => match self.accept(self.environment.c_type(ty)) {
                Some(ty) => Typed { kind: Kind::SizeOfType(ty), ty: Ty::Int, span },
                None => failed(span),
            },
            ExprKind::Cast(ty, operand) => match self.accept(self.environment.c_type(ty)) {
                Some(ty) => self.cast(&ty, operand, span),
                None => failed(span),
            },
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, span),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            ExprKind::Chain(first, links) => self.chain(first, links, span),
            ExprKind::Bind(Binder::Lambda, parameters, body) => {
                let ty = self.fresh();
                self.lambda(parameters, body, &ty, span)
            }
            ExprKind::Bind(binder, parameters, body) => {
                let outer = self.visible.len();
                let locals = self.bind(parameters);
                let body = self.operand(body);
                self.visible.truncate(outer);
                let ty = self.join(Joint::Connective, [&body], span);
                Typed { kind: Kind::Bind(*binder, locals, Box::new(body)), ty, span }
            }
            ExprKind::If(condition, yes, no) => {
                let condition = self.check(condition, &Ty::Bool);
                let (yes, no) = (self.infer(yes), self.infer(no));
                let ty = self.join(Joint::Choice, [&yes, &no], span);
                Typed { kind: Kind::If(condition.into(), yes.into(), no.into()), ty, span }
            }
            ExprKind::Match(values, arms) => self.cases(values, arms, span),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, span),
            ExprKind::Field(owner, field) => self.dotted(owner, field, span),
            ExprKind::Arrow(owner, field) => self.read_of_field(owner, field, span),
            ExprKind::Index(list, index) => self.element(list, index, span),
            ExprKind::Update(old, path, value) => self.update(old, path, value, span),
        }
    }

    /// An operand of a connective.
    fn operand(&mut self, expr: &Expr) -> Typed {
        flag_as_fact(self.infer(expr))
    }

    /// The type of something that is made of `parts`.
    pub(super) fn join<'t>(
        &mut self,
        joint: Joint,
        parts: impl IntoIterator<Item = &'t Typed>,
        span: Span,
    ) -> Ty {
        let result = self.fresh();
        let parts = parts.into_iter().map(|part| (part.ty.clone(), part.span)).collect();
        self.require(Constraint::Join { joint, parts, result: result.clone(), span });
        result
    }

    pub(super) fn lambda(
        &mut self,
        parameters: &[Parameter],
        body: &Expr,
        expected: &Ty,
        span: Span,
    ) -> Typed {
        let outer = self.visible.len();
        let locals = self.bind(parameters);
        let result = self.fresh();
        let function = |to, local: &_| Ty::function(self.local_type(*local), to);
        let ty = locals.iter().rfold(result.clone(), function);
        self.unify(&ty, expected, span);
        let body = self.result(body, &result);
        self.visible.truncate(outer);
        Typed { kind: Kind::Bind(Binder::Lambda, locals, Box::new(body)), ty, span }
    }

    fn list(&mut self, items: &[Expr], span: Span) -> Typed {
        let item = self.fresh();
        let ty = Ty::list(item.clone());
        let items: Vec<Typed> = items.iter().map(|expr| self.check(expr, &item)).collect();
        let node = |index, fields| call(Head::Constructor(index), fields, ty.clone(), span);
        items.into_iter().rfold(node(0, vec![]), |tail, head| node(1, vec![head, tail]))
    }

    pub(super) fn cast(&mut self, ty: &Type, operand: &Expr, span: Span) -> Typed {
        match ty {
            Type::Pointer(target) => {
                if matches!(&operand.kind, ExprKind::Number(value) if *value == 0.into()) {
                    return call(Head::Op(Op::Null), vec![], Ty::pointer(target), span);
                }
                let operand = self.check(operand, &Ty::pointer(&Type::Void));
                Typed { ty: Ty::pointer(target), span, ..operand }
            }
            // Conversion to `_Bool` tests for zero; it does not wrap.
            Type::Int(crate::clight::IntType::U1) => {
                let operands = vec![self.check(operand, &Ty::Int), number(0, span)];
                let kind = Kind::Chain(operands, vec![Comparison::Equal]);
                let is_zero = Box::new(Typed { kind, ty: Ty::Prop, span });
                let kind = Kind::If(is_zero, number(0, span).into(), number(1, span).into());
                Typed { kind, ty: Ty::Int, span }
            }
            Type::Int(integer) => self.uniform(Op::Wrap(*integer), &[operand], Ty::Int, span),
            _ => self.fail(Diagnostic::new(span, "a cast is to an integer or a pointer type")),
        }
    }

    /// An operator whose operands and result all have the type `ty`.
    fn uniform(&mut self, op: Op, operands: &[&Expr], ty: Ty, span: Span) -> Typed {
        let operands = operands.iter().map(|operand| self.check(operand, &ty)).collect();
        call(Head::Op(op), operands, ty, span)
    }

    fn unary(&mut self, operator: Unary, operand: &Expr, span: Span) -> Typed {
        match operator {
            Unary::Not => {
                let fact = self.fact(operand, "`!` negates a fact, but this is an assertion", None);
                Typed { kind: Kind::Not(Box::new(fact)), ty: Ty::Prop, span }
            }
            Unary::Negative => self.uniform(Op::Neg, &[operand], Ty::Int, span),
            Unary::Complement => {
                let negated = self.uniform(Op::Neg, &[operand], Ty::Int, span);
                call(Head::Op(Op::Sub), vec![negated, number(1, span)], Ty::Int, span)
            }
            Unary::Address => Typed { span, ..self.address(operand) },
            Unary::Dereference => self.read_of_cell(operand, span),
            Unary::SizeOf => self.size_of(operand, span),
        }
    }

    fn fact(&mut self, expr: &Expr, if_assertion: &str, help: Option<&str>) -> Typed {
        let typed = self.infer(expr);
        if matches!(self.unifier.head(&typed.ty), Ty::Heap) {
            let help = help.map(str::to_string);
            return self.fail(Diagnostic { help, ..Diagnostic::new(expr.span, if_assertion) });
        }
        self.convert(typed, &Ty::Prop)
    }

    fn binary(
        &mut self,
        operator: Operator<Binary>,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Typed {
        let (op, ty) = match operator.kind {
            Binary::Entails | Binary::Equivalent => {
                let text = self.environment.excerpt(operator.span);
                let message = format!("`{text}` stands only at the top of a lemma");
                let help = "make each variable a parameter, and write `P && A |-- B` for a premise";
                return self.fail(Diagnostic::new(operator.span, message).help(help));
            }
            Binary::Implies => return self.implication(left, right, span),
            Binary::And => return self.conjunction(operator.span, left, right, span),
            Binary::Or => {
                let (left, right) = (self.operand(left), self.operand(right));
                let ty = self.join(Joint::Connective, [&left, &right], span);
                return Typed { kind: Kind::Or(left.into(), right.into()), ty, span };
            }
            Binary::PointsTo => return self.points_to(left, right, span),
            Binary::Plus | Binary::Minus => return self.sum(operator.kind, left, right, span),
            Binary::Times => return self.product(operator.span, left, right, span),
            Binary::Cons => {
                let item = self.fresh();
                let ty = Ty::list(item.clone());
                let fields = vec![self.check(left, &item), self.check(right, &ty)];
                return call(Head::Constructor(1), fields, ty, span);
            }
            Binary::Append => (Op::Append, Ty::list(self.fresh())),
            Binary::Wand => (Op::Wand, Ty::Heap),
            Binary::Star => (Op::Star, Ty::Heap),
            Binary::BitOr => (Op::BitOr, Ty::Int),
            Binary::BitXor => (Op::BitXor, Ty::Int),
            Binary::BitAnd => (Op::BitAnd, Ty::Int),
            Binary::ShiftLeft => (Op::ShiftLeft, Ty::Int),
            Binary::ShiftRight => (Op::ShiftRight, Ty::Int),
            Binary::Quotient => (Op::Quot, Ty::Int),
            Binary::Remainder => (Op::Rem, Ty::Int),
        };
        self.uniform(op, &[left, right], ty, span)
    }

    fn implication(&mut self, premise: &Expr, conclusion: &Expr, span: Span) -> Typed {
        let message = "`==>` relates facts, but this is an assertion";
        let premise = self.fact(premise, message, Some("between assertions, the wand is `-*`"));
        let help = "for memory that is held only if `P`, write `if P then A else emp`";
        let conclusion = self.fact(conclusion, message, Some(help));
        Typed { kind: Kind::Implies(premise.into(), conclusion.into()), ty: Ty::Prop, span }
    }

    fn conjunction(&mut self, operator: Span, first: &Expr, mut rest: &Expr, span: Span) -> Typed {
        let (mut parts, mut operators) = (vec![self.operand(first)], vec![operator]);
        while let ExprKind::Binary(Operator { kind: Binary::And, span }, next, others) = &rest.kind
        {
            parts.push(self.operand(next));
            operators.push(*span);
            rest = others;
        }
        parts.push(self.operand(rest));
        let ty = self.join(Joint::Conjunction, &parts, span);
        Typed { kind: Kind::And(parts, operators), ty, span }
    }

    fn sum(&mut self, operator: Binary, left: &Expr, right: &Expr, span: Span) -> Typed {
        let (left, right, ty) = (self.infer(left), self.infer(right), self.fresh());
        let subtracts = operator == Binary::Minus;
        let operands = [&left, &right].map(|operand| (operand.ty.clone(), operand.span));
        self.require(Constraint::Sum { subtracts, operands, result: ty.clone(), span });
        let kind = if subtracts { Kind::Minus } else { Kind::Plus };
        Typed { kind: kind(left.into(), right.into()), ty, span }
    }

    fn product(&mut self, operator: Span, left: &Expr, right: &Expr, span: Span) -> Typed {
        if left.is_wildcard() {
            return self.fail(star_for_times(operator));
        }
        let factors = [self.infer(left), self.infer(right)];
        let is_logical =
            |factor: &Typed| matches!(self.unifier.head(&factor.ty), Ty::Heap | Ty::Prop);
        if factors.iter().any(is_logical) {
            return self.fail(star_for_times(operator));
        }
        let factors = factors.map(|factor| self.convert(factor, &Ty::Int));
        call(Head::Op(Op::Mul), factors.into(), Ty::Int, span)
    }

    fn chain(&mut self, first: &Expr, links: &[(Operator<Comparison>, Expr)], span: Span) -> Typed {
        let mut operands = vec![self.infer(first)];
        for (operator, right) in links {
            let (mut right, left) = (self.infer(right), operands.pop());
            let Some(mut left) = left else { break };
            let is_equation = matches!(operator.kind, Comparison::Equal | Comparison::Unequal);
            if is_equation && links.len() == 1 {
                left = self.beside(left, &right);
                right = self.beside(right, &left);
            }
            let sides = [&left, &right].map(|side| (side.ty.clone(), side.span));
            let constraint = if is_equation {
                Constraint::Equation { sides, operator: operator.span }
            } else {
                self.unify_sides(&sides);
                Constraint::Ordered { ty: left.ty.clone(), span: left.span }
            };
            self.require(constraint);
            operands.extend([left, right]);
        }
        let kind = Kind::Chain(operands, links.iter().map(|(operator, _)| operator.kind).collect());
        Typed { kind, ty: Ty::Prop, span }
    }

    /// One side of an equation, read in the light of the other.
    fn beside(&mut self, side: Typed, other: &Typed) -> Typed {
        match (&side.kind, self.unifier.head(&other.ty)) {
            (Kind::Truth(truth), Ty::Int) => number(u8::from(*truth), side.span),
            (Kind::Flag(_), Ty::Prop) => flag_as_fact(side),
            _ => side,
        }
    }
}

pub(super) fn call(head: Head, arguments: Vec<Typed>, ty: Ty, span: Span) -> Typed {
    Typed { kind: Kind::Call(head, arguments), ty, span }
}

pub(super) fn star_for_times(operator: Span) -> Diagnostic {
    Diagnostic::new(operator, "`*` multiplies numbers; it cannot join assertions")
        .help("write `**` for the separating conjunction")
}
