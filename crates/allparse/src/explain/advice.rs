//! The likely cause of a rejection: a misspelled word, a line end, missing spaces.

use cfg_core::internal::lexicon::lexicon;
use cfg_core::internal::nearest;
use cfg_core::{
    Diagnostic, DiagnosticKind, Grammar, Input, Rejection, Rule, Source, Split, Terminal,
    TerminalDef, Tool,
};

use super::expectation::quoted;

/// A longer word is not searched for terminals that lack spaces between them.
const MAX_WORD_BYTES: usize = 200;

/// Returns a warning about the first terminal that holds white space, if input is split at white space: no input can
/// match that terminal.
pub fn unmatchable_word_warning(grammar: &Grammar) -> Option<Diagnostic> {
    if grammar.split() != Split::Words || grammar.needs_lexer() {
        return None;
    }
    let with_space = |terminal: Terminal| {
        let text = grammar.definition(terminal).text()?;
        text.contains(char::is_whitespace).then_some(text)
    };
    // The terminals are far fewer than their uses, so look among them before looking through the rules.
    grammar.terminals().find_map(with_space)?;
    let in_rule = |rule: Rule<'_>| {
        let mut terminals = rule.rhs().iter().filter_map(|symbol| symbol.terminal());
        Some((rule.position(), terminals.find_map(with_space)?))
    };
    let (position, text) = grammar.rules().find_map(in_rule)?;
    let message = format!("no input can match {text:?}, since input splits at white space");
    let help = "make each of its words a terminal, or use --split chars";
    Some(Diagnostic::warning(message).at(position).with_help(help))
}

/// Points out a reachable nonterminal with no rule. A program may never have shown the grammar's warnings, and its user
/// would then look for the error in the input.
pub(super) fn undefined_name(grammar: &Grammar) -> Option<String> {
    let mut undefined = grammar
        .warnings()
        .iter()
        .filter_map(|warning| match warning.kind()? {
            DiagnosticKind::Undefined(nonterminal) => {
                Some((nonterminal, warning.position()?.line()))
            }
            _ => None,
        });
    let (nonterminal, line) =
        undefined.find(|&(nonterminal, _)| grammar.is_reachable(nonterminal))?;
    let name = grammar.name(nonterminal);
    Some(format!(
        "the error may be the grammar's: `{name}` on its line {line} has no rule"
    ))
}

/// Suggests Lark's indenter for a grammar that seems to have a token for indentation, but nothing to produce it.
pub(super) fn missing_indenter(grammar: &Grammar) -> Option<String> {
    if grammar.native_tool() != Tool::Lark || lexicon(grammar).indentation.is_some() {
        return None;
    }
    let names = grammar
        .terminals()
        .filter_map(|terminal| match grammar.definition(terminal) {
            TerminalDef::Token { name, .. } => Some(name),
            _ => None,
        });
    let name = names.into_iter().find(|name| name.ends_with("INDENT"))?;
    Some(format!(
        "`{name}` may need Lark's indenter: --lark postlex=PythonIndenter, or NL_type=… and its like"
    ))
}

/// Suggests an expected word whose spelling is close to that of the rejected token.
pub(super) fn spelling_suggestion(grammar: &Grammar, rejection: &Rejection) -> Option<String> {
    let found = rejection.found()?;
    let may_be_misspelled = grammar.needs_lexer() || rejection.unknown_word() == Some(found);
    if grammar.split() != Split::Words || !may_be_misspelled {
        return None;
    }
    let expected = rejection.expected()?.iter();
    let words = expected.filter_map(|&terminal| grammar.plain().definition(terminal).text());
    Some(format!("did you mean {}?", quoted(nearest(found, words)?)))
}

/// What to do about a line end, missing spaces, or an argument that is not meant as text.
pub(super) fn layout_advice(
    grammar: &Grammar,
    rejection: &Rejection,
    input: &Input,
    source: &Source<'_>,
) -> Option<String> {
    let token = rejection.token()?;
    let (before, rest) = input.text()?.split_at(input.byte_span(token..token)?.start);
    let expects = |text| {
        grammar
            .plain()
            .find_literal(text)
            .zip(rejection.expected())
            .is_some_and(|(t, all)| all.contains(&t))
    };
    let advice = if source.name() == Source::UNNAMED && source.text() == "-" {
        "this is parsed as text; to read standard input, put --file or --lines before it"
    } else if rejection.unknown_word().is_some()
        && matches!(source.text().trim(), "ε" | "ϵ" | "λ" | "Λ")
    {
        "the empty input is '' on the command line, or an empty line"
    } else if rest.is_empty() && expects("\r") && !source.text().ends_with('\n') {
        "text and --lines give no line end; if the grammar wants CRLF here, use --file"
    } else if rejection.expects_end()
        && !rest.trim().is_empty()
        && before.trim_end_matches([' ', '\t']).ends_with(['\n', '\r'])
    {
        "the file is one input; if each line is one, use --lines"
    } else if matches!(rest, "\n" | "\r\n") && rejection.expects_end() {
        "by character, a file's last line end is part of the input; remove it, or use --lines"
    } else if rest.starts_with('\n') && expects("\r") {
        "the grammar wants CRLF line ends, and this is a line feed alone"
    } else if !grammar.skip_patterns().is_empty()
        && rejection
            .found()
            .is_some_and(|found| found.trim().is_empty())
        && rest.starts_with(char::is_whitespace)
        && rejection.unknown_word().is_some()
    {
        r"a grammar with a %skip skips only what it lists; `%skip /\s+/` skips white space"
    } else if grammar.needs_lexer() {
        return None;
    } else if grammar.split() == Split::Chars
        && rest.starts_with(' ')
        && grammar.find_literal(" ").is_none()
    {
        "input is read by character, spaces too; --split words reads words"
    } else if rejection
        .unknown_word()
        .is_some_and(|word| is_made_of_terminals(grammar, word))
    {
        "input is split at white space; put spaces between its terminals, or use --split chars"
    } else {
        return None;
    };
    Some(advice.into())
}

/// Whether a word is a concatenation of the grammar's literals.
fn is_made_of_terminals(grammar: &Grammar, word: &str) -> bool {
    let mut boundaries = vec![0];
    for end in (1..=word.len().min(MAX_WORD_BYTES)).filter(|&end| word.is_char_boundary(end)) {
        if boundaries
            .iter()
            .any(|&start| grammar.find_literal(&word[start..end]).is_some())
        {
            boundaries.push(end);
        }
    }
    boundaries.last() == Some(&word.len())
}
