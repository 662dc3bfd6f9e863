//! Detects the tools whose files look like Yacc's but mean something else.

use cfg_core::{Diagnostic, GrammarError, Position};

/// Directives that only one such tool has.
const FOREIGN_DIRECTIVES: [(&str, &str); 9] = [
    ("%lex", "Jison"),
    ("%ebnf", "Jison"),
    ("%options", "Jison"),
    ("%tokentype", "Happy"),
    ("%monad", "Happy"),
    ("%inline", "Menhir"),
    ("%public", "Menhir"),
    ("%rule", "Lrama"),
    ("%implicit_tokens", "Eco"),
];

pub(super) const WHAT_IS_READ: &str =
    "the files of Yacc, Bison, Berkeley Yacc, goyacc and grmtools are read";

/// Fails with one error that names the tool, which is more useful than a syntax error for each line.
pub(super) fn reject_other_tools(text: &str) -> Result<(), GrammarError> {
    let has_sections = text.lines().any(|line| line.trim_start().starts_with("%%"));
    for (number, line) in (1..).zip(text.lines()) {
        let first_word = line.split_whitespace().next().unwrap_or_default();
        let tool = match FOREIGN_DIRECTIVES.iter().find(|pair| pair.0 == first_word) {
            Some((_, tool)) => tool,
            None if !has_sections && line.contains("::=") => "Lemon",
            None if !has_sections && line.trim() == "rule" => "Racc",
            None => continue,
        };
        let indent = line.chars().take_while(|c| c.is_whitespace()).count();
        let error = Diagnostic::error(format!("this is a grammar for {tool}, which is not read"));
        let position = Position::new(number, indent + 1);
        return Err(error.at(position).with_help(WHAT_IS_READ).into());
    }
    Ok(())
}
