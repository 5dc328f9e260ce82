//! The trees of declarations, contracts, steps and types.

use super::reader::{Pair, Parsed, Parts, Reader, Rule};
use super::tree::*;

impl<'a> Reader<'a> {
    pub(super) fn declaration(&self, pair: Pair<'a>) -> Parsed<Declaration> {
        let rule = pair.as_rule();
        let mut parts = self.parts(pair);
        Ok(match rule {
            Rule::datatype => Declaration::Datatype(self.datatype(parts)?),
            Rule::definition => Declaration::Definition(Definition {
                is_predicate: parts.optional(Rule::predicate_word).is_some(),
                name: self.word(&parts.next()?),
                parameters: self.parameters(&mut parts, 0)?,
                result: parts.optional(Rule::sort).map(|sort| self.sort(sort, 0)).transpose()?,
                body: self.expression(parts.next()?, 0)?,
                span: parts.span,
            }),
            Rule::lemma => Declaration::Lemma(self.lemma(parts)?),
            Rule::spec => Declaration::Spec {
                name: self.word(&parts.next()?),
                function: self.word(&parts.next()?),
                contract: self.contract(parts)?,
            },
            _ => Declaration::Contract(self.contract(parts)?),
        })
    }

    fn datatype(&self, mut parts: Parts<'a>) -> Parsed<Datatype> {
        parts.deepen(0)?;
        let name = self.word(&parts.next()?);
        let constructor = |pair| {
            let mut parts = self.parts(pair);
            parts.deepen(0)?;
            let name = self.word(&parts.next()?);
            Ok((name, parts.rest().map(|sort| self.sort(sort, 0)).collect::<Parsed<_>>()?))
        };
        let constructors = parts.rest().map(constructor).collect::<Parsed<_>>()?;
        Ok(Datatype { name, constructors, span: parts.span })
    }

    fn lemma(&self, mut parts: Parts<'a>) -> Parsed<Lemma> {
        let mut lemma = Lemma {
            name: self.word(&parts.next()?),
            parameters: self.parameters(&mut parts, 0)?,
            statement: self.expression(parts.next()?, 0)?,
            inductions: vec![],
            hints: vec![],
            tactics: None,
            span: parts.span,
        };
        for pair in parts.rest() {
            match pair.as_rule() {
                Rule::hint => lemma.hints.push(self.hint(pair)?),
                Rule::induction => lemma.inductions.push(self.word(&self.parts(pair).next()?)),
                _ => lemma.tactics = Some(self.parts(pair).next()?.as_str().to_string()),
            }
        }
        Ok(lemma)
    }

    fn hint(&self, pair: Pair<'a>) -> Parsed<Hint> {
        let mut parts = self.parts(pair);
        let lemma = self.word(&parts.next()?);
        let arguments = match parts.optional(Rule::arguments) {
            Some(arguments) => self.expressions(&mut self.parts(arguments), 0)?,
            None => vec![],
        };
        Ok(Hint { lemma, arguments })
    }

    fn contract(&self, mut parts: Parts<'a>) -> Parsed<Contract> {
        let ghosts = match parts.optional(Rule::ghosts) {
            Some(ghosts) => self.parameters(&mut self.parts(ghosts), 0)?,
            None => vec![],
        };
        let [requires, ensures] = [Rule::requires, Rule::ensures].map(|rule| {
            parts.optional(rule).map(|it| self.expression(self.parts(it).next()?, 0)).transpose()
        });
        Ok(Contract { ghosts, requires: requires?, ensures: ensures?, span: parts.span })
    }

    pub(super) fn statement(&self, pair: Pair<'a>) -> Parsed<Statement> {
        let is_claim = pair.as_rule() != Rule::using;
        let mut parts = self.parts(pair);
        let span = parts.span;
        if is_claim {
            let assertion = self.expression(parts.next()?, 0)?;
            let hints = parts.rest().map(|hint| self.hint(hint)).collect::<Parsed<_>>()?;
            return Ok(Statement::Claim { assertion, hints, span });
        }
        let contract = self.word(&parts.next()?);
        let choice = |pair| {
            let mut parts = self.parts(pair);
            Ok((self.word(&parts.next()?), self.expression(parts.next()?, 0)?))
        };
        let choices = parts.rest().map(choice).collect::<Parsed<_>>()?;
        Ok(Statement::Using { contract, choices, span })
    }

    pub(super) fn parameters(&self, parts: &mut Parts<'a>, depth: usize) -> Parsed<Vec<Parameter>> {
        let mut parameters = Vec::new();
        while let Some(group) =
            parts.optional(Rule::parameter).or_else(|| parts.optional(Rule::bare_binders))
        {
            let mut group = self.parts(group);
            group.deepen(depth + parameters.len())?;
            let names = group.all(Rule::name);
            let sort = group.optional(Rule::sort).map(|sort| self.sort(sort, depth)).transpose()?;
            let parameter = |name| Parameter { name: self.word(name), sort: sort.clone() };
            parameters.extend(names.iter().map(parameter));
        }
        Ok(parameters)
    }

    pub(super) fn sort(&self, pair: Pair<'a>, depth: usize) -> Parsed<Sort> {
        let span = self.span(&pair);
        if pair.as_rule() == Rule::c_type {
            return Ok(Sort { kind: SortKind::Named(self.c_type(pair)?), span });
        }
        let mut parts = self.parts(pair);
        let depth = parts.deepen(depth)?;
        for (rule, container) in
            [(Rule::list_word, SortKind::List as fn(_) -> _), (Rule::option_word, SortKind::Option)]
        {
            if parts.optional(rule).is_some() {
                let item = self.sort(parts.next()?, depth)?;
                return Ok(Sort { kind: container(Box::new(item)), span });
            }
        }
        let mut last = self.sort(parts.next()?, depth)?;
        let mut arguments = Vec::new();
        for next in parts.rest() {
            arguments.push(std::mem::replace(&mut last, self.sort(next, depth)?));
        }
        Ok(arguments.into_iter().rfold(last, |result, argument| Sort {
            span: argument.span.to(result.span),
            kind: SortKind::Function(Box::new(argument), Box::new(result)),
        }))
    }

    pub(super) fn c_type(&self, pair: Pair<'a>) -> Parsed<CType> {
        let mut parts = self.parts(pair);
        parts.deepen(0)?;
        let keywords = parts.all(Rule::integer_word);
        let base = match parts.optional(Rule::tag_word) {
            Some(kind) => TypeName::Tagged(kind.as_str().into(), self.word(&parts.next()?)),
            None if keywords.is_empty() => TypeName::Plain(self.word(&parts.next()?)),
            None => TypeName::Keywords(keywords.iter().map(|it| it.as_str().into()).collect()),
        };
        let pointers = parts.all(Rule::pointer).len();
        let rows = parts.rest().map(|length| self.number(&length)).collect::<Parsed<_>>()?;
        Ok(CType { base, pointers, rows, span: parts.span })
    }
}
