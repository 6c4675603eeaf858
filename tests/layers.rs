//! The order of the folders under `src`, which the compiler does not check within one crate.

use std::fs;
use std::path::{Path, PathBuf};

/// Each may import only from those before it.
const LAYERS: [&str; 12] = [
    "base", "source", "model", "network", "readers", "evidence", "engines", "verify", "study",
    "api", "report", "cli",
];

#[test]
fn each_folder_imports_only_from_those_before_it() {
    let rank = |folder: &str| LAYERS.iter().position(|&it| it == folder);
    let mut faults = Vec::new();
    for file in list_sources(Path::new("src")) {
        let module = module_of(&file);
        let own = rank(module[0]).unwrap_or_else(|| panic!("`{}` is no layer", module[0]));
        for folder in list_imports(&fs::read_to_string(&file).unwrap(), module.len()) {
            // Replay checks what the engines find, so it must not share their semantics.
            let is_barred = module.starts_with(&["evidence", "replay"]) && folder == "network";
            if is_barred || rank(&folder).is_none_or(|it| it > own) {
                faults.push(format!("{} imports `{folder}`", file.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn imports_are_found_in_every_form() {
    let text = "use crate::a::X;\nuse crate::{b::{Y, Z}, c};\npub(crate) use super::super::d;\n\
                use super::near; // crate::comment\n\
                #[cfg(test)]\nmod tests {\n    use crate::testing;\n}\nfn f() { crate::e::g() }";
    assert_eq!(list_imports(text, 2), ["a", "b", "c", "d", "e"]);
}

/// The Rust files below `path`, without test code and the roots of the crate.
fn list_sources(path: &Path) -> Vec<PathBuf> {
    let exempt = ["src/lib.rs", "src/main.rs", "src/testing", "tests", "tests.rs"];
    if exempt.iter().any(|it| path.ends_with(it)) {
        Vec::new()
    } else if path.is_dir() {
        fs::read_dir(path).unwrap().flat_map(|it| list_sources(&it.unwrap().path())).collect()
    } else {
        Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.to_owned()))
    }
}

fn module_of(file: &Path) -> Vec<&str> {
    let parts = file.iter().skip(1).map(|it| it.to_str().unwrap().trim_end_matches(".rs"));
    parts.filter(|&it| it != "mod").collect()
}

/// The first name of each path from the crate's root, in a module that lies `depth` below it.
fn list_imports(text: &str, depth: usize) -> Vec<String> {
    let code = strip_comments_and_tests(text).replace(&"super::".repeat(depth), "crate::");
    let first_name = |path: &str| -> String {
        path.trim_start().chars().take_while(|&it| it.is_alphanumeric() || it == '_').collect()
    };
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => split_group(group),
        None => vec![rest],
    });
    paths.map(first_name).filter(|it| !it.is_empty()).collect()
}

/// The text from each member of a group on. `group` starts after the opening brace.
fn split_group(group: &str) -> Vec<&str> {
    let (mut members, mut nesting) = (vec![group], 0);
    for (at, letter) in group.char_indices() {
        match letter {
            '{' => nesting += 1,
            '}' if nesting == 0 => break,
            '}' => nesting -= 1,
            ',' if nesting == 0 => members.push(&group[at + 1..]),
            _ => {}
        }
    }
    members
}

/// It relies on rustfmt's layout: an item ends at its first unindented line that closes it.
fn strip_comments_and_tests(text: &str) -> String {
    let (mut code, mut is_test) = (String::new(), false);
    for line in text.lines().map(|line| line.split("//").next().unwrap_or(line)) {
        if is_test {
            is_test = line.starts_with(' ') || !line.ends_with([';', '}']);
        } else if line == "#[cfg(test)]" {
            is_test = true;
        } else {
            code.extend([line, "\n"]);
        }
    }
    code
}
