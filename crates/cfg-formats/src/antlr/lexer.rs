//! From lexer rules, with their commands and modes, to the declarations of a lexer.

use std::collections::HashSet;

use cfg_core::internal::lexicon::MAIN_MODE;
use cfg_core::{Diagnostic, GrammarBuilder, LexerOption, Pattern, Split, Terminal};

use super::patterns::{Patterns, plain_name};
use super::syntax::{Alternative, Command, DEFAULT_MODE, Fault, File, Name, Rule};
use super::vocabulary::Vocabulary;

/// A mode of our own. No name of ANTLR's has a hyphen.
const AFTER_END: &str = "after-end";

/// What becomes of the text that a rule matches.
#[derive(Clone, Copy)]
enum Outcome<'f> {
    Token(&'f str),
    Skip,
    More,
}

/// Declares the lexer of a file, and notes in the vocabulary which tokens it makes. It returns every error.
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
    let mut lexer = Lexer {
        modes,
        mode_names,
        patterns: Patterns::new(&file.lexer_rules, ignores_case),
        vocabulary,
        builder,
    };
    let mut faults = Vec::from_iter(lexer.add_implicit_tokens().err());
    for rule in file.lexer_rules.iter().filter(|rule| !rule.is_fragment) {
        faults.extend(lexer.add_rule(rule).err());
    }
    while let Some(rule) = lexer.patterns.unwritten.pop() {
        faults.extend(lexer.add_fragment(rule).err());
    }
    faults.into_iter().map(|fault| *fault).collect()
}

struct Lexer<'a, 'f> {
    /// By number.
    modes: Vec<&'f str>,
    mode_names: HashSet<&'f str>,
    patterns: Patterns<'f>,
    vocabulary: &'a mut Vocabulary<'f>,
    builder: &'a mut GrammarBuilder,
}

impl<'f> Lexer<'_, 'f> {
    /// The literals of parser rules come before all lexer rules.
    fn add_implicit_tokens(&mut self) -> Result<(), Fault> {
        for (literal, at) in self.vocabulary.implicit.clone() {
            let terminal = self.vocabulary.literal(literal, at, self.builder)?;
            let pattern = self.patterns.of_implicit(literal, at)?;
            self.emit(terminal, pattern.at(at.position));
        }
        Ok(())
    }

    fn emit(&mut self, terminal: Terminal, pattern: Pattern) {
        self.vocabulary.emitted.push(terminal);
        self.builder.token_pattern(terminal, pattern);
    }

    fn add_fragment(&mut self, rule: &Rule) -> Result<(), Fault> {
        let regex = self.patterns.regex(rule, &rule.alternatives)?;
        let Name { text, at } = &rule.name;
        self.builder.fragment(plain_name(text), regex, at.position);
        Ok(())
    }

    /// An alternative with commands is a pattern of its own.
    fn add_rule(&mut self, rule: &'f Rule) -> Result<(), Fault> {
        let are_plain = |a: &Alternative, b: &Alternative| a.commands.len() + b.commands.len() == 0;
        for alternatives in rule.alternatives.chunk_by(are_plain) {
            let mut pattern = self.patterns.of(rule, alternatives)?;
            if rule.mode != DEFAULT_MODE {
                pattern = pattern.in_mode(mode_name(&rule.mode));
            }
            self.add_pattern(rule, pattern, &alternatives[0].commands)?;
        }
        Ok(())
    }

    fn add_pattern(
        &mut self,
        rule: &'f Rule,
        mut pattern: Pattern,
        commands: &'f [Command],
    ) -> Result<(), Fault> {
        let (mut outcome, mut is_hidden) = (Outcome::Token(&rule.name.text), false);
        for Command { name, argument } in commands {
            // ANTLR finds a command's template by its name with a capital, so it takes that spelling too.
            match (&*uncapitalised(&name.text), argument) {
                ("skip", None) => outcome = Outcome::Skip,
                ("more", None) => outcome = Outcome::More,
                ("type", Some(token)) => outcome = Outcome::Token(self.token(token)?),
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
        match outcome {
            Outcome::More => {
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
            Outcome::Token("EOF") => self.end_input(pattern),
            Outcome::Token(name) if !is_hidden => {
                let terminal = self.vocabulary.named(name, self.builder);
                self.emit(terminal, pattern);
            }
            Outcome::Token(_) | Outcome::Skip => self.builder.skip_pattern(pattern),
        }
        Ok(())
    }

    /// The parser never reads past a token of the type `EOF`, so it and all the rest are skipped.
    fn end_input(&mut self, pattern: Pattern) {
        self.builder.skip_pattern(pattern.set_mode(AFTER_END));
        self.builder
            .skip_pattern(Pattern::regex("(?s:.)+").in_mode(AFTER_END));
    }

    fn token(&self, name: &'f Name) -> Result<&'f str, Fault> {
        let Name { text, at } = name;
        match self.vocabulary.is_defined(text) {
            true => Ok(text),
            false => Err(at.error(format!("there is no token `{text}`")).into()),
        }
    }

    /// A mode is given by its name, or by its number.
    fn mode(&self, mode: &Name) -> Result<String, Fault> {
        let found = match mode.text.parse::<usize>() {
            Ok(number) => self.modes.get(number),
            Err(_) => self.mode_names.get(&*mode.text),
        };
        let missing = || mode.at.error(format!("there is no mode `{}`", mode.text));
        Ok(mode_name(found.ok_or_else(missing)?))
    }
}

fn mode_name(name: &str) -> String {
    match name {
        DEFAULT_MODE => MAIN_MODE.to_owned(),
        MAIN_MODE => format!("{MAIN_MODE}-2"),
        _ => plain_name(name),
    }
}

fn uncapitalised(name: &str) -> String {
    let mut name = name.to_owned();
    if let Some(first) = name.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    name
}
