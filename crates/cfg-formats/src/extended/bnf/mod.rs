//! BNF with names in angle brackets, and terminals in quotes or, as in the Algol 60 report, bare.

mod bare;

use super::abnf::percent_value;
use super::comments;
use super::numbers::RuleNumbers;
use super::parser::parse;
use super::syntax::{Bounds, Expr, Syntax};
use super::token::{Bracket, Cursor, Kind, Token, closing_quote, is_space, scan};
use crate::report::{Report, SpanMessage};

const ARROWS: [&str; 5] = ["::=", ":=", "->", "→", "="];
const EMPTY_NAMES: [&str; 3] = ["empty", "epsilon", "ε"];

pub(crate) fn read(text: &str, report: &mut Report<'_>) -> Syntax {
    let quoted = text.lines().any(has_quoted_terminal);
    let bare = bare::Scanner::new(text);
    let mut numbers = RuleNumbers::only_beside_names(&["::="]);
    let mut expects_arrow = false;
    let tokens = scan(text, report, |cursor, report| {
        if std::mem::take(&mut expects_arrow) && cursor.eat_any(&ARROWS) {
            return Ok(Some(Kind::Define));
        }
        let first = cursor.is_first_on_line();
        if first && numbers.skip(cursor, report) {
            return Ok(None);
        }
        if let Some(name) = name(cursor) {
            // In a file without quotes, only `::=` is certain not to be a terminal: `<name> := <value>` may be a right
            // side.
            expects_arrow = first && (quoted || !text_uses_colons(cursor.text));
            return Ok(Some(Kind::Name(name)));
        }
        if cursor.eat("::=") {
            return Ok(Some(Kind::Define));
        }
        if cursor.eat("|") {
            return Ok(Some(Kind::Bar));
        }
        // The SQL standard leaves some rules to its prose.
        if cursor.eat("!! ") {
            cursor.take_line();
            return Ok(Some(Kind::Comment));
        }
        if quoted {
            next_quoted(cursor, report)
        } else {
            Ok(Some(bare.next(cursor, report)))
        }
    });
    let (tokens, comment_spans) = comments::take(tokens);
    let mut tokens = comments::read_as_bodies(tokens, &comment_spans, report);
    read_empty_names(&mut tokens);
    parse(&tokens, report)
}

/// Returns whether `::=` occurs near the start of the text.
fn text_uses_colons(text: &str) -> bool {
    text.as_bytes()[..text.len().min(4096)]
        .windows(3)
        .any(|three| three == b"::=")
}

fn is_comment_line(line: &str) -> bool {
    [";", "#", "//"]
        .iter()
        .any(|mark| line.trim_start().starts_with(mark))
}

/// Returns whether a line has a terminal in quotes. A lone quote, as in `<mark> ::= " | '`, is a terminal itself.
pub(crate) fn has_quoted_terminal(line: &str) -> bool {
    let is_quoted = |word: &str| {
        let word = word.trim_start_matches(['(', '[', '{']);
        let mut rest = word.chars();
        let close = rest.next().and_then(closing_quote);
        close.is_some_and(|close| rest.as_str().contains(close))
            || ["%x", "%i\"", "?prose"]
                .iter()
                .any(|mark| word.starts_with(mark))
    };
    let mut words = line.split(|c| is_space(c) || "|=>".contains(c));
    !is_comment_line(line) && (words.any(is_quoted) || has_quoted_phrase(line))
}

/// Returns whether a line has a string in double quotes that may contain spaces, but no name or alternative.
fn has_quoted_phrase(line: &str) -> bool {
    let inside = line
        .split('"')
        .nth(1)
        .filter(|_| line.matches('"').count() > 1);
    inside.is_some_and(|inside| !inside.contains('<') && !inside.contains(" | "))
}

/// Consumes a name in angle brackets, if one comes next, and normalises its white space.
fn name(cursor: &mut Cursor<'_>) -> Option<String> {
    let rest = cursor.rest().strip_prefix(['<', '⟨'])?;
    let end = rest.find(['<', '⟨', '>', '⟩', '|', '\n'])?;
    let inside = &rest[..end];
    let close = rest[end..]
        .chars()
        .next()
        .filter(|c| matches!(c, '>' | '⟩'))?;
    if !inside.starts_with(|c: char| c.is_alphanumeric() || c == '_') {
        return None;
    }
    cursor.bump();
    cursor.at += end + close.len_utf8();
    Some(inside.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Scans the next token of a file whose terminals are in quotes.
fn next_quoted(
    cursor: &mut Cursor<'_>,
    report: &mut Report<'_>,
) -> Result<Option<Kind>, SpanMessage> {
    let start = cursor.at;
    let first = cursor.peek().unwrap_or(' ');
    if let Some(close) = closing_quote(first) {
        return string(cursor, close, report).map(|text| Some(Kind::Atom(text)));
    }
    let kind = match first {
        _ if cursor.eat(";") => {
            // A semicolon ends a rule if another rule follows on the same line, and else starts a comment.
            let mut ahead = cursor.clone();
            ahead.skip_blanks();
            let follows =
                name(&mut ahead).is_some() && ahead.rest().trim_start().starts_with("::=");
            if follows
                && !(Cursor {
                    text: cursor.text,
                    at: start,
                })
                .is_first_on_line()
            {
                return Ok(Some(Kind::End));
            }
            cursor.take_line();
            Kind::Comment
        }
        _ if cursor.eat_any(&["#", "//"]) => {
            cursor.take_line();
            Kind::Comment
        }
        _ if cursor.eat("/*") => cursor.close_comment("*/").map(|()| Kind::Comment)?,
        _ if cursor.eat("(*") => cursor.close_comment("*)").map(|()| Kind::Comment)?,
        '%' => Kind::Atom(percent_value(cursor)?),
        _ if cursor.eat("?prose ") => {
            cursor.take_closed('?', "description")?;
            Kind::Atom(Expr::Prose("description", start..cursor.at))
        }
        _ if cursor.eat("(") => Kind::Open(Bracket::Group),
        _ if cursor.eat(")") => Kind::Close(Bracket::Group),
        _ if cursor.eat("[") => Kind::Open(Bracket::Option),
        _ if cursor.eat("]") => Kind::Close(Bracket::Option),
        _ if cursor.eat("{") => Kind::Open(Bracket::Repetition),
        _ if cursor.eat("}") => Kind::Close(Bracket::Repetition),
        _ if cursor.eat("*") => Kind::Postfix(Bounds::ANY),
        _ if cursor.eat("+") => Kind::Postfix(Bounds::SOME),
        _ if cursor.eat("?") => Kind::Postfix(Bounds::OPTIONAL),
        _ if cursor.eat_any(&["...", "..", "…"]) => Kind::Through,
        _ if first.is_alphanumeric() => Kind::Atom(word(cursor.take_while(char::is_alphanumeric))),
        _ => return Err(cursor.unexpected("BNF with quoted terminals")),
    };
    Ok(Some(kind))
}

fn string(
    cursor: &mut Cursor<'_>,
    close: char,
    report: &mut Report<'_>,
) -> Result<Expr, SpanMessage> {
    let start = cursor.at;
    cursor.bump();
    // BNF has no escapes, so people put a real line end between quotes.
    if let Some(after) = cursor.rest().strip_prefix('\n') {
        let after = after.trim_start_matches([' ', '\t']);
        if after.starts_with(close) {
            cursor.at = cursor.text.len() - after.len() + close.len_utf8();
            return Ok(Expr::text("\n"));
        }
    }
    let text = cursor.take_closed(close, "string")?;
    if matches!(text, "\\n" | "\\t" | "\\r" | "\\r\\n") {
        let diagnostic = cursor.message_since(
            start,
            "BNF has no escapes: this is a backslash and a letter",
        );
        report.warn(diagnostic.help("a line feed is %x0A, a carriage return %x0D, and a tab %x09"));
    }
    Ok(Expr::text(text))
}

fn word(text: &str) -> Expr {
    if matches!(text, "ε" | "ϵ") {
        Expr::EMPTY
    } else {
        Expr::text(text)
    }
}

/// Replaces `<empty>` and its synonyms with the empty string, unless the file gives them rules.
fn read_empty_names(tokens: &mut [Token]) {
    for empty in EMPTY_NAMES {
        let is_it = |token: &Token| matches!(&token.kind, Kind::Name(name) if name == empty);
        if !tokens
            .windows(2)
            .any(|pair| is_it(&pair[0]) && matches!(pair[1].kind, Kind::Define))
        {
            for token in tokens.iter_mut().filter(|token| is_it(token)) {
                token.kind = Kind::Atom(Expr::EMPTY);
            }
        }
    }
}
