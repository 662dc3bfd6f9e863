//! The tokens that every notation's scanner makes, and the cursor that the scanners share.

use cfg_core::Resource;

use super::syntax::{Bounds, Expr, Span};
use crate::report::{Report, SpanMessage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bracket {
    Group,
    Option,
    Repetition,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Name(String),
    Atom(Expr),
    Define,
    /// ABNF's `=/`.
    DefineMore,
    Bar,
    Comma,
    Minus,
    /// The `..` of `"a".."z"`.
    Through,
    Open(Bracket),
    Close(Bracket),
    Prefix(Bounds),
    Postfix(Bounds),
    Predicate,
    End,
    /// A dot, until it is known whether it ends its rule or matches any character.
    Dot,
    /// One of REx's operators between tokens, such as `<<`.
    Relation,
    Comment,
    Terminals,
    Pass,
    /// Stands for text whose error the scanner has already reported.
    Invalid,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub at: Span,
}

impl Token {
    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            _ => None,
        }
    }
}

/// Returns the names that the tokens define, in order.
pub(crate) fn defined_names(tokens: &[Token]) -> impl Iterator<Item = &str> {
    (tokens.windows(2))
        .filter(|pair| matches!(pair[1].kind, Kind::Define))
        .filter_map(|pair| pair[0].name())
}

/// Whether the tokens start with the head of a rule or of a section.
pub(crate) fn starts_item(tokens: &[Token]) -> bool {
    let kind = |index: usize| tokens.get(index).map(|token| &token.kind);
    matches!(
        (kind(0), kind(1)),
        (Some(Kind::Name(_)), Some(Kind::Define | Kind::DefineMore))
            | (Some(Kind::Terminals | Kind::Pass), _)
    )
}

/// Returns whether a rule's body ends just before these tokens.
pub(crate) fn ends_body(tokens: &[Token]) -> bool {
    (tokens.first()).is_none_or(|first| matches!(first.kind, Kind::End) || starts_item(tokens))
}

/// A position in a text whose lines end in `\n`.
#[derive(Clone)]
pub(crate) struct Cursor<'t> {
    pub text: &'t str,
    pub at: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, at: 0 }
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn previous(&self) -> Option<char> {
        self.text[..self.at].chars().next_back()
    }

    pub fn bump(&mut self) -> Option<char> {
        let character = self.peek()?;
        self.at += character.len_utf8();
        Some(character)
    }

    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.at += prefix.len();
        }
        found
    }

    pub fn eat_any(&mut self, prefixes: &[&str]) -> bool {
        prefixes.iter().any(|prefix| self.eat(prefix))
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    pub fn take_line(&mut self) -> &'t str {
        self.take_while(|c| c != '\n')
    }

    pub fn skip_blanks(&mut self) {
        self.take_while(|c| c != '\n' && is_space(c));
    }

    pub fn is_first_on_line(&self) -> bool {
        let before = self.text[..self.at]
            .chars()
            .rev()
            .find(|&c| c == '\n' || !is_space(c));
        matches!(before, None | Some('\n'))
    }

    /// Consumes the text through `close`, and returns the part before it. Fails if the line ends first.
    pub fn take_closed(&mut self, close: char, what: &str) -> Result<&'t str, SpanMessage> {
        let start = self.at - self.previous().map_or(0, char::len_utf8);
        let inside = self.take_while(|c| c != close && c != '\n');
        if self.peek() != Some(close) {
            let diagnostic =
                SpanMessage::new(start..self.at, format!("this {what} is never closed"));
            return Err(diagnostic.help(format!("end it with {close} on the same line")));
        }
        self.bump();
        Ok(inside)
    }

    /// Skips the rest of a comment whose two-character opener has just been consumed.
    pub fn close_comment(&mut self, close: &str) -> Result<(), SpanMessage> {
        let start = self.at - 2;
        match self.rest().find(close) {
            Some(length) => self.at += length + close.len(),
            None => {
                self.at = self.text.len();
                let diagnostic = SpanMessage::new(start..start + 2, "this comment is never closed");
                return Err(diagnostic.help(format!("end it with `{close}`")));
            }
        }
        Ok(())
    }

    /// Consumes a number. Returns `None` if no digit comes next.
    pub fn number(&mut self, radix: u32) -> Result<Option<u32>, SpanMessage> {
        let start = self.at;
        let digits = self.take_while(|c| c.is_digit(radix));
        if digits.is_empty() {
            return Ok(None);
        }
        let too_large = |_| SpanMessage::new(start..self.at, "this number is too large");
        u32::from_str_radix(digits, radix)
            .map(Some)
            .map_err(too_large)
    }

    /// Returns a message about the text from `start` to the cursor.
    pub fn message_since(&self, start: usize, message: impl Into<String>) -> SpanMessage {
        SpanMessage::new(start..self.at, message)
    }

    /// Consumes one character, and returns the error that it is not valid here.
    pub fn unexpected(&mut self, notation: &str) -> SpanMessage {
        let start = self.at;
        let shown = crate::report::shown(self.bump().unwrap_or(' '));
        (self.message_since(
            start,
            format!("`{shown}` has no meaning here in {notation}"),
        ))
        .help("put it in quotes if it is a terminal, or check which notation the file is in")
    }

    /// Validates the bounds of a repetition that starts at `start`.
    pub fn bounds(&self, start: usize, min: u32, max: Option<u32>) -> Result<Bounds, SpanMessage> {
        match max {
            Some(max) if max < min => Err(self.message_since(
                start,
                format!("no count is at least {min} and at most {max}"),
            )),
            _ => Ok(Bounds { min, max }),
        }
    }

    /// Validates a range of code points that starts at `start`.
    pub fn range(&self, start: usize, low: u32, high: u32) -> Result<(u32, u32), SpanMessage> {
        if low > high {
            return Err(self.message_since(start, "this range ends before it starts"));
        }
        if low > char::MAX.into() {
            return Err(self.message_since(
                start,
                "this is beyond the last character of Unicode, 10FFFF",
            ));
        }
        Ok((low, high))
    }

    pub fn character(&self, start: usize, code: u32) -> Result<char, SpanMessage> {
        char::from_u32(code).ok_or_else(|| {
            self.message_since(start, format!("{code:X} is not a character of Unicode"))
        })
    }
}

/// Returns whether a character is white space, or one of the invisible marks that come with pasted text.
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}

/// Returns the quote that closes a string opened by `open`. Word processors turn straight quotes into curly ones.
pub(crate) fn closing_quote(open: char) -> Option<char> {
    match open {
        '"' | '\'' | '’' | '”' => Some(open),
        '‘' => Some('’'),
        '“' => Some('”'),
        _ => None,
    }
}

/// Runs a notation's scanner over a text. `next` is never called at white space, and returns `None` for skipped text.
/// After an error, scanning resumes on the next line.
pub(crate) fn scan(
    text: &str,
    report: &mut Report<'_>,
    mut next: impl FnMut(&mut Cursor<'_>, &mut Report<'_>) -> Result<Option<Kind>, SpanMessage>,
) -> Vec<Token> {
    let mut cursor = Cursor::new(text);
    let mut tokens = Vec::new();
    loop {
        cursor.take_while(is_space);
        let start = cursor.at;
        if start == text.len()
            || report.is_full()
            || !report.allows(Resource::GrammarSize, tokens.len() / 2)
        {
            return tokens;
        }
        let kind = next(&mut cursor, report).unwrap_or_else(|diagnostic| {
            report.error(diagnostic);
            cursor.take_line();
            Some(Kind::Invalid)
        });
        tokens.extend(kind.map(|kind| Token {
            kind,
            at: start..cursor.at,
        }));
    }
}
