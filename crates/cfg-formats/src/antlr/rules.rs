//! From parser rules to the rules of a grammar, with their levels of precedence.

use std::collections::{BTreeSet, HashMap, HashSet};

use cfg_core::{
    Associativity, Diagnostic, GrammarBuilder, GrammarError, Limits, Nonterminal, Resource, Symbol,
    Terminal,
};

use super::helpers::{Helpers, Side, add_rule};
use super::syntax::{Alternative, Atom, Element, Fault, Place, Rule, Suffix, is_token_name};
use super::vocabulary::Vocabulary;

pub(super) struct Rules<'a, 'f> {
    builder: &'a mut GrammarBuilder,
    vocabulary: &'a Vocabulary<'f>,
    limits: &'a Limits,
    helpers: Helpers<'f>,
    defined: HashSet<&'f str>,
    /// The names of tokens that nothing defines, of which a warning has told.
    undefined: HashSet<&'f str>,
    /// The helper of each `.` and `~…`, by the tokens that it leaves out and its suffix. Its sides take as long to list
    /// as there are tokens, so they are listed once.
    complements: HashMap<(BTreeSet<Terminal>, &'static str), Nonterminal>,
    has_predicate: bool,
    errors: Vec<Diagnostic>,
}

impl<'a, 'f> Rules<'a, 'f> {
    /// Adds the rules to a builder.
    pub fn add(
        rules: &'f [Rule],
        vocabulary: &'a Vocabulary<'f>,
        builder: &'a mut GrammarBuilder,
        limits: &'a Limits,
    ) -> Result<(), GrammarError> {
        for rule in rules {
            builder.nonterminal(&rule.name.text);
        }
        let mut lowering = Self {
            builder,
            vocabulary,
            limits,
            helpers: Helpers::default(),
            defined: rules.iter().map(|rule| &*rule.name.text).collect(),
            undefined: HashSet::new(),
            complements: HashMap::new(),
            has_predicate: false,
            errors: Vec::new(),
        };
        for rule in rules {
            lowering.add_alternatives(rule);
            limits.check(Resource::GrammarSize, lowering.builder.size() as u64)?;
        }
        match lowering.errors.is_empty() {
            true => Ok(()),
            false => Err(GrammarError::Invalid(lowering.errors)),
        }
    }

    fn add_alternatives(&mut self, rule: &'f Rule) {
        let name = &rule.name.text;
        let lhs = self.builder.nonterminal(name);
        let starts_with_itself = |alternative: &Alternative| {
            (alternative.elements.first()).is_some_and(|first| first.is_reference_to(name))
        };
        let is_left_recursive = rule.alternatives.iter().any(starts_with_itself);
        let mut levels = Vec::new();
        for (number, alternative) in (1..).zip(&rule.alternatives) {
            let mut side = self.side(&alternative.elements);
            let mut level = None;
            if is_left_recursive {
                let operand = last_operand(alternative, name);
                // An operand must be the last symbol, and predicates read nothing.
                if let Some(place) = operand.filter(|&place| place < side.len()) {
                    side[place..].rotate_left(1);
                }
                if operand.is_some() || starts_with_itself(alternative) {
                    level = Some(self.builder.literal(&format!("{name}.{number}")));
                }
            }
            let added = add_rule(self.builder, lhs, &side, alternative.at.position);
            added.precedence(level);
            if let Some(label) = &alternative.label {
                added.label(label);
            }
            levels.extend(level.map(|level| (level, alternative.is_right_associative)));
        }
        // The first alternative binds most tightly.
        for (level, is_right_associative) in levels.into_iter().rev() {
            let associativity = match is_right_associative {
                true => Associativity::Right,
                false => Associativity::Left,
            };
            self.builder.precedence_level(associativity, [level]);
        }
    }

    /// One symbol for each element, but for those that are in error.
    fn side(&mut self, elements: &'f [Element]) -> Side<'f> {
        let mut side = Side::new();
        // A few wildcards over many tokens come to a large grammar, so this stops as soon as it is too large.
        for element in elements {
            if self.builder.size() as u64 > self.limits.get(Resource::GrammarSize) {
                break;
            }
            match self.symbol(element) {
                Ok(symbol) => side.push((symbol, element.name.as_deref())),
                Err(fault) => self.errors.push(*fault),
            }
        }
        side
    }

    fn symbol(&mut self, element: &'f Element) -> Result<Symbol, Fault> {
        let sides = match &element.atom {
            Atom::Group(alternatives) => {
                let sides = alternatives.iter().map(|one| self.side(&one.elements));
                sides.collect()
            }
            Atom::Wildcard => return self.complement(element, &[]),
            Atom::Not(inner) => return self.complement(element, &inner.members()?),
            Atom::Predicate => return Ok(self.predicate(element.at).into()),
            _ if element.suffix.is_none() => return self.word(element),
            _ => vec![vec![(self.word(element)?, None)]],
        };
        Ok(self.helper(element, sides).into())
    }

    fn helper(&mut self, element: &Element, sides: Vec<Side<'f>>) -> Nonterminal {
        let mut spelling = String::new();
        spell_atom(&mut spelling, &element.atom);
        let written = (&*spelling, element.at.position);
        (self.helpers).form(self.builder, sides, element.suffix, written)
    }

    /// The symbol of an element that matches any token but some.
    fn complement(&mut self, element: &Element, left_out: &[&'f Element]) -> Result<Symbol, Fault> {
        let left_out = left_out.iter().map(|element| self.token(element));
        let left_out = left_out.collect::<Result<BTreeSet<_>, _>>()?;
        let key = (left_out, element.suffix.map_or("", Suffix::spelling));
        if let Some(&known) = self.complements.get(&key) {
            return Ok(known.into());
        }
        let sides = self.tokens_but(&key.0, element.at);
        let helper = self.helper(element, sides);
        self.complements.insert(key, helper);
        Ok(helper.into())
    }

    fn word(&mut self, element: &'f Element) -> Result<Symbol, Fault> {
        match &element.atom {
            Atom::Reference(name) if self.defined.contains(&**name) => {
                Ok(self.builder.nonterminal(name).into())
            }
            _ => self.token(element).map(Symbol::from),
        }
    }

    fn token(&mut self, Element { atom, at, .. }: &'f Element) -> Result<Terminal, Fault> {
        match atom {
            Atom::Literal(literal) => self.vocabulary.literal(literal, *at, self.builder),
            Atom::Reference(name) if is_token_name(name) => {
                if !self.vocabulary.is_defined(name) && self.undefined.insert(name) {
                    let warning = at.warning(format!("no lexer rule makes the token `{name}`"));
                    let help = "it matches no text; a fragment is no token";
                    self.builder.warn(warning.with_help(help));
                }
                Ok(self.vocabulary.named(name, self.builder))
            }
            Atom::Reference(name) if self.defined.contains(&**name) => {
                Err(at.error("`~` takes tokens, and no parser rule").into())
            }
            Atom::Reference(name) => Err(at.error(format!("there is no rule `{name}`")).into()),
            _ => {
                let error =
                    at.error("a set or a range of characters cannot stand in a parser rule");
                Err(error
                    .with_help("make a lexer rule of it, whose name has a capital")
                    .into())
            }
        }
    }

    /// A side for each token that the lexer makes, but for some.
    fn tokens_but(&mut self, left_out: &BTreeSet<Terminal>, at: Place) -> Vec<Side<'f>> {
        let mut seen: HashSet<Terminal> = left_out.iter().copied().collect();
        let mut tokens = self.vocabulary.emitted.clone();
        tokens.retain(|&token| seen.insert(token));
        if tokens.is_empty() {
            self.builder
                .warn(at.warning("this leaves no token to match"));
            tokens.push(self.builder.declare_token("no token"));
        }
        let side = |token: Terminal| vec![(token.into(), None)];
        tokens.into_iter().map(side).collect()
    }

    fn predicate(&mut self, at: Place) -> Nonterminal {
        // No name of ANTLR's has a percent sign.
        let symbol = self.builder.fresh_nonterminal("predicate%");
        self.builder.mark_helper(symbol);
        let description = format!("the predicate on line {}", at.position.line());
        self.builder.mark_approximate(symbol, description);
        self.builder.rule(symbol, []).at(at.position);
        if !std::mem::replace(&mut self.has_predicate, true) {
            let warning = at.warning("a context-free grammar cannot say a predicate");
            let help = "an input that depends on one gets an error, not a yes or a no; \
                        --true-predicates takes each as true";
            self.builder.warn(warning.with_help(help));
        }
        symbol
    }
}

/// The place of the rule's own name, if it ends an alternative but for predicates, and something comes before it.
fn last_operand(alternative: &Alternative, name: &str) -> Option<usize> {
    let is_solid = |element: &Element| !matches!(element.atom, Atom::Predicate);
    let last = alternative.elements.iter().rposition(is_solid)?;
    (last > 0 && alternative.elements[last].is_reference_to(name)).then_some(last)
}

/// Spells an atom on one line. What lies within a second group is left out.
fn spell_atom(spelling: &mut String, atom: &Atom) {
    match atom {
        Atom::Reference(text) | Atom::Literal(text) => spelling.push_str(text),
        Atom::Wildcard => spelling.push('.'),
        Atom::Not(inner) => {
            spelling.push('~');
            spell_atom(spelling, &inner.atom);
        }
        Atom::Group(_) if spelling.contains('(') => spelling.push_str("(...)"),
        Atom::Group(alternatives) => {
            for (index, alternative) in alternatives.iter().enumerate() {
                spelling.push_str(if index == 0 { "(" } else { " | " });
                for (place, element) in alternative.elements.iter().enumerate() {
                    spelling.push_str(if place == 0 { "" } else { " " });
                    spell_atom(spelling, &element.atom);
                    spelling.extend(element.suffix.map(|suffix| suffix.spelling()));
                }
            }
            spelling.push(')');
        }
        Atom::Predicate | Atom::Range(..) | Atom::Set(_) => spelling.push_str("{...}"),
    }
}
