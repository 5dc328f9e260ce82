//! The typing rules that must wait until more is known.

use super::Inference;
use crate::clight::{IntType, Type};
use crate::elaborate::annotation::lower::unknown_pointee;
use crate::elaborate::annotation::unifier::{Pointee, Ty};
use crate::logic::type_text;
use crate::source::{Diagnostic, Span};
use crate::spelling::nearest;
use crate::syntax::annotation::tree::Word;

/// The type of an expression, and its place.
type Located = (Ty, Span);

pub enum Constraint {
    /// A value of type `from` stands where one of type `to` is wanted.
    Flow {
        from: Ty,
        to: Ty,
        span: Span,
    },
    Join {
        joint: Joint,
        parts: Vec<Located>,
        result: Ty,
        span: Span,
    },
    Equation {
        sides: [Located; 2],
        operator: Span,
    },
    /// A number or a pointer.
    Ordered {
        ty: Ty,
        span: Span,
    },
    Sum {
        subtracts: bool,
        operands: [Located; 2],
        result: Ty,
        span: Span,
    },
    Field {
        owner: Located,
        field: Word,
        access: Access,
        result: Ty,
    },
    /// `owner[key := result]`, for a list or a function.
    Key {
        owner: Located,
        key: Ty,
        result: Ty,
    },
    /// `address |-> value`, or an element of `array(address, _)`.
    Contents {
        address: Located,
        value: Located,
        is_element: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joint {
    /// The branches of an `if` or a `match`.
    Choice,
    /// `||` or a quantifier: a fact if its parts are facts, and otherwise an assertion.
    Connective,
    /// `&&`, of whose parts at most one is an assertion.
    Conjunction,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Address,
    Value,
    Either,
}

impl Inference<'_> {
    pub(super) fn require(&mut self, constraint: Constraint) {
        if !self.attempt(&constraint) {
            self.waiting.push(constraint);
        }
    }

    pub(super) fn propagate(&mut self) {
        loop {
            let known = self.unifier.progress();
            for constraint in std::mem::take(&mut self.waiting) {
                self.require(constraint);
            }
            if self.unifier.progress() == known || self.is_hopeless() {
                return;
            }
        }
    }

    /// Solves all constraints. Where none can go on, the one with the safest guess makes it.
    pub(super) fn settle(&mut self) {
        self.propagate();
        while !self.is_hopeless() {
            let waiting = self.waiting.iter().enumerate();
            let Some((index, _)) = waiting.min_by_key(|(_, it)| self.riskiness(it)) else { return };
            let constraint = self.waiting.remove(index);
            self.guess(constraint);
            self.propagate();
        }
    }

    fn riskiness(&self, constraint: &Constraint) -> u8 {
        match constraint {
            Constraint::Field { .. } => 0,
            Constraint::Contents { .. } => 1,
            Constraint::Key { .. } => 2,
            Constraint::Sum { .. } => 3,
            Constraint::Flow { to, .. } if matches!(self.unifier.head(to), Ty::Heap) => 4,
            Constraint::Join { .. } => 5,
            Constraint::Equation { .. } => 6,
            Constraint::Ordered { .. } => 7,
            Constraint::Flow { .. } => 8,
        }
    }

    /// Whether it is done with, by a solution or by an error.
    fn attempt(&mut self, constraint: &Constraint) -> bool {
        if !self.unifier.step(0) {
            return true;
        }
        match constraint {
            Constraint::Flow { from, to, span } => self.flow(from, to, *span),
            Constraint::Join { joint, parts, result, span } => {
                self.joined(*joint, parts, result, *span)
            }
            Constraint::Equation { sides, operator } => self.equation(sides, *operator),
            Constraint::Ordered { ty, span } => match self.unifier.head(ty) {
                Ty::Variable(_) => false,
                Ty::Int | Ty::Pointer(_) | Ty::Error => true,
                other => {
                    self.report(self.mismatch(&other, &Ty::Int, *span));
                    true
                }
            },
            Constraint::Sum { subtracts, operands, result, span } => {
                self.summed(*subtracts, operands, result, *span)
            }
            Constraint::Field { owner, field, access, result } => {
                let Some(ty) = self.member(owner, field, *access) else { return false };
                if !self.unifier.assign(result, &ty) {
                    self.report(self.mismatch(&ty, result, owner.1.to(field.span)));
                }
                true
            }
            Constraint::Key { owner, key, result } => self.keyed(owner, key, result),
            Constraint::Contents { address, value, is_element } => {
                self.contents(address, value, *is_element)
            }
        }
    }

    /// Makes a choice that lets `constraint` go on, or leaves its error to a later check.
    fn guess(&mut self, constraint: Constraint) {
        let known = self.unifier.progress();
        match &constraint {
            Constraint::Flow { from, to, span } if self.unifier.head(to).is_unknown() => {
                self.unify(&Ty::Bool, to, *span);
                self.flow(from, to, *span);
            }
            Constraint::Flow { from, to, span } => self.unify(from, to, *span),
            Constraint::Join { joint, parts, result, span } => {
                let heads = parts.iter().map(|(ty, _)| self.unifier.head(ty));
                let guess = match (joint, heads.filter(Ty::is_logical).max_by_key(Ty::logical_rank))
                {
                    (Joint::Choice, Some(strongest)) => strongest,
                    (Joint::Choice, None) => result.clone(),
                    _ => Ty::Prop,
                };
                parts.iter().for_each(|(ty, _)| self.presume(ty, &guess, *span));
            }
            Constraint::Equation { sides, .. } => {
                sides.iter().for_each(|(ty, span)| self.presume(ty, &Ty::Bool, *span));
            }
            Constraint::Ordered { ty, span } => self.presume(ty, &Ty::Int, *span),
            Constraint::Sum { operands: [left, right], .. } => {
                let (ty, span) =
                    if self.unifier.head(&right.0).is_unknown() { right } else { left };
                self.presume(ty, &Ty::Int, *span);
            }
            Constraint::Field { owner, field, access, result } => {
                self.guess_owner(owner, field, *access, result);
            }
            Constraint::Key { owner: (owner, span), result, .. } => {
                self.presume(owner, &Ty::list(result.clone()), *span);
            }
            Constraint::Contents { address, value, .. } => self.guess_cell(address, value),
        }
        if self.unifier.progress() != known {
            self.require(constraint);
        }
    }

    fn presume(&mut self, ty: &Ty, guess: &Ty, span: Span) {
        if self.unifier.head(ty).is_unknown() {
            self.unify(ty, guess, span);
        }
    }

    fn flow(&mut self, from: &Ty, to: &Ty, span: Span) -> bool {
        match (self.unifier.head(from), self.unifier.head(to)) {
            (Ty::Variable(_), to) if to.is_logical() => return false,
            (Ty::Prop, Ty::Variable(_)) => return false,
            (Ty::Bool | Ty::Prop, to) if to.is_logical() => {}
            _ => self.unify(from, to, span),
        }
        true
    }

    fn joined(&mut self, joint: Joint, parts: &[Located], result: &Ty, span: Span) -> bool {
        let heads: Vec<Ty> = parts.iter().map(|(ty, _)| self.unifier.head(ty)).collect();
        let has = |test: fn(&Ty) -> bool| heads.iter().any(test);
        let value = heads
            .iter()
            .chain([&self.unifier.head(result)])
            .find(|ty| !ty.is_logical() && !ty.is_unknown())
            .cloned();
        let own = match value {
            _ if has(|ty| matches!(ty, Ty::Heap)) => Ty::Heap,
            _ if has(|ty| matches!(ty, Ty::Error)) => Ty::Error,
            Some(value) if joint == Joint::Choice => value,
            _ if has(Ty::is_unknown) => return false,
            _ if joint == Joint::Choice && !has(|ty| matches!(ty, Ty::Prop)) => Ty::Bool,
            _ => Ty::Prop,
        };
        self.presume(result, &own, span);
        self.flow(&own, result, span);
        for (head, (from, span)) in heads.iter().zip(parts) {
            let to = match own {
                Ty::Heap if joint == Joint::Conjunction && !matches!(head, Ty::Heap) => Ty::Prop,
                Ty::Pointer(_) => result.clone(),
                _ => own.clone(),
            };
            self.require(Constraint::Flow { from: from.clone(), to, span: *span });
        }
        true
    }

    fn equation(&mut self, sides: &[Located; 2], operator: Span) -> bool {
        let [(left, _), (right, _)] = sides;
        match (self.unifier.head(left), self.unifier.head(right)) {
            (Ty::Heap, _) | (_, Ty::Heap) => self.report(self.equated_assertions(operator)),
            (Ty::Prop, Ty::Variable(_)) | (Ty::Variable(_), Ty::Prop) => return false,
            (Ty::Bool | Ty::Prop | Ty::Int, Ty::Bool | Ty::Prop | Ty::Int) => {}
            _ => self.unify_sides(sides),
        }
        true
    }

    /// A mismatch is laid to the right side, unless the left one is a `p.f`.
    pub(super) fn unify_sides(&mut self, [left, right]: &[Located; 2]) {
        let is_suspect = self.dotted.contains(&left.1) && self.unifier.pointee(&left.0).is_some();
        let ((found, span), (expected, _)) = if is_suspect { (left, right) } else { (right, left) };
        self.unify(found, expected, *span);
    }

    fn summed(
        &mut self,
        subtracts: bool,
        operands: &[Located; 2],
        result: &Ty,
        span: Span,
    ) -> bool {
        let [(left, left_span), (right, right_span)] = operands;
        let (ordered, at) = match (self.unifier.head(left), self.unifier.head(right)) {
            (Ty::Error, _) | (_, Ty::Error) => (&Ty::Error, span),
            (Ty::Pointer(_) | Ty::Variable(_), Ty::Pointer(_)) if subtracts => {
                self.unify(right, left, *right_span);
                (&Ty::Int, span)
            }
            (Ty::Int, _) if !subtracts => (right, *right_span),
            (Ty::Variable(_), Ty::Pointer(_)) => {
                self.unify(left, &Ty::Int, *left_span);
                (right, *right_span)
            }
            (Ty::Variable(_), Ty::Variable(_)) => return false,
            (Ty::Pointer(_), Ty::Variable(_)) if subtracts => match self.unifier.head(result) {
                Ty::Int => {
                    self.unify(right, left, *right_span);
                    return true;
                }
                _ => return false,
            },
            (Ty::List(_), _) => {
                self.report(
                    self.mismatch(left, &Ty::Int, *left_span).help("lists are joined by `++`"),
                );
                (&Ty::Error, span)
            }
            _ => {
                self.unify(right, &Ty::Int, *right_span);
                (left, *left_span)
            }
        };
        self.unify(ordered, result, span);
        self.require(Constraint::Ordered { ty: ordered.clone(), span: at });
        true
    }

    /// The type of `owner.field`, once that of `owner` is known.
    fn member(&mut self, (owner, span): &Located, field: &Word, access: Access) -> Option<Ty> {
        let environment = self.environment;
        let (tag, is_address) = match (self.unifier.head(owner), self.unifier.pointee(owner)) {
            (Ty::Error, _) => return Some(Ty::Error),
            (Ty::Variable(_), _) | (_, Some(Pointee::Unknown)) => return None,
            (Ty::Struct(tag), _) if access != Access::Address => (tag, false),
            (
                _,
                Some(
                    Pointee::Object(Type::Struct(tag)) | Pointee::ArrayStart(Type::Struct(tag), _),
                ),
            ) if access != Access::Value => (tag, true),
            _ => return Some(self.fail(self.has_no_fields(owner, *span, field, access)).ty),
        };
        if let Some(found) = environment.structs.field(&tag, &field.name) {
            return Some(if is_address {
                Ty::address_of(&found.ty)
            } else {
                Ty::of_type(&found.ty)
            });
        }
        let name = type_text(&Type::Struct(tag.clone()), Some(environment.program));
        let error = Diagnostic::new(field.span, format!("`{name}` has no field `{}`", field.name));
        let error = match environment.structs.get(&tag) {
            Some(definition) => {
                let similar = nearest(&field.name, definition.fields.iter().map(|it| &*it.name));
                let help = similar.map(|similar| format!("did you mean `{similar}`?"));
                Diagnostic { help, ..error.label(definition.span, "it is defined here") }
            }
            None => {
                error.note("the struct is incomplete, or part of it is outside the supported C")
            }
        };
        Some(self.fail(error).ty)
    }

    /// A field that only one struct has shows the type of its owner.
    fn guess_owner(&mut self, (owner, span): &Located, field: &Word, access: Access, result: &Ty) {
        let has_it = |it: &&crate::clight::Struct| it.fields.iter().any(|it| it.name == field.name);
        let mut candidates = self.environment.program.structs.iter().filter(has_it);
        let (Some(only), None) = (candidates.next(), candidates.next()) else {
            if !self.has_failed {
                self.report(self.unknown_owner(*span));
            }
            return self.unify(&Ty::Error, result, *span);
        };
        let is_pointer = |ty| self.unifier.pointee(ty).is_some();
        let ty = Type::Struct(only.tag.clone());
        let is_address = match access {
            Access::Either => is_pointer(owner) || is_pointer(result),
            _ => access == Access::Address,
        };
        self.unify(owner, &if is_address { Ty::pointer(&ty) } else { Ty::of_type(&ty) }, *span);
    }

    fn keyed(&mut self, (owner, span): &Located, key: &Ty, result: &Ty) -> bool {
        let (from, to) = match self.unifier.head(owner) {
            Ty::Variable(_) => return false,
            Ty::List(item) => (Ty::Int, (*item).clone()),
            Ty::Function(from, to) => ((*from).clone(), (*to).clone()),
            Ty::Error => (Ty::Error, Ty::Error),
            other => {
                let error = match other {
                    Ty::Struct(_) => self.unknown_owner(*span),
                    _ => Diagnostic::new(
                        *span,
                        format!("{} cannot be updated", self.describe(&other)),
                    )
                    .note("`x[k := v]` updates a list, a function or a struct value"),
                };
                self.report(error);
                (Ty::Error, Ty::Error)
            }
        };
        self.unify(key, &from, *span);
        self.unify(result, &to, *span);
        true
    }

    fn contents(
        &mut self,
        (address, at): &Located,
        (value, span): &Located,
        is_element: bool,
    ) -> bool {
        let held = self.unifier.head(value);
        let pointee = match self.unifier.pointee(address) {
            Some(Pointee::Unknown) => return false,
            Some(Pointee::ArrayStart(..)) if !is_element && held.is_unknown() => return false,
            pointee => pointee,
        };
        let is_whole = !is_element && matches!(held, Ty::List(_));
        let cell = pointee.and_then(if is_whole { Pointee::whole } else { Pointee::element });
        match (cell, held) {
            (Some(Type::Int(IntType::U1)), Ty::Bool | Ty::Prop) if !is_element => {}
            (Some(Type::Unsupported(_) | Type::Function(_)), _) => {
                self.report(Diagnostic::new(*at, "this points to a type that is not supported"));
            }
            (Some(cell), held) if is_element => {
                self.unify(&Ty::list(held), &Ty::list(Ty::of_type(&cell)), *span);
            }
            (Some(cell), held) => self.unify(&held, &Ty::of_type(&cell), *span),
            (None, _) if self.unifier.pointee(address).is_none() => {}
            (None, _) => self.report(unknown_pointee(self.environment, *at)),
        }
        true
    }

    /// A pointer or a struct value shows the type of its cell; a number does not show its width.
    fn guess_cell(&mut self, (address, at): &Located, (value, span): &Located) {
        let cell = match (self.unifier.pointee(address), self.unifier.head(value)) {
            (Some(Pointee::ArrayStart(element, _)), _) => {
                return self.unify(value, &Ty::list(Ty::of_type(&element)), *span);
            }
            (_, Ty::Struct(tag)) => Type::Struct(tag),
            (_, Ty::Pointer(_)) => {
                let target = self.unifier.pointee(value).and_then(Pointee::element);
                Type::Pointer(target.unwrap_or(Type::Void).into())
            }
            _ if self.has_failed => return,
            _ => return self.report(unknown_pointee(self.environment, *at)),
        };
        self.unify(address, &Ty::pointer(&cell), *at);
    }
}
