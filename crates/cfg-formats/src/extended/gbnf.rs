//! GBNF, the notation of llama.cpp.

use super::parser::parse;
use super::syntax::{Bounds, Expr, Syntax, class_of};
use super::token::{Bracket, Cursor, Kind, scan};
use crate::report::{Report, SpanMessage};

pub(crate) fn read(text: &str, report: &mut Report<'_>) -> Syntax {
    parse(&scan(text, report, |cursor, _| next(cursor)), report)
}

fn next(cursor: &mut Cursor<'_>) -> Result<Option<Kind>, SpanMessage> {
    let start = cursor.at;
    let kind = match cursor.peek().unwrap_or(' ') {
        '#' => {
            cursor.take_line();
            return Ok(None);
        }
        first if first.is_alphanumeric() || first == '_' => Kind::Name(
            cursor
                .take_while(|c| c.is_alphanumeric() || "-_".contains(c))
                .into(),
        ),
        _ if cursor.eat("\"") => Kind::Atom(string(cursor, start, "\"")?),
        _ if cursor.eat("“") => Kind::Atom(string(cursor, start, "”")?),
        _ if cursor.eat("[") => Kind::Atom(class(cursor, start)?),
        _ if cursor.eat(".") => Kind::Atom(Expr::Set(class_of([]).complement())),
        _ if cursor.eat_any(&["<", "!<"]) => {
            cursor.take_closed('>', "token")?;
            Kind::Atom(Expr::Prose("token of a model", start..cursor.at))
        }
        _ if cursor.eat("{") => Kind::Postfix(counted(cursor, start)?),
        _ if cursor.eat("::=") => Kind::Define,
        _ if cursor.eat("|") => Kind::Bar,
        _ if cursor.eat("(") => Kind::Open(Bracket::Group),
        _ if cursor.eat(")") => Kind::Close(Bracket::Group),
        _ if cursor.eat("*") => Kind::Postfix(Bounds::ANY),
        _ if cursor.eat("+") => Kind::Postfix(Bounds::SOME),
        _ if cursor.eat("?") => Kind::Postfix(Bounds::OPTIONAL),
        _ => return Err(cursor.unexpected("GBNF")),
    };
    Ok(Some(kind))
}

/// Parses `{m}`, `{m,}`, `{,n}` or `{m,n}`, after its opening brace.
pub(super) fn counted(cursor: &mut Cursor<'_>, start: usize) -> Result<Bounds, SpanMessage> {
    let number = |cursor: &mut Cursor<'_>| {
        cursor.skip_blanks();
        let number = cursor.number(10);
        cursor.skip_blanks();
        number
    };
    let min = number(cursor)?;
    let max = if cursor.eat(",") {
        number(cursor)?
    } else {
        min
    };
    if min.or(max).is_none() || !cursor.eat("}") {
        return Err(cursor.message_since(start, "a count is written {3}, {3,} or {3,5}"));
    }
    cursor.bounds(start, min.unwrap_or(0), max)
}

fn string(cursor: &mut Cursor<'_>, start: usize, close: &str) -> Result<Expr, SpanMessage> {
    let mut text = String::new();
    while !cursor.eat(close) {
        let code = code_point(cursor, start, "string")?;
        text.push(cursor.character(start, code)?);
    }
    Ok(Expr::text(text))
}

fn class(cursor: &mut Cursor<'_>, start: usize) -> Result<Expr, SpanMessage> {
    let negated = cursor.eat("^");
    let mut ranges = Vec::new();
    while !cursor.eat("]") {
        let from = cursor.at;
        let low = code_point(cursor, start, "class")?;
        let is_range = !cursor.rest().starts_with("-]") && cursor.eat("-");
        let high = if is_range {
            code_point(cursor, start, "class")?
        } else {
            low
        };
        ranges.push(cursor.range(from, low, high)?);
    }
    let set = class_of(ranges);
    Ok(Expr::Set(if negated { set.complement() } else { set }))
}

/// Consumes one character or escape of the string or class that was opened at `opened`.
fn code_point(cursor: &mut Cursor<'_>, opened: usize, what: &str) -> Result<u32, SpanMessage> {
    let start = cursor.at;
    let unclosed = || SpanMessage::new(opened..opened + 1, format!("this {what} is never closed"));
    let first = cursor.bump().ok_or_else(unclosed)?;
    if first != '\\' {
        return Ok(first.into());
    }
    let digits = match cursor.bump().ok_or_else(unclosed)? {
        'x' => 2,
        'u' => 4,
        'U' => 8,
        't' => return Ok(0x09),
        'n' => return Ok(0x0A),
        'r' => return Ok(0x0D),
        other if other.is_ascii_punctuation() => return Ok(other.into()),
        _ => return Err(cursor.message_since(start, "GBNF has no such escape")),
    };
    let hex = cursor
        .rest()
        .get(..digits)
        .filter(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()));
    let code = hex.and_then(|hex| u32::from_str_radix(hex, 16).ok());
    let code = code
        .ok_or_else(|| cursor.message_since(start, format!("{digits} hex digits must follow")))?;
    cursor.at += digits;
    Ok(code)
}
