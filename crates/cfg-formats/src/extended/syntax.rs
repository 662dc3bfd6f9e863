//! What ABNF, the EBNFs, BNF and GBNF have in common: rules whose right sides are expressions.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use cfg_core::{CharClass, Split};

/// A range of bytes in the grammar's text.
pub(crate) type Span = Range<usize>;

/// A right side. Its depth is bounded by the nesting limit, so a walk may recurse.
#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Name(String),
    Text {
        text: String,
        caseless: bool,
    },
    Set(CharClass),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, Bounds),
    Minus(Box<Expr>, Box<Expr>, Span),
    /// Something that is described in words, with the notation's name for it. Any text may match it.
    Prose(&'static str, Span),
    /// A look-ahead, which consumes nothing.
    Predicate(Span),
    /// The end of the input.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

impl Bounds {
    pub const OPTIONAL: Self = Self {
        min: 0,
        max: Some(1),
    };
    pub const ANY: Self = Self { min: 0, max: None };
    pub const SOME: Self = Self { min: 1, max: None };
}

impl Expr {
    pub const EMPTY: Self = Self::Sequence(Vec::new());

    pub fn text(text: impl Into<String>) -> Self {
        let text = text.into();
        if text.is_empty() {
            Self::EMPTY
        } else {
            Self::Text {
                text,
                caseless: false,
            }
        }
    }

    pub fn repeated(self, bounds: Bounds) -> Self {
        match bounds.max {
            Some(0) => Self::EMPTY,
            _ => Self::Repeat(Box::new(self), bounds),
        }
    }

    /// Calls `visit` on each name in the expression.
    pub fn names<'e>(&'e self, visit: &mut impl FnMut(&'e str)) {
        match self {
            Self::Name(name) => visit(name),
            Self::Sequence(items) | Self::Choice(items) => {
                items.iter().for_each(|item| item.names(visit));
            }
            Self::Repeat(item, _) => item.names(visit),
            Self::Minus(kept, removed, _) => {
                kept.names(visit);
                removed.names(visit);
            }
            Self::Text { .. } | Self::Set(_) | Self::Prose(..) | Self::Predicate(_) | Self::End => {
            }
        }
    }
}

/// One alternative at the top of a definition: one rule of the grammar.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub body: Expr,
    pub at: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub at: Span,
    pub alternatives: Vec<Alternative>,
    /// Whether it is a token rule, written after `@terminals`.
    pub lexical: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Syntax {
    pub definitions: Vec<Definition>,
    /// The expression of `@pass`, which says what lies between tokens.
    pub pass: Option<Alternative>,
    pub has_terminals_section: bool,
    /// How the input is split into tokens, if the dialect decides that. Under `Chars` no white space is skipped
    /// implicitly.
    pub split: Option<Split>,
    /// Whether a token is matched only where the parser can accept it, as in REx.
    pub is_contextual: bool,
    /// The syntax rules inside which nothing is skipped, each with the span of the comment that says so.
    pub without_skipping: BTreeMap<String, Span>,
}

impl Syntax {
    /// Sorts the names topologically, each after the names that it uses, and returns the indexes of each name's
    /// definitions. A name that is recursive, or that uses a recursive one, is left out.
    pub fn dependency_order(&self) -> Vec<Vec<usize>> {
        let mut ids = HashMap::new();
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (index, definition) in self.definitions.iter().enumerate() {
            let id = *ids.entry(definition.name.as_str()).or_insert(groups.len());
            groups.resize(groups.len().max(id + 1), Vec::new());
            groups[id].push(index);
        }
        let mut waiting = vec![0_usize; groups.len()];
        let mut users = vec![Vec::new(); groups.len()];
        for definition in &self.definitions {
            let user = ids[definition.name.as_str()];
            for alternative in &definition.alternatives {
                alternative.body.names(&mut |name| {
                    if let Some(&used) = ids.get(name) {
                        waiting[user] += 1;
                        users[used].push(user);
                    }
                });
            }
        }
        let mut ready: Vec<usize> = (0..groups.len()).filter(|&id| waiting[id] == 0).collect();
        let mut order = Vec::new();
        while let Some(id) = ready.pop() {
            order.push(std::mem::take(&mut groups[id]));
            for &user in &users[id] {
                waiting[user] -= 1;
                if waiting[user] == 0 {
                    ready.push(user);
                }
            }
        }
        order
    }
}

/// Returns the characters in some ranges of code points. Surrogates, and codes beyond Unicode, are left out.
pub(crate) fn class_of(ranges: impl IntoIterator<Item = (u32, u32)>) -> CharClass {
    let last = u32::from(char::MAX);
    let halves = ranges
        .into_iter()
        .flat_map(|(low, high)| [(low, high.min(0xD7FF)), (low.max(0xE000), high.min(last))]);
    CharClass::new(
        halves.filter_map(|(low, high)| Some(char::from_u32(low)?..=char::from_u32(high)?)),
    )
}
