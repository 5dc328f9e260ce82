//! The C preprocessor. Unlike the system's, it keeps annotations, and every token's span points
//! to text that the user wrote.

mod condition;
mod headers;
mod macros;

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::macros::Macros;
use super::comments::words;
use super::decode::add_file;
use super::lexer::tokenize;
use super::limits::{MAX_INCLUDE_DEPTH, MAX_TOTAL_BYTES};
use super::token::{Token, TokenKind};
use crate::source::{Diagnostic, FileId, Name, Sources, Span};

/// What `-I` and `-D` give.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub include_paths: Vec<PathBuf>,
    /// Each is `NAME`, `NAME=VALUE` or `NAME(x)=VALUE`.
    pub defines: Vec<String>,
}

pub type Reader<'a> = &'a mut dyn FnMut(&Path) -> Option<Vec<u8>>;

#[derive(Debug, Default)]
pub struct Preprocessed {
    pub tokens: Vec<Token>,
    /// For each annotation, the macros that it mentions and what they expand to there.
    pub mentioned_macros: FxHashMap<Span, FxHashMap<Name, Vec<Token>>>,
    /// The built-in headers.
    pub library_files: FxHashSet<FileId>,
}

pub fn preprocess(
    path: &Path,
    bytes: &[u8],
    options: &Options,
    read: Reader,
    sources: &mut Sources,
) -> Result<Preprocessed, Diagnostic> {
    let mut preprocessor = Preprocessor {
        options,
        read,
        sources,
        macros: Macros::default(),
        files: FxHashMap::default(),
        included_once: FxHashSet::default(),
        total_bytes: 0,
        output: Preprocessed::default(),
    };
    let main = preprocessor.load(path, bytes)?;
    let predefined = preprocessor.load_built_in("<built-in>", headers::PREDEFINED)?;
    preprocessor.run(&predefined, 0)?;
    for define in &options.defines {
        let (name, value) = define.split_once('=').unwrap_or((define, "1"));
        let line = format!("#define {name} {value}").replace(['\n', '\r'], " ");
        let file = add_file("<command line>".into(), line.as_bytes(), preprocessor.sources)?;
        let tokens = tokenize(&preprocessor.sources.file(file).text, file)?;
        preprocessor.run(&File { path: PathBuf::new(), tokens }, 0)?;
    }
    preprocessor.run(&main, 0)?;
    Ok(preprocessor.output)
}

struct File {
    path: PathBuf,
    tokens: Vec<Token>,
}

struct Preprocessor<'a> {
    options: &'a Options,
    read: Reader<'a>,
    sources: &'a mut Sources,
    macros: Macros,
    files: FxHashMap<PathBuf, Rc<File>>,
    included_once: FxHashSet<PathBuf>,
    total_bytes: usize,
    output: Preprocessed,
}

/// An `#if` that is still open.
struct Conditional {
    span: Span,
    is_active: bool,
    /// No later branch can be active.
    is_decided: bool,
    has_else: bool,
}

fn starts_directive(token: &Token) -> bool {
    token.starts_line && token.is("#")
}

/// The same for all spellings of a path that differ by `.` and `..`.
fn normalized(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => drop(result.pop()),
            _ => result.push(component),
        }
    }
    result
}

impl Preprocessor<'_> {
    fn load(&mut self, path: &Path, bytes: &[u8]) -> Result<Rc<File>, Diagnostic> {
        let id = add_file(path.display().to_string(), bytes, self.sources)?;
        self.total_bytes += bytes.len();
        if self.total_bytes > MAX_TOTAL_BYTES {
            let limit = MAX_TOTAL_BYTES >> 20;
            let message = format!("the file and its headers exceed the limit of {limit} MiB");
            return Err(Diagnostic::new(Span { file: id, start: 0, end: 0 }, message));
        }
        let tokens = tokenize(&self.sources.file(id).text, id)?;
        let file = Rc::new(File { path: path.to_owned(), tokens });
        self.files.insert(normalized(path), file.clone());
        Ok(file)
    }

    fn load_built_in(&mut self, name: &str, text: &str) -> Result<Rc<File>, Diagnostic> {
        let id = self.sources.add(name.into(), text.into());
        self.output.library_files.insert(id);
        Ok(Rc::new(File { path: name.into(), tokens: tokenize(text, id)? }))
    }

    fn run(&mut self, file: &File, depth: usize) -> Result<(), Diagnostic> {
        let mut open: Vec<Conditional> = Vec::new();
        let mut rest = &file.tokens[..];
        while let Some(first) = rest.first() {
            let is_directive = starts_directive(first);
            let ends = |token: &Token| token.starts_line && (is_directive || token.is("#"));
            let length = 1 + rest[1..].iter().position(ends).unwrap_or(rest.len() - 1);
            let (tokens, after) = rest.split_at(length);
            rest = after;
            let is_active = open.last().is_none_or(|innermost| innermost.is_active);
            self.macros.spend(if is_active { length } else { 1 + length / 64 }, first.span)?;
            if !is_directive {
                if is_active {
                    self.text(tokens)?;
                }
                continue;
            }
            if is_active {
                refuse_annotations(tokens, "a preprocessor directive")?;
            }
            let [_, name, arguments @ ..] = tokens else { continue };
            let span = first.span.to(tokens[length - 1].span);
            if !self.conditional(name, arguments, span, file, &mut open)? && is_active {
                self.directive(name, arguments, span, file, depth)?;
            }
        }
        match open.pop() {
            Some(unclosed) => Err(Diagnostic::new(unclosed.span, "this `#if` has no `#endif`")),
            None => Ok(()),
        }
    }

    fn text(&mut self, tokens: &[Token]) -> Result<(), Diagnostic> {
        for annotation in tokens.iter().filter(|token| token.kind == TokenKind::Annotation) {
            self.macros.spend(annotation.text.len() / 16, annotation.span)?;
            let mut seen = FxHashSet::default();
            let mut mentioned = FxHashMap::default();
            for word in words(&annotation.text) {
                if self.macros.is_defined(word) && seen.insert(word) {
                    let name = Token::new(TokenKind::Word, word.into(), annotation.span);
                    // A macro that makes no sense alone is just not a constant.
                    if let Ok(tokens) = self.macros.expand(&[name], self.sources) {
                        mentioned.insert(word.into(), tokens);
                    }
                }
            }
            self.output.mentioned_macros.insert(annotation.span, mentioned);
        }
        self.output.tokens.extend(self.macros.expand(tokens, self.sources)?);
        Ok(())
    }

    /// Obeys the directive if it is `#if` or one of its kin, and says whether it was.
    fn conditional(
        &mut self,
        name: &Token,
        arguments: &[Token],
        span: Span,
        file: &File,
        open: &mut Vec<Conditional>,
    ) -> Result<bool, Diagnostic> {
        let name = name.spelling();
        let mut conditional = match name {
            "if" | "ifdef" | "ifndef" => {
                let is_decided = open.last().is_some_and(|outer| !outer.is_active);
                Conditional { span, is_active: false, is_decided, has_else: false }
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => match open.pop() {
                Some(_) if name == "endif" => return Ok(true),
                Some(conditional) if !conditional.has_else => conditional,
                Some(_) => return Err(Diagnostic::new(span, format!("`#{name}` after `#else`"))),
                None => return Err(Diagnostic::new(span, format!("`#{name}` without `#if`"))),
            },
            _ => return Ok(false),
        };
        conditional.has_else = name == "else";
        conditional.is_active = !conditional.is_decided
            && match name {
                "else" => true,
                "if" | "elif" => self.condition(arguments, span, file)?,
                _ => self.is_defined(macro_name(arguments, span)?) != name.ends_with("ndef"),
            };
        conditional.is_decided |= conditional.is_active;
        open.push(conditional);
        Ok(true)
    }

    fn is_defined(&self, name: &Token) -> bool {
        self.macros.is_defined(&name.text)
            || matches!(name.spelling(), "__FILE__" | "__LINE__" | "__has_include")
    }

    fn condition(&mut self, tokens: &[Token], span: Span, file: &File) -> Result<bool, Diagnostic> {
        let mut replaced = Vec::new();
        let mut rest = tokens;
        while let [first, after @ ..] = rest {
            let (answer, length) = match (first.spelling(), after) {
                ("defined", [open, name, close, ..]) if open.is("(") && close.is(")") => {
                    (self.is_defined(name), 4)
                }
                ("defined", _) => (self.is_defined(macro_name(after, first.span)?), 2),
                ("__has_include", [open, inside @ ..]) if open.is("(") => {
                    let length = inside.iter().take_while(|token| !token.is(")")).count();
                    let (name, is_quoted) = self.header_name(&inside[..length], span)?;
                    let found = headers::find(&name).is_some()
                        || self.find_header(&name, is_quoted, file)?.is_some();
                    (found, (length + 3).min(rest.len()))
                }
                _ => {
                    replaced.push(first.clone());
                    rest = after;
                    continue;
                }
            };
            let digit = if answer { "1" } else { "0" };
            replaced.push(Token::new(TokenKind::Number, digit.into(), first.span));
            rest = &rest[length..];
        }
        condition::holds(self.macros.expand(&replaced, self.sources)?, span)
    }

    fn directive(
        &mut self,
        name: &Token,
        arguments: &[Token],
        span: Span,
        file: &File,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        match name.spelling() {
            "define" => self.macros.define(macro_name(arguments, span)?, &arguments[1..])?,
            "undef" => self.macros.undefine(&macro_name(arguments, span)?.text),
            "include" => self.include(arguments, span, file, depth)?,
            "error" => return Err(Diagnostic::new(span, self.sources.text(span).to_owned())),
            "pragma" => match arguments.first().map_or("", Token::spelling) {
                "once" => drop(self.included_once.insert(normalized(&file.path))),
                pragma => refuse_pragma(pragma, span)?,
            },
            // Positions stay those of the file at hand.
            "line" | "warning" | "ident" => {}
            _ if name.kind == TokenKind::Number => {}
            _ => return Err(Diagnostic::new(span, format!("`#{}` is no directive", name.text))),
        }
        Ok(())
    }

    /// The name after `#include`, and whether it is in quotes.
    fn header_name(&mut self, tokens: &[Token], span: Span) -> Result<(String, bool), Diagnostic> {
        let is_macro = tokens.first().is_some_and(|first| first.kind == TokenKind::Word);
        let tokens = if is_macro { &self.macros.expand(tokens, self.sources)? } else { tokens };
        match tokens {
            [name, ..] if name.kind == TokenKind::String => {
                Ok((name.text.trim_matches('"').to_owned(), true))
            }
            [open, inside @ .., close] if open.is("<") && close.is(">") => {
                Ok((macros::spelled(inside), false))
            }
            _ => Err(Diagnostic::new(span, "expected a header, as \"name.h\" or <name.h>")),
        }
    }

    fn find_header(
        &mut self,
        name: &str,
        is_quoted: bool,
        includer: &File,
    ) -> Result<Option<Rc<File>>, Diagnostic> {
        // The system's own headers are full of its compiler's extensions, so ours come first.
        if !is_quoted && headers::find(name).is_some() {
            return Ok(None);
        }
        let beside = includer.path.parent().filter(|_| is_quoted);
        let options = self.options;
        for folder in beside.into_iter().chain(options.include_paths.iter().map(PathBuf::as_path)) {
            let path = folder.join(name);
            if let Some(file) = self.files.get(&normalized(&path)) {
                return Ok(Some(file.clone()));
            }
            if let Some(bytes) = (self.read)(&path) {
                return self.load(&path, &bytes).map(Some);
            }
        }
        Ok(None)
    }

    fn include(
        &mut self,
        arguments: &[Token],
        span: Span,
        includer: &File,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        if depth == MAX_INCLUDE_DEPTH {
            let message = format!("`#include` nests deeper than the limit of {MAX_INCLUDE_DEPTH}");
            return Err(Diagnostic::new(span, message).help("give the header an include guard"));
        }
        let (name, is_quoted) = self.header_name(arguments, span)?;
        if let Some(header) = self.find_header(&name, is_quoted, includer)? {
            if self.included_once.contains(&normalized(&header.path)) {
                return Ok(());
            }
            return self.run(&header, depth + 1);
        }
        let Some(text) = headers::find(&name) else {
            return Err(Diagnostic::new(span, format!("cannot find the header `{name}`"))
                .note("the standard headers are built in, and the system's are not read")
                .help("name its folder with `-I`"));
        };
        let shown = format!("<{name}>");
        // Each <assert.h> looks at NDEBUG anew.
        if self.included_once.insert(shown.clone().into()) || name == "assert.h" {
            let header = self.load_built_in(&shown, text)?;
            self.run(&header, 0)?;
        }
        Ok(())
    }
}

fn macro_name(arguments: &[Token], span: Span) -> Result<&Token, Diagnostic> {
    let name = arguments.first().filter(|name| name.kind == TokenKind::Word);
    name.ok_or_else(|| Diagnostic::new(span, "expected the name of a macro"))
}

/// Pragmas that change what the program means must not be ignored.
pub fn refuse_pragma(name: &str, span: Span) -> Result<(), Diagnostic> {
    match name {
        "pack" | "push_macro" | "pop_macro" | "scalar_storage_order" | "redefine_extname" => {
            Err(Diagnostic::new(span, format!("`#pragma {name}` is not supported")))
        }
        _ => Ok(()),
    }
}

fn refuse_annotations(tokens: &[Token], place: &str) -> Result<(), Diagnostic> {
    match tokens.iter().find(|token| token.kind == TokenKind::Annotation) {
        Some(annotation) => {
            Err(Diagnostic::new(annotation.span, format!("an annotation cannot stand in {place}"))
                .help("put it on a line of its own"))
        }
        None => Ok(()),
    }
}
