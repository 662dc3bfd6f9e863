//! The parser generator that a grammar was written for.

use serde::{Deserialize, Serialize};

use super::{Grammar, GrammarBuilder};

/// The tool whose conventions a grammar follows, as `%native` names it. It decides what precedence levels mean, and
/// which tree is the [native](crate::Forest::native_tree) one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Tool {
    /// Yacc and Bison.
    #[default]
    Bison,
    /// ANTLR 4. A rule has a precedence level only through `%prec`, and the level orders it among the recursive rules
    /// of its own left side.
    Antlr,
    /// Lark. The `%lark` lines choose one of its parsers, and say how its trees are shaped.
    Lark,
}

/// The name of each tool after `%native`.
pub(crate) const TOOLS: &[(&str, Tool)] = &[
    ("bison", Tool::Bison),
    ("antlr", Tool::Antlr),
    ("lark", Tool::Lark),
];

impl GrammarBuilder {
    /// Sets the tool whose conventions the grammar follows, as `%native` does.
    pub fn native_tool(&mut self, tool: Tool) {
        self.symbols.tool = tool;
    }
}

impl Grammar {
    /// Returns the tool whose conventions it follows.
    pub fn native_tool(&self) -> Tool {
        self.0.symbols.tool
    }

    /// Returns whether it has precedence levels with Bison's meaning.
    pub(crate) fn has_yacc_levels(&self) -> bool {
        self.native_tool() != Tool::Antlr && !self.precedence_levels().is_empty()
    }
}
