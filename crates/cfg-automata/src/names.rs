//! The names of states and stack symbols.

use std::collections::HashMap;

/// Distinct names, numbered in the order of their first use.
#[derive(Clone, Debug, Default)]
pub struct Names {
    list: Vec<String>,
    indices: HashMap<String, usize>,
}

impl Names {
    /// Returns the number of a name, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            self.indices.insert(name.into(), self.list.len());
            self.list.push(name.into());
            self.list.len() - 1
        })
    }

    /// Adds `stem`, or if that is taken a name that starts with it, and returns the name.
    pub fn fresh(&mut self, stem: &str) -> String {
        let numbered = (self.list.len()..).map(|number| format!("{stem}_{number}"));
        let name = std::iter::once(stem.to_owned())
            .chain(numbered)
            .find(|name| self.find(name).is_none());
        let name = name.unwrap_or_default();
        self.intern(&name);
        name
    }

    /// Returns the number of a name, or `None` if it has not been added.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// Returns the names, in the order of their numbers.
    pub fn list(&self) -> &[String] {
        &self.list
    }
}
