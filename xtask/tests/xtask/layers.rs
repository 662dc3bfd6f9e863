//! The top-level modules of a crate form layers: none imports from another that imports from it, however indirectly.
//!
//! The source is read as tokens, so comments, links in the docs and strings do not count, and paths inside macros do.
//! A module imports from another if it has a path that leads there through `crate` or `super`, directly or by way of
//! a `use` in the crate's root.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::{entries, workspace_root};

/// The top-level modules of `cfg-core`, from the lowest layer to the highest.
const CORE_LAYERS: &[&[&str]] = &[
    &["base"],
    &["grammar", "semiring"],
    &["notation", "input"],
    &["tree"],
    &["forest"],
    &["chart", "engine"],
    &["internal"],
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

fn is_punct(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// Returns the tokens after `word::`, or `None` if they do not begin with it.
fn after<'a>(word: &str, tokens: &'a [TokenTree]) -> Option<&'a [TokenTree]> {
    match tokens {
        [first, colon, second_colon, rest @ ..]
            if is_word(first, word) && is_punct(colon, ':') && is_punct(second_colon, ':') =>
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
            .split(|token| is_punct(token, ','))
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

/// Runs [`collect_root_names`] on a module's file, or on every file in its folder.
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
    let names_of_path = |path: &[TokenTree]| match path.last() {
        Some(TokenTree::Group(group)) => last_segments(&tokens_of(group.stream())),
        Some(last) => vec![last.to_string()],
        None => Vec::new(),
    };
    let paths = tokens.split(|token| is_punct(token, ','));
    paths.flat_map(names_of_path).collect()
}

/// For each name that the root file brings in by a `use`, the first segment of the path that it comes from.
fn origins(root: &[TokenTree]) -> BTreeMap<String, String> {
    let mut origins = BTreeMap::new();
    for statement in root.split(|token| is_punct(token, ';')) {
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

/// Returns one import cycle, as `a -> b -> a`, or `None` if there is none.
fn find_cycle(mut imports: Imports) -> Option<String> {
    // Remove the layers from the bottom. Each module that remains imports from another that does.
    while let Some((bottom, _)) = imports.iter().find(|(_, others)| others.is_empty()) {
        let bottom = bottom.clone();
        imports.remove(&bottom);
        for others in imports.values_mut() {
            others.remove(&bottom);
        }
    }
    let mut path = vec![imports.keys().next()?.as_str()];
    loop {
        let next = imports[*path.last()?].first()?.as_str();
        let first_visit = path.iter().position(|&module| module == next);
        path.push(next);
        if let Some(start) = first_visit {
            return Some(path[start..].join(" -> "));
        }
    }
}

/// Describes each module that is in no layer, and each import that does not come from a lower layer.
fn layer_violations(imports: &Imports, layers: &[&[&str]]) -> Vec<String> {
    let layer_of = |module: &str| layers.iter().position(|layer| layer.contains(&module));
    let mut violations = Vec::new();
    for (module, others) in imports {
        let Some(layer) = layer_of(module) else {
            violations.push(format!("{module} is in no layer"));
            continue;
        };
        for other in others {
            if layer_of(other).is_some_and(|other_layer| other_layer >= layer) {
                violations.push(format!("{module} imports from {other}"));
            }
        }
    }
    violations
}

#[test]
fn the_modules_of_each_crate_form_no_cycle() {
    let mut folders = entries(&workspace_root().join("crates"));
    folders.retain(|folder| folder.join("Cargo.toml").is_file());
    assert!(folders.iter().any(|folder| folder.ends_with("cfg-core")));
    folders.push(workspace_root().join("xtask"));
    let mut cycles = Vec::new();
    for folder in folders {
        if let Some(cycle) = find_cycle(imports(&folder.join("src"))) {
            cycles.push(format!(
                "{}: {cycle}",
                folder.file_name().unwrap().display()
            ));
        }
    }
    assert!(cycles.is_empty(), "{}", cycles.join("\n"));
}

#[test]
fn each_module_of_cfg_core_imports_only_from_lower_layers() {
    let imports = imports(&workspace_root().join("crates/cfg-core/src"));
    let violations = layer_violations(&imports, CORE_LAYERS);
    assert!(violations.is_empty(), "{}", violations.join("\n"));
}

#[test]
fn an_import_from_the_same_or_a_higher_layer_is_reported() {
    let imports: Imports = [
        ("low", "left"),
        ("left", "right"),
        ("right", "low"),
        ("new", "low"),
    ]
    .into_iter()
    .map(|(module, other)| (module.to_owned(), BTreeSet::from([other.to_owned()])))
    .collect();
    assert_eq!(
        layer_violations(&imports, &[&["low"], &["left", "right"]]),
        [
            "left imports from right",
            "low imports from left",
            "new is in no layer"
        ]
    );
}

#[test]
fn a_planted_cycle_is_found_however_it_is_written() {
    let cycle_with = |file: &str, text: &str| {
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
        find_cycle(imports(source.path()))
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
        let found = cycle_with(file, text);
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
        assert_eq!(cycle_with(file, text), None, "{text}");
    }
}
