//! `cargo xtask compatibility` passes what a user cannot notice, and fails on planted breaks.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Runs the task with all its files in `folder`, and returns its status and output.
fn compatibility(folder: &Path, arguments: &[&str]) -> (i32, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_xtask"))
        .args(["compatibility", "--listings", "listings"])
        .args(["--workspace", ".", "--binary", "command"])
        .args(arguments)
        .env("CARGO_TARGET_DIR", folder.join("target"))
        .current_dir(folder)
        .output()
        .unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), printed)
}

/// Plants each of `breaks`, which are a text, its replacement and a part of the complaint, in `original`.
fn assert_each_is_found(
    original: &str,
    breaks: &[(&str, &str, &str)],
    check: impl Fn(&str) -> (i32, String),
) {
    for (old, new, complaint) in breaks {
        assert!(original.contains(old), "{old}");
        let (status, printed) = check(&original.replace(old, new));
        assert!(
            status == 1 && printed.contains(complaint),
            "{old} -> {new}:\n{printed}"
        );
    }
}

const ITEMS: &str = "
pub struct Parser { size: usize }
impl Parser {
    pub fn new(size: usize) -> Self { Self { size } }
    pub fn split(&self) -> Option<Split> { None }
    #[doc(hidden)] pub fn inner(&self) {}
}
#[derive(Clone)] pub enum Split { Words, Chars }
#[non_exhaustive] pub enum Class { Lr0 }
pub struct Token { mark: () }
pub struct Span { pub start: usize }
pub trait Engine { fn name(&self) -> String; fn size(&self) -> usize { 0 } }
pub mod train { pub fn run<T: Clone>(_: T) {} }
";

/// A workspace in which the crate `top` depends on the crate `low`.
fn write_workspace(folder: &Path, top: &str, low: &str) {
    let members = "[workspace]\nresolver = '3'\nmembers = ['top', 'low']";
    fs::write(folder.join("Cargo.toml"), members).unwrap();
    for (name, source, needs) in [("top", top, "low.path = '../low'"), ("low", low, "")] {
        let manifest = format!(
            "[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2024'\n[dependencies]\n{needs}"
        );
        fs::create_dir_all(folder.join(name).join("src")).unwrap();
        fs::write(folder.join(name).join("Cargo.toml"), manifest).unwrap();
        fs::write(folder.join(name).join("src/lib.rs"), source).unwrap();
    }
}

#[test]
#[ignore = "it may install a toolchain; .ci/run runs it"]
fn items_may_move_and_grow_but_not_break() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    write_workspace(folder, ITEMS, "");
    let recorded = compatibility(folder, &["--only", "libraries", "--record"]);
    assert_eq!(recorded.0, 0, "{}", recorded.1);

    let exports = "pub use low::{Class, Engine, Parser, Span, Split, Token, train};";
    let check = |exports: &str, items: &str| {
        let low = format!("mod private {{ {items} }} pub use private::*;");
        write_workspace(folder, exports, &low);
        compatibility(folder, &["--only", "libraries"])
    };
    let grown = ITEMS
        .replace("Lr0", "Lr0, Lr1")
        .replace("#[doc(hidden)] pub fn inner", "pub fn other")
        .replace("pub fn new", "pub const fn new")
        .replace("-> Self", "-> Parser")
        .replace("<T: Clone>(_: T)", "<T>(_item: T) where T: Clone")
        .replace(
            "-> String;",
            "-> String { String::new() } fn reset(&self) {}",
        )
        + "pub trait Lexer { fn lex(&self); }";
    for items in [ITEMS, &grown] {
        let (status, printed) = check(exports, items);
        assert_eq!(status, 0, "{printed}");
    }

    let lost_paths = [
        ("Span, ", "", "struct top::Span"),
        (", train", "", "fn top::train::run"),
    ];
    assert_each_is_found(exports, &lost_paths, |exports| check(exports, ITEMS));
    let changed_items = [
        ("Option<Split>", "Option<Class>", "fn top::Parser::split"),
        (
            "pub fn split",
            "#[doc(hidden)] pub fn split",
            "Parser::split",
        ),
        ("T: Clone", "T: Copy", "fn top::train::run"),
        ("Chars", "Chars, Bytes", "exhaustive top::Split"),
        ("Lr0", "Lr1", "variant top::Class::Lr0"),
        ("#[derive(Clone)]", "", "impl top::Split: Clone"),
        ("mark: ()", "mark: *const u8", "impl top::Token: Send"),
        (
            "start: usize",
            "start: usize, end: usize",
            "literal top::Span",
        ),
        (
            "String;",
            "String; fn reset(&self);",
            "required top::Engine reset",
        ),
        (
            "String;",
            "String; #[doc(hidden)] fn seal(&self);",
            "Engine seal",
        ),
        ("usize { 0 }", "usize;", "required top::Engine size"),
        ("String;", "String; fn any<T>(&self) {}", "dyn top::Engine"),
    ];
    assert_each_is_found(ITEMS, &changed_items, |items| check(exports, items));
}

/// A stand-in for the binary, which prints help as clap lays it out.
#[cfg(unix)]
const COMMAND: &str = "if [ $1 = -h ]; then cat <<END
Usage: allparse <COMMAND>

Commands:
  parse  Parse input
END
else cat <<END
Usage: allparse parse [OPTIONS] <GRAMMAR> [TEXT]

Arguments:
  <GRAMMAR>  The grammar
  [TEXT]     The input

Options:
  -o, --out <PATH>  The results
      --textbook    The machine
      --split <HOW>
          The tokens [possible values: words, chars]
END
fi";

#[cfg(unix)]
#[test]
fn the_command_may_grow_but_not_break() {
    use std::os::unix::fs::PermissionsExt;

    let scratch = tempfile::tempdir().unwrap();
    let run = |script: &str, arguments: &[&str]| {
        let file = scratch.path().join("command");
        fs::write(&file, format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o755)).unwrap();
        compatibility(
            scratch.path(),
            &[&["--only", "command"], arguments].concat(),
        )
    };
    assert_eq!(run(COMMAND, &["--record"]).0, 0);
    let grown = COMMAND
        .replace("Parse input", "Parse\n  lex    Lex")
        .replace("    --textbook", "-t, --textbook")
        .replace("<GRAMMAR>", "[GRAMMAR]")
        .replace("chars]", "chars, bytes]\n      --new  New");
    let (status, printed) = run(&grown, &[]);
    assert_eq!(status, 0, "{printed}");

    let breaks = [
        ("  parse  ", "  read  ", "command allparse::parse"),
        ("--textbook", "--book", "--textbook"),
        ("--textbook", "--textbook <WHICH>", "--textbook"),
        ("-o, ", "    ", "--out -o"),
        ("words, ", "", "--split words"),
        ("[TEXT]", "<TEXT>", "required allparse::parse #2"),
        (
            "[OPTIONS]",
            "--out <PATH>",
            "required allparse::parse --out",
        ),
    ];
    assert_each_is_found(COMMAND, &breaks, |script| run(script, &[]));
}
