//! The objects that code reads and writes, told apart by name, field and type.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::clight::{BinaryOp, Type};
use crate::elaborate::c::typed::{CheckedBody, Definition, Term, TermKind, Unit};
use crate::source::{Name, Span};
use crate::syntax::comments::pieces;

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
    /// A field or a global whose address nobody takes.
    is_sealed: bool,
}

/// The body at hand, and what the whole file does with addresses.
#[derive(Clone, Copy)]
pub struct Context<'u> {
    pub body: &'u CheckedBody,
    pub addressed: &'u FxHashSet<&'u str>,
}

/// The fields and globals whose address the code takes, or an annotation uses as a value.
pub fn addressed_names(unit: &Unit) -> FxHashSet<&str> {
    let mut names = FxHashSet::default();
    for routine in &unit.routines {
        let Definition::Checked(body) = &routine.definition else { continue };
        body.statement.for_each_term(&mut |term, _| {
            term.walk(&mut |part| {
                if let TermKind::AddressOf(object) = &part.kind {
                    names.extend(own_name(object));
                }
            });
        });
    }
    for annotation in &unit.program.annotations {
        let (text, mut previous) = (&annotation.text, "");
        for (at, piece) in pieces(text) {
            let rest = text[at + piece.len()..].trim_start();
            let is_cell = rest.starts_with("|->") || rest.starts_with('↦');
            let before = text[..at].trim_end();
            let is_address = match previous {
                "&" => !before.ends_with("&&"),
                ">" => before.ends_with("->") && !before.ends_with("|->"),
                _ => previous == ".",
            };
            names.extend((is_address && !is_cell).then_some(piece));
            previous = piece;
        }
    }
    names
}

fn own_name(object: &Term) -> Option<&str> {
    match &object.kind {
        TermKind::Field(_, name) | TermKind::Global(name) => Some(name),
        _ => None,
    }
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
    pub fn of(object: &Term, Context { body, addressed }: Context) -> Place {
        let (base, field) = base_of(object);
        let root = match &base.kind {
            TermKind::Local(index) if body.variables[*index].is_exposed => Root::Exposed(*index),
            TermKind::Local(index) => Root::Private(*index),
            TermKind::Global(name) => Root::Global(name.clone()),
            _ => Root::Unknown,
        };
        let is_pointer = matches!(object.ty, Type::Pointer(_));
        let shape = object.ty.scalar().map(|scalar| (scalar.size(), is_pointer));
        let is_sealed =
            shape.is_some() && own_name(object).is_some_and(|name| !addressed.contains(name));
        Place { root, field: field.filter(|_| shape.is_some()), shape, is_sealed }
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
        same_root
            && agree(&self.field, &other.field)
            && agree(&self.shape, &other.shape)
            && self.may_reach(other)
            && other.may_reach(self)
    }

    /// Whether this way of naming a scalar can lead to `other`.
    fn may_reach(&self, other: &Place) -> bool {
        match (&self.root, &self.field) {
            _ if self.shape.is_none() || other.shape.is_none() => true,
            (Root::Unknown, None) => !other.is_sealed,
            (_, None) => other.field.is_none(),
            _ => true,
        }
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
    pub fn read(&mut self, object: &Term, context: Context) {
        if !matches!(object.ty, Type::Array(..)) {
            self.reads.insert(Place::of(object, context), object.span);
        }
    }

    pub fn write(&mut self, object: &Term, context: Context) {
        self.writes.insert(Place::of(object, context), object.span);
    }

    pub fn absorb(&mut self, other: Footprint) {
        self.reads.extend(other.reads);
        self.writes.extend(other.writes);
    }

    fn size(&self) -> usize {
        self.reads.len() + self.writes.len()
    }

    /// How many comparisons `disturbs` makes.
    pub fn cost_against(&self, other: &Footprint) -> usize {
        1 + self.writes.len() * other.size()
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
