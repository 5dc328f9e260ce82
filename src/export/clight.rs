//! Clight as Coq text, in the form that clightgen prints.

use std::cell::RefCell;
use std::collections::BTreeSet;

use pretty::RcDoc;

use crate::clight::{
    BinaryOp, Body, Expr, ExprKind, Implementation, IntType, Program, Signature, Stmt, StmtKind,
    Struct, SwitchCase, Type, UnaryOp,
};
use crate::source::Name;

/// Gives the Coq name of a C identifier.
pub type Namer<'a> = &'a dyn Fn(&str) -> String;

type Doc = RcDoc<'static>;

const WIDTH: usize = 99;
/// Code that nests deeper than this is indented no further.
const MAX_INDENT: usize = 40;
/// A line may break in a run of this many closing parentheses.
const CLOSING_RUN: usize = 12;

/// What a failed `assert` calls. It has no contract, so no proof can reach it.
const ASSERT_FAIL: &str = "__assert_fail";

pub fn function_definition(
    coq_name: &str,
    signature: &Signature,
    body: &Body,
    name: Namer,
) -> String {
    let printer = Printer { name };
    let variables = |variables: &[(Name, Type)]| {
        list(
            variables
                .iter()
                .map(|(id, ty)| text(format!("({}, {})", name(id), type_text(ty, name)))),
        )
    };
    let fields = [
        ("fn_return", text(type_text(&signature.result, name))),
        ("fn_callconv", text("cc_default")),
        ("fn_params", variables(&body.parameters)),
        ("fn_vars", variables(&body.stack)),
        ("fn_temps", variables(&body.temps)),
    ];
    let fields = fields.map(|(field, value)| {
        Doc::hardline().append(format!("{field} := ")).append(value.nest(2)).append(";")
    });
    let statement =
        printer.statement(&body.statement.erased(), Depth { indent: 2, parentheses: 0 });
    let body = Doc::hardline().append("fn_body :=").append(Doc::hardline()).append(statement);
    let record = Doc::concat(fields).append(body).nest(2).append(Doc::hardline());
    render(text(format!("Definition {coq_name} : function := {{|")).append(record).append("|}."))
}

pub fn composites(structs: &[Struct], name: Namer) -> String {
    let composite = |definition: &Struct| {
        let members = definition.fields.iter().map(|field| {
            text(format!("Member_plain {} {}", name(&field.name), type_text(&field.ty, name)))
        });
        let rest = Doc::line().append(list(members)).append(Doc::line()).append("noattr");
        text(format!("Composite {} Struct", name(&definition.tag))).append(rest.nest(2)).group()
    };
    let value = Doc::line().append(list(structs.iter().map(composite))).nest(2).group();
    render(text("Definition composites : list composite_definition :=").append(value).append("."))
}

/// A type that can stand as an argument.
pub fn type_text(ty: &Type, name: Namer) -> String {
    match ty {
        // No verified code has a type outside the language.
        Type::Void | Type::Unsupported(_) => "tvoid".into(),
        Type::Int(integer) => match integer {
            IntType::U1 => "tbool",
            IntType::I8 => "tschar",
            IntType::U8 => "tuchar",
            IntType::I16 => "tshort",
            IntType::U16 => "tushort",
            IntType::I32 => "tint",
            IntType::U32 => "tuint",
            IntType::I64 => "tlong",
            IntType::U64 => "tulong",
        }
        .into(),
        Type::Pointer(target) => format!("(tptr {})", type_text(target, name)),
        Type::Array(element, length) => format!("(tarray {} {length})", type_text(element, name)),
        Type::Struct(tag) => format!("(Tstruct {} noattr)", name(tag)),
        Type::Function(signature) => {
            function_type(signature, name).pretty(usize::MAX / 2).to_string()
        }
    }
}

/// Every identifier of the program that Coq text may mention, in order.
pub fn identifiers(program: &Program) -> Vec<Name> {
    let found = RefCell::new(BTreeSet::new());
    let note = |id: &str| {
        if !found.borrow().contains(id) {
            found.borrow_mut().insert(Name::from(id));
        }
        String::new()
    };
    composites(&program.structs, &note);
    for global in &program.globals {
        note(&global.name);
        type_text(&global.ty, &note);
    }
    for function in &program.functions {
        match &function.implementation {
            Implementation::Skipped => continue,
            Implementation::Body(body) => {
                for (id, ty) in body.parameters.iter().chain(&body.stack).chain(&body.temps) {
                    note(id);
                    type_text(ty, &note);
                }
                Printer { name: &note }.statement(&body.statement, Depth::default());
            }
            Implementation::Prototype | Implementation::Builtin(_) => {}
        }
        note(&function.name);
        function_type(&function.signature, &note);
    }
    found.into_inner().into_iter().collect()
}

fn text(text: impl Into<String>) -> Doc {
    Doc::text(text.into())
}

fn render(doc: Doc) -> String {
    doc.pretty(WIDTH).to_string()
}

fn list(items: impl Iterator<Item = Doc>) -> Doc {
    let items: Vec<Doc> = items.map(|item| item.append(" ::").append(Doc::softline())).collect();
    if items.is_empty() {
        return text("nil");
    }
    text("(").append(Doc::concat(items).append("nil)").nest(1))
}

fn function_type(signature: &Signature, name: Namer) -> Doc {
    let parameters = signature.parameters.iter().map(|ty| text(type_text(ty, name)));
    let parameters = Doc::intersperse(parameters, text(";").append(Doc::softline()));
    let result = Doc::softline().append(type_text(&signature.result, name));
    let rest = Doc::softline().append("[").append(parameters).append("]").append(result);
    text("(function_type").append(rest.nest(2)).append(")")
}

fn number(value: i128) -> String {
    if value < 0 { format!("({value})") } else { value.to_string() }
}

fn unary_name(op: UnaryOp) -> &'static str {
    match op {
        UnaryOp::NotBool => "Onotbool",
        UnaryOp::NotInt => "Onotint",
        UnaryOp::Neg => "Oneg",
    }
}

fn binary_name(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "Oadd",
        BinaryOp::Sub => "Osub",
        BinaryOp::Mul => "Omul",
        BinaryOp::Div => "Odiv",
        BinaryOp::Mod => "Omod",
        BinaryOp::And => "Oand",
        BinaryOp::Or => "Oor",
        BinaryOp::Xor => "Oxor",
        BinaryOp::Shl => "Oshl",
        BinaryOp::Shr => "Oshr",
        BinaryOp::Eq => "Oeq",
        BinaryOp::Ne => "One",
        BinaryOp::Lt => "Olt",
        BinaryOp::Gt => "Ogt",
        BinaryOp::Le => "Ole",
        BinaryOp::Ge => "Oge",
    }
}

/// How deep a term stands.
#[derive(Clone, Copy, Default)]
struct Depth {
    indent: usize,
    parentheses: usize,
}

impl Depth {
    /// For the rest of a chain, which lines up with its start.
    fn chained(self) -> Depth {
        Depth { parentheses: self.parentheses + 1, ..self }
    }

    fn inner(self) -> Depth {
        Depth { indent: (self.indent + 2).min(MAX_INDENT), ..self.chained() }
    }

    /// `(head a b ...)`, where each argument brings the break that goes before it.
    fn apply<const N: usize>(self, head: String, arguments: [Doc; N], chained: Option<Doc>) -> Doc {
        let arguments = Doc::concat(arguments).nest((self.inner().indent - self.indent) as isize);
        let chained = chained.map_or(Doc::nil(), |rest| Doc::line().append(rest));
        let open = text(format!("({head}")).append(arguments).append(chained).group();
        let may_break = self.parentheses % CLOSING_RUN == CLOSING_RUN - 1;
        if may_break { open.append(Doc::softline_()) } else { open }.append(")")
    }
}

/// An argument that stays on its line if it fits there.
fn packed(argument: Doc) -> Doc {
    Doc::line().append(argument).group()
}

/// An argument that starts a line unless the whole term fits on one.
fn stacked(argument: Doc) -> Doc {
    Doc::line().append(argument)
}

struct Printer<'a> {
    name: Namer<'a>,
}

impl Printer<'_> {
    fn ty(&self, ty: &Type) -> Doc {
        packed(text(type_text(ty, self.name)))
    }

    fn expr(&self, expr: &Expr, depth: Depth) -> Doc {
        let name = self.name;
        let operand = |operand| packed(self.expr(operand, depth.inner()));
        let (head, operands) = match &expr.kind {
            ExprKind::Constant(value) if matches!(expr.ty, Type::Int(ty) if ty.size() == 8) => {
                let value = number(IntType::I64.convert(*value));
                (format!("Econst_long (Int64.repr {value})"), Doc::nil())
            }
            ExprKind::Constant(value) => {
                let value = number(IntType::I32.convert(*value));
                (format!("Econst_int (Int.repr {value})"), Doc::nil())
            }
            ExprKind::Var(id) => (format!("Evar {}", name(id)), Doc::nil()),
            ExprKind::Temp(id) => (format!("Etempvar {}", name(id)), Doc::nil()),
            ExprKind::Deref(a) => ("Ederef".into(), operand(a)),
            ExprKind::AddressOf(a) => ("Eaddrof".into(), operand(a)),
            ExprKind::Cast(a) => ("Ecast".into(), operand(a)),
            ExprKind::Unary(op, a) => (format!("Eunop {}", unary_name(*op)), operand(a)),
            ExprKind::Binary(op, a, b) => {
                (format!("Ebinop {}", binary_name(*op)), operand(a).append(operand(b)))
            }
            ExprKind::Field(a, field) => {
                ("Efield".into(), operand(a).append(packed(text(name(field)))))
            }
            ExprKind::SizeOf(ty) => ("Esizeof".into(), self.ty(ty)),
        };
        depth.apply(head, [operands, self.ty(&expr.ty)], None)
    }

    fn call(
        &self,
        target: Option<&Name>,
        callee: &str,
        of: &Signature,
        with: &[Expr],
        depth: Depth,
    ) -> Doc {
        let target = target.map_or("None".into(), |id| format!("(Some {})", (self.name)(id)));
        let head = format!("Evar {}", (self.name)(callee));
        let callee = depth.inner().apply(head, [packed(function_type(of, self.name))], None);
        let arguments = list(with.iter().map(|argument| self.expr(argument, depth.inner())));
        depth.apply(format!("Scall {target}"), [packed(callee), packed(arguments)], None)
    }

    fn statement(&self, statement: &Stmt, depth: Depth) -> Doc {
        let expr = |expr| packed(self.expr(expr, depth.inner()));
        let inner = |inner| stacked(self.statement(inner, depth.inner()));

        match &statement.kind {
            StmtKind::Skip | StmtKind::Annotation(_) => text("Sskip"),
            StmtKind::Joined(branches, _) => self.statement(branches, depth),
            StmtKind::Break => text("Sbreak"),
            StmtKind::Continue => text("Scontinue"),
            StmtKind::Set(id, value) => {
                depth.apply(format!("Sset {}", (self.name)(id)), [expr(value)], None)
            }
            StmtKind::Assign(target, value) => {
                depth.apply("Sassign".into(), [expr(target), expr(value)], None)
            }
            StmtKind::Call { target, callee, signature, arguments } => {
                self.call(target.as_ref(), callee, signature, arguments, depth)
            }
            StmtKind::AssertionFailure => {
                let signature = Signature { parameters: Vec::new(), result: Type::Void };
                self.call(None, ASSERT_FAIL, &signature, &[], depth)
            }
            StmtKind::Sequence(first, rest) if matches!(rest.kind, StmtKind::Sequence(..)) => {
                let rest = self.statement(rest, depth.chained());
                depth.apply("Ssequence".into(), [inner(first)], Some(rest))
            }
            StmtKind::Sequence(first, last) => {
                depth.apply("Ssequence".into(), [inner(first), inner(last)], None)
            }
            StmtKind::If(test, yes, no) => {
                depth.apply("Sifthenelse".into(), [expr(test), inner(yes), inner(no)], None)
            }
            StmtKind::Loop { body, step, .. } => match as_while(body, step) {
                Some((test, body)) => depth.apply("Swhile".into(), [expr(test), inner(body)], None),
                None => depth.apply("Sloop".into(), [inner(body), inner(step)], None),
            },
            StmtKind::Return(None) => text("(Sreturn None)"),
            StmtKind::Return(Some(value)) => {
                depth.apply("Sreturn (Some".into(), [expr(value)], None).append(")")
            }
            StmtKind::Switch(value, cases) => {
                let cases = stacked(self.cases(cases, depth.inner()));
                depth.apply("Sswitch".into(), [expr(value), cases], None)
            }
        }
    }

    fn cases(&self, cases: &[SwitchCase], depth: Depth) -> Doc {
        let Some((first, rest)) = cases.split_first() else { return text("LSnil") };
        let label = first.label.map_or("None".into(), |label| format!("(Some {label})"));
        let body = stacked(self.statement(&first.body, depth.inner()));
        depth.apply(format!("LScons {label}"), [body], Some(self.cases(rest, depth.chained())))
    }
}

/// The test and the body of a loop that has the shape of `Swhile`.
fn as_while<'a>(body: &'a Stmt, step: &Stmt) -> Option<(&'a Expr, &'a Stmt)> {
    let StmtKind::Sequence(first, rest) = &body.kind else { return None };
    let StmtKind::If(test, yes, no) = &first.kind else { return None };
    matches!((&yes.kind, &no.kind, &step.kind), (StmtKind::Skip, StmtKind::Break, StmtKind::Skip))
        .then_some((test, rest))
}
