//! The words of type errors.

use super::Inference;
use super::constraints::Access;
use crate::clight::Type;
use crate::elaborate::annotation::unifier::{Pointee, Ty};
use crate::logic::{Sort, sort_text};
use crate::source::{Diagnostic, Span};
use crate::syntax::annotation::tree::Word;

impl Inference<'_> {
    pub(super) fn describe(&self, ty: &Ty) -> String {
        match self.unifier.head(ty) {
            Ty::Int => "a number".to_string(),
            Ty::Prop => "a fact".to_string(),
            Ty::Heap => "an assertion".to_string(),
            Ty::Pointer(_) if matches!(self.unifier.pointee(ty), Some(Pointee::Unknown)) => {
                "a pointer".to_string()
            }
            _ => {
                let sort = self.unifier.sort(ty, &Sort::Data("_".into()));
                let text = sort_text(&sort, Some(self.environment.program));
                let article = if text.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
                format!("{article} `{}`", if text.len() > 200 { "..." } else { &text })
            }
        }
    }

    pub(super) fn mismatch(&self, found: &Ty, expected: &Ty, span: Span) -> Diagnostic {
        let text = self.environment.excerpt(span);
        let heads = (self.unifier.head(found), self.unifier.head(expected));
        if let Some(miscount) = self.partial_calls.get(&span)
            && !matches!(heads.1, Ty::Function(..))
        {
            return Diagnostic::new(span, miscount);
        }
        let (mut wanted, given) = (self.describe(expected), self.describe(found));
        let help = match heads {
            (Ty::Variable(_), _) | (_, Ty::Variable(_)) => {
                return Diagnostic::new(span, "the type of this would have to contain itself");
            }
            (Ty::Pointer(_), _) if self.dotted.contains(&span) => Some(format!(
                "`{text}` is the field's address; write `{text} |-> v`, and use `v` for its value"
            )),
            (Ty::Int, Ty::Pointer(_)) if text == "0" => Some("the null pointer is `NULL`".into()),
            (Ty::Int, logical) if logical.is_logical() => Some(format!("write `{text} != 0`")),
            (Ty::Pointer(_), logical) if logical.is_logical() => {
                Some(format!("write `{text} != NULL`"))
            }
            (Ty::Pointer(_), Ty::Pointer(_)) => {
                Some("if this is meant, convert it with a cast, as in `(void *) p`".into())
            }
            (Ty::Function(..), Ty::List(_)) => Some("a function is applied as `f(x)`".into()),
            (Ty::Heap, Ty::Prop) => Some("a definition that owns memory is a `predicate`".into()),
            _ => None,
        };
        if matches!(self.unifier.head(expected), Ty::Bool) {
            wanted = "a condition or a `bool`".to_string();
        }
        Diagnostic {
            help,
            ..Diagnostic::new(span, format!("expected {wanted}, but this is {given}"))
        }
    }

    pub(super) fn equated_assertions(&self, operator: Span) -> Diagnostic {
        Diagnostic::new(operator, "assertions cannot be compared")
            .help("a lemma can state `A -||- B`")
    }

    pub(super) fn has_no_fields(
        &self,
        owner: &Ty,
        span: Span,
        field: &Word,
        access: Access,
    ) -> Diagnostic {
        let (text, found) = (self.environment.excerpt(span), self.describe(owner));
        let name = &field.name;
        let error =
            |problem: &str| Diagnostic::new(span, format!("`{text}` is {found}, {problem}"));
        match (self.unifier.head(owner), self.unifier.pointee(owner)) {
            (Ty::Struct(_), _) => error("which is a value and has no address"),
            (_, Some(_)) if access == Access::Value => error("not a struct value"),
            (_, Some(Pointee::Object(Type::Void))) => error("which does not say what it points to")
                .help(format!("convert it with a cast, as in `((struct s *) {text}).{name}`")),
            (_, Some(Pointee::Object(Type::Pointer(_)))) => error("and a pointer has no fields")
                .note("assertions do not read memory")
                .help(format!("write `EX q, {text} |-> q ** q.{name} |-> v`")),
            (Ty::Data(_), _) => error("which has no fields").help("take it apart with `match`"),
            (Ty::List(_), _) if &**name == "length" => {
                error("which has no fields").help(format!("write `length({text})`"))
            }
            _ => error("which has no fields"),
        }
    }

    pub(super) fn unknown_owner(&self, span: Span) -> Diagnostic {
        let text = self.environment.excerpt(span);
        Diagnostic::new(span, format!("the type of `{text}` is not known here"))
            .help("give its variable a type, as in `(p: struct node *)`")
    }
}
