//! What one route makes of a text, in a form that can be compared with another route's.

use allparse::cfg_formats::tree_to_json;
use allparse::{Engine, Error, ErrorKind, Language, Pick, RuleId, Tree};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Tree {
        /// What a user sees: shape, labels, leaves and spans.
        json: String,
        /// The whole derivation, with the rules of helpers and those inside leaves.
        rules: Vec<RuleId>,
    },
    Ambiguous,
    /// The index of the first token that no sentence can have.
    Rejected(Option<usize>),
    Undecided,
    /// Routes cost different amounts of work, so this agrees with any answer.
    OverLimit,
}

impl Answer {
    pub fn new(result: &Result<Tree, Error>) -> Self {
        match result {
            Ok(tree) => Self::Tree {
                json: tree_to_json(tree),
                rules: tree.rules().to_vec(),
            },
            Err(error) => match error.kind() {
                ErrorKind::Ambiguous(_) => Self::Ambiguous,
                ErrorKind::Rejected(rejection) => Self::Rejected(rejection.token()),
                ErrorKind::Limit(_) => Self::OverLimit,
                _ => Self::Undecided,
            },
        }
    }

    /// The answer of `Language::tree`. Wording a rejection costs far more than finding it, so that is not done.
    pub fn of_tree(language: &Language, text: &str) -> Self {
        let pick = language.pick().unwrap_or(Pick::First);
        let outcome = language.query(text, |input| language.pick_input(input, pick));
        match outcome.rejection() {
            Some(rejection) => Self::Rejected(rejection.token()),
            None => Self::new(&language.tree(text)),
        }
    }

    /// The tree that the language's pick chooses from its forest.
    pub fn of_forest(language: &Language, text: &str) -> Self {
        let outcome = language.query(text, |input| language.parse_input(input));
        if let Some(rejection) = outcome.rejection() {
            return Self::Rejected(rejection.token());
        }
        match (outcome.into_result(), language.pick()) {
            (Ok(forest), None) if forest.is_ambiguous() => Self::Ambiguous,
            (Ok(forest), pick) => Self::new(
                &pick
                    .unwrap_or(Pick::First)
                    .tree_of(&forest)
                    .map_err(Error::from),
            ),
            (Err(error), _) => Self::new(&Err(error)),
        }
    }

    /// Drops the rule ids, for a comparison between two grammars that number their rules differently.
    pub fn without_rules(mut self) -> Self {
        if let Self::Tree { rules, .. } = &mut self {
            rules.clear();
        }
        self
    }

    /// Drops the displayed tree, for a comparison between two texts or two ways to display a derivation.
    pub fn without_json(mut self) -> Self {
        if let Self::Tree { json, .. } = &mut self {
            json.clear();
        }
        self
    }

    /// Fails unless the two answers agree. `route` says where `other` comes from.
    pub fn expect_same(&self, other: &Self, route: &str) -> Result<(), String> {
        if self == other || [self, other].contains(&&Self::OverLimit) {
            Ok(())
        } else {
            Err(format!(
                "`tree` gives\n  {self:?}\nbut {route} gives\n  {other:?}"
            ))
        }
    }
}
