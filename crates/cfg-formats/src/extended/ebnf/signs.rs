//! The tokens that all kinds of EBNF share.

use crate::extended::gbnf::counted;
use crate::extended::syntax::{Bounds, Expr, class_of};
use crate::extended::token::{Bracket, Cursor, Kind, closing_quote, is_space};
use crate::report::{Report, SpanMessage};

const NO_ESCAPES: &str = "EBNF has no escapes: this backslash is a character";
const ESCAPE_HELP: &str = "a line feed is #xA, a carriage return #xD, and a tab #x9";

/// Returns whether a character can be in a word. Some systems store an accent as a combining mark after its letter.
fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\u{300}'..='\u{36f}')
}

pub(super) fn is_name_character(character: char) -> bool {
    is_letter(character) || matches!(character, '-' | '.')
}

/// Consumes a name. One of the `joiners`, such as a hyphen, belongs to it only between two letters.
pub(super) fn name(cursor: &mut Cursor<'_>, joiners: &[char]) -> String {
    let start = cursor.at;
    cursor.take_while(is_letter);
    while cursor
        .rest()
        .strip_prefix(joiners)
        .is_some_and(|rest| rest.starts_with(is_letter))
    {
        cursor.bump();
        cursor.take_while(is_letter);
    }
    cursor.text[start..cursor.at].into()
}

/// Scans a token that all dialects read alike. `backslashes_are_literal` says that the file was written for a tool, so
/// that `\n` in it needs no warning.
pub(super) fn next(
    cursor: &mut Cursor<'_>,
    notation: &str,
    backslashes_are_literal: bool,
    report: &mut Report<'_>,
) -> Result<Kind, SpanMessage> {
    let start = cursor.at;
    if let Some(close) = cursor.peek().and_then(closing_quote) {
        cursor.bump();
        let text = cursor.take_closed(close, "string")?;
        if !backslashes_are_literal && matches!(text, r"\n" | r"\t" | r"\r" | r"\r\n" | r"\\") {
            report.warn_once(cursor.message_since(start, NO_ESCAPES).help(ESCAPE_HELP));
        }
        return Ok(Kind::Atom(Expr::text(text)));
    }
    let is_count = |rest: &str| {
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
        after.len() < rest.len() && after.starts_with('}')
    };
    Ok(match () {
        () if cursor.peek() == Some('#') => hash_comment(cursor, report),
        () if cursor.eat("//") => {
            cursor.take_line();
            Kind::Comment
        }
        () if cursor.eat("/*") => cursor.close_comment("*/").map(|()| Kind::Comment)?,
        () if cursor.eat("(*") => nested_comment(cursor).map(|()| Kind::Comment)?,
        () if cursor.eat_any(&["@terminals", "<?TOKENS?>"]) => Kind::Terminals,
        () if cursor.eat("@pass") => Kind::Pass,
        () if cursor.eat("`") => Kind::Atom(Expr::text(cursor.take_closed('`', "string")?)),
        () if cursor.eat("|") => {
            if cursor.peek() == Some('|') {
                let diagnostic = SpanMessage::new(
                    start..start + 2,
                    "`||` is read as two bars around an empty alternative",
                );
                report.warn_once(diagnostic.help("a choice is written with one bar"));
            }
            Kind::Bar
        }
        () if cursor.eat("/") => slash(cursor, start)?,
        () if cursor.eat(",") => Kind::Comma,
        () if cursor.eat_any(&["-", "−"]) => Kind::Minus,
        () if cursor.eat_any(&["...", "..", "…"]) => Kind::Through,
        () if cursor.eat_any(&[";", "."]) => Kind::End,
        () if cursor.eat("(") => Kind::Open(Bracket::Group),
        () if cursor.eat(")") => Kind::Close(Bracket::Group),
        () if cursor.eat("]") => Kind::Close(Bracket::Option),
        () if cursor.eat("{") => match is_count(cursor.rest()) {
            true => Kind::Postfix(counted(cursor, start)?),
            false => Kind::Open(Bracket::Repetition),
        },
        () if cursor.eat("}") => Kind::Close(Bracket::Repetition),
        () if cursor.eat("*") => Kind::Postfix(Bounds::ANY),
        () if cursor.eat("+") => Kind::Postfix(Bounds::SOME),
        () if cursor.eat("&") => Kind::Predicate,
        () => return Err(cursor.unexpected(notation)),
    })
}

/// Skips a comment that starts with `#`. It warns if the `#` touches the next word, or the text looks like part of a
/// rule.
fn hash_comment(cursor: &mut Cursor<'_>, report: &mut Report<'_>) -> Kind {
    let (start, is_first) = (cursor.at, cursor.is_first_on_line());
    let remark = cursor.take_line().trim_start_matches('#');
    let is_suspicious = remark.starts_with(|c| !is_space(c))
        || remark.trim_start().starts_with(['|', '"', '\''])
        || remark.trim_end().ends_with(';');
    if is_suspicious && !is_first {
        let diagnostic = cursor.message_since(
            start,
            "from this `#` to the end of the line is read as a comment",
        );
        report.warn(diagnostic.help("write '#' for the terminal, and #x20 for a character's code"));
    }
    Kind::Comment
}

/// Scans a slash, which separates alternatives. At the start of an alternative it opens a regular expression, an error.
fn slash(cursor: &mut Cursor<'_>, start: usize) -> Result<Kind, SpanMessage> {
    let opens_alternative = cursor.text[..start].trim_end().ends_with(['=', ':', '|']);
    let mut ahead = cursor.clone();
    let inside = ahead.take_while(|c| c != '/' && c != '\n');
    if opens_alternative && inside.starts_with(|c| !is_space(c)) && ahead.eat("/") {
        let diagnostic = ahead.message_since(start, "a regular expression cannot stand in a rule");
        return Err(diagnostic.help("name it on a line of its own: `%token NAME /…/`"));
    }
    Ok(Kind::Bar)
}

/// Skips the rest of a `(* … *)` comment, in which comments nest.
fn nested_comment(cursor: &mut Cursor<'_>) -> Result<(), SpanMessage> {
    let start = cursor.at - 2;
    let mut depth = 1_usize;
    while depth > 0 {
        if let Some(after) = after_string_in_comment(cursor) {
            *cursor = after;
        } else if cursor.eat("(*") {
            depth += 1;
        } else if cursor.eat("*)") {
            depth -= 1;
        } else if cursor.bump().is_none() {
            let diagnostic = SpanMessage::new(start..start + 2, "this comment is never closed");
            return Err(diagnostic.help("end it, and each comment inside it, with `*)`"));
        }
    }
    Ok(())
}

/// Returns the cursor after a string inside a comment, if one comes next. In ISO 14977 a string hides comment brackets.
/// Real comments also contain apostrophes and lone quotes, so only text that is clearly a string counts.
fn after_string_in_comment<'t>(cursor: &Cursor<'t>) -> Option<Cursor<'t>> {
    let close = closing_quote(cursor.peek()?)?;
    let mut ahead = cursor.clone();
    ahead.bump();
    let inside = ahead.take_while(|c| c != close && c != '\n');
    let is_string = ahead.bump() == Some(close)
        && (inside.contains("*)") || inside.contains("(*"))
        && !inside.starts_with(is_space)
        && !inside.contains('=')
        && !cursor.previous().is_some_and(char::is_alphanumeric)
        && !ahead.peek().is_some_and(char::is_alphanumeric)
        && ahead.rest().contains("*)");
    is_string.then_some(ahead)
}

pub(super) fn starts_with_code(text: &str) -> bool {
    text.strip_prefix("#x")
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_hexdigit()))
}

pub(super) fn code_point(cursor: &mut Cursor<'_>) -> Result<u32, SpanMessage> {
    if starts_with_code(cursor.rest()) {
        cursor.eat("#x");
        return Ok(cursor.number(16)?.unwrap_or(0));
    }
    Ok(cursor.bump().map_or(0, u32::from))
}

/// Consumes a character code, if one comes next: `#x20`, `U+0020` or `0x20`.
pub(super) fn coded_character(cursor: &mut Cursor<'_>) -> Result<Option<Kind>, SpanMessage> {
    let (start, mut ahead) = (cursor.at, cursor.clone());
    let min_digits = match () {
        () if ahead.eat("#x") => 1,
        () if ahead.eat("0x") => 2,
        () if ahead.eat("U+") => 4,
        () => return Ok(None),
    };
    if ahead.clone().take_while(|c| c.is_ascii_hexdigit()).len() < min_digits {
        return Ok(None);
    }
    *cursor = ahead;
    let code = cursor.number(16)?.unwrap_or(0);
    Ok(Some(Kind::Atom(Expr::text(cursor.character(start, code)?))))
}

/// Scans a class, after its `[`.
pub(super) fn class(
    cursor: &mut Cursor<'_>,
    backslashes_are_literal: bool,
    report: &mut Report<'_>,
) -> Result<Kind, SpanMessage> {
    let from = cursor.at;
    let inside = cursor.take_closed(']', "class")?;
    let is_escape = |rest: &str| rest.starts_with(['n', 'r', 't', 'd', 's', 'w', 'x', 'u', 'p']);
    if !backslashes_are_literal && inside.split('\\').skip(1).any(is_escape) {
        report.warn_once(cursor.message_since(from - 1, NO_ESCAPES).help(ESCAPE_HELP));
    }
    let mut members = Cursor {
        text: &cursor.text[..from + inside.len()],
        at: from,
    };
    let negated = inside.len() > 1 && members.eat("^");
    let mut ranges = Vec::new();
    while members.peek().is_some() {
        let start = members.at;
        let low = code_point(&mut members)?;
        let is_range = members.rest().len() > 1 && members.eat("-");
        let high = if is_range {
            code_point(&mut members)?
        } else {
            low
        };
        ranges.push(members.range(start, low, high)?);
    }
    let set = class_of(ranges);
    Ok(Kind::Atom(Expr::Set(if negated {
        set.complement()
    } else {
        set
    })))
}
