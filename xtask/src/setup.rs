//! Installs what the tests need, where that can be done, and elsewhere names what is missing.

use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::shell::run_checked;

/// Something that the tests need on Linux. The window tests open real windows, on a virtual screen with
/// software OpenGL, and the applications need ALSA's headers to be checked.
struct Requirement {
    name: &'static str,
    debian_packages: &'static [&'static str],
    /// This shell command succeeds if the requirement is installed.
    probe: &'static str,
}

const LINUX_REQUIREMENTS: [Requirement; 7] = [
    Requirement {
        name: "pkg-config and ALSA's headers",
        debian_packages: &["pkg-config", "libasound2-dev"],
        probe: "pkg-config alsa",
    },
    Requirement { name: "Xvfb", debian_packages: &["xvfb"], probe: "command -v Xvfb" },
    Requirement { name: "libGL", debian_packages: &["libgl1"], probe: "has_library libGL.so" },
    Requirement {
        name: "Mesa's OpenGL",
        debian_packages: &["libgl1-mesa-dri", "libglx-mesa0"],
        probe: "has_library libGLX_mesa.so",
    },
    Requirement { name: "libX11-xcb", debian_packages: &["libx11-xcb1"], probe: "has_library libX11-xcb.so" },
    Requirement { name: "libXcursor", debian_packages: &["libxcursor1"], probe: "has_library libXcursor.so" },
    Requirement {
        name: "libxkbcommon-x11",
        debian_packages: &["libxkbcommon-x11-0"],
        probe: "has_library libxkbcommon-x11.so",
    },
];

/// The probes may call this shell function. It extends PATH, because an ordinary user's often lacks
/// `ldconfig`.
const HAS_LIBRARY: &str = r#"has_library() { PATH="$PATH:/sbin:/usr/sbin" ldconfig -p | grep -qF "$1"; }"#;

fn succeeds(command: &mut Command) -> bool {
    command.stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok_and(|status| status.success())
}

fn shell_succeeds(script: &str) -> bool {
    succeeds(Command::new("sh").args(["-c", &format!("{HAS_LIBRARY}; {script}")]))
}

pub(crate) fn prepare_for_tests() -> Result<()> {
    install_cargo_tool("fmt", "rustfmt")?;
    install_cargo_tool("clippy", "clippy")?;
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    if shell_succeeds("command -v apt-get && command -v dpkg") {
        install_debian_packages()
    } else if shell_succeeds("has_library libc.so") {
        ensure_installed(&LINUX_REQUIREMENTS)
    } else {
        // This system keeps no list of its libraries, as on NixOS or with musl.
        println!("The tests need {}.", LINUX_REQUIREMENTS.map(|need| need.name).join(", "));
        Ok(())
    }
}

fn install_cargo_tool(subcommand: &str, component: &str) -> Result<()> {
    if succeeds(Command::new(crate::shell::cargo_program()).args([subcommand, "--version"])) {
        return Ok(());
    }
    ensure!(
        succeeds(Command::new("rustup").arg("--version")),
        "the tests need {component}; install it first"
    );
    run_checked(Command::new("rustup").args(["component", "add", component]))
}

fn install_debian_packages() -> Result<()> {
    let is_installed = |package: &&str| {
        shell_succeeds(&format!(
            "dpkg-query --show --showformat='${{Status}}\\n' {package} | grep -q ' installed$'"
        ))
    };
    let packages = LINUX_REQUIREMENTS.iter().flat_map(|need| need.debian_packages).copied();
    let missing: Vec<&str> = packages.filter(|package| !is_installed(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    println!("Installing what the tests need: {}", missing.join(" "));
    let apt_get = || {
        let is_root = shell_succeeds(r#"[ "$(id -u)" = 0 ]"#);
        let mut command = Command::new(if is_root { "apt-get" } else { "sudo" });
        command.args((!is_root).then_some("apt-get"));
        command
    };
    run_checked(apt_get().args(["update", "-qq"]))?;
    run_checked(apt_get().args(["install", "-y", "-qq", "--no-install-recommends"]).args(missing))
}

fn ensure_installed(needs: &[Requirement]) -> Result<()> {
    let missing: Vec<&str> =
        needs.iter().filter(|need| !shell_succeeds(need.probe)).map(|need| need.name).collect();
    ensure!(missing.is_empty(), "the tests need these, so install them first: {}", missing.join(", "));
    Ok(())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_missing_is_named() {
        let need = |name, probe| Requirement { name, debian_packages: &[], probe };
        let needs = [
            need("the C library", "has_library libc.so"),
            need("a library", "has_library libnosuch.so"),
            need("a program", "command -v no-such-program"),
        ];
        assert!(ensure_installed(&needs[..1]).is_ok());
        assert!(ensure_installed(&needs).unwrap_err().to_string().ends_with("first: a library, a program"));
    }
}
