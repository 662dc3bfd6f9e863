//! Reads the directives of a Yacc file.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use cfg_core::Associativity;

use super::dialect::WHAT_IS_READ;
use super::scan::{Kind, Token, Word};
use crate::report::{Report, SpanMessage};

/// The directives that affect only the generated code or the tool's reports, and not sentences or trees. An underscore
/// may stand for a hyphen.
const IGNORED_DIRECTIVES: &str = "\
    code debug defines destructor error-verbose expect expect-rr file-prefix fixed-output-files glr-parser header \
    initial-action language lex-param locations name-prefix no-lines nondeterministic-parser nterm output param \
    parse-param printer pure-parser require skeleton token-table type union verbose yacc \
    ident location position error \
    actiontype avoid-insert epp expect-unused grmtools parse-generics";

/// Bison's own name for the token numbered 0.
const END_NAME: &str = "YYEOF";

/// A precedence level: its associativity, and its operators with their byte ranges.
pub(super) type PrecedenceLevel<'t> = (Associativity, Vec<(&'t Word<'t>, Range<usize>)>);

#[derive(Default)]
pub(super) struct Declarations<'t> {
    /// In grmtools a token is the same with quotes of either kind, or none.
    pub is_grmtools: bool,
    pub token_names: HashSet<&'t str>,
    /// The names of the token that stands for the end of the input.
    pub end_names: HashSet<&'t str>,
    pub alias_of: HashMap<&'t Word<'t>, &'t str>,
    pub token_of: HashMap<&'t str, &'t Word<'t>>,
    pub levels: Vec<PrecedenceLevel<'t>>,
    pub starts: Vec<&'t str>,
    /// After `%no-default-prec`, only `%prec` gives a rule a precedence level.
    pub needs_explicit_precedence: bool,
    /// The byte range of an `lr.type` other than LALR.
    pub other_automaton: Option<Range<usize>>,
}

impl<'t> Declarations<'t> {
    pub fn new(is_grmtools: bool) -> Self {
        Self {
            is_grmtools,
            end_names: HashSet::from([END_NAME]),
            ..Self::default()
        }
    }

    /// Reads a directive with its arguments.
    pub fn read(&mut self, declaration: &'t [Token<'t>], report: &mut Report<'_>) {
        let [first, arguments @ ..] = declaration else {
            return;
        };
        let Kind::Directive(spelled) = first.kind else {
            if let Some(stray) = declaration.iter().find(|token| token.word().is_some()) {
                let diagnostic =
                    SpanMessage::new(stray.at.clone(), "this belongs to no declaration");
                report.warn(
                    diagnostic.help(
                        "it is ignored; a declaration starts with a directive such as `%token`",
                    ),
                );
            }
            return;
        };
        let names = || arguments.iter().filter_map(Token::name);
        match &*spelled.replace('_', "-") {
            "start" => self.starts.extend(names()),
            "token" | "term" | "0" => self.read_tokens(arguments, report),
            "left" => self.read_level(Associativity::Left, arguments),
            "right" => self.read_level(Associativity::Right, arguments),
            "nonassoc" | "binary" | "2" => {
                self.read_level(Associativity::NonAssociative, arguments)
            }
            "precedence" => self.read_level(Associativity::Unspecified, arguments),
            "default-prec" => self.needs_explicit_precedence = false,
            "no-default-prec" => self.needs_explicit_precedence = true,
            "define" => {
                let mut words = arguments.iter().filter_map(Token::word).map(Word::text);
                if words.next() == Some("lr.type") && words.next() != Some("lalr") {
                    self.other_automaton = Some(first.at.clone());
                }
            }
            name if IGNORED_DIRECTIVES.split(' ').any(|known| known == name) => {}
            "prec" | "dprec" | "merge" | "empty" => {
                let message = format!("`%{spelled}` stands outside a rule");
                report.error(SpanMessage::new(first.at.clone(), message));
            }
            _ => {
                let message = format!("there is no directive `%{spelled}`");
                let help = format!("check its spelling; {WHAT_IS_READ}");
                report.error(SpanMessage::new(first.at.clone(), message).help(help));
            }
        }
    }

    fn read_level(&mut self, associativity: Associativity, arguments: &'t [Token<'t>]) {
        self.read_names(arguments);
        let operators = arguments
            .iter()
            .filter_map(|token| Some((token.word()?, token.at.clone())));
        self.levels.push((associativity, operators.collect()));
    }

    /// Declares the names as tokens. One that is numbered 0 is the end of the input.
    fn read_names(&mut self, arguments: &'t [Token<'t>]) {
        self.token_names
            .extend(arguments.iter().filter_map(Token::name));
        for pair in arguments.windows(2) {
            if let (Some(name), Kind::Number(number)) = (pair[0].name(), &pair[1].kind)
                && number.trim_start_matches(['0', 'x', 'X']).is_empty()
            {
                self.end_names.insert(name);
            }
        }
    }

    /// Reads `%token`. A string is the alias of the name or character before it. As in Bison, the first pairing wins.
    fn read_tokens(&mut self, arguments: &'t [Token<'t>], report: &mut Report<'_>) {
        self.read_names(arguments);
        let words: Vec<_> = (arguments.iter())
            .filter_map(|token| Some((token.word()?, &token.at)))
            .collect();
        for pair in words.windows(2).filter(|_| !self.is_grmtools) {
            let [
                (token @ (Word::Name(_) | Word::Character(_)), _),
                (Word::String(alias), at),
            ] = *pair
            else {
                continue;
            };
            let known = (self.alias_of.get(token), self.token_of.get(&**alias));
            match known {
                (None, None) => {
                    self.alias_of.insert(token, alias);
                    self.token_of.insert(alias, token);
                }
                (_, Some(&owner)) if owner == token => {}
                _ => {
                    let message = format!("this is not read as an alias of `{}`", token.text());
                    let diagnostic = SpanMessage::new(at.clone(), message);
                    report.warn(diagnostic.help("a token has one alias, and an alias one token"));
                }
            }
        }
    }
}
