//! The maps ν, g, p, Ψ and δ of §IV.

use cfg_core::internal::Lists;
use cfg_core::{Grammar, Rule, RuleId, Semiring, Symbol};

use crate::Division;
use crate::algebra::{HalfGroup, Letter, Monoid, Polynomial};

/// A product of pairs, each a letter and some rules, in which nothing has cancelled yet: an element of (Σ × I\*)\*.
pub type Pairs = Vec<(Letter<Symbol>, Vec<RuleId>)>;

/// The image of [`Pairs`] under δ: an element of H × I\*.
pub type Coalesced = (HalfGroup<Symbol>, Vec<RuleId>);

/// The paper's maps, for the rules of a grammar as they stand and a division of its symbols. Empty rules have no part
/// in them. They are literal, so polynomials grow exponentially with the powers taken.
#[derive(Clone, Debug)]
pub struct Maps {
    grammar: Grammar,
    division: Division,
    /// By first symbol: the nonterminals, then the terminals.
    by_first_symbol: Lists<RuleId>,
}

/// Returns the polynomial of these elements, with all coefficients 1.
pub(super) fn sum<M: Ord>(elements: impl IntoIterator<Item = M>) -> Polynomial<M> {
    elements
        .into_iter()
        .map(|element| (element, true))
        .collect()
}

/// Returns a rule's left side with `derivation`, followed by the bars of `wanted` from last to first.
fn rule_term(rule: Rule<'_>, derivation: Vec<RuleId>, wanted: &[Symbol]) -> Pairs {
    let bars = wanted
        .iter()
        .rev()
        .map(|&symbol| (Letter::Barred(symbol), Vec::new()));
    [(Letter::Plain(rule.lhs().into()), derivation)]
        .into_iter()
        .chain(bars)
        .collect()
}

impl Maps {
    /// Creates the maps for a grammar and a division, which may overlap.
    pub fn new(grammar: &Grammar, division: &Division) -> Self {
        let nonterminals = grammar.nonterminal_count();
        let firsts = grammar.rules().filter_map(|rule| {
            Some((
                cfg_chart::column(nonterminals, *rule.rhs().first()?),
                rule.id(),
            ))
        });
        let by_first_symbol = Lists::grouped(nonterminals + grammar.terminal_count(), firsts);
        Self {
            grammar: grammar.clone(),
            division: division.clone(),
            by_first_symbol,
        }
    }

    /// Returns the grammar whose symbols and rules the terms hold.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// ν: each symbol paired with no rule.
    pub fn nu(&self, symbols: &[Symbol]) -> Polynomial<Pairs> {
        sum([symbols
            .iter()
            .map(|&symbol| (Letter::Plain(symbol), Vec::new()))
            .collect()])
    }

    /// Returns the rules that g applies to a symbol: those that start with it, if it is in V₁.
    pub(super) fn rules_of_g(&self, symbol: Symbol) -> &[RuleId] {
        let column = cfg_chart::column(self.grammar.nonterminal_count(), symbol);
        if self.division.in_first(symbol) {
            &self.by_first_symbol[column]
        } else {
            &[]
        }
    }

    /// g: each plain symbol stays, or, if it is in V₁, becomes a rule that starts with it, with the rest barred.
    pub fn g(&self, polynomial: &Polynomial<Pairs>) -> Polynomial<Pairs> {
        let image = |pairs: &Pairs| {
            // Products grow in place: a long rule has many barred letters, and each has just one image.
            let mut products = vec![Pairs::identity()];
            for (letter, derivation) in pairs {
                let rules = if let Letter::Plain(symbol) = *letter {
                    self.rules_of_g(symbol)
                } else {
                    &[]
                };
                let rules = rules.iter().map(|&id| self.grammar.rule(id));
                let images = rules.map(|rule| {
                    rule_term(rule, vec![rule.id()].then(derivation), &rule.rhs()[1..])
                });
                let expanded: Vec<_> = images
                    .flat_map(|image| products.iter().map(move |so_far| so_far.then(&image)))
                    .collect();
                for so_far in &mut products {
                    so_far.push((*letter, derivation.clone()));
                }
                products.extend(expanded);
            }
            products
        };
        sum(polynomial.terms().flat_map(|(pairs, _)| image(pairs)))
    }

    /// p: Λ, plus each rule that starts with a symbol of V₂, with all its right side barred.
    pub fn p(&self) -> Polynomial<Pairs> {
        let rules = self.grammar.rules().filter(|rule| {
            rule.rhs()
                .first()
                .is_some_and(|&first| self.division.in_second(first))
        });
        sum(rules
            .map(|rule| rule_term(rule, vec![rule.id()], rule.rhs()))
            .chain([Pairs::identity()]))
    }

    /// Ψₖ: pᵏ before each symbol.
    pub fn psi(&self, power: usize, symbols: &[Symbol]) -> Polynomial<Pairs> {
        let before = self.p().power(power);
        symbols.iter().fold(Polynomial::one(), |product, &symbol| {
            product.times(&before).times(&self.nu(&[symbol]))
        })
    }

    /// δ: each product becomes one pair, in which letters cancel.
    pub fn delta(&self, polynomial: &Polynomial<Pairs>) -> Polynomial<Coalesced> {
        let coalesce = |pairs: &Pairs| {
            (
                pairs.iter().map(|pair| pair.0).collect(),
                pairs.iter().flat_map(|pair| pair.1.clone()).collect(),
            )
        };
        sum(polynomial.terms().map(|(pairs, _)| coalesce(pairs)))
    }
}
