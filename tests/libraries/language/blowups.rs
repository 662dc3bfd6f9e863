//! Short grammars that expand to huge ones, and long, repetitive inputs.

use allparse::cfg_formats::tree_to_antlr;
use allparse::cfg_repair::Options;
use allparse::{Error, ErrorKind, Language, Limits, Notation, Resource};

fn lark(text: &str, limits: Limits) -> Result<Language, Error> {
    let builder = Language::builder().notation(Notation::Lark);
    builder.limits(limits).read(text)
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

fn assert_over(error: &Error, resource: Resource) {
    let is_it = matches!(error.kind(), ErrorKind::Limit(limit) if limit.resource() == resource);
    assert!(is_it, "{error}");
}

#[test]
fn copies_of_a_long_terminal_are_bounded() {
    let grammar = |copies| {
        let copies = lines(copies, |n| format!("C{n}: LONG"));
        format!("start: \"a\"\nLONG: \"{}\"\n{copies}", "b".repeat(100_000))
    };
    assert!(lark(&grammar(10), Limits::default()).is_ok());
    let error = lark(&grammar(200), Limits::default()).unwrap_err();
    assert!(error.to_string().contains("within terminals"), "{error}");
}

#[test]
fn instances_of_a_long_template_meet_the_size_limit_before_all_are_made() {
    let uses: String = (0..9_000).map(|n| format!(" | t{{\"k{n}\"}}")).collect();
    let grammar = format!("start: \"a\"{uses}\nt{{x}}: {}", "x ".repeat(20_000));
    let error = lark(&grammar, Limits::default().with_grammar_size(50_000)).unwrap_err();
    assert_over(&error, Resource::GrammarSize);
}

#[test]
fn the_newest_extension_comes_first() {
    let grammar = "start: \"a\"\n%extend start: \"b\" | \"c\"\n%extend start: \"d\"";
    let language = lark(grammar, Limits::default()).unwrap();
    let grammar = language.grammar();
    let words = grammar.rules().map(|rule| {
        let terminal = rule.rhs()[0].terminal().unwrap();
        grammar.definition(terminal).text().unwrap()
    });
    assert_eq!(words.collect::<String>(), "dbca");
}

#[test]
fn wildcards_differ_by_what_they_leave_out_and_by_their_suffix() {
    let language = Language::builder().read("grammar G; s : ~'a' ~'b' ~'a'* 'a' . ; C : 'c' ;");
    let language = language.unwrap();
    assert_eq!(
        tree_to_antlr(&language.tree("babcaa").unwrap()),
        "(s b a b c a a)"
    );
    assert!(language.tree("baac").is_ok());
    for text in ["aaac", "bbac", "baa"] {
        assert!(language.tree(text).is_err(), "{text}");
    }
}

#[test]
fn the_shorter_matches_of_a_long_token_count_as_memory() {
    let limits = Limits::default().with_memory(4 << 20);
    let builder = Language::builder().limits(limits);
    let language = builder
        .read("%lexer complete\n%token A /a+/\nS -> A A")
        .unwrap();
    assert!(language.tree("aaa").is_ok());
    assert_over(
        &language.tree("a".repeat(30_000)).unwrap_err(),
        Resource::Memory,
    );
}

#[test]
fn a_long_bad_pattern_is_quoted_in_part() {
    let grammar = format!("%token A /{}(/\nS -> A", "a".repeat(10_000));
    let error = grammar.parse::<Language>().unwrap_err().to_string();
    assert!(
        error.contains("not a regular expression") && error.len() < 1_000,
        "{error}"
    );
}

#[test]
fn too_many_levels_of_precedence_meet_the_size_limit() {
    let operators = lines(20_000, |n| format!("| e 'o{n}' e"));
    let builder = Language::builder().limits(Limits::default().with_grammar_size(200_000));
    let error = builder
        .read(format!("grammar G; e : 'a' {operators} ;"))
        .unwrap_err();
    assert_over(&error, Resource::GrammarSize);
}

#[test]
fn a_repair_of_dense_errors_still_has_the_fewest_edits() {
    let language: Language = "S -> S S | 'a' | '(' S ')'".parse().unwrap();
    // An edit pairs at most two of the closing brackets.
    let repairs = language
        .repair("a ) ".repeat(24), Options::default())
        .unwrap();
    assert_eq!(repairs.best().changes().len(), 12);
}
