//! ANTLR 4's `.g4` files.
//!
//! [`files`] parses a grammar's file and those that it needs. Lexer rules then become lexer declarations. Parser rules
//! become rules under `%native antlr`, which gives their order ANTLR's meaning. Embedded code is never run.

mod characters;
mod files;
mod helpers;
mod lexer;
mod parse;
mod patterns;
mod properties;
mod rules;
mod scan;
mod syntax;
mod vocabulary;

use std::collections::HashSet;

use cfg_core::internal::CompactSort;
use cfg_core::{Diagnostic, Grammar, GrammarBuilder, GrammarError, Limits, Tool};
use files::Files;
use rules::ParserRules;
use syntax::{Alternative, Atom, File, Rule, all_elements};
use vocabulary::Vocabulary;

use crate::Imports;
use crate::nesting::with_stack_for;

pub(crate) fn read(
    text: &str,
    limits: &Limits,
    imports: &mut dyn Imports,
) -> Result<Grammar, GrammarError> {
    let mut files = Files::new(imports, limits);
    let parser = files.with_imports(text, 0)?;
    if parser.parser_rules.is_empty() {
        let error = parser.name.at.error("this grammar has no parser rule");
        let help = "give the file of the parser grammar; its `tokenVocab` finds the lexer";
        return Err(error.with_help(help).into());
    }
    let lexer = files.lexer_of(&parser)?;
    with_stack_for(files.openers, limits, |limits| {
        build(&parser, lexer.as_ref().unwrap_or(&parser), limits)
    })
}

/// Returns whether a text starts as an ANTLR grammar does.
pub(crate) fn has_heading(text: &str) -> bool {
    let mut scanner = scan::Scanner::new(text.trim_start_matches('\u{feff}'), 0);
    let words = std::iter::from_fn(|| scanner.next().ok().map(|token| token.text));
    let words: Vec<&str> = words.take(4).collect();
    matches!(
        words[..],
        ["grammar", _, ";", ..] | ["lexer" | "parser", "grammar", _, ";"]
    )
}

/// Builds the grammar. For a combined grammar, `parser` and `lexer` are the same file.
fn build(parser: &File, lexer: &File, limits: &Limits) -> Result<Grammar, GrammarError> {
    let mut builder = GrammarBuilder::new();
    builder.native_tool(Tool::Antlr);
    let mut vocabulary = Vocabulary::new(parser, lexer).map_err(|error| *error)?;
    let mut errors = repeated_names(parser.parser_rules.iter().chain(&lexer.lexer_rules));
    errors.extend(lexer::declare(lexer, &mut vocabulary, &mut builder));
    match ParserRules::add(&parser.parser_rules, &vocabulary, &mut builder, limits) {
        Err(GrammarError::Invalid(rule_errors)) => errors.extend(rule_errors),
        other => other?,
    }
    if !errors.is_empty() {
        errors.compact_sort_by_key(Diagnostic::position);
        errors.dedup();
        return Err(GrammarError::Invalid(errors));
    }
    let start = builder.nonterminal(&start_rule(&parser.parser_rules).name.text);
    builder.start(start);
    for (literal, at) in vocabulary.unmatched {
        builder.warn(at.warning(format!(
            "no rule of the lexer is {literal} alone, so it matches no text"
        )));
    }
    for warning in warnings_of_code(parser, lexer) {
        builder.warn(warning);
    }
    builder.build_within(limits)
}

/// Returns an error for each rule whose name an earlier rule has.
fn repeated_names<'f>(rules: impl Iterator<Item = &'f Rule>) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    let repeated = rules
        .map(|rule| &rule.name)
        .filter(|name| !seen.insert(&name.text));
    repeated
        .map(|name| name.at.error(format!("`{}` is defined twice", name.text)))
        .collect()
}

/// Returns the first rule that ends in `EOF`, or else the first rule. A rule such as `end : ';' | EOF`, which other
/// rules use and which need not end in `EOF`, does not count.
fn start_rule(rules: &[Rule]) -> &Rule {
    let ends_input = |alternative: &Alternative| {
        (alternative.elements.last()).is_some_and(|last| last.is_reference_to("EOF"))
    };
    let mut used = HashSet::new();
    for rule in rules {
        for element in all_elements(&rule.alternatives) {
            if let Atom::Reference(name) = &element.atom
                && *name != rule.name.text
            {
                used.insert(name);
            }
        }
    }
    let is_start = |rule: &&Rule| {
        rule.alternatives.iter().all(ends_input)
            || (rule.alternatives.iter().any(ends_input) && !used.contains(&rule.name.text))
    };
    rules.iter().find(is_start).unwrap_or(&rules[0])
}

/// Returns warnings about the embedded code that could change the results.
fn warnings_of_code(parser: &File, lexer: &File) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if let Some(at) = parser.first_action.or(lexer.first_action) {
        let help =
            "where one changes a token or the lexer's mode, the answers can differ from ANTLR's";
        warnings.push(at.warning("actions are skipped").with_help(help));
    }
    for rule in &lexer.lexer_rules {
        let mut elements = all_elements(&rule.alternatives);
        if let Some(predicate) = elements.find(|element| matches!(element.atom, Atom::Predicate)) {
            let name = &rule.name.text;
            let message = format!("a predicate in the lexer rule `{name}` is taken as true");
            let help = "where it would be false, the text is tokenized differently from ANTLR, \
                        and both a yes and a no can be wrong";
            warnings.push(predicate.at.warning(message).with_help(help));
        }
    }
    let files = [parser, lexer];
    let files = &files[..if std::ptr::eq(parser, lexer) { 1 } else { 2 }];
    for class in files
        .iter()
        .filter_map(|file| file.options.get("superClass"))
    {
        let message = format!("the code of the superClass `{}` is not run", class.text);
        let help = "if it adds, drops or changes tokens, the answers can differ from ANTLR's";
        warnings.push(class.at.warning(message).with_help(help));
    }
    warnings
}
