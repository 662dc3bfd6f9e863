//! Reading the lexer's directives.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::OPTIONS;
use crate::Diagnostic;
use crate::grammar::lexicon::{
    Choice, Fragment, Indentation, LexerAction, LexerRule, Lexicon, ModeChange, NO_TEXT,
    RulePattern, SourceLocation,
};
use crate::notation::source::Source;
use crate::notation::words::{Cursor, SyntaxError, Word, is_space, syntax_error};

/// A symbol, and the text that spells it.
pub(in crate::notation) type Spelled<'t> = (Word<'t>, &'t str);

/// What the lexer's directives say.
#[derive(Default)]
pub(in crate::notation) struct Declarations<'t> {
    pub lexicon: Lexicon<Spelled<'t>>,
    /// The tokens that a plain `%token` defines, in the order written.
    pub defined: Vec<Spelled<'t>>,
    /// All other tokens, perhaps more than once.
    pub declared: Vec<Spelled<'t>>,
    /// The pattern in the definition of each token.
    pub patterns: HashMap<Cow<'t, str>, String>,
    /// The plain skips.
    pub skips: Vec<String>,
    /// Where the patterns of definitions and plain skips are written.
    pub locations: HashMap<String, SourceLocation>,
}

/// The rest of a directive's line.
struct Line<'a, 't> {
    cursor: &'a mut Cursor<'t>,
    source: &'a mut Source<'t>,
    directive: &'t str,
    is_extended: bool,
}

fn name_of<'w, 't>(symbol: &'w Spelled<'t>) -> Option<&'w Cow<'t, str>> {
    match &symbol.0 {
        Word::Bare(name) | Word::Name(name) => Some(name),
        _ => None,
    }
}

impl<'t> Declarations<'t> {
    /// If `directive` is one of the lexer's, reads the rest of its line. Returns whether it is.
    pub fn read_line(
        &mut self,
        (keyword, directive): (&str, &'t str),
        cursor: &mut Cursor<'t>,
        source: &mut Source<'t>,
        is_extended: bool,
    ) -> Result<bool, SyntaxError<'t>> {
        let line = &mut Line {
            cursor,
            source,
            directive,
            is_extended,
        };
        let lexicon = &mut self.lexicon;
        match keyword {
            "token" => {
                let terminal = line.symbol("a name must follow `%token`", "NUMBER /[0-9]+/")?;
                lexicon
                    .rules
                    .push(line.lexer_rule(LexerAction::Token(terminal))?);
            }
            "skip" => lexicon.rules.push(line.lexer_rule(LexerAction::Skip)?),
            "more" => lexicon.rules.push(line.lexer_rule(LexerAction::More)?),
            "fragment" => lexicon.fragments.push(line.fragment()?),
            "lexer" => line.options(lexicon)?,
            "declare" => {
                self.declared.push(line.name("A B")?);
                while !line.cursor.is_at_end() {
                    self.declared.push(line.name("A B")?);
                }
            }
            "reserved" if line.cursor.is_at_end() => lexicon.reserves_literals = true,
            "reserved" => lexicon.reserved.extend(line.symbols("'if' 'else'")?),
            "priority" => {
                let priority = line.priority()?;
                let terminals = line.symbols("1 KEYWORD")?.into_iter();
                (lexicon.priorities).extend(terminals.map(|terminal| (terminal, priority)));
            }
            "brackets" => lexicon.brackets.extend(line.pairs()?),
            "indent" if lexicon.indentation.is_none() => {
                lexicon.indentation = Some(line.indentation()?);
            }
            "end" if lexicon.end.is_none() => lexicon.end = Some(line.name("EOF")?),
            "indent" | "end" => {
                let message = format!("`{directive}` is given twice");
                return Err(syntax_error(directive, message, "keep one"));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Moves the lexer rules that are just a regular expression out of the lexicon, into token definitions and plain
    /// skips. If the order of patterns matters they all stay, since definitions have no order. Call it after the last
    /// line.
    pub fn extract_plain_rules(&mut self, source: &mut Source<'t>) {
        self.declared
            .extend(self.lexicon.synthetic_tokens().cloned());
        let has_order = self.lexicon.choice != Choice::Longest;
        let is_plain = |lexer_rule: &LexerRule<_>| !has_order && lexer_rule.is_plain();
        let lexer_rules = std::mem::take(&mut self.lexicon.rules);
        let needing_rules = (lexer_rules
            .iter()
            .filter(|lexer_rule| !is_plain(lexer_rule)))
        .filter_map(LexerRule::terminal)
        .filter(|terminal| name_of(terminal).is_some());
        self.declared.extend(needing_rules.cloned());
        let declared: HashSet<_> = self.declared.iter().filter_map(name_of).cloned().collect();
        for lexer_rule in lexer_rules {
            let name = lexer_rule.terminal().and_then(name_of);
            let name = name.filter(|&name| !declared.contains(name));
            let regex = match (&lexer_rule.pattern, &lexer_rule.action, name) {
                (RulePattern::Regex(regex), LexerAction::Skip, _) if is_plain(&lexer_rule) => {
                    self.skips.push(regex.clone());
                    regex
                }
                (RulePattern::Regex(regex), LexerAction::Token(token), Some(name)) => {
                    if self.patterns.insert(name.clone(), regex.clone()).is_some() {
                        let error =
                            Diagnostic::error(format!("the token `{name}` is declared twice"));
                        source.report(token.1, error.with_help("join its patterns with |"));
                    }
                    self.defined.push(token.clone());
                    regex
                }
                _ => {
                    self.lexicon.rules.push(lexer_rule);
                    continue;
                }
            };
            self.locations
                .entry_ref(regex)
                .or_insert(lexer_rule.location);
        }
        let without_pattern = declared.into_iter().map(|name| (name, NO_TEXT.to_owned()));
        self.patterns.extend(without_pattern);
    }
}

impl<'t> Line<'_, 't> {
    /// Creates the error for a missing argument, with an example as its help.
    fn missing(&self, message: &str, example: &str) -> SyntaxError<'t> {
        let help = format!("such as {} {example}", self.directive);
        syntax_error(self.directive, message, help)
    }

    fn symbol(&mut self, if_missing: &str, example: &str) -> Result<Spelled<'t>, SyntaxError<'t>> {
        if self.cursor.is_at_end() {
            return Err(self.missing(if_missing, example));
        }
        let start = self.cursor.rest;
        let word = self.cursor.symbol(self.is_extended)?;
        Ok((word, self.cursor.since(start)))
    }

    fn name(&mut self, example: &str) -> Result<Spelled<'t>, SyntaxError<'t>> {
        let symbol = self.symbol("a name is missing", example)?;
        match name_of(&symbol) {
            Some(_) => Ok(symbol),
            None => Err(syntax_error(
                symbol.1,
                "a name must come here",
                "write it without quotes",
            )),
        }
    }

    /// Reads one or more symbols, to the end of the line.
    fn symbols(&mut self, example: &str) -> Result<Vec<Spelled<'t>>, SyntaxError<'t>> {
        let mut symbols = Vec::new();
        while symbols.is_empty() || !self.cursor.is_at_end() {
            symbols.push(self.symbol("terminals must follow", example)?);
        }
        Ok(symbols)
    }

    /// Reads the pairs of `%brackets`.
    fn pairs(&mut self) -> Result<Vec<(Spelled<'t>, Spelled<'t>)>, SyntaxError<'t>> {
        let symbols = self.symbols("'(' ')'")?;
        match symbols.as_chunks() {
            (pairs, []) => Ok(pairs.iter().cloned().map(Into::into).collect()),
            (_, [odd, ..]) => Err(syntax_error(
                odd.1,
                "this bracket has no partner",
                "list each opening bracket with its closing one",
            )),
        }
    }

    fn priority(&mut self) -> Result<i32, SyntaxError<'t>> {
        self.cursor.skip_space();
        let number = self.cursor.take_until(is_space).parse();
        number.map_err(|_| self.missing("a whole number must follow", "1 KEYWORD"))
    }

    /// Reads the options of `%lexer`.
    fn options(&mut self, lexicon: &mut Lexicon<Spelled<'t>>) -> Result<(), SyntaxError<'t>> {
        if self.cursor.is_at_end() {
            return Err(self.missing("an option must follow", "contextual"));
        }
        while !self.cursor.is_at_end() {
            let word = self.cursor.take_until(is_space);
            let in_group = |group: &&'static [(&str, _)]| {
                let &(_, option) = group.iter().find(|known| known.0 == word)?;
                Some((*group, option))
            };
            let Some((group, option)) = OPTIONS.iter().find_map(in_group) else {
                let words: Vec<_> = OPTIONS.concat().iter().map(|known| known.0).collect();
                let help = format!("it is one of: {}", words.join(", "));
                return Err(syntax_error(
                    word,
                    format!("`%lexer` cannot be `{word}`"),
                    help,
                ));
            };
            let mut others = group.iter().filter(|other| other.1 != option);
            if let Some((other, _)) = others.find(|other| lexicon.has(other.1)) {
                let message = format!("the lexer cannot be both `{other}` and `{word}`");
                return Err(syntax_error(word, message, "keep one"));
            }
            lexicon.set(option);
        }
        Ok(())
    }

    /// Reads `keyword(…)` and returns the text in the parentheses, or returns `None` if something else comes next.
    fn argument(&mut self, keyword: &str) -> Result<Option<&'t str>, SyntaxError<'t>> {
        let start = self.cursor.skip_space();
        let mut after = *self.cursor;
        if !(after.eat(keyword) && after.eat("(")) {
            return Ok(None);
        }
        let inside = after.take_until(|character| character == ')');
        if !after.eat(")") {
            let message = "this parenthesis is never closed";
            return Err(syntax_error(start.trim_end(), message, "close it with )"));
        }
        *self.cursor = after;
        Ok(Some(inside.trim()))
    }

    /// Consumes `word` if it comes next as a whole word, and returns whether it did.
    fn eat_word(&mut self, word: &str) -> bool {
        self.cursor.skip_space();
        { *self.cursor }.take_until(is_space) == word && self.cursor.eat(word)
    }

    fn indentation(&mut self) -> Result<Indentation<Spelled<'t>>, SyntaxError<'t>> {
        const EXAMPLE: &str = "NEWLINE INDENT DEDENT";
        let width = |tab: &'t str| {
            let message = "the width of a tab must come here";
            (tab.parse()).map_err(|_| syntax_error(tab, message, "such as lark(8)"))
        };
        Ok(Indentation {
            newline: self.name(EXAMPLE)?,
            indent: self.name(EXAMPLE)?,
            dedent: self.name(EXAMPLE)?,
            lark_tab: self.argument("lark")?.map(width).transpose()?,
        })
    }

    /// Returns the location of the text that was consumed since `start`.
    fn location_since(&mut self, start: &'t str) -> SourceLocation {
        let spelled = self.cursor.since(start);
        let width = spelled.chars().count().max(1);
        SourceLocation(Some((self.source.position(spelled), width)))
    }

    fn fragment(&mut self) -> Result<Fragment, SyntaxError<'t>> {
        let name = self.name("DIGIT /[0-9]/")?.1.to_owned();
        let start = self.cursor.skip_space();
        Ok(Fragment {
            name,
            regex: self.cursor.pattern()?,
            location: self.location_since(start),
        })
    }

    /// Reads the rest of a `%token`, `%skip` or `%more`. Modes and mode changes come first, since a regular expression
    /// ends its line.
    fn lexer_rule(
        &mut self,
        action: LexerAction<Spelled<'t>>,
    ) -> Result<LexerRule<Spelled<'t>>, SyntaxError<'t>> {
        let (mut modes, mut changes) = (Vec::new(), Vec::new());
        loop {
            if let Some(names) = self.argument("in")? {
                modes.extend(names.split(',').map(|name| name.trim().to_owned()));
            } else if let Some(mode) = self.argument("push")? {
                changes.push(ModeChange::Push(mode.to_owned()));
            } else if let Some(mode) = self.argument("set")? {
                changes.push(ModeChange::Set(mode.to_owned()));
            } else if self.eat_word("pop") {
                changes.push(ModeChange::Pop);
            } else {
                break;
            }
        }
        let start = self.cursor.skip_space();
        let own_text = match &action {
            LexerAction::Token((word, _)) if self.cursor.is_at_end() => literal_pattern(word),
            _ => None,
        };
        Ok(LexerRule {
            pattern: own_text.map_or_else(|| self.rule_pattern(), Ok)?,
            action,
            modes,
            changes,
            location: self.location_since(start),
        })
    }

    /// Reads a pattern: `nested` with its delimiters, a literal, or a regular expression.
    fn rule_pattern(&mut self) -> Result<RulePattern, SyntaxError<'t>> {
        if self.eat_word("nested") {
            return Ok(RulePattern::Nested(self.delimiter()?, self.delimiter()?));
        }
        let mut after = *self.cursor;
        let text = after.quoted(self.is_extended)?;
        match text.as_ref().and_then(literal_pattern) {
            Some(rule_pattern) => {
                *self.cursor = after;
                Ok(rule_pattern)
            }
            None => Ok(RulePattern::Regex(self.cursor.pattern()?)),
        }
    }

    fn delimiter(&mut self) -> Result<String, SyntaxError<'t>> {
        self.cursor.skip_space();
        match self.cursor.quoted(self.is_extended)? {
            Some(Word::Literal(text)) => Ok(text.into_owned()),
            _ => Err(syntax_error(
                self.directive,
                "the opening and the closing text must follow `nested`, in quotes",
                "such as nested '(*' '*)'",
            )),
        }
    }
}

/// Returns the pattern for a literal, or `None` for any other word.
fn literal_pattern(word: &Word<'_>) -> Option<RulePattern> {
    match word {
        Word::Literal(text) => Some(RulePattern::Literal(text.to_string())),
        Word::Caseless(text) => Some(RulePattern::Caseless(text.to_string())),
        _ => None,
    }
}
