//! The rules of a file, as they are written.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use super::directives::Directives;
use super::ebnf::{self, Forms, RightSide, Sequence};
use super::source::Source;
use super::textbook::CommentDetector;
use super::words::{
    ARROWS, Cursor, SyntaxError, Word, closing_quotes, is_space, normal_name, syntax_error, weight,
};
use crate::{Diagnostic, LimitExceeded, Limits, Position, Resource};

/// The rules of a file, before their words are resolved to symbols.
#[derive(Default)]
pub(super) struct WrittenRules<'t> {
    pub(super) alternatives: Vec<Alternative<'t>>,
    /// The symbols of all right sides, each with the text that spells it.
    pub(super) words: Vec<(Word<'t>, &'t str)>,
    /// The names of children, by the indexes of their words.
    pub(super) names: BTreeMap<usize, Cow<'t, str>>,
    /// The labels, by the indexes of their alternatives.
    pub(super) labels: BTreeMap<usize, Cow<'t, str>>,
    pub(super) forms: Forms<'t>,
    /// Under `%ebnf`, the text that spells each symbol, including those within forms.
    symbols_of_forms: Vec<&'t str>,
}

impl<'t> WrittenRules<'t> {
    /// Returns the text that spells each symbol of a right side, in the order of the file.
    pub(super) fn spellings(&self) -> impl Iterator<Item = &'t str> {
        let has_forms = !self.symbols_of_forms.is_empty();
        let words = if has_forms { &[] } else { &self.words[..] };
        let words = words.iter().map(|(_, spelled)| *spelled);
        self.symbols_of_forms.iter().copied().chain(words)
    }
}

/// One alternative of a rule. `words` is a range of [`WrittenRules::words`].
pub(super) struct Alternative<'t> {
    pub(super) lhs: Cow<'t, str>,
    pub(super) words: Range<usize>,
    pub(super) weight: Option<f64>,
    pub(super) precedence: Option<Box<(Word<'t>, &'t str)>>,
    pub(super) position: Position,
}

/// Returns the help text for a line that has no arrow, by guessing what the user meant.
fn advice_without_arrow(first_word: &str, line: &str) -> &'static str {
    let extension = first_word.rsplit_once('.').map_or("", |parts| parts.1);
    if ["//", "/*", "(*", ";"]
        .iter()
        .any(|mark| first_word.starts_with(mark))
    {
        "a comment starts with `#`"
    } else if matches!(first_word, "grammar" | "parser" | "lexer") && line.contains(';') {
        "this is read as `.cfg`; for ANTLR's notation use `Language::open` or the builder's `read`"
    } else if ["cfg", "pcfg", "abnf", "ebnf", "g4", "lark", "y"].contains(&extension) {
        "this is the grammar's text, not its path; `Language::open` reads a file"
    } else {
        "write a rule as `S -> NP VP`; a line that adds alternatives starts with `|`"
    }
}

/// Returns whether a quote starts a word somewhere in the rules.
pub(super) fn have_quotes(source: &Source<'_>) -> bool {
    // Curly quotes start with the last of these bytes.
    let may_quote = |line: &&&str| {
        line.bytes()
            .fold(false, |any, byte| any | matches!(byte, b'\'' | b'"' | 0xe2))
    };
    source.lines.iter().filter(may_quote).any(|line| {
        let mut words = line
            .split(|c| is_space(c) || c == '|')
            .take_while(|word| !word.starts_with('#'));
        words.any(|word| {
            let after_arrow = find_arrow(word).map_or(word, |arrow| &word[arrow.end..]);
            [word, after_arrow]
                .iter()
                .any(|part| part.starts_with(|c| closing_quotes(c).is_some()))
        })
    })
}

/// Returns the bytes of the first arrow in a text.
pub(super) fn find_arrow(text: &str) -> Option<Range<usize>> {
    let mut candidates = text.match_indices(['-', '→', ':', '⟶', '–']);
    candidates.find_map(|(at, _)| {
        ARROWS
            .iter()
            .find(|arrow| text[at..].starts_with(**arrow))
            .map(|a| at..at + a.len())
    })
}

/// Reads the lines that are left in `source` as rules. Syntax errors are reported to `source`.
pub(super) fn read<'t>(
    source: &mut Source<'t>,
    directives: &Directives<'t>,
    quoted: bool,
    limits: &Limits,
) -> Result<WrittenRules<'t>, LimitExceeded> {
    let lines = std::mem::take(&mut source.lines);
    let mut reader = Reader {
        comment_detector: (!quoted).then(|| CommentDetector::new(&lines)),
        written: WrittenRules {
            alternatives: Vec::with_capacity(lines.len()),
            ..WrittenRules::default()
        },
        right_side: directives.ebnf.then(RightSide::default),
        max_nesting: limits.get(Resource::Nesting),
        source,
        extended: directives.extended,
        continues: false,
        max_size: limits.get(Resource::GrammarSize),
    };
    for line in lines {
        if let Err(error) = reader.line(Cursor::new(line)) {
            reader.source.report(error.part, *error.diagnostic);
            // Discard the open groups, which would only cause more errors.
            if let Some(right_side) = &mut reader.right_side {
                *right_side = RightSide::default();
            }
        }
        limits.check(Resource::GrammarSize, reader.size())?;
        limits.check(Resource::Nesting, reader.depth())?;
    }
    reader.end_alternative();
    Ok(reader.written)
}

struct Reader<'s, 't> {
    source: &'s mut Source<'t>,
    written: WrittenRules<'t>,
    /// Present in textbook style.
    comment_detector: Option<CommentDetector<'t>>,
    extended: bool,
    /// Present under `%ebnf`: the alternative that is being read.
    right_side: Option<RightSide<'t>>,
    max_nesting: u64,
    /// Whether the previous line ended with a backslash.
    continues: bool,
    max_size: u64,
}

impl<'t> Reader<'_, 't> {
    /// Returns the size of what has been read, for the limit on grammar size.
    fn size(&self) -> u64 {
        /// A form is charged by the length of its spelling, with this many bytes counted as one symbol.
        const BYTES_PER_SYMBOL: usize = 8;
        let WrittenRules {
            words,
            alternatives,
            forms,
            ..
        } = &self.written;
        (words.len() + alternatives.len() + forms.size / BYTES_PER_SYMBOL) as u64
    }

    fn depth(&self) -> u64 {
        self.right_side.as_ref().map_or(0, |side| side.depth as u64)
    }

    fn is_in_group(&self) -> bool {
        self.right_side.as_ref().is_some_and(RightSide::is_in_group)
    }

    /// Returns whether a line starts with a name and an arrow, so that a group before it was left open by mistake.
    fn starts_rule(mut line: Cursor<'t>) -> bool {
        !ebnf::name(&mut line).is_empty() && line.eat_arrow()
    }

    /// Under `%ebnf`, appends the items of the alternative that has just ended to the words.
    fn end_alternative(&mut self) {
        let Some(right_side) = &mut self.right_side else {
            return;
        };
        let Sequence { items, label } = match right_side.finish() {
            Ok(finished) => finished,
            Err(error) => return self.source.report(error.part, *error.diagnostic),
        };
        let WrittenRules {
            alternatives,
            words,
            names,
            labels,
            forms,
            ..
        } = &mut self.written;
        let Some(last) = alternatives.len().checked_sub(1) else {
            return;
        };
        if let Some(label) = label {
            labels.insert(last, label);
        }
        for item in items.into_iter().filter(|item| !forms.is_empty_group(item)) {
            if let Some(name) = item.name {
                names.insert(words.len(), name);
            }
            words.push((item.word, item.spelled));
        }
        alternatives[last].words.end = words.len();
    }

    /// Reads one line, which starts a rule or continues the last one.
    fn line(&mut self, mut line: Cursor<'t>) -> Result<(), SyntaxError<'t>> {
        let is_continuation = std::mem::take(&mut self.continues)
            || line.rest.starts_with('|')
            || (self.is_in_group() && !Self::starts_rule(line));
        if !is_continuation {
            self.end_alternative();
            let start = line.rest;
            let lhs = self.left_side(&mut line)?;
            self.begin(lhs, start);
        }
        while !line.skip_space().is_empty()
            && self.size() <= self.max_size
            && self.depth() <= self.max_nesting
        {
            let start = line.rest;
            if let Some(right_side) = &mut self.right_side
                && right_side.sign(&mut line, &mut self.written.forms, self.source)?
            {
                continue;
            }
            if line.eat("|") {
                self.end_alternative();
                let Some(before) = self.written.alternatives.last() else {
                    return Err(syntax_error(
                        line.since(start),
                        "no rule comes before this `|`",
                        "start with `NAME ->`",
                    ));
                };
                let first_text = if line.is_at_end() { start } else { line.rest };
                self.begin(before.lhs.clone(), first_text);
            } else if start.starts_with('\\') && start[1..].trim().is_empty() {
                self.continues = true;
                break;
            } else if start.starts_with('#') && self.is_comment(start) {
                break;
            } else {
                self.item(&mut line)?;
            }
        }
        Ok(())
    }

    /// Starts an alternative at `first_text`, which must be a slice of the text.
    fn begin(&mut self, lhs: Cow<'t, str>, first_text: &str) {
        let (position, next) = (self.source.position(first_text), self.written.words.len());
        self.written.alternatives.push(Alternative {
            lhs,
            words: next..next,
            weight: None,
            precedence: None,
            position,
        });
    }

    /// Reads the left side of a rule, and its arrow.
    fn left_side(&mut self, line: &mut Cursor<'t>) -> Result<Cow<'t, str>, SyntaxError<'t>> {
        let start = line.rest;
        let name = match line.quoted(self.extended)? {
            Some(Word::Name(name)) => name,
            Some(_) => {
                return Err(syntax_error(
                    line.since(start),
                    "a left side is in quotes",
                    "only terminals have quotes",
                ));
            }
            None => {
                // NLTK's names may contain `->`, so an arrow that is a separate word is preferred.
                let word = line.word();
                let is_separate =
                    { *line }.eat_arrow() && !ARROWS.iter().any(|arrow| word.ends_with(arrow));
                if !is_separate && let Some(arrow) = find_arrow(word) {
                    line.rest = &start[arrow.start..];
                }
                normal_name(line.since(start))
            }
        };
        let spelled = line.since(start);
        if !line.eat_arrow() {
            return Err(match find_arrow(line.rest) {
                Some(arrow) => syntax_error(
                    start[..start.len() - line.rest.len() + arrow.start].trim_end(),
                    "the left side has more than one symbol",
                    "a context-free rule rewrites one nonterminal, whose name has no spaces",
                ),
                None => syntax_error(
                    line.take_until(is_space),
                    format!(
                        "the arrow is missing after `{}`",
                        name.chars().take(40).collect::<String>()
                    ),
                    advice_without_arrow(&name, start),
                ),
            });
        }
        if name.is_empty() {
            return Err(syntax_error(
                spelled,
                "the left side is missing",
                "put a nonterminal before the arrow",
            ));
        }
        Ok(name)
    }

    /// Returns whether the `#` that starts `rest` begins a comment. In textbook style that is a guess, so it warns.
    fn is_comment(&mut self, rest: &'t str) -> bool {
        let Some(comment_detector) = &self.comment_detector else {
            return true;
        };
        let is_comment = comment_detector.starts_comment(rest);
        let warning = match is_comment {
            true => {
                Diagnostic::warning("this `#` is read as the start of a comment, not as a terminal")
            }
            false => {
                Diagnostic::warning("this `#` is read as a terminal, not as the start of a comment")
            }
        };
        let help =
            "to make it unambiguous, put comments on lines of their own, or terminals in quotes";
        self.source.report(&rest[..1], warning.with_help(help));
        is_comment
    }

    /// Reads a symbol, a weight or a `%prec`.
    fn item(&mut self, line: &mut Cursor<'t>) -> Result<(), SyntaxError<'t>> {
        let start = line.rest;
        let weight = self.weight(line)?;
        let mut precedence = None;
        if weight.is_none() && start.starts_with("%prec") && start[5..].starts_with(is_space) {
            line.take(5);
            if line.is_at_end() {
                return Err(syntax_error(
                    &start[..5],
                    "an operator must follow `%prec`",
                    "name one of a `%left` line",
                ));
            }
            let from = line.rest;
            precedence = Some(Box::new((line.symbol(self.extended)?, line.since(from))));
        }
        let word = if weight.is_none() && precedence.is_none() {
            Some(self.symbol(line)?)
        } else {
            None
        };
        if word.is_some() && self.right_side.is_some() {
            self.written.symbols_of_forms.push(line.since(start));
        }
        if word.is_none() && self.is_in_group() {
            let help = "a weight or a `%prec` ends a whole alternative of the rule";
            return Err(syntax_error(
                line.since(start),
                "this is not allowed inside a group",
                help,
            ));
        }
        let Some(alternative) = self.written.alternatives.last_mut() else {
            return Ok(());
        };
        if alternative.weight.is_some() && precedence.is_none() {
            let help = "the weight ends its alternative; is a `|` missing?";
            return Err(syntax_error(
                line.since(start),
                "this comes after the weight",
                help,
            ));
        }
        alternative.weight = alternative.weight.or(weight);
        alternative.precedence = precedence.or(alternative.precedence.take());
        match (word, &mut self.right_side) {
            (Some(word), Some(right_side)) => right_side.push(
                word,
                line.since(start),
                &mut self.written.forms,
                self.source,
            )?,
            (Some(word), None) => {
                self.written.words.push((word, line.since(start)));
                alternative.words.end += 1;
            }
            (None, _) => {}
        }
        Ok(())
    }

    /// Reads a weight, or returns `None` if none comes next. Brackets may also be a class, or in textbook style
    /// terminals.
    fn weight(&self, line: &mut Cursor<'t>) -> Result<Option<f64>, SyntaxError<'t>> {
        let start = line.rest;
        let mut after = *line;
        if !after.eat("[") {
            return Ok(None);
        }
        let inside = after.take_until(|c| c == ']' || c == '[');
        let number = weight(inside).filter(|_| after.eat("]"));
        let spelled = after.since(start);
        let ends_alternative = after.is_at_end() || after.rest.starts_with('|');
        let number = match number {
            Some(_) if self.extended && !inside.contains('.') => {
                if inside.len() == 1 && ends_alternative {
                    let help =
                        format!("write the weight as [{inside}.0], or the character as '{inside}'");
                    return Err(syntax_error(
                        spelled,
                        "this could be a weight or a class",
                        help,
                    ));
                }
                None
            }
            // In `F -> [ 0 ]` the brackets are terminals.
            Some(_)
                if self.comment_detector.is_some()
                    && (!ends_alternative || inside.contains(is_space)) =>
            {
                None
            }
            None if self.comment_detector.is_none() && !self.extended => {
                let help = "a weight is written [0.25]; a class such as [a-z] needs a line `%extended`; \
                            features such as [NUM=sg] are not context-free notation";
                return Err(syntax_error(spelled, "this is not a weight", help));
            }
            number => number,
        };
        if number.is_some_and(|number| !number.is_finite() || number < 0.0) {
            return Err(syntax_error(
                spelled,
                "this cannot be a weight",
                "a weight is a finite number, 0 or more",
            ));
        }
        if number.is_some() {
            line.take(spelled.len());
        }
        Ok(number)
    }

    /// Reads a symbol of a right side.
    fn symbol(&mut self, line: &mut Cursor<'t>) -> Result<Word<'t>, SyntaxError<'t>> {
        if self.comment_detector.is_some() {
            return Ok(Word::Bare(normal_name(self.textbook_word(line))));
        }
        if line.rest.starts_with('[') {
            return line.class();
        }
        let is_ebnf = self.right_side.is_some();
        match line.quoted(self.extended)? {
            // An EBNF operator may come directly after the `i`.
            Some(Word::Literal(text)) if is_ebnf && ebnf::name(&mut { *line }) == "i" => {
                line.eat("i");
                return Ok(Word::Caseless(text));
            }
            Some(word) => return Ok(word),
            None => {}
        }
        let start = line.rest;
        let name = if is_ebnf && !{ *line }.eat_arrow() {
            ebnf::name(line)
        } else {
            line.name()
        };
        if name.is_empty() {
            return Err(syntax_error(
                Cursor::new(start).word(),
                "this is no symbol",
                "put a terminal in quotes",
            ));
        }
        if ARROWS.contains(&name) {
            let help =
                format!("start each rule on a line of its own, or write '{name}' for a terminal");
            return Err(syntax_error(name, "this rule has a second arrow", help));
        }
        Ok(Word::Bare(normal_name(name)))
    }

    /// Reads a word in textbook style, and warns of a `#` or an arrow inside it.
    fn textbook_word(&mut self, line: &mut Cursor<'t>) -> &'t str {
        let start = line.rest;
        let mut word = line.take_until(|c| is_space(c) || c == '|');
        // A weight may touch its word, as in `aSb[0.4]`, but `a[0]` is an array.
        if let Some((before, inside)) = word
            .strip_suffix(']')
            .and_then(|word| word.rsplit_once('['))
            && !before.is_empty()
            && inside.contains('.')
            && weight(inside).is_some()
        {
            (word, line.rest) = start.split_at(before.len());
        }
        if let Some(at) = word.find('#').filter(|&at| at > 0) {
            let warning = Diagnostic::warning(
                "this `#` is read as a terminal, not as the start of a comment",
            );
            self.source.report(
                &word[at..=at],
                warning.with_help("put a comment on a line of its own"),
            );
        }
        if find_arrow(word).is_some() {
            let warning = Diagnostic::warning("this second arrow is read as a terminal");
            self.source.report(
                word,
                warning.with_help("start each rule on a line of its own"),
            );
        }
        word
    }
}
