//! Finding a name's definition, and the outline. Neither needs the file to be well typed.

use lsp_types::{DocumentSymbol, SymbolKind};

use super::edit::Edit;
use super::protocol::Locator;
use super::symbols::{self, Space, Symbol, Symbols};
use crate::show::{Origin, contains};
use crate::source::{FileId, Sources, Span};

pub struct Index {
    pub sources: Sources,
    symbols: Symbols,
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '\'')
}

impl Index {
    pub fn of(origin: Origin, text: &str) -> Option<Index> {
        let mut sources = Sources::default();
        let unit = origin.parse(text, &mut sources).ok()?;
        Some(Index { symbols: symbols::collect(&unit, &sources), sources })
    }

    /// The index for a later version of the text, without the names that were edited.
    pub fn carried_to(mut self, text: &str) -> Index {
        let edit = Edit::between(&self.sources.file(FileId::default()).text, text);
        let mut sources = Sources::default();
        for (id, file) in self.sources.files() {
            let text = if id == FileId::default() { text } else { &file.text };
            sources.add(file.name.clone(), text.into());
        }
        let Symbols { list, annotations } = &mut self.symbols;
        let spans = list
            .iter_mut()
            .flat_map(|Symbol { at, extent, scope, .. }| [at, extent].into_iter().chain(scope));
        spans.chain(annotations).for_each(|span| *span = edit.moved(*span));
        list.retain(|symbol| sources.text(symbol.at) == &*symbol.name);
        Index { sources, ..self }
    }

    /// Where the name at `offset` is defined. A field's name may belong to several structs.
    pub fn definitions(&self, offset: usize) -> Vec<Span> {
        let text = &self.sources.file(FileId::default()).text;
        let Some((before, after)) = text.split_at_checked(offset) else { return vec![] };
        let start = before.trim_end_matches(is_in_name).len();
        let end = text.len() - after.trim_start_matches(is_in_name).len();
        let here = Span { file: FileId::default(), start: start as u32, end: end as u32 };
        let named = self.symbols.list.iter().filter(|symbol| *symbol.name == text[start..end]);
        let named: Vec<&Symbol> = named.collect();
        if named.iter().any(|symbol| symbol.at == here && !symbol.is_forward) {
            return vec![here];
        }
        let spaces = self.spaces(text[..start].trim_end(), here);
        let rank = |symbol: &Symbol| {
            let space = spaces.iter().position(|space| *space == symbol.space)?;
            let reach = match symbol.scope {
                Some(scope) => contains(scope, here).then_some(scope.end - scope.start)?,
                None => u32::MAX,
            };
            Some((symbol.scope.is_none(), space, reach, symbol.is_forward))
        };
        let Some(best) = named.iter().filter_map(|symbol| rank(symbol)).min() else {
            return vec![];
        };
        named.iter().filter(|symbol| rank(symbol) == Some(best)).map(|symbol| symbol.at).collect()
    }

    /// What a name that follows `before` can be, the likeliest first.
    fn spaces(&self, before: &str, here: Span) -> &'static [Space] {
        let previous = &before[before.trim_end_matches(is_in_name).len()..];
        let is_logic = self.symbols.annotations.iter().any(|span| contains(*span, here));
        if matches!(previous, "struct" | "union" | "enum") {
            &[Space::Tag]
        } else if before.ends_with("->") || before.ends_with('.') {
            // `->` also makes the type of a function, and a comment may end in a full stop.
            &[Space::Field, Space::Logic, Space::C]
        } else if is_logic && !before.ends_with("[[") && !before.ends_with("old(") {
            &[Space::Logic, Space::C]
        } else {
            &[Space::C]
        }
    }

    /// What the file itself declares at file level, with fields and constructors as children.
    pub fn outline(&self, locator: Locator) -> Vec<DocumentSymbol> {
        let is_listed =
            |symbol: &&Symbol| symbol.scope.is_none() && symbol.at.file == FileId::default();
        let mut listed: Vec<&Symbol> = self.symbols.list.iter().filter(is_listed).collect();
        listed.sort_by_key(|symbol| symbol.at);
        let (mut outline, mut parent): (Vec<DocumentSymbol>, Option<Span>) = (vec![], None);
        for symbol in listed {
            #[expect(deprecated, reason = "the struct has no default for its old field")]
            let entry = DocumentSymbol {
                name: symbol.name.to_string(),
                detail: Some(symbol.detail.into()),
                kind: symbol.kind,
                tags: None,
                deprecated: None,
                range: locator.range(symbol.at.to(symbol.extent)),
                selection_range: locator.range(symbol.at),
                children: None,
            };
            let is_member = matches!(symbol.kind, SymbolKind::FIELD | SymbolKind::ENUM_MEMBER);
            match outline.last_mut() {
                Some(last) if is_member && parent.is_some_and(|span| contains(span, symbol.at)) => {
                    last.children.get_or_insert_default().push(entry);
                }
                _ if symbol.kind == SymbolKind::FIELD => {}
                _ => {
                    parent = Some(symbol.extent).filter(|_| !is_member);
                    outline.push(entry);
                }
            }
        }
        outline
    }
}
