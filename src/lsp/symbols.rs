//! Every name that the C text and the annotations introduce, read off their syntax.

use lsp_types::SymbolKind;

use crate::logic::Binder;
use crate::source::{Name, Sources, Span};
use crate::syntax::annotation::tree::{self as logic, ExprKind, PatternKind, Word};
use crate::syntax::annotation::{parse_declarations, parse_statement};
use crate::syntax::c::TranslationUnit;
use crate::syntax::c::tree::{self as c, Comment, External, Identifier, Item, ItemKind, NamedType};
use crate::syntax::comments::{PartKind, body_parts, pieces};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    C,
    Logic,
    Tag,
    Field,
}

pub struct Symbol {
    pub name: Name,
    pub space: Space,
    pub kind: SymbolKind,
    pub detail: &'static str,
    pub at: Span,
    /// All of its declaration.
    pub extent: Span,
    /// Where it can be named, unless that is everywhere.
    pub scope: Option<Span>,
    /// A prototype or an `extern`, which yields to a definition.
    pub is_forward: bool,
}

#[derive(Default)]
pub struct Symbols {
    pub list: Vec<Symbol>,
    pub annotations: Vec<Span>,
}

type Class = (Space, SymbolKind, &'static str);

const FUNCTION: Class = (Space::C, SymbolKind::FUNCTION, "C function");
const PROTOTYPE: Class = (Space::C, SymbolKind::FUNCTION, "prototype");
const VARIABLE: Class = (Space::C, SymbolKind::VARIABLE, "variable");
const TYPEDEF: Class = (Space::C, SymbolKind::CLASS, "typedef");
const MACRO: Class = (Space::C, SymbolKind::CONSTANT, "macro");
const ENUMERATOR: Class = (Space::C, SymbolKind::ENUM_MEMBER, "constant");
const STRUCT: Class = (Space::Tag, SymbolKind::STRUCT, "struct");
const ENUM: Class = (Space::Tag, SymbolKind::ENUM, "enum");
const FIELD: Class = (Space::Field, SymbolKind::FIELD, "field");
const DATATYPE: Class = (Space::Logic, SymbolKind::ENUM, "datatype");
const CONSTRUCTOR: Class = (Space::Logic, SymbolKind::ENUM_MEMBER, "constructor");
const DEFINITION: Class = (Space::Logic, SymbolKind::OPERATOR, "function");
const PREDICATE: Class = (Space::Logic, SymbolKind::OPERATOR, "predicate");
const LEMMA: Class = (Space::Logic, SymbolKind::PROPERTY, "lemma");
const SPEC: Class = (Space::Logic, SymbolKind::INTERFACE, "spec");
const BINDER: Class = (Space::Logic, SymbolKind::VARIABLE, "variable");

pub fn collect(unit: &TranslationUnit, sources: &Sources) -> Symbols {
    let (mut symbols, mut contract, mut specs) = (Symbols::default(), None, vec![]);
    let mut heads: Vec<&c::Declarator> = vec![];
    for external in &unit.externals {
        let (head, whole) = match external {
            External::Annotation(comment) => {
                symbols.annotations.push(comment.span);
                for declaration in parse_declarations(&comment.text, comment.span).0 {
                    symbols.logical(declaration, &mut contract, &mut specs);
                }
                continue;
            }
            External::Declaration(declaration) => {
                symbols.declaration(declaration, VARIABLE, None);
                (declaration, declaration.span)
            }
            External::Definition(head, tokens) => {
                let whole = head.span.to(unit.tokens[tokens.end - 1].span);
                let names = head.declarators.iter().filter_map(|it| it.declarator.name.as_ref());
                names.for_each(|name| symbols.add_c(name, FUNCTION, whole, None));
                // A half-typed body shows only its parameters.
                symbols.block(&unit.parse_body(tokens.clone()).unwrap_or_default(), whole);
                (head, whole)
            }
        };
        let contract: Option<logic::Contract> = contract.take();
        let scope = contract.as_ref().map_or(whole, |contract| whole.to(contract.span));
        contract.iter().for_each(|contract| symbols.contract(contract, scope));
        for declarator in head.declarators.iter().map(|it| &it.declarator) {
            symbols.parameters(declarator, scope);
            heads.push(declarator);
        }
    }
    for (function, scope) in specs {
        let is_named =
            |head: &&&c::Declarator| head.name.as_ref().is_some_and(|it| it.name == function);
        heads.iter().rfind(is_named).into_iter().for_each(|head| symbols.parameters(head, scope));
    }
    symbols.macros(sources);
    symbols
}

impl Symbols {
    fn add(&mut self, name: &Word, class: Class, extent: Span, scope: Option<Span>) {
        let ((space, kind, detail), Word { name, span: at }) = (class, name.clone());
        let is_forward = class == PROTOTYPE;
        self.list.push(Symbol { name, space, kind, detail, at, extent, scope, is_forward });
    }

    fn add_c(&mut self, name: &Identifier, class: Class, extent: Span, scope: Option<Span>) {
        self.add(&Word { name: name.name.clone(), span: name.span }, class, extent, scope);
    }

    fn macros(&mut self, sources: &Sources) {
        for (file, source) in sources.files() {
            let mut start = 0;
            for line in source.text.split_inclusive('\n') {
                let span = |from: usize, length: usize| Span {
                    file,
                    start: (start + from) as u32,
                    end: (start + from + length) as u32,
                };
                if let [(_, "#"), (_, "define"), (at, name)] =
                    pieces(line).take(3).collect::<Vec<_>>()[..]
                {
                    let name = Word { name: name.into(), span: span(at, name.len()) };
                    self.add(&name, MACRO, span(0, line.trim_end().len()), None);
                }
                start += line.len();
            }
        }
    }

    /// `class` is that of what is neither a type nor a function.
    fn declaration(&mut self, declaration: &c::Declaration, class: Class, scope: Option<Span>) {
        let c::Declaration { specifiers, declarators, span } = declaration;
        for named in &specifiers.named {
            match named {
                NamedType::Record(c::Record { tag, members: Some(members), .. }) => {
                    tag.iter().for_each(|tag| self.add_c(tag, STRUCT, specifiers.span, scope));
                    members.iter().for_each(|member| self.declaration(member, FIELD, scope));
                }
                NamedType::Enum(c::Enum { tag, members, .. }) if !members.is_empty() => {
                    tag.iter().for_each(|tag| self.add_c(tag, ENUM, specifiers.span, scope));
                    members.iter().for_each(|(it, _)| self.add_c(it, ENUMERATOR, it.span, scope));
                }
                _ => {}
            }
        }
        for declarator in declarators.iter().map(|it| &it.declarator) {
            let Some(name) = &declarator.name else { continue };
            let class = match declarator.parameters() {
                _ if specifiers.has("typedef") => TYPEDEF,
                Some(_) => PROTOTYPE,
                None => class,
            };
            self.add_c(name, class, *span, scope);
            self.list
                .last_mut()
                .into_iter()
                .for_each(|it| it.is_forward |= specifiers.has("extern"));
        }
    }

    fn parameters(&mut self, function: &c::Declarator, scope: Span) {
        let parameters = function.parameters().into_iter().flat_map(|it| &it.list);
        for name in parameters.filter_map(|it| it.declarator.name.as_ref()) {
            self.add_c(name, VARIABLE, name.span, Some(scope));
        }
    }

    fn block(&mut self, items: &[Item], whole: Span) {
        for (index, item) in items.iter().enumerate() {
            let rest = Span { start: item.span.start, ..whole };
            match &item.kind {
                ItemKind::Declaration(declaration) => {
                    self.declaration(declaration, VARIABLE, Some(rest))
                }
                ItemKind::Annotation(comment) => {
                    let is_code = |item: &&Item| !matches!(item.kind, ItemKind::Annotation(_));
                    let next = items[index..].iter().find(is_code).map_or(rest, extent);
                    self.statements(comment, comment.span.to(next), rest);
                }
                ItemKind::For { start, .. } => {
                    self.block(std::slice::from_ref(start), extent(item))
                }
                _ => {}
            }
            for part in parts(item) {
                self.block(part, part.last().map_or(item.span, |last| item.span.to(extent(last))));
            }
        }
    }

    /// The outer binders of an invariant reach over its loop, and those of a step over the `rest`.
    fn statements(&mut self, comment: &Comment, looping: Span, rest: Span) {
        self.annotations.push(comment.span);
        for (kind, range) in body_parts(&comment.text) {
            let [start, end] = [range.start, range.end].map(|at| comment.span.start + at as u32);
            match parse_statement(&comment.text[range], Span { start, end, ..comment.span }) {
                Ok(logic::Statement::Claim { assertion, .. }) => {
                    let reach = if kind == PartKind::Invariant { looping } else { rest };
                    self.expression(&assertion, Some(Span { start, ..reach }));
                }
                Ok(logic::Statement::Using { choices, .. }) => {
                    choices.iter().for_each(|(_, value)| self.expression(value, None));
                }
                Err(_) => {}
            }
        }
    }

    /// A function's own `contract`, and the function of each of the `specs`, are known only later.
    fn logical(
        &mut self,
        declaration: logic::Declaration,
        contract: &mut Option<logic::Contract>,
        specs: &mut Vec<(Name, Span)>,
    ) {
        match declaration {
            logic::Declaration::Datatype(logic::Datatype { name, constructors, span }) => {
                self.add(&name, DATATYPE, span, None);
                constructors.iter().for_each(|(it, _)| self.add(it, CONSTRUCTOR, it.span, None));
            }
            logic::Declaration::Definition(it) => {
                self.add(
                    &it.name,
                    if it.is_predicate { PREDICATE } else { DEFINITION },
                    it.span,
                    None,
                );
                self.binders(&it.parameters, it.span);
                self.expression(&it.body, None);
            }
            logic::Declaration::Lemma(it) => {
                self.add(&it.name, LEMMA, it.span, None);
                self.binders(&it.parameters, it.span);
                self.expression(&it.statement, None);
            }
            logic::Declaration::Spec { name, function, contract } => {
                self.add(&name, SPEC, name.span.to(contract.span), None);
                self.contract(&contract, contract.span);
                specs.push((function.name, contract.span));
            }
            logic::Declaration::Contract(own) => *contract = Some(own),
            logic::Declaration::Broken(_) => {}
        }
    }

    fn contract(&mut self, contract: &logic::Contract, scope: Span) {
        self.binders(&contract.ghosts, scope);
        contract.requires.iter().chain(&contract.ensures).for_each(|it| self.expression(it, None));
    }

    fn binders(&mut self, binders: &[logic::Parameter], scope: Span) {
        binders.iter().for_each(|it| self.add(&it.name, BINDER, it.name.span, Some(scope)));
    }

    /// `reach` is the scope of any `EX` at its start.
    fn expression(&mut self, expr: &logic::Expr, reach: Option<Span>) {
        use ExprKind::*;
        let parts: Vec<&logic::Expr> = match &expr.kind {
            Number(_) | Name(_) | CVariable(_) | SizeOfType(_) => vec![],
            Bind(binder, binders, body) => {
                let reach = reach.filter(|_| *binder == Binder::Exists);
                self.binders(binders, reach.unwrap_or(expr.span));
                return self.expression(body, reach);
            }
            Match(values, arms) => {
                for arm in arms {
                    arm.patterns.iter().for_each(|pattern| self.pattern(pattern, arm.body.span));
                }
                values.iter().chain(arms.iter().map(|arm| &arm.body)).collect()
            }
            Group(a) | Ascription(a, _) | Cast(_, a) | Unary(_, a) | Field(a, _) | Arrow(a, _) => {
                vec![a]
            }
            Binary(_, a, b) | Index(a, b) => vec![a, b],
            If(a, b, c) | Update(a, b, c) => vec![a, b, c],
            List(parts) | StructValue(_, parts) => parts.iter().collect(),
            Chain(first, links) => links.iter().map(|(_, it)| it).chain([&**first]).collect(),
            Call(function, arguments) => arguments.iter().chain([&**function]).collect(),
        };
        parts.into_iter().for_each(|part| self.expression(part, None));
    }

    fn pattern(&mut self, pattern: &logic::Pattern, scope: Span) {
        match &pattern.kind {
            PatternKind::Named(word, parts) if parts.is_empty() => {
                let names_it =
                    |it: &Symbol| it.kind == SymbolKind::ENUM_MEMBER && it.name == word.name;
                if !self.list.iter().any(names_it) {
                    self.add(word, BINDER, word.span, Some(scope));
                }
            }
            PatternKind::Named(_, parts)
            | PatternKind::List(parts)
            | PatternKind::Struct(_, parts) => {
                parts.iter().for_each(|part| self.pattern(part, scope));
            }
            PatternKind::Cons(head, tail) => {
                [head, tail].iter().for_each(|it| self.pattern(it, scope))
            }
            PatternKind::Number(_) => {}
        }
    }
}

/// The lists of items inside `item`.
fn parts(item: &Item) -> Vec<&[Item]> {
    match &item.kind {
        ItemKind::If(_, yes, no) => vec![yes, no],
        ItemKind::Block(body)
        | ItemKind::While(_, body)
        | ItemKind::Do(body, ..)
        | ItemKind::For { body, .. }
        | ItemKind::Switch(_, body) => vec![body],
        _ => vec![],
    }
}

fn extent(item: &Item) -> Span {
    let lasts = parts(item).into_iter().filter_map(|part| part.last());
    lasts.fold(item.span, |whole, last| whole.to(extent(last)))
}
