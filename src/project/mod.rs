//! Projects: where each file lies, what the user's Coq declares, and the rules for `make`.
//!
//! Users keep their Makefile, _CoqProject and proofs, so the names here must not change.

pub mod own;
pub mod rules;

use std::path::Path;

use crate::export::draft::Prefixes;

pub const COQ_PROJECT: &str = "_CoqProject";
pub const GENERATED: &str = "build/generated";
pub const PROOFS: &str = "proofs";
/// A link to the compiled library.
pub const LIBRARY: &str = "build/library";
pub const RULES: &str = "build/rules.mk";

/// Each folder of modules, with its logical name.
pub const LOAD_PATH: [(&str, &str); 2] = [(GENERATED, "Generated"), (PROOFS, "Proofs")];

/// What `init` writes.
pub const STARTER: [(&str, &str); 5] = [
    ("Makefile", include_str!("../../templates/project/Makefile")),
    (COQ_PROJECT, include_str!("../../templates/project/_CoqProject")),
    (".gitignore", include_str!("../../templates/project/gitignore")),
    ("example.wand", include_str!("../../templates/project/example.wand")),
    ("proofs/README.md", include_str!("../../templates/project/proofs.md")),
];

/// Whether a _CoqProject makes its folder a project of ours.
pub fn marks_root(coq_project: &str) -> bool {
    coq_project.split_whitespace().any(|word| word == GENERATED)
}

/// The modules of one source file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unit {
    /// The file's path from the root without its extension, each part made a Coq identifier.
    pub path: String,
}

impl Unit {
    pub fn of(from_root: &Path) -> Unit {
        let identifier = |part: &std::ffi::OsStr| {
            let name = part.to_string_lossy().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            if name.starts_with(char::is_alphabetic) { name } else { format!("x{name}") }
        };
        Unit {
            path: from_root.with_extension("").iter().map(identifier).collect::<Vec<_>>().join("/"),
        }
    }

    pub fn prefixes(&self) -> Prefixes {
        let [generated, own] =
            LOAD_PATH.map(|(_, top)| format!("{top}.{}", self.path.replace('/', ".")));
        Prefixes { generated, own }
    }

    pub fn generated_file(&self, module: &str) -> String {
        format!("{GENERATED}/{}/{module}.v", self.path)
    }

    pub fn own_file(&self, stem: &str) -> String {
        format!("{PROOFS}/{}/{stem}.v", self.path)
    }

    /// The stem of `file`, if that is one of the user's for this unit.
    pub fn own_stem<'f>(&self, file: &'f str) -> Option<&'f str> {
        let name = file.strip_prefix(&format!("{PROOFS}/{}/", self.path))?;
        name.strip_suffix(".v").filter(|stem| !stem.contains('/'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_path_gives_names_that_coq_takes() {
        let unit = Unit::of(Path::new("my lib/2-3.tree.wand"));
        assert_eq!(unit.prefixes().own, "Proofs.my_lib.x2_3_tree");
        assert_eq!(unit.own_stem(&unit.own_file("body_f")), Some("body_f"));
        assert_eq!(unit.own_stem("proofs/my_lib/x2_3_tree/deeper/body_f.v"), None);
    }
}
