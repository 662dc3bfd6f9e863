//! Converts parser rules to grammar rules, with their precedence levels.

use std::collections::{BTreeSet, HashMap, HashSet};

use cfg_core::{
    Associativity, Diagnostic, GrammarBuilder, GrammarError, Limits, Nonterminal, Resource, Symbol,
    Terminal,
};

use super::helpers::{Helpers, Rhs, add_rule};
use super::syntax::{
    Alternative, Atom, BoxedError, Element, Location, Rule, Suffix, is_token_name,
};
use super::vocabulary::Vocabulary;

pub(super) struct ParserRules<'a, 'f> {
    builder: &'a mut GrammarBuilder,
    vocabulary: &'a Vocabulary<'f>,
    limits: &'a Limits,
    helpers: Helpers<'f>,
    defined: HashSet<&'f str>,
    /// The undefined token names that have had a warning.
    undefined: HashSet<&'f str>,
    /// The helper of each `.` and `~…`, by its excluded tokens and its suffix. Listing its right sides takes time
    /// proportional to the number of tokens, so that is done only once.
    complements: HashMap<(BTreeSet<Terminal>, &'static str), Nonterminal>,
    has_predicate: bool,
    errors: Vec<Diagnostic>,
}

impl<'a, 'f> ParserRules<'a, 'f> {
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

    /// Adds one rule's alternatives. In a left-recursive rule, each operator alternative gets a precedence level of its
    /// own, named after the rule and the alternative's number.
    fn add_alternatives(&mut self, rule: &'f Rule) {
        let name = &rule.name.text;
        let lhs = self.builder.nonterminal(name);
        let starts_with_itself = |alternative: &Alternative| {
            (alternative.elements.first()).is_some_and(|first| first.is_reference_to(name))
        };
        let is_left_recursive = rule.alternatives.iter().any(starts_with_itself);
        let mut levels = Vec::new();
        for (number, alternative) in (1..).zip(&rule.alternatives) {
            let mut rhs = self.rhs(&alternative.elements);
            let mut level = None;
            if is_left_recursive {
                let operand = last_operand(alternative, name);
                // Precedence applies only to an operand that is last, so move it after any predicates, which are empty.
                if let Some(position) = operand.filter(|&position| position < rhs.len()) {
                    rhs[position..].rotate_left(1);
                }
                if operand.is_some() || starts_with_itself(alternative) {
                    level = Some(self.builder.literal(&format!("{name}.{number}")));
                }
            }
            let added = add_rule(self.builder, lhs, &rhs, alternative.at.position);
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

    /// Returns one symbol for each element. An element with an error is recorded and left out.
    fn rhs(&mut self, elements: &'f [Element]) -> Rhs<'f> {
        let mut rhs = Rhs::new();
        // A few wildcards over many tokens make a large grammar, so stop as soon as it is over the limit.
        for element in elements {
            if self.builder.size() as u64 > self.limits.get(Resource::GrammarSize) {
                break;
            }
            match self.symbol(element) {
                Ok(symbol) => rhs.push((symbol, element.name.as_deref())),
                Err(error) => self.errors.push(*error),
            }
        }
        rhs
    }

    fn symbol(&mut self, element: &'f Element) -> Result<Symbol, BoxedError> {
        let right_sides = match &element.atom {
            Atom::Group(alternatives) => {
                let right_sides = alternatives
                    .iter()
                    .map(|alternative| self.rhs(&alternative.elements));
                right_sides.collect()
            }
            Atom::Wildcard => return self.complement(element, &[]),
            Atom::Not(inner) => return self.complement(element, &inner.members()?),
            Atom::Predicate => return Ok(self.predicate(element.at).into()),
            _ if element.suffix.is_none() => return self.simple_symbol(element),
            _ => vec![vec![(self.simple_symbol(element)?, None)]],
        };
        Ok(self.helper(element, right_sides).into())
    }

    fn helper(&mut self, element: &Element, right_sides: Vec<Rhs<'f>>) -> Nonterminal {
        let mut spelling = String::new();
        spell_atom(&mut spelling, &element.atom);
        let written = (&*spelling, element.at.position);
        (self.helpers).form(self.builder, right_sides, element.suffix, written)
    }

    /// Returns the helper for an element that matches any token except those `left_out`.
    fn complement(
        &mut self,
        element: &Element,
        left_out: &[&'f Element],
    ) -> Result<Symbol, BoxedError> {
        let left_out = left_out.iter().map(|element| self.token(element));
        let left_out = left_out.collect::<Result<BTreeSet<_>, _>>()?;
        let key = (left_out, element.suffix.map_or("", Suffix::spelling));
        if let Some(&known) = self.complements.get(&key) {
            return Ok(known.into());
        }
        let right_sides = self.tokens_but(&key.0, element.at);
        let helper = self.helper(element, right_sides);
        self.complements.insert(key, helper);
        Ok(helper.into())
    }

    /// Returns the symbol for a rule reference, a token name or a literal.
    fn simple_symbol(&mut self, element: &'f Element) -> Result<Symbol, BoxedError> {
        match &element.atom {
            Atom::Reference(name) if self.defined.contains(&**name) => {
                Ok(self.builder.nonterminal(name).into())
            }
            _ => self.token(element).map(Symbol::from),
        }
    }

    fn token(&mut self, Element { atom, at, .. }: &'f Element) -> Result<Terminal, BoxedError> {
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

    /// Returns a right side for each token that the lexer emits, except those `left_out`.
    fn tokens_but(&mut self, left_out: &BTreeSet<Terminal>, at: Location) -> Vec<Rhs<'f>> {
        let mut seen: HashSet<Terminal> = left_out.iter().copied().collect();
        let mut tokens = self.vocabulary.emitted.clone();
        tokens.retain(|&token| seen.insert(token));
        if tokens.is_empty() {
            self.builder
                .warn(at.warning("this leaves no token to match"));
            tokens.push(self.builder.declare_token("no token"));
        }
        let rhs = |token: Terminal| vec![(token.into(), None)];
        tokens.into_iter().map(rhs).collect()
    }

    /// Returns a new approximate nonterminal that derives the empty string, and stands for a predicate.
    fn predicate(&mut self, at: Location) -> Nonterminal {
        // No ANTLR name has a percent sign.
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

/// Returns the index of an alternative's right operand: the rule's own name, if it is not first and only predicates
/// follow.
fn last_operand(alternative: &Alternative, name: &str) -> Option<usize> {
    let is_not_predicate = |element: &Element| !matches!(element.atom, Atom::Predicate);
    let last = alternative.elements.iter().rposition(is_not_predicate)?;
    (last > 0 && alternative.elements[last].is_reference_to(name)).then_some(last)
}

/// Formats an atom on one line, for a helper's name. Nested groups are abbreviated.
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
                for (position, element) in alternative.elements.iter().enumerate() {
                    spelling.push_str(if position == 0 { "" } else { " " });
                    spell_atom(spelling, &element.atom);
                    spelling.extend(element.suffix.map(|suffix| suffix.spelling()));
                }
            }
            spelling.push(')');
        }
        Atom::Predicate | Atom::Range(..) | Atom::Set(_) => spelling.push_str("{...}"),
    }
}
