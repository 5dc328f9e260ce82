//! Printing addresses. A term does not hold the casts that its text needs, so they are found here.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::Zero;

use super::printer::{Level, Printer, Text};
use super::type_text;
use crate::clight::{Scalar, Type};
use crate::logic::{Hint, Layout, Op, Sort, Stride, Term};

/// How an `Op::Offset` is written.
enum Step<'a> {
    Field { tag: Type, field: &'a str, ty: &'a Type },
    Elements { element: Option<Type>, index: Term },
    Bytes,
}

impl Printer<'_> {
    pub(super) fn offset(&mut self, stride: &Stride, base: &Term, bytes: &Term) -> Text {
        match self.step(stride, base, bytes) {
            Step::Field { tag, field, .. } => {
                let base = self.pointer_to(base, &tag).before(Level::Atom);
                Text::atom(format!("{base}.{field}"))
            }
            Step::Elements { element, index } => {
                let base = match element {
                    Some(element) => self.pointer_to(base, &element),
                    None => self.text(base),
                };
                match index.as_app() {
                    Some((Op::Neg, [back])) => base.left(Level::Sum, "-", self.text(back)),
                    _ => base.left(Level::Sum, "+", self.text(&index)),
                }
            }
            Step::Bytes => self.cast(base, &Type::Void).left(Level::Sum, "+", self.text(bytes)),
        }
    }

    fn step<'s>(&self, stride: &'s Stride, base: &Term, bytes: &Term) -> Step<'s> {
        if let (Stride::Field { tag, field, ty }, Some(offset)) = (stride, bytes.as_int()) {
            let definition = self.program.and_then(|program| program.find_struct(tag));
            let declared = definition.and_then(|it| it.fields.iter().find(|it| it.name == *field));
            if declared.is_none_or(|declared| BigInt::from(declared.offset) == *offset) {
                return Step::Field { tag: Type::Struct(tag.clone()), field, ty };
            }
        }
        let element = self.pointee(base);
        let known_size = element.as_ref().and_then(|element| self.size_of(element));
        if let (Stride::Elements, Some((Op::Mul, [size, index]))) = (stride, bytes.as_app())
            && let Some(size) = size.as_int()
        {
            if known_size.as_ref().map_or(self.program.is_none(), |known| known == size) {
                return Step::Elements { element, index: index.clone() };
            }
            if let Ok(size @ 1..) = u64::try_from(size) {
                let byte = Type::Int(crate::clight::IntType::I8);
                let element = if size == 1 { byte } else { Type::Array(Arc::new(byte), size) };
                return Step::Elements { element: Some(element), index: index.clone() };
            }
        }
        match (stride, bytes.as_int(), known_size) {
            (Stride::Elements, Some(bytes), Some(size)) if (bytes % &size).is_zero() => {
                Step::Elements { element, index: Term::int(bytes / size) }
            }
            _ => Step::Bytes,
        }
    }

    fn size_of(&self, ty: &Type) -> Option<BigInt> {
        let size = match self.program {
            Some(program) => program.size_of(ty),
            None => ty.scalar().map(Scalar::size),
        };
        size.filter(|size| *size > 0).map(BigInt::from)
    }

    /// What a reader takes the text of `pointer` to point to. An array stands for its start.
    fn pointee(&self, pointer: &Term) -> Option<Type> {
        let decayed = |ty: &Type| match ty {
            Type::Array(element, _) => (**element).clone(),
            other => other.clone(),
        };
        if let Some(spelling) = self.names.spelling(pointer) {
            return hinted(spelling.sort.as_ref().unwrap_or(pointer.sort())).cloned();
        }
        match pointer.as_app() {
            Some((Op::Offset(Hint(stride)), [base, bytes])) => {
                match self.step(stride, base, bytes) {
                    Step::Field { ty, .. } => Some(decayed(ty)),
                    Step::Elements { element, .. } => element,
                    Step::Bytes => None,
                }
            }
            Some((Op::Global(name), _)) => {
                let global = self.program?.globals.iter().find(|global| global.name == *name)?;
                Some(decayed(&global.ty))
            }
            _ => hinted(pointer.sort()).cloned(),
        }
    }

    fn cast(&mut self, pointer: &Term, target: &Type) -> Text {
        let ty = type_text(&Type::Pointer(Arc::new(target.clone())), self.program);
        self.text(pointer).prefixed(&format!("({ty}) "))
    }

    /// `pointer` where a reader must know that it points to `target`.
    fn pointer_to(&mut self, pointer: &Term, target: &Type) -> Text {
        let is_known = self.pointee(pointer).is_some_and(|found| alike(&found, target));
        // What a choice points to depends on all its branches.
        let is_choice = matches!(pointer.op(), Some(Op::Ite | Op::Match(_)));
        if self.program.is_none() || (is_known && !is_choice) {
            self.text(pointer)
        } else {
            self.cast(pointer, target)
        }
    }

    pub(super) fn address(&mut self, pointer: &Term, layout: &Layout) -> Text {
        self.pointer_to(pointer, &layout_type(layout))
    }

    /// The left side of `|->`, where an array would stand for all its cells.
    pub(super) fn cell_address(&mut self, pointer: &Term, layout: &Layout) -> Text {
        let may_be_array = match pointer.op() {
            Some(Op::Offset(Hint(stride))) => {
                matches!(**stride, Stride::Field { ty: Type::Array(..), .. })
            }
            Some(Op::Global(name)) => self.program.is_some_and(|program| {
                let mut globals = program.globals.iter();
                globals.any(|global| global.name == *name && matches!(global.ty, Type::Array(..)))
            }),
            _ => false,
        };
        if may_be_array && self.names.spelling(pointer).is_none() {
            self.cast(pointer, &layout_type(layout))
        } else {
            self.address(pointer, layout)
        }
    }

    /// `value` where a reader expects the sort `expected`.
    pub(super) fn value(&mut self, value: &Term, expected: &Sort) -> Text {
        self.beside(value, hinted(expected).cloned())
    }

    /// `value` as one of several that a reader gives the one sort `shared`.
    pub(super) fn alternative(&mut self, value: &Term, shared: &Sort) -> Text {
        let is_typed = |target: Option<&Type>| target.is_some_and(|it| *it != Type::Void);
        let found = self.pointee(value);
        if self.program.is_some() && is_typed(found.as_ref()) && !is_typed(hinted(shared)) {
            return self.cast(value, &Type::Void);
        }
        self.value(value, shared)
    }

    /// `value` where a reader compares it with `other`.
    pub(super) fn compared(&mut self, value: &Term, other: &Term) -> Text {
        self.beside(value, self.pointee(other))
    }

    /// `value` where a reader takes it for the content of the cell at `address`.
    pub(super) fn content(&mut self, value: &Term, address: &Term) -> Text {
        self.beside(value, self.pointee(address).and_then(|cell| cell.pointee().cloned()))
    }

    fn beside(&mut self, value: &Term, target: Option<Type>) -> Text {
        match (self.pointee(value), target) {
            (Some(found), Some(target))
                if self.program.is_some()
                    && found != target
                    && ![&found, &target].contains(&&Type::Void) =>
            {
                self.cast(value, &Type::Void)
            }
            _ => self.text(value),
        }
    }
}

fn hinted(sort: &Sort) -> Option<&Type> {
    match sort {
        Sort::Pointer(Hint(target)) => target.as_deref(),
        _ => None,
    }
}

/// Whether two types have the same layout.
fn alike(one: &Type, other: &Type) -> bool {
    match (one, other) {
        (Type::Pointer(_), Type::Pointer(_)) => true,
        (Type::Array(one, m), Type::Array(other, n)) => m == n && alike(one, other),
        _ => one == other,
    }
}

fn layout_type(layout: &Layout) -> Type {
    match layout {
        Layout::Scalar(Scalar::Integer(integer)) => Type::Int(*integer),
        Layout::Scalar(Scalar::Pointer) => Type::Pointer(Arc::new(Type::Void)),
        Layout::Array(element, length) => Type::Array(Arc::new(layout_type(element)), *length),
        Layout::Struct(layout) => Type::Struct(layout.tag.clone()),
    }
}
