use allparse::{Engine, Grammar, GrammarError, Language, Resource};

use super::language;

fn count(rules: &str, text: &str) -> String {
    let language: Language = format!("%ebnf\n{rules}").parse().unwrap();
    language.count(text).unwrap().to_string()
}

#[test]
fn forms_add_no_ambiguity_of_their_own() {
    for (rules, text) in [
        ("S -> 'a'*", "aaaa"),
        ("S -> ('a'?)*", "aa"),
        ("S -> ('a'?)+", ""),
        ("S -> ('a'*)?", ""),
        ("S -> ('a'? | 'b'?)", ""),
        ("S -> ('a'? 'b'?)* 'c'", "bac"),
        ("S -> ('a' | )+ ()* ''?", "aa"),
        ("S -> ('a'? ** ',')?", ""),
        ("S -> 'a' ++ (','?)", "a,aa"),
    ] {
        assert_eq!(count(rules, text), "1", "{rules}");
    }
}

#[test]
fn different_ways_to_match_are_different_derivations() {
    assert_eq!(count("S -> 'a'* 'a'*", "aa"), "3");
    assert_eq!(count("S -> A*\nA -> 'a' |", "a"), "infinite");
}

#[test]
fn forms_add_no_node_and_no_number_to_a_tree() {
    let tree = language("S -> (N | T)+ W?\nT -> '[' N ** ',' ']'")
        .tree("1 [2, 3] a")
        .unwrap();
    assert_eq!(
        (tree.to_string(), tree.derivation()),
        ("(S 1 (T [ 2 , 3 ]) a)".into(), vec![1, 2])
    );
}

#[test]
fn operators_need_no_spaces_and_groups_may_span_lines() {
    let tight: Grammar = "%ebnf\nS->x:A?(B|'c'i)*A')'A**','=>L\nA->'a'\nB->'b'"
        .parse()
        .unwrap();
    let loose: Grammar =
        "%ebnf\nS -> x : A ? ( # why\n B\n | 'c'i\n) * A ')' A ** ',' => L\nA -> 'a'\nB -> 'b'"
            .parse()
            .unwrap();
    assert_eq!(tight, loose);
}

#[test]
fn precedence_reaches_the_operators_of_a_group() {
    let language = language("%left '+' '-'\n%left '*'\nE -> E op:('+' | '-' | '*') E | N");
    assert_eq!(
        language.tree("1-2*3+4").unwrap().to_string(),
        "(E (E (E 1) - (E (E 2) * (E 3))) + (E 4))"
    );
}

#[test]
fn without_the_directive_operators_are_part_of_names() {
    let grammar: Grammar = "%extended\nS -> A* x:y\nA* -> 'a'\nx:y -> 'b'"
        .parse()
        .unwrap();
    assert_eq!(grammar.rule_count(), 3);
}

#[test]
fn each_misplaced_operator_is_an_error_at_its_position() {
    for (rules, column, cause) in [
        ("S -> ('a'\nT -> 'b'", 6, "never closed"),
        ("S -> 'a')", 9, "no group is open"),
        ("S -> * 'a'", 6, "nothing to apply to"),
        ("S -> 'a' **", 10, "a separator must follow"),
        ("S -> x: | 'a'", 6, "a symbol must follow"),
        ("S -> :'a'", 6, "a name must come"),
        ("S -> 'a' =>", 10, "a label must follow"),
        ("S -> 'a' => A => B", 15, "a label already"),
        ("S -> 'a' => A 'b'", 15, "after the label"),
        ("S -> ('a' [0.5])", 11, "inside a group"),
        ("S -> 'a'? ** ('b'?)", 11, "can be left out"),
    ] {
        let error = format!("%ebnf\n{rules}").parse::<Grammar>().unwrap_err();
        let [only] = error.diagnostics() else {
            panic!("{rules}: {error}")
        };
        let position = only.position().unwrap();
        assert!(only.message().contains(cause), "{rules}: {error}");
        assert_eq!((position.line(), position.column()), (2, column), "{rules}");
    }
}

#[test]
fn forms_that_are_too_deep_are_a_limit() {
    for rule in ["(".repeat(100_000), format!("'a'{}", "?".repeat(100_000))] {
        let error = format!("%ebnf\nS -> {rule}")
            .parse::<Grammar>()
            .unwrap_err();
        assert!(
            matches!(error, GrammarError::Limit(limit) if limit.resource() == Resource::Nesting)
        );
    }
}

#[test]
fn only_a_label_or_a_name_that_cannot_be_meant_twice_gets_a_warning() {
    for (rules, has_warning) in [
        ("S -> a:N a:W", true),
        ("S -> a:N (',' a:N)?", true),
        ("S -> N => A | N N => A", true),
        (
            "%left '+'\n%left '*'\nS -> S '+' S => Add | S '*' S => Add | N",
            true,
        ),
        ("S -> a:N (',' a:N)*", false),
        ("S -> (a:N | a:W)", false),
        ("S -> a:N | a:W", false),
        ("S -> N '!=' N => Ne | N '<>' N => Ne", false),
    ] {
        let lints = allparse::cfg_inspect::lints(language(rules).grammar());
        let twice = lints
            .iter()
            .filter(|lint| lint.kind() == allparse::cfg_inspect::LintKind::UsedTwice);
        assert_eq!(twice.count(), usize::from(has_warning), "{rules}");
    }
}
