//! The tokens of ISO 14977's EBNF and of its forerunner, Wirth's, which define with `=`.

use super::brackets::opens_class;
use super::signs::{self, name};
use crate::extended::numbers::RuleNumbers;
use crate::extended::syntax::{Bounds, Expr};
use crate::extended::token::{Bracket, Cursor, Kind, Token, is_space, scan};
use crate::report::{Report, SpanMessage};

pub(super) fn tokens(text: &str, report: &mut Report<'_>) -> Vec<Token> {
    let mut numbers = RuleNumbers::new(&["=", ":="]);
    // A file with special sequences or codes can write a line feed, so a backslash in it is meant literally.
    let backslashes_are_literal = text.contains("? ") || text.contains("#x");
    scan(text, report, |cursor, report| {
        if numbers.skip(cursor, report) {
            return Ok(None);
        }
        let kind = next(cursor, backslashes_are_literal, report)?;
        numbers.note(&kind);
        Ok(Some(kind))
    })
}

fn next(
    cursor: &mut Cursor<'_>,
    backslashes_are_literal: bool,
    report: &mut Report<'_>,
) -> Result<Kind, SpanMessage> {
    if let Some(character) = signs::coded_character(cursor)? {
        return Ok(character);
    }
    let start = cursor.at;
    let first = cursor.peek().unwrap_or(' ');
    let follows_item = cursor
        .previous()
        .is_some_and(|c| c.is_alphanumeric() || "_)]}'\"".contains(c));
    let kind = match first {
        '0'..='9' => {
            let count = cursor.number(10)?.unwrap_or(0);
            cursor.take_while(is_space);
            if cursor.eat("*") {
                Kind::Prefix(Bounds {
                    min: count,
                    max: Some(count),
                })
            } else {
                // Part of a name with gaps, such as `level 2 item`.
                cursor.at = start;
                Kind::Name(name(cursor, &['-']))
            }
        }
        _ if first.is_alphabetic() || first == '_' => Kind::Name(name(cursor, &['-'])),
        _ if cursor.eat("<") => Kind::Name(cursor.take_closed('>', "name")?.into()),
        _ if cursor.eat_any(&["=", ":="]) => Kind::Define,
        _ if follows_item && cursor.eat("?") => Kind::Postfix(Bounds::OPTIONAL),
        _ if cursor.eat("?") => {
            cursor.take_while(|c| c != '?');
            if !cursor.eat("?") {
                return Err(SpanMessage::new(
                    start..start + 1,
                    "this special sequence is never closed",
                ));
            }
            Kind::Atom(Expr::Prose("special sequence", start..cursor.at))
        }
        '[' if opens_class(&cursor.rest()[1..]) => {
            cursor.bump();
            signs::class(cursor, backslashes_are_literal, report)?
        }
        _ if cursor.eat_any(&["[", "(/"]) => Kind::Open(Bracket::Option),
        _ if cursor.eat("/)") => Kind::Close(Bracket::Option),
        _ if cursor.eat("(:") => Kind::Open(Bracket::Repetition),
        _ if cursor.eat(":)") => Kind::Close(Bracket::Repetition),
        _ if cursor.eat("!") => Kind::Bar,
        _ => signs::next(cursor, "ISO EBNF", backslashes_are_literal, report)?,
    };
    Ok(kind)
}
