//! Every plugin's build script.
//!
//! Rust's standard library registers a destructor with each thread that runs its code. If a Linux host
//! unloads the plugin and such a thread ends later, that destructor is gone and the host crashes. So the
//! library is marked to stay loaded.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
