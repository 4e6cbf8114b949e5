fn main() -> std::process::ExitCode {
    salma::cli::run()
}
