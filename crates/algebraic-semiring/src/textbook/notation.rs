//! Polynomials in the paper's notation, and the machine's trace.

use std::collections::BTreeSet;

use cfg_core::internal::{CollectByInsertion, CompactSort};
use cfg_core::{Frames, Grammar, Input, Meter, ParseError, RuleId, Symbol, Textbook};

use super::maps::sum;
use super::{Coalesced, Machine, Maps, Pairs};
use crate::algebra::{Letter, Polynomial};

const EMPTY: &str = "Λ";
/// The powers of g that a trace shows, as far as the paper's second example goes.
const EXPONENTS: [&str; 3] = ["¹", "²", "³"];
/// A power is not computed if it could have more terms than this.
const MAX_TERMS: usize = 200;

impl Maps {
    fn show_letter(&self, letter: Letter<Symbol>) -> String {
        let (Letter::Plain(symbol) | Letter::Barred(symbol)) = letter;
        let name = match symbol {
            Symbol::Nonterminal(nonterminal) => self.grammar().name(nonterminal).to_owned(),
            Symbol::Terminal(terminal) => self.grammar().definition(terminal).to_string(),
        };
        if letter == Letter::Plain(symbol) {
            name
        } else {
            name.chars().flat_map(|c| [c, '\u{304}']).collect()
        }
    }

    /// Formats one pair. Rule numbers are written without spaces, as in the paper, only if each is one digit.
    fn show_pair(&self, letters: &[Letter<Symbol>], rules: &[RuleId]) -> String {
        let joined = |parts: Vec<String>, gap| {
            if parts.is_empty() {
                EMPTY.to_owned()
            } else {
                parts.join(gap)
            }
        };
        let letters = joined(
            letters
                .iter()
                .map(|&letter| self.show_letter(letter))
                .collect(),
            " ",
        );
        let gap = if self.grammar().rule_count() > 9 {
            " "
        } else {
            ""
        };
        format!(
            "({letters}, {})",
            joined(
                rules.iter().map(|rule| rule.number().to_string()).collect(),
                gap
            )
        )
    }

    fn summands(&self, polynomial: &Polynomial<Pairs>) -> Vec<String> {
        let mut terms: Vec<_> = polynomial.terms().map(|(pairs, _)| pairs).collect();
        terms.compact_sort_by_key(|pairs| pairs.first().map(|pair| &pair.1));
        let show = |pairs: &Pairs| {
            pairs
                .iter()
                .map(|(letter, rules)| self.show_pair(&[*letter], rules))
                .collect::<String>()
        };
        terms
            .into_iter()
            .map(|pairs| {
                if pairs.is_empty() {
                    self.show_pair(&[], &[])
                } else {
                    show(pairs)
                }
            })
            .collect()
    }

    /// Formats a polynomial as the paper prints it, with its terms in the order of their first rules.
    pub fn show(&self, polynomial: &Polynomial<Pairs>) -> String {
        self.summands(polynomial).join(" + ")
    }

    /// Formats g¹, g² and g³ of a symbol, each as the power before it plus its new terms, up to the first that has
    /// none.
    fn show_powers(&self, symbol: Symbol) -> String {
        let mut power = self.nu(&[symbol]);
        let argument = self.show(&power);
        let (mut text, mut before) = (String::new(), argument.clone());
        for exponent in EXPONENTS {
            let name = format!("g{exponent}{argument}");
            let images = power.terms().map(|(pairs, _)| match pairs.first() {
                Some(&(Letter::Plain(head), _)) => 1 + self.rules_of_g(head).len(),
                _ => 1,
            });
            if images.sum::<usize>() > MAX_TERMS {
                return text + &format!("{name} is too long to show\n");
            }
            let next = self.g(&power);
            let terms = next.terms().map(|(pairs, _)| pairs);
            let new = self.summands(&sum(terms
                .filter(|pairs| !power.coefficient(pairs))
                .cloned()));
            if new.is_empty() {
                return text + &format!("{name} = {before}, and so is every higher power\n");
            }
            text += &format!("{name} = {before} + {}\n", new.join(" + "));
            (power, before) = (next, name);
        }
        text
    }

    /// Formats one term after δ, as the paper prints it.
    pub fn show_term(&self, term: &Coalesced) -> String {
        self.show_pair(term.0.letters(), &term.1)
    }
}

impl Textbook for Machine {
    fn running_grammar(&self) -> &Grammar {
        self.proper.grammar()
    }

    fn run_trace(
        &self,
        input: &Input,
        meter: &mut Meter,
        frames: &mut Frames,
    ) -> Result<(), ParseError> {
        let maps = &self.maps;
        let grammar = self.maps.grammar();
        if self.proper.is_changed() {
            frames.push("The grammar, made proper", &grammar.to_string(), meter)?;
        }
        frames.push_rules("The rules", grammar, meter)?;
        frames.push(
            "The polynomial p",
            &format!("p = {}", maps.summands(&maps.p()).join("\n  + ")),
            meter,
        )?;
        let symbols = grammar
            .nonterminals()
            .map(Symbol::from)
            .chain(grammar.terminals().map(Symbol::from));
        let of_symbol = |symbol| {
            format!(
                "g{} = {}\n",
                maps.show(&maps.nu(&[symbol])),
                maps.show(&maps.g(&maps.nu(&[symbol])))
            )
        };
        let changed: String = symbols
            .filter(|&symbol| !maps.rules_of_g(symbol).is_empty())
            .map(of_symbol)
            .collect();
        if changed.is_empty() {
            frames.push(
                "The map g",
                "g is the identity, so p does all the work",
                meter,
            )?;
        } else {
            frames.push("The map g, where it is not the identity", &changed, meter)?;
        }
        let tokens = self.proper.input(input);
        let read: BTreeSet<_> = (0..tokens.len())
            .flat_map(|token| tokens.terminals_at(token))
            .collect_by_insertion();
        let powers: String = (read.into_iter().map(|&terminal| Symbol::from(terminal)))
            .filter(|&symbol| !maps.rules_of_g(symbol).is_empty())
            .map(|symbol| maps.show_powers(symbol))
            .collect();
        if !powers.is_empty() {
            frames.push("The powers of g on the input's symbols", &powers, meter)?;
        }
        let derivations = self.derivations(input, meter, |token, terms, meter| {
            let mut terms: Vec<_> = terms.terms().map(|(term, _)| term).collect();
            terms.compact_sort_by_key(|term| &term.1);
            let text: String = terms
                .into_iter()
                .map(|term| maps.show_term(term) + "\n")
                .collect();
            let title = format!(
                "The terms that can still cancel after token {}, {:?}",
                token + 1,
                input.token_text(token)
            );
            Ok(frames.push(title, if text.is_empty() { "none" } else { &text }, meter)?)
        })?;
        super::verdict(&derivations, input)
    }
}
