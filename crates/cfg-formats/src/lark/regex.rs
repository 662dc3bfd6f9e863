//! Translates a Python regular expression to an equivalent one in the lexer's syntax, and computes its width.

use std::fmt::Write;

use super::literal::code_point;

/// The lexer accepts groups about twice this deep, and one Python group may become two.
const MAX_DEPTH: usize = 110;
const SURROGATES: std::ops::RangeInclusive<u32> = 0xd800..=0xdfff;
const MATCHES_NOTHING: &str = r"[^\s\S]";

/// The minimum and maximum length of a match, as Python computes them. Lark sorts patterns by these.
#[derive(Clone, Copy, Debug)]
pub(super) struct Width {
    pub min: u64,
    pub max: u64,
}

impl Width {
    const NONE: Self = Self { min: 0, max: 0 };
    const ONE: Self = Self { min: 1, max: 1 };
}

#[derive(Debug)]
pub(super) struct Translated {
    pub regex: String,
    pub width: Width,
    /// The name and the pattern of each group that is called recursively.
    pub fragments: Vec<(String, String)>,
}

/// Translates a pattern. `global_flags` apply throughout, and `uses_regex_module` allows the extra syntax of Python's
/// `regex` module. The names of fragments start with `owner`.
pub(super) fn translate(
    python: &str,
    owner: &str,
    global_flags: &str,
    uses_regex_module: bool,
) -> Result<Translated, String> {
    let mut translator = Translator {
        rest: python,
        out: String::new(),
        flags: Flags::default(),
        uses_regex_module,
        owner,
        groups: Vec::new(),
        calls: Vec::new(),
        needs_regex_module: false,
        depth: 0,
    };
    for letter in global_flags.chars() {
        translator.flags.set(letter, true)?;
    }
    if translator.flags.ignores_case {
        translator.out += "(?i)";
    }
    let mut width = translator.alternatives()?;
    if !translator.rest.is_empty() {
        return Err("a `)` closes no group".into());
    }
    if translator.needs_regex_module {
        // Lark gets the width from `re`, and falls back on these bounds for a pattern that `re` rejects.
        width = Width {
            min: width.min.min(1),
            max: u64::MAX,
        };
    }
    Ok(Translated {
        fragments: translator.fragments()?,
        regex: translator.out,
        width,
    })
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    is_multi_line: bool,
    dot_matches_newline: bool,
    is_verbose: bool,
    is_ascii: bool,
}

impl Flags {
    fn set(&mut self, letter: char, is_on: bool) -> Result<(), String> {
        match letter {
            'i' => self.ignores_case = is_on,
            'm' => self.is_multi_line = is_on,
            's' => self.dot_matches_newline = is_on,
            'x' => self.is_verbose = is_on,
            'a' => self.is_ascii = is_on,
            'u' => self.is_ascii = !is_on,
            '(' => return Err("a group with a condition is not supported".into()),
            '&' | 'R' | '0'..='9' => return Err("only with regex=true can it call a group".into()),
            _ => return Err(format!("`(?{letter}` is not supported")),
        }
        Ok(())
    }
}

/// What an escape stands for.
enum Escaped {
    Code(u32),
    /// A class in the lexer's syntax, in a form that is also valid inside another class.
    Class(String),
}

/// A capturing group.
struct Group<'p> {
    /// The name is empty if the group has only a number.
    name: &'p str,
    width: Width,
    /// The group in the lexer's syntax. It is kept only under the `regex` module, which can call a group.
    regex: String,
}

/// A recursive-descent parser that writes the translation to `out` as it goes. Its methods return the width.
struct Translator<'p> {
    rest: &'p str,
    out: String,
    flags: Flags,
    uses_regex_module: bool,
    owner: &'p str,
    groups: Vec<Group<'p>>,
    /// The names or numbers of the groups that are called.
    calls: Vec<&'p str>,
    /// Whether the pattern has syntax that only the `regex` module accepts.
    needs_regex_module: bool,
    depth: usize,
}

impl<'p> Translator<'p> {
    fn eat(&mut self, prefix: &str) -> bool {
        let after = self.rest.strip_prefix(prefix);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn next(&mut self) -> Result<char, String> {
        let mut characters = self.rest.chars();
        let character = characters.next().ok_or("it ends too soon")?;
        self.rest = characters.as_str();
        Ok(character)
    }

    /// Consumes the text through `end`, and returns the part before it.
    fn until(&mut self, end: char) -> Result<&'p str, String> {
        let before;
        (before, self.rest) = self
            .rest
            .split_once(end)
            .ok_or(format!("a `{end}` is missing"))?;
        Ok(before)
    }

    fn skip_comments(&mut self) -> Result<(), String> {
        loop {
            if self.flags.is_verbose {
                self.rest = self
                    .rest
                    .trim_start_matches([' ', '\t', '\n', '\r', '\x0b', '\x0c']);
            }
            if self.flags.is_verbose && self.eat("#") {
                self.rest = self.rest.split_once('\n').map_or("", |parts| parts.1);
            } else if self.eat("(?#") {
                self.until(')')?;
            } else {
                return Ok(());
            }
        }
    }

    fn alternatives(&mut self) -> Result<Width, String> {
        let mut width = self.sequence()?;
        while self.eat("|") {
            self.out.push('|');
            let other = self.sequence()?;
            width.min = width.min.min(other.min);
            width.max = width.max.max(other.max);
        }
        Ok(width)
    }

    fn sequence(&mut self) -> Result<Width, String> {
        let mut width = Width::NONE;
        loop {
            self.skip_comments()?;
            if self.rest.is_empty() || self.rest.starts_with(['|', ')']) {
                return Ok(width);
            }
            let item = self.repetition()?;
            width.min = width.min.saturating_add(item.min);
            width.max = width.max.saturating_add(item.max);
        }
    }

    fn repetition(&mut self) -> Result<Width, String> {
        if self.counts().is_some() {
            return Err("a repetition has nothing to repeat".into());
        }
        let start = self.out.len();
        let once = self.atom()?;
        self.skip_comments()?;
        let Some((min, max)) = self.counts() else {
            return Ok(once);
        };
        self.out += &match (min, max) {
            (0, None) => "*".into(),
            (1, None) => "+".into(),
            (0, Some(1)) => "?".into(),
            (_, None) => format!("{{{min},}}"),
            (_, Some(max)) if min <= max => format!("{{{min},{max}}}"),
            _ => return Err("a range of counts runs backwards".into()),
        };
        if self.eat("?") {
            self.out.push('?');
        } else if self.eat("+") {
            // A possessive repetition is an atomic group.
            self.out.insert_str(start, "(?>");
            self.out.push(')');
        }
        Ok(Width {
            min: once.min.saturating_mul(min),
            max: once.max.saturating_mul(max.unwrap_or(u64::MAX)),
        })
    }

    /// Consumes a repetition operator, if one is next, and returns its bounds. Braces with anything but counts are
    /// text.
    fn counts(&mut self) -> Option<(u64, Option<u64>)> {
        let signs = [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))];
        if let Some((_, counts)) = signs.into_iter().find(|(sign, _)| self.eat(sign)) {
            return Some(counts);
        }
        let after_brace = self.rest.strip_prefix('{')?;
        let after = after_brace.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
        let inside = &after_brace[..after_brace.len() - after.len()];
        let counts = match inside.split_once(',') {
            None => inside.parse().ok().map(|count| (count, Some(count)))?,
            Some((_, max)) if max.contains(',') => return None,
            Some((min, max)) => (min.parse().unwrap_or(0), max.parse().ok()),
        };
        self.rest = after.strip_prefix('}')?;
        Some(counts)
    }

    fn atom(&mut self) -> Result<Width, String> {
        let flags = self.flags;
        let (text, width) = match self.next()? {
            '(' => return self.group(),
            '[' => return self.class().map(|()| Width::ONE),
            '\\' => return self.escape(),
            '.' if flags.dot_matches_newline => ("(?s:.)", Width::ONE),
            '.' => (".", Width::ONE),
            '^' if flags.is_multi_line => ("(?m:^)", Width::NONE),
            '^' => (r"\A", Width::NONE),
            '$' if flags.is_multi_line => ("(?m:$)", Width::NONE),
            '$' => (r"(?=\n?\z)", Width::NONE),
            other => {
                self.character(other.into());
                ("", Width::ONE)
            }
        };
        self.out += text;
        Ok(width)
    }

    /// Writes a character, escaped so that it is literal both inside and outside a class.
    fn character(&mut self, code: u32) {
        match char::from_u32(code) {
            None => self.out += MATCHES_NOTHING,
            Some(sign) if r"\.+*?()|[]{}^$#&-~".contains(sign) => self.out.extend(['\\', sign]),
            Some('\n') => self.out += r"\n",
            Some('\r') => self.out += r"\r",
            Some('\t') => self.out += r"\t",
            Some(plain @ ' '..='~') => self.out.push(plain),
            Some(_) => _ = write!(self.out, r"\x{{{code:x}}}"),
        }
    }

    /// Translates a group, after its opening parenthesis.
    fn group(&mut self) -> Result<Width, String> {
        let outer_flags = self.flags;
        // First the group's prefix. A back-reference, a call and a bare set of flags end there.
        let mut kinds = ["?=", "?!", "?<=", "?<!", "?>"].into_iter();
        let kind = kinds.find(|kind| self.eat(kind));
        let mut captured = None;
        if let Some(kind) = kind {
            _ = write!(self.out, "({kind}");
        } else if self.eat("?P=") {
            let name = self.until(')')?;
            return self.back_reference(self.groups.iter().rposition(|group| group.name == name));
        } else if let Some(callee) = self.callee()? {
            _ = write!(self.out, "(?&{}.{callee})", self.owner);
            self.calls.push(callee);
            self.needs_regex_module = true;
            return Ok(Width::ONE);
        } else if self.eat("?P<") {
            captured = Some(self.until('>')?);
        } else if self.eat("?<") {
            self.needs_regex_module = true;
            captured = Some(self.until('>')?);
        } else if !self.eat("?") {
            captured = Some("");
        } else if !self.flags_of_group()? {
            return Ok(Width::NONE);
        }
        // Then its body. A capturing group takes its number before the groups inside it do.
        let (index, start) = (self.groups.len(), self.out.len());
        if let Some(name) = captured {
            self.groups.push(Group {
                name,
                width: Width::NONE,
                regex: String::new(),
            });
            self.out.push('(');
        }
        if self.depth == MAX_DEPTH {
            return Err(format!("its groups nest more than {MAX_DEPTH} deep"));
        }
        self.depth += 1;
        let width = self.alternatives()?;
        self.depth -= 1;
        if !self.eat(")") {
            return Err("a `(` is never closed".into());
        }
        self.out.push(')');
        self.flags = outer_flags;
        if captured.is_some() {
            self.groups[index].width = width;
        }
        if captured.is_some() && self.uses_regex_module {
            let flag = if self.flags.ignores_case { "(?i)" } else { "" };
            self.groups[index].regex = format!("{flag}{}", &self.out[start..]);
        }
        debug_assert!(captured.is_none() || kind.is_none());
        let looks_around = kind.is_some_and(|kind| kind != "?>");
        Ok(if looks_around { Width::NONE } else { width })
    }

    /// Consumes the rest of `(?&name)`, `(?P>name)`, `(?1)` or `(?R)`, if one is next, and returns the called group.
    /// The whole pattern is group 0.
    fn callee(&mut self) -> Result<Option<&'p str>, String> {
        let is_numbered = (self.rest.strip_prefix('?'))
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        if !self.uses_regex_module {
            Ok(None)
        } else if self.eat("?R)") {
            Ok(Some("0"))
        } else if self.eat("?&") || self.eat("?P>") || (is_numbered && self.eat("?")) {
            self.until(')').map(Some)
        } else {
            Ok(None)
        }
    }

    /// Returns a fragment for each called group.
    fn fragments(&self) -> Result<Vec<(String, String)>, String> {
        let fragment = |&callee: &&str| {
            let regex = match callee.parse::<usize>() {
                Ok(0) => Some(&self.out),
                Ok(number) => self.groups.get(number - 1).map(|group| &group.regex),
                Err(_) => self
                    .groups
                    .iter()
                    .find(|group| group.name == callee)
                    .map(|group| &group.regex),
            };
            let regex = regex
                .ok_or_else(|| format!("it calls a group `{callee}` that it does not have"))?;
            Ok((format!("{}.{callee}", self.owner), regex.clone()))
        };
        std::collections::BTreeSet::from_iter(&self.calls)
            .into_iter()
            .map(fragment)
            .collect()
    }

    /// Reads the flags after `(?`, and returns whether a group body follows. If not, they apply to the rest of the
    /// group.
    fn flags_of_group(&mut self) -> Result<bool, String> {
        let ignored_case = self.flags.ignores_case;
        let mut is_on = true;
        let end = loop {
            match self.next()? {
                end @ (':' | ')') => break end,
                '-' => is_on = false,
                letter => self.flags.set(letter, is_on)?,
            }
        };
        // All other flags are applied here, and never reach the lexer.
        let flag = if self.flags.ignores_case { "i" } else { "-i" };
        match (self.flags.ignores_case == ignored_case, end) {
            (true, ':') => self.out += "(?:",
            (true, _) => {}
            (false, _) => _ = write!(self.out, "(?{flag}{end}"),
        }
        Ok(end == ':')
    }

    fn back_reference(&mut self, group: Option<usize>) -> Result<Width, String> {
        let index = group.filter(|&index| index < self.groups.len());
        let index = index.ok_or("it refers to a group that does not come before")?;
        _ = write!(self.out, r"(?:\{})", index + 1);
        Ok(self.groups[index].width)
    }

    /// Translates an escape outside a class, after its backslash.
    fn escape(&mut self) -> Result<Width, String> {
        let assertions = match self.flags.is_ascii {
            true => [
                ("A", r"\A"),
                ("Z", r"\z"),
                ("b", r"(?-u:\b)"),
                ("B", r"(?-u:\B)"),
            ],
            false => [("A", r"\A"), ("Z", r"\z"), ("b", r"\b"), ("B", r"\B")],
        };
        if let Some((_, assertion)) = assertions.into_iter().find(|(letter, _)| self.eat(letter)) {
            self.out += assertion;
            return Ok(Width::NONE);
        }
        let digits = |radix| {
            self.rest
                .chars()
                .take(3)
                .take_while(|c| c.is_digit(radix))
                .count()
        };
        // As in Python, digits are a back-reference unless they start with 0 or are three octal digits.
        if digits(10) > 0 && digits(8) < 3 && !self.rest.starts_with('0') {
            let number;
            (number, self.rest) = self.rest.split_at(digits(10).min(2));
            return self.back_reference(number.parse::<usize>().ok().map(|number| number - 1));
        }
        match self.escaped()? {
            Escaped::Code(code) => self.character(code),
            // Case folding a large class is slow, and would not change any of these.
            Escaped::Class(class) if self.flags.ignores_case && !class.starts_with(r"\p") => {
                _ = write!(self.out, "(?-i:{class})");
            }
            Escaped::Class(class) => self.out += &class,
        }
        Ok(Width::ONE)
    }

    /// Consumes an escape that stands for a character or a class, after its backslash.
    fn escaped(&mut self) -> Result<Escaped, String> {
        let octal = self
            .rest
            .chars()
            .take(3)
            .take_while(|c| c.is_digit(8))
            .count();
        if let Ok(code) = u32::from_str_radix(&self.rest[..octal], 8) {
            self.rest = &self.rest[octal..];
            return Ok(Escaped::Code(code));
        }
        let letter = self.next()?;
        let members = match (letter.to_ascii_lowercase(), self.flags.is_ascii) {
            ('d', true) => "0-9",
            ('d', false) => r"\d",
            ('s', true) => r" \t-\r",
            ('s', false) if self.uses_regex_module => r"\s",
            ('s', false) => r"\s\x1c-\x1f",
            ('w', true) => "0-9A-Za-z_",
            ('w', false) if self.uses_regex_module => r"\w",
            ('w', false) => r"\pL\pN_",
            ('p', _) if self.eat("{") => {
                return Ok(Escaped::Class(format!(
                    r"\{letter}{{{}}}",
                    self.until('}')?
                )));
            }
            ('p', _) => return Ok(Escaped::Class(format!(r"\{letter}{}", self.next()?))),
            _ => return self.escaped_code(letter).map(Escaped::Code),
        };
        let negation = if letter.is_ascii_uppercase() { "^" } else { "" };
        Ok(Escaped::Class(format!("[{negation}{members}]")))
    }

    fn escaped_code(&mut self, letter: char) -> Result<u32, String> {
        Ok(match letter {
            'a' => 0x07,
            'b' => 0x08,
            't' => 0x09,
            'n' => 0x0a,
            'v' => 0x0b,
            'f' => 0x0c,
            'r' => 0x0d,
            'x' | 'u' | 'U' => {
                let code;
                (code, self.rest) = code_point(letter, self.rest)?;
                code
            }
            _ if letter.is_ascii_alphanumeric() => {
                return Err(format!(r"`\{letter}` is not supported"));
            }
            _ => letter.into(),
        })
    }

    /// Translates a class, after its opening bracket.
    fn class(&mut self) -> Result<(), String> {
        let opening = if self.eat("^") { "[^" } else { "[" };
        self.out += opening;
        let (start, mut is_first) = (self.out.len(), true);
        while std::mem::take(&mut is_first) || !self.eat("]") {
            let first = self.member()?;
            let is_range =
                !self.rest.starts_with("-]") && matches!(first, Escaped::Code(_)) && self.eat("-");
            match (first, is_range.then(|| self.member()).transpose()?) {
                (Escaped::Class(class), _) => self.out += &class,
                (Escaped::Code(code), None) => self.range(code, code),
                (Escaped::Code(low), Some(Escaped::Code(high))) if low <= high => {
                    self.range(low, high)
                }
                (Escaped::Code(code), Some(Escaped::Class(class))) if self.uses_regex_module => {
                    self.range(code, code);
                    _ = write!(self.out, r"\-{class}");
                }
                _ => return Err("a class has a bad range".into()),
            }
        }
        if self.out.len() == start {
            self.out += MATCHES_NOTHING;
        }
        self.out.push(']');
        Ok(())
    }

    /// Consumes one member of a class: a character, an escape or a POSIX class.
    fn member(&mut self) -> Result<Escaped, String> {
        let named = (self
            .rest
            .strip_prefix("[:")
            .and_then(|rest| rest.split_once(":]")))
        .filter(|(name, _)| name.bytes().all(|byte| byte.is_ascii_lowercase()));
        if let Some((name, after)) = named.filter(|_| self.uses_regex_module) {
            self.rest = after;
            return Ok(Escaped::Class(format!("[:{name}:]")));
        }
        match self.next().map_err(|_| "a `[` is never closed")? {
            '\\' => self.escaped(),
            other => Ok(Escaped::Code(other.into())),
        }
    }

    /// Writes a range, trimming surrogates from its ends, since no text contains them.
    fn range(&mut self, low: u32, high: u32) {
        let low = if SURROGATES.contains(&low) {
            SURROGATES.end() + 1
        } else {
            low
        };
        let high = if SURROGATES.contains(&high) {
            SURROGATES.start() - 1
        } else {
            high
        };
        if low <= high {
            self.character(low);
        }
        if low < high {
            self.out.push('-');
            self.character(high);
        }
    }
}
