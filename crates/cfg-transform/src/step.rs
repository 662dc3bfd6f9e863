//! The recorded steps of a transform.

use cfg_core::Grammar;

/// One recorded step of a transform: some sets that were computed, or the grammar after a stage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub(crate) title: String,
    pub(crate) sets: Vec<(String, Vec<String>)>,
    pub(crate) grammar: Option<Grammar>,
}

impl Step {
    /// Returns what was done, such as "Remove the unit rules".
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Returns each set's label, such as `NULL` or `F(S)`, and the names of its nonterminals.
    pub fn sets(&self) -> impl ExactSizeIterator<Item = (&str, &[String])> {
        self.sets
            .iter()
            .map(|(label, names)| (label.as_str(), names.as_slice()))
    }

    /// Returns the grammar after this step, or `None` if the step did not change it.
    pub fn grammar(&self) -> Option<&Grammar> {
        self.grammar.as_ref()
    }
}
