fn main() -> std::process::ExitCode {
    salma::internals::run_program()
}
