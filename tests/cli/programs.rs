//! Finds the outside programs that some tests compare with.

use std::io::Write;
use std::process::Command;

/// The first of `names` that answers `probe` with success. With none, the test must return: that
/// is an error in CI, and elsewhere it is announced.
pub fn find(names: &[&str], probe: &str) -> Option<String> {
    let answers = |name: &&&str| {
        Command::new(name).arg(probe).output().is_ok_and(|output| output.status.success())
    };
    let found = names.iter().find(answers).map(|name| name.to_string());
    if found.is_none() {
        let thread = std::thread::current();
        let lack = format!("{} needs {}", thread.name().unwrap_or("a test"), names.join(" or "));
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{lack}");
        // The harness would swallow `eprintln!` from a test that passes.
        std::io::stderr().write_all(format!("\nSKIPPED: {lack}\n").as_bytes()).unwrap();
    }
    found
}
