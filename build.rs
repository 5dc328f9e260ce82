//! Lists the sources of the Coq library, for the binary to embed.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut entries = String::new();
    for part in fs::read_dir("coq")? {
        let part = part?.path();
        if part.is_dir() && !part.ends_with("tests") {
            entries += &entries_of(&part)?;
        }
    }
    println!("cargo::rerun-if-changed=coq");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("coq_library.rs"), format!("&[\n{entries}]"))
}

/// One `(part, module, source)` for each `.v` file. What Coq's editors leave there is passed over.
fn entries_of(part: &Path) -> io::Result<String> {
    let mut entries = String::new();
    for file in fs::read_dir(part)? {
        let path = file?.path();
        if path.is_file() && path.extension().is_some_and(|extension| extension == "v") {
            let part = part.file_name().unwrap_or_default();
            let module = path.file_stem().unwrap_or_default();
            let source = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?})");
            let _ = writeln!(entries, "({part:?}, {module:?}, include_str!({source})),");
        }
    }
    Ok(entries)
}
