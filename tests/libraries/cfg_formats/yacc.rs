//! Yacc and Bison files.

use cfg_formats::Notation::{Abnf, Cfg, Ebnf, Json, Yacc};

use super::{assert_counts, assert_refused, assert_warns, first_tree, fixture, read};

#[test]
fn code_is_skipped_and_rules_keep_their_lines() {
    let grammar = read(Yacc, &fixture("notations/calculator.y"));
    let lines: Vec<usize> = grammar
        .rules()
        .map(|rule| rule.position().unwrap().line())
        .collect();
    assert_eq!(
        lines,
        [16, 17, 19, 20, 21, 24, 26, 27, 28, 29, 30, 31, 32, 26]
    );
}

#[test]
fn precedence_and_aliases_hold() {
    let grammar = read(Yacc, &fixture("notations/calculator.y"))
        .with_start("expression")
        .unwrap();
    let tree = first_tree(&grammar, "- NUMBER POWER NUMBER * NUMBER")
        .replace("(expression NUMBER)", "n")
        .replace("expression ", "");
    assert_eq!(tree, "((- (n POWER n)) * n)");
    assert_counts(
        &grammar.without_precedence().unwrap(),
        &[("- NUMBER ** NUMBER * NUMBER", 5)],
    );
}

#[test]
fn a_character_and_a_token_of_one_name_stay_apart() {
    let grammar = read(
        Yacc,
        "%token a END 0\n%%\n%start s;\nt: ;; s: a 'a' '\\x41' END",
    );
    assert_counts(&grammar, &[("a 'a' A", 1), ("a a A", 0)]);
}

#[test]
fn tokens_that_would_be_typed_alike_stay_apart() {
    let grammar = read(
        Yacc,
        "%token PLUS \"+\" '-' \"minus\"\n%%\ns: PLUS '+' '*' \"*\" \"minus\";",
    );
    for grammar in [read(Cfg, &grammar.to_string()), grammar] {
        assert_counts(
            &grammar,
            &[
                ("PLUS + * \"*\" -", 1),
                ("\"+\" + * \"*\" minus", 1),
                ("+ + * \"*\" -", 0),
                ("PLUS + * * -", 0),
            ],
        );
    }
}

#[test]
fn an_action_in_the_middle_of_a_rule_is_an_empty_rule() {
    let grammar = read(
        Yacc,
        "%left 'a'\n%%\ns: {one} 'a' <int>{two} {last} %prec 'a' | 'a' {last}",
    );
    assert_eq!(
        (
            grammar.rule_count(),
            grammar.rules().next().unwrap().rhs().len()
        ),
        (4, 3)
    );
    assert_eq!(first_tree(&grammar, "a"), "(s a)");
}

#[test]
fn braces_hide_in_the_strings_of_every_language() {
    for code in [
        r#"f('}', '\'', L'{', '}}', 1'000'000, "\"}")"#,
        r#"R"x(" } )" )x""#,
        r##"r#" " } "#; r"\"; fn f<'a>(x: &'a str) { '}' }"##,
        "`\n } \" `",
        "\"\"\"\n } \"\"\"",
        "x = 'a } b'; 'outer: loop { break 'outer; }",
    ] {
        let grammar = read(Yacc, &format!("%%\ns: 'a' {{ {code} }} | 'b' {{ '}}' }};"));
        assert_counts(&grammar, &[("a", 1), ("b", 1), ("a b", 0)]);
    }
}

#[test]
fn the_files_of_kindred_tools_read() {
    for text in [
        "%ident \"v1\"\n%term N\n%< '+'\n%%\ne: e '+' e %= '+' = { x; } | N [ YYVALID; ] { y; }",
        "%union { n int }\n%token <n> N\n%left '+'\n%%\ne: e '+' e { s := `}` } | N\n%%\nfunc f() {}",
        "%parse-param p: &'a Pool<'a>\n%token N\n%avoid_insert \"N\"\n%left \"+\"\n%%\ne-> Result<a::B, ()>: e '+' e { f(\"\n}\")? } | t;\nt -> (u8, u8): \"N\" | 'M';",
    ] {
        let grammar = read(Yacc, text);
        assert_warns(&grammar, "");
        assert_counts(&grammar, &[("N + N + N", 1), ("N N", 0)]);
    }
}

#[test]
fn other_tools_and_mistakes_are_rejected_by_name() {
    for (text, cause) in [
        ("%lex\n%%\n\\s+ /* skip */\n/lex\n%%\ns: 'a';", "Jison"),
        ("%%\ns: 'a' -> $1\n;", "Jison"),
        ("%name calc\n%tokentype { Token }\n%%\ns: a { $1 }", "Happy"),
        ("class Calc\nrule\n  s: 'a'\nend", "Racc"),
        ("%lefft '+'\n%%\ns: 'a';", "%lefft"),
        ("%left 'a'\n%%\ns: 'a' %prec 'a' 'a' %prec 'a';", "second"),
        ("/* allparse: %left 'a' */\n%%\ns: 'a';", "%left"),
    ] {
        assert_refused(Yacc, text, cause);
    }
}

#[test]
fn what_is_not_applied_gets_a_warning() {
    for (text, warning) in [
        ("%define lr.type ielr\n%left 'a'\n%%\ns: 'a';", "lr.type"),
        ("%left 'a'\n%right 'a'\n%%\ns: 'a';", "level already"),
        ("%%\ns: 'a' %prec NEG;", "no level"),
        ("%token A \"x\" B \"x\"\n%%\ns: A B;", "alias of `B`"),
    ] {
        assert_warns(&read(Yacc, text), warning);
    }
}

#[test]
fn no_default_prec_survives_printing() {
    let grammar = read(
        Yacc,
        "%no-default-prec\n%left '+' '-'\n%%\ne: e '+' e %prec '+' | e '-' e | 'n';",
    );
    for grammar in [read(Cfg, &grammar.to_string()), grammar] {
        assert_counts(&grammar, &[("n + n + n", 1), ("n - n - n", 2)]);
    }
}

#[test]
fn comments_can_shape_the_trees() {
    let text = "%token W SEMI \";\"\n// allparse: %leaf pair\n%%\n/* allparse: %hide SEMI */\ns: pair SEMI;\npair: w w;\nw: W;";
    assert_eq!(first_tree(&read(Yacc, text), "W W ;"), r"(s W\sW)");
}

#[test]
fn the_end_token_holds_in_an_inner_rule_of_every_notation() {
    let grammar = read(
        Yacc,
        "%token W STOP 0 \"end of file\"\n%%\ntext: line | text line;\nline: W ';' | W \"end of file\";",
    );
    assert_eq!(
        first_tree(&grammar, "W ; W"),
        "(text (text (line W ;)) (line W))"
    );
    for notation in [Cfg, Abnf, Ebnf, Json] {
        let again = read(notation, &notation.write(&grammar).unwrap());
        assert_counts(
            &again,
            &[("W ; W", 1), ("W ;", 1), ("W W", 0), ("W STOP", 0)],
        );
    }
}
