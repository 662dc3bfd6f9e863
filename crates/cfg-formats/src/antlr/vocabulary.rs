//! The tokens of a grammar, and the names and literals that stand for them.

use std::collections::{HashMap, HashSet};

use cfg_core::{GrammarBuilder, Terminal};

use super::characters::text_of;
use super::patterns::only_literal;
use super::syntax::{Atom, BoxedError, File, FileKind, Location, Rule, all_elements};

/// Maps token names and literals to terminals. A token becomes a literal terminal if some parser rule writes it as one,
/// and else a named one. Terminals are created on demand, so a token that is always skipped has none.
pub(super) struct Vocabulary<'f> {
    /// For each literal that is the whole body of a lexer rule, the name of the first such rule.
    name_of: HashMap<&'f str, &'f str>,
    /// The text of each named token that parser rules write as a literal.
    text_of: HashMap<&'f str, String>,
    /// The parser rules' literals that have no lexer rule, and so become tokens themselves, in order of first use.
    pub implicit: Vec<(&'f str, Location)>,
    /// The literals of a combined grammar that uses another grammar's lexer, which has no rule for them.
    pub unmatched: Vec<(&'f str, Location)>,
    is_unmatched: HashSet<&'f str>,
    is_combined: bool,
    /// The names that a lexer rule or `tokens { … }` defines.
    defined: HashSet<&'f str>,
    /// The tokens that the lexer can hand to the parser, in the order of its rules.
    pub emitted: Vec<Terminal>,
}

impl<'f> Vocabulary<'f> {
    pub fn new(parser: &'f File, lexer: &'f File) -> Result<Self, BoxedError> {
        let mut vocabulary = Self {
            name_of: HashMap::new(),
            text_of: HashMap::new(),
            implicit: Vec::new(),
            unmatched: Vec::new(),
            is_unmatched: HashSet::new(),
            is_combined: parser.kind == FileKind::Combined,
            defined: HashSet::new(),
            emitted: Vec::new(),
        };
        for rule in lexer.lexer_rules.iter().filter(|rule| !rule.is_fragment) {
            vocabulary.defined.insert(&rule.name.text);
            if let Some(literal) = aliased_literal(rule) {
                vocabulary.name_of.entry(literal).or_insert(&rule.name.text);
            }
        }
        let declared = parser.declared_tokens.iter().chain(&lexer.declared_tokens);
        vocabulary.defined.extend(declared.map(|name| &*name.text));

        // Only the literals in the parser rules of the lexer's own file become implicit tokens.
        let mut seen = HashSet::new();
        for (file, makes_tokens) in [(lexer, lexer.kind == FileKind::Combined), (parser, false)] {
            let rules = file.parser_rules.iter();
            for element in rules.flat_map(|rule| all_elements(&rule.alternatives)) {
                if let Atom::Literal(literal) = &element.atom
                    && seen.insert(literal)
                {
                    vocabulary.add_literal(literal, element.at, makes_tokens)?;
                }
            }
        }
        Ok(vocabulary)
    }

    fn add_literal(
        &mut self,
        literal: &'f str,
        at: Location,
        is_own: bool,
    ) -> Result<(), BoxedError> {
        let text = text_of(literal, at)?;
        match self.name_of.get(literal) {
            Some(name) => self.text_of.extend(text.map(|text| (*name, text))),
            None if is_own => self.implicit.push((literal, at)),
            None if self.is_combined => {
                self.unmatched.push((literal, at));
                self.is_unmatched.insert(literal);
            }
            None => {
                let error = at.error(format!("the lexer has no rule that is {literal} alone"));
                let help = format!("give it one, such as NAME : {literal} ;");
                return Err(error.with_help(help).into());
            }
        }
        Ok(())
    }

    pub fn is_defined(&self, name: &str) -> bool {
        name == "EOF" || self.defined.contains(name)
    }

    /// Returns the terminal of a token name.
    pub fn named(&self, name: &str, builder: &mut GrammarBuilder) -> Terminal {
        if let Some(text) = self.text_of.get(name) {
            return builder.literal(text);
        }
        let token = builder.declare_token(name);
        if name == "EOF" {
            builder.end_token(token);
        }
        token
    }

    /// Returns the terminal of a literal, which is given with its quotes.
    pub fn literal(
        &self,
        literal: &str,
        at: Location,
        builder: &mut GrammarBuilder,
    ) -> Result<Terminal, BoxedError> {
        if let Some(name) = self.name_of.get(literal) {
            return Ok(self.named(name, builder));
        }
        let is_matched = !self.is_unmatched.contains(literal);
        Ok(match text_of(literal, at)?.filter(|_| is_matched) {
            Some(text) => builder.literal(&text),
            None => builder.declare_token(literal),
        })
    }
}

/// Returns the literal by which parser rules may refer to a lexer rule. ANTLR recognises only a few forms of such a
/// rule: none has options, more than two commands, or two commands with arguments.
fn aliased_literal(rule: &Rule) -> Option<&str> {
    let literal = only_literal(&rule.alternatives)?;
    let commands = &rule.alternatives[0].commands;
    let arguments = commands
        .iter()
        .filter(|command| command.argument.is_some())
        .count();
    (commands.len() <= 2 && arguments <= 1 && rule.options.0.is_empty()).then_some(literal)
}
