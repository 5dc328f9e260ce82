fn main() -> std::process::ExitCode {
    wand2coq::run()
}
