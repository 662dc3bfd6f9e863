//! Draws trees, forests, tables and automata, with no external program. A picture that would be too large to read is
//! truncated, and has a note that says so. Symbol names are escaped in every format.
//!
//! ```
//! use cfg_core::{Grammar, Input, Limits, RuleId, Tree};
//! use cfg_draw::Picture;
//!
//! let grammar: Grammar = "S -> '<' S '>' |".parse()?;
//! let input = Input::from_text(&grammar, "<>", &Limits::default())?;
//! let tree = Tree::from_rules(&input, &[0, 1].map(RuleId::from_index))?;
//! assert!(Picture::of_tree(&tree).to_svg().contains(">&lt;</text>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod diagram;
mod dot;
mod forest;
mod graph;
mod layout;
mod page;
mod svg;
mod table;
mod terminal;
mod text;
mod tree;

pub use cfg_core;
use cfg_core::{Forest, Tree};
pub use graph::{Graph, StateId};
pub use page::trace_page;
pub use terminal::{side_by_side, tree_as_text};

use diagram::Diagram;
use table::CykTable;
use tree::TreeLayout;

/// A tree, forest, table or automaton, truncated to a readable size and ready to be written in some format.
#[derive(Clone, Debug)]
pub struct Picture {
    content: Content,
    note: Option<String>,
}

#[derive(Clone, Debug)]
enum Content {
    Tree(TreeLayout),
    Diagrams(Vec<Diagram>),
    Table(CykTable),
}

impl Picture {
    /// Draws a tree. Only the top of a large tree is kept.
    pub fn of_tree(tree: &Tree) -> Self {
        let (outline, note) = TreeLayout::new(tree);
        Self {
            content: Content::Tree(outline),
            note,
        }
    }

    /// Draws a forest, with its ambiguous nodes marked. Only the top of a large forest is kept.
    pub fn of_forest(forest: &Forest) -> Self {
        let (diagram, note) = forest::diagram(forest);
        Self {
            content: Content::Diagrams(vec![diagram]),
            note,
        }
    }

    /// Draws graphs one under another. Only the states near the start of a large graph are kept.
    pub fn of_graphs(graphs: &[Graph]) -> Self {
        let (diagrams, note) = graph::diagrams(graphs);
        Self {
            content: Content::Diagrams(diagrams),
            note,
        }
    }

    /// Draws a CYK table. `set(i, k)` returns the names that derive the `k` tokens from the `i`-th on, counting from 1.
    pub fn of_table(
        tokens: &[impl AsRef<str>],
        set: impl FnMut(usize, usize) -> Vec<String>,
    ) -> Self {
        let (table, note) = CykTable::new(tokens, set);
        Self {
            content: Content::Table(table),
            note,
        }
    }

    /// Returns a description of what was left out, if anything was. The picture shows it too.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// Writes the picture as an SVG document.
    pub fn to_svg(&self) -> String {
        let mut canvas = svg::Canvas::default();
        match &self.content {
            Content::Tree(outline) => outline.draw(&mut canvas),
            Content::Diagrams(diagrams) => diagrams
                .iter()
                .for_each(|diagram| diagram.draw(&mut canvas)),
            Content::Table(table) => table.draw(&mut canvas),
        }
        self.note
            .iter()
            .for_each(|note| canvas.caption(note, svg::MUTED));
        canvas.finish()
    }

    /// Writes the picture as a Graphviz graph. Returns `None` for a table.
    pub fn to_dot(&self) -> Option<String> {
        match &self.content {
            Content::Tree(outline) => Some(dot::write(&[outline.diagram()], self.note())),
            Content::Diagrams(diagrams) => Some(dot::write(diagrams, self.note())),
            Content::Table(_) => None,
        }
    }

    /// Writes the picture as a LaTeX document that uses the `forest` package. Returns `None` unless it is a tree.
    pub fn to_latex(&self) -> Option<String> {
        if let Content::Tree(outline) = &self.content {
            Some(outline.latex(self.note()))
        } else {
            None
        }
    }
}
