//! The top-level modules of a crate form layers: none imports from another that imports from it, however indirectly.
//!
//! The source is read as tokens, so comments, links in the docs and strings do not count, and paths inside macros do.
//! A module imports from another if it has a path that leads there through `crate` or `super`, directly or by way of
//! a `use` in the crate's root.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::{entries, workspace_root};

/// The folders of the crates that are held to this.
const LAYERED: &[&str] = &[
    "crates/algebraic-semiring",
    "crates/allparse",
    "crates/allparse-cli",
    "crates/allparse-python",
    "crates/cfg-auto",
    "crates/cfg-automata",
    "crates/cfg-crosscheck",
    "crates/cfg-antlr",
    "crates/cfg-draw",
    "crates/cfg-formats",
    "crates/cfg-inspect",
    "crates/cfg-repair",
    "crates/cfg-lexer",
    "crates/cfg-transform",
    "crates/cyk",
    "crates/glennie",
    "xtask",
];

/// For each top-level module, the others that it imports from.
type Imports = BTreeMap<String, BTreeSet<String>>;

fn tokens_of(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

fn read_tokens(file: &Path) -> Vec<TokenTree> {
    tokens_of(std::fs::read_to_string(file).unwrap().parse().unwrap())
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// What follows `word::`, if the tokens begin so.
fn after<'a>(word: &str, tokens: &'a [TokenTree]) -> Option<&'a [TokenTree]> {
    match tokens {
        [first, one, two, rest @ ..]
            if is_word(first, word) && is_mark(one, ':') && is_mark(two, ':') =>
        {
            Some(rest)
        }
        _ => None,
    }
}

/// The first segment of the path that the tokens begin with, or of each path in a `{…}`.
fn first_segments(tokens: &[TokenTree]) -> Vec<String> {
    match tokens.first() {
        Some(TokenTree::Ident(ident)) => vec![ident.to_string()],
        Some(TokenTree::Group(group)) => tokens_of(group.stream())
            .split(|token| is_mark(token, ','))
            .flat_map(first_segments)
            .collect(),
        _ => Vec::new(),
    }
}

/// Collects the names in the crate's root that the tokens use. They stand in a module `depth` levels below the root.
fn collect_root_names(tokens: &[TokenTree], depth: usize, names: &mut BTreeSet<String>) {
    for (at, token) in tokens.iter().enumerate() {
        let here = &tokens[at..];
        let from_root = after("crate", here)
            .or_else(|| (0..depth).try_fold(here, |rest, _| after("super", rest)));
        names.extend(first_segments(from_root.unwrap_or_default()));
        if let TokenTree::Group(group) = token {
            let is_module =
                group.delimiter() == Delimiter::Brace && at >= 2 && is_word(&tokens[at - 2], "mod");
            let depth = depth + usize::from(is_module);
            collect_root_names(&tokens_of(group.stream()), depth, names);
        }
    }
}

/// The same for a module's file, or for its folder.
fn collect_in_files(path: &Path, depth: usize, names: &mut BTreeSet<String>) {
    if path.is_dir() {
        for entry in entries(path) {
            let is_child = !entry.ends_with("mod.rs");
            collect_in_files(&entry, depth + usize::from(is_child), names);
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        collect_root_names(&read_tokens(path), depth, names);
    }
}

/// The names that a `use` brings in: those that no `::` follows.
fn last_segments(tokens: &[TokenTree]) -> Vec<String> {
    let one_path = |path: &[TokenTree]| match path.last() {
        Some(TokenTree::Group(group)) => last_segments(&tokens_of(group.stream())),
        Some(last) => vec![last.to_string()],
        None => Vec::new(),
    };
    let paths = tokens.split(|token| is_mark(token, ','));
    paths.flat_map(one_path).collect()
}

/// For each name that the root file brings in by a `use`, the first segment of the path that it comes from.
fn origins(root: &[TokenTree]) -> BTreeMap<String, String> {
    let mut origins = BTreeMap::new();
    for statement in root.split(|token| is_mark(token, ';')) {
        let Some(at) = statement.iter().position(|token| is_word(token, "use")) else {
            continue;
        };
        let path = &statement[at + 1..];
        let path = after("crate", path).or(after("self", path)).unwrap_or(path);
        for name in last_segments(path) {
            origins.insert(name, path[0].to_string());
        }
    }
    origins
}

fn imports(source: &Path) -> Imports {
    let (mut used, mut origin_of) = (Imports::new(), BTreeMap::new());
    for path in entries(source) {
        match path.file_stem().unwrap().to_str().unwrap() {
            "lib" | "main" => origin_of.extend(origins(&read_tokens(&path))),
            module => collect_in_files(&path, 1, used.entry(module.to_owned()).or_default()),
        }
    }
    let module_of = |name: &String| {
        let mut candidates = [Some(name), origin_of.get(name)].into_iter().flatten();
        candidates.find(|it| used.contains_key(*it)).cloned()
    };
    let mut imports = Imports::new();
    for (module, names) in &used {
        let others = names.iter().filter_map(module_of).filter(|it| it != module);
        imports.insert(module.clone(), others.collect());
    }
    imports
}

/// One circle, as `a -> b -> a`.
fn circle(mut imports: Imports) -> Option<String> {
    // Take away the layers from the bottom. Each module that remains imports from another that does.
    while let Some((bottom, _)) = imports.iter().find(|(_, others)| others.is_empty()) {
        let bottom = bottom.clone();
        imports.remove(&bottom);
        for others in imports.values_mut() {
            others.remove(&bottom);
        }
    }
    let mut way = vec![imports.keys().next()?.as_str()];
    loop {
        let next = imports[*way.last()?].first()?.as_str();
        let first_visit = way.iter().position(|&module| module == next);
        way.push(next);
        if let Some(start) = first_visit {
            return Some(way[start..].join(" -> "));
        }
    }
}

#[test]
fn modules_form_no_circle() {
    let mut circles = Vec::new();
    for folder in LAYERED {
        if let Some(circle) = circle(imports(&workspace_root().join(folder).join("src"))) {
            circles.push(format!("{folder}: {circle}"));
        }
    }
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn a_planted_circle_is_found_however_it_is_written() {
    let circle_with = |file: &str, text: &str| {
        let source = tempfile::tempdir().unwrap();
        std::fs::create_dir(source.path().join("low")).unwrap();
        let files = [
            ("lib.rs", "pub use top::{Top, deep::Old as New};"),
            ("top.rs", "use crate::middle::Middle;"),
            ("middle.rs", "use crate::low::Low;"),
            (file, text),
        ];
        for (name, text) in files {
            std::fs::write(source.path().join(name), text).unwrap();
        }
        circle(imports(source.path()))
    };
    for (file, text) in [
        ("low/mod.rs", "use crate::top::Top;"),
        ("low/mod.rs", "use super::top;"),
        ("low/mod.rs", "use crate::{low::Low, Top};"),
        (
            "low/mod.rs",
            "fn f() { println!(\"{}\", crate::New::ALL); }",
        ),
        ("low/mod.rs", "mod inner { use super::super::top; }"),
        ("low/child.rs", "use super::super::Top;"),
    ] {
        let found = circle_with(file, text);
        assert_eq!(
            found.as_deref(),
            Some("low -> top -> middle -> low"),
            "{text}"
        );
    }
    for (file, text) in [
        (
            "low/mod.rs",
            "/// See [`crate::Top`].\npub(crate) struct Low;",
        ),
        ("low/mod.rs", "mod inner { use super::top; }"),
        ("low/child.rs", "use super::top;"),
    ] {
        assert_eq!(circle_with(file, text), None, "{text}");
    }
}
