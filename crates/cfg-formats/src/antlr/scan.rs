//! The tokenizer for `.g4` files.

use cfg_core::Position;

use super::syntax::{BoxedError, Location};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name, a keyword or a number.
    Word,
    /// `'…'`
    Literal,
    /// `[…]`: a set of characters in a lexer rule, and else arguments.
    Brackets,
    /// `{…}`
    Code,
    Sign,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    /// The source text, with any quotes or brackets.
    pub text: &'t str,
    pub at: Location,
}

impl<'t> Token<'t> {
    /// The text within its quotes or brackets.
    pub fn inside(&self) -> &'t str {
        &self.text[1..self.text.len() - 1]
    }
}

/// Longer operators come first, so that the first match is the longest.
const SIGNS: &[&str] = &[
    "::", "..", "->", "+=", ":", ";", ",", "(", ")", "<", ">", "=", "?", "*", "+", "|", ".", "@",
    "#", "~", "}", "$",
];

/// The keywords whose braces hold a list, and not code.
const LISTS: &[&str] = &["options", "tokens", "channels"];

#[derive(Clone)]
pub(super) struct Scanner<'t> {
    rest: &'t str,
    file: usize,
    line: usize,
    column: usize,
    follows_list_keyword: bool,
    /// Whether brackets hold a character set, in which brackets do not nest and quotes are ordinary characters.
    pub is_in_lexer_rule: bool,
}

impl<'t> Scanner<'t> {
    /// Each line of the text must end in a line feed alone.
    pub fn new(text: &'t str, file: usize) -> Self {
        Self {
            rest: text,
            file,
            line: 1,
            column: 1,
            follows_list_keyword: false,
            is_in_lexer_rule: false,
        }
    }

    pub fn next(&mut self) -> Result<Token<'t>, BoxedError> {
        self.skip_space()?;
        let rest = self.rest;
        let (kind, length) = match rest.chars().next() {
            None => (Kind::End, Some(0)),
            Some('\'') => (Kind::Literal, length_on_one_line(rest, b'\'')),
            Some('[') if self.is_in_lexer_rule => (Kind::Brackets, length_on_one_line(rest, b']')),
            Some('[') => (Kind::Brackets, length_of_code(rest, b'[', b']')),
            Some('{') if self.follows_list_keyword => (Kind::Sign, Some(1)),
            Some('{') => (Kind::Code, length_of_code(rest, b'{', b'}')),
            Some(first) if is_in_word(first) => {
                let end = rest.find(|next| !is_in_word(next));
                (Kind::Word, end.or(Some(rest.len())))
            }
            Some(first) => match SIGNS.iter().find(|&sign| rest.starts_with(sign)) {
                Some(sign) => (Kind::Sign, Some(sign.len())),
                None => return Err(self.stray(first)),
            },
        };
        let length = length.ok_or_else(|| self.unclosed(&rest[..1]))?;
        let text = &rest[..length];
        let at = self.location(
            text.chars()
                .take_while(|&character| character != '\n')
                .count(),
        );
        self.advance(length);
        self.follows_list_keyword = LISTS.contains(&text);
        Ok(Token { kind, text, at })
    }

    fn location(&self, width: usize) -> Location {
        Location {
            position: Position::new(self.line, self.column).in_file(self.file),
            width: width.max(1),
        }
    }

    fn advance(&mut self, length: usize) {
        let (passed, rest) = self.rest.split_at(length);
        for character in passed.chars() {
            if character == '\n' {
                (self.line, self.column) = (self.line + 1, 1);
            } else {
                self.column += 1;
            }
        }
        self.rest = rest;
    }

    fn skip_space(&mut self) -> Result<(), BoxedError> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            if self.rest.starts_with("//") {
                self.advance(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let end = comment.find("*/").ok_or_else(|| self.unclosed("/*"))?;
                self.advance(end + "/**/".len());
            } else {
                return Ok(());
            }
        }
    }

    fn unclosed(&self, opener: &str) -> BoxedError {
        let error = (self.location(opener.len())).error(format!("this `{opener}` is never closed"));
        Box::new(match opener {
            "'" => error.with_help(r"a literal ends on its own line, and a quote in it is \'"),
            _ => error,
        })
    }

    fn stray(&self, character: char) -> BoxedError {
        let error = (self.location(1)).error(format!("{character:?} means nothing here in ANTLR"));
        Box::new(match character {
            '"' | '‘' | '’' | '“' => {
                error.with_help("a literal stands in straight single quotes")
            }
            '^' | '!' => error.with_help("ANTLR 3's tree operators are not in ANTLR 4; remove it"),
            _ => error,
        })
    }
}

fn is_in_word(character: char) -> bool {
    let is_joiner = matches!(
        character,
        '_' | '\u{b7}' | '\u{300}'..='\u{36f}' | '‿' | '⁀'
    );
    character.is_alphanumeric() || is_joiner
}

/// Returns the length of a quoted text, including the first unescaped `closer`, or `None` if its line ends first.
fn length_on_one_line(text: &str, closer: u8) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.next()? {
            (index, byte) if byte == closer => return Some(index + 1),
            (_, b'\n') => return None,
            (_, b'\\') => drop(bytes.next()),
            _ => {}
        }
    }
}

/// Returns the length of code in nested brackets, or `None` if it is not closed. Brackets in strings and comments do
/// not count.
fn length_of_code(text: &str, opener: u8, closer: u8) -> Option<usize> {
    debug_assert_eq!(text.as_bytes().first(), Some(&opener));
    let (mut depth, mut at) = (0, 0);
    loop {
        at += match *text.as_bytes().get(at..)? {
            [] => return None,
            [b'\\', ..] => 2,
            [b'/', b'/', ..] => text[at..].find('\n')?,
            [b'/', b'*', ..] => text[at + 2..].find("*/")? + "/**/".len(),
            // A lone quote may be an apostrophe in a comment that starts with `#`.
            [quote @ (b'"' | b'\''), ..] => length_on_one_line(&text[at..], quote).unwrap_or(1),
            [byte, ..] if byte == closer && depth == 1 => return Some(at + 1),
            [byte, ..] => {
                depth += i64::from(byte == opener) - i64::from(byte == closer);
                1
            }
        };
    }
}
