//! ANTLR's grammars, in a program.

use allparse::cfg_formats::tree_to_antlr;
use allparse::{ErrorKind, Grammar, Language, Limits, Notation, Resource};
use serde::Deserialize;

const CALC: &str = include_str!("../../../fixtures/notations/Calc.g4");

fn read(rules: &str) -> Result<Language, allparse::Error> {
    Language::builder().read(format!("grammar G;\n{rules}"))
}

#[derive(Debug, Deserialize)]
enum Statement {
    If {
        test: Expr,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Assign {
        name: String,
        value: Expr,
    },
}

#[derive(Debug, Deserialize)]
enum Expr {
    Negate(Box<Expr>),
    Sum(Box<Expr>, char, Box<Expr>),
    Brackets(Box<Expr>),
    Number(f64),
    Variable(String),
}

#[test]
fn labels_and_names_fill_types() {
    let language = Language::builder().read(CALC).unwrap();
    let tree = language.tree("if a then x = -(1 - b); y = 2;").unwrap();
    let expected = r#"[If { test: Variable("a"), then: Assign { name: "x", value: Negate(Brackets(Sum(Number(1.0), '-', Variable("b")))) }, otherwise: None }, Assign { name: "y", value: Number(2.0) }]"#;
    let statements: Vec<Statement> = tree.deserialize().unwrap();
    assert_eq!(format!("{statements:?}"), expected);
}

#[test]
fn a_list_label_gathers_its_children() {
    #[derive(Deserialize)]
    struct Call {
        name: String,
        arguments: Vec<u32>,
    }
    let rules =
        "s : name=ID '(' (arguments+=N (',' arguments+=N)*)? ')' EOF ; ID : [a-z]+ ; N : [0-9]+ ;";
    let language = read(rules).unwrap();
    for (text, expected) in [("f()", &[][..]), ("f(1)", &[1]), ("f(1,2,3)", &[1, 2, 3])] {
        let call: Call = language.tree(text).unwrap().deserialize().unwrap();
        assert_eq!((&*call.name, &*call.arguments), ("f", expected));
    }
}

#[test]
fn a_grammar_prints_and_reads_back() {
    let grammar = Notation::Antlr.read(CALC).unwrap();
    let printed: Grammar = grammar.to_string().parse().unwrap();
    let stored = Notation::Json
        .read(&Notation::Json.write(&grammar).unwrap())
        .unwrap();
    assert_eq!(stored, grammar);
    let text = "if 1 then if 2 then x = -2 ^ 3 ^ 4 * 5 else y = 6 /* a /* b */ */;";
    let answers = |grammar: &Grammar| {
        let language = Language::builder().build(grammar).unwrap();
        let tree = tree_to_antlr(&language.tree(text).unwrap());
        (tree, language.parse(text).unwrap().count())
    };
    assert_eq!(answers(&printed), answers(&grammar));
    assert_eq!(answers(&grammar).1, 2);
}

/// Plain backtracking would take 2²⁰⁰ steps on each of these.
#[test]
fn backtracking_stays_within_a_small_work_limit() {
    let nested = format!("{}x{}", "(".repeat(200), ")".repeat(200));
    let flat = format!("{}b", "a".repeat(200));
    let cases = [
        (
            "s : e EOF ; e : t '+' e | t '-' e | t ; t : '(' e ')' | 'x' ;",
            nested,
        ),
        (
            "s : ('a' | 'a' 'a')* 'c' EOF | 'a'* 'b' EOF ;",
            flat.clone(),
        ),
        (
            "s : (p | q)* 'c' EOF | 'a'* 'b' EOF ; p : 'a' ; q : 'a' ;",
            flat,
        ),
    ];
    for (rules, text) in cases {
        let builder = Language::builder().limits(Limits::default().with_work(1_000_000));
        let language = builder.read(format!("grammar G; {rules}")).unwrap();
        let input = language.lexer().tokenize(&text, language.limits()).unwrap();
        let descent = cfg_antlr::Descent::new(language.grammar()).unwrap();
        let tree = descent.tree(&input).unwrap().unwrap();
        assert_eq!(tree.input().len(), text.len() + 1);
    }
}

#[test]
fn deep_inputs_overflow_no_stack() {
    let language = read("s : e EOF ; e : '(' e ')' | e '+' e | 'x' | y ; y : 'x' ;").unwrap();
    let text = format!("{}x{}", "(x+".repeat(20_000), ")".repeat(20_000));
    let tree = language.tree(&text).unwrap();
    assert_eq!(tree, language.parse(&text).unwrap().native_tree().unwrap());
    assert!(!tree_to_antlr(&tree).contains('y'));
}

#[test]
fn groups_nest_up_to_the_limit() {
    let nested = |depth: usize| format!("{}'x'{}", "('y' | ".repeat(depth), ")".repeat(depth));
    for rules in ["s : NESTED ;", "s : X ; X : NESTED ;"] {
        let language = read(&rules.replace("NESTED", &nested(80))).unwrap();
        assert_eq!(tree_to_antlr(&language.tree("x").unwrap()), "(s x)");
        let error = read(&rules.replace("NESTED", &nested(100_000))).unwrap_err();
        assert!(
            matches!(error.kind(), ErrorKind::Limit(limit) if limit.resource() == Resource::Nesting)
        );
    }
    assert!(
        read(&format!("s : {} ;", nested(500)))
            .unwrap()
            .tree("x")
            .is_ok()
    );
}

#[test]
fn many_levels_of_precedence_make_a_small_grammar() {
    let operators: String = (0..200)
        .map(|level| format!("e 'o{level};' e | "))
        .collect();
    let language = read(&format!("e : {operators} 'x' ;")).unwrap();
    assert!(language.grammar().plain().rule_count() < 50_000);
    let tree = language.parse("xo7;xo3;x").unwrap().first_tree().unwrap();
    assert_eq!(tree_to_antlr(&tree), "(e (e x) o7; (e (e x) o3; (e x)))");
}

#[test]
fn a_truncated_grammar_is_an_error_or_a_grammar() {
    let errors = (0..CALC.len()).filter(|&end| Notation::Antlr.read(&CALC[..end]).is_err());
    assert!(errors.count() > CALC.len() / 2);
}

#[test]
fn a_grammar_given_as_text_has_no_imports() {
    let error = read("import Other; s : 'x' ;").unwrap_err().to_string();
    assert!(error.contains("Other.g4"), "{error}");
}

#[test]
fn the_stored_sample_opens_with_its_native_tool() {
    let stored = include_str!("../../../fixtures/stored/antlr-2.json");
    let builder = Language::builder().notation(Notation::Json);
    let tree = builder
        .read(stored)
        .unwrap()
        .tree("x = 1 + 2 * 3;")
        .unwrap();
    assert_eq!(
        tree_to_antlr(&tree),
        "(program (statement x = (expr (expr 1) + (expr (expr 2) * (expr 3)))) ; <EOF>)"
    );
}
