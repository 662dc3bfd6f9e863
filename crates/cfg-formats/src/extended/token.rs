//! The tokens that every notation's scanner makes, and the cursor that the scanners share.

use cfg_core::Resource;

use super::syntax::{At, Bounds, Expr};
use crate::report::{Fault, Report};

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
    /// A full stop, until it is known whether it ends its rule or is any character.
    Dot,
    /// One of REx's operators between tokens, such as `<<`.
    Relation,
    Comment,
    Terminals,
    Pass,
    /// Stands for what the scanner has already reported.
    Broken,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub at: At,
}

impl Token {
    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            _ => None,
        }
    }
}

/// The names that the tokens define, in order.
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

/// Whether no more of a rule's body comes before these tokens.
pub(crate) fn ends_body(tokens: &[Token]) -> bool {
    (tokens.first()).is_none_or(|first| matches!(first.kind, Kind::End) || starts_item(tokens))
}

/// A place in a text whose lines end in `\n`.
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

    /// The text up to `close`, which is passed too. Without it, the rest of the line is passed.
    pub fn take_closed(&mut self, close: char, what: &str) -> Result<&'t str, Fault> {
        let start = self.at - self.previous().map_or(0, char::len_utf8);
        let inside = self.take_while(|c| c != close && c != '\n');
        if self.peek() != Some(close) {
            let fault = Fault::new(start..self.at, format!("this {what} is never closed"));
            return Err(fault.help(format!("end it with {close} on the same line")));
        }
        self.bump();
        Ok(inside)
    }

    /// Passes the rest of a comment that opened with two characters.
    pub fn close_comment(&mut self, close: &str) -> Result<(), Fault> {
        let start = self.at - 2;
        match self.rest().find(close) {
            Some(length) => self.at += length + close.len(),
            None => {
                self.at = self.text.len();
                let fault = Fault::new(start..start + 2, "this comment is never closed");
                return Err(fault.help(format!("end it with `{close}`")));
            }
        }
        Ok(())
    }

    /// The number that the next digits spell, if there are any.
    pub fn number(&mut self, radix: u32) -> Result<Option<u32>, Fault> {
        let start = self.at;
        let digits = self.take_while(|c| c.is_digit(radix));
        if digits.is_empty() {
            return Ok(None);
        }
        let too_large = |_| Fault::new(start..self.at, "this number is too large");
        u32::from_str_radix(digits, radix)
            .map(Some)
            .map_err(too_large)
    }

    /// A fault about everything from `start` to here.
    pub fn fault(&self, start: usize, message: impl Into<String>) -> Fault {
        Fault::new(start..self.at, message)
    }

    pub fn unexpected(&mut self, notation: &str) -> Fault {
        let start = self.at;
        let shown = crate::report::shown(self.bump().unwrap_or(' '));
        (self.fault(
            start,
            format!("`{shown}` has no meaning here in {notation}"),
        ))
        .help("put it in quotes if it is a terminal, or check which notation the file is in")
    }

    pub fn bounds(&self, start: usize, min: u32, max: Option<u32>) -> Result<Bounds, Fault> {
        match max {
            Some(max) if max < min => Err(self.fault(
                start,
                format!("no count is at least {min} and at most {max}"),
            )),
            _ => Ok(Bounds { min, max }),
        }
    }

    pub fn range(&self, start: usize, low: u32, high: u32) -> Result<(u32, u32), Fault> {
        if low > high {
            return Err(self.fault(start, "this range ends before it starts"));
        }
        if low > char::MAX.into() {
            return Err(self.fault(
                start,
                "this is beyond the last character of Unicode, 10FFFF",
            ));
        }
        Ok((low, high))
    }

    pub fn character(&self, start: usize, code: u32) -> Result<char, Fault> {
        char::from_u32(code)
            .ok_or_else(|| self.fault(start, format!("{code:X} is not a character of Unicode")))
    }
}

/// White space, and the invisible marks that come with pasted text.
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}

/// The quote that ends a string that `open` starts. Word processors curl them.
pub(crate) fn closing_quote(open: char) -> Option<char> {
    match open {
        '"' | '\'' | '’' | '”' => Some(open),
        '‘' => Some('’'),
        '“' => Some('”'),
        _ => None,
    }
}

/// Runs a notation's scanner over a text. `next` sees no white space, and gives `None` for what it passes over.
pub(crate) fn scan(
    text: &str,
    report: &mut Report<'_>,
    mut next: impl FnMut(&mut Cursor<'_>, &mut Report<'_>) -> Result<Option<Kind>, Fault>,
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
        let kind = next(&mut cursor, report).unwrap_or_else(|fault| {
            report.error(fault);
            cursor.take_line();
            Some(Kind::Broken)
        });
        tokens.extend(kind.map(|kind| Token {
            kind,
            at: start..cursor.at,
        }));
    }
}
