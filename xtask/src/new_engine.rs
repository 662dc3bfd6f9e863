//! `cargo xtask new-engine NAME`

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

const FILES: [(&str, &str); 7] = [
    ("LICENSE", include_str!("../../LICENSE")),
    (
        "README.md",
        include_str!("../templates/engine/README.md.txt"),
    ),
    (
        "Cargo.toml",
        include_str!("../templates/engine/Cargo.toml.txt"),
    ),
    ("src/lib.rs", include_str!("../templates/engine/lib.rs.txt")),
    (
        "src/parser.rs",
        include_str!("../templates/engine/parser.rs.txt"),
    ),
    (
        "src/recognize.rs",
        include_str!("../templates/engine/recognize.rs.txt"),
    ),
    (
        "tests/crosscheck.rs",
        include_str!("../templates/engine/crosscheck.rs.txt"),
    ),
];

const ENTRY: &str = r#"    EngineEntry {
        name: "ENGINE-NAME",
        summary: "a new engine",
        parser: |grammar| Ok(Box::new(ENGINE_NAME::Parser::new(grammar)?)),
        textbook: None,
    },
"#;

/// Words that cannot name a crate, or that the cross-check and the benchmark use for something else.
const RESERVED: &str = "abstract alloc as async await baseline become bison box break chains const continue core crate \
    do dyn else enum extern false final fn for gearley gen if impl in let loop macro match mod move mut nltk override \
    parsers priv pub ref return self static std struct super test textbook trait transforms true try type typeof unsafe \
    unsized use virtual where while yield";

#[derive(clap::Args)]
pub struct Args {
    /// The name of the crate and of the engine: lower-case letters, digits and hyphens
    name: String,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let name = &args.name;
    create(&crate::root(), name)?;
    println!("Made crates/{name}. Its algorithm is in src/recognize.rs. Now try:");
    println!(
        "  cargo xtask crosscheck --engine {name}\n  cargo xtask bench catalan --only {name},auto"
    );
    println!("  cargo run -- parse fixtures/english.cfg 'she saw the man' --engine {name}");
    Ok(ExitCode::SUCCESS)
}

/// Creates the crate and registers the engine. Every change is computed before any file is written.
fn create(root: &Path, name: &str) -> Result<()> {
    let is_word = |word: &str| {
        !word.is_empty()
            && word
                .chars()
                .all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
    };
    let is_well_formed =
        name.starts_with(|c: char| c.is_ascii_lowercase()) && name.split('-').all(is_word);
    ensure!(
        is_well_formed,
        "`{name}` is not a name such as my-engine: use lower-case letters, digits and hyphens"
    );
    let read = |path: &str| {
        std::fs::read_to_string(root.join(path)).with_context(|| format!("cannot read {path}"))
    };
    let folder = root.join("crates").join(name);
    let is_a_package = read("Cargo.lock")?
        .replace('_', "-")
        .contains(&format!("name = \"{name}\""));
    let is_reserved =
        RESERVED.split(' ').any(|word| word == name) || allparse::find_engine(name).is_some();
    ensure!(
        !(folder.exists() || is_a_package || is_reserved),
        "the name `{name}` is taken"
    );

    let filled = |text: &str| {
        text.replace("ENGINE-NAME", name)
            .replace("ENGINE_NAME", &name.replace('-', "_"))
    };
    let dependency = format!(
        "{name} = {{ path = \"crates/{name}\", version = \"={}\" }}\n",
        env!("CARGO_PKG_VERSION")
    );
    let insertions = [
        ("Cargo.toml", "cfg-core = ", dependency),
        (
            "crates/cfg-auto/Cargo.toml",
            "cfg-core.workspace",
            filled("ENGINE-NAME.workspace = true\n"),
        ),
        (
            "crates/cfg-auto/src/engines.rs",
            "    // `cargo xtask new-engine`",
            filled(ENTRY),
        ),
    ];
    let mut changes: Vec<_> = FILES
        .iter()
        .map(|(path, text)| (folder.join(path), filled(text)))
        .collect();
    for (path, before, lines) in insertions {
        let mut text = read(path)?;
        text.insert_str(
            text.find(before)
                .with_context(|| format!("{path} has no line with {before}"))?,
            &lines,
        );
        changes.push((root.join(path), text));
    }
    for (path, text) in changes {
        std::fs::create_dir_all(path.parent().unwrap_or(root))?;
        std::fs::write(path, text)?;
    }
    Ok(())
}
