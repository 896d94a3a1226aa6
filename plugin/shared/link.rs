//! Every plugin's build script, which gives the linker its options.

fn main() {
    let system = std::env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    let is_release = std::env::var("PROFILE").is_ok_and(|profile| profile == "release");
    if system == "linux" {
        // Rust's standard library registers a destructor with each thread that runs its code. If a host
        // unloads the plugin and such a thread ends later, that destructor is gone and the host crashes. So
        // the library is marked to stay loaded.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    } else if system == "macos" && is_release {
        // These leave out the local symbols and the debugging information. `.cargo/config.toml` says why Rust
        // does not.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-x,-S");
    }
}
