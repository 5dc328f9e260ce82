//! The types of a `match` and its patterns.

use super::calls::{Callee, counted};
use super::constraints::Joint;
use super::{Inference, check_distinct};
use crate::elaborate::annotation::typed::{Arm, Head, Kind, Pattern, Typed};
use crate::elaborate::annotation::unifier::Ty;
use crate::source::{Diagnostic, Span};
use crate::syntax::annotation::tree::{self, Expr, PatternKind, Word};

impl Inference<'_> {
    pub(super) fn cases(&mut self, values: &[Expr], arms: &[tree::Arm], span: Span) -> Typed {
        let values: Vec<Typed> = values.iter().map(|value| self.scrutinee(value)).collect();
        let types: Vec<Ty> = values.iter().map(|value| value.ty.clone()).collect();
        let arms: Vec<Arm> = arms.iter().map(|arm| self.arm(arm, &types)).collect();
        let ty = self.join(Joint::Choice, arms.iter().map(|arm| &arm.body), span);
        Typed { kind: Kind::Match(values, arms), ty, span }
    }

    fn scrutinee(&mut self, value: &Expr) -> Typed {
        let typed = self.infer(value);
        match self.unifier.head(&typed.ty) {
            Ty::Prop => self.convert(typed, &Ty::Bool),
            _ => typed,
        }
    }

    fn arm(&mut self, arm: &tree::Arm, types: &[Ty]) -> Arm {
        let span = arm.patterns.iter().map(|it| it.span).reduce(Span::to).unwrap_or(arm.body.span);
        if arm.patterns.len() != types.len() {
            let message = format!("this arm needs {}", counted(types.len(), "pattern"));
            self.report(Diagnostic::new(span, message));
        }
        let outer = self.visible.len();
        let patterns = self.patterns(&arm.patterns, types);
        let bound = self.visible[outer..].iter().map(|local| &self.locals[local.0]);
        let bound: Vec<Word> =
            bound.map(|it| Word { name: it.name.clone(), span: it.span }).collect();
        self.accept(check_distinct(bound.iter()));
        let body = self.infer(&arm.body);
        self.visible.truncate(outer);
        Arm { patterns, body, span }
    }

    /// Patterns past the end of `types` still bind their variables.
    fn patterns(&mut self, patterns: &[tree::Pattern], types: &[Ty]) -> Vec<Pattern> {
        let types = types.iter().chain(std::iter::repeat(&Ty::Error));
        patterns.iter().zip(types).map(|(pattern, ty)| self.pattern(pattern, ty)).collect()
    }

    fn pattern(&mut self, pattern: &tree::Pattern, ty: &Ty) -> Pattern {
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Number(value) => {
                self.unify(&Ty::Int, ty, span);
                Pattern::Number(value.clone())
            }
            PatternKind::Named(word, fields) => self.named_pattern(word, fields, ty, span),
            PatternKind::List(items) => {
                let item = self.item_type(ty, span);
                let items = self.patterns(items, &vec![item; items.len()]);
                let cons = |tail, head| Pattern::Constructor(1, vec![head, tail]);
                items.into_iter().rfold(Pattern::Constructor(0, vec![]), cons)
            }
            PatternKind::Cons(head, tail) => {
                let item = self.item_type(ty, span);
                let head = self.pattern(head, &item);
                Pattern::Constructor(1, vec![head, self.pattern(tail, &Ty::list(item))])
            }
            PatternKind::Struct(written, fields) => {
                let (whole, types) =
                    self.struct_fields(written, fields.len()).unwrap_or((Ty::Error, vec![]));
                self.unify(&whole, ty, span);
                Pattern::Constructor(0, self.patterns(fields, &types))
            }
        }
    }

    fn item_type(&mut self, list: &Ty, span: Span) -> Ty {
        match self.unifier.head(list) {
            Ty::List(item) => (*item).clone(),
            Ty::Error => Ty::Error,
            _ => {
                let item = self.fresh();
                self.unify(&Ty::list(item.clone()), list, span);
                item
            }
        }
    }

    fn named_pattern(
        &mut self,
        word: &Word,
        fields: &[tree::Pattern],
        ty: &Ty,
        span: Span,
    ) -> Pattern {
        let name = &word.name;
        let mentioned_globals = self.mentions_globals;
        let callee = self.callee(word);
        self.mentions_globals = mentioned_globals;
        match callee {
            Some(Callee { head: Head::Constructor(index), parameters, result }) => {
                self.unify(&result, ty, span);
                if parameters.len() == fields.len() {
                    return Pattern::Constructor(index, self.patterns(fields, &parameters));
                }
                let count = counted(parameters.len(), "field");
                let message =
                    format!("`{name}` has {count}, but this pattern has {}", fields.len());
                self.report(Diagnostic::new(span, message));
            }
            _ if &**name == "NULL" => {
                let help = "write `if p == NULL then a else b`";
                self.report(Diagnostic::new(span, "a pointer cannot be matched").help(help));
            }
            _ if !fields.is_empty() => {
                let errors =
                    self.environment.unknown("constructor", word, self.environment.values.names());
                self.accept::<()>(Err(errors));
            }
            _ if &**name == "_" => return Pattern::Any(None),
            _ => return self.lone_name(word, ty),
        }
        self.patterns(fields, &[]);
        Pattern::Any(None)
    }

    /// An enum constant or a macro where a number is matched, and otherwise a variable.
    fn lone_name(&mut self, word: &Word, ty: &Ty) -> Pattern {
        match self.environment.annotation().names.constants.get(&word.name) {
            Some(value) if matches!(self.unifier.head(ty), Ty::Int) => {
                Pattern::Number(value.clone())
            }
            _ => {
                let local = self.new_local(word, ty.clone());
                self.visible.push(local);
                Pattern::Any(Some(local))
            }
        }
    }
}
