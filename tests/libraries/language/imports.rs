//! What an import may open.

use std::fs;
use std::path::Path;

use allparse::{Language, LanguageBuilder};
use tempfile::TempDir;

const PRIVATE: &str = "a private line ((";

/// For each kind of import: the grammar's file name, its text, and the file that it imports.
const IMPORTERS: [(&str, &str, &str); 5] = [
    ("G.g4", "grammar G; import X; s : A ;", "X.g4"),
    (
        "P.g4",
        "parser grammar P; options { tokenVocab = X; } s : A ;",
        "X.g4",
    ),
    ("XParser.g4", "parser grammar XParser; s : A ;", "XLexer.g4"),
    ("g.lark", "start: A\n%import .x.A", "x.lark"),
    ("g.lark", "start: A\n%import x.A", "x.lark"),
];

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// A grammar that has the token `A`.
fn tokens_for(name: &str) -> &'static str {
    match name.ends_with(".g4") {
        true => "lexer grammar X; A : 'a' ;",
        false => "A: \"a\"",
    }
}

fn error_of(builder: LanguageBuilder, path: &Path) -> String {
    builder.open(path).unwrap_err().to_string()
}

/// Calls `make` to create something at the path of each imported file, and expects these words in the error.
fn assert_refused(words: &str, make: impl Fn(&Path)) {
    for (name, grammar, wanted) in IMPORTERS {
        let folder = folder_with(&[(name, grammar), ("notes.txt", PRIVATE)]);
        make(&folder.path().join(wanted));
        let error = error_of(Language::builder(), &folder.path().join(name));
        assert!(error.contains(words) && error.contains(wanted), "{error}");
        assert!(!error.contains(PRIVATE), "{error}");
    }
}

#[test]
fn no_imports_refuses_files_that_are_there() {
    for (name, grammar, wanted) in IMPORTERS {
        let folder = folder_with(&[(name, grammar), (wanted, tokens_for(wanted))]);
        let path = folder.path().join(name);
        assert!(Language::open(&path).unwrap().tree("a").is_ok());
        let error = error_of(Language::builder().no_imports(), &path);
        assert!(error.contains("imports are turned off"), "{error}");
    }
}

#[test]
fn no_imports_keeps_the_terminals_that_are_built_in() {
    let grammar = "start: INT NAME\n%import common.INT\n%import python.NAME";
    let folder = folder_with(&[("g.lark", grammar), ("python.lark", PRIVATE)]);
    let builder = Language::builder().no_imports();
    let language = builder.open(folder.path().join("g.lark")).unwrap();
    assert!(language.tree("1x").is_ok());
}

#[test]
fn a_quoted_vocabulary_names_only_a_grammar_by_a_relative_path() {
    let folder = folder_with(&[
        ("notes.txt", PRIVATE),
        ("notes", PRIVATE),
        ("Far.g4", PRIVATE),
    ]);
    let absolute = folder.path().join("Far").display().to_string();
    for name in [
        "notes.txt",
        "notes",
        "notes.txt/",
        "notes.txt\0",
        "",
        &absolute,
    ] {
        let path = folder.path().join("P.g4");
        let grammar = format!("parser grammar P; options {{ tokenVocab = '{name}'; }} s : A ;");
        fs::write(&path, grammar).unwrap();
        let error = error_of(Language::builder(), &path);
        assert!(!error.contains(PRIVATE), "{error}");
    }
}

#[test]
fn a_folder_is_not_imported() {
    assert_refused("not a regular file", |path| fs::create_dir(path).unwrap());
}

#[test]
fn a_zero_byte_is_placed_in_the_imported_file() {
    for (name, grammar, wanted) in IMPORTERS {
        let text = format!("{}{}\0", tokens_for(wanted), "\n".repeat(5_000));
        let folder = folder_with(&[(name, grammar), (wanted, &text)]);
        let error = error_of(Language::builder(), &folder.path().join(name));
        assert!(error.contains(&format!("{wanted}:5001:1")), "{error}");
    }
}

#[test]
fn a_large_file_is_not_read_again_and_again() {
    let large = format!("// {}\nA: \"a\"", "-".repeat(1 << 20));
    let folder = folder_with(&[("large.lark", &large)]);
    let mut grammar = String::from("start: A0\n");
    let path = folder.path().join("g.lark");
    for n in 0..8 {
        fs::write(folder.path().join(format!("m{n}.lark")), "%import .large.A").unwrap();
        grammar += &format!("%import .m{n}.A -> A{n}\n");
        fs::write(&path, &grammar).unwrap();
        if n == 1 {
            assert!(Language::open(&path).is_ok());
        }
    }
    let error = error_of(Language::builder(), &path);
    assert!(error.contains("imported more than once"), "{error}");
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::symlink;
    use std::process::Command;

    use super::*;

    #[test]
    fn a_pipe_is_not_opened() {
        assert_refused("not a regular file", |path| {
            assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
        });
    }

    #[test]
    fn a_link_to_another_kind_of_file_is_not_followed() {
        assert_refused("is a link to", |path| symlink("notes.txt", path).unwrap());
    }

    #[test]
    fn a_link_to_itself_is_no_file() {
        assert_refused("there is no file", |path| symlink(path, path).unwrap());
    }

    #[test]
    fn a_link_to_a_grammar_is_followed() {
        for (name, grammar, wanted) in IMPORTERS {
            let target = format!("real-{wanted}");
            let folder = folder_with(&[(name, grammar), (&target, tokens_for(wanted))]);
            symlink(&target, folder.path().join(wanted)).unwrap();
            assert!(Language::open(folder.path().join(name)).is_ok());
        }
    }

    #[test]
    fn an_import_cycle_through_links_is_detected() {
        let folder = folder_with(&[
            ("G.g4", "grammar G; import X; s : 'a' ;"),
            ("g.lark", "start: \"a\"\n%import .here.g.start -> again"),
        ]);
        symlink("G.g4", folder.path().join("X.g4")).unwrap();
        symlink(".", folder.path().join("here")).unwrap();
        for name in ["G.g4", "g.lark"] {
            let error = error_of(Language::builder(), &folder.path().join(name));
            assert!(error.contains("cycle"), "{error}");
        }
    }
}
