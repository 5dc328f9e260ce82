//! The names in one printed term, chosen so that no two variables share one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Spelling;
use crate::logic::{Node, Op, Sort, Term, Var};

/// The words that would not be read back as a variable, or that a variable would hide.
pub const RESERVED: [&str; 15] = [
    "ALL", "EX", "NULL", "None", "Some", "else", "emp", "false", "fun", "if", "match", "sizeof",
    "then", "true", "with",
];

#[derive(Clone, Default)]
pub struct Names {
    spellings: FxHashMap<Term, Spelling>,
    taken: FxHashSet<String>,
    /// Names that stand before `(` or after `&`, where a free variable's name does no harm.
    avoided: FxHashSet<String>,
    /// The names of logical variables, which hide C variables.
    variables: FxHashSet<String>,
}

impl Names {
    pub fn of(term: &Term, spell: &mut dyn FnMut(&Term) -> Option<Spelling>) -> Names {
        let mut names = Names::default();
        let mut free = Vec::new();
        term.walk(&mut |part| {
            if names.spellings.contains_key(part) {
                return false;
            }
            if let Some(spelling) = (part.loose_binders() == 0).then(|| spell(part)).flatten() {
                let words = spelling.text.split(|c: char| !is_in_name(c));
                names.taken.extend(words.map(str::to_string));
                names.variables.insert(spelling.text.clone());
                names.spellings.insert(part.clone(), spelling);
                return false;
            }
            match part.node() {
                Node::Var(var) | Node::Unknown(var) => free.push((var.clone(), part.clone())),
                Node::App(op, arguments) => names.take_names_of(op, arguments),
                _ => {}
            }
            true
        });
        free.sort_by_key(|(var, _)| var.id);
        free.dedup();
        for (var, term) in free {
            let wish = match &*var.name {
                name if term.has_unknowns() => format!("?{name}"),
                // Only a C parameter can have such a name.
                name if RESERVED.contains(&name) => format!("[[{name}]]"),
                name => name.to_string(),
            };
            let is_harmless = !matches!(var.sort, Sort::Function(..));
            let name = if is_harmless && !names.taken.contains(&wish) {
                wish
            } else {
                names.unused(&wish)
            };
            names.name(term, name);
        }
        names
    }

    fn take_names_of(&mut self, op: &Op, arguments: &[Term]) {
        let has_arguments = arguments.iter().any(|argument| *argument.sort() != Sort::Globals);
        match op {
            Op::Call(symbol) if has_arguments => self.avoided.extend([symbol.name.to_string()]),
            Op::Call(symbol) => self.taken.extend([symbol.name.to_string()]),
            Op::Construct(constructor) if has_arguments => {
                self.avoided.extend([constructor.name.to_string()]);
            }
            Op::Construct(constructor) => self.taken.extend([constructor.name.to_string()]),
            Op::Match(constructors) => {
                self.avoided.extend(constructors.iter().map(|case| case.name.to_string()));
            }
            Op::Global(name) | Op::StackAddress(name) => self.avoided.extend([name.to_string()]),
            _ => self.avoided.extend(builtin_name(op).map(str::to_string)),
        }
    }

    fn unused(&self, wish: &str) -> String {
        let stem = if wish == "_" || wish.is_empty() { "x" } else { wish };
        let mut name = stem.to_string();
        let mut number = 0;
        while self.taken.contains(&name)
            || self.avoided.contains(&name)
            || RESERVED.contains(&&*name)
        {
            number += 1;
            name = format!("{stem}{number}");
        }
        name
    }

    fn name(&mut self, variable: Term, name: String) {
        self.taken.insert(name.clone());
        self.variables.insert(name.clone());
        self.spellings.insert(variable, name.into());
    }

    pub fn spelling(&self, term: &Term) -> Option<&Spelling> {
        self.spellings.get(term)
    }

    /// A variable to stand for a bound one until `leave`. Its name is the one to print.
    pub fn enter(&mut self, wish: &str, sort: &Sort) -> Var {
        let var = Var::fresh(self.unused(wish), sort.clone());
        self.name(var.term(), var.name.to_string());
        var
    }

    pub fn leave(&mut self, vars: &[Var]) {
        for var in vars {
            self.taken.remove(&*var.name);
            self.variables.remove(&*var.name);
        }
    }

    /// Whether the bare `name` would be read as something else than the C variable.
    pub fn hides(&self, name: &str) -> bool {
        self.variables.contains(name) || RESERVED.contains(&name)
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

/// The name of an operator that is written like a call.
pub fn builtin_name(op: &Op) -> Option<&'static str> {
    Some(match op {
        Op::BlockOf => "block_of",
        Op::Position => "position",
        Op::IsAddress => "is_address",
        Op::Length => "length",
        Op::Reverse => "rev",
        Op::Sublist => "sublist",
        Op::Repeat => "repeat",
        Op::Array(_) => "array",
        Op::Blanks(_) => "array_",
        Op::MallocBlock => "malloc_block",
        Op::CallocBlock => "calloc_block",
        Op::Token(_) => "malloc_token",
        Op::Partial => "partialT",
        Op::Valid => "valid_pointer",
        Op::WeaklyValid => "weak_valid_pointer",
        _ => return None,
    })
}
