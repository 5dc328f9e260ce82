//! How a C object lies in memory, as coq/shared/Layout.v describes it.

use std::sync::Arc;

use super::{Hint, Op, Role, Sort, Stride, Symbol, Term};
use crate::clight::{Program, Scalar, Type};
use crate::source::Name;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    Scalar(Scalar),
    Array(Arc<Layout>, u64),
    Struct(Arc<StructLayout>),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct StructLayout {
    pub tag: Name,
    pub size: u64,
    pub fields: Vec<FieldLayout>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct FieldLayout {
    pub name: Name,
    pub offset: u64,
    pub layout: Layout,
    pub ty: Hint<Type>,
}

impl Layout {
    /// `None` for a type that has no size.
    pub fn of_type(program: &Program, ty: &Type) -> Option<Layout> {
        match ty {
            Type::Array(element, length) => {
                Some(Layout::Array(Arc::new(Layout::of_type(program, element)?), *length))
            }
            Type::Struct(tag) => {
                let definition = program.find_struct(tag)?;
                let fields = definition.fields.iter().map(|field| {
                    let layout = Layout::of_type(program, &field.ty)?;
                    let (name, ty) = (field.name.clone(), Hint(field.ty.clone()));
                    Some(FieldLayout { name, offset: field.offset, layout, ty })
                });
                let fields = fields.collect::<Option<_>>()?;
                let size = definition.size;
                Some(Layout::Struct(Arc::new(StructLayout { tag: tag.clone(), size, fields })))
            }
            _ => ty.scalar().map(Layout::Scalar),
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Layout::Scalar(scalar) => scalar.size(),
            Layout::Array(element, length) => element.size().saturating_mul(*length),
            Layout::Struct(layout) => layout.size,
        }
    }

    pub fn value_sort(&self) -> Sort {
        match self {
            Layout::Scalar(Scalar::Integer(_)) => Sort::Int,
            Layout::Scalar(Scalar::Pointer) => Sort::POINTER,
            Layout::Array(element, _) => Sort::list(element.value_sort()),
            Layout::Struct(layout) => Sort::Struct(layout.tag.clone()),
        }
    }

    /// `address |-> value`.
    pub fn points_to(&self, address: Term, value: Term) -> Term {
        match self {
            Layout::Scalar(scalar) => Term::app(Op::Cell(*scalar), [address, value]),
            Layout::Array(element, length) => Term::guard(
                Term::equal(Term::app(Op::Length, [value.clone()]), Term::int(*length)),
                Term::app(Op::Array((**element).clone()), [address, value]),
            ),
            Layout::Struct(layout) => Term::app(Op::Call(layout.points_to()), [address, value]),
        }
    }

    /// `address |-> _`.
    pub fn blank(&self, address: Term) -> Term {
        match self {
            Layout::Array(element, length) => {
                Term::app(Op::Blanks((**element).clone()), [address, Term::int(*length)])
            }
            _ => Term::app(Op::Blank(self.clone()), [address]),
        }
    }
}

impl StructLayout {
    /// The predicate `p |-> u` for this struct.
    pub fn points_to(&self) -> Arc<Symbol> {
        Arc::new(Symbol {
            name: self.tag.clone(),
            role: Role::PointsTo,
            parameters: vec![Sort::POINTER, Sort::Struct(self.tag.clone())],
            result: Sort::Heap,
        })
    }

    /// `base.field`.
    pub fn address(&self, base: Term, field: &FieldLayout) -> Term {
        let stride = Stride::Field {
            tag: self.tag.clone(),
            field: field.name.clone(),
            ty: field.ty.0.clone(),
        };
        Term::app(Op::Offset(Hint(Arc::new(stride))), [base, Term::int(field.offset)])
    }
}
