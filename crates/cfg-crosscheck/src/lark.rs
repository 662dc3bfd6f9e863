//! An oracle for the native tree of a Lark grammar.
//!
//! That derivation is found by a model of Lark's own parser and stored with the input, so `Forest::native_tree` merely
//! returns it. This module checks it against an engine's forest of the bare rules, by what Lark promises of its choice.

use std::cmp::Reverse;
use std::collections::HashMap;

use cfg_core::internal::lark::{Lark, NativeParse, Parser, native_parse, notes};
use cfg_core::internal::lexicon::{Strategy, lexicon};
use cfg_core::{
    Alternative, Child, Engine, Forest, Grammar, GrammarBuilder, GrammarError, Node, ParseError,
    RuleId, Tree,
};

/// The preference among ambiguous derivations is checked only up to this many tokens, since it lists alternatives.
const MAX_TOKENS: usize = 40;

/// Checks that a tree is in the forest of an engine, and that Lark would prefer it. It passes for a grammar that is
/// not Lark's, and past a limit.
///
/// # Errors
///
/// A description of what is wrong with the tree.
pub fn check_tree<E: Engine>(
    tree: &Tree,
    prepare: fn(&Grammar) -> Result<E, GrammarError>,
) -> Result<(), String> {
    let Some(lark) = notes(tree.grammar()) else {
        return Ok(());
    };
    let Ok(engine) = bare_rules(tree.grammar()).and_then(|bare| prepare(&bare)) else {
        return Ok(());
    };
    let input = tree.input().for_grammar(engine.grammar());
    let forest = match engine.parse_input(&input) {
        Ok(forest) => forest,
        Err(ParseError::Limit(_)) => return Ok(()),
        Err(error) => {
            return Err(format!(
                "an engine does not accept the tokens of Lark's tree: {error}"
            ));
        }
    };
    if let Err(error @ ParseError::BadDerivation { .. }) = Tree::from_rules(&input, tree.rules()) {
        return Err(format!(
            "Lark's tree is no derivation of its tokens: {error}"
        ));
    }
    if !forest.is_ambiguous() {
        return expect_rules(tree, forest.first_tree().ok(), "the only derivation");
    }
    // Where Lark's parser has lost the sentence to a conflict, it prefers no tree.
    let is_from_lark = matches!(native_parse(tree.input()), Some(NativeParse::Accepted(_)));
    if !is_from_lark || forest.is_infinite() || input.len() > MAX_TOKENS {
        return Ok(());
    }
    match lark.notes.parser {
        Parser::Lalr => check_shift_preference(tree, lark, &forest),
        // A dynamic lexer weighs other tokenizations too, which this forest lacks.
        Parser::Earley if lexicon(tree.grammar()).strategy != Strategy::Alone => Ok(()),
        Parser::Earley => check_priorities(tree, lark, &forest),
    }
}

/// The same rules with the same ids, but with none of Lark's notes, and no leaves or helpers.
fn bare_rules(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    let mut builder = GrammarBuilder::new();
    for nonterminal in grammar.nonterminals() {
        builder.nonterminal(grammar.name(nonterminal));
    }
    for terminal in grammar.terminals() {
        builder.terminal(grammar.definition(terminal).clone());
    }
    for rule in grammar.rules() {
        builder.rule(rule.lhs(), rule.rhs().iter().copied());
    }
    builder.start(grammar.start());
    builder.build()
}

fn expect_rules(tree: &Tree, expected: Option<Tree>, description: &str) -> Result<(), String> {
    match expected {
        Some(expected) if expected.rules() != tree.rules() => Err(format!(
            "Lark's tree is {tree}, but {description} is {expected}"
        )),
        _ => Ok(()),
    }
}

/// With no priorities, Lark's LALR parser resolves a conflict as Bison does: by a shift, or else by the earlier rule.
fn check_shift_preference(tree: &Tree, lark: &Lark, forest: &Forest) -> Result<(), String> {
    if lark.rules().iter().any(|rule| rule.priority.is_some()) {
        return Ok(());
    }
    expect_rules(
        tree,
        forest.native_tree().ok(),
        "the tree that prefers shifts",
    )
}

/// At each node, Lark's Earley parser prefers a rule that is not empty, then the greatest sum of priorities, and then
/// the earliest rule. It breaks the remaining ties, between splits of one rule, by its order of work.
fn check_priorities(tree: &Tree, lark: &Lark, forest: &Forest) -> Result<(), String> {
    let mut priorities = Priorities {
        lark,
        best: HashMap::new(),
    };
    if priorities
        .match_preferred(forest.root(), tree.rules())
        .is_some()
    {
        Ok(())
    } else {
        Err(format!(
            "Lark's tree is {tree}, but its priorities and order of rules prefer another"
        ))
    }
}

/// Works on a finite forest of a short input, so its recursion is shallow.
struct Priorities<'f> {
    lark: &'f Lark,
    /// The greatest sum of priorities in a derivation of each node.
    best: HashMap<Node<'f>, i64>,
}

impl<'f> Priorities<'f> {
    fn best_sum(&mut self, node: Node<'f>) -> i64 {
        if let Some(&known) = self.best.get(&node) {
            return known;
        }
        let sums = node
            .alternatives()
            .map(|alternative| self.sum(&alternative));
        let best = sums.max().expect("a node has an alternative");
        self.best.insert(node, best);
        best
    }

    fn sum(&mut self, alternative: &Alternative<'f>) -> i64 {
        let own = self.lark.rules()[alternative.rule().id().index()].priority;
        let of_children = child_nodes(alternative).map(|child| self.best_sum(child));
        i64::from(own.unwrap_or(0)) + of_children.sum::<i64>()
    }

    /// If `rules` starts with a preferred leftmost derivation of `node`, returns the rules after that.
    fn match_preferred<'r>(&mut self, node: Node<'f>, rules: &'r [RuleId]) -> Option<&'r [RuleId]> {
        let ranked: Vec<_> = node
            .alternatives()
            .map(|alternative| {
                let rule = alternative.rule();
                let rank = (
                    !rule.rhs().is_empty(),
                    self.sum(&alternative),
                    Reverse(rule.id()),
                );
                (rank, alternative)
            })
            .collect();
        let best = ranked.iter().map(|(rank, _)| *rank).max();
        let (&rule, rest) = rules.split_first()?;
        ranked
            .iter()
            .filter(|(rank, alternative)| Some(*rank) == best && alternative.rule().id() == rule)
            .find_map(|(_, alternative)| {
                child_nodes(alternative)
                    .try_fold(rest, |rest, child| self.match_preferred(child, rest))
            })
    }
}

fn child_nodes<'a, 'f>(alternative: &'a Alternative<'f>) -> impl Iterator<Item = Node<'f>> + 'a {
    alternative
        .children()
        .iter()
        .filter_map(|child| match child {
            Child::Node(node) => Some(*node),
            Child::Leaf(_) => None,
        })
}
