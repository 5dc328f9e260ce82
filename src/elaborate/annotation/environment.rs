//! What has been declared so far, in annotations and in C.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use super::structs::Structs;
use crate::clight::{AnnotationId, Global, Program, RawAnnotation, source_name};
use crate::logic::{Constructor, Module, Sort, Symbol};
use crate::source::{Diagnostic, Name, Span};
use crate::spelling::nearest;
use crate::syntax::annotation::tree::{Declaration, Word};

pub struct Environment<'a> {
    pub program: &'a Program,
    pub module: Module,
    /// The annotation at hand. It sees nothing that a later one declares.
    pub current: AnnotationId,
    pub globals: FxHashMap<&'a str, &'a Global>,
    pub functions: FxHashMap<&'a str, usize>,
    pub structs: Structs<'a>,
    pub datatypes: Namespace<Datatype>,
    pub values: Namespace<Value>,
    /// Indices into `Module::lemmas`.
    pub lemmas: Namespace<usize>,
    /// Indices into `Module::contracts`.
    pub specs: Namespace<usize>,
    /// Where each name is declared, perhaps further down.
    foreseen: FxHashMap<Name, Span>,
    /// Names whose declarations have errors. Their uses get no error of their own.
    excused: FxHashSet<Name>,
}

pub struct Datatype {
    pub constructors: Vec<Arc<Constructor>>,
    pub has_decidable_equality: bool,
}

pub enum Value {
    Constructor(Arc<Constructor>),
    Defined(Arc<Symbol>),
}

pub struct Namespace<T>(FxHashMap<Name, Entry<T>>);

struct Entry<T> {
    meaning: T,
    span: Span,
    annotation: AnnotationId,
}

impl<T> Default for Namespace<T> {
    fn default() -> Self {
        Namespace(FxHashMap::default())
    }
}

impl<T> Namespace<T> {
    pub fn get(&self, name: &str, reader: AnnotationId) -> Option<&T> {
        self.0.get(name).filter(|entry| entry.annotation <= reader).map(|entry| &entry.meaning)
    }

    pub fn span(&self, name: &str) -> Option<Span> {
        self.0.get(name).map(|entry| entry.span)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(|name| &**name)
    }

    pub fn entries(&self) -> impl Iterator<Item = (AnnotationId, &T)> {
        self.0.values().map(|entry| (entry.annotation, &entry.meaning))
    }

    pub fn check_free(&self, word: &Word) -> Checked<()> {
        match self.span(&word.name) {
            Some(first) => Err(vec![declared_twice(word, first)]),
            None => Ok(()),
        }
    }

    pub fn insert(&mut self, word: &Word, annotation: AnnotationId, meaning: T) {
        self.0.insert(word.name.clone(), Entry { meaning, span: word.span, annotation });
    }
}

pub fn declared_twice(word: &Word, first: Span) -> Diagnostic {
    Diagnostic::new(word.span, format!("`{}` is declared twice", word.name))
        .label(first, "first declared here")
}

impl<'a> Environment<'a> {
    pub fn new(program: &'a Program) -> Environment<'a> {
        let functions = program.functions.iter().enumerate();
        Environment {
            program,
            module: Module::default(),
            current: AnnotationId(0),
            globals: program.globals.iter().map(|global| (&*global.name, global)).collect(),
            functions: functions.map(|(index, function)| (&*function.name, index)).collect(),
            structs: Structs::new(program),
            datatypes: Namespace::default(),
            values: Namespace::default(),
            lemmas: Namespace::default(),
            specs: Namespace::default(),
            foreseen: FxHashMap::default(),
            excused: FxHashSet::default(),
        }
    }

    pub fn annotation(&self) -> &'a RawAnnotation {
        &self.program.annotations[self.current.0]
    }

    /// The text at `span` in the annotation at hand, on one line.
    pub fn excerpt(&self, span: Span) -> String {
        let raw = self.annotation();
        let offset = |position: u32| position.saturating_sub(raw.span.start) as usize;
        let text = raw.text.get(offset(span.start)..offset(span.end)).unwrap_or("");
        if text.len() > 80 {
            return "...".to_string();
        }
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn foresee(&mut self, declaration: &Declaration) {
        for word in declared_words(declaration) {
            self.foreseen.entry(word.name.clone()).or_insert(word.span);
        }
    }

    pub fn excuse(&mut self, declaration: &Declaration) {
        self.excused.extend(declared_words(declaration).into_iter().map(|word| word.name.clone()));
        if let Declaration::Broken(names) = declaration {
            self.excused.extend(names.iter().cloned());
        }
    }

    pub fn is_excused(&self, name: &str) -> bool {
        self.excused.contains(name)
    }

    /// The error for a name that means nothing as a `kind`; none if its declaration has one.
    pub fn unknown<'n>(
        &self,
        kind: &str,
        word: &Word,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Vec<Diagnostic> {
        let Word { name, span } = word;
        if self.is_excused(name) {
            return vec![];
        }
        let error = Diagnostic::new(*span, format!("unknown {kind} `{name}`"));
        let is_declared = [
            self.datatypes.get(name, self.current).is_some(),
            self.values.get(name, self.current).is_some(),
            self.lemmas.get(name, self.current).is_some(),
            self.specs.get(name, self.current).is_some(),
        ];
        vec![match (self.foreseen.get(name), nearest(name, candidates)) {
            (Some(declared), _) if is_declared.contains(&true) => {
                Diagnostic::new(*span, format!("`{name}` is not a {kind}"))
                    .label(*declared, "it is declared here")
            }
            (Some(declared), _) => {
                Diagnostic::new(*span, format!("`{name}` is not yet declared here"))
                    .label(*declared, "this is its declaration")
                    .help("an annotation can use only what stands before it")
            }
            (None, Some(similar)) => {
                error.help(format!("did you mean `{}`?", source_name(similar)))
            }
            (None, None) => error,
        }]
    }

    /// None for a sort that is no datatype.
    pub fn constructors(&self, sort: &Sort) -> Vec<Arc<Constructor>> {
        match sort {
            Sort::Data(name) => {
                self.datatypes.get(name, self.current).map_or(vec![], |it| it.constructors.clone())
            }
            Sort::Struct(tag) => self.structs.constructor(tag).into_iter().collect(),
            _ => sort.builtin_constructors(),
        }
    }

    /// A datatype that is being declared counts as having it.
    pub fn has_decidable_equality(&self, sort: &Sort) -> bool {
        match sort {
            Sort::Int | Sort::Bool | Sort::Pointer(_) | Sort::Struct(_) => true,
            Sort::List(item) | Sort::Option(item) => self.has_decidable_equality(item),
            Sort::Data(name) => {
                self.datatypes.get(name, self.current).is_none_or(|it| it.has_decidable_equality)
            }
            Sort::Prop | Sort::Heap | Sort::Globals | Sort::Function(..) => false,
        }
    }
}

fn declared_words(declaration: &Declaration) -> Vec<&Word> {
    match declaration {
        Declaration::Datatype(datatype) => {
            datatype.constructors.iter().map(|(name, _)| name).chain([&datatype.name]).collect()
        }
        Declaration::Definition(definition) => vec![&definition.name],
        Declaration::Lemma(lemma) => vec![&lemma.name],
        Declaration::Spec { name, .. } => vec![name],
        Declaration::Contract(_) | Declaration::Broken(_) => vec![],
    }
}
