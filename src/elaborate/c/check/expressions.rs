//! The types of expressions.

use super::types::{FLOAT, FUNCTION_POINTER, require_supported};
use super::{Checked, Checker, Entity, invalid, unsupported};
use crate::clight::{IntType, Type, UnaryOp};
use crate::elaborate::c::typed::{INT, Qualified, Term, TermKind, pointer_to};
use crate::source::{Diagnostic, Name, Span};
use crate::syntax::c::tree::{Designator, Expr, ExprKind, Identifier, TypeName};
use crate::syntax::c::{header_of, literal};

const SIZE: Type = Type::Int(IntType::U64);

impl Checker<'_> {
    pub fn term(&mut self, expr: &Expr) -> Checked<Term> {
        let span = expr.span;
        self.spend(1, span)?;
        let made = |kind, ty| Ok(Term::new(kind, ty, span));
        match &expr.kind {
            ExprKind::Variable(name) => self.variable(name, span),
            ExprKind::Number(text) if literal::is_floating(text) => Err(unsupported(span, FLOAT)),
            ExprKind::Number(text) => {
                let (value, ty) = literal::integer(text, span)?;
                made(TermKind::Constant(value), Type::Int(ty))
            }
            ExprKind::Character(text) => Ok(Term::int(literal::character(text, span)?, span)),
            ExprKind::String(_) => Err(unsupported(span, "a string literal")),
            ExprKind::Braces(_) => invalid(span, "braces can only initialise a variable"),
            ExprKind::Plus(operand) => {
                let (operand, ty) = self.integer(operand)?;
                // CompCert drops the `+`, and only `sizeof` can tell.
                Ok(if self.is_unevaluated {
                    operand.cast(Type::Int(ty.promoted()))
                } else {
                    operand
                })
            }
            ExprKind::Unary(UnaryOp::NotBool, operand) => {
                made(TermKind::Unary(UnaryOp::NotBool, Box::new(self.condition(operand)?)), INT)
            }
            ExprKind::Unary(op, operand) => {
                let (operand, ty) = self.integer(operand)?;
                made(TermKind::Unary(*op, Box::new(operand)), Type::Int(ty.promoted()))
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, span),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let (left, right) = (self.condition(left)?.into(), self.condition(right)?.into());
                match expr.kind {
                    ExprKind::And(..) => made(TermKind::And(left, right), INT),
                    _ => made(TermKind::Or(left, right), INT),
                }
            }
            ExprKind::Conditional(test, yes, no) => self.conditional(test, yes, no, span),
            ExprKind::Assign(None, target, value) => {
                let (target, value) = (self.modifiable(target)?, self.term(value)?);
                self.assignment(target, value, span)
            }
            ExprKind::Assign(Some(op), target, value) => {
                let (target, value) = (self.modifiable(target)?, self.term(value)?);
                self.update(*op, target, value, span)
            }
            ExprKind::PreIncrement(op, target) => {
                let target = self.modifiable(target)?;
                self.update(*op, target, Term::int(1, span), span)
            }
            ExprKind::PostIncrement(op, target) => {
                let target = self.modifiable(target)?;
                self.binary_type(*op, &target, &Term::int(1, span), span)?;
                let (ty, constness) = (target.ty.clone(), target.constness);
                Ok(Term {
                    kind: TermKind::PostIncrement(*op, Box::new(target)),
                    ty,
                    constness,
                    span,
                })
            }
            ExprKind::Comma(operands) => self.comma(operands, span),
            ExprKind::Deref(pointer) => {
                let pointer = self.term(pointer)?;
                self.deref(pointer, span)
            }
            ExprKind::AddressOf(operand) => self.address_of(operand, span),
            ExprKind::Index(array, index) => {
                let (array, index) = (self.term(array)?, self.term(index)?);
                self.index(array, index, span)
            }
            ExprKind::Field(record, field) => {
                let record = self.term(record)?;
                self.field(record, field, span)
            }
            ExprKind::Arrow(pointer, field) => self.arrow(pointer, field, span),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, span),
            ExprKind::Cast(ty, operand) => self.cast(ty, operand, span),
            ExprKind::SizeOfValue(operand) => {
                let ty = self.unevaluated(operand)?.ty;
                self.measure(&ty, span)?;
                made(TermKind::SizeOf(ty), SIZE)
            }
            ExprKind::SizeOfType(name) => {
                let ty = self.type_name(name)?.ty;
                self.measure(&ty, span)?;
                made(TermKind::SizeOf(ty), SIZE)
            }
            ExprKind::AlignOf => Err(unsupported(span, "`_Alignof`")),
            ExprKind::OffsetOf(name, path) => {
                made(TermKind::Constant(self.offset_of(name, path)?.into()), SIZE)
            }
        }
    }

    pub fn unevaluated(&mut self, expr: &Expr) -> Checked<Term> {
        let outer = std::mem::replace(&mut self.is_unevaluated, true);
        let term = self.term(expr);
        self.is_unevaluated = outer;
        term
    }

    pub fn integer(&mut self, expr: &Expr) -> Checked<(Term, IntType)> {
        let term = self.term(expr)?;
        match term.ty {
            Type::Int(ty) => Ok((term, ty)),
            _ => self.mismatch("an integer", &term),
        }
    }

    pub fn condition(&mut self, expr: &Expr) -> Checked<Term> {
        if let ExprKind::String(_) = expr.kind {
            self.depart(expr.span, "this string is replaced by 1, as it is never null");
            return Ok(Term::int(1, expr.span));
        }
        let term = self.term(expr)?;
        match &term.ty {
            Type::Int(_) | Type::Pointer(_) => Ok(term),
            Type::Array(element, _) => {
                self.depart(term.span, "this array is cast to a pointer, as VST cannot test one");
                let pointer = Type::Pointer(element.clone());
                Ok(term.cast(pointer))
            }
            _ => self.mismatch("an integer or a pointer", &term),
        }
    }

    pub fn mismatch<T>(&self, wanted: &str, found: &Term) -> Checked<T> {
        invalid(found.span, format!("expected {wanted}, found `{}`", self.describe(&found.ty)))
    }

    fn undeclared<T>(&self, name: &str, span: Span) -> Checked<T> {
        let error = Diagnostic::new(span, format!("`{name}` is not declared"));
        let visible = self.names.iter().flat_map(|scope| scope.keys()).map(|known| &**known);
        Err(match (header_of(name), crate::spelling::nearest(name, visible)) {
            (Some(header), _) => error.help(format!("add `#include <{header}>`")).into(),
            (_, Some(meant)) => error.help(format!("did you mean `{meant}`?")).into(),
            _ => error.into(),
        })
    }

    fn variable(&mut self, name: &Name, span: Span) -> Checked<Term> {
        let (kind, ty) = match self.lookup(name) {
            Some(Entity::Constant(value)) => return Ok(Term::int(*value, span)),
            Some(&Entity::Local(index)) => {
                (TermKind::Local(index), self.function.variables[index].ty.clone())
            }
            Some(&Entity::Object(index)) => {
                let object = &self.objects[index];
                self.measure(&object.ty.ty, span)?;
                self.function.mentioned.insert(object.name.clone());
                (TermKind::Global(object.name.clone()), object.ty.clone())
            }
            Some(Entity::Routine(_)) => return Err(unsupported(span, FUNCTION_POINTER)),
            Some(Entity::Unsupported(construct)) => return Err(unsupported(span, construct)),
            Some(Entity::Typedef(_)) => return invalid(span, format!("`{name}` is a type")),
            None => return self.undeclared(name, span),
        };
        Ok(Term { kind, ty: ty.ty, constness: ty.constness, span })
    }

    fn lvalue(&mut self, expr: &Expr, complaint: &str) -> Checked<Term> {
        let term = self.term(expr)?;
        if !term.is_lvalue() || matches!(expr.kind, ExprKind::Plus(_)) {
            return invalid(expr.span, complaint);
        }
        Ok(term)
    }

    fn modifiable(&mut self, expr: &Expr) -> Checked<Term> {
        let term = self.lvalue(expr, "this cannot be assigned to")?;
        if matches!(term.ty, Type::Array(..)) {
            return invalid(term.span, "an array cannot be assigned to");
        }
        if self.has_const(&term.ty, term.constness) {
            return invalid(term.span, "this is `const`, so it cannot be assigned to");
        }
        Ok(term)
    }

    fn address_of(&mut self, operand: &Expr, span: Span) -> Checked<Term> {
        let operand = self.lvalue(operand, "this has no address")?;
        if let TermKind::Local(index) = operand.kind {
            let variable = &mut self.function.variables[index];
            if variable.is_register {
                return invalid(span, "a `register` variable has no address");
            }
            variable.is_exposed |= !self.is_unevaluated;
        }
        let (ty, constness) = (pointer_to(operand.ty.clone()), operand.constness << 1);
        Ok(Term { kind: TermKind::AddressOf(Box::new(operand)), ty, constness, span })
    }

    fn deref(&self, pointer: Term, span: Span) -> Checked<Term> {
        let (ty, constness) = match &pointer.ty {
            Type::Pointer(target) if **target == Type::Void => {
                return invalid(span, "a `void *` cannot be dereferenced");
            }
            Type::Pointer(target) => ((**target).clone(), pointer.constness >> 1),
            Type::Array(element, _) => ((**element).clone(), pointer.constness),
            _ => return self.mismatch("a pointer", &pointer),
        };
        Ok(Term { kind: TermKind::Deref(Box::new(pointer)), ty, constness, span })
    }

    pub fn index(&self, array: Term, index: Term, span: Span) -> Checked<Term> {
        if array.ty.pointee().is_none() && index.ty.pointee().is_none() {
            return self.mismatch("an array or a pointer", &array);
        }
        self.deref(self.operation(crate::clight::BinaryOp::Add, array, index, span)?, span)
    }

    fn arrow(&mut self, pointer: &Expr, field: &Identifier, span: Span) -> Checked<Term> {
        let pointer = self.term(pointer)?;
        let help = match (&pointer.ty, pointer.ty.pointee()) {
            (_, Some(Type::Struct(_))) => {
                let inner = pointer.span;
                return self.field(self.deref(pointer, inner)?, field, span);
            }
            (Type::Struct(_), _) => format!("use `.{}`", field.name),
            (_, Some(Type::Pointer(_))) => format!("dereference it first: `(*p)->{}`", field.name),
            _ => "cast it to a pointer to a struct".to_owned(),
        };
        let refusal = self.mismatch("a pointer to a struct", &pointer);
        refusal.map_err(|refusal| refusal.explained(|error| error.help(help)))
    }

    pub fn field(&self, record: Term, field: &Identifier, span: Span) -> Checked<Term> {
        let Type::Struct(tag) = &record.ty else {
            return self.mismatch("a struct", &record).map_err(|refusal| match record.ty {
                Type::Pointer(_) => {
                    refusal.explained(|e| e.help(format!("use `->{}`", field.name)))
                }
                _ => refusal,
            });
        };
        if !record.is_lvalue() {
            return Err(unsupported(record.span, "a struct used by value"));
        }
        let (layout, position) = (self.layout(tag, span)?, self.field_position(tag, field)?);
        let ty = self.program.structs[layout.index].fields[position].ty.clone();
        let constness = layout.constness[position] | record.constness & 1;
        Ok(Term {
            kind: TermKind::Field(Box::new(record), field.name.clone()),
            ty,
            constness,
            span,
        })
    }

    pub fn field_position(&self, tag: &Name, field: &Identifier) -> Checked<usize> {
        let layout = self.layout(tag, field.span)?;
        if let Some(&position) = layout.positions.get(&field.name) {
            return Ok(position);
        }
        let fields = self.program.structs[layout.index].fields.iter().take(20);
        let names: Vec<_> = fields.map(|field| format!("`{}`", field.name)).collect();
        let record = self.describe(&Type::Struct(tag.clone()));
        let error =
            Diagnostic::new(field.span, format!("`{record}` has no field `{}`", field.name));
        Err(error.note(format!("it has {}", names.join(", "))).into())
    }

    fn offset_of(&mut self, name: &TypeName, path: &[Designator]) -> Checked<u64> {
        let (mut ty, mut offset) = (self.type_name(name)?.ty, 0);
        self.measure(&ty, name.span)?;
        for designator in path {
            let position = self.designated(&ty, designator)?;
            let (part, part_offset) = self.part(&ty, position, name.span)?;
            (ty, offset) = (part, offset + part_offset);
        }
        Ok(offset)
    }

    fn comma(&mut self, operands: &[Expr], span: Span) -> Checked<Term> {
        let terms: Vec<Term> = operands.iter().map(|it| self.term(it)).collect::<Checked<_>>()?;
        let ty = match terms.last().map_or(&Type::Void, |last| &last.ty) {
            Type::Array(element, _) if self.is_unevaluated => Type::Pointer(element.clone()),
            ty => ty.clone(),
        };
        Ok(Term::new(TermKind::Comma(terms), ty, span))
    }

    fn cast(&mut self, name: &TypeName, operand: &Expr, span: Span) -> Checked<Term> {
        let Qualified { ty, constness } = self.type_name(name)?;
        if matches!(operand.kind, ExprKind::Braces(_)) {
            return self.compound_literal(Qualified { ty, constness }, operand, span);
        }
        require_supported(&ty, span)?;
        let operand = self.term(operand)?;
        let operand = match ty {
            Type::Void => operand,
            Type::Int(_) | Type::Pointer(_) => self.converted(operand, &ty)?,
            _ => return invalid(span, format!("nothing can be cast to `{}`", self.describe(&ty))),
        };
        Ok(Term { constness, span, ..operand.cast(ty) })
    }

    fn call(&mut self, callee: &Expr, arguments: &[Expr], span: Span) -> Checked<Term> {
        let index = match &callee.kind {
            ExprKind::Variable(name) => match self.lookup(name) {
                _ if &**name == "__assert_fail" && arguments.is_empty() => {
                    return Ok(Term::new(TermKind::AssertionFailure, Type::Void, span));
                }
                Some(&Entity::Routine(index)) => Some(index),
                Some(_) => None,
                None => {
                    let note = "a function under contract can call only those that have contracts";
                    let refusal = self.undeclared(name, callee.span);
                    return refusal.map_err(|refusal| refusal.explained(|error| error.note(note)));
                }
            },
            _ => None,
        };
        let Some(index) = index else {
            let callee = self.term(callee)?;
            return self.mismatch("a function", &callee);
        };
        let routine = &self.routines[index];
        let (signature, constness) = (routine.signature.clone(), routine.result_constness);
        for ty in signature.parameters.iter().rev().chain([&signature.result]) {
            self.require_passable(ty, span)?;
        }
        self.require_arity(index, arguments.len(), span)?;
        let mut terms = Vec::new();
        for (argument, parameter) in arguments.iter().zip(&signature.parameters) {
            let term = self.term(argument)?;
            terms.push(self.converted(term, parameter)?);
        }
        if !self.is_unevaluated {
            self.calls.push((index, arguments.len(), span));
            self.function.mentioned.insert(self.routines[index].name.clone());
        }
        Ok(Term { kind: TermKind::Call(index, terms), ty: signature.result, constness, span })
    }

    pub fn require_arity(&self, routine: usize, found: usize, span: Span) -> Checked<()> {
        let routine = &self.routines[routine];
        let (name, wanted) = (&routine.name, routine.signature.parameters.len());
        if wanted == found {
            return Ok(());
        }
        let plural = if wanted == 1 { "" } else { "s" };
        invalid(span, format!("`{name}` takes {wanted} argument{plural}, not {found}"))
    }

    /// Fails unless a parameter or a result can have this type.
    pub fn require_passable(&self, ty: &Type, span: Span) -> Checked<()> {
        if let Type::Struct(_) = ty {
            return Err(unsupported(span, "passing or returning a struct by value")
                .explained(|error| error.help("pass a pointer to it")));
        }
        require_supported(ty, span)
    }
}
