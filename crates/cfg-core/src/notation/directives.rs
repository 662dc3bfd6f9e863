//! The lines that start with `%`. They apply to the whole file, wherever they are.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::lexicon::Declarations;
use super::source::Source;
use super::words::{Cursor, SyntaxError, Word, is_space, syntax_error};
use crate::grammar::lark::Notes;
use crate::grammar::tool::TOOLS;
use crate::{Associativity, Form, Split, Tool};

/// The directives that declare a precedence level.
pub(super) const LEVELS: [(&str, Associativity); 4] = [
    ("%left", Associativity::Left),
    ("%right", Associativity::Right),
    ("%nonassoc", Associativity::NonAssociative),
    ("%precedence", Associativity::Unspecified),
];

/// The directives that make helpers.
pub(super) const FORMS: [(&str, Option<Form>); 5] = [
    ("%helper", None),
    ("%group", Some(Form::Group)),
    ("%option", Some(Form::Option)),
    ("%list", Some(Form::List)),
    ("%separated", Some(Form::SeparatedList)),
];

/// How the rules of a file separate their symbols: by quotes, by spaces, or not at all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Quoted,
    Spaced,
    Unspaced,
}

/// A name, and the text that spells it.
pub(super) type Named<'t> = (Cow<'t, str>, &'t str);

/// What the directives of a file say.
#[derive(Default)]
pub(super) struct Directives<'t> {
    pub(super) style: Option<Style>,
    pub(super) extended: bool,
    pub(super) ebnf: bool,
    pub(super) split: Split,
    pub(super) tool: Tool,
    pub(super) start: Option<Named<'t>>,
    pub(super) helpers: Vec<(Named<'t>, Option<Form>)>,
    pub(super) leaves: Vec<Named<'t>>,
    pub(super) hidden: Vec<(Word<'t>, &'t str)>,
    pub(super) helper_names: HashSet<Cow<'t, str>>,
    pub(super) approximations: Vec<(Named<'t>, String)>,
    pub(super) lexer: Declarations<'t>,
    pub(super) lark: Option<Notes>,
    pub(super) levels: Vec<(Associativity, Vec<(Word<'t>, &'t str)>)>,
}

impl<'t> Directives<'t> {
    /// Removes the directives from the source's lines, and reads them.
    pub(super) fn read(source: &mut Source<'t>) -> Self {
        let lines: Vec<&str> = source
            .lines
            .extract_if(.., |line| line.starts_with('%'))
            .collect();
        let has = |keyword| {
            lines
                .iter()
                .any(|line| Cursor::new(line).take_until(is_space) == keyword)
        };
        let mut directives = Self {
            extended: has("%extended") || has("%ebnf"),
            ebnf: has("%ebnf"),
            ..Self::default()
        };
        for line in lines {
            if let Err(error) = directives.read_line(Cursor::new(line), source) {
                source.report(error.part, *error.diagnostic);
            }
        }
        directives.lexer.extract_plain_rules(source);
        directives
    }

    /// Reads one directive.
    fn read_line(
        &mut self,
        mut line: Cursor<'t>,
        source: &mut Source<'t>,
    ) -> Result<(), SyntaxError<'t>> {
        let start = line.rest;
        line.eat("%");
        line.skip_space();
        let keyword = line.take_until(is_space);
        let directive = line.since(start);
        let is_lexer_directive =
            (self.lexer).read_line((keyword, directive), &mut line, source, self.extended)?;
        match keyword {
            _ if is_lexer_directive => {}
            "extended" | "ebnf" => {}
            "lark" => {
                super::lark::read_line(self.lark.get_or_insert_default(), &mut line, directive)?
            }
            "start" => {
                let name = self.name(&mut line, directive)?;
                if self
                    .start
                    .as_ref()
                    .is_some_and(|earlier| earlier.0 != name.0)
                {
                    return Err(syntax_error(
                        name.1,
                        "the start symbol is given twice",
                        "keep one `%start`",
                    ));
                }
                self.start = Some(name);
            }
            "style" => {
                let styles = [
                    ("quoted", Style::Quoted),
                    ("spaced", Style::Spaced),
                    ("unspaced", Style::Unspaced),
                ];
                self.style = Some(one_of(&mut line, directive, &styles)?);
                if self.extended && self.style != Some(Style::Quoted) {
                    return Err(syntax_error(
                        directive,
                        "`%extended` needs quoted style, and so does `%ebnf`",
                        "put the terminals in quotes",
                    ));
                }
            }
            "split" => {
                self.split = one_of(
                    &mut line,
                    directive,
                    &[("words", Split::Words), ("chars", Split::Chars)],
                )?
            }
            "native" => self.tool = one_of(&mut line, directive, TOOLS)?,
            "leaf" => {
                let names = self.names(&mut line, directive)?;
                self.leaves.extend(names);
            }
            "hide" => {
                let symbols = self.symbols(&mut line, directive, "symbols", "WS ';'")?;
                self.hidden.extend(symbols);
            }
            "approximate" => {
                let name = self.name(&mut line, directive)?;
                line.skip_space();
                let Some(Word::Literal(description)) = line.quoted(self.extended)? else {
                    return Err(syntax_error(
                        name.1,
                        "a description in quotes must follow",
                        "say what the symbol stands for",
                    ));
                };
                self.approximations.push((name, description.into_owned()));
            }
            _ => match FORMS.iter().find(|form| form.0[1..] == *keyword) {
                Some(&(_, form)) => {
                    for name in self.names(&mut line, directive)? {
                        self.helper_names.insert(name.0.clone());
                        self.helpers.push((name, form));
                    }
                }
                None => self.level(&mut line, keyword, directive)?,
            },
        }
        match line.is_at_end() {
            true => Ok(()),
            false => Err(syntax_error(
                line.rest.trim_end(),
                format!("`{directive}` takes nothing more"),
                "remove this",
            )),
        }
    }

    /// Reads a precedence level. Any other keyword is an error here, since all other directives have been tried.
    fn level(
        &mut self,
        line: &mut Cursor<'t>,
        keyword: &str,
        directive: &'t str,
    ) -> Result<(), SyntaxError<'t>> {
        let Some(&(_, associativity)) = LEVELS.iter().find(|level| level.0[1..] == *keyword) else {
            let help = "there are %start, %style, %split, %token, %skip, %left, %right, %nonassoc, %precedence, \
                        %ebnf, %leaf, %hide, %helper, %approximate, %extended, %lexer, %reserved, %priority, \
                        %indent, %brackets, %end, %declare, %more, %fragment and %native; a comment starts with #";
            return Err(syntax_error(
                directive,
                format!("`{directive}` is not a directive"),
                help,
            ));
        };
        let operators = self.symbols(line, directive, "operators", "'+' '-'")?;
        self.levels.push((associativity, operators));
        Ok(())
    }

    /// Reads the rest of a line as one or more symbols. An error message calls them `what`.
    fn symbols(
        &self,
        line: &mut Cursor<'t>,
        directive: &'t str,
        what: &str,
        example: &str,
    ) -> Result<Vec<(Word<'t>, &'t str)>, SyntaxError<'t>> {
        let mut symbols = Vec::new();
        while !line.is_at_end() {
            let start = line.rest;
            symbols.push((line.symbol(self.extended)?, line.since(start)));
        }
        if symbols.is_empty() {
            return Err(syntax_error(
                directive,
                format!("{what} must follow"),
                format!("such as {directive} {example}"),
            ));
        }
        Ok(symbols)
    }

    /// Reads the rest of a line as one or more names.
    fn names(
        &self,
        line: &mut Cursor<'t>,
        directive: &'t str,
    ) -> Result<Vec<Named<'t>>, SyntaxError<'t>> {
        let mut names = vec![self.name(line, directive)?];
        while !line.is_at_end() {
            names.push(self.name(line, directive)?);
        }
        Ok(names)
    }

    fn name(
        &self,
        line: &mut Cursor<'t>,
        directive: &'t str,
    ) -> Result<Named<'t>, SyntaxError<'t>> {
        let start = line.skip_space();
        match (!line.is_at_end())
            .then(|| line.symbol(self.extended))
            .transpose()?
        {
            Some(Word::Bare(name) | Word::Name(name)) => Ok((name, line.since(start))),
            _ => Err(syntax_error(
                directive,
                format!("a name must follow `{directive}`"),
                "write it without quotes",
            )),
        }
    }
}

/// Reads a word that must be among `choices`, and returns its value.
fn one_of<'t, T: Copy>(
    line: &mut Cursor<'t>,
    directive: &'t str,
    choices: &[(&str, T)],
) -> Result<T, SyntaxError<'t>> {
    line.skip_space();
    let word = line.take_until(is_space);
    choices
        .iter()
        .find(|choice| choice.0 == word)
        .map(|choice| choice.1)
        .ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            syntax_error(
                word,
                format!("`{directive}` cannot be `{word}`"),
                format!("it is one of: {}", names.join(", ")),
            )
        })
}
