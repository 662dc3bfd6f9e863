//! The dependency rules of docs/contributing/architecture.md.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use serde_json::Value;

/// Each crate of the workspace, with what it needs to build.
fn dependencies() -> BTreeMap<String, BTreeSet<String>> {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--no-deps"])
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let name = |value: &Value| value["name"].as_str().unwrap().to_owned();
    let needs = |package: &Value| {
        package["dependencies"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|d| d["kind"] != "dev")
            .map(name)
            .collect()
    };
    metadata["packages"]
        .as_array()
        .unwrap()
        .iter()
        .map(|package| (name(package), needs(package)))
        .collect()
}

/// The layers of the workspace, from the bottom up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Base,
    Shared,
    Parsers,
    Selection,
    Tools,
    Facade,
    FrontEnds,
}

/// Returns `None` for an engine, so that a new engine needs no entry here.
fn layer(name: &str) -> Option<Layer> {
    Some(match name {
        "cfg-core" => Layer::Base,
        "cfg-transform" | "cfg-chart" | "cfg-automata" | "cfg-scan" => Layer::Shared,
        "cfg-lark" | "cfg-antlr" | "cfg-crosscheck" | "cfg-formats" | "cfg-draw" => Layer::Parsers,
        "cfg-auto" | "cfg-lexer" => Layer::Selection,
        "cfg-inspect" | "cfg-repair" => Layer::Tools,
        "allparse" => Layer::Facade,
        "allparse-cli" | "allparse-python" | "allparse-tests" | "xtask" => Layer::FrontEnds,
        _ => return None,
    })
}

#[test]
fn every_crate_depends_only_on_lower_layers() {
    let all = dependencies();
    let layer_of = |name| layer(name).unwrap_or(Layer::Parsers);
    for (name, needs) in &all {
        for needed in needs.iter().filter(|needed| all.contains_key(*needed)) {
            assert!(
                layer_of(needed) < layer_of(name),
                "{name} depends on {needed}"
            );
        }
    }
}

#[test]
fn every_engine_is_in_the_list_and_compiles_no_command_line_xml_or_regex_crate() {
    let all = dependencies();
    let engines: Vec<_> = all.keys().filter(|name| layer(name).is_none()).collect();
    // The crate `pda` has two faces in the list.
    assert_eq!(engines.len() + 1, allparse::engines().len());
    for engine in engines {
        let arguments = [
            "tree",
            "--edges=normal",
            "--prefix=none",
            "--offline",
            "--package",
            engine,
        ];
        let tree = String::from_utf8(
            Command::new(env!("CARGO"))
                .args(arguments)
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap();
        assert!(
            tree.contains("cfg-core") && all["cfg-auto"].contains(engine),
            "{engine}"
        );
        assert!(
            !["clap", "xml", "regex"]
                .iter()
                .any(|edge| tree.lines().any(|line| line
                    .split(' ')
                    .next()
                    .unwrap()
                    .contains(edge))),
            "{tree}"
        );
    }
}

#[test]
fn the_command_depends_on_allparse_alone() {
    let all = dependencies();
    let ours = all["allparse-cli"]
        .iter()
        .filter(|name| all.contains_key(*name));
    assert_eq!(ours.collect::<Vec<_>>(), ["allparse"]);
}

#[test]
fn allparse_without_features_compiles_no_regex_or_message_crate() {
    let arguments =
        "tree --edges=normal --prefix=none --offline --no-default-features --package allparse";
    let output = Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .output()
        .unwrap();
    let tree = String::from_utf8(output.stdout).unwrap();
    assert!(tree.contains("cfg-auto"));
    for heavy in [
        "regex",
        "annotate-snippets",
        "encoding_rs",
        "cfg-inspect",
        "cfg-draw",
    ] {
        assert!(!tree.contains(heavy), "{heavy}");
    }
}

#[test]
fn no_crate_has_unit_tests_that_its_manifest_turns_off() {
    for folder in crate::entries(&crate::workspace_root().join("crates")) {
        let manifest = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let has_unit_tests = crate::code_lines(&folder.join("src")).contains(&"#[test]".to_owned());
        assert!(
            !(has_unit_tests && manifest.contains("\ntest = false")),
            "{}",
            folder.display()
        );
    }
}
