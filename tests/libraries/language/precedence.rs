//! Precedence that plain rules cannot express. The expected trees are those of Bison 3.8.2.

use allparse::cfg_transform::Transform;
use allparse::{Engine, Grammar, Language, Pick, engines};

fn in_every_engine(grammar: &str, check: impl Fn(&Language)) {
    for engine in engines() {
        check(
            &Language::builder()
                .engine(engine.name())
                .pick(Pick::Native)
                .read(grammar)
                .unwrap(),
        );
    }
}

#[test]
fn a_sentence_that_bison_loses_keeps_its_trees_and_another_has_only_bisons() {
    // Bison always shifts the bracket after `total`, and so never gets to the `!`.
    let grammar = "%precedence 'total'\n%precedence '('
        S -> Call | Call '!' | 'total' '(' ')'\nCall -> Name '(' ')'\nName -> 'total' | 'f'";
    in_every_engine(grammar, |language| {
        assert_eq!(language.count("total ( )").unwrap(), 1);
        assert_eq!(language.tree("total ( )").unwrap().derivation(), [3]);
        assert_eq!(
            language.tree("total ( ) !").unwrap().derivation(),
            [2, 4, 5]
        );
    });
}

#[test]
fn the_native_tree_shifts_and_else_takes_the_earlier_rule() {
    in_every_engine("E -> E '+' E | B | A\nA -> 'n'\nB -> 'n'", |language| {
        let tree = language.tree("n+n+n").unwrap().to_string();
        assert_eq!(tree, "(E (E (A n)) + (E (E (A n)) + (E (A n))))");
        assert_eq!(language.count("n+n+n").unwrap(), 16);
    });
}

#[test]
fn a_keyword_that_is_also_a_name_is_ranked_as_the_keyword() {
    let grammar = "%token NAME /[a-z]+/\n%precedence 'total'\n%precedence 'of'
        S -> Word Rest | 'total' 'of' '1'\nWord -> 'total'\nRest -> 'of' '1' | NAME '2'";
    in_every_engine(grammar, |language| {
        assert_eq!(language.count("total of 1").unwrap(), 1);
        assert_eq!(language.count("total of 2").unwrap(), 1);
    });
}

#[test]
fn application_operators_behind_a_rule_and_optional_parts_are_resolved_by_plain_rules() {
    for (grammar, text) in [
        (
            "%left '+'\n%nonassoc 'x' '('\n%nonassoc APP\nE -> E E %prec APP | E '+' E | 'x' | '(' E ')'",
            "x x + x x ( x x )",
        ),
        (
            "%left '+'\n%left BIN\n%left '*'\nE -> E Op E %prec BIN | 'n'\nOp -> '+' | '*'",
            "n + n * n + n * n",
        ),
        (
            "%precedence BARE\n%precedence 'else'\nS -> 'if' S Else | 'go'\nElse -> 'else' S | %prec BARE",
            "if if if go else go else go",
        ),
    ] {
        let grammar: Grammar = grammar.parse().unwrap();
        let plain = Transform::Cnf.apply(&grammar).unwrap();
        assert_eq!(
            allparse::Parser::new(plain.grammar())
                .unwrap()
                .count(text)
                .unwrap(),
            1,
            "{grammar}"
        );
    }
}
