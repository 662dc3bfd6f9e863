//! Layout: emits `NEWLINE`, `INDENT` and `DEDENT` tokens, and ignores line ends between brackets.

use std::ops::Range;

use cfg_core::Terminal;
use cfg_core::internal::lexicon::{Indentation, Lexicon};
use smallvec::{SmallVec, smallvec};

use cfg_scan::choice::Terminals;
use cfg_scan::stacks::{Stack, Stacks};

const TAB_STOP: u32 = 8;

/// A token's terminals, and its byte span in the text without its byte-order mark.
#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub terminals: Terminals,
    pub bytes: Range<usize>,
}

impl Token {
    /// Returns an error token, which has no terminal and so is accepted by no rule.
    pub fn error(bytes: Range<usize>) -> Self {
        Self {
            terminals: Terminals::new(),
            bytes,
        }
    }

    pub fn new(terminal: Terminal, bytes: Range<usize>) -> Self {
        Self {
            terminals: smallvec![terminal],
            bytes,
        }
    }
}

/// The tokens that one lexeme emits.
pub(crate) type Tokens = SmallVec<[Token; 1]>;

/// The part of the lexer's state that tracks lines, blocks and brackets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Layout {
    /// The indentation of each open block.
    levels: Stack,
    open_brackets: u32,
    /// Whether the current logical line has a token yet.
    has_token: bool,
    /// The offset at which the current line starts. It is 0 once the line has a token, so that equal states compare
    /// equal.
    line_start: u32,
}

/// The error for a line that is dedented to a width that no open block has.
pub(crate) struct BadDedent {
    pub at: usize,
}

/// What the methods of [`Layout`] read and write, apart from the layout itself.
pub(crate) struct LayoutContext<'a> {
    pub lexicon: &'a Lexicon,
    pub text: &'a str,
    pub stacks: &'a mut Stacks,
    /// New tokens are appended here.
    pub tokens: &'a mut Tokens,
}

impl LayoutContext<'_> {
    /// Returns the `%indent` tokens, if they follow Python's rule and not Lark's.
    fn python_indentation(&self) -> Option<Indentation> {
        (self.lexicon.indentation).filter(|indentation| indentation.lark_tab.is_none())
    }
}

impl Layout {
    /// Handles skipped text. Its first line end after a token becomes a `NEWLINE`.
    pub fn skip(&mut self, context: &mut LayoutContext<'_>, skipped: Range<usize>) {
        let Some(indentation) = context
            .python_indentation()
            .filter(|_| self.open_brackets == 0)
        else {
            return;
        };
        let bytes = context.text.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let mut from = skipped.start;
        for at in skipped.filter(ends_line) {
            let before = &context.text[std::mem::replace(&mut from, at + 1)..at];
            // A backslash joins the next line to this one.
            if before.trim() == "\\" {
                continue;
            }
            if std::mem::take(&mut self.has_token) {
                let start = at - usize::from(before.ends_with('\r'));
                context
                    .tokens
                    .push(Token::new(indentation.newline, start..from));
            }
            self.line_start = from as u32;
        }
    }

    /// Emits a token, with the `INDENT` or `DEDENT`s that its position or its text calls for.
    pub fn token(
        &mut self,
        context: &mut LayoutContext<'_>,
        token: Token,
    ) -> Result<(), BadDedent> {
        let (text, bytes) = (&context.text[token.bytes.clone()], token.bytes.clone());
        let is = |terminal: Terminal| token.terminals.contains(&terminal);
        let lark_indentation = (context.lexicon.indentation)
            .filter(|indentation| is(indentation.newline))
            .and_then(|indentation| Some((indentation, indentation.lark_tab?)));
        let is_line_end = || text.trim().is_empty() && text.contains(['\n', '\r']);
        // Between brackets, a token for a line end is dropped.
        if self.open_brackets > 0 && (lark_indentation.is_some() || is_line_end()) {
            return Ok(());
        }
        if context.lexicon.brackets.iter().any(|pair| is(pair.0)) {
            self.open_brackets += 1;
        } else if context.lexicon.brackets.iter().any(|pair| is(pair.1)) {
            self.open_brackets = self.open_brackets.saturating_sub(1);
        }
        // Python's rule: the first token of a line is preceded by the changes of indentation.
        if let Some(indentation) = context.python_indentation().filter(|_| !self.has_token) {
            let line = &context.text[std::mem::take(&mut self.line_start) as usize..bytes.start];
            self.has_token = true;
            self.indent_to(context, indentation, column(line), bytes.start)?;
        }
        context.tokens.push(token);
        // Lark's rule: the newline token holds the next line's indentation, and is followed by the changes.
        if let Some(((indentation, tab), (_, line))) =
            lark_indentation.and_then(|rule| Some((rule, text.rsplit_once('\n')?)))
        {
            let count = |blank: char| line.matches(blank).count() as u32;
            let width = count('\t').saturating_mul(tab).saturating_add(count(' '));
            self.indent_to(context, indentation, width, bytes.end)?;
        }
        Ok(())
    }

    /// Emits the tokens that end the last line and close every open block.
    pub fn finish(self, context: &mut LayoutContext<'_>) {
        let Some(indentation) = context
            .lexicon
            .indentation
            .filter(|_| self.open_brackets == 0)
        else {
            return;
        };
        let end = context.text.len();
        if self.has_token {
            context
                .tokens
                .push(Token::new(indentation.newline, end..end));
        }
        let mut levels = self.levels;
        while let Some((_, outer)) = context.stacks.pop(levels) {
            context
                .tokens
                .push(Token::new(indentation.dedent, end..end));
            levels = outer;
        }
    }

    /// Emits the `INDENT` or the `DEDENT`s, at offset `at`, that make `width` the innermost indentation.
    fn indent_to(
        &mut self,
        context: &mut LayoutContext<'_>,
        indentation: Indentation,
        width: u32,
        at: usize,
    ) -> Result<(), BadDedent> {
        let innermost = |stacks: &Stacks, levels| stacks.pop(levels).unwrap_or_default();
        if width > innermost(context.stacks, self.levels).0 {
            self.levels = context.stacks.push(self.levels, width);
            context.tokens.push(Token::new(indentation.indent, at..at));
        }
        loop {
            match innermost(context.stacks, self.levels) {
                (level, _) if level == width => return Ok(()),
                (level, _) if level < width => return Err(BadDedent { at }),
                (_, outer) => self.levels = outer,
            }
            context.tokens.push(Token::new(indentation.dedent, at..at));
        }
    }
}

/// Returns the width of a line's leading white space, as Python measures it.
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
