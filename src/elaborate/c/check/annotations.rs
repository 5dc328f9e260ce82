//! Records annotations with what they can see. Their text is parsed elsewhere.

use std::ops::Range;
use std::sync::Arc;

use super::{Checked, Checker, Entity};
use crate::clight::{AnnotationId, AnnotationPlace, CNames, RawAnnotation};
use crate::elaborate::c::typed::AnnotationSite;
use crate::source::{Diagnostic, Span};
use crate::syntax::c::tree::Comment;
use crate::syntax::c::{Replacement, parse_replacement};
use crate::syntax::comments::{contract_start, pieces, starts_with_clause, words};

pub fn span_of(comment: &Comment, range: &Range<usize>) -> Span {
    let start = comment.span.start;
    Span { start: start + range.start as u32, end: start + range.end as u32, ..comment.span }
}

impl Checker<'_> {
    /// `contract` is the one that waits for its function.
    pub fn file_annotation(
        &mut self,
        comment: &Comment,
        contract: &mut Option<(AnnotationId, Span)>,
    ) -> Checked<()> {
        let Some(start) = contract_start(&comment.text) else {
            if let Some((at, first @ ("invariant" | "using" | "{"))) = pieces(&comment.text).next()
            {
                let span = span_of(comment, &(at..at + first.len()));
                return Err(
                    Diagnostic::new(span, "this annotation belongs in a function's body").into()
                );
            }
            self.record_annotation(comment, 0..comment.text.len());
            return Ok(());
        };
        let clauses = span_of(comment, &(start..comment.text.trim_end().len()));
        let Some((id, earlier)) = *contract else {
            *contract = Some((self.record_annotation(comment, 0..comment.text.len()), clauses));
            return Ok(());
        };
        let is_last = id.0 + 1 == self.program.annotations.len();
        let follows = earlier.file == clauses.file
            && self.program.annotations[id.0].span.end <= comment.span.start;
        if !(is_last && follows && starts_with_clause(&comment.text)) {
            return Err(Diagnostic::new(earlier, "this contract is not followed by a function")
                .label(clauses, "another contract comes first")
                .into());
        }
        // The clauses of one contract may stand in several comments.
        let names = self.names_in(&comment.text, comment.span);
        let whole = &mut self.program.annotations[id.0];
        whole.text += &format!("\n{:1$}", "", (comment.span.start - whole.span.end) as usize);
        whole.text += &comment.text[1..];
        whole.span = whole.span.to(comment.span);
        let known = Arc::make_mut(&mut whole.names);
        known.typedefs.extend(names.typedefs);
        known.tags.extend(names.tags);
        known.constants.extend(names.constants);
        Ok(())
    }

    pub fn body_annotation(
        &mut self,
        comment: &Comment,
        part: Range<usize>,
    ) -> Checked<AnnotationId> {
        let id = self.record_annotation(comment, part);
        let function = &self.function;
        let is_reachable = |&index: &usize| {
            matches!(self.lookup(&function.variables[index].source_name), Some(Entity::Local(_)))
        };
        let visible: Vec<_> = function.visible.iter().copied().filter(is_reachable).collect();
        let enclosing = function.enclosing.clone();
        self.spend(1, comment.span)?;
        self.spend_in_file(visible.len() / 2 + enclosing.len() / 8, comment.span)?;
        self.function.annotations.push(AnnotationSite { id, visible, enclosing });
        Ok(id)
    }

    /// A body's annotation gets its place and its locals when the body is lowered.
    fn record_annotation(&mut self, comment: &Comment, part: Range<usize>) -> AnnotationId {
        let (span, text) = (span_of(comment, &part), comment.text[part].to_owned());
        let names = Arc::new(self.names_in(&text, comment.span));
        let place = AnnotationPlace::File;
        self.program.annotations.push(RawAnnotation { text, span, place, locals: vec![], names });
        AnnotationId(self.program.annotations.len() - 1)
    }

    fn names_in(&mut self, text: &str, comment: Span) -> CNames {
        let mut names = CNames::default();
        let macros = self.text.mentioned_macros.get(&comment);
        let mut seen = rustc_hash::FxHashSet::default();
        for word in words(text).filter(|word| seen.insert(*word)) {
            if matches!(word, "true" | "false" | "bool" | "NULL") {
                continue;
            }
            if let Some(ty) = self.lookup_tag(word) {
                names.tags.insert(word.into(), ty.clone());
            }
            match self.lookup(word) {
                Some(Entity::Typedef(ty)) => {
                    drop(names.typedefs.insert(word.into(), ty.ty.clone()))
                }
                Some(&Entity::Constant(value)) => {
                    drop(names.constants.insert(word.into(), value.into()))
                }
                _ => {}
            }
            let Some((name, tokens)) = macros.and_then(|macros| macros.get_key_value(word)) else {
                continue;
            };
            let is_type = |name: &str| matches!(self.lookup(name), Some(Entity::Typedef(_)));
            match parse_replacement(tokens, is_type) {
                Some(Replacement::Expression(expr)) => {
                    if let Ok(value) = self.in_scope(|checker| checker.constant(&expr)) {
                        names.constants.insert(name.clone(), value.into());
                    }
                }
                Some(Replacement::Type(written)) => {
                    if let Ok(ty) = self.in_scope(|checker| checker.type_name(&written)) {
                        names.typedefs.insert(name.clone(), ty.ty);
                    }
                }
                None => {}
            }
        }
        names
    }
}
