//! Lines, indentation and brackets: the tokens that come of them, and the line ends that do not count.

use std::ops::Range;

use cfg_core::Terminal;
use cfg_core::internal::lexicon::{Indentation, Lexicon};
use smallvec::{SmallVec, smallvec};

use cfg_scan::choice::Terminals;
use cfg_scan::stacks::{Stack, Stacks};

const TAB_STOP: u32 = 8;

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub terminals: Terminals,
    pub bytes: Range<usize>,
}

impl Token {
    /// One that no rule takes.
    pub fn unknown(bytes: Range<usize>) -> Self {
        Self {
            terminals: Terminals::new(),
            bytes,
        }
    }

    pub fn of(terminal: Terminal, bytes: Range<usize>) -> Self {
        Self {
            terminals: smallvec![terminal],
            bytes,
        }
    }
}

/// The tokens that one piece of text comes to.
pub(crate) type Tokens = SmallVec<[Token; 1]>;

/// All that the text so far means for the layout of the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Layout {
    /// The indentation of each open block.
    levels: Stack,
    open_brackets: u32,
    /// Whether there was a token since the last line end that counts.
    has_token: bool,
    /// If there was none, where the present line starts; else 0.
    line_start: u32,
}

/// A line is indented less than the one before, and unlike any open block.
pub(crate) struct BadDedent {
    pub at: usize,
}

/// What the methods of [`Layout`] work with.
pub(crate) struct Page<'a> {
    pub lexicon: &'a Lexicon,
    pub text: &'a str,
    pub stacks: &'a mut Stacks,
    /// Where the tokens go.
    pub tokens: &'a mut Tokens,
}

impl Page<'_> {
    fn by_pythons_rule(&self) -> Option<Indentation> {
        (self.lexicon.indentation).filter(|made| made.lark_tab.is_none())
    }
}

impl Layout {
    /// Passes skipped text. Its first line end after a token is a token itself.
    pub fn skip(&mut self, page: &mut Page<'_>, skipped: Range<usize>) {
        let Some(made) = page.by_pythons_rule().filter(|_| self.open_brackets == 0) else {
            return;
        };
        let bytes = page.text.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let mut from = skipped.start;
        for at in skipped.filter(ends_line) {
            let before = &page.text[std::mem::replace(&mut from, at + 1)..at];
            if before.trim() == "\\" {
                continue;
            }
            if std::mem::take(&mut self.has_token) {
                let start = at - usize::from(before.ends_with('\r'));
                page.tokens.push(Token::of(made.newline, start..from));
            }
            self.line_start = from as u32;
        }
    }

    /// Adds a token, with those that its place or its text call for.
    pub fn token(&mut self, page: &mut Page<'_>, token: Token) -> Result<(), BadDedent> {
        let (text, bytes) = (&page.text[token.bytes.clone()], token.bytes.clone());
        let is = |terminal: Terminal| token.terminals.contains(&terminal);
        let by_larks_rule = (page.lexicon.indentation)
            .filter(|made| is(made.newline))
            .and_then(|made| Some((made, made.lark_tab?)));
        let is_line_end = || text.trim().is_empty() && text.contains(['\n', '\r']);
        if self.open_brackets > 0 && (by_larks_rule.is_some() || is_line_end()) {
            return Ok(());
        }
        if page.lexicon.brackets.iter().any(|pair| is(pair.0)) {
            self.open_brackets += 1;
        } else if page.lexicon.brackets.iter().any(|pair| is(pair.1)) {
            self.open_brackets = self.open_brackets.saturating_sub(1);
        }
        if let Some(made) = page.by_pythons_rule().filter(|_| !self.has_token) {
            let line = &page.text[std::mem::take(&mut self.line_start) as usize..bytes.start];
            self.has_token = true;
            self.indent_to(page, made, column(line), bytes.start)?;
        }
        page.tokens.push(token);
        if let Some(((made, tab), (_, line))) =
            by_larks_rule.and_then(|rule| Some((rule, text.rsplit_once('\n')?)))
        {
            let count = |blank: char| line.matches(blank).count() as u32;
            let width = count('\t').saturating_mul(tab).saturating_add(count(' '));
            self.indent_to(page, made, width, bytes.end)?;
        }
        Ok(())
    }

    /// Ends the last line, and every block.
    pub fn finish(self, page: &mut Page<'_>) {
        let Some(made) = page.lexicon.indentation.filter(|_| self.open_brackets == 0) else {
            return;
        };
        let end = page.text.len();
        if self.has_token {
            page.tokens.push(Token::of(made.newline, end..end));
        }
        let mut levels = self.levels;
        while let Some((_, outer)) = page.stacks.pop(levels) {
            page.tokens.push(Token::of(made.dedent, end..end));
            levels = outer;
        }
    }

    fn indent_to(
        &mut self,
        page: &mut Page<'_>,
        made: Indentation,
        width: u32,
        at: usize,
    ) -> Result<(), BadDedent> {
        let innermost = |stacks: &Stacks, levels| stacks.pop(levels).unwrap_or_default();
        if width > innermost(page.stacks, self.levels).0 {
            self.levels = page.stacks.push(self.levels, width);
            page.tokens.push(Token::of(made.indent, at..at));
        }
        loop {
            match innermost(page.stacks, self.levels) {
                (level, _) if level == width => return Ok(()),
                (level, _) if level < width => return Err(BadDedent { at }),
                (_, outer) => self.levels = outer,
            }
            page.tokens.push(Token::of(made.dedent, at..at));
        }
    }
}

/// The width of the white space that a line starts with, as Python measures it.
fn column(line: &str) -> u32 {
    let mut column = 0u32;
    for byte in line.bytes() {
        column = match byte {
            b' ' => column.saturating_add(1),
            b'\t' => (column / TAB_STOP + 1).saturating_mul(TAB_STOP),
            b'\x0c' => 0,
            _ => break,
        };
    }
    column
}
