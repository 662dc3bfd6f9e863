//! The tokenizer for `.fa`, `.rtn` and `.pda` files. Their tokens are called *words*, and a line of them is a *row*.

use std::iter::Peekable;

use cfg_core::{
    CharClass, Diagnostic, GrammarError, Limits, Position, Resource, Split, TerminalDef,
};
use unicode_normalization::UnicodeNormalization;

const EMPTY_SIGNS: [&str; 6] = ["ε", "ϵ", "λ", "Λ", "eps", "epsilon"];
const QUOTES: [(char, char); 4] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”')];
const PREFIXES: [&str; 2] = ["%i", "@"];
const MAX_ERRORS: usize = 20;

fn is_separator(character: char) -> bool {
    character.is_whitespace()
        || matches!(
            character,
            ',' | '⟨' | '⟩' | '\u{feff}' | '\u{200b}' | '\u{1a}'
        )
}

/// A word of a row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Word {
    /// Its text, without quotes and escapes.
    pub text: String,
    /// For a word in quotes, the prefix before them: the empty string, `%i` or `@`.
    pub quoted: Option<&'static str>,
    position: Position,
    width: usize,
}

impl Word {
    /// Returns its text, or `None` if it is in quotes.
    pub fn bare(&self) -> Option<&str> {
        self.quoted.is_none().then_some(&self.text)
    }

    /// Whether it is a sign for the empty string.
    pub fn is_empty_sign(&self) -> bool {
        self.bare().is_some_and(|text| EMPTY_SIGNS.contains(&text))
    }

    /// Returns an error at the word's position.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message)
            .at(self.position)
            .with_width(self.width)
    }

    /// Returns the input symbol that it stands for, or `None` for the empty string.
    ///
    /// # Errors
    /// If it is a malformed set of characters, or is more than one token under `split`.
    pub fn terminal(&self, split: Split) -> Result<Option<TerminalDef>, Diagnostic> {
        if self.is_empty_sign() || self.text.is_empty() {
            return Ok(None);
        }
        if let Some(ranges) = self.bare().and_then(|text| text.strip_prefix("%x")) {
            let character = |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
            let ranges = ranges
                .split('/')
                .filter(|range| !range.is_empty())
                .map(|range| {
                    let (low, high) = range.split_once('-').unwrap_or((range, range));
                    Some(character(low)?..=character(high)?).filter(|range| !range.is_empty())
                });
            let malformed = || {
                self.error("this is no set of characters")
                    .with_help("write one as %x30-39/41-46")
            };
            return Ok(Some(TerminalDef::Class(CharClass::new(
                ranges.collect::<Option<Vec<_>>>().ok_or_else(malformed)?,
            ))));
        }
        match split {
            Split::Chars if self.text.chars().count() > 1 => {
                Err(self.error("`%split chars` reads one character a move"))
            }
            Split::Words if self.text.contains(char::is_whitespace) => Err(self
                .error("white space separates words of the input")
                .with_help("add `%split chars` to read it")),
            _ if self.quoted == Some("%i") => Ok(Some(TerminalDef::Caseless(self.text.clone()))),
            _ => Ok(Some(TerminalDef::Literal(self.text.clone()))),
        }
    }
}

/// The words of one line. There is at least one.
pub type Row = Vec<Word>;

/// A tokenized table file.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Rows {
    /// The lines that are neither comments nor directives.
    pub moves: Vec<Row>,
    /// The directives, except `%version` and `%split`.
    pub directives: Vec<Row>,
    /// Comments of three words, which may be rows whose first word needed quotes.
    pub short_comments: Vec<Row>,
    /// Whether it says `%split chars`.
    by_character: bool,
}

impl Rows {
    /// Splits a file into words, and refuses a newer `%version`.
    ///
    /// # Errors
    /// With a diagnostic for each line that cannot be read, up to twenty; or if the file has more words than `limits`
    /// allow a grammar.
    pub fn read(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        let mut rows = Self::default();
        let mut errors = Vec::new();
        let mut size = 0;
        let text = text
            .strip_prefix('\u{feff}')
            .unwrap_or(text)
            .replace("\r\n", "\n");
        for (index, line) in text.split(['\n', '\r']).enumerate() {
            let is_comment = line
                .trim_start_matches(|c| c != ',' && is_separator(c))
                .starts_with('#');
            match tokenize_line(
                line,
                index + 1,
                limits.get(Resource::GrammarSize).saturating_sub(size),
            ) {
                Ok(row) if is_comment && row.len() == 3 && row[0].text == "#" => {
                    rows.short_comments.push(row)
                }
                _ if is_comment => {}
                Ok(row) => {
                    size += row.len() as u64;
                    limits.check(Resource::GrammarSize, size)?;
                    errors.extend(rows.add(row).err());
                }
                Err(error) => errors.push(error),
            }
            if errors.len() >= MAX_ERRORS {
                break;
            }
        }
        if errors.is_empty() {
            Ok(rows)
        } else {
            Err(GrammarError::Invalid(errors))
        }
    }

    /// Files a row as a move or a directive, and handles `%version` and `%split`.
    fn add(&mut self, row: Row) -> Result<(), Diagnostic> {
        if let Some(hash) = row
            .iter()
            .find(|word| word.bare().is_some_and(|text| text.starts_with('#')))
        {
            let help = "put a symbol in quotes, and a comment on a line of its own";
            return Err(hash
                .error("this `#` may be a symbol or a comment")
                .with_help(help));
        }
        let texts: Vec<_> = row
            .iter()
            .take(3)
            .map(|word| word.bare().unwrap_or("'"))
            .collect();
        match texts[..] {
            [] | ["%version", "1"] => {}
            ["%version", other] => {
                return Err(row[1].error(format!(
                    "this is format version {other}, and this release reads version 1"
                )));
            }
            ["%split", how @ ("words" | "chars")] => self.by_character = how == "chars",
            ["%split", ..] => return Err(row[0].error("`%split` takes `words` or `chars`")),
            [first, ..]
                if first.len() > 1 && first.starts_with('%') && !first.starts_with("%x") =>
            {
                self.directives.push(row);
            }
            _ => self.moves.push(row),
        }
        Ok(())
    }

    /// Returns how the automaton's input is tokenized.
    pub fn split(&self) -> Split {
        if self.by_character {
            Split::Chars
        } else {
            Split::Words
        }
    }
}

/// Tokenizes the line with this `number`. It stops once there are more than `max_words` words.
fn tokenize_line(line: &str, number: usize, max_words: u64) -> Result<Row, Diagnostic> {
    let mut row = Vec::new();
    let mut rest = line.chars().zip(1..).peekable();
    while row.len() as u64 <= max_words {
        while rest
            .next_if(|&(character, _)| is_separator(character))
            .is_some()
        {}
        let Some(&(_, column)) = rest.peek() else {
            break;
        };
        let mut word = Word {
            text: String::new(),
            quoted: None,
            position: Position::new(number, column),
            width: 1,
        };
        while let Some((character, at)) = rest.next_if(|&(character, _)| !is_separator(character)) {
            word.width = at + 1 - column;
            let prefix = PREFIXES
                .into_iter()
                .chain([""])
                .find(|prefix| *prefix == word.text);
            match QUOTES.iter().find(|pair| pair.0 == character).zip(prefix) {
                _ if word.quoted.is_some() => {
                    return Err(word.error("white space must follow a closing quote"));
                }
                Some((&(_, close), prefix)) => {
                    let help = r"close it, and write a backslash as \\";
                    let malformed = || {
                        word.error("this quote is not closed, or has a bad escape")
                            .with_help(help)
                    };
                    word.text = quoted(&mut rest, close).ok_or_else(malformed)?;
                    word.quoted = Some(prefix);
                    word.width = word.text.chars().count() + prefix.len() + 2;
                }
                None if character.is_control() => {
                    return Err(word.error(format!("stray character {character:?}")));
                }
                None => word.text.push(character),
            }
        }
        if word.quoted.is_none() && !word.text.is_ascii() {
            word.text = word.text.nfc().collect();
        }
        row.push(word);
    }
    Ok(row)
}

/// Reads the rest of a quoted word, up to `close`. Returns `None` if it is not closed or has a bad escape.
fn quoted(rest: &mut Peekable<impl Iterator<Item = (char, usize)>>, close: char) -> Option<String> {
    let mut text = String::new();
    loop {
        text.push(match rest.next()?.0 {
            character if character == close => return Some(text),
            '\\' => match rest.next()?.0 {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'u' => {
                    rest.next_if(|next| next.0 == '{')?;
                    let digits: String = rest
                        .by_ref()
                        .map(|next| next.0)
                        .take_while(|&digit| digit != '}')
                        .collect();
                    char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
                }
                escaped @ ('\\' | '\'' | '"') => escaped,
                _ => return None,
            },
            character => character,
        });
    }
}

/// Formats a name as a word that reads back as that name. It is quoted if it needs to be, or if `always_quoted`.
pub fn spell(text: &str, always_quoted: bool) -> String {
    let is_special = |c: char| is_separator(c) || c.is_control() || "<>↑→".contains(c);
    let starts_badly = |c: char| "#%@".contains(c) || QUOTES.iter().any(|pair| pair.0 == c);
    let is_plain =
        !text.is_empty() && !text.contains(is_special) && !text.starts_with(starts_badly);
    if is_plain
        && !always_quoted
        && !EMPTY_SIGNS.contains(&text)
        && unicode_normalization::is_nfc(text)
    {
        return text.into();
    }
    let escape = |c: char| {
        if c.is_control() || "\\'".contains(c) {
            c.escape_default().to_string()
        } else {
            c.into()
        }
    };
    format!("'{}'", text.chars().map(escape).collect::<String>())
}

/// Formats an input symbol as a word that reads back as that symbol.
pub fn spell_terminal(symbol: &TerminalDef, always_quoted: bool) -> String {
    match symbol {
        TerminalDef::Literal(text) | TerminalDef::Token { name: text, .. } => {
            spell(text, always_quoted)
        }
        TerminalDef::Caseless(text) => format!("%i{}", spell(text, true)),
        TerminalDef::Class(class) => {
            let ranges = class
                .ranges()
                .map(|range| format!("{:X}-{:X}", *range.start() as u32, *range.end() as u32));
            format!("%x{}", ranges.collect::<Vec<_>>().join("/"))
        }
        // No automaton has such a symbol: `alphabet` refuses it.
        other => spell(&other.to_string(), always_quoted),
    }
}
