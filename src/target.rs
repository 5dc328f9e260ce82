//! The logics that Coq can check a proof against.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    /// wand2coq's own logic, which needs only Coq's standard library
    #[default]
    Bundled,
    /// The Verified Software Toolchain
    Vst,
}
