//! How one version of a text differs from another, so that what is known of it can be carried over.

use crate::source::{Diagnostic, FileId, Span};

/// `start..old_end` has become `start..new_end`.
#[derive(Clone, Copy)]
pub struct Edit {
    pub start: usize,
    pub old_end: usize,
    pub new_end: usize,
}

impl Edit {
    pub fn between(old: &str, new: &str) -> Edit {
        fn common(pairs: impl Iterator<Item = (char, char)>) -> usize {
            pairs.take_while(|(old, new)| old == new).map(|(old, _)| old.len_utf8()).sum()
        }
        let start = common(old.chars().zip(new.chars()));
        let tail = common(old[start..].chars().rev().zip(new[start..].chars().rev()));
        Edit { start, old_end: old.len() - tail, new_end: new.len() - tail }
    }

    /// Whether it leaves both ends of `span`, in the old text, as they were.
    pub fn is_inside(self, span: Span) -> bool {
        span.file == FileId::default()
            && (span.start as usize) < self.start
            && self.old_end < span.end as usize
    }

    /// Where the text of `span` is now.
    pub fn moved(self, span: Span) -> Span {
        if span.file != FileId::default() {
            return span;
        }
        let moved = |offset: u32| match offset as usize {
            offset if offset >= self.old_end => (offset - self.old_end + self.new_end) as u32,
            offset => offset.min(self.new_end) as u32,
        };
        let end = if span.end as usize <= self.start { span.end } else { moved(span.end) };
        Span { start: moved(span.start).min(end), end, ..span }
    }

    pub fn move_diagnostic(self, diagnostic: &mut Diagnostic) {
        let labels = diagnostic.labels.iter_mut().map(|(span, _)| span);
        labels.chain([&mut diagnostic.span]).for_each(|span| *span = self.moved(*span));
    }
}
