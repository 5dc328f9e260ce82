//! Every name that a Coq file defines at its top level. The user's own are claimed first and kept
//! wherever Coq allows; what is generated makes way for them.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::clight::Program;
use crate::logic::{Constructor, Module, Role, Sort, Symbol};
use crate::source::Name;

static SHARED_LIBRARY: include_dir::Dir =
    include_dir::include_dir!("$CARGO_MANIFEST_DIR/coq/shared");

static RESERVED: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    let library = SHARED_LIBRARY.files().filter_map(|file| file.contents_utf8());
    let compound = library.flat_map(identifiers).filter(|word| word.contains('_'));
    listed(include_str!("reserved.txt")).chain(compound).collect()
});

static CONSTRUCTORS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| listed(include_str!("constructors.txt")).collect());

fn listed(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace)
}

fn is_identifier_part(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '\''
}

/// The unqualified names in Coq text, outside its comments.
fn identifiers(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split("(*").map(|part| part.split_once("*)").map_or(part, |(_, code)| code));
    let words = code.flat_map(|code| code.split(|c| !is_identifier_part(c) && c != '.'));
    words.map(|word| word.trim_end_matches('.')).filter(|word| !word.contains('.'))
}

/// `wish` as a Coq identifier that is no C identifier's: those alone start with an underscore.
pub fn spelled(wish: &str) -> String {
    let letters = wish.trim_start_matches('_').chars();
    let name: String = letters.map(|c| if is_identifier_part(c) { c } else { '_' }).collect();
    match name.chars().next() {
        Some(first) if first.is_ascii_alphabetic() => name,
        _ => format!("x{name}"),
    }
}

/// The name that clightgen gives to a C identifier.
pub fn c_identifier(name: &str) -> String {
    format!("_{name}")
}

/// The name that clightgen gives to a function's definition.
pub fn c_function(name: &str) -> String {
    format!("f_{name}")
}

/// Something that has a name at the top level.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Datatype(Sort),
    Constructor(Arc<Constructor>),
    Symbol(Arc<Symbol>),
    /// An index into `Module::lemmas`.
    Lemma(usize),
    /// The funspec of one of `Module::contracts`.
    Contract(usize),
    /// The theorem that a contract is met: `body_f`, or the subsumption of a `spec`.
    ContractProof(usize),
    /// The funspec of one of `Program::functions` that is built in.
    Builtin(usize),
    Equation(Arc<Symbol>, Option<usize>),
    /// Something generated for a datatype, by the suffix of its name.
    OfDatatype(Sort, &'static str),
    /// Something generated for the struct with this tag, by the suffix of its name.
    OfStruct(Name, &'static str),
    /// The address of a field, by the struct's tag and the field's name.
    Field(Name, Name),
}

/// The suffixes of `Item::OfStruct`.
pub const STRUCT_ITEMS: [&str; 4] = ["layout", "fields", "of_fields", "stores"];

#[derive(Default)]
pub struct Names {
    items: FxHashMap<Item, Name>,
    taken: FxHashSet<Name>,
}

impl Names {
    pub fn new(program: &Program, module: &Module) -> Names {
        let mut names = Names::default();
        names.taken.extend(program.functions.iter().map(|f| Name::from(c_function(&f.name))));
        names.claim_contracts(program, module);
        names.claim_user_names(module);
        names.claim_struct_names(program, module);
        names.claim_derived_names(module);
        names
    }

    /// An item that the file does not declare gets a name that Coq will not know.
    pub fn of(&self, item: &Item) -> Name {
        self.items.get(item).cloned().unwrap_or_else(|| "undeclared'".into())
    }

    pub fn is_free_for_variable(&self, name: &str) -> bool {
        self.is_free(name) && !CONSTRUCTORS.contains(name)
    }

    fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(name) && !RESERVED.contains(name)
    }

    /// Takes `wish`, or the nearest name that is free along with each of its `suffixes`.
    fn take(&mut self, wish: &str, suffixes: &[&str]) -> Name {
        let mut name = spelled(wish);
        while !suffixes.iter().all(|suffix| self.is_free(&format!("{name}{suffix}"))) {
            name.push('\'');
        }
        self.taken.extend(suffixes.iter().map(|suffix| Name::from(format!("{name}{suffix}"))));
        name.into()
    }

    fn claim(&mut self, item: Item, wish: &str) {
        let suffixes: &[&str] = match item {
            Item::Datatype(_) => &["", "_ind", "_rec", "_rect", "_sind"],
            _ => &[""],
        };
        let name = self.take(wish, suffixes);
        self.items.insert(item, name);
    }

    /// `f_spec` and `body_f` are promised to users, whatever they shadow.
    fn claim_contracts(&mut self, program: &Program, module: &Module) {
        let own = module.contracts.iter().enumerate().filter(|(_, own)| own.name.is_none());
        for (index, contract) in own {
            let function = &program.functions[contract.function].name;
            self.claim(Item::Contract(index), &format!("{function}_spec"));
            self.claim(Item::ContractProof(index), &format!("body_{function}"));
        }
        for (index, function) in program.functions.iter().enumerate() {
            if let crate::clight::Implementation::Builtin(_) = function.implementation {
                self.claim(Item::Builtin(index), &format!("{}_spec", function.name));
            }
        }
    }

    fn claim_user_names(&mut self, module: &Module) {
        for datatype in &module.datatypes {
            if let Sort::Data(name) = &datatype.sort {
                self.claim(Item::Datatype(datatype.sort.clone()), name);
                for constructor in &datatype.constructors {
                    self.claim(Item::Constructor(constructor.clone()), &constructor.name);
                }
            }
        }
        for symbol in module.definitions.iter().map(|definition| &definition.symbol) {
            if symbol.role == Role::User {
                self.claim(Item::Symbol(symbol.clone()), &symbol.name);
            }
        }
        for (index, lemma) in module.lemmas.iter().enumerate() {
            self.claim(Item::Lemma(index), &lemma.name);
        }
        for (index, contract) in module.contracts.iter().enumerate() {
            if let Some(name) = &contract.name {
                self.claim(Item::Contract(index), &format!("{name}_spec"));
                self.claim(Item::ContractProof(index), &format!("{name}_sub"));
            }
        }
    }

    fn claim_struct_names(&mut self, program: &Program, module: &Module) {
        let shown = |tag: &Name| match program.find_struct(tag) {
            Some(definition) => definition.display_name.clone(),
            None => tag.clone(),
        };
        for definition in &program.structs {
            let (tag, name) = (&definition.tag, &definition.display_name);
            for field in &definition.fields {
                let item = Item::Field(tag.clone(), field.name.clone());
                self.claim(item, &format!("{name}_{}", field.name));
            }
            for suffix in STRUCT_ITEMS {
                self.claim(Item::OfStruct(tag.clone(), suffix), &format!("{name}_{suffix}"));
            }
        }
        for datatype in &module.datatypes {
            if let Sort::Struct(tag) = &datatype.sort {
                let name = shown(tag);
                self.claim(Item::Datatype(datatype.sort.clone()), &format!("struct_{name}"));
                for constructor in &datatype.constructors {
                    self.claim(Item::Constructor(constructor.clone()), &format!("make_{name}"));
                }
            }
        }
        for symbol in module.definitions.iter().map(|definition| &definition.symbol) {
            let wish = match &symbol.role {
                Role::User => continue,
                Role::PointsTo => format!("{}_at", shown(&symbol.name)),
                Role::Projection(field) => format!("get_{}_{field}", shown(&symbol.name)),
                Role::Update(field) => format!("set_{}_{field}", shown(&symbol.name)),
            };
            self.claim(Item::Symbol(symbol.clone()), &wish);
        }
    }

    fn claim_derived_names(&mut self, module: &Module) {
        for datatype in &module.datatypes {
            let name = self.of(&Item::Datatype(datatype.sort.clone()));
            for suffix in ["inhabitant", "eq_dec"] {
                let item = Item::OfDatatype(datatype.sort.clone(), suffix);
                self.claim(item, &format!("{name}_{suffix}"));
            }
        }
        for definition in &module.definitions {
            let symbol = &definition.symbol;
            let name = self.of(&Item::Symbol(symbol.clone()));
            let Some(matched) = definition.matched_parameter() else {
                self.claim(Item::Equation(symbol.clone(), None), &format!("{name}_eq"));
                continue;
            };
            for constructor in module.constructors(&symbol.parameters[matched]) {
                let case = match constructor.sort {
                    Sort::Struct(_) => "eq",
                    _ => &constructor.name,
                };
                let item = Item::Equation(symbol.clone(), Some(constructor.index));
                self.claim(item, &format!("{name}_{case}"));
            }
        }
    }
}
