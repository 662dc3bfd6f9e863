//! Scanning one line: names, quoted text, classes, weights and patterns.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::ebnf::FormId;
use crate::{CharClass, Diagnostic};

pub(super) const ARROWS: [&str; 6] = ["-->", "->", "→", "::=", "⟶", "–>"];
pub(super) const EMPTY_SIGNS: [&str; 4] = ["ε", "ϵ", "λ", "Λ"];
pub(super) const EMPTY_WORDS: [&str; 3] = ["eps", "epsilon", "lambda"];

/// An error in one line of the notation.
pub(super) struct SyntaxError<'t> {
    /// The slice of the text that it is about.
    pub(super) part: &'t str,
    pub(super) diagnostic: Box<Diagnostic>,
}

/// Creates an error about `part`, which must be a slice of the text.
pub(super) fn syntax_error<'t>(
    part: &'t str,
    message: impl Into<String>,
    help: impl Into<String>,
) -> SyntaxError<'t> {
    let diagnostic = Box::new(Diagnostic::error(message).with_help(help));
    SyntaxError { part, diagnostic }
}

/// One symbol as it is written.
#[derive(Clone, Debug)]
pub(super) enum Word<'t> {
    /// A word with no quotes. It may be a name or, in a file without quotes, a terminal.
    Bare(Cow<'t, str>),
    /// A name in backticks.
    Name(Cow<'t, str>),
    Literal(Cow<'t, str>),
    Caseless(Cow<'t, str>),
    Class(CharClass),
    /// A group, an option or a list.
    Form(FormId),
}

/// Returns whether a character is white space, or one of the invisible marks that come with pasted text.
pub(super) fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Returns the quotes that can end a terminal that starts with `open`, or `None` if `open` is not a quote. Word
/// processors curl quotes, and not always in the right direction.
pub(super) fn closing_quotes(open: char) -> Option<&'static [char]> {
    match open {
        '\'' => Some(&['\'']),
        '"' => Some(&['"']),
        '‘' | '’' | '‚' => Some(&['’', '‘']),
        '“' | '”' | '„' => Some(&['”', '“']),
        _ => None,
    }
}

/// Normalizes a name to NFC, and replaces its curly primes by straight ones.
pub(super) fn normal_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || (is_nfc(name) && !name.contains(['’', '′'])) {
        return name.into();
    }
    name.nfc()
        .map(|c| if matches!(c, '’' | '′') { '\'' } else { c })
        .collect()
}

/// Parses the text between the brackets of a weight such as `[0.25]`.
pub(super) fn weight(inside: &str) -> Option<f64> {
    let inside = inside.trim();
    inside
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b".eE+-".contains(&byte))
        .then(|| inside.parse().ok())?
}

/// The unread part of a line.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    pub(super) rest: &'t str,
}

impl<'t> Cursor<'t> {
    pub(super) fn new(rest: &'t str) -> Self {
        Self { rest }
    }

    /// Skips white space, and returns the rest of the line.
    pub(super) fn skip_space(&mut self) -> &'t str {
        self.rest = self.rest.trim_start_matches(is_space);
        self.rest
    }

    /// Skips white space, and returns whether nothing but a comment is left.
    pub(super) fn is_at_end(&mut self) -> bool {
        self.skip_space().is_empty() || self.rest.starts_with('#')
    }

    /// Consumes `length` bytes.
    pub(super) fn take(&mut self, length: usize) -> &'t str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    /// Consumes the text up to the first character that satisfies `ends`.
    pub(super) fn take_until(&mut self, ends: impl Fn(char) -> bool) -> &'t str {
        self.take(self.rest.find(ends).unwrap_or(self.rest.len()))
    }

    /// Consumes the text up to the next white space.
    pub(super) fn word(&mut self) -> &'t str {
        let start = self.rest;
        self.take(start.bytes().take_while(u8::is_ascii_graphic).count());
        self.take_until(is_space);
        self.since(start)
    }

    /// Consumes `prefix` if it comes next, and returns whether it did.
    pub(super) fn eat(&mut self, prefix: &str) -> bool {
        self.rest
            .strip_prefix(prefix)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    /// Consumes white space and then an arrow, and returns whether there was an arrow.
    pub(super) fn eat_arrow(&mut self) -> bool {
        self.skip_space();
        ARROWS.iter().any(|arrow| self.eat(arrow))
    }

    fn bump(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.take(character.len_utf8());
        Some(character)
    }

    /// Returns the text that was consumed since `rest` was `start`.
    pub(super) fn since(&self, start: &'t str) -> &'t str {
        &start[..start.len() - self.rest.len()]
    }

    /// Consumes a name in quoted style.
    pub(super) fn name(&mut self) -> &'t str {
        let start = self.rest;
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        self.take(
            start
                .as_bytes()
                .iter()
                .take_while(|byte| is_plain(byte))
                .count(),
        );
        self.take_until(|c| is_space(c) || matches!(c, '|' | '[' | '"' | '#' | '\'' | '“'));
        if self.rest.starts_with('\'') {
            // Primes belong to the name, but NLTK reads `NP'and'` as a name and a terminal.
            let tail = Self::new(self.rest)
                .take_until(|c| is_space(c) || matches!(c, '|' | '[' | '"' | '#'));
            let is_terminal = tail[1..].find('\'').is_some_and(|length| length > 0)
                && self.rest.len() < start.len();
            self.take(if is_terminal { 0 } else { tail.len() });
        }
        let name = self.since(start);
        // A backslash at the end of the line continues the rule, and is not part of the name.
        if name.len() > 1 && name.ends_with('\\') && self.rest.trim().is_empty() {
            self.rest = &start[name.len() - 1..];
        }
        self.since(start)
    }

    /// Consumes quoted text, or a name in backticks. Returns `None` if neither comes next.
    pub(super) fn quoted(&mut self, extended: bool) -> Result<Option<Word<'t>>, SyntaxError<'t>> {
        let start = self.rest;
        let open = start.chars().next().unwrap_or(' ');
        let is_name = extended && open == '`';
        let Some(closers) = closing_quotes(open).or(is_name.then_some(&['`'])) else {
            return Ok(None);
        };
        self.bump();
        let mut text = Cow::Borrowed("");
        loop {
            let fragment = self.take_until(|c| closers.contains(&c) || (extended && c == '\\'));
            if text.is_empty() {
                text = fragment.into()
            } else {
                text.to_mut().push_str(fragment)
            }
            match self.rest.chars().next() {
                None => {
                    let help = format!("close it with {} on the same line", closers[0]);
                    return Err(syntax_error(
                        start.trim_end(),
                        "this quote is never closed",
                        help,
                    ));
                }
                Some('\\') => text.to_mut().push(self.character()?),
                Some(close) => {
                    self.bump();
                    // The apostrophe of ‘o’clock’ is the same character as its closing quote.
                    let after_letters = self.rest.trim_start_matches(char::is_alphabetic);
                    if close != '’'
                        || after_letters.len() == self.rest.len()
                        || !after_letters.starts_with(close)
                    {
                        break;
                    }
                    text.to_mut().push('\'');
                }
            }
        }
        let caseless = extended
            && !is_name
            && self.rest.starts_with('i')
            && { *self }.name() == "i"
            && self.eat("i");
        Ok(Some(match (is_name, caseless) {
            (true, _) => Word::Name(text),
            (_, true) => Word::Caseless(text),
            _ => Word::Literal(text),
        }))
    }

    /// Consumes one character, or an escape for one.
    fn character(&mut self) -> Result<char, SyntaxError<'t>> {
        let start = self.rest;
        let from_hex = |digits: &str| {
            let code = u32::from_str_radix(digits, 16)
                .ok()
                .filter(|_| !digits.starts_with('+'));
            code.and_then(char::from_u32)
        };
        let character = match self.bump() {
            Some('\\') => match self.bump() {
                Some('n') => Some('\n'),
                Some('r') => Some('\r'),
                Some('t') => Some('\t'),
                Some('x') => self.rest.get(..2).and_then(|_| from_hex(self.take(2))),
                Some('u') if self.eat("{") => {
                    from_hex(self.take_until(|c| c == '}')).filter(|_| self.eat("}"))
                }
                other => other.filter(|c| c.is_ascii_punctuation() || *c == ' '),
            },
            other => other,
        };
        let help =
            r"the escapes are \n, \r, \t, \x7F, \u{1F600}, and a backslash before punctuation";
        character.ok_or_else(|| syntax_error(self.since(start), "this is not an escape", help))
    }

    /// Consumes a class such as `[^a-z]`. Its opening bracket must come next.
    pub(super) fn class(&mut self) -> Result<Word<'t>, SyntaxError<'t>> {
        let start = self.rest;
        self.bump();
        let negated = self.eat("^");
        let mut ranges = Vec::new();
        while !self.eat("]") {
            if self.rest.is_empty() {
                return Err(syntax_error(
                    start.trim_end(),
                    "this class is never closed",
                    "close it with ] on the same line",
                ));
            }
            let from = self.rest;
            let low = self.character()?;
            let is_range = self.rest.len() > 1 && !self.rest.starts_with("-]") && self.eat("-");
            let high = if is_range { self.character()? } else { low };
            if high < low {
                return Err(syntax_error(
                    self.since(from),
                    "this range ends before it starts",
                    "swap its ends",
                ));
            }
            ranges.push(low..=high);
        }
        let class = CharClass::new(ranges);
        Ok(Word::Class(if negated {
            class.complement()
        } else {
            class
        }))
    }

    /// Consumes a symbol in a directive.
    pub(super) fn symbol(&mut self, extended: bool) -> Result<Word<'t>, SyntaxError<'t>> {
        if extended && self.rest.starts_with('[') {
            return self.class();
        }
        Ok(self
            .quoted(extended)?
            .unwrap_or_else(|| Word::Bare(normal_name(self.take_until(is_space)))))
    }

    /// Consumes a regular expression between slashes. The closing slash is the first one that ends the line.
    pub(super) fn pattern(&mut self) -> Result<String, SyntaxError<'t>> {
        let start = self.skip_space();
        if self.eat("/") {
            let inside = self.rest;
            while let Some(character) = self.bump() {
                let mut after = *self;
                let caseless = after.eat("i");
                let is_last = character == '/'
                    && (after.rest.is_empty()
                        || (after.rest.starts_with(is_space) && after.is_at_end()));
                if character == '\\' {
                    self.bump();
                } else if is_last {
                    let pattern = &inside[..inside.len() - self.rest.len() - 1];
                    *self = after;
                    return Ok(if caseless {
                        format!("(?i:{pattern})")
                    } else {
                        pattern.into()
                    });
                }
            }
        }
        Err(syntax_error(
            start.trim_end(),
            "a regular expression between slashes must come here",
            "such as /[0-9]+/",
        ))
    }
}
