//! Small regular expressions, with a matcher that lists every path directly from the definitions.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, Debug)]
pub enum Regex {
    /// One of these characters.
    Set(&'static str),
    Concat(Box<Regex>, Box<Regex>),
    Or(Box<Regex>, Box<Regex>),
    /// With `?`, `*` or `+`, and whether it is lazy.
    Repeat(Box<Regex>, char, bool),
    /// With `?=`, `?!`, `?<=`, `?<!` or `?>`.
    Enclosed(&'static str, Box<Regex>),
    /// A back-reference: the first, the second, and the text of the first again. It is only ever a whole pattern.
    BackReference(Box<Regex>, Box<Regex>),
    Boundary,
    End,
    /// A call of [`FRAGMENT`].
    Call,
}

/// The directive for what [`Regex::Call`] matches: some `a` and as many `b`.
pub const FRAGMENT: &str = "%fragment F /a(?&F)?b/";

/// One path through an expression that matches.
#[derive(Clone, Copy, Debug)]
pub struct MatchPath {
    pub end: usize,
    /// The position of its first lazy choice.
    pub lazy_from: Option<usize>,
    pub has_read_end: bool,
}

impl Regex {
    /// With `has_empty_loops`, a loop may repeat what matches nothing.
    pub fn random(random: &mut Rng, depth: u32, has_empty_loops: bool) -> Self {
        const SETS: [&str; 8] = ["a", "a", "b", "b", "ab", "-", "ab-", "ab- "];
        let kind = random.u32(..if depth == 0 { 9 } else { 28 });
        let (variety, is_rare) = (random.usize(..120), random.u32(..3) == 0);
        let mut part = || Box::new(Self::random(random, depth - 1, has_empty_loops));
        match kind {
            8 if is_rare => [Self::Boundary, Self::End, Self::Call][variety % 3].clone(),
            0..9 => Self::Set(SETS[variety % SETS.len()]),
            9..16 => Self::Concat(part(), part()),
            16..19 => Self::Or(part(), part()),
            19..27 => {
                let body = part();
                let may_loop = has_empty_loops || !body.is_nullable();
                let operator = if may_loop {
                    ['+', '+', '*', '?'][variety % 4]
                } else {
                    '?'
                };
                Self::Repeat(body, operator, is_rare)
            }
            _ => Self::Enclosed(["?=", "?!", "?<=", "?<!", "?>"][variety % 5], part()),
        }
    }

    pub fn is_nullable(&self) -> bool {
        match self {
            Self::Set(_) | Self::Call => false,
            Self::Concat(left, right) | Self::BackReference(left, right) => {
                left.is_nullable() && right.is_nullable()
            }
            Self::Or(left, right) => left.is_nullable() || right.is_nullable(),
            Self::Repeat(body, '+', _) | Self::Enclosed("?>", body) => body.is_nullable(),
            _ => true,
        }
    }

    /// Whether it, or some part of it, passes a test.
    pub fn has(&self, test: fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Concat(left, right)
                | Self::Or(left, right)
                | Self::BackReference(left, right) => left.has(test) || right.has(test),
                Self::Repeat(body, ..) | Self::Enclosed(_, body) => body.has(test),
                _ => false,
            }
    }

    /// Returns every match that starts at `at`, in the order in which Perl tries them. The text is ASCII.
    pub fn paths(&self, text: &str, at: usize) -> Vec<MatchPath> {
        self.paths_from(
            text,
            MatchPath {
                end: at,
                lazy_from: None,
                has_read_end: false,
            },
        )
    }

    fn paths_from(&self, text: &str, from: MatchPath) -> Vec<MatchPath> {
        let at = from.end;
        let moved_if = |holds: bool, length: usize| {
            Vec::from_iter(holds.then_some(MatchPath {
                end: at + length,
                ..from
            }))
        };
        let is_letter = |character: char| character.is_ascii_alphabetic();
        match self {
            Self::Set(set) => moved_if(text[at..].starts_with(|next| set.contains(next)), 1),
            Self::Concat(left, right) => (left.paths_from(text, from).into_iter())
                .flat_map(|path| right.paths_from(text, path))
                .collect(),
            Self::Or(left, right) => {
                [left.paths_from(text, from), right.paths_from(text, from)].concat()
            }
            Self::Repeat(body, '+', is_lazy) => {
                let rest = Self::Repeat(body.clone(), '*', *is_lazy);
                Self::Concat(body.clone(), Box::new(rest)).paths_from(text, from)
            }
            Self::Repeat(body, operator, is_lazy) => {
                let from = MatchPath {
                    lazy_from: from.lazy_from.or(is_lazy.then_some(at)),
                    ..from
                };
                let again = |path: MatchPath| {
                    if *operator == '*' && path.end > at {
                        self.paths_from(text, path)
                    } else {
                        vec![path]
                    }
                };
                let mut paths: Vec<_> = body
                    .paths_from(text, from)
                    .into_iter()
                    .flat_map(again)
                    .collect();
                paths.insert(if *is_lazy { 0 } else { paths.len() }, from);
                paths
            }
            Self::Enclosed("?>", body) => body.paths_from(text, from).into_iter().take(1).collect(),
            Self::Enclosed(kind, body) => {
                let ends_here = |start| body.paths(text, start).iter().any(|path| path.end == at);
                let is_found = if kind.contains('<') {
                    (0..=at).any(ends_here)
                } else {
                    !body.paths(text, at).is_empty()
                };
                moved_if(is_found != kind.contains('!'), 0)
            }
            Self::BackReference(left, right) => {
                let echoes = |first: MatchPath| {
                    let kept = &text[at..first.end];
                    let paths = right.paths_from(text, first).into_iter();
                    (paths.filter(move |path| text[path.end..].starts_with(kept))).map(
                        move |path| MatchPath {
                            end: path.end + kept.len(),
                            ..path
                        },
                    )
                };
                left.paths_from(text, from)
                    .into_iter()
                    .flat_map(echoes)
                    .collect()
            }
            Self::Boundary => moved_if(
                text[..at].ends_with(is_letter) != text[at..].starts_with(is_letter),
                0,
            ),
            Self::End => Vec::from_iter((at == text.len()).then_some(MatchPath {
                has_read_end: true,
                ..from
            })),
            Self::Call => {
                let count = text[at..].bytes().take_while(|&byte| byte == b'a').count();
                moved_if(
                    count > 0 && text[at + count..].starts_with(&"b".repeat(count)),
                    2 * count,
                )
            }
        }
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Set(set) => write!(f, "[{}]", set.replace('-', r"\-")),
            Self::Concat(left, right) => write!(f, "{left}{right}"),
            Self::Or(left, right) => write!(f, "(?:{left}|{right})"),
            Self::Repeat(body, operator, is_lazy) => {
                write!(f, "(?:{body}){operator}{}", if *is_lazy { "?" } else { "" })
            }
            Self::Enclosed(kind, body) => write!(f, "({kind}{body})"),
            Self::BackReference(left, right) => write!(f, r"({left}){right}\1"),
            Self::Boundary => f.write_str(r"\b"),
            Self::End => f.write_str(r"\z"),
            Self::Call => f.write_str("(?&F)"),
        }
    }
}
