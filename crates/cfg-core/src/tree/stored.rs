//! The serde form of a tree: its grammar, its input and its leftmost derivation.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Tree;
use crate::base::version::Version;
use crate::input::stored::StoredInput;
use crate::{Grammar, RuleId};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Tree")]
struct StoredTree {
    version: Version,
    grammar: Grammar,
    input: StoredInput,
    /// Indexes among the grammar's rules.
    rules: Vec<u32>,
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (grammar, rules) = (
            self.grammar().clone(),
            self.rules().iter().map(|rule| rule.0).collect(),
        );
        StoredTree {
            version: Version::CURRENT,
            grammar,
            input: StoredInput::from_input(self.input())?,
            rules,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredTree::deserialize(deserializer)?;
        let rules: Vec<_> = stored.rules.into_iter().map(RuleId).collect();
        stored
            .input
            .restore(&stored.grammar)
            .and_then(|input| Self::from_rules(&input, &rules))
            .map_err(D::Error::custom)
    }
}
