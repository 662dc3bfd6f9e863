//! The helper nonterminals for groups, options and repetitions. Their rules are in ANTLR's order of preference.
//!
//! | form | greedy | not greedy |
//! |---|---|---|
//! | `x?` | `H -> x \| ε` | `H -> ε \| x` |
//! | `x*` | `H -> H x \| ε` | `H -> ε \| H x` |
//! | `x+` | `H -> H x \| x` | `H -> x \| H x` |

use std::collections::{HashMap, HashSet};

use cfg_core::{Form, GrammarBuilder, Nonterminal, Position, RuleOptions, Symbol};

use super::syntax::{Quantifier, Suffix};

/// A helper's name is its source text, truncated to this many characters.
const MAX_NAME_CHARS: usize = 60;

/// The symbols of a right side, each with its name if it has one.
pub(super) type Rhs<'f> = Vec<(Symbol, Option<&'f str>)>;

/// Creates helpers. Identical forms share one helper, which spares a bottom-up engine many conflicts.
#[derive(Default)]
pub(super) struct Helpers<'f> {
    known: HashMap<(&'static str, Vec<Rhs<'f>>), Nonterminal>,
    /// The helpers that can match without producing any node or leaf.
    can_be_treeless: HashSet<Symbol>,
}

/// Adds a rule, with the names of its children.
pub(super) fn add_rule<'b>(
    builder: &'b mut GrammarBuilder,
    lhs: Nonterminal,
    rhs: &[(Symbol, Option<&str>)],
    position: Position,
) -> &'b mut RuleOptions {
    let rule = builder.rule(lhs, rhs.iter().map(|part| part.0));
    for (index, (_, name)) in rhs.iter().enumerate() {
        if let Some(name) = name {
            rule.name_child(index, *name);
        }
    }
    rule.at(position)
}

impl<'f> Helpers<'f> {
    /// Returns the helper for a choice among right sides, with an optional `?`, `*` or `+`.
    pub fn form(
        &mut self,
        builder: &mut GrammarBuilder,
        mut right_sides: Vec<Rhs<'f>>,
        suffix: Option<Suffix>,
        (spelling, position): (&str, Position),
    ) -> Nonterminal {
        // The body of `x+` occurs in two rules, so a choice gets a helper of its own instead of being copied.
        if right_sides.len() > 1 && suffix.is_some_and(|suffix| suffix.count == Quantifier::Some) {
            let group = self.form(builder, right_sides, None, (spelling, position));
            right_sides = vec![vec![(group.into(), None)]];
        }
        let key = (suffix.map_or("", Suffix::spelling), right_sides);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let helper = builder.fresh_nonterminal(&(shortened(spelling) + key.0));
        builder.mark_form(helper, form_of(suffix));
        let mut rules = self.rules(helper, &key.1, suffix);
        let mut seen = HashSet::new();
        rules.retain(|rhs| seen.insert(Vec::from_iter(rhs.iter().map(|part| part.0))));
        for rhs in &rules {
            add_rule(builder, helper, rhs, position);
        }
        if rules.iter().any(|rhs| self.is_treeless(rhs)) {
            self.can_be_treeless.insert(helper.into());
        }
        self.known.insert(key, helper);
        helper
    }

    fn is_treeless(&self, rhs: &Rhs<'_>) -> bool {
        rhs.iter()
            .all(|part| self.can_be_treeless.contains(&part.0))
    }

    /// Returns a helper's right sides, as in the table at the top of this module.
    fn rules(
        &self,
        helper: Nonterminal,
        right_sides: &[Rhs<'f>],
        suffix: Option<Suffix>,
    ) -> Vec<Rhs<'f>> {
        let Some(Suffix { count, is_greedy }) = suffix else {
            return right_sides.to_vec();
        };
        let iterations = || {
            let iteration = |rhs: &Rhs<'f>| [&[(helper.into(), None)], &rhs[..]].concat();
            let non_empty = right_sides.iter().filter(|rhs| !rhs.is_empty());
            non_empty.map(iteration).collect()
        };
        let (more, less): (Vec<_>, Vec<_>) = match count {
            // A greedy option with such a body is always taken, and an empty rule would only add an ambiguity.
            Quantifier::Optional
                if is_greedy && right_sides.iter().any(|rhs| self.is_treeless(rhs)) =>
            {
                (right_sides.to_vec(), Vec::new())
            }
            Quantifier::Optional => (right_sides.to_vec(), vec![Rhs::new()]),
            Quantifier::Any => (iterations(), vec![Rhs::new()]),
            Quantifier::Some => (iterations(), right_sides.to_vec()),
        };
        if is_greedy {
            [more, less]
        } else {
            [less, more]
        }
        .concat()
    }
}

fn form_of(suffix: Option<Suffix>) -> Form {
    match suffix.map(|suffix| suffix.count) {
        None => Form::Group,
        Some(Quantifier::Optional) => Form::Option,
        Some(Quantifier::Any | Quantifier::Some) => Form::List,
    }
}

fn shortened(spelling: &str) -> String {
    match spelling.char_indices().nth(MAX_NAME_CHARS) {
        Some((end, _)) => format!("{}...)", &spelling[..end]),
        None => spelling.to_owned(),
    }
}
