//! The Guzheng without a DAW.

fn main() -> std::process::ExitCode {
    guzheng::play()
}
