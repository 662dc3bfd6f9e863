//! Converts lexer rules, with their commands and modes, to lexer declarations.

use std::collections::HashSet;

use cfg_core::internal::lexicon::MAIN_MODE;
use cfg_core::{Diagnostic, GrammarBuilder, LexerOption, Pattern, Split, Terminal};

use super::patterns::{Patterns, escaped_name};
use super::syntax::{Alternative, BoxedError, Command, DEFAULT_MODE, File, Name, Rule};
use super::vocabulary::Vocabulary;

/// The mode that skips the rest of the text after an `EOF` token. No ANTLR name has a hyphen, so it cannot clash.
const AFTER_END: &str = "after-end";

/// What becomes of the text that a rule matches.
#[derive(Clone, Copy)]
enum RuleAction<'f> {
    Token(&'f str),
    Skip,
    More,
}

/// Declares a file's lexer, and records in the vocabulary which tokens it emits. Returns all errors.
pub(super) fn declare<'f>(
    file: &'f File,
    vocabulary: &mut Vocabulary<'f>,
    builder: &mut GrammarBuilder,
) -> Vec<Diagnostic> {
    builder.split(Split::Chars);
    builder.lexer_option(LexerOption::First);
    builder.lexer_option(LexerOption::Antlr);
    let ignores_case = file.options.ignores_case().unwrap_or(false);
    let mut mode_names = HashSet::new();
    let mut modes = vec![DEFAULT_MODE];
    modes.extend(file.modes.iter().map(String::as_str));
    modes.retain(|&name| mode_names.insert(name));
    let mut lexer = LexerDeclarer {
        modes,
        mode_names,
        patterns: Patterns::new(&file.lexer_rules, ignores_case),
        vocabulary,
        builder,
    };
    let mut errors = Vec::from_iter(lexer.add_implicit_tokens().err());
    for rule in file.lexer_rules.iter().filter(|rule| !rule.is_fragment) {
        errors.extend(lexer.add_rule(rule).err());
    }
    // Translating a fragment can find calls of further rules.
    while let Some(rule) = lexer.patterns.pending_fragments.pop() {
        errors.extend(lexer.add_fragment(rule).err());
    }
    errors.into_iter().map(|error| *error).collect()
}

struct LexerDeclarer<'a, 'f> {
    /// The mode names, in the order of ANTLR's mode numbers.
    modes: Vec<&'f str>,
    mode_names: HashSet<&'f str>,
    patterns: Patterns<'f>,
    vocabulary: &'a mut Vocabulary<'f>,
    builder: &'a mut GrammarBuilder,
}

impl<'f> LexerDeclarer<'_, 'f> {
    /// Adds the tokens for the literals that occur only in parser rules. As in ANTLR, they precede all lexer rules.
    fn add_implicit_tokens(&mut self) -> Result<(), BoxedError> {
        for (literal, at) in self.vocabulary.implicit.clone() {
            let terminal = self.vocabulary.literal(literal, at, self.builder)?;
            let pattern = self.patterns.for_implicit(literal, at)?;
            self.emit(terminal, pattern.at(at.position));
        }
        Ok(())
    }

    fn emit(&mut self, terminal: Terminal, pattern: Pattern) {
        self.vocabulary.emitted.push(terminal);
        self.builder.token_pattern(terminal, pattern);
    }

    fn add_fragment(&mut self, rule: &Rule) -> Result<(), BoxedError> {
        let regex = self.patterns.regex(rule, &rule.alternatives)?;
        let Name { text, at } = &rule.name;
        self.builder
            .fragment(escaped_name(text), regex, at.position);
        Ok(())
    }

    /// Adds a lexer rule. An alternative with commands becomes a pattern of its own.
    fn add_rule(&mut self, rule: &'f Rule) -> Result<(), BoxedError> {
        let are_plain = |a: &Alternative, b: &Alternative| a.commands.len() + b.commands.len() == 0;
        for alternatives in rule.alternatives.chunk_by(are_plain) {
            let mut pattern = self.patterns.for_alternatives(rule, alternatives)?;
            if rule.mode != DEFAULT_MODE {
                pattern = pattern.in_mode(mode_name(&rule.mode));
            }
            self.add_pattern(rule, pattern, &alternatives[0].commands)?;
        }
        Ok(())
    }

    /// Applies lexer commands to a pattern, and declares it as a token, a skip or a `%more`.
    fn add_pattern(
        &mut self,
        rule: &'f Rule,
        mut pattern: Pattern,
        commands: &'f [Command],
    ) -> Result<(), BoxedError> {
        let (mut action, mut is_hidden) = (RuleAction::Token(&rule.name.text), false);
        for Command { name, argument } in commands {
            // ANTLR capitalises a command's name to look it up, so it accepts that spelling too.
            match (&*uncapitalised(&name.text), argument) {
                ("skip", None) => action = RuleAction::Skip,
                ("more", None) => action = RuleAction::More,
                ("type", Some(token)) => action = RuleAction::Token(self.token(token)?),
                ("channel", Some(channel)) => {
                    is_hidden = !matches!(&*channel.text, "0" | "DEFAULT_TOKEN_CHANNEL");
                }
                ("popMode", None) => pattern = pattern.pop_mode(),
                ("pushMode", Some(mode)) => pattern = pattern.push_mode(self.mode(mode)?),
                ("mode", Some(mode)) => pattern = pattern.set_mode(self.mode(mode)?),
                _ => {
                    let error = name.at.error(format!(
                        "`{}` is no command, or not in this form",
                        name.text
                    ));
                    let help = "there are skip, more, popMode, type(T), channel(C), mode(M) and pushMode(M)";
                    return Err(error.with_help(help).into());
                }
            }
        }
        let pattern = pattern.at(rule.name.at.position);
        match action {
            RuleAction::More => {
                if is_hidden {
                    let warning = rule
                        .name
                        .at
                        .warning("a channel beside `more` is not applied");
                    (self.builder)
                        .warn(warning.with_help("set it in the rule that ends the token"));
                }
                self.builder.more_pattern(pattern);
            }
            RuleAction::Token("EOF") => self.end_input(pattern),
            RuleAction::Token(name) if !is_hidden => {
                let terminal = self.vocabulary.named(name, self.builder);
                self.emit(terminal, pattern);
            }
            RuleAction::Token(_) | RuleAction::Skip => self.builder.skip_pattern(pattern),
        }
        Ok(())
    }

    /// Declares a rule with `type(EOF)`. The parser never reads past that token, so it and the rest are skipped.
    fn end_input(&mut self, pattern: Pattern) {
        self.builder.skip_pattern(pattern.set_mode(AFTER_END));
        self.builder
            .skip_pattern(Pattern::regex("(?s:.)+").in_mode(AFTER_END));
    }

    fn token(&self, name: &'f Name) -> Result<&'f str, BoxedError> {
        let Name { text, at } = name;
        match self.vocabulary.is_defined(text) {
            true => Ok(text),
            false => Err(at.error(format!("there is no token `{text}`")).into()),
        }
    }

    /// Resolves a command's mode argument, which is a name or a number.
    fn mode(&self, mode: &Name) -> Result<String, BoxedError> {
        let found = match mode.text.parse::<usize>() {
            Ok(number) => self.modes.get(number),
            Err(_) => self.mode_names.get(&*mode.text),
        };
        let missing = || mode.at.error(format!("there is no mode `{}`", mode.text));
        Ok(mode_name(found.ok_or_else(missing)?))
    }
}

/// Maps an ANTLR mode name to ours, without letting a mode called `main` clash with the default one.
fn mode_name(name: &str) -> String {
    match name {
        DEFAULT_MODE => MAIN_MODE.to_owned(),
        MAIN_MODE => format!("{MAIN_MODE}-2"),
        _ => escaped_name(name),
    }
}

fn uncapitalised(name: &str) -> String {
    let mut name = name.to_owned();
    if let Some(first) = name.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    name
}
