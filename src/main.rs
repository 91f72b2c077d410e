//! The `carseq` command.

fn main() -> std::process::ExitCode {
    carseq::cli::main(std::env::args_os()).into()
}
