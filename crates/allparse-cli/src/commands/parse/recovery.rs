//! `--recover`: the errors of a rejected input, and the results for its best repair.

use allparse::cfg_core::{Forest, ParseError, Tree};
use allparse::cfg_draw::tree_as_text;
use allparse::cfg_repair::Repairs;
use allparse::explain::errors_of;
use serde_json::Value;

use super::InputParser;
use crate::batch::Answer;
use crate::failure::Status;
use crate::report::{changes_as_json, edit_count};

impl InputParser {
    /// Adds the errors to the results for the repaired input. Without `--output` both go to standard output. With it,
    /// the errors go to standard error.
    pub(super) fn with_errors(&self, results: &str, repairs: &Repairs) -> Answer {
        let errors = errors_of(repairs.best());
        let (text, stderr) = match self.kind {
            None if self.has_colour => (
                format!("{}\n\n{results}\n", errors.coloured()),
                String::new(),
            ),
            None => (format!("{errors}\n\n{results}\n"), String::new()),
            Some(_) => (format!("{results}\n"), format!("{errors}\n")),
        };
        Answer {
            text,
            stderr,
            status: Status::Rejected,
            limit: None,
        }
    }

    /// Formats the number of edits and the trees of a repaired input as human-readable text.
    pub(super) fn describe_recovery(
        &self,
        forest: &Forest,
        repairs: &Repairs,
    ) -> Result<String, ParseError> {
        let mut parts = vec![format!("recovered with {}", edit_count(repairs))];
        parts.extend(self.selection.trees(forest)?.iter().map(tree_as_text));
        Ok(parts.join("\n\n"))
    }

    /// Adds the field `recovered` to `rejected`, the JSON object of the rejection.
    pub(super) fn recovery_as_json(
        &self,
        forest: &Forest,
        repairs: &Repairs,
        mut rejected: String,
    ) -> Result<String, ParseError> {
        let trees = Value::from_iter(self.selection.trees(forest)?.iter().map(Tree::to_string));
        let (edits, is_minimal) = (repairs.edits(), repairs.is_minimal());
        let changes = changes_as_json(repairs.best());
        rejected.pop();
        Ok(format!(
            r#"{rejected},"recovered":{{"edits":{edits},"minimal":{is_minimal},"changes":{changes},"trees":{trees}}}}}"#
        ))
    }
}
