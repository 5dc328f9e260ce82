//! Names as CompCert picks them. It first drops the declarations that nothing public needs. Tags,
//! typedefs and variables then share one namespace, where a later `x` becomes `x__1`.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::Name;
use crate::syntax::c::TranslationUnit;
use crate::syntax::c::tree::{Declaration, External, NamedType, Specifiers};
use crate::syntax::token::{Token, TokenKind};

/// A name at file level, and whether it is a tag.
pub type Key = (Name, bool);

pub struct Namer {
    needed: FxHashSet<Key>,
    taken: FxHashSet<Name>,
    /// The functions and globals that other files can see.
    public: FxHashSet<Name>,
    /// Those and the `static` ones.
    symbols: FxHashSet<Name>,
    tags: FxHashSet<Name>,
}

/// Who mentions whom at file level.
#[derive(Default)]
struct Mentions {
    edges: FxHashMap<Key, Vec<Key>>,
    roots: Vec<Key>,
    symbols: FxHashSet<Name>,
    statics: FxHashSet<Name>,
    groups: usize,
}

fn key_of(token: &Token) -> Option<Key> {
    let is_global = matches!(token.kind, TokenKind::Word | TokenKind::TypeName | TokenKind::Tag);
    is_global.then(|| (token.text.clone(), token.kind == TokenKind::Tag))
}

impl Mentions {
    fn add(&mut self, key: &Key, tokens: &[Token]) {
        self.edges.entry(key.clone()).or_default().extend(tokens.iter().filter_map(key_of));
    }

    /// A key that stands for some tokens, so that many names can share them.
    fn group(&mut self, tokens: &[Token]) -> Key {
        self.groups += 1;
        let key = (self.groups.to_string().into(), false);
        self.add(&key, tokens);
        key
    }

    fn link(&mut self, from: Key, to: &Key) {
        self.edges.entry(from).or_default().push(to.clone());
    }

    fn definitions(&mut self, specifiers: &Specifiers, tokens: &[Token]) {
        for named in &specifiers.named {
            match named {
                NamedType::Record(record) => {
                    if let Some(tag) = &record.tag {
                        self.add(&(tag.name.clone(), true), &tokens[record.tokens.clone()]);
                    }
                    for member in record.members.iter().flatten() {
                        self.definitions(&member.specifiers, tokens);
                    }
                }
                NamedType::Enum(definition) if !definition.members.is_empty() => {
                    let all = self.group(&tokens[definition.tokens.clone()]);
                    let members = definition.members.iter().map(|(member, _)| (member, false));
                    for (name, is_tag) in members.chain(definition.tag.iter().map(|t| (t, true))) {
                        self.link((name.name.clone(), is_tag), &all);
                    }
                }
                _ => {}
            }
        }
    }

    fn declaration(&mut self, declared: &Declaration, body: Option<Range<usize>>, all: &[Token]) {
        let specifiers = &declared.specifiers;
        self.definitions(specifiers, all);
        let shared = self.group(&all[specifiers.tokens.clone()]);
        for each in &declared.declarators {
            let Some(name) = &each.declarator.name else { continue };
            let key = (name.name.clone(), false);
            self.link(key.clone(), &shared);
            self.add(&key, &all[each.tokens.clone()]);
            self.add(&key, &all[body.clone().unwrap_or_default()]);
            if specifiers.has("typedef") {
                continue;
            }
            self.symbols.insert(name.name.clone());
            if specifiers.has("static") {
                self.statics.insert(name.name.clone());
            }
            let is_defined = match each.declarator.parameters() {
                Some(_) => {
                    body.is_some() && (!specifiers.has("inline") || specifiers.has("extern"))
                }
                None => !specifiers.has("extern") || each.initializer.is_some(),
            };
            if is_defined && !self.statics.contains(&name.name) {
                self.roots.push(key);
            }
        }
    }
}

/// `name`, or else the first of `name__1`, `name__2`, ... that is free.
pub fn first_free(name: &Name, is_taken: impl Fn(&str) -> bool) -> Name {
    first_free_from(name, &mut 0, is_taken)
}

/// `tried` counts the variants of `name` that are known to be taken.
pub fn first_free_from(name: &Name, tried: &mut usize, is_taken: impl Fn(&str) -> bool) -> Name {
    loop {
        let variant = if *tried == 0 { name.clone() } else { format!("{name}__{tried}").into() };
        *tried += 1;
        if !is_taken(&variant) {
            return variant;
        }
    }
}

impl Namer {
    pub fn new(unit: &TranslationUnit) -> Namer {
        let mut mentions = Mentions::default();
        for external in &unit.externals {
            match external {
                External::Annotation(_) => {}
                External::Declaration(declared) => {
                    mentions.declaration(declared, None, &unit.tokens)
                }
                External::Definition(head, body) => {
                    mentions.declaration(head, Some(body.clone()), &unit.tokens);
                }
            }
        }
        let Mentions { mut edges, roots: mut pending, symbols, statics, .. } = mentions;
        let mut needed = FxHashSet::default();
        while let Some(key) = pending.pop() {
            pending.extend(edges.remove(&key).unwrap_or_default());
            needed.insert(key);
        }
        let is_public = |name: &&Name| needed.contains(&((*name).clone(), false));
        let public: FxHashSet<_> =
            symbols.difference(&statics).filter(is_public).cloned().collect();
        Namer { needed, taken: public.clone(), public, symbols, tags: FxHashSet::default() }
    }

    pub fn is_needed(&self, name: &Name) -> bool {
        self.needed.contains(&(name.clone(), false))
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// The name that CompCert gives a declaration. One in a function is taken to be needed.
    pub fn claim(&mut self, name: &Name, is_tag: bool, in_function: bool) -> Name {
        if !in_function && !self.needed.contains(&(name.clone(), is_tag)) {
            return name.clone();
        }
        let claimed = first_free(name, |name| self.taken.contains(name));
        self.taken.insert(claimed.clone());
        claimed
    }

    /// Whether CompCert would rename this function or global, which contracts call by its name.
    pub fn claim_symbol(&mut self, name: &Name) -> bool {
        !self.public.contains(name) && self.claim(name, false, false) != *name
    }

    pub fn static_local(&mut self, name: &Name) -> Name {
        let name = first_free(&self.claim(name, false, true), |name| self.symbols.contains(name));
        self.symbols.insert(name.clone());
        name
    }

    pub fn tag(&mut self, name: &Name, in_function: bool) -> Name {
        let tag = first_free(&self.claim(name, true, in_function), |tag| self.tags.contains(tag));
        self.tags.insert(tag.clone());
        tag
    }

    /// No C name ends in a prime.
    pub fn anonymous_tag(&mut self, hint: &Name) -> Name {
        let mut tag: Name = format!("{hint}'").into();
        if self.tags.contains(&tag) {
            tag = format!("{hint}'{}'", self.tags.len()).into();
        }
        self.tags.insert(tag.clone());
        tag
    }
}
