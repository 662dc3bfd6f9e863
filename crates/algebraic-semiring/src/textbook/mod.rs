//! Weiss and Stanat's parsing theorem, on plain polynomials.
//!
//! In the paper's terms, a *plain* symbol has been found, and a *barred* one is still expected. A plain symbol
//! *cancels* the same barred symbol on its left. Λ is the empty string, and a grammar is *proper* if it has no empty,
//! unit or useless rules.
//!
//! For a proper grammar and an input χ of n tokens, δ gⁿ Ψₙ(χ) has a term (S, Δ) for each leftmost derivation Δ.
//! [`Maps`] has the maps as they are defined. [`Machine`] multiplies the same polynomial out from the left, and drops
//! the terms that can no longer cancel (§VI); it still keeps a term for each partial derivation, so it can take
//! exponential time. Any other grammar is made proper first, and its trees are restored.
//!
//! ```
//! use algebraic_semiring::textbook::Machine;
//! use algebraic_semiring::{Engine, Grammar, Limits};
//!
//! let grammar: Grammar = "S -> aA\nA -> AB | a\nB -> b".parse()?;
//! let machine = Machine::new(&grammar)?;
//! let terms = machine.sentence_terms(&machine.tokenize("aabb", &Limits::default())?)?;
//! assert_eq!(machine.maps().show_term(&terms[0]), "(S, 122344)");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod maps;
mod notation;

use std::collections::BTreeMap;

use cfg_core::{
    Engine, Forest, Grammar, GrammarError, Input, LimitExceeded, Meter, ParseError, Rejection,
    RuleId, Semiring, Symbol,
};
use cfg_transform::{Transform, Transformed};
use maps::sum;
pub use maps::{Coalesced, Maps, Pairs};

use crate::Division;
use crate::algebra::{HalfGroup, Letter, Monoid, Polynomial};

/// The powers of g and p at each token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Powers {
    /// The length of the input, as the theorem states it.
    Length,
    /// The number of tokens from that one on, which is enough too.
    Decreasing,
    /// This number. It finds every derivation of at most this height, and never a false one, but may miss higher
    /// ones. For Greibach normal form under the predictive division, 1 finds them all.
    Height(usize),
}

/// The textbook algebraic parser for one grammar.
#[derive(Debug)]
pub struct Machine {
    proper: Transformed,
    maps: Maps,
}

impl Machine {
    /// Creates a machine with the paper's first division, the predictive one.
    ///
    /// # Errors
    /// As [`with_division`](Self::with_division).
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Self::with_division(grammar, &Division::predictive())
    }

    /// Creates a machine with a division of the grammar's plain symbols. Nonterminals that `proper` adds are in V₂,
    /// unless V₁ is every symbol.
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the rewritten grammar is larger than the default limits allow.
    pub fn with_division(grammar: &Grammar, division: &Division) -> Result<Self, GrammarError> {
        let proper = Transform::Proper.prepare(grammar)?;
        Ok(Self {
            maps: Maps::new(
                proper.grammar(),
                &division.renamed(grammar.plain(), proper.grammar()),
            ),
            proper,
        })
    }

    /// Returns the maps, over the proper grammar.
    pub fn maps(&self) -> &Maps {
        &self.maps
    }

    /// Returns the terms (S, Δ) of the theorem's polynomial.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was made for another grammar, and [`ParseError::Limit`] past the
    /// input's limits.
    pub fn sentence_terms(&self, input: &Input) -> Result<Vec<Coalesced>, ParseError> {
        self.sentence_terms_with(input, Powers::Length)
    }

    /// Returns the terms (S, Δ) with other powers of g and p.
    ///
    /// # Errors
    /// As [`sentence_terms`](Self::sentence_terms).
    pub fn sentence_terms_with(
        &self,
        input: &Input,
        powers: Powers,
    ) -> Result<Vec<Coalesced>, ParseError> {
        self.multiply(
            input,
            powers,
            &mut input.meter_for(self.grammar())?,
            |_, _, _| Ok(()),
        )
    }

    /// Returns every leftmost derivation in the proper grammar. The empty input, which the theorem leaves out, is
    /// special.
    fn derivations(
        &self,
        input: &Input,
        meter: &mut Meter,
        observer: impl Observer,
    ) -> Result<Vec<Vec<RuleId>>, ParseError> {
        let grammar = self.maps.grammar();
        if input.is_empty() {
            return Ok(grammar
                .nullable_rules(grammar.start())
                .iter()
                .map(|&rule| vec![rule])
                .collect());
        }
        Ok(self
            .multiply(input, Powers::Decreasing, meter, observer)?
            .into_iter()
            .map(|term| term.1)
            .collect())
    }

    /// δ and g are homomorphisms, so the polynomial is the product over the tokens of δgᵏ(p), k times, and δgᵏ(ν(χᵢ)).
    fn multiply(
        &self,
        input: &Input,
        powers: Powers,
        meter: &mut Meter,
        mut observer: impl Observer,
    ) -> Result<Vec<Coalesced>, ParseError> {
        let tokens = self.proper.input(input);
        let maps = &self.maps;
        let mut product = Polynomial::one();
        for token in 0..tokens.len() {
            let left = tokens.len() - token;
            let power = match powers {
                Powers::Length => tokens.len(),
                Powers::Decreasing => left,
                Powers::Height(height) => height,
            };
            let before = self.apply_g_power(maps.p(), power, left, meter)?;
            let mut newest = product.clone();
            for _ in 0..power {
                // Λ is in p, so each power keeps the terms of the last, and only the new ones can give more.
                let next = self.surviving_product(&newest, &before, left, meter)?;
                newest = sum(next
                    .terms()
                    .map(|(term, _)| term)
                    .filter(|term| !product.coefficient(term))
                    .cloned());
                if newest.terms().len() == 0 {
                    break;
                }
                product = product.plus(&newest);
                charge(&product, meter)?;
            }
            let read = tokens
                .terminals_at(token)
                .iter()
                .fold(Polynomial::zero(), |read, &t| {
                    read.plus(&maps.nu(&[t.into()]))
                });
            product = self.surviving_product(
                &product,
                &self.apply_g_power(read, power, left - 1, meter)?,
                left - 1,
                meter,
            )?;
            observer(token, &product, meter)?;
        }
        let sentence = HalfGroup::from(Letter::Plain(maps.grammar().start().into()));
        Ok(product
            .terms()
            .map(|(term, _)| term)
            .filter(|term| term.0 == sentence)
            .cloned()
            .collect())
    }

    /// Returns δgᵏ of a polynomial, without the terms that expect more symbols than there are tokens `left`.
    fn apply_g_power(
        &self,
        mut polynomial: Polynomial<Pairs>,
        power: usize,
        left: usize,
        meter: &mut Meter,
    ) -> Result<Polynomial<Coalesced>, LimitExceeded> {
        for _ in 0..power {
            let growth = |pairs: &Pairs| match pairs.first() {
                Some((Letter::Plain(symbol), rules)) => {
                    let added = self
                        .maps
                        .rules_of_g(*symbol)
                        .iter()
                        .map(|&rule| self.maps.grammar().rule(rule).rhs().len());
                    added
                        .chain([0])
                        .map(|added| 8 + 4 * (pairs.len() + added) + rules.len() / 8)
                        .sum()
                }
                _ => 1,
            };
            let size = polynomial
                .terms()
                .map(|(pairs, _)| growth(pairs) as u64)
                .sum::<u64>();
            meter.work(40 * size)?;
            meter.fits(40 * size)?;
            let image = self.maps.g(&polynomial);
            let short = sum(image
                .terms()
                .map(|(pairs, _)| pairs)
                .filter(|pairs| pairs.len() <= left + 1)
                .cloned());
            if std::mem::replace(&mut polynomial, short) == polynomial {
                break;
            }
        }
        Ok(self.maps.delta(&polynomial))
    }

    /// Multiplies `product` by `factor`, and keeps only Λ and the terms that are the start symbol followed by at most
    /// `left` barred symbols. Any other term has a symbol that can never cancel.
    fn surviving_product(
        &self,
        product: &Polynomial<Coalesced>,
        factor: &Polynomial<Coalesced>,
        left: usize,
        meter: &mut Meter,
    ) -> Result<Polynomial<Coalesced>, LimitExceeded> {
        let mut by_head: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (term, _) in factor.terms() {
            by_head
                .entry(term.0.letters().first().copied())
                .or_default()
                .push(term);
        }
        let mut survivors = Vec::new();
        let mut bytes = 0;
        for (term, _) in product.terms() {
            let wanted: Option<Symbol> = match term.0.letters().last() {
                None => Some(self.maps.grammar().start().into()),
                Some(&Letter::Barred(symbol)) => Some(symbol),
                Some(Letter::Plain(_)) => None,
            };
            let heads = wanted
                .map(|symbol| Some(Letter::Plain(symbol)))
                .into_iter()
                .chain([None]);
            for next in heads
                .filter_map(|head| by_head.get(&head))
                .flatten()
                .map(|other| term.then(other))
            {
                meter.work(term_bytes(&next))?;
                if next.0.letters().len() <= left + 1 {
                    bytes += term_bytes(&next);
                    meter.fits(4 * bytes)?;
                    survivors.push(next);
                }
            }
        }
        Ok(sum(survivors))
    }
}

/// A callback that is given each token's index, and the product after that token.
trait Observer: FnMut(usize, &Polynomial<Coalesced>, &mut Meter) -> Result<(), ParseError> {}
impl<F: FnMut(usize, &Polynomial<Coalesced>, &mut Meter) -> Result<(), ParseError>> Observer for F {}

fn term_bytes(term: &Coalesced) -> u64 {
    (100 + size_of_val(term.0.letters()) + size_of_val(&term.1[..])) as u64
}

fn charge(polynomial: &Polynomial<Coalesced>, meter: &mut Meter) -> Result<(), LimitExceeded> {
    let bytes: u64 = polynomial.terms().map(|(term, _)| term_bytes(term)).sum();
    meter.work(bytes)?;
    meter.fits(4 * bytes)
}

fn verdict(derivations: &[Vec<RuleId>], input: &Input) -> Result<(), ParseError> {
    if derivations.is_empty() {
        Err(Rejection::new(input).into())
    } else {
        Ok(())
    }
}

impl Engine for Machine {
    fn name(&self) -> &str {
        "algebraic-textbook"
    }

    fn grammar(&self) -> &Grammar {
        self.proper.original()
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        verdict(&self.derivations(input, meter, |_, _, _| Ok(()))?, input)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.proper
            .restore_derivations(input, self.derivations(input, meter, |_, _, _| Ok(()))?)
    }
}
