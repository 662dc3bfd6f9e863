//! The tokenizer for Yacc files. It skips their embedded code.

use std::ops::Range;

use cfg_core::Resource;

use super::code;
use super::dialect::WHAT_IS_READ;
use crate::extended::token::{Cursor, is_space};
use crate::report::{Report, SpanMessage};

/// A grammar symbol as it is written: `name`, `'c'` or `"string"`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Word<'t> {
    Name(&'t str),
    Character(String),
    String(String),
}

impl Word<'_> {
    /// Returns the word without its quotes.
    pub fn text(&self) -> &str {
        match self {
            Self::Name(name) => name,
            Self::Character(text) | Self::String(text) => text,
        }
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Kind<'t> {
    Word(Word<'t>),
    Directive(&'t str),
    /// `%%`
    Sections,
    Colon,
    Bar,
    Semicolon,
    Number(&'t str),
    /// Bison's `%?{ … }`.
    Predicate,
    /// Code in braces.
    Action,
}

pub(super) struct Token<'t> {
    pub kind: Kind<'t>,
    pub at: Range<usize>,
}

impl<'t> Token<'t> {
    pub fn word(&self) -> Option<&Word<'t>> {
        match &self.kind {
            Kind::Word(word) => Some(word),
            _ => None,
        }
    }

    pub fn name(&self) -> Option<&'t str> {
        match self.kind {
            Kind::Word(Word::Name(name)) => Some(name),
            _ => None,
        }
    }
}

/// The tokens up to the second `%%`, and what the scan has found out about the file.
#[derive(Default)]
pub(super) struct Scanned<'t> {
    pub tokens: Vec<Token<'t>>,
    pub is_grmtools: bool,
    in_rules: bool,
    /// Whether the scan is past the colon of the first rule.
    in_bodies: bool,
}

pub(super) fn scan<'t>(text: &'t str, report: &mut Report<'_>) -> Scanned<'t> {
    let mut cursor = Cursor::new(text);
    let mut scanned = Scanned::default();
    loop {
        cursor.take_while(is_space);
        let start = cursor.at;
        if start == text.len()
            || report.is_full()
            || !report.allows(Resource::GrammarSize, scanned.tokens.len() / 2)
        {
            return scanned;
        }
        match scanned.next(&mut cursor) {
            Ok(Some(Kind::Sections)) if scanned.in_rules => return scanned,
            Ok(Some(kind)) => {
                scanned.in_rules |= kind == Kind::Sections;
                scanned.in_bodies |= scanned.in_rules && kind == Kind::Colon;
                let at = start..cursor.at;
                scanned.tokens.push(Token { kind, at });
            }
            Ok(None) => {}
            Err(diagnostic) => {
                report.error(diagnostic);
                cursor.take_line();
            }
        }
    }
}

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '.' | '-')
}

impl<'t> Scanned<'t> {
    /// Scans one token. Returns `None` for anything that does not affect the rules, such as a comment or a type.
    fn next(&mut self, cursor: &mut Cursor<'t>) -> Result<Option<Kind<'t>>, SpanMessage> {
        let start = cursor.at;
        let first = cursor.peek().unwrap_or(' ');
        let skipped = |result: Result<(), SpanMessage>| result.map(|()| None);
        let kind = match first {
            _ if cursor.eat("/*") => return skipped(cursor.close_comment("*/")),
            _ if cursor.eat_any(&["//", "#"]) => {
                cursor.take_line();
                return Ok(None);
            }
            _ if cursor.eat("%%") => Kind::Sections,
            _ if cursor.eat("%{") => return skipped(code::skip(cursor, start, "%}", false)),
            _ if cursor.eat("%?") => {
                cursor.take_while(is_space);
                if !cursor.eat("{") {
                    return Err(cursor.message_since(start, "code in braces must follow `%?`"));
                }
                code::skip(cursor, start, "}", self.is_grmtools).map(|()| Kind::Predicate)?
            }
            _ if cursor.eat("{") => {
                code::skip(cursor, start, "}", self.is_grmtools).map(|()| Kind::Action)?
            }
            _ if cursor.eat("%<") => Kind::Directive("left"),
            _ if cursor.eat("%>") => Kind::Directive("right"),
            _ if cursor.eat("%=") => Kind::Directive("prec"),
            _ if cursor.eat("%") => self.directive(cursor),
            _ if cursor.eat("<") => return skipped(tag(cursor, start)),
            _ if cursor.eat("[") => return square_bracket(cursor, start),
            _ if cursor.eat(":") => Kind::Colon,
            _ if cursor.eat("|") => Kind::Bar,
            _ if cursor.eat(";") => Kind::Semicolon,
            _ if cursor.eat(",") => return Ok(None),
            // The oldest files write `= { … }` for an action.
            '=' if cursor.rest()[1..].trim_start().starts_with('{') => {
                return Ok(cursor.bump().and(None));
            }
            _ if self.in_rules && cursor.eat("->") => {
                return skipped(self.result_type(cursor, start));
            }
            // An alias marked for translation: `_("number")`.
            _ if !self.in_rules && cursor.eat_any(&["_(", ")"]) => return Ok(None),
            '\'' => Kind::Word(Word::Character(literal(cursor, '\'')?)),
            '"' => Kind::Word(Word::String(literal(cursor, '"')?)),
            '‘' | '’' => Kind::Word(Word::Character(literal(cursor, '’')?)),
            '“' => Kind::Word(Word::String(literal(cursor, '”')?)),
            '0'..='9' => Kind::Number(cursor.take_while(|c| c.is_ascii_alphanumeric())),
            _ if first != '-' && is_name_character(first) => {
                let name = cursor.take_while(is_name_character);
                let runs_into_arrow = name.ends_with('-') && cursor.peek() == Some('>');
                cursor.at -= usize::from(runs_into_arrow);
                Kind::Word(Word::Name(&cursor.text[start..cursor.at]))
            }
            _ if !self.in_rules => return Ok(cursor.bump().and(None)),
            '(' | '*' | '+' | '?' | '=' => {
                return Err(cursor.unexpected("Yacc").help(format!(
                    "put it in quotes if it is a terminal. Jison, Menhir, Lrama and BtYacc give it a meaning; {WHAT_IS_READ}"
                )));
            }
            _ => return Err(cursor.unexpected("Yacc")),
        };
        Ok(Some(kind))
    }

    fn directive(&mut self, cursor: &mut Cursor<'t>) -> Kind<'t> {
        let name = cursor.take_while(is_name_character);
        self.is_grmtools |= matches!(name, "grmtools" | "actiontype" | "epp" | "avoid_insert");
        // In grmtools the rest of these lines is Rust.
        if matches!(name, "actiontype" | "parse-param" | "parse-generics")
            && !cursor.rest().trim_start().starts_with(['{', '/'])
        {
            cursor.take_line();
        }
        Kind::Directive(name)
    }

    /// Skips the type in grmtools' `Name -> Type:`. There every rule has one, so any other arrow is a Jison action.
    fn result_type(&mut self, cursor: &mut Cursor<'t>, start: usize) -> Result<(), SpanMessage> {
        self.is_grmtools |= !self.in_bodies;
        if !self.is_grmtools {
            let diagnostic =
                cursor.message_since(start, "this is an action of Jison's, which is not read");
            return Err(diagnostic.help(WHAT_IS_READ));
        }
        cursor.take_while(|c| c != ':');
        while cursor.eat("::") {
            cursor.take_while(|c| c != ':');
        }
        Ok(())
    }
}

/// Skips a named reference, as in `exp[left]`, or else a trial action of BtYacc and Berkeley Yacc.
fn square_bracket<'t>(
    cursor: &mut Cursor<'t>,
    start: usize,
) -> Result<Option<Kind<'t>>, SpanMessage> {
    let mut ahead = cursor.clone();
    ahead.take_while(|c| is_name_character(c) || c == ' ');
    if ahead.eat("]") {
        *cursor = ahead;
        return Ok(None);
    }
    code::skip(cursor, start, "]", false)?;
    // If an ordinary action follows, the two count as one.
    let has_action = cursor.rest().trim_start().starts_with('{');
    Ok((!has_action).then_some(Kind::Action))
}

/// Skips a type such as `<std::map<int, a->b>>`.
fn tag(cursor: &mut Cursor<'_>, start: usize) -> Result<(), SpanMessage> {
    let mut depth = 1_usize;
    while depth > 0 {
        cursor.eat("->");
        match cursor.bump() {
            Some('<') => depth += 1,
            Some('>') => depth -= 1,
            Some(_) => {}
            None => {
                return Err(
                    SpanMessage::new(start..start + 1, "this type is never closed")
                        .help("end it with >"),
                );
            }
        }
    }
    Ok(())
}

/// Scans a literal with C's escapes.
fn literal(cursor: &mut Cursor<'_>, close: char) -> Result<String, SpanMessage> {
    let start = cursor.at;
    cursor.bump();
    let mut text = String::new();
    loop {
        match cursor.bump() {
            Some('\n') | None => {
                return Err(cursor
                    .message_since(start, "this literal is never closed")
                    .help(format!("end it with {close}")));
            }
            Some('\\') => text.push(escape(cursor)?),
            Some(character) if character == close => return Ok(text),
            Some(character) => text.push(character),
        }
    }
}

/// Scans an escape, after its backslash.
fn escape(cursor: &mut Cursor<'_>) -> Result<char, SpanMessage> {
    let start = cursor.at - 1;
    let (radix, max_digits) = match cursor.peek() {
        Some('0'..='7') => (8, 3),
        _ if cursor.eat("u") => (16, 4),
        _ if cursor.eat_any(&["x", "U"]) => (16, 8),
        _ => {
            let letter = cursor.bump().unwrap_or('\\');
            return Ok("abtnvfr"
                .find(letter)
                .map_or(letter, |index| char::from(7 + index as u8)));
        }
    };
    let length = cursor
        .rest()
        .chars()
        .take(max_digits)
        .take_while(|c| c.is_digit(radix))
        .count();
    let code = u32::from_str_radix(&cursor.rest()[..length], radix);
    cursor.at += length;
    cursor.character(
        start,
        code.map_err(|_| cursor.message_since(start, "hex digits must follow"))?,
    )
}
