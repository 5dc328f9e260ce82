//! Cells, fields and pointer arithmetic, which all need the type pointed to.

use super::{Lowering, ill_typed};
use crate::clight::Type;
use crate::elaborate::annotation::Checked;
use crate::elaborate::annotation::environment::Environment;
use crate::elaborate::annotation::typed::{Kind, Typed};
use crate::elaborate::annotation::unifier::Pointee;
use crate::logic::{Layout, Op, Sort, Term};
use crate::source::{Diagnostic, Name, Span};

pub fn unknown_pointee(environment: &Environment, span: Span) -> Diagnostic {
    let text = environment.excerpt(span);
    Diagnostic::new(span, format!("the type that `{text}` points to is not known"))
        .note("a `void *` does not show it, and nor does a number in the cell")
        .help(format!("give it a type, or convert it with a cast, as in `(int *) {text}`"))
}

impl Lowering<'_, '_> {
    pub(super) fn layout(&mut self, ty: &Type, span: Span) -> Checked<Layout> {
        self.environment.layout(ty, span).map_err(|error| vec![error])
    }

    fn pointee_layout(
        &mut self,
        pointer: &Typed,
        part: fn(Pointee) -> Option<Type>,
    ) -> Checked<Layout> {
        match self.unifier.pointee(&pointer.ty).and_then(part) {
            Some(ty) => self.layout(&ty, pointer.span),
            None => Err(vec![unknown_pointee(self.environment, pointer.span)]),
        }
    }

    pub(super) fn element_layout(&mut self, pointer: &Typed) -> Checked<Layout> {
        self.pointee_layout(pointer, Pointee::element)
    }

    pub(super) fn size_of_pointee(&mut self, pointer: &Typed) -> Checked<Term> {
        Ok(Term::int(self.pointee_layout(pointer, Pointee::whole)?.size()))
    }

    pub(super) fn points_to(&mut self, address: &Typed, value: Option<&Typed>) -> Checked<Term> {
        let place = self.term(address)?;
        let Some(value) = value else {
            return Ok(self.pointee_layout(address, Pointee::whole)?.blank(place));
        };
        let value = self.as_value(value)?;
        let is_list = matches!(value.sort(), Sort::List(_));
        let layout =
            self.pointee_layout(address, if is_list { Pointee::whole } else { Pointee::element })?;
        Ok(layout.points_to(place, value))
    }

    pub(super) fn field(&mut self, owner: &Typed, name: &Name) -> Checked<Term> {
        let base = self.term(owner)?;
        let term = if !base.sort().is_pointer() {
            self.environment.structs.projection(base, name)
        } else if let Layout::Struct(layout) = self.element_layout(owner)? {
            layout
                .fields
                .iter()
                .find(|it| it.name == *name)
                .map(|field| layout.address(base, field))
        } else {
            None
        };
        term.ok_or_else(|| ill_typed(owner.span))
    }

    pub(super) fn plus(&mut self, left: &Typed, right: &Typed) -> Checked<Term> {
        match (self.term(left)?, self.term(right)?) {
            (start, index) if start.sort().is_pointer() => self.moved(left, start, index),
            (index, start) if start.sort().is_pointer() => self.moved(right, start, index),
            (left, right) => Ok(Term::app(Op::Add, [left, right])),
        }
    }

    pub(super) fn minus(&mut self, left: &Typed, right: &Typed) -> Checked<Term> {
        match (self.term(left)?, self.term(right)?) {
            (end, start) if start.sort().is_pointer() => {
                let is_typed = self.unifier.pointee(&left.ty).and_then(Pointee::element).is_some();
                let size = self.element_layout(if is_typed { left } else { right })?.size();
                let bytes =
                    Term::app(Op::Sub, [end, start].map(|it| Term::app(Op::Position, [it])));
                Ok(if size == 1 { bytes } else { Term::app(Op::Quot, [bytes, Term::int(size)]) })
            }
            (start, back) if start.sort().is_pointer() => {
                self.moved(left, start, Term::app(Op::Neg, [back]))
            }
            (left, right) => Ok(Term::app(Op::Sub, [left, right])),
        }
    }

    /// `start + index`. Directly after a cast to `void *`, the index counts bytes.
    fn moved(&mut self, pointer: &Typed, start: Term, index: Term) -> Checked<Term> {
        let is_void =
            matches!(self.unifier.pointee(&pointer.ty), Some(Pointee::Object(Type::Void)));
        if is_void && matches!(pointer.kind, Kind::Converted(_)) {
            return Ok(Term::offset(start, index));
        }
        Ok(Term::element(start, self.element_layout(pointer)?.size(), index))
    }
}
