//! The objects that code reads and writes, told apart by name, field and type.

use std::collections::BTreeMap;

use crate::clight::{BinaryOp, Type};
use crate::elaborate::c::typed::{CheckedBody, Term, TermKind};
use crate::source::{Name, Span};

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Root {
    /// A local that no pointer leads to.
    Private(usize),
    Exposed(usize),
    Global(Name),
    #[default]
    Unknown,
}

/// The default is any object in memory.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    root: Root,
    /// The innermost struct and its field.
    field: Option<(Name, Name)>,
    /// The size of a scalar, and whether it is a pointer.
    shape: Option<(u64, bool)>,
}

/// The variable or the dereferenced pointer that an object is part of, and its innermost field.
pub fn base_of(object: &Term) -> (&Term, Option<(Name, Name)>) {
    match &object.kind {
        TermKind::Field(record, field) => match &record.ty {
            Type::Struct(tag) => (base_of(record).0, Some((tag.clone(), field.clone()))),
            _ => (object, None),
        },
        TermKind::Deref(pointer) => match without_offset(pointer) {
            array if matches!(array.ty, Type::Array(..)) => base_of(array),
            _ => (object, None),
        },
        _ => (object, None),
    }
}

pub fn without_offset(pointer: &Term) -> &Term {
    match &pointer.kind {
        TermKind::Binary(BinaryOp::Add | BinaryOp::Sub, left, right) => {
            without_offset(if left.ty.pointee().is_some() { left } else { right })
        }
        _ => pointer,
    }
}

fn agree<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool {
    a.is_none() || b.is_none() || a == b
}

impl Place {
    pub fn of(object: &Term, body: &CheckedBody) -> Place {
        let (base, field) = base_of(object);
        let root = match &base.kind {
            TermKind::Local(index) if body.variables[*index].is_exposed => Root::Exposed(*index),
            TermKind::Local(index) => Root::Private(*index),
            TermKind::Global(name) => Root::Global(name.clone()),
            _ => Root::Unknown,
        };
        let is_pointer = matches!(object.ty, Type::Pointer(_));
        let shape = object.ty.scalar().map(|scalar| (scalar.size(), is_pointer));
        Place { root, field: field.filter(|_| shape.is_some()), shape }
    }

    pub fn is_variable(&self) -> bool {
        matches!(self.root, Root::Private(_))
    }

    pub fn may_overlap(&self, other: &Place) -> bool {
        let same_root = match (&self.root, &other.root) {
            (Root::Private(_), Root::Unknown) | (Root::Unknown, Root::Private(_)) => false,
            (Root::Unknown, _) | (_, Root::Unknown) => true,
            (one, other) => one == other,
        };
        same_root && agree(&self.field, &other.field) && agree(&self.shape, &other.shape)
    }
}

/// Each place comes with one of its uses.
#[derive(Clone, Default)]
pub struct Footprint {
    reads: BTreeMap<Place, Span>,
    writes: BTreeMap<Place, Span>,
}

impl Footprint {
    pub fn everything(is_written: bool) -> Footprint {
        let all = BTreeMap::from([(Place::default(), Span::default())]);
        Footprint { writes: if is_written { all.clone() } else { BTreeMap::new() }, reads: all }
    }

    /// An array stands for its address, so nothing is read.
    pub fn read(&mut self, object: &Term, body: &CheckedBody) {
        if !matches!(object.ty, Type::Array(..)) {
            self.reads.insert(Place::of(object, body), object.span);
        }
    }

    pub fn write(&mut self, object: &Term, body: &CheckedBody) {
        self.writes.insert(Place::of(object, body), object.span);
    }

    pub fn absorb(&mut self, other: Footprint) {
        self.reads.extend(other.reads);
        self.writes.extend(other.writes);
    }

    pub fn has_writes(&self) -> bool {
        !self.writes.is_empty()
    }

    pub fn touches_memory(&self) -> bool {
        self.reads.keys().chain(self.writes.keys()).any(|place| !place.is_variable())
    }

    /// A write here, and a use in `other` that it may affect.
    pub fn disturbs(&self, other: &Footprint) -> Option<(Span, Span)> {
        self.writes.iter().find_map(|(written, &at)| {
            let mut uses = other.reads.iter().chain(&other.writes);
            uses.find(|(used, _)| used.may_overlap(written)).map(|(_, &used)| (at, used))
        })
    }
}
