//! Declarations of types and variables, at file level and in blocks.

use super::{Checked, Checker, Entity, Object, Refusal, invalid, unsupported};
use crate::clight::Type;
use crate::elaborate::c::typed::{
    Qualified, Statement, StatementKind, Term, TermKind, Variable, pointer_to,
};
use crate::source::{Diagnostic, Span};
use crate::syntax::c::tree::{Declaration, Expr, Identifier, InitDeclarator, Specifiers};

impl Checker<'_> {
    /// Gives the assignments that initialise locals.
    pub fn declaration(&mut self, declaration: &Declaration) -> Checked<Vec<Statement>> {
        let specifiers = &declaration.specifiers;
        let base = self.base_type(specifiers, Some(declaration))?;
        let mut statements = Vec::new();
        for (index, each) in declaration.declarators.iter().enumerate() {
            let InitDeclarator { declarator, initializer, is_bit_field, .. } = each;
            let Some(name) = declarator.name.as_ref().filter(|_| !is_bit_field) else {
                return invalid(declarator.span, "expected a name to declare");
            };
            let ty = self.derive(base.clone(), &declarator.derivations, declarator.span)?;
            let start = if index == 0 { specifiers.span } else { declarator.span };
            let span = start.to(initializer.as_ref().map_or(declarator.span, |value| value.span));
            let is_variable = !specifiers.has("typedef") && !matches!(ty.ty, Type::Function(_));
            if !is_variable && initializer.is_some() {
                return invalid(span, "only a variable can have an initialiser");
            }
            if specifiers.has("typedef") {
                self.typedef(name, ty)?;
            } else if !is_variable {
                self.declare_routine(name, &ty, span)?;
            } else if !self.in_function() || specifiers.has("static") || specifiers.has("extern") {
                self.object(name, ty, specifiers, initializer.as_ref())?;
            } else {
                let span = if declaration.declarators.len() == 1 { declaration.span } else { span };
                let assignments = self.local(name, ty, specifiers, initializer.as_ref(), span)?;
                let run = |term| Statement::new(StatementKind::Do(term), span);
                statements.extend(assignments.into_iter().map(run));
            }
        }
        Ok(statements)
    }

    pub fn refuse_redeclaration(&self, name: &Identifier) -> Checked<()> {
        match self.declared_here(&name.name) {
            Some(_) => invalid(name.span, format!("`{}` is already declared", name.name)),
            None => Ok(()),
        }
    }

    fn typedef(&mut self, name: &Identifier, ty: Qualified) -> Checked<()> {
        match self.declared_here(&name.name) {
            Some(Entity::Typedef(earlier)) if earlier.ty == ty.ty => return Ok(()),
            _ => self.refuse_redeclaration(name)?,
        }
        self.namer.claim(&name.name, false, self.in_function());
        self.bind(&name.name, Entity::Typedef(ty));
        Ok(())
    }

    /// Enters the first declaration of a function or a global.
    pub fn link(&mut self, name: &Identifier, entity: Entity) {
        if self.namer.claim_symbol(&name.name) {
            let message =
                format!("clightgen renames `{}`, which shares a name with a type", name.name);
            self.depart(name.span, message);
        }
        self.linked.insert(name.name.clone(), entity);
    }

    /// The earlier declaration of a function or a global of this name.
    pub fn linked_to(&self, name: &Identifier) -> Checked<Option<Entity>> {
        if !matches!(self.declared_here(&name.name), Some(Entity::Object(_) | Entity::Routine(_))) {
            self.refuse_redeclaration(name)?;
        }
        Ok(self.linked.get(&name.name).cloned())
    }

    pub fn conflict<T>(&self, name: &Identifier, earlier: Span) -> Checked<T> {
        let message = format!("`{}` was declared with another type", name.name);
        Err(Diagnostic::new(name.span, message).label(earlier, "declared here").into())
    }

    /// A global's initial value plays no part: contracts say what it holds.
    fn object(
        &mut self,
        name: &Identifier,
        mut ty: Qualified,
        specifiers: &Specifiers,
        initializer: Option<&Expr>,
    ) -> Checked<()> {
        if let (Type::Array(element, 0), Some(value)) = (&ty.ty, initializer) {
            ty.ty = match self.arrange(&ty.ty, value) {
                Ok(arrangement) => Type::Array(element.clone(), arrangement.length),
                Err(Refusal { construct: Some(construct), .. }) => Type::Unsupported(construct),
                // Such as a string outside ASCII. Only the length is lost.
                Err(_) => ty.ty.clone(),
            };
        }
        let (fresh, span) = (self.objects.len(), name.span);
        if self.in_function() && specifiers.has("static") {
            self.refuse_redeclaration(name)?;
            self.objects.push(Object { name: self.namer.static_local(&name.name), ty, span });
            self.bind(&name.name, Entity::Object(fresh));
            return Ok(());
        }
        let index = match self.linked_to(name)? {
            Some(Entity::Object(index)) => {
                let earlier = &mut self.objects[index];
                match (&earlier.ty.ty, &ty.ty) {
                    (Type::Array(a, 0), Type::Array(b, _)) if a == b => earlier.ty = ty,
                    (Type::Array(a, _), Type::Array(b, 0)) if a == b => {}
                    (Type::Array(_, 0), Type::Unsupported(_)) => earlier.ty = ty,
                    (a, b) if a == b || matches!(a, Type::Unsupported(_)) => {}
                    _ => return self.conflict(name, self.objects[index].span),
                }
                index
            }
            Some(_) => return invalid(span, format!("`{}` is already a function", name.name)),
            None => {
                self.objects.push(Object { name: name.name.clone(), ty, span });
                self.link(name, Entity::Object(fresh));
                fresh
            }
        };
        self.bind(&name.name, Entity::Object(index));
        Ok(())
    }

    fn allocate(&mut self, name: &Identifier, ty: Qualified, is_register: bool) -> Checked<usize> {
        self.spend(1, name.span)?;
        self.function.variables.push(Variable {
            source_name: name.name.clone(),
            name: name.name.clone(),
            is_register,
            is_exposed: ty.ty.scalar().is_none(),
            ty,
            span: name.span,
        });
        Ok(self.function.variables.len() - 1)
    }

    pub fn add_variable(
        &mut self,
        name: &Identifier,
        ty: Qualified,
        specifiers: &Specifiers,
    ) -> Checked<usize> {
        self.refuse_redeclaration(name)?;
        let index = self.allocate(name, ty, specifiers.has("register"))?;
        self.function.visible.push(index);
        self.bind(&name.name, Entity::Local(index));
        Ok(index)
    }

    fn local(
        &mut self,
        name: &Identifier,
        ty: Qualified,
        specifiers: &Specifiers,
        initializer: Option<&Expr>,
        span: Span,
    ) -> Checked<Vec<Term>> {
        let index = self.add_variable(name, ty.clone(), specifiers)?;
        match initializer {
            Some(value) => self.initialize_variable(index, value, span),
            None => self.measure(&ty.ty, span).map(|_| Vec::new()),
        }
    }

    /// An array without a length gets it here.
    fn initialize_variable(
        &mut self,
        index: usize,
        value: &Expr,
        span: Span,
    ) -> Checked<Vec<Term>> {
        let mut ty = self.function.variables[index].ty.ty.clone();
        self.measure(if let Type::Array(element, 0) = &ty { element } else { &ty }, span)?;
        let arrangement = self.arrange(&ty, value)?;
        if let Type::Array(element, 0) = &ty {
            ty = Type::Array(element.clone(), arrangement.length);
            self.measure(&ty, span)?;
            self.function.variables[index].ty.ty = ty.clone();
        }
        let (target, mut assignments) = (Term::new(TermKind::Local(index), ty, span), Vec::new());
        self.initialize(target, &mut Vec::new(), &arrangement, &mut assignments)?;
        if assignments.len() > 1 {
            let values = assignments.iter().filter_map(|assignment| assignment.operands().pop());
            self.function.initializer_lists.push(values.cloned().collect());
        }
        Ok(assignments)
    }

    /// `(T) { ... }` is `*(hidden = { ... }, &hidden)`.
    pub fn compound_literal(&mut self, ty: Qualified, list: &Expr, span: Span) -> Checked<Term> {
        if !self.in_function() {
            return Err(unsupported(span, "a compound literal outside a function"));
        }
        if self.is_unevaluated && !matches!(ty.ty, Type::Array(_, 0)) {
            return Ok(Term::new(TermKind::Deref(Term::null(span).into()), ty.ty, span));
        }
        self.depart(span, "this compound literal is lowered in another way than clightgen's");
        let index = self.allocate(&Identifier { name: "literal".into(), span }, ty, false)?;
        let mut operands = self.initialize_variable(index, list, span)?;
        // Nothing beside the literal can have its address yet.
        self.function.variables[index].is_exposed = false;
        let Qualified { ty, constness } = self.function.variables[index].ty.clone();
        let hidden = Term::new(TermKind::Local(index), ty.clone(), span);
        operands.push(Term::new(TermKind::AddressOf(hidden.into()), pointer_to(ty.clone()), span));
        let address = Term::new(TermKind::Comma(operands), pointer_to(ty.clone()), span);
        Ok(Term { kind: TermKind::Deref(address.into()), ty, constness, span })
    }
}
