//! Represents an interface as a set of lines, and finds the breaking changes between two of them.

use std::collections::{BTreeSet, HashSet};
use std::fmt;

/// The first word of a fact that states a requirement on the user: a method to write, or an argument to give.
const REQUIREMENT: &str = "required";
/// The first words of the facts that declare something under the name that the other facts use for it.
const DECLARING: [&str; 8] = [
    "command", "const", "enum", "fn", "macro", "struct", "trait", "type",
];

/// Lines of a kind, a subject such as `cfg_core::Tree`, and what holds for it.
#[derive(Default)]
pub struct Facts(BTreeSet<String>);

/// A fact's first word, and the path that follows it.
fn kind_and_subject(fact: &str) -> (&str, &str) {
    let (kind, rest) = fact.split_once(' ').unwrap_or((fact, ""));
    let is_of_a_path = |c: char| c.is_alphanumeric() || "_:-".contains(c);
    let end = rest.find(|c| !is_of_a_path(c)).unwrap_or(rest.len());
    (kind, rest[..end].trim_end_matches(':'))
}

fn is_requirement(fact: &str) -> bool {
    kind_and_subject(fact).0 == REQUIREMENT
}

impl Facts {
    pub fn read(listing: &str) -> Self {
        Self(listing.lines().map(str::to_owned).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, fact: String) {
        self.0.insert(fact);
    }

    /// Whoever uses `owner`, a trait or a command, must supply `part`.
    pub fn add_requirement(&mut self, owner: &str, part: &str) {
        self.add(format!("{REQUIREMENT} {owner} {part}"));
    }

    /// The names under which items and commands are declared.
    pub fn declared(&self) -> HashSet<&str> {
        let heads = self.0.iter().map(|fact| kind_and_subject(fact));
        heads
            .filter(|(kind, _)| DECLARING.contains(kind))
            .map(|(_, subject)| subject)
            .collect()
    }

    /// Returns a message for each change that could break code written against `released`.
    pub fn breaking_changes(&self, released: &Self) -> Vec<String> {
        let new: Vec<_> = self.0.difference(&released.0).collect();
        let mut breaks = Vec::new();
        for gone in released.0.difference(&self.0) {
            if is_requirement(gone) {
                continue;
            }
            let mut message = format!("no longer holds: {gone}");
            for fact in &new {
                if kind_and_subject(fact) == kind_and_subject(gone) {
                    message += &format!("\n     new is this: {fact}");
                }
            }
            breaks.push(message);
        }
        let declared = released.declared();
        for fact in new {
            if is_requirement(fact) && declared.contains(kind_and_subject(fact).1) {
                breaks.push(format!("newly {fact}"));
            }
        }
        breaks
    }
}

/// The listing, in which the facts of one subject stand together.
impl fmt::Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut facts: Vec<_> = self.0.iter().collect();
        facts.sort_by_key(|fact| kind_and_subject(fact).1);
        facts.iter().try_for_each(|fact| writeln!(f, "{fact}"))
    }
}
