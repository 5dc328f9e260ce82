//! Addresses, points-to, and the parts of lists and struct values.

use super::constraints::{Access, Constraint};
use super::expressions::{call, star_for_times};
use super::names::Variable;
use super::{Inference, failed, number};
use crate::clight::Type;
use crate::elaborate::annotation::typed::{Head, Kind, Step, Typed};
use crate::elaborate::annotation::unifier::{Pointee, Ty};
use crate::logic::Op;
use crate::source::{Diagnostic, Span};
use crate::syntax::annotation::tree::{Binary, Expr, ExprKind, Operator, Unary, Word};

impl Inference<'_> {
    pub(super) fn points_to(&mut self, address: &Expr, value: &Expr, span: Span) -> Typed {
        if let ExprKind::Binary(Operator { kind: Binary::PointsTo, span: first }, _, between) =
            &address.kind
        {
            let help = "name the middle value: `EX q, p |-> q ** q |-> v`";
            let chained = Diagnostic::new(*first, "`|->` does not chain").help(help);
            return self.fail(multiplication_in(between).map_or(chained, star_for_times));
        }
        let address = self.infer(address);
        let pointer = self.unifier.fresh_pointer();
        if !self.unifier.unify(&address.ty, &pointer) {
            let found = self.describe(&address.ty);
            let message = format!("the left side of `|->` is an address, but this is {found}");
            return self.fail(Diagnostic::new(address.span, message));
        }
        let value = (!value.is_wildcard()).then(|| match self.infer(value) {
            Typed { kind: Kind::Truth(truth), span, .. } => number(u8::from(truth), span),
            value => value,
        });
        if let Some(value) = &value {
            let [address, value] = [&address, value].map(|it| (it.ty.clone(), it.span));
            self.require(Constraint::Contents { address, value, is_element: false });
        }
        Typed { kind: Kind::PointsTo(address.into(), value.map(Box::new)), ty: Ty::Heap, span }
    }

    /// `&expr`.
    pub(super) fn address(&mut self, expr: &Expr) -> Typed {
        let span = expr.span;
        if let Some(variable) = self.as_variable(expr) {
            return self.address_of(variable, span);
        }
        match &expr.ungrouped().kind {
            ExprKind::Unary(Unary::Dereference, pointer) => self.pointer(pointer),
            ExprKind::Arrow(owner, field) => {
                let owner = self.infer(owner);
                self.field(owner, field, Access::Address, span)
            }
            ExprKind::Field(owner, field) => {
                let is_place = self.is_place(owner);
                let owner = if is_place { self.address(owner) } else { self.infer(owner) };
                self.field(owner, field, Access::Address, span)
            }
            ExprKind::Index(array, index) => {
                let is_place = self.is_place(array);
                let start = if is_place { self.array_start(array) } else { self.pointer(array) };
                let (ty, index) = (self.fresh(), self.check(index, &Ty::Int));
                self.unify(&start.ty, &ty, span);
                Typed { kind: Kind::Plus(start.into(), index.into()), ty, span }
            }
            ExprKind::Name(name) if !self.is_defined(&Word { name: name.clone(), span }) => {
                self.unknown_variable(&Word { name: name.clone(), span })
            }
            ExprKind::CVariable(name) => self.unknown_variable(&Word { name: name.clone(), span }),
            ExprKind::Name(name) if self.variable(name).is_some() => {
                let message = format!("`{name}` is a logical variable here, which has no address");
                let help = format!("the address of the C variable is `&[[{name}]]`");
                self.fail(Diagnostic::new(span, message).help(help))
            }
            _ => self.fail(
                Diagnostic::new(span, "this has no address")
                    .note("`&` applies to a C variable in memory, a field or an array's element"),
            ),
        }
    }

    /// Whether `expr` is, in C, an object in memory.
    fn is_place(&self, expr: &Expr) -> bool {
        match &expr.ungrouped().kind {
            ExprKind::Unary(Unary::Dereference, _) => true,
            ExprKind::Arrow(..) | ExprKind::Field(..) | ExprKind::Index(..) => true,
            _ => matches!(self.as_variable(expr), Some(Variable::Stack(..) | Variable::Global(..))),
        }
    }

    fn pointer(&mut self, expr: &Expr) -> Typed {
        let (typed, pointer) = (self.infer(expr), self.unifier.fresh_pointer());
        self.unify(&typed.ty, &pointer, typed.span);
        typed
    }

    /// The address of the first element of the object `array`.
    fn array_start(&mut self, array: &Expr) -> Typed {
        let address = self.address(array);
        self.propagate();
        let element = match self.unifier.pointee(&address.ty).and_then(Pointee::whole) {
            Some(Type::Array(element, _)) => element,
            _ if self.has_failed => return failed(array.span),
            _ => {
                let text = self.environment.excerpt(array.span);
                let help = format!("write `&{text} |-> q`, and use `q` for its value");
                let message = format!("`{text}` is not known to be an array");
                return self.fail(Diagnostic::new(array.span, message).help(help));
            }
        };
        Typed { kind: Kind::Converted(address.into()), ty: Ty::pointer(&element), span: array.span }
    }

    pub(super) fn size_of(&mut self, operand: &Expr, span: Span) -> Typed {
        let named = match (self.as_variable(operand), &operand.ungrouped().kind) {
            (
                Some(Variable::Value(_, ty) | Variable::Stack(_, ty) | Variable::Global(_, ty)),
                _,
            ) => Some(ty),
            (None, ExprKind::Name(name)) => {
                self.environment.typedef(&Word { name: name.clone(), span })
            }
            _ => None,
        };
        let kind = match named {
            Some(ty) => Kind::SizeOfType(ty),
            None if self.is_place(operand) => Kind::SizeOfPointee(Box::new(self.address(operand))),
            None => {
                let message =
                    "`sizeof` applies to a C type, a C variable or an object such as `*p`";
                return self.fail(Diagnostic::new(span, message));
            }
        };
        Typed { kind, ty: Ty::Int, span }
    }

    /// `owner.field`.
    pub(super) fn dotted(&mut self, owner: &Expr, field: &Word, span: Span) -> Typed {
        if let ExprKind::Unary(Unary::Dereference, pointer) = &owner.ungrouped().kind {
            return self.read_of_field(pointer, field, span);
        }
        if let Some(Variable::Stack(_, Type::Struct(_)) | Variable::Global(_, Type::Struct(_))) =
            self.as_variable(owner)
        {
            let text = self.environment.excerpt(span);
            return self.fail(reads_memory(span, &text, &format!("&{text}")));
        }
        let owner = self.infer(owner);
        self.dotted.insert(span);
        self.field(owner, field, Access::Either, span)
    }

    fn field(&mut self, owner: Typed, field: &Word, access: Access, span: Span) -> Typed {
        let ty = self.field_type(&owner.ty, owner.span, field, access);
        Typed { kind: Kind::Field(Box::new(owner), field.name.clone()), ty, span }
    }

    fn field_type(&mut self, owner: &Ty, span: Span, field: &Word, access: Access) -> Ty {
        let (owner, field, result) = ((owner.clone(), span), field.clone(), self.fresh());
        self.require(Constraint::Field { owner, field, access, result: result.clone() });
        result
    }

    pub(super) fn read_of_field(&mut self, owner: &Expr, field: &Word, span: Span) -> Typed {
        let owner = self.infer(owner);
        let [text, pointer] = [span, owner.span].map(|span| self.environment.excerpt(span));
        match self.unifier.head(&owner.ty) {
            Ty::Error => failed(span),
            Ty::Int | Ty::Bool | Ty::Prop | Ty::Heap | Ty::List(_) | Ty::Data(_) => {
                let help = "implication is `==>`, and the wand is `-*`";
                self.fail(
                    Diagnostic::new(span, "`->` does not join facts or assertions").help(help),
                )
            }
            Ty::Struct(_) => {
                let message = format!("`{pointer}` is a struct value, not a pointer");
                self.fail(
                    Diagnostic::new(span, message)
                        .help(format!("write `{pointer}.{}`", field.name)),
                )
            }
            _ => self.fail(reads_memory(span, &text, &format!("{pointer}.{}", field.name))),
        }
    }

    pub(super) fn read_of_cell(&mut self, pointer: &Expr, span: Span) -> Typed {
        let pointer = match &pointer.kind {
            ExprKind::Group(inner) => inner,
            _ => pointer,
        };
        let [text, pointer] = [span, pointer.span].map(|span| self.environment.excerpt(span));
        self.fail(reads_memory(span, &text, &pointer))
    }

    pub(super) fn element(&mut self, list: &Expr, index: &Expr, span: Span) -> Typed {
        let list = self.infer(list);
        if let Ty::Pointer(_) = self.unifier.head(&list.ty) {
            let [text, array, index] =
                [span, list.span, index.span].map(|it| self.environment.excerpt(it));
            let help = format!("write `array({array}, l)`, and use `l[{index}]` for its value");
            let error = reads_memory(span, &text, "").help(help);
            return self.fail(error.note(format!("its address is `&{text}`")));
        }
        let item = self.fresh();
        let whole = Ty::list(item.clone());
        if let Ty::List(known) = self.unifier.head(&list.ty) {
            self.unifier.assign(&item, &known);
        }
        let operands = vec![self.convert(list, &whole), self.check(index, &Ty::Int)];
        call(Head::Op(Op::Nth), operands, item, span)
    }

    /// `old[key := value]`.
    pub(super) fn update(&mut self, old: &Expr, key: &Expr, value: &Expr, span: Span) -> Typed {
        let old = self.infer(old);
        if self.unifier.head(&old.ty).is_unknown() {
            self.propagate();
        }
        let is_path = match (self.unifier.head(&old.ty), path_root(key)) {
            (Ty::Error, _) => return failed(span),
            (Ty::Struct(_), _) => true,
            (Ty::Variable(_), Some(root)) => !self.is_defined(&root),
            _ => false,
        };
        let mut steps = Vec::new();
        let part = if is_path {
            self.path(&old, key, &mut steps)
        } else {
            self.key(&old.ty, old.span, key, &mut steps)
        };
        let (value, ty) = (self.check(value, &part), old.ty.clone());
        Typed { kind: Kind::Update(old.into(), steps, value.into()), ty, span }
    }

    /// Adds the steps of `path`, such as `f.g[i]`, and gives the type of what it leads to.
    fn path(&mut self, whole: &Typed, path: &Expr, steps: &mut Vec<Step>) -> Ty {
        let (owner, span, field) = match &path.kind {
            ExprKind::Name(name) | ExprKind::CVariable(name) => {
                (whole.ty.clone(), whole.span, Word { name: name.clone(), span: path.span })
            }
            ExprKind::Field(start, field) => {
                (self.path(whole, start, steps), start.span, field.clone())
            }
            ExprKind::Index(start, index) => {
                let list = self.path(whole, start, steps);
                return self.key(&list, start.span, index, steps);
            }
            _ => {
                let message = "a struct value is updated at a field, as in `u[f.g := v]`";
                return self.fail(Diagnostic::new(path.span, message)).ty;
            }
        };
        steps.push(Step::Field(field.name.clone()));
        self.field_type(&owner, span, &field, Access::Value)
    }

    fn key(&mut self, owner: &Ty, span: Span, key: &Expr, steps: &mut Vec<Step>) -> Ty {
        let (domain, result) = (self.fresh(), self.fresh());
        let owner = (owner.clone(), span);
        self.require(Constraint::Key { owner, key: domain.clone(), result: result.clone() });
        steps.push(Step::Key(self.check(key, &domain)));
        result
    }
}

fn reads_memory(span: Span, text: &str, address: &str) -> Diagnostic {
    Diagnostic::new(span, format!("`{text}` reads memory, which an assertion cannot do"))
        .help(format!("write `{address} |-> v`, and use `v` for its value"))
}

fn path_root(path: &Expr) -> Option<Word> {
    match &path.kind {
        ExprKind::Name(name) => Some(Word { name: name.clone(), span: path.span }),
        ExprKind::Field(start, _) | ExprKind::Index(start, _) => path_root(start),
        _ => None,
    }
}

/// The last `*` outside parentheses. In `p |-> a * q |-> b` it was meant to join the two cells.
fn multiplication_in(expr: &Expr) -> Option<Span> {
    let ExprKind::Binary(operator, left, right) = &expr.kind else { return None };
    let own = (operator.kind == Binary::Times).then_some(operator.span);
    multiplication_in(right).or(own).or_else(|| multiplication_in(left))
}
