//! The Gyil without a DAW.

fn main() -> std::process::ExitCode {
    gyil::play()
}
