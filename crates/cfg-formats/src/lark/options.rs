//! The arguments of `lark.Lark` that change what a grammar means.

use std::str::FromStr;

use cfg_core::internal::lark::Parser;
use cfg_core::{Diagnostic, LexerOption};

/// What a Lark grammar was written for: the arguments of `lark.Lark` that change its language or its trees. They have
/// Lark's names and defaults, and `docs/lark.md` in the manual lists them.
///
/// ```
/// use cfg_formats::LarkOptions;
///
/// let options: LarkOptions = "parser=lalr, maybe_placeholders=false".parse()?;
/// assert!(options.with("lexer", "basic").is_ok());
/// # Ok::<(), cfg_formats::LarkOptionError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct LarkOptions {
    pub(super) parser: Parser,
    lexer: Option<Lexer>,
    pub(super) starts: Vec<String>,
    pub(super) keeps_all_tokens: bool,
    pub(super) omits_placeholders: bool,
    /// Patterns are for Python's `regex` module, and not for `re`.
    pub(super) uses_regex_module: bool,
    /// The letters of the flags that hold in every pattern.
    pub(super) global_flags: String,
    priorities: Priorities,
    /// Whether a file `common.lark` may replace the library's.
    pub(super) has_import_path: bool,
    /// Terminals that stay in the lexer though no rule names them.
    pub(super) always_accepted: Vec<String>,
    pub(super) indenter: Option<Indenter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Lexer {
    Basic,
    Contextual,
    Dynamic,
    DynamicComplete,
}

#[derive(Clone, Copy, Debug, Default)]
enum Priorities {
    #[default]
    Normal,
    Inverted,
    Ignored,
}

/// The attributes of a `lark.indenter.Indenter`.
#[derive(Clone, Debug)]
pub(super) struct Indenter {
    pub newline: String,
    pub indent: String,
    pub dedent: String,
    pub opening: Vec<String>,
    pub closing: Vec<String>,
    pub tab: u32,
}

/// The defaults are those of Lark's `PythonIndenter`.
impl Default for Indenter {
    fn default() -> Self {
        Self {
            newline: "_NEWLINE".into(),
            indent: "_INDENT".into(),
            dedent: "_DEDENT".into(),
            opening: names("LPAR+LSQB+LBRACE"),
            closing: names("RPAR+RSQB+RBRACE"),
            tab: 8,
        }
    }
}

/// An unknown option, or a value that an option cannot have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LarkOptionError(String);

const NAMES: &str = "parser, lexer, start, keep_all_tokens, maybe_placeholders, regex, g_regex_flags, priority, \
                     import_paths, always_accept, postlex, NL_type, INDENT_type, DEDENT_type, OPEN_PAREN_types, CLOSE_PAREN_types \
                     and tab_len";

/// The flags of Python's `re`, with their numbers.
const FLAGS: [(char, u32); 6] = [
    ('i', 2),
    ('m', 8),
    ('s', 16),
    ('u', 32),
    ('x', 64),
    ('a', 256),
];

fn names(list: &str) -> Vec<String> {
    let names = list.split('+').map(str::trim);
    names
        .filter(|name| !name.is_empty())
        .map(String::from)
        .collect()
}

/// Parses regex flags, given as letters or as the sum of Python's numbers, into letters.
fn flags(value: &str) -> Option<String> {
    let Ok(number) = value.parse::<u32>() else {
        let is_flag = |letter| FLAGS.iter().any(|flag| flag.0 == letter);
        return value.chars().all(is_flag).then(|| value.to_owned());
    };
    let set = FLAGS.iter().filter(|flag| number & flag.1 != 0);
    (set.clone().map(|flag| flag.1).sum::<u32>() == number)
        .then(|| set.map(|flag| flag.0).collect())
}

struct Setting<'a> {
    name: &'a str,
    value: &'a str,
}

impl Setting<'_> {
    fn invalid(&self, wanted: &str) -> LarkOptionError {
        let Self { name, value } = self;
        LarkOptionError(format!("`{name}` cannot be `{value}`: it is {wanted}"))
    }

    fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, LarkOptionError> {
        let found = (choices.iter()).find(|choice| choice.0.eq_ignore_ascii_case(self.value));
        found.map(|choice| choice.1).ok_or_else(|| {
            let words: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            self.invalid(&format!("one of {}", words.join(", ")))
        })
    }

    fn switch(&self) -> Result<bool, LarkOptionError> {
        self.one_of(&[("true", true), ("false", false)])
    }
}

impl LarkOptions {
    /// Sets one option. The names in a list are separated by `+`.
    ///
    /// # Errors
    /// If there is no such option, or it cannot have the value.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self, LarkOptionError> {
        let setting = Setting { name, value };
        match name {
            "parser" => {
                self.parser =
                    setting.one_of(&[("earley", Parser::Earley), ("lalr", Parser::Lalr)])?;
            }
            "lexer" => {
                self.lexer = setting.one_of(&[
                    ("auto", None),
                    ("basic", Some(Lexer::Basic)),
                    ("contextual", Some(Lexer::Contextual)),
                    ("dynamic", Some(Lexer::Dynamic)),
                    ("dynamic_complete", Some(Lexer::DynamicComplete)),
                ])?;
            }
            "priority" => {
                self.priorities = setting.one_of(&[
                    ("auto", Priorities::Normal),
                    ("normal", Priorities::Normal),
                    ("invert", Priorities::Inverted),
                    ("none", Priorities::Ignored),
                ])?;
            }
            "ambiguity" if matches!(value, "auto" | "resolve") => {}
            "ambiguity" => {
                return Err(setting.invalid(
                    "resolve; the forest has every derivation, and --max-trees lists them",
                ));
            }
            // Every tree has its positions, and nothing is cached.
            "propagate_positions" | "cache" | "debug" => _ = setting.switch()?,
            "start" => self.starts = names(value),
            "keep_all_tokens" => self.keeps_all_tokens = setting.switch()?,
            "maybe_placeholders" => self.omits_placeholders = !setting.switch()?,
            "regex" => self.uses_regex_module = setting.switch()?,
            "g_regex_flags" => {
                let wanted = "some of the letters i, m, s, u, x and a, or the sum of their numbers";
                self.global_flags = flags(value).ok_or_else(|| setting.invalid(wanted))?;
            }
            "import_paths" => self.has_import_path = setting.one_of(&[(".", true), ("", false)])?,
            "always_accept" => self.always_accepted = names(value),
            "postlex" => {
                setting.one_of(&[("Indenter", ()), ("PythonIndenter", ())])?;
                self.indenter.get_or_insert_default();
            }
            _ => self.indenter.get_or_insert_default().set(&setting)?,
        }
        Ok(self)
    }

    /// Returns the `%lexer` strategy for the chosen parser and lexer, or `None` for the basic lexer.
    pub(super) fn strategy(&self) -> Result<Option<LexerOption>, Diagnostic> {
        let invalid = |message: &str, help: &str| Err(Diagnostic::error(message).with_help(help));
        let has_indenter = self.indenter.is_some();
        match (self.parser, self.lexer) {
            (_, Some(Lexer::Basic)) => Ok(None),
            (Parser::Lalr, None | Some(Lexer::Contextual)) => Ok(Some(LexerOption::Guided)),
            (Parser::Lalr, _) => invalid(
                "Lark's LALR parser has no dynamic lexer",
                "use lexer=contextual, or parser=earley",
            ),
            (Parser::Earley, Some(Lexer::Contextual)) => invalid(
                "Lark's Earley parser has no contextual lexer",
                "add parser=lalr",
            ),
            (Parser::Earley, None) if has_indenter => Ok(None),
            (Parser::Earley, _) if has_indenter => invalid(
                "Lark's indenter does not work with a dynamic lexer",
                "use lexer=basic, or parser=lalr",
            ),
            (Parser::Earley, Some(Lexer::DynamicComplete)) => Ok(Some(LexerOption::Complete)),
            (Parser::Earley, _) => Ok(Some(LexerOption::Dynamic)),
        }
    }

    /// Applies the `priority` option to a priority in the grammar.
    pub(super) fn priority(&self, written: Option<i32>) -> Option<i32> {
        match self.priorities {
            Priorities::Normal => written,
            Priorities::Inverted => written.map(i32::saturating_neg),
            Priorities::Ignored => None,
        }
    }
}

impl Indenter {
    fn set(&mut self, setting: &Setting<'_>) -> Result<(), LarkOptionError> {
        let value = setting.value;
        match setting.name {
            "NL_type" => self.newline = value.into(),
            "INDENT_type" => self.indent = value.into(),
            "DEDENT_type" => self.dedent = value.into(),
            "OPEN_PAREN_types" => self.opening = names(value),
            "CLOSE_PAREN_types" => self.closing = names(value),
            "tab_len" => {
                let tab = value.parse().ok().filter(|&tab| tab > 0);
                self.tab = tab.ok_or_else(|| setting.invalid("a number above 0"))?;
            }
            name => {
                let message = format!("`{name}` is no option of a Lark grammar: they are {NAMES}");
                return Err(LarkOptionError(message));
            }
        }
        Ok(())
    }
}

/// Reads `name=value` pairs, with commas between them.
impl FromStr for LarkOptions {
    type Err = LarkOptionError;

    fn from_str(pairs: &str) -> Result<Self, LarkOptionError> {
        let mut pairs = pairs
            .split(',')
            .map(str::trim)
            .filter(|pair| !pair.is_empty());
        pairs.try_fold(Self::default(), |options, pair| {
            let (name, value) = pair.split_once('=').ok_or_else(|| {
                LarkOptionError(format!(
                    "`{pair}` has no `=`: write a pair such as parser=lalr"
                ))
            })?;
            options.with(name.trim(), value.trim().trim_matches(['\'', '"']))
        })
    }
}
