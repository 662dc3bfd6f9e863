//! Finds every public path of the libraries, and chooses the one *name* by which the facts refer to each item.
//!
//! An item keeps the name that the release gave it for as long as that path leads to it. So an item may move to another
//! module or crate, and no fact changes if its old paths re-export it.

use std::collections::{HashMap, HashSet};

use rustdoc_types::{ItemEnum, Module};

use super::facts::Facts;
use super::rustdoc::{Definition, ItemKey, Libraries};

pub struct Names {
    names: HashMap<ItemKey, String>,
    /// The paths that lead to modules, and those that are not names.
    pub path_facts: Vec<String>,
}

impl Names {
    /// Walks all the public modules. `released` is `None` when the release itself is being recorded.
    pub fn new(libraries: &Libraries, released: Option<&Facts>) -> Self {
        let mut walk = Walk {
            libraries,
            enters_other_crates: released.is_some(),
            open_modules: Vec::new(),
            paths: HashMap::new(),
            facts: Vec::new(),
        };
        for root in libraries.roots() {
            walk.reach(root, libraries.crate_name(root.library));
        }
        let declared: HashSet<&str> = released.map(Facts::declared).unwrap_or_default();
        let mut names = HashMap::new();
        let mut path_facts = walk.facts;
        for (key, mut paths) in walk.paths {
            let home = format!("{}::", libraries.crate_name(key.library));
            paths.sort_by_cached_key(|path| {
                let is_released = declared.contains(path.as_str());
                let is_at_home = path.starts_with(&home);
                (!is_released, !is_at_home, path.len(), path.clone())
            });
            paths.dedup();
            let name = paths.remove(0);
            path_facts.extend(paths.iter().map(|path| format!("use {path} = {name}")));
            names.insert(key, name);
        }
        Self { names, path_facts }
    }

    /// Returns the item's name, or `None` if no public path leads to it.
    pub fn get(&self, key: ItemKey) -> Option<&str> {
        self.names.get(&key).map(String::as_str)
    }

    pub fn iter(&self) -> impl Iterator<Item = (ItemKey, &str)> {
        let names = self.names.iter();
        names.map(|(&key, name)| (key, name.as_str()))
    }
}

/// A depth-first walk through the public modules.
struct Walk<'a> {
    libraries: &'a Libraries,
    /// Whether to list the items behind a re-export of a whole crate. The release says such a thing in one fact. A later
    /// commit lists them too, since it may have put a crate where the release had a module.
    enters_other_crates: bool,
    /// The modules on the current path, so that one which re-exports its parent does not make the walk cycle.
    open_modules: Vec<ItemKey>,
    paths: HashMap<ItemKey, Vec<String>>,
    facts: Vec<String>,
}

impl Walk<'_> {
    /// Notes that `path` leads to the item defined at `key`.
    fn reach(&mut self, key: ItemKey, path: &str) {
        let Some(item) = self.libraries.visible(key) else {
            return;
        };
        let ItemEnum::Module(module) = &item.inner else {
            self.paths.entry(key).or_default().push(path.to_owned());
            return;
        };
        self.facts.push(format!("mod {path}"));
        if module.is_crate && !self.open_modules.is_empty() {
            let name = self.libraries.crate_name(key.library);
            self.facts.push(format!("use {path} = {name}"));
            if !self.enters_other_crates {
                return;
            }
        }
        self.enter(key, module, path);
    }

    fn enter(&mut self, key: ItemKey, module: &Module, path: &str) {
        if self.open_modules.contains(&key) {
            return;
        }
        self.open_modules.push(key);
        for &id in &module.items {
            let member = key.sibling(id);
            let Some(item) = self.libraries.visible(member) else {
                continue;
            };
            match (&item.inner, &item.name) {
                (ItemEnum::Use(import), _) => {
                    let Some(id) = import.id else { continue };
                    let name = (!import.is_glob).then_some(import.name.as_str());
                    self.import(key.sibling(id), path, name);
                }
                (_, Some(name)) => self.reach(member, &format!("{path}::{name}")),
                (_, None) => {}
            }
        }
        self.open_modules.pop();
    }

    /// Follows a `pub use` in the module at `path`. A glob import has no `name`.
    fn import(&mut self, mention: ItemKey, path: &str, name: Option<&str>) {
        match (self.libraries.definition(mention), name) {
            (Definition::Foreign(foreign), name) => {
                let name = name.unwrap_or("*");
                self.facts.push(format!("use {path}::{name} = {foreign}"));
            }
            (Definition::Workspace(key), Some(name)) => {
                self.reach(key, &format!("{path}::{name}"));
            }
            (Definition::Workspace(key), None) => {
                let inner = self.libraries.item(key).map(|item| &item.inner);
                if let Some(ItemEnum::Module(module)) = inner {
                    self.enter(key, module, path);
                }
            }
        }
    }
}
