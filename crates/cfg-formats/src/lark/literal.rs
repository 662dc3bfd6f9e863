//! Strings and regular expressions, represented as Lark does: as text in Python's syntax.

/// A string, or a regular expression in Python's syntax.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub value: String,
    pub is_string: bool,
    /// The flag letters, sorted and without repeats.
    pub flags: String,
    /// How many characters longer the pattern is in Lark, whose library terminals are written differently from ours.
    pub extra_length: isize,
}

impl Pattern {
    pub fn regex(value: String, extra_length: isize) -> Self {
        Self {
            value,
            is_string: false,
            flags: String::new(),
            extra_length,
        }
    }

    pub fn from_regex(written: &str, flags: &str) -> Result<Self, String> {
        if written.contains('\n') && !flags.contains('x') {
            return Err(
                "a regular expression can go on over several lines only with the flag x".into(),
            );
        }
        Ok(Self {
            flags: "ilmsux"
                .chars()
                .filter(|&flag| flags.contains(flag))
                .collect(),
            ..Self::regex(unescaped(written, true)?, 0)
        })
    }

    pub fn from_string(written: &str, flags: &str) -> Result<Self, String> {
        if written.is_empty() {
            return Err("a string cannot be empty".into());
        }
        Ok(Self {
            value: unescaped(written, false)?.replace(r"\\", r"\"),
            is_string: true,
            flags: flags.to_owned(),
            extra_length: 0,
        })
    }

    pub fn from_range(first: &str, last: &str) -> Result<Self, String> {
        for end in [first, last] {
            let is_code = end.starts_with(r"\u") && end.len() == r"\ud800".len();
            if !is_code && Self::from_string(end, "")?.value.chars().count() != 1 {
                return Err("each end of a range is one character".into());
            }
        }
        Ok(Self::regex(format!("[{first}-{last}]"), 0))
    }

    /// Returns the length of Lark's source for this pattern. Among equal widths, its lexer tries the longer first.
    pub fn length(&self) -> isize {
        self.value.chars().count() as isize + self.extra_length
    }

    /// Returns the pattern as a regular expression, with its flags inline.
    pub fn to_regex(&self) -> String {
        let mut regex = String::new();
        for character in self.value.chars() {
            if self.is_string && "()[]{}?*+-|^$\\.&~# \t\n\r\x0b\x0c".contains(character) {
                regex.push('\\');
            }
            regex.push(character);
        }
        (self.flags.chars()).fold(regex, |inner, flag| format!("(?{flag}:{inner})"))
    }
}

/// Replaces the escapes that stand for one character, and leaves all other backslashes as they are.
fn unescaped(written: &str, is_regex: bool) -> Result<String, String> {
    let mut text = String::new();
    let mut rest = written;
    while let Some((before, after)) = rest.split_once('\\') {
        text += before;
        let mut characters = after.chars();
        let escaped = characters.next().ok_or("a backslash ends this literal")?;
        rest = characters.as_str();
        match escaped {
            'n' => text.push('\n'),
            'f' => text.push('\x0c'),
            't' => text.push('\t'),
            'r' => text.push('\r'),
            '"' => text.push('"'),
            // Lark treats the second backslash as escaping the quote, and real grammars depend on the result.
            '\\' if rest.starts_with('"') => text.push('\\'),
            'x' | 'u' | 'U' => {
                let (code, after) = code_point(escaped, rest)?;
                match char::from_u32(code) {
                    Some(character) => text.push(character),
                    None if is_regex => text += &format!(r"\u{code:04x}"),
                    None => return Err("a string cannot hold half of a surrogate pair".into()),
                }
                rest = after;
            }
            other => text.extend(['\\', other]),
        }
    }
    Ok(text + rest)
}

/// Parses the hex digits after `\x`, `\u` or `\U`. Returns their value and the remaining text.
pub(super) fn code_point(letter: char, rest: &str) -> Result<(u32, &str), String> {
    let length = match letter {
        'x' => 2,
        'u' => 4,
        _ => 8,
    };
    let digits =
        (rest.get(..length)).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
    let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    match code.filter(|&code| code <= char::MAX.into()) {
        Some(code) => Ok((code, &rest[length..])),
        None => Err(format!(
            r"`\{letter}` takes the {length} hexadecimal digits of a character"
        )),
    }
}
