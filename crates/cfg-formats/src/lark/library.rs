//! The terminals that come with Lark.
//!
//! These patterns match the same texts as Lark's, and have the same widths. Lark's lexer also orders patterns by the
//! length of their source, so each entry records the length of Lark's pattern.

use super::literal::Pattern;
use super::syntax::{Expr, Head, Location, Name, Statement};

/// A name, a priority, a pattern in Python's syntax, and the length of Lark's pattern.
///
/// A pattern has no `|` outside a group, and may include an earlier pattern of its list as `<NAME>`.
type Entry = (&'static str, i32, &'static str, isize);

const COMMON: &[Entry] = &[
    ("DIGIT", 0, "[0-9]", 5),
    ("HEXDIGIT", 0, "[0-9A-Fa-f]", 21),
    ("INT", 0, "[0-9]+", 10),
    ("SIGNED_INT", 0, "[+-]?<INT>", 24),
    ("DECIMAL", 0, r"(?:<INT>\.[0-9]*|\.<INT>)", 44),
    ("_EXP", 0, "[Ee]<SIGNED_INT>", 31),
    ("FLOAT", 0, "(?:<DECIMAL>(?:<_EXP>)?|<INT><_EXP>)", 126),
    ("SIGNED_FLOAT", 0, "[+-]?<FLOAT>", 140),
    (
        "NUMBER",
        0,
        r"(?:<INT>(?:\.[0-9]*)?|\.<INT>)(?:<_EXP>)?",
        141,
    ),
    ("SIGNED_NUMBER", 0, "[+-]?<NUMBER>", 155),
    ("_STRING_INNER", 0, ".*?", 3),
    // A dot matches a line end only under the flag s, while `[^…]` always would.
    ("_STRING_ESC_INNER", 0, r"(?:\\.|(?!\\).)*?", 18),
    ("ESCAPED_STRING", 0, r#""(?:[^"\\<LINE_END>]|\\.)*""#, 20),
    ("LCASE_LETTER", 0, "[a-z]", 5),
    ("UCASE_LETTER", 0, "[A-Z]", 5),
    ("LETTER", 0, "[A-Za-z]", 15),
    ("WORD", 0, "[A-Za-z]+", 20),
    ("CNAME", 0, "[A-Z_a-z][0-9A-Z_a-z]*", 53),
    ("WS_INLINE", 0, r"[\t ]+", 13),
    ("WS", 0, r"[\t\n\f\r ]+", 12),
    ("CR", 0, "\r", 1),
    ("LF", 0, "\n", 1),
    ("NEWLINE", 0, r"(?:\r?\n)+", 12),
    ("SH_COMMENT", 0, "#[^\n]*", 6),
    ("CPP_COMMENT", 0, "\\/\\/[^\n]*", 9),
    ("C_COMMENT", 0, r"/\*(?s:.)*?\*/", 13),
    ("SQL_COMMENT", 0, "--[^\n]*", 7),
];

const UNICODE: &[Entry] = &[
    ("WS_INLINE", 0, r"[\t \xa0]+", 10),
    ("WS", 0, r"[\t\n\f\r \xa0]+", 13),
];

/// The terminals of Lark's Python grammar, without its rules.
const PYTHON: &[Entry] = &[
    ("NAME", 0, r"[^\W\d]\w*", 10),
    ("COMMENT", 0, "#[^\n]*", 6),
    ("_NEWLINE", 0, r"(?:\r?\n[\t ]*|<COMMENT>)+", 24),
    ("_PREFIX", 0, "(?i:[bfu]r?|r[bfu]?)?", 0),
    (
        "STRING",
        0,
        r#"<_PREFIX>(?:"(?!"")(?:[^"\\\n]|\\.)*"|'(?!'')(?:[^'\\\n]|\\.)*')"#,
        72,
    ),
    (
        "LONG_STRING",
        0,
        r#"<_PREFIX>(?s:"{3}(?:[^\\]|\\.)*?"{3}|'{3}(?:[^\\]|\\.)*?'{3})"#,
        68,
    ),
    ("_SPECIAL_DEC", 0, "[0-9](?:_?[0-9])*", 21),
    (
        "DEC_NUMBER",
        0,
        "(?:[1-9](?:_?[0-9])*|0(?:_?0)*(?![1-9]))",
        48,
    ),
    ("HEX_NUMBER", 2, "0[Xx](?:_?[0-9A-Fa-f])+", 40),
    ("OCT_NUMBER", 2, "0[Oo](?:_?[0-7])+", 24),
    ("BIN_NUMBER", 2, "0[Bb](?:_?[01])+", 24),
    ("_EXP", 0, "[Ee][+-]?<_SPECIAL_DEC>", 42),
    (
        "DECIMAL",
        0,
        r"(?:<_SPECIAL_DEC>\.(?:<_SPECIAL_DEC>)?|\.<_SPECIAL_DEC>)",
        77,
    ),
    (
        "FLOAT_NUMBER",
        2,
        "(?:<DECIMAL>(?:<_EXP>)?|<_SPECIAL_DEC><_EXP>)",
        192,
    ),
    (
        "IMAG_NUMBER",
        2,
        "(?:<FLOAT_NUMBER>|<_SPECIAL_DEC>)[Jj]",
        225,
    ),
];

pub(super) fn has_common(name: &str) -> bool {
    COMMON.iter().any(|entry| entry.0 == name)
}

/// Returns the definitions of the library grammar with this name, if there is one. They get the import's location.
pub(super) fn statements(
    grammar: &str,
    location: Location,
    global_flags: &str,
) -> Option<Vec<Statement>> {
    let entries = match grammar {
        "common" => COMMON,
        "unicode" => UNICODE,
        "python" => PYTHON,
        _ => return None,
    };
    let line_end = if global_flags.contains('s') {
        ""
    } else {
        r"\n"
    };
    let mut earlier = vec![("<LINE_END>".to_owned(), line_end.to_owned())];
    let define = |&(name, priority, written, length): &Entry| {
        let regex = (earlier.iter()).fold(written.to_owned(), |regex, (mark, part)| {
            regex.replace(mark, part)
        });
        earlier.push((format!("<{name}>"), regex.clone()));
        let extra_length = length - regex.len() as isize;
        let head = Head {
            priority: Some(priority),
            ..Head::plain(Name {
                text: name.to_owned(),
                is_terminal: true,
                has_underscore: name.starts_with('_'),
                location,
            })
        };
        let body = vec![Expr::Literal(Pattern::regex(regex, extra_length), location)];
        Statement::Define(head, Expr::Choice(body))
    };
    Some(entries.iter().map(define).collect())
}
