//! The library crates of a workspace as rustdoc's JSON describes them, with the references between them resolved.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rustdoc_types::{Attribute, Crate, Id, Item, ItemKind, Visibility};
use serde::Deserialize;

use crate::tools::{output_of, succeed};

/// The JSON changes with the compiler. This one writes the format that our version of `rustdoc-types` reads.
const TOOLCHAIN: &str = "1.95.0";
/// In each crate's JSON, the number of that crate itself.
pub const OWN_CRATE: u32 = 0;

/// Identifies an item in one crate's JSON. Ids mean nothing outside that crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemKey {
    pub library: usize,
    pub id: Id,
}

impl ItemKey {
    /// Returns the key of another item in the same JSON.
    pub fn sibling(self, id: Id) -> Self {
        Self { id, ..self }
    }
}

/// Where an item is defined.
pub enum Definition {
    Workspace(ItemKey),
    /// In the standard library or another project's crate, under this name.
    Foreign(String),
}

pub struct Libraries {
    pub crates: Vec<Crate>,
    /// Each item by the path of its definition, private modules and all, which is how other crates refer to it.
    definitions: HashMap<(Vec<String>, ItemKind), ItemKey>,
}

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    /// The registries that it may be published to, or `None` for any.
    publish: Option<Vec<String>>,
    targets: Vec<Target>,
}

#[derive(Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
}

impl Package {
    fn published_library(&self) -> Option<&Target> {
        if self.publish.as_ref().is_some_and(Vec::is_empty) {
            return None;
        }
        let is_library = |kind: &String| kind == "lib" || kind == "rlib";
        let mut targets = self.targets.iter();
        targets.find(|target| target.kind.iter().any(is_library))
    }
}

/// Returns a command for [`TOOLCHAIN`]'s cargo: the default one if it matches, and otherwise one that rustup installs.
fn cargo(workspace: &Path) -> Result<Command> {
    let version = output_of(Command::new("rustc").arg("-V").current_dir(workspace))?;
    let mut command = Command::new("cargo");
    if version.split(' ').nth(1) != Some(TOOLCHAIN) {
        command = Command::new("rustup");
        command.args(["run", "--install", TOOLCHAIN, "cargo"]);
    }
    command.current_dir(workspace);
    Ok(command)
}

impl Libraries {
    /// Runs rustdoc on each library that the workspace publishes, with its default features.
    pub fn document(workspace: &Path) -> Result<Self> {
        let metadata =
            output_of(cargo(workspace)?.args(["metadata", "--no-deps", "--format-version=1"]))?;
        let metadata: Metadata = serde_json::from_str(&metadata)?;
        let target = match std::env::var_os("CARGO_TARGET_DIR") {
            Some(folder) => std::path::absolute(folder)?.join("compatibility"),
            None => crate::root().join("target/compatibility"),
        };
        // What is there may describe another workspace with crates of the same names.
        let pages = target.join("doc");
        if pages.exists() {
            std::fs::remove_dir_all(&pages)?;
        }

        let mut command = cargo(workspace)?;
        command.args(["doc", "--no-deps", "--lib", "--target-dir"]);
        command.arg(&target).env("RUSTC_BOOTSTRAP", "1");
        // Hidden items are no part of the interface, but a hidden variant or required method still binds its users.
        command.env(
            "RUSTDOCFLAGS",
            "-Z unstable-options --output-format json --document-hidden-items --cap-lints allow",
        );
        let mut files = Vec::new();
        for package in &metadata.packages {
            if let Some(library) = package.published_library() {
                command.args(["--package", &package.name]);
                files.push(pages.join(format!("{}.json", library.name)));
            }
        }
        ensure!(!files.is_empty(), "the workspace publishes no library");
        succeed(&mut command)?;

        let crates = files
            .iter()
            .map(|file| read(file).with_context(|| format!("cannot read {}", file.display())))
            .collect::<Result<Vec<_>>>()?;
        let mut definitions = HashMap::new();
        for (library, json) in crates.iter().enumerate() {
            for (&id, summary) in &json.paths {
                if summary.crate_id == OWN_CRATE {
                    definitions.insert(
                        (summary.path.clone(), summary.kind),
                        ItemKey { library, id },
                    );
                }
            }
        }
        Ok(Self {
            crates,
            definitions,
        })
    }

    /// The top module of each library.
    pub fn roots(&self) -> impl Iterator<Item = ItemKey> {
        let crates = self.crates.iter().enumerate();
        crates.map(|(library, json)| ItemKey {
            library,
            id: json.root,
        })
    }

    /// Returns the item, or `None` if it is private.
    pub fn item(&self, key: ItemKey) -> Option<&Item> {
        self.crates[key.library].index.get(&key.id)
    }

    /// Returns the item if it is public and not hidden.
    pub fn visible(&self, key: ItemKey) -> Option<&Item> {
        let is_hiding = |attribute: &Attribute| matches!(attribute, Attribute::Other(text) if text == "#[doc(hidden)]");
        self.item(key).filter(|item| {
            matches!(item.visibility, Visibility::Public | Visibility::Default)
                && !item.attrs.iter().any(is_hiding)
        })
    }

    pub fn crate_name(&self, library: usize) -> &str {
        let json = &self.crates[library];
        &json.paths[&json.root].path[0]
    }

    /// Follows a mention of an item to the crate that defines it.
    pub fn definition(&self, mention: ItemKey) -> Definition {
        let summary = match self.crates[mention.library].paths.get(&mention.id) {
            Some(summary) if summary.crate_id != OWN_CRATE => summary,
            _ => return Definition::Workspace(mention),
        };
        if let Some(&key) = self.definitions.get(&(summary.path.clone(), summary.kind)) {
            return Definition::Workspace(key);
        }
        // The modules between a foreign crate and its item are often private, and change with its version.
        Definition::Foreign(match &summary.path[..] {
            [first, .., last] if ["core", "alloc", "std"].contains(&first.as_str()) => last.clone(),
            [first, .., last] => format!("{first}::{last}"),
            path => path.join("::"),
        })
    }
}

fn read(file: &Path) -> Result<Crate> {
    let json: Crate = serde_json::from_slice(&std::fs::read(file)?)?;
    ensure!(
        json.format_version == rustdoc_types::FORMAT_VERSION,
        "its format is {}, and {} is expected",
        json.format_version,
        rustdoc_types::FORMAT_VERSION
    );
    Ok(json)
}
