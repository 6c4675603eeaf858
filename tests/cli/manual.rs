//! Runs the README and the pages under `docs/`.
//!
//! A `tam` block is a whole model and must load; with `file=NAME` it is saved for the commands that
//! follow. In a `console` block each line that starts with `$ ` is run by a shell, beside a copy of
//! `examples/`. The lines below it must appear in its output, in order; `...` skips anything.

use std::fs;
use std::path::Path;

use tamtl::{Model, Options, Verifier};

use crate::support::{PROGRAM, Ran, Scratch, project, unwrap_lines};

struct Block {
    /// The words after the opening fence.
    info: String,
    line: usize,
    text: String,
}

fn read_blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines().enumerate());
    while let Some((index, line)) = lines.next() {
        if let Some((indent, info)) = line.split_once("```").filter(|it| it.0.trim().is_empty()) {
            let body = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
            let text = body.map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line)));
            blocks.push(Block { info: info.to_string(), line: index + 1, text: text.collect() });
        }
    }
    blocks
}

/// The first expected line that the output lacks. Spaces and line breaks count only as gaps, so
/// that columns may move.
fn find_missing<'a>(expected: &'a str, output: &str) -> Option<&'a str> {
    let output = unwrap_lines(output);
    let mut rest = output.as_str();
    let mut skip_past = |piece: &str| {
        rest.split_once(&unwrap_lines(piece)).map(|(_, after)| rest = after).is_some()
    };
    expected.lines().find(|line| !line.split("...").all(&mut skip_past))
}

fn run_command(scratch: &Scratch, command: &str, expected: &str) -> Result<(), String> {
    let folder = Path::new(PROGRAM).parent().unwrap().display();
    let mut shell = scratch.prepare("sh");
    shell.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap())).env("COLUMNS", "80");
    let ran = Ran::from(shell.arg("-c").arg(format!("exec 2>&1; {command}")).output().unwrap());
    let answered = matches!(ran.status, Some(0 | 1 | 3))
        || ran.status == Some(2) && expected.contains("error");
    match find_missing(expected, &ran.out) {
        None if answered => Ok(()),
        None => Err(format!("`{command}` exits with {:?}:\n{}", ran.status, ran.out)),
        Some(line) => Err(format!("`{command}` does not print\n{line}\nbut\n{}", ran.out)),
    }
}

fn run_block(scratch: &Scratch, block: &Block) -> Result<(), String> {
    match block.info.split_whitespace().collect::<Vec<_>>()[..] {
        ["tam", ref words @ ..] => {
            for name in words.iter().filter_map(|word| word.strip_prefix("file=")) {
                scratch.write(name, &block.text);
            }
            let model = Model::from_text("block.tam", &block.text);
            let loaded = model.and_then(|model| Verifier::new(&model, &Options::default()));
            loaded.map(drop).map_err(|error| error.to_string())
        }
        ["console"] => format!("\n{}", block.text).split("\n$ ").skip(1).try_for_each(|part| {
            let (command, expected) = part.split_once('\n').unwrap_or((part, ""));
            run_command(scratch, command, expected)
        }),
        _ => Ok(()),
    }
}

#[test]
fn the_models_load_and_the_commands_print_what_the_pages_say() {
    let pages = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain([project("README.md")]);
    let (mut count, mut failures) = (0, Vec::new());
    for page in pages.filter(|path| path.is_file() && path.extension() == Some("md".as_ref())) {
        let scratch = Scratch::with(&[]);
        for example in fs::read_dir(project("examples")).unwrap().map(Result::unwrap) {
            let name = format!("examples/{}", example.file_name().display());
            scratch.write(&name, fs::read(example.path()).unwrap());
        }
        for block in read_blocks(&fs::read_to_string(&page).unwrap()) {
            count += usize::from(block.info == "console");
            if let Err(failure) = run_block(&scratch, &block) {
                failures.push(format!("{}:{}: {failure}", page.display(), block.line));
            }
        }
    }
    assert!(count > 0 && failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn wrong_or_disordered_lines_are_noticed() {
    let output = "one  proved (IC3; 0.02 s)\ntwo  violated\n";
    assert_eq!(find_missing("one proved (...; ... s)\n...\n... violated", output), None);
    assert_eq!(find_missing("one violated ...", output), Some("one violated ..."));
    assert_eq!(find_missing("one ... Z3 ...", output), Some("one ... Z3 ..."));
    assert_eq!(find_missing("two ...\none ...", output), Some("one ..."));
}
