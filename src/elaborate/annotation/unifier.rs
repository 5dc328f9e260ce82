//! Sorts with unknown parts, and their unification.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use crate::clight::Type;
use crate::logic::{Hint, Sort};
use crate::source::Name;

/// Inferred types can be exponentially large, so their traversal is metered.
const STEPS: usize = 4_000_000;
const MAX_DEPTH: usize = 500;

#[derive(Clone, Debug)]
pub enum Ty {
    Variable(usize),
    /// The type of something with an error. It agrees with all others.
    Error,
    Int,
    Bool,
    Prop,
    Heap,
    /// It holds a `Variable`, an `Object` or an `ArrayStart`.
    Pointer(Rc<Ty>),
    Object(Type),
    /// An array by its element and length, where it stands for its first element as well.
    ArrayStart(Type, u64),
    List(Rc<Ty>),
    Option(Rc<Ty>),
    Data(Name),
    Struct(Name),
    Function(Rc<Ty>, Rc<Ty>),
}

impl Ty {
    pub fn of_sort(sort: &Sort) -> Ty {
        match sort {
            Sort::Int => Ty::Int,
            Sort::Bool => Ty::Bool,
            Sort::Prop => Ty::Prop,
            Sort::Heap => Ty::Heap,
            Sort::Pointer(Hint(target)) => Ty::pointer(target.as_deref().unwrap_or(&Type::Void)),
            Sort::Globals => Ty::Error,
            Sort::List(item) => Ty::list(Ty::of_sort(item)),
            Sort::Option(item) => Ty::Option(Rc::new(Ty::of_sort(item))),
            Sort::Data(name) => Ty::Data(name.clone()),
            Sort::Struct(tag) => Ty::Struct(tag.clone()),
            Sort::Function(from, to) => Ty::function(Ty::of_sort(from), Ty::of_sort(to)),
        }
    }

    pub fn of_type(ty: &Type) -> Ty {
        Ty::of_sort(&Sort::of_type(ty))
    }

    pub fn pointer(target: &Type) -> Ty {
        Ty::Pointer(Rc::new(Ty::Object(target.clone())))
    }

    /// The type of the address of a variable or a field.
    pub fn address_of(object: &Type) -> Ty {
        match object {
            Type::Array(element, length) => {
                Ty::Pointer(Rc::new(Ty::ArrayStart((**element).clone(), *length)))
            }
            _ => Ty::pointer(object),
        }
    }

    pub fn list(item: Ty) -> Ty {
        Ty::List(Rc::new(item))
    }

    pub fn function(from: Ty, to: Ty) -> Ty {
        Ty::Function(Rc::new(from), Rc::new(to))
    }

    /// Each of `bool`, `prop` and `mpred` can stand for the next.
    pub fn logical_rank(&self) -> Option<u8> {
        match self {
            Ty::Bool => Some(0),
            Ty::Prop => Some(1),
            Ty::Heap => Some(2),
            _ => None,
        }
    }

    pub fn is_logical(&self) -> bool {
        self.logical_rank().is_some()
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Ty::Variable(_))
    }
}

/// What a pointer points to.
pub enum Pointee {
    Unknown,
    Object(Type),
    ArrayStart(Type, u64),
}

impl Pointee {
    /// What `p + 1` steps over. `None` for `void` too.
    pub fn element(self) -> Option<Type> {
        match self {
            Pointee::Unknown | Pointee::Object(Type::Void) => None,
            Pointee::Object(element) | Pointee::ArrayStart(element, _) => Some(element),
        }
    }

    /// What `sizeof` measures.
    pub fn whole(self) -> Option<Type> {
        match self {
            Pointee::ArrayStart(element, length) => Some(Type::Array(Arc::new(element), length)),
            other => other.element(),
        }
    }
}

pub struct Unifier {
    bindings: Vec<Option<Ty>>,
    bound: usize,
    steps_left: Cell<usize>,
}

impl Unifier {
    pub fn new() -> Unifier {
        Unifier { bindings: Vec::new(), bound: 0, steps_left: Cell::new(STEPS) }
    }

    /// Once it is, every answer is arbitrary.
    pub fn is_exhausted(&self) -> bool {
        self.steps_left.get() == 0
    }

    /// Spends one step, and says whether there was one.
    pub fn step(&self, depth: usize) -> bool {
        let left = if depth > MAX_DEPTH { 0 } else { self.steps_left.get().saturating_sub(1) };
        self.steps_left.set(left);
        left > 0
    }

    /// It grows whenever a variable becomes known.
    pub fn progress(&self) -> usize {
        self.bound
    }

    fn set(&mut self, index: usize, ty: Ty) {
        self.bindings[index] = Some(ty);
        self.bound += 1;
    }

    pub fn fresh(&mut self) -> Ty {
        self.bindings.push(None);
        Ty::Variable(self.bindings.len() - 1)
    }

    pub fn fresh_pointer(&mut self) -> Ty {
        Ty::Pointer(Rc::new(self.fresh()))
    }

    /// `ty` with its outermost part as known as it is.
    pub fn head<'a>(&'a self, mut ty: &'a Ty) -> Ty {
        while let Ty::Variable(index) = ty
            && let Some(bound) = &self.bindings[*index]
        {
            if !self.step(0) {
                return Ty::Error;
            }
            ty = bound;
        }
        ty.clone()
    }

    /// `None` if `ty` is not known to be a pointer.
    pub fn pointee(&self, ty: &Ty) -> Option<Pointee> {
        let Ty::Pointer(target) = self.head(ty) else { return None };
        Some(match self.head(&target) {
            Ty::Object(object) => Pointee::Object(object),
            Ty::ArrayStart(element, length) => Pointee::ArrayStart(element, length),
            _ => Pointee::Unknown,
        })
    }

    pub fn unify(&mut self, one: &Ty, other: &Ty) -> bool {
        self.unify_at(one, other, 0)
    }

    fn unify_at(&mut self, one: &Ty, other: &Ty, depth: usize) -> bool {
        if !self.step(depth) {
            return true;
        }
        match (self.head(one), self.head(other)) {
            (Ty::Variable(one), Ty::Variable(other)) => {
                if one != other {
                    self.set(one.max(other), Ty::Variable(one.min(other)));
                }
                true
            }
            (Ty::Variable(index), ty) | (ty, Ty::Variable(index)) => self.bind(index, ty),
            (Ty::Error, _) | (_, Ty::Error) => true,
            (Ty::Int, Ty::Int) | (Ty::Bool, Ty::Bool) => true,
            (Ty::Prop, Ty::Prop) | (Ty::Heap, Ty::Heap) => true,
            (Ty::Data(one), Ty::Data(other)) | (Ty::Struct(one), Ty::Struct(other)) => one == other,
            (Ty::Pointer(one), Ty::Pointer(other))
            | (Ty::List(one), Ty::List(other))
            | (Ty::Option(one), Ty::Option(other)) => self.unify_at(&one, &other, depth + 1),
            (Ty::Function(from, to), Ty::Function(other_from, other_to)) => {
                self.unify_at(&from, &other_from, depth + 1)
                    && self.unify_at(&to, &other_to, depth + 1)
            }
            (
                Ty::Object(one) | Ty::ArrayStart(one, _),
                Ty::Object(other) | Ty::ArrayStart(other, _),
            ) => compatible(&one, &other),
            _ => false,
        }
    }

    /// Being equal to a `void *` says nothing of a variable's pointee, and an array decays.
    fn bind(&mut self, index: usize, ty: Ty) -> bool {
        let ty = match (self.pointee(&ty), ty) {
            (_, Ty::Object(Type::Void)) => return true,
            (Some(Pointee::Object(Type::Void)), _) => self.fresh_pointer(),
            (Some(Pointee::ArrayStart(element, _)), _) => Ty::pointer(&element),
            (_, ty) => ty,
        };
        let is_circular = self.holds(&ty, &|unknown| unknown == index, 0);
        if !is_circular {
            self.set(index, ty);
        }
        !is_circular
    }

    /// Unifies like `unify`, but `variable` becomes just `ty`: a `void *` or an array stays one.
    pub fn assign(&mut self, variable: &Ty, ty: &Ty) -> bool {
        match (self.head(variable), self.head(ty)) {
            (Ty::Variable(index), pointer @ Ty::Pointer(_)) => {
                self.set(index, pointer);
                true
            }
            _ => self.unify(variable, ty),
        }
    }

    fn holds(&self, ty: &Ty, is_wanted: &impl Fn(usize) -> bool, depth: usize) -> bool {
        self.step(depth)
            && match self.head(ty) {
                Ty::Variable(index) => is_wanted(index),
                Ty::List(item) | Ty::Option(item) => self.holds(&item, is_wanted, depth + 1),
                Ty::Function(from, to) => {
                    self.holds(&from, is_wanted, depth + 1) || self.holds(&to, is_wanted, depth + 1)
                }
                _ => false,
            }
    }

    /// An unknown pointee does not count.
    pub fn is_known(&self, ty: &Ty) -> bool {
        !self.holds(ty, &|_| true, 0)
    }

    /// `unknown` stands for each part that is not known.
    pub fn sort(&self, ty: &Ty, unknown: &Sort) -> Sort {
        self.sort_at(ty, unknown, 0)
    }

    fn sort_at(&self, ty: &Ty, unknown: &Sort, depth: usize) -> Sort {
        let part = |part: &Ty| self.sort_at(part, unknown, depth + 1);
        match self.head(ty) {
            _ if !self.step(depth) => unknown.clone(),
            Ty::Variable(_) | Ty::Error | Ty::Object(_) | Ty::ArrayStart(..) => unknown.clone(),
            Ty::Int => Sort::Int,
            Ty::Bool => Sort::Bool,
            Ty::Prop => Sort::Prop,
            Ty::Heap => Sort::Heap,
            Ty::Pointer(_) => {
                Sort::Pointer(Hint(self.pointee(ty).and_then(Pointee::element).map(Arc::new)))
            }
            Ty::List(item) => Sort::list(part(&item)),
            Ty::Option(item) => Sort::Option(Arc::new(part(&item))),
            Ty::Data(name) => Sort::Data(name),
            Ty::Struct(tag) => Sort::Struct(tag),
            Ty::Function(from, to) => Sort::function(part(&from), part(&to)),
        }
    }
}

/// Whether pointers to these two can stand for each other.
fn compatible(one: &Type, other: &Type) -> bool {
    match (one, other) {
        _ if one == other => true,
        (Type::Void, _) | (_, Type::Void) => true,
        (Type::Pointer(one), Type::Pointer(other)) => compatible(one, other),
        (Type::Array(element, _), other) | (other, Type::Array(element, _)) => {
            compatible(element, other)
        }
        _ => false,
    }
}
