//! A sentence with two derivations.

use std::ops::Range;

use cfg_auto::Parser;
use cfg_core::{
    Child, Engine, LimitExceeded, Limits, Nonterminal, ParseError, Subtree, Symbol, Tree,
};

use crate::Sentence;
use crate::language::{Letter, LetterGrammar};

/// A sentence in which a parser found two derivations.
#[derive(Clone, Debug)]
pub struct Witness {
    sentence: Sentence,
    trees: [Tree; 2],
    /// An ambiguous node of its forest.
    ambiguous_node: Option<(Nonterminal, Range<usize>)>,
    pub(super) others: Vec<Witness>,
}

impl Witness {
    /// Parses a sentence, and returns its witness, or `None` if it has fewer than two trees.
    pub(super) fn confirm(
        language: &LetterGrammar,
        parser: &Parser,
        letters: &[Letter],
        limits: &Limits,
    ) -> Result<Option<Self>, LimitExceeded> {
        let forest = match language
            .input(letters, limits)
            .and_then(|input| parser.parse_input(&input))
        {
            Ok(forest) => forest,
            Err(ParseError::Limit(limit)) => return Err(limit),
            Err(_) => return Ok(None),
        };
        let mut trees = forest.trees();
        let Some((first, second)) = trees.next().zip(trees.next()) else {
            return trees.limit_exceeded().map_or(Ok(None), Err);
        };
        let ambiguous_node = forest
            .ambiguities()
            .first()
            .map(|node| (node.nonterminal(), node.span()));
        Ok(Some(Self {
            sentence: language.sentence(letters),
            trees: [first, second],
            ambiguous_node,
            others: Vec::new(),
        }))
    }

    /// The sentence.
    pub fn sentence(&self) -> &Sentence {
        &self.sentence
    }

    /// Its first two trees.
    pub fn trees(&self) -> &[Tree; 2] {
        &self.trees
    }

    /// Up to nine more witnesses, the shortest first, whose trees diverge at other rules. They come from a short search
    /// of each conflict, so there may be more.
    pub fn others(&self) -> &[Witness] {
        &self.others
    }

    /// The phrase where the trees first diverge: one nonterminal over one span, with different rules or children. The
    /// two look alike if they diverge inside a repetition or a group, which trees do not show.
    pub fn phrases(&self) -> [Subtree<'_>; 2] {
        let roots = [self.trees[0].root(), self.trees[1].root()];
        let (mut pending, mut alike) = (vec![roots], roots);
        while let Some([ours, theirs]) = pending.pop() {
            if ours.rule().id() != theirs.rule().id()
                || !ours
                    .children()
                    .map(symbol_and_span)
                    .eq(theirs.children().map(symbol_and_span))
            {
                return [ours, theirs];
            }
            if self.ambiguous_node == Some((ours.nonterminal(), ours.span())) {
                alike = [ours, theirs];
            }
            let first = pending.len();
            pending.extend(
                ours.children()
                    .zip(theirs.children())
                    .filter_map(|children| match children {
                        (Child::Node(ours), Child::Node(theirs)) => Some([ours, theirs]),
                        _ => None,
                    }),
            );
            pending[first..].reverse();
        }
        alike
    }
}

fn symbol_and_span(child: Child<'_, Subtree<'_>>) -> (Symbol, Range<usize>) {
    match child {
        Child::Node(node) => (node.nonterminal().into(), node.span()),
        Child::Leaf(leaf) => (leaf.terminal().into(), leaf.span()),
    }
}
