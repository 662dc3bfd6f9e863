//! BNF with no quotes, where a bracket or a `#` may be a terminal, as in the Algol 60 report, or part of the notation.

use super::{is_comment_line, name, word};
use crate::extended::syntax::Bounds;
use crate::extended::token::{Bracket, Cursor, Kind, is_space};
use crate::report::{Report, SpanMessage};

const BRACKETS: [char; 4] = ['[', ']', '{', '}'];

pub(super) struct Scanner {
    brackets_are_operators: bool,
    /// In the SQL standard `...` repeats what comes before it, and braces only group.
    dots_repeat: bool,
}

impl Scanner {
    pub fn new(text: &str) -> Self {
        let dots_repeat = ["}...", "]...", "} ...", ">... ]"]
            .iter()
            .any(|sign| text.contains(sign));
        let has_repeated_braces = ["}*", "}+"].iter().any(|sign| text.contains(sign));
        Self {
            brackets_are_operators: dots_repeat
                || has_repeated_braces
                || text.lines().any(has_bar_in_brackets),
            dots_repeat,
        }
    }

    /// Scans the next token. The caller has ruled out a name, a `|` and a defining operator.
    pub fn next(&self, cursor: &mut Cursor<'_>, report: &mut Report<'_>) -> Kind {
        if skip_comment(cursor, report) {
            return Kind::Comment;
        }
        let start = cursor.at;
        let is_alone = stands_alone(cursor);
        let ends_word = |c: char| self.brackets_are_operators && BRACKETS.contains(&c);
        if self.brackets_are_operators
            && !is_alone
            && let Some(operator) = self.operator(cursor)
        {
            let message = "`[ ]` and `{ }` are read as operators in this file, not as terminals";
            let help = "it has a choice or a repetition in them; with quotes around every terminal, a file can have both";
            report.warn_once(cursor.message_since(start, message).help(help));
            return operator;
        }
        // A terminal runs up to white space, a `|` or a name. A `<` that starts no name is part of it.
        cursor.bump();
        loop {
            cursor.take_while(|c| !is_space(c) && !"|<⟨".contains(c) && !ends_word(c));
            if name(&mut cursor.clone()).is_some() || !cursor.eat_any(&["<", "⟨"]) {
                break;
            }
        }
        // Warn where the terminal was probably meant as an operator.
        let text = &cursor.text[start..cursor.at];
        if matches!(text, "..." | "…") {
            report.warn(cursor.message_since(
                start,
                "these dots are read as a terminal, not as \"and so on\"",
            ));
        } else if text.contains(['[', '{']) && !is_alone {
            let message = "`[ ]` and `{ }` are read as terminals in this file, not as an option and a repetition";
            let help =
                "put quotes around the terminals; brackets with no quotes are then operators";
            report.warn_once(cursor.message_since(start, message).help(help));
        } else if matches!(text, "*" | "+" | "?")
            && cursor.text[..start].ends_with('>')
            && ends_alternative(cursor.rest())
        {
            let message =
                format!("this `{text}` is read as a terminal, not as a repetition or an option");
            let help = "put quotes around the terminals; signs with no quotes are then operators";
            report.warn_once(cursor.message_since(start, message).help(help));
        }
        Kind::Atom(word(text))
    }

    fn operator(&self, cursor: &mut Cursor<'_>) -> Option<Kind> {
        let braces = if self.dots_repeat {
            Bracket::Group
        } else {
            Bracket::Repetition
        };
        let follows_brace = cursor.previous() == Some('}');
        Some(match () {
            () if cursor.eat("[") => Kind::Open(Bracket::Option),
            () if cursor.eat("]") => Kind::Close(Bracket::Option),
            () if cursor.eat("{") => Kind::Open(braces),
            () if cursor.eat("}") => Kind::Close(braces),
            () if follows_brace && cursor.eat("*") => Kind::Postfix(Bounds::ANY),
            () if follows_brace && cursor.eat("+") => Kind::Postfix(Bounds::SOME),
            () if self.dots_repeat && cursor.eat("...") => Kind::Postfix(Bounds::SOME),
            () => return None,
        })
    }
}

fn starts_alternative(before: &str) -> bool {
    let before = before.trim_end();
    before.ends_with('|') || before.ends_with("::=")
}

fn ends_alternative(after: &str) -> bool {
    let after = after.trim_start_matches([' ', '\t']);
    after.is_empty() || after.starts_with(['|', '\n'])
}

/// Whether the next character is a whole alternative, as in `<bracket> ::= [ | ]`.
fn stands_alone(cursor: &Cursor<'_>) -> bool {
    let mut after = cursor.clone();
    after.bump();
    starts_alternative(&cursor.text[..cursor.at]) && ends_alternative(after.rest())
}

/// Returns whether a line has a `|` between brackets. They are then operators: as terminals, they would be unbalanced
/// in each alternative.
fn has_bar_in_brackets(line: &str) -> bool {
    let (mut cursor, mut depth, mut has_bar) = (Cursor::new(line), 0_usize, false);
    while let Some(character) = cursor.peek().filter(|_| !is_comment_line(line)) {
        match character {
            '[' | '{' if !stands_alone(&cursor) => depth += 1,
            ']' | '}' if depth > 0 && !stands_alone(&cursor) => {
                if has_bar {
                    return true;
                }
                depth -= 1;
            }
            '|' => has_bar = depth > 0,
            _ => {}
        }
        cursor.bump();
    }
    false
}

/// Skips a comment if one comes next, and returns whether it did. After a rule, a `#` or `//` that follows a space
/// could start a comment or be a terminal, so either decision gets a warning.
fn skip_comment(cursor: &mut Cursor<'_>, report: &mut Report<'_>) -> bool {
    let start = cursor.at;
    if cursor.is_first_on_line() && is_comment_line(cursor.rest()) {
        cursor.take_line();
        return true;
    }
    for (open, close) in [("/*", "*/"), ("(*", "*)")] {
        let mut ahead = cursor.clone();
        if ahead.eat(open) && !ends_alternative(ahead.rest()) && ahead.close_comment(close).is_ok()
        {
            let diagnostic = SpanMessage::new(
                start..start + 2,
                format!("`{open} … {close}` is read as a comment, not as terminals"),
            );
            report.warn_once(
                diagnostic.help("put quotes around the terminals if it is meant as some"),
            );
            *cursor = ahead;
            return true;
        }
    }
    let mut ahead = cursor.clone();
    if !(cursor.previous().is_some_and(is_space) && ahead.eat_any(&["#", "//"]))
        || ends_alternative(ahead.rest())
    {
        return false;
    }
    let (mark, remark) = (start..ahead.at, ahead.take_line());
    let is_remark = remark.contains(char::is_alphabetic)
        && remark.starts_with(is_space)
        && !remark.contains(['|', '<', '⟨'])
        && !starts_alternative(&cursor.text[..start]);
    let sign = &cursor.text[mark.clone()];
    if is_remark {
        let diagnostic = SpanMessage::new(
            mark,
            format!("`{sign}` after a rule is read as the start of a comment"),
        );
        report.warn_once(diagnostic.help("put quotes around the terminals if it is one of them"));
        *cursor = ahead;
    } else {
        let diagnostic = SpanMessage::new(
            mark,
            format!("this `{sign}` is read as a terminal, not as the start of a comment"),
        );
        report.warn_once(diagnostic.help("give a comment a line of its own"));
    }
    is_remark
}
