//! Converts the literals and sets of a `.g4` file to characters and to regular expressions.

use std::fmt::Write;

use super::properties::property_class;
use super::syntax::{BoxedError, Location};

const SURROGATES: std::ops::RangeInclusive<u32> = 0xD800..=0xDFFF;

/// A regular expression that no text matches.
const MATCHES_NOTHING: &str = r"[^\s\S]";

/// Decodes a literal, given with its quotes, to code points. Surrogate pairs are combined, and lone surrogates are
/// kept.
pub(super) fn code_points(literal: &str, at: Location) -> Result<Vec<u32>, BoxedError> {
    let mut rest = &literal[1..literal.len() - 1];
    let mut points: Vec<u32> = Vec::new();
    while let Some(point) = next_point(&mut rest, at)? {
        match (points.last_mut(), point) {
            (Some(high @ 0xD800..=0xDBFF), 0xDC00..=0xDFFF) => {
                *high = 0x10000 + ((*high - 0xD800) << 10) + (point - 0xDC00);
            }
            _ => points.push(point),
        }
    }
    if points.is_empty() {
        let error = at.error("a literal cannot be empty");
        return Err(error
            .with_help("an empty alternative matches nothing")
            .into());
    }
    Ok(points)
}

/// Returns the text of a literal, or `None` if it has a lone surrogate, which no text can contain.
pub(super) fn text_of(literal: &str, at: Location) -> Result<Option<String>, BoxedError> {
    let points = code_points(literal, at)?;
    Ok(points.into_iter().map(char::from_u32).collect())
}

/// Returns the only code point of a literal in a range or a negation.
pub(super) fn only_point(literal: &str, at: Location) -> Result<u32, BoxedError> {
    match code_points(literal, at)?[..] {
        [only] => Ok(only),
        _ => Err(at
            .error(format!("{literal} must be one character here"))
            .into()),
    }
}

/// Consumes one character or escape from `rest`. Returns `None` at its end.
fn next_point(rest: &mut &str, at: Location) -> Result<Option<u32>, BoxedError> {
    let mut characters = rest.chars();
    let character = match characters.next() {
        Some('\\') => match characters.next().unwrap_or('\\') {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'b' => '\u{8}',
            'f' => '\u{c}',
            'u' => {
                *rest = characters.as_str();
                return hexadecimal(rest, at).map(Some);
            }
            sign if sign.is_ascii_punctuation() => sign,
            other => {
                let help = r"there are \n, \r, \t, \b, \f, \\, \uXXXX and \u{XXXXXX}";
                let error = at.error(format!("`\\{other}` is no escape of ANTLR's"));
                return Err(error.with_help(help).into());
            }
        },
        Some(plain) => plain,
        None => return Ok(None),
    };
    *rest = characters.as_str();
    Ok(Some(character.into()))
}

/// Consumes the hex digits after `\u`.
fn hexadecimal(rest: &mut &str, at: Location) -> Result<u32, BoxedError> {
    let parts = match rest.strip_prefix('{') {
        Some(braced) => braced.split_once('}'),
        None => rest.split_at_checked(4),
    };
    let point = parts.and_then(|(digits, after)| {
        *rest = after;
        let is_plain = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        u32::from_str_radix(digits, 16).ok().filter(|_| is_plain)
    });
    let point = point.filter(|&point| point <= char::MAX.into());
    point.ok_or_else(|| {
        at.error(r"`\u` takes four hex digits, or up to 10FFFF in braces")
            .into()
    })
}

/// A set of characters, as the inside of a class in a regular expression.
pub(super) struct Class {
    inside: String,
    ignores_case: bool,
}

impl Class {
    pub fn new(ignores_case: bool) -> Self {
        Self {
            inside: String::new(),
            ignores_case,
        }
    }

    /// Adds a range. To ignore case, ANTLR maps only the two ends of a range, and only if that keeps its length.
    pub fn add_range(&mut self, low: u32, high: u32, at: Location) -> Result<(), BoxedError> {
        if low > high {
            return Err(at.error("a range here ends before it starts").into());
        }
        let ((lower_low, upper_low), (lower_high, upper_high)) = (cases(low), cases(high));
        let is_of_one_case = (lower_low == low) == (lower_high == high);
        let keeps_length = lower_high.wrapping_sub(lower_low) == upper_high.wrapping_sub(upper_low);
        let has_cases = (lower_low, lower_high) != (upper_low, upper_high);
        if self.ignores_case && is_of_one_case && keeps_length && has_cases {
            self.add_exactly(lower_low, lower_high);
            self.add_exactly(upper_low, upper_high);
        } else {
            self.add_exactly(low, high);
        }
        Ok(())
    }

    /// Adds a range as it is, trimming surrogates from its ends.
    fn add_exactly(&mut self, mut low: u32, mut high: u32) {
        if SURROGATES.contains(&low) {
            low = SURROGATES.end() + 1;
        }
        if SURROGATES.contains(&high) {
            high = SURROGATES.start() - 1;
        }
        if low <= high {
            write_point(&mut self.inside, low);
        }
        if low < high {
            self.inside.push('-');
            write_point(&mut self.inside, high);
        }
    }

    /// Adds the members of a set, given as the text between its brackets.
    pub fn add_set(&mut self, mut rest: &str, at: Location) -> Result<(), BoxedError> {
        if rest.is_empty() {
            return Err(at.error("a set cannot be empty").into());
        }
        loop {
            if let Some(braced) = rest.strip_prefix(r"\p{").or(rest.strip_prefix(r"\P{"))
                && let Some((name, after)) = braced.split_once('}')
            {
                let class = property_class(name)
                    .ok_or_else(|| at.error(format!("`{name}` is no known Unicode property")))?;
                let negation = if rest.starts_with(r"\P") { "^" } else { "" };
                self.inside.extend(["[", negation, &class, "]"]);
                rest = after;
                continue;
            }
            let Some(low) = next_point(&mut rest, at)? else {
                return Ok(());
            };
            let mut high = low;
            if let Some(after) = rest.strip_prefix('-').filter(|after| !after.is_empty()) {
                rest = after;
                high = next_point(&mut rest, at)?.unwrap_or(low);
            }
            self.add_range(low, high, at)?;
        }
    }

    pub fn regex(&self) -> String {
        match &*self.inside {
            "" => MATCHES_NOTHING.to_owned(),
            single if single.len() == 1 => single.to_owned(),
            inside => format!("[{inside}]"),
        }
    }

    pub fn negated_regex(&self) -> String {
        match &*self.inside {
            "" => "(?s:.)".to_owned(),
            inside => format!("[^{inside}]"),
        }
    }
}

fn write_point(regex: &mut String, point: u32) {
    match char::from_u32(point) {
        Some(plain) if plain.is_ascii_alphanumeric() || "_<>'\"".contains(plain) => {
            regex.push(plain);
        }
        Some(sign) if sign.is_ascii_punctuation() => regex.extend(['\\', sign]),
        // Writing to a string cannot fail.
        _ => drop(write!(regex, r"\x{{{point:X}}}")),
    }
}

/// Returns a code point in lower and in upper case. A mapping to several characters is not applied.
fn cases(point: u32) -> (u32, u32) {
    fn only(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<u32> {
        (mapped.len() == 1).then(|| mapped.next().map(u32::from))?
    }
    let character = char::from_u32(point);
    let lower = character.and_then(|character| only(character.to_lowercase()));
    let upper = character.and_then(|character| only(character.to_uppercase()));
    (lower.unwrap_or(point), upper.unwrap_or(point))
}
