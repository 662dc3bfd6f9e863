//! The tokens of a grammar, and the names and literals that stand for them.

use std::collections::{HashMap, HashSet};

use cfg_core::{GrammarBuilder, Terminal};

use super::characters::text_of;
use super::patterns::only_literal;
use super::syntax::{Atom, Fault, File, FileKind, Place, Rule, all_elements};

/// A token is a literal if some parser rule writes it as one, and else it goes by its name. Terminals are made as they
/// are asked for, so a token that is only ever skipped has none.
pub(super) struct Vocabulary<'f> {
    /// For each literal that is all of a lexer rule, the name of the first such rule.
    name_of: HashMap<&'f str, &'f str>,
    /// The text of each named token that parser rules write as a literal.
    text_of: HashMap<&'f str, String>,
    /// The other literals of the parser rules, in the order in which they are first met.
    pub implicit: Vec<(&'f str, Place)>,
    /// Those of a combined grammar that is given another's lexer, which does not know them.
    pub unmatched: Vec<(&'f str, Place)>,
    is_unmatched: HashSet<&'f str>,
    is_combined: bool,
    /// The names that a lexer rule or `tokens { … }` has.
    defined: HashSet<&'f str>,
    /// The tokens that the lexer can hand to the parser, in the order of its rules.
    pub emitted: Vec<Terminal>,
}

impl<'f> Vocabulary<'f> {
    pub fn new(parser: &'f File, lexer: &'f File) -> Result<Self, Fault> {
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

        // Only the literals of a combined grammar's own rules become tokens by themselves.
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

    fn add_literal(&mut self, literal: &'f str, at: Place, is_own: bool) -> Result<(), Fault> {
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

    /// The token of a literal, which is given with its quotes.
    pub fn literal(
        &self,
        literal: &str,
        at: Place,
        builder: &mut GrammarBuilder,
    ) -> Result<Terminal, Fault> {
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

/// The literal that may stand for a rule in parser rules. ANTLR knows such a rule by a few shapes, none of which has
/// options, three commands, or two with arguments.
fn aliased_literal(rule: &Rule) -> Option<&str> {
    let literal = only_literal(&rule.alternatives)?;
    let commands = &rule.alternatives[0].commands;
    let arguments = commands.iter().filter(|one| one.argument.is_some()).count();
    (commands.len() <= 2 && arguments <= 1 && rule.options.0.is_empty()).then_some(literal)
}
