//! How Lark shapes the tree of each rule. Every builder of Lark's trees follows these decisions and makes none itself.
//!
//! | in the grammar | in the tree |
//! |---|---|
//! | a string, or a token named `_NAME` | is filtered out, unless the rule is a `!rule` |
//! | `_rule` | is inlined: its children take its place |
//! | `?rule` | collapses: if it has one child and no alias, that child takes its place |
//! | `[x]`, where `x` is absent | leaves a placeholder, which is Python's `None` |

use super::RuleNote;
use crate::{Grammar, Nonterminal, Rule, Symbol};

/// A symbol of a rule, or a child that stands between its symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// A symbol that is a child of the node.
    Kept,
    /// A nonterminal whose children are children of the node. A note writes it as `Kept`, since its name says the rest.
    Inlined,
    /// A token that trees leave out.
    Filtered,
    /// Python's `None`, for a part of a `[…]` that is absent.
    Placeholder,
    /// Where a repetition with no items would be. Only `deserialize` sees it.
    NoItems,
}

impl Slot {
    /// The character that stands for it in a [`RuleNote`].
    pub fn sign(self) -> char {
        match self {
            Self::Kept | Self::Inlined => '+',
            Self::Filtered => '-',
            Self::Placeholder => '0',
            Self::NoItems => '*',
        }
    }

    fn from_sign(sign: char) -> Option<Self> {
        let stored = [Self::Kept, Self::Filtered, Self::Placeholder, Self::NoItems];
        stored.into_iter().find(|slot| slot.sign() == sign)
    }

    /// Whether it stands for a symbol of the rule.
    pub fn is_symbol(self) -> bool {
        matches!(self, Self::Kept | Self::Inlined | Self::Filtered)
    }
}

/// How Lark shapes the node of one rule.
#[derive(Clone, Debug, Default)]
pub struct RuleShape {
    /// The name of its node, unless the rule has an alias.
    pub name: String,
    /// Whether its children take its place. The root of a tree is never inlined.
    pub is_inlined: bool,
    /// Whether Lark made the rule for a `*`, a `+` or a `~`.
    pub is_repetition: bool,
    /// The priority of its nonterminal.
    pub priority: Option<i32>,
    /// What becomes of each symbol, and where placeholders stand, from left to right.
    pub slots: Vec<Slot>,
    is_collapsible: bool,
    keeps_all_tokens: bool,
}

impl RuleShape {
    /// Returns `None` if the note does not fit the rule. `index` is the rule's index among those of its nonterminal.
    pub(super) fn new(note: &RuleNote, rule: Rule<'_>, index: usize) -> Option<Self> {
        let grammar = rule.grammar;
        let signs = note.children.get(index)?.chars();
        let mut slots: Vec<Slot> = signs.map(Slot::from_sign).collect::<Option<_>>()?;
        let symbol_count = slots.iter().filter(|slot| slot.is_symbol()).count();
        if note.children.len() != grammar.rules_of(rule.lhs()).len()
            || symbol_count != rule.rhs().len()
        {
            return None;
        }
        let symbol_slots = slots.iter_mut().filter(|slot| slot.is_symbol());
        for (slot, &symbol) in symbol_slots.zip(rule.rhs()) {
            match symbol {
                Symbol::Nonterminal(_) if *slot == Slot::Filtered => return None,
                Symbol::Nonterminal(child) if is_inlined(grammar, child) => *slot = Slot::Inlined,
                _ => {}
            }
        }
        let own_name = grammar.name(rule.lhs());
        Some(Self {
            name: note.template.as_deref().unwrap_or(own_name).to_owned(),
            is_inlined: is_inlined(grammar, rule.lhs()),
            // Lark reserves the names that start with two underscores for these.
            is_repetition: own_name.starts_with("__"),
            priority: note.priority,
            slots,
            is_collapsible: note.is_collapsible && rule.label().is_none(),
            keeps_all_tokens: note.keeps_all_tokens,
        })
    }

    /// Whether a node with this many children, placeholders included, is replaced by its child.
    #[inline]
    pub fn collapses(&self, child_count: usize) -> bool {
        self.is_collapsible && child_count == 1
    }

    /// Whether the node is always replaced by the value of the rule's one symbol, as in most rules of a precedence
    /// ladder.
    pub fn is_pass_through(&self) -> bool {
        self.is_collapsible && self.slots == [Slot::Kept]
    }

    /// Under `ambiguity="explicit"`, whether an ambiguous child in this slot makes one copy of the node for each of
    /// its derivations. An inlined child has no node of its own to mark as ambiguous. In a `!rule`, Lark treats every
    /// child so.
    pub fn expands_ambiguity(&self, slot: Slot) -> bool {
        self.keeps_all_tokens || slot == Slot::Inlined
    }
}

fn is_inlined(grammar: &Grammar, nonterminal: Nonterminal) -> bool {
    grammar.name(nonterminal).starts_with('_')
}
