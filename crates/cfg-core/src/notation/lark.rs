//! The `%lark` lines, which keep a Lark grammar's [notes](Notes) in the `.cfg` notation.

use std::fmt::{self, Write};

use super::spelling;
use super::words::{Cursor, SyntaxError, Word, is_space, syntax_error};
use crate::grammar::lark::{Notes, Parser, RuleNote, TokenNote};

const EXAMPLES: &str = "such as `%lark lalr`, `%lark token 'PLUS' text '+'` or \
                        `%lark rule 'sum' collapsible children '+-+' '+'`";

/// Reads what follows `%lark` into `notes`.
pub(super) fn read_line<'t>(
    notes: &mut Notes,
    line: &mut Cursor<'t>,
    directive: &'t str,
) -> Result<(), SyntaxError<'t>> {
    let mut line = Line { line, directive };
    match line.keyword() {
        "lalr" => notes.parser = Parser::Lalr,
        "earley" => notes.parser = Parser::Earley,
        "token" => notes.tokens.push(line.token()?),
        "rule" => {
            notes.rules.insert(line.text()?, line.rule()?);
        }
        _ => return Err(line.malformed()),
    }
    Ok(())
}

/// The rest of a `%lark` line.
struct Line<'a, 't> {
    line: &'a mut Cursor<'t>,
    directive: &'t str,
}

impl<'t> Line<'_, 't> {
    fn malformed(&self) -> SyntaxError<'t> {
        syntax_error(self.directive, "this `%lark` line is malformed", EXAMPLES)
    }

    fn keyword(&mut self) -> &'t str {
        self.line.skip_space();
        self.line.take_until(is_space)
    }

    /// Reads a quoted text.
    fn text(&mut self) -> Result<String, SyntaxError<'t>> {
        self.line.skip_space();
        match self.line.quoted(true)? {
            Some(Word::Literal(text)) => Ok(text.into_owned()),
            _ => Err(self.malformed()),
        }
    }

    fn number(&mut self) -> Result<i32, SyntaxError<'t>> {
        self.keyword().parse().map_err(|_| self.malformed())
    }

    /// Reads what follows `%lark token`.
    fn token(&mut self) -> Result<TokenNote, SyntaxError<'t>> {
        let mut note = TokenNote {
            name: self.text()?,
            ..TokenNote::default()
        };
        while !self.line.is_at_end() {
            match self.keyword() {
                "priority" => note.priority = self.number()?,
                "text" => note.text = Some(self.text()?),
                "flags" => note.flags = self.text()?,
                _ => return Err(self.malformed()),
            }
        }
        Ok(note)
    }

    /// Reads what follows the name in `%lark rule`.
    fn rule(&mut self) -> Result<RuleNote, SyntaxError<'t>> {
        let mut note = RuleNote::default();
        loop {
            match self.keyword() {
                "template" => note.template = Some(self.text()?),
                "collapsible" => note.is_collapsible = true,
                "keeping" => note.keeps_all_tokens = true,
                "priority" => note.priority = Some(self.number()?),
                "children" => break,
                _ => return Err(self.malformed()),
            }
        }
        while !self.line.is_at_end() {
            note.children.push(self.text()?);
        }
        Ok(note)
    }
}

/// Prints the `%lark` lines of a grammar.
pub(super) fn write(out: &mut impl Write, notes: &Notes) -> fmt::Result {
    let quoted = |text: &str| spelling::literal(text, true);
    match notes.parser {
        Parser::Lalr => writeln!(out, "%lark lalr")?,
        Parser::Earley => writeln!(out, "%lark earley")?,
    }
    for token in &notes.tokens {
        write!(out, "%lark token {}", quoted(&token.name))?;
        if token.priority != 0 {
            write!(out, " priority {}", token.priority)?;
        }
        if let Some(text) = &token.text {
            write!(out, " text {}", quoted(text))?;
        }
        if !token.flags.is_empty() {
            write!(out, " flags {}", quoted(&token.flags))?;
        }
        writeln!(out)?;
    }
    for (name, rule) in &notes.rules {
        write!(out, "%lark rule {}", quoted(name))?;
        if let Some(template) = &rule.template {
            write!(out, " template {}", quoted(template))?;
        }
        if rule.is_collapsible {
            write!(out, " collapsible")?;
        }
        if rule.keeps_all_tokens {
            write!(out, " keeping")?;
        }
        if let Some(priority) = rule.priority {
            write!(out, " priority {priority}")?;
        }
        let children: Vec<String> = rule.children.iter().map(|signs| quoted(signs)).collect();
        writeln!(out, " children {}", children.join(" "))?;
    }
    Ok(())
}
