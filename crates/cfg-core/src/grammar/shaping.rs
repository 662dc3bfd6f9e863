//! What a grammar says about the shape of its trees, beyond its rules: labels, names, forms, leaves and hidden symbols.
//!
//! Engines see none of this.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Grammar, GrammarBuilder, Nonterminal, Rule, RuleOptions, Symbol, Terminal, TerminalDef,
};
use crate::GrammarError;

/// The EBNF construct that a helper implements. Trees show a helper's children instead of the helper whatever its form,
/// but `deserialize` and the names of children depend on the form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// `( a | b c )`: one value, made of its children.
    Group,
    /// `x?`: no value if its rule is empty, and one value otherwise.
    Option,
    /// `x*` or `x+`: a sequence. A rule may start with the helper itself, and the rest of the rule is one more item.
    List,
    /// `x ++ sep`: a list whose rules may start with a separated list followed by a separator. The separator is not
    /// part of an item.
    SeparatedList,
}

/// A rule's label, and the names of its children.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Naming {
    pub(crate) label: Option<String>,
    /// The names of the children, by their positions on the right side.
    pub(crate) children: BTreeMap<usize, String>,
}

/// The forms, leaves and hidden symbols of a grammar.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shaping {
    pub(crate) forms: BTreeMap<Nonterminal, Form>,
    /// Each nonterminal that shows as a leaf, with the definition of the stand-in terminal that its leaves have.
    pub(crate) leaves: BTreeMap<Nonterminal, TerminalDef>,
    pub(crate) hidden: BTreeSet<Symbol>,
}

/// The bit that marks the id of a stand-in terminal. No grammar has this many real terminals.
const STAND_IN: u32 = 1 << 30;

impl Terminal {
    /// Returns the stand-in terminal for the leaves that a nonterminal shows as.
    pub(crate) fn standing_in_for(nonterminal: Nonterminal) -> Self {
        Self(STAND_IN | nonterminal.0)
    }

    /// Returns the nonterminal of a stand-in terminal, or `None` for a real terminal.
    pub(crate) fn stands_in_for(self) -> Option<Nonterminal> {
        (self.0 & STAND_IN != 0).then_some(Nonterminal(self.0 & !STAND_IN))
    }
}

impl RuleOptions {
    /// Names the alternative, as `=> Label` does.
    pub fn label(&mut self, label: impl Into<String>) -> &mut Self {
        self.naming.get_or_insert_default().label = Some(label.into());
        self
    }

    /// Names a child, as `name:x` does. `position` counts the symbols of the right side from 0.
    pub fn name_child(&mut self, position: usize, name: impl Into<String>) -> &mut Self {
        let naming = self.naming.get_or_insert_default();
        naming.children.insert(position, name.into());
        self
    }
}

impl GrammarBuilder {
    /// Makes a nonterminal a [helper](Self::mark_helper) that stands for a group, an option or a list.
    pub fn mark_form(&mut self, nonterminal: Nonterminal, form: Form) {
        self.mark_helper(nonterminal);
        self.symbols.shaping.forms.insert(nonterminal, form);
    }

    /// Makes a nonterminal show as one leaf with its text. Derivations that differ only inside it count once.
    pub fn mark_leaf(&mut self, nonterminal: Nonterminal) {
        let stand_in = TerminalDef::Token {
            name: self.name(nonterminal).to_owned(),
            pattern: String::new(),
        };
        self.symbols.shaping.leaves.insert(nonterminal, stand_in);
    }

    /// Leaves a symbol and its whole subtree out of trees. The root of a tree is always shown.
    pub fn mark_hidden(&mut self, symbol: impl Into<Symbol>) {
        self.symbols.shaping.hidden.insert(symbol.into());
    }

    /// Adds a copy of a rule, with all its options. It must be of the grammar whose
    /// [symbols](Self::with_symbols_of) this builder has.
    #[doc(hidden)]
    pub fn copy_rule(&mut self, rule: Rule<'_>) -> &mut RuleOptions {
        let copy = self.rule(rule.lhs(), rule.rhs().iter().copied());
        *copy = rule.options().clone();
        copy
    }
}

impl Grammar {
    pub(crate) fn shaping(&self) -> &Shaping {
        &self.0.symbols.shaping
    }

    /// Returns the form of a helper, or `None` if it has none.
    pub fn form(&self, nonterminal: Nonterminal) -> Option<Form> {
        self.shaping().forms.get(&nonterminal).copied()
    }

    /// Returns whether a nonterminal shows as [one leaf](GrammarBuilder::mark_leaf).
    pub fn is_leaf(&self, nonterminal: Nonterminal) -> bool {
        self.shaping().leaves.contains_key(&nonterminal)
    }

    pub(crate) fn has_leaves(&self) -> bool {
        !self.shaping().leaves.is_empty()
    }

    /// Returns whether a symbol is [left out](GrammarBuilder::mark_hidden) of trees.
    pub fn is_hidden(&self, symbol: impl Into<Symbol>) -> bool {
        self.shaping().hidden.contains(&symbol.into())
    }

    /// Returns whether it has any label, name, form, leaf or hidden symbol.
    pub(crate) fn is_shaped(&self) -> bool {
        *self.shaping() != Shaping::default() || self.rules().any(|rule| rule.naming().is_some())
    }

    /// Returns the same grammar with additional leaves and hidden symbols.
    ///
    /// # Errors
    ///
    /// Returns an error if building it again goes over the limits that it was built under, or a symbol is not its own.
    #[doc(hidden)]
    pub fn with_shown(
        &self,
        leaves: &[Nonterminal],
        hidden: &[Symbol],
    ) -> Result<Grammar, GrammarError> {
        self.variant(|builder| {
            for &leaf in leaves {
                builder.mark_leaf(leaf);
            }
            for &symbol in hidden {
                builder.mark_hidden(symbol);
            }
        })
    }
}

impl<'g> Rule<'g> {
    #[inline]
    pub(crate) fn naming(self) -> Option<&'g Naming> {
        self.options().naming.as_deref()
    }

    /// Returns the name of this alternative, as `=> Label` gives it.
    #[inline]
    pub fn label(self) -> Option<&'g str> {
        self.naming()?.label.as_deref()
    }

    /// Returns the name of the symbol at a position of the right side, as `name:x` gives it. Positions count from 0.
    pub fn child_name(self, position: usize) -> Option<&'g str> {
        self.naming()?.children.get(&position).map(String::as_str)
    }

    /// Returns whether the symbol at a position of the right side carries a value for `deserialize`. An unnamed literal
    /// does not, nor does a group, an option or a list that has only such literals, nor a hidden symbol.
    #[doc(hidden)]
    pub fn carries_value(self, position: usize) -> bool {
        super::tree_layout::carries_value(self, position)
    }
}
