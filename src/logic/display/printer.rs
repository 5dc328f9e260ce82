//! The text of each kind of term, with only the parentheses that the grammar needs.

use std::sync::Arc;

use num_traits::Signed;

use super::names::{Names, builtin_name};
use super::{sort_text, type_text};
use crate::clight::{Program, Type};
use crate::logic::{
    Binder, Constructor, Hint, Layout, Node, Op, Role, Sort, StructLayout, Symbol, Term, Var,
};

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Entailment,
    Wand,
    Or,
    And,
    Star,
    PointsTo,
    Comparison,
    List,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix,
    Atom,
}

pub struct Text {
    text: String,
    level: Level,
    /// The length of a binder or an `if` at its end, which would take in whatever follows.
    open_end: usize,
}

impl Text {
    pub fn atom(text: impl Into<String>) -> Text {
        Text { text: text.into(), level: Level::Atom, open_end: 0 }
    }

    fn open(text: String) -> Text {
        Text { open_end: text.len(), text, level: Level::Prefix }
    }

    pub fn whole(self) -> String {
        self.text
    }

    fn enclosed_if(self, is_needed: bool) -> Text {
        if is_needed { Text::atom(format!("({})", self.text)) } else { self }
    }

    /// As an operand of at least `level` that an operator follows.
    pub fn before(self, level: Level) -> String {
        self.at_least(level).closed().text
    }

    fn closed(mut self) -> Text {
        if self.open_end > 0 {
            self.text.insert(self.text.len() - self.open_end, '(');
            self.text.push(')');
        }
        Text { open_end: 0, ..self }
    }

    fn above(self, level: Level) -> Text {
        let is_needed = self.level <= level;
        self.enclosed_if(is_needed)
    }

    fn at_least(self, level: Level) -> Text {
        let is_needed = self.level < level;
        self.enclosed_if(is_needed)
    }

    fn joined(self, level: Level, operator: &str, right: Text) -> Text {
        let text = format!("{} {operator} {}", self.before(level), right.text);
        Text { text, level, open_end: right.open_end }
    }

    pub fn left(self, level: Level, operator: &str, right: Text) -> Text {
        self.joined(level, operator, right.above(level))
    }

    fn right(self, level: Level, operator: &str, right: Text) -> Text {
        self.above(level).joined(level, operator, right.at_least(level))
    }

    fn neither(self, level: Level, operator: &str, right: Text) -> Text {
        self.above(level).joined(level, operator, right.above(level))
    }

    pub fn prefixed(self, operator: &str) -> Text {
        let operand = self.at_least(Level::Prefix);
        Text { text: format!("{operator}{}", operand.text), level: Level::Prefix, ..operand }
    }
}

pub struct Printer<'a> {
    pub names: Names,
    /// Present when the text must read back exactly.
    pub program: Option<&'a Program>,
}

impl Printer<'_> {
    pub fn text(&mut self, term: &Term) -> Text {
        if let Some(text) = self.spelled(term) {
            return text;
        }
        match term.node() {
            Node::Var(var) | Node::Unknown(var) => Text::atom(&*var.name),
            Node::Bound(index) => Text::atom(format!("#{index}")),
            Node::Int(value) if value.is_negative() => {
                Text::atom(value.abs().to_string()).prefixed("-")
            }
            Node::Int(value) => Text::atom(value.to_string()),
            Node::App(op, arguments) => self.application(term, op, arguments),
            Node::Bind(binder, ..) => self.binder(*binder, term),
        }
    }

    fn spelled(&self, term: &Term) -> Option<Text> {
        let text = self.names.spelling(term)?.text.clone();
        let level = if text.starts_with(['&', '-']) { Level::Prefix } else { Level::Atom };
        Some(Text { text, level, open_end: 0 })
    }

    /// The operator and arguments of `term`, unless it is to be printed as something else.
    fn view<'t>(&self, term: &'t Term) -> Option<(&'t Op, &'t [Term])> {
        term.as_app().filter(|_| self.names.spelling(term).is_none())
    }

    fn application(&mut self, term: &Term, op: &Op, arguments: &[Term]) -> Text {
        if let Some(text) = self.fact(term, op, arguments) {
            return text;
        }
        if let Some(text) = self.memory(op, arguments) {
            return text;
        }
        if let (Some((level, operator)), [left, right]) = (infix(op), arguments) {
            let (left, right) = (self.text(left), self.text(right));
            return match level {
                Level::Entailment => Text { open_end: 0, ..left }.neither(level, operator, right),
                _ if level <= Level::List => left.right(level, operator, right),
                _ => left.left(level, operator, right),
            };
        }
        match (op, arguments) {
            (Op::Neg, [number]) => {
                let is_literal = number.as_int().is_some_and(|value| !value.is_negative());
                self.text(number).enclosed_if(is_literal).prefixed("-")
            }
            (Op::Wrap(integer), [number]) => {
                self.text(number).prefixed(&format!("({}) ", type_text(&Type::Int(*integer), None)))
            }
            (Op::Ite, [condition, yes, no]) => {
                let condition = self.text(condition).text;
                let [yes, no] = [yes, no].map(|part| self.alternative(part, term.sort()).text);
                Text::open(format!("if {condition} then {yes} else {no}"))
            }
            (Op::Apply, _) => self.applied(term),
            (Op::Call(symbol), _) => self.call(symbol, arguments),
            (Op::Construct(constructor), _) => self.constructed(term, constructor, arguments),
            (Op::Match(constructors), [scrutinee, arms @ ..]) => {
                self.cases(constructors, scrutinee, arms, term.sort())
            }
            (Op::Nth, [list, index]) => {
                let list = self.pinned(list).before(Level::Atom);
                Text::atom(format!("{list}[{}]", self.text(index).text))
            }
            (Op::UpdateList | Op::UpdateFunction, [old, key, value]) => {
                let old = self.text(old).before(Level::Atom);
                let [key, value] = [key, value].map(|part| self.text(part).text);
                Text::atom(format!("{old}[{key} := {value}]"))
            }
            (Op::Length, [list]) => call_text("length", [self.pinned(list)]),
            (Op::Temp(name, _), _) if self.program.is_some() || self.names.hides(name) => {
                Text::atom(format!("[[{name}]]"))
            }
            (Op::Temp(name, _), _) => Text::atom(&**name),
            _ => {
                let arguments: Vec<Text> = arguments.iter().map(|part| self.text(part)).collect();
                call_text(builtin_name(op).unwrap_or("?"), arguments)
            }
        }
    }

    fn fact(&mut self, term: &Term, op: &Op, arguments: &[Term]) -> Option<Text> {
        if let Some(text) = self.comparisons(term) {
            return Some(text);
        }
        Some(match (op, arguments) {
            (Op::True, _) => Text::atom("true"),
            (Op::False, _) => Text::atom("false"),
            (Op::Eq, [left, right]) => self.equation(left, "==", right),
            (Op::Not, [fact]) => match self.view(fact) {
                Some((Op::Eq, [left, right])) => self.equation(left, "!=", right),
                _ => self.text(fact).prefixed("!"),
            },
            (Op::InRange(integer), [number]) => {
                let [least, greatest] = [integer.least(), integer.greatest()];
                let number = self.text(number).before(Level::List);
                let text = format!("{least} <= {number} <= {greatest}");
                Text { text, level: Level::Comparison, open_end: 0 }
            }
            (Op::And, [there, back]) => match (self.view(there)?, self.view(back)?) {
                ((Op::Entails, [a, b]), (Op::Entails, [c, d])) if a == d && b == c => {
                    let left = Text { open_end: 0, ..self.text(a) };
                    left.neither(Level::Entailment, "-||-", self.text(b))
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    fn equation(&mut self, left: &Term, operator: &str, right: &Term) -> Text {
        let first = if shows_its_sort(right) { self.text(left) } else { self.pinned(left) };
        first.neither(Level::Comparison, operator, self.compared(right, left))
    }

    /// `a < b`, or a chain such as `a <= b < c`.
    fn comparisons(&mut self, fact: &Term) -> Option<Text> {
        let mut links = Vec::new();
        let mut rest = Some(fact);
        while let Some(fact) = rest {
            let link;
            (link, rest) = match self.view(fact)? {
                (Op::And, [first, others]) => (first, Some(others)),
                _ => (fact, None),
            };
            let (operator, low, high) = match self.view(link)? {
                (Op::Lt, [low, high]) => ("<", low, high),
                (Op::Le, [low, high]) => ("<=", low, high),
                _ => return None,
            };
            if links.last().is_some_and(|(_, _, previous)| *previous != low) {
                return None;
            }
            links.push((operator, low, high));
        }
        let mut text = self.text(links[0].1).above(Level::Comparison);
        for (operator, _, high) in links {
            text = text.left(Level::Comparison, operator, self.text(high));
        }
        Some(text)
    }

    fn memory(&mut self, op: &Op, arguments: &[Term]) -> Option<Text> {
        Some(match (op, arguments) {
            (Op::Emp, _) => Text::atom("emp"),
            (Op::Null, _) => Text::atom("NULL"),
            (Op::Global(name) | Op::StackAddress(name), _) => {
                let is_hidden = self.names.hides(name);
                Text::atom(if is_hidden { format!("[[{name}]]") } else { name.to_string() })
                    .prefixed("&")
            }
            (Op::Offset(Hint(stride)), [base, bytes]) => self.offset(stride, base, bytes),
            (Op::Cell(scalar), [address, value]) => {
                let cell = self.cell_address(address, &Layout::Scalar(*scalar));
                cell.neither(Level::PointsTo, "|->", self.content(value, address))
            }
            (Op::Blank(layout), [address]) => {
                self.cell_address(address, layout).neither(Level::PointsTo, "|->", Text::atom("_"))
            }
            (Op::Token(layout), [address, count]) if *count == Term::int(1) => {
                call_text("malloc_token", [self.address(address, layout)])
            }
            (Op::Array(layout) | Op::Blanks(layout) | Op::Token(layout), [address, second]) => {
                call_text(builtin_name(op)?, [self.address(address, layout), self.text(second)])
            }
            (Op::Partial, [rep, context, root, hole]) => {
                let place = match rep.sort() {
                    Sort::Function(_, rest) => domain(rest),
                    _ => Sort::POINTER,
                };
                let [root, hole] = [root, hole].map(|pointer| self.alternative(pointer, &place));
                call_text("partialT", [self.text(rep), self.text(context), root, hole])
            }
            _ => return None,
        })
    }

    /// `term` where nothing around it tells a reader its sort.
    fn pinned(&mut self, term: &Term) -> Text {
        let text = self.text(term);
        if self.program.is_none() || shows_its_sort(term) {
            return text;
        }
        Text::atom(format!("({}: {})", text.text, sort_text(term.sort(), self.program)))
    }

    fn applied(&mut self, mut function: &Term) -> Text {
        let mut arguments = Vec::new();
        while let Some((Op::Apply, [head, argument])) = self.view(function) {
            arguments.push(self.value(argument, &domain(head.sort())));
            function = head;
        }
        arguments.reverse();
        call_text(&self.text(function).before(Level::Atom), arguments)
    }

    fn values(&mut self, values: &[Term], sorts: &[Sort]) -> Vec<Text> {
        let written = values.iter().zip(sorts).filter(|(_, sort)| **sort != Sort::Globals);
        written.map(|(value, sort)| self.value(value, sort)).collect()
    }

    fn call(&mut self, symbol: &Symbol, arguments: &[Term]) -> Text {
        match (&symbol.role, arguments) {
            (Role::PointsTo, [address, value]) => {
                let layout = StructLayout { tag: symbol.name.clone(), size: 0, fields: vec![] };
                let address = self.cell_address(address, &Layout::Struct(Arc::new(layout)));
                address.neither(Level::PointsTo, "|->", self.text(value))
            }
            (Role::Projection(field), [value]) => {
                Text::atom(format!("{}.{field}", self.text(value).before(Level::Atom)))
            }
            (Role::Update(field), [old, value]) => self.field_update(field, old, value),
            _ => call_text(&symbol.name, self.values(arguments, &symbol.parameters)),
        }
    }

    /// Prints `u[f := u.f[g := v]]` as `u[f.g := v]`.
    fn field_update(&mut self, field: &str, old: &Term, mut value: &Term) -> Text {
        let (mut path, mut field, mut owner) = (field.to_string(), field, old);
        while let Some((Op::Call(update), [part, inner_value])) = self.view(value)
            && let Role::Update(inner_field) = &update.role
            && let Some((Op::Call(projection), [whole])) = part.as_app()
            && matches!(&projection.role, Role::Projection(name) if **name == *field)
            && whole == owner
        {
            path = format!("{path}.{inner_field}");
            (field, owner, value) = (inner_field, part, inner_value);
        }
        let old = self.text(old).before(Level::Atom);
        Text::atom(format!("{old}[{path} := {}]", self.text(value).text))
    }

    fn constructed(&mut self, term: &Term, constructor: &Constructor, fields: &[Term]) -> Text {
        let Sort::List(item) = &constructor.sort else {
            let fields = self.values(fields, &constructor.fields);
            return self.constructor_text(constructor, fields);
        };
        let (mut items, mut rest) = (Vec::new(), term);
        while let Some((Op::Construct(_), [head, tail])) = self.view(rest) {
            items.push(self.alternative(head, item));
            rest = tail;
        }
        if !matches!(self.view(rest), Some((Op::Construct(_), []))) {
            let tail = self.text(rest);
            return items.into_iter().rfold(tail, |tail, head| head.right(Level::List, "::", tail));
        }
        // `[[x]]` would be the C variable.
        let gap = if matches!(&*items, [only] if only.text.starts_with('[')) { " " } else { "" };
        Text::atom(format!("[{gap}{}{gap}]", separated(items)))
    }

    fn constructor_text(&self, constructor: &Constructor, fields: Vec<Text>) -> Text {
        let sort = &constructor.sort;
        Text::atom(match (sort, &*fields) {
            (Sort::List(_), []) => "[]".to_string(),
            (Sort::List(_), [head, tail]) => format!("{} :: {}", head.text, tail.text),
            (Sort::Struct(_), _) => {
                format!("({}){{{}}}", sort_text(sort, self.program), separated(fields))
            }
            _ => return call_text(&constructor.name, fields),
        })
    }

    fn cases(
        &mut self,
        constructors: &[Arc<Constructor>],
        scrutinee: &Term,
        arms: &[Term],
        result: &Sort,
    ) -> Text {
        let mut text = format!("match {} with", self.pinned(scrutinee).text);
        for (constructor, arm) in constructors.iter().zip(arms) {
            let (mut vars, mut body) = (Vec::new(), arm.clone());
            for sort in &constructor.fields {
                let wish = body.bound_by(Binder::Lambda).map_or("x", |(name, _)| name);
                let var = self.names.enter(wish, sort);
                body = Term::apply(body, var.term());
                vars.push(var);
            }
            let field = |var: &Var| Text::atom(if body.mentions(var) { &*var.name } else { "_" });
            let pattern = self.constructor_text(constructor, vars.iter().map(field).collect());
            text += &format!(" | {} => {}", pattern.text, self.alternative(&body, result).text);
            self.names.leave(&vars);
        }
        Text::atom(text + " end")
    }

    fn binder(&mut self, binder: Binder, term: &Term) -> Text {
        let (mut vars, mut body) = (Vec::new(), term.clone());
        while let Some((wish, sort)) = body.bound_by(binder)
            && self.names.spelling(&body).is_none()
        {
            let var = self.names.enter(wish, sort);
            body = body.instantiate(&var.term());
            vars.push(var);
        }
        let text = match self.expanded_name(&vars, &body) {
            Some(name) if binder == Binder::Lambda => Text::atom(name),
            _ => {
                let declared = vars.iter().map(|var| match self.program {
                    Some(_) => format!("({}: {})", var.name, sort_text(&var.sort, self.program)),
                    None => var.name.to_string(),
                });
                let declared = declared.collect::<Vec<_>>().join(" ");
                let body = self.text(&body).above(Level::Entailment).text;
                Text::open(match binder {
                    Binder::Lambda => format!("fun {declared} => {body}"),
                    Binder::All => format!("ALL {declared}, {body}"),
                    Binder::Exists => format!("EX {declared}, {body}"),
                })
            }
        };
        self.names.leave(&vars);
        text
    }

    /// The `f` of `fun vars => f(vars)`.
    fn expanded_name(&self, vars: &[Var], body: &Term) -> Option<String> {
        let (Op::Call(symbol), arguments) = self.view(body)? else { return None };
        let written = arguments.iter().filter(|argument| *argument.sort() != Sort::Globals);
        let is_expansion = written.map(Term::as_var).eq(vars.iter().map(Some));
        (is_expansion && symbol.role == Role::User && !self.names.hides(&symbol.name))
            .then(|| symbol.name.to_string())
    }
}

fn infix(op: &Op) -> Option<(Level, &'static str)> {
    Some(match op {
        Op::Entails => (Level::Entailment, "|--"),
        Op::Wand => (Level::Wand, "-*"),
        Op::Implies => (Level::Wand, "==>"),
        Op::Or | Op::Either => (Level::Or, "||"),
        Op::And | Op::Guard => (Level::And, "&&"),
        Op::Star => (Level::Star, "**"),
        Op::Append => (Level::List, "++"),
        Op::BitOr => (Level::BitOr, "|"),
        Op::BitXor => (Level::BitXor, "^"),
        Op::BitAnd => (Level::BitAnd, "&"),
        Op::ShiftLeft => (Level::Shift, "<<"),
        Op::ShiftRight => (Level::Shift, ">>"),
        Op::Add => (Level::Sum, "+"),
        Op::Sub => (Level::Sum, "-"),
        Op::Mul => (Level::Product, "*"),
        Op::Quot => (Level::Product, "/"),
        Op::Rem => (Level::Product, "%"),
        _ => return None,
    })
}

fn domain(function: &Sort) -> Sort {
    match function {
        Sort::Function(from, _) => (**from).clone(),
        other => other.clone(),
    }
}

/// False where the text is built from `[]` and `None` alone, which fit many sorts.
fn shows_its_sort(term: &Term) -> bool {
    match term.as_app() {
        Some((Op::Construct(constructor), fields)) => {
            !matches!(constructor.sort, Sort::List(_) | Sort::Option(_))
                || fields.iter().any(shows_its_sort)
        }
        Some((Op::Append | Op::Reverse, lists)) | Some((Op::Ite, [_, lists @ ..])) => {
            lists.iter().any(shows_its_sort)
        }
        Some((Op::Sublist, [_, _, part]) | (Op::Repeat | Op::UpdateList, [part, ..])) => {
            shows_its_sort(part)
        }
        Some((Op::Match(_), _)) => !matches!(term.sort(), Sort::List(_) | Sort::Option(_)),
        _ => true,
    }
}

fn separated(texts: impl IntoIterator<Item = Text>) -> String {
    texts.into_iter().map(Text::whole).collect::<Vec<_>>().join(", ")
}

fn call_text(name: &str, arguments: impl IntoIterator<Item = Text>) -> Text {
    let arguments = separated(arguments);
    Text::atom(if arguments.is_empty() { name.to_string() } else { format!("{name}({arguments})") })
}
