fn main() -> std::process::ExitCode {
    quietzone::run()
}
