//! Initialisers, as one assignment for each cell.

use std::collections::BTreeMap;

use super::{Checked, Checker, invalid, unsupported};
use crate::clight::{IntType, Type};
use crate::elaborate::c::typed::Term;
use crate::source::Span;
use crate::syntax::c::literal;
use crate::syntax::c::tree::{Designator, Element, Expr, ExprKind, Identifier};

#[derive(Clone, Copy)]
enum Leaf<'e> {
    Value(&'e Expr),
    Byte(u8),
}

/// What an initialiser gives, by the positions of fields and elements that lead there.
#[derive(Default)]
pub struct Arrangement<'e> {
    leaves: BTreeMap<Vec<u64>, Leaf<'e>>,
    /// How many elements or fields of the outermost object it reaches.
    pub length: u64,
}

fn is_aggregate(ty: &Type) -> bool {
    matches!(ty, Type::Array(..) | Type::Struct(_))
}

fn is_text(ty: &Type, value: &Expr) -> bool {
    let Type::Array(element, _) = ty else { return false };
    matches!(**element, Type::Int(IntType::I8 | IntType::U8))
        && matches!(value.kind, ExprKind::String(_))
}

impl Checker<'_> {
    /// The type and the offset of a field or an element.
    pub fn part(&self, whole: &Type, position: u64, span: Span) -> Checked<(Type, u64)> {
        match whole {
            Type::Struct(tag) if position < self.width(whole, span)? => {
                let fields = &self.program.structs[self.layout(tag, span)?.index].fields;
                Ok((fields[position as usize].ty.clone(), fields[position as usize].offset))
            }
            Type::Array(element, _) if position < self.width(whole, span)? => {
                Ok(((**element).clone(), self.measure(element, span)?.size * position))
            }
            _ => invalid(span, format!("this lies beyond the end of `{}`", self.describe(whole))),
        }
    }

    /// How many fields or elements there are, or could be.
    fn width(&self, ty: &Type, span: Span) -> Checked<u64> {
        Ok(match ty {
            Type::Struct(tag) => self.layout(tag, span)?.constness.len() as u64,
            Type::Array(_, 0) => u32::MAX.into(),
            Type::Array(_, length) => *length,
            _ => 0,
        })
    }

    pub fn designated(&mut self, whole: &Type, designator: &Designator) -> Checked<u64> {
        match (designator, whole) {
            (Designator::Field(field), Type::Struct(tag)) => {
                Ok(self.field_position(tag, field)? as u64)
            }
            (Designator::Index(index), Type::Array(..)) => {
                Ok(u64::try_from(self.constant(index)?).unwrap_or(u64::MAX))
            }
            (
                Designator::Field(Identifier { span, .. }) | Designator::Index(Expr { span, .. }),
                _,
            ) => invalid(*span, format!("`{}` has no such part", self.describe(whole))),
        }
    }

    pub fn arrange<'e>(&mut self, ty: &Type, value: &'e Expr) -> Checked<Arrangement<'e>> {
        let mut arrangement = Arrangement::default();
        self.place(ty, value, &mut Vec::new(), &mut arrangement)?;
        Ok(arrangement)
    }

    /// Initialises the whole of the object at `path`.
    fn place<'e>(
        &mut self,
        ty: &Type,
        value: &'e Expr,
        path: &mut Vec<u64>,
        into: &mut Arrangement<'e>,
    ) -> Checked<()> {
        into.length = into.length.max(path.first().map_or(0, |first| first + 1));
        let overlaps = (0..path.len()).any(|length| into.leaves.contains_key(&path[..length]));
        if overlaps {
            return Err(unsupported(value.span, "initialising part of a struct twice"));
        }
        let inside = into.leaves.range(path.clone()..).map(|(key, _)| key);
        for key in inside.take_while(|key| key.starts_with(path)).cloned().collect::<Vec<_>>() {
            into.leaves.remove(&key);
        }
        match &value.kind {
            ExprKind::String(parts) if is_text(ty, value) => {
                let mut length = 0;
                for part in parts {
                    for byte in literal::bytes(part, value.span)? {
                        self.spend_in_file(1, value.span)?;
                        self.part(ty, length, value.span)?;
                        into.leaves.insert([&path[..], &[length]].concat(), Leaf::Byte(byte));
                        length += 1;
                    }
                }
                if path.is_empty() {
                    into.length = length + 1;
                }
            }
            ExprKind::Braces(elements) => match &elements[..] {
                [Element { designators, value }]
                    if designators.is_empty() && (!is_aggregate(ty) || is_text(ty, value)) =>
                {
                    self.place(ty, value, path, into)?;
                }
                _ => self.place_list(ty, elements, path, into)?,
            },
            _ if matches!(ty, Type::Array(..)) => {
                return invalid(value.span, "an array is initialised by a list in braces");
            }
            _ => drop(into.leaves.insert(path.clone(), Leaf::Value(value))),
        }
        Ok(())
    }

    fn place_list<'e>(
        &mut self,
        ty: &Type,
        elements: &'e [Element],
        path: &mut Vec<u64>,
        into: &mut Arrangement<'e>,
    ) -> Checked<()> {
        // The aggregates that are open, as inner braces may be left out, and the position in each.
        let mut open = vec![(ty.clone(), 0)];
        for Element { designators, value } in elements {
            let span = value.span;
            self.spend_in_file(1, span)?;
            let mut part = ty.clone();
            if !designators.is_empty() {
                open.clear();
            }
            for designator in designators {
                let position = self.designated(&part, designator)?;
                let inner = self.part(&part, position, span)?.0;
                open.push((std::mem::replace(&mut part, inner), position));
            }
            while let Some((whole, position)) = open.last() {
                part = self.part(whole, *position, span)?.0;
                if self.initializes_whole(&part, value)? {
                    break;
                }
                open.push((part.clone(), 0));
            }
            let outer = path.len();
            path.extend(open.iter().map(|(_, position)| position));
            self.place(&part, value, path, into)?;
            path.truncate(outer);
            while let Some((whole, position)) = open.pop() {
                if open.is_empty() || position + 1 < self.width(&whole, span)? {
                    open.push((whole, position + 1));
                    break;
                }
            }
        }
        Ok(())
    }

    fn initializes_whole(&mut self, ty: &Type, value: &Expr) -> Checked<bool> {
        Ok(match (ty, &value.kind) {
            (_, ExprKind::Braces(_)) => true,
            (Type::Array(..), _) => is_text(ty, value),
            (Type::Struct(_), ExprKind::String(_)) => false,
            (Type::Struct(_), _) => self.in_function() && self.unevaluated(value)?.ty == *ty,
            _ => true,
        })
    }

    /// Appends the assignments to the cells of `target`, which lies at `path`.
    pub fn initialize(
        &mut self,
        target: Term,
        path: &mut Vec<u64>,
        arrangement: &Arrangement,
        assignments: &mut Vec<Term>,
    ) -> Checked<()> {
        let span = target.span;
        let value = match (arrangement.leaves.get(path), &target.ty) {
            (Some(Leaf::Value(value)), _) => self.term(value)?,
            (Some(Leaf::Byte(byte)), _) => Term::int((*byte).into(), span),
            (None, Type::Int(_)) => Term::int(0, span),
            (None, Type::Pointer(_)) => Term::null(span),
            (None, whole) => {
                for position in 0..self.width(whole, span)? {
                    let part = match whole {
                        Type::Struct(tag) => {
                            let definition = &self.program.structs[self.layout(tag, span)?.index];
                            let name = definition.fields[position as usize].name.clone();
                            self.field(target.clone(), &Identifier { name, span }, span)?
                        }
                        _ => self.index(target.clone(), Term::int(position.into(), span), span)?,
                    };
                    path.push(position);
                    self.initialize(part, path, arrangement, assignments)?;
                    path.pop();
                }
                return Ok(());
            }
        };
        self.spend(1 + path.len(), span)?;
        assignments.push(self.assignment(target, value, span)?);
        Ok(())
    }
}
