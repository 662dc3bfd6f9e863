//! What each of the lexer's directives does.

use cfg_core::{Engine, Grammar, GrammarBuilder, LexerOption, Limits, Pattern};
use cfg_lexer::Lexer;

use super::{engine, tokens};

fn names(grammar: &str, text: &str) -> String {
    let input = engine(grammar).tokenize(text, &Limits::default()).unwrap();
    let name = |&terminal| input.grammar().definition(terminal).to_string();
    let token = |index| {
        input
            .terminals_at(index)
            .iter()
            .map(name)
            .collect::<Vec<_>>()
            .join("|")
    };
    (0..input.len()).map(token).collect::<Vec<_>>().join(" ")
}

fn rejection(grammar: &str, text: &str) -> String {
    engine(grammar).parse(text).unwrap_err().to_string()
}

const STRINGS: &str = r#"
%token '"' push(text)
%token '"' in(text) pop
%token CHARS in(text) /[^"$]+/
%more in(text) '$$'
%token '${' in(text) push(main)
%token '}' pop
%token NAME /[a-z]+/
E -> NAME | '"' P '"'
P -> | P CHARS | P '${' E '}'
"#;

#[test]
fn modes_nest_and_more_starts_the_next_token() {
    assert_eq!(
        tokens(STRINGS, r#""a ${ "b" }$$ c""#),
        ["\"", "a ", "${", "\"", "b", "\"", "}", "$$ c", "\""]
    );
}

#[test]
fn an_empty_match_can_leave_a_mode_but_not_cycle() {
    let grammar = "%token '#' push(digits)\n%token N in(digits) /[0-9]+/\n%skip in(digits) pop //\n%skip /;/\nS -> '#' N 'x'";
    assert_eq!(engine(grammar).count("#12x").unwrap(), 1);
    assert_eq!(
        engine("%skip push(main) //\nS -> 'x'").count("y").unwrap(),
        0
    );
}

#[test]
fn each_lexical_error_is_reported_at_its_position() {
    let blocks = "%token W /[a-z]+/\n%indent NL IN OUT\nB -> | B W NL | B IN B OUT";
    let comments = "%skip / /\n%skip nested '(*' '*)'\n%token Q /'[^']*'/\nS -> '(' '*' | 'a' Q";
    for (grammar, text, message) in [
        (
            blocks,
            "a\n    b\n  c",
            "line 3, column 3: this line's indentation matches no earlier level",
        ),
        (
            comments,
            "a (* (* *)",
            "line 1, column 3: this comment never closes",
        ),
        (
            comments,
            "(*",
            "line 1, column 1: this comment never closes",
        ),
        (comments, "a 'b c", "line 1, column 3: this Q never closes"),
        (
            STRINGS,
            "a }",
            "line 1, column 3: this closes something that was never opened",
        ),
        (STRINGS, "\"$$", "line 1, column 2: this token never closes"),
    ] {
        assert_eq!(rejection(grammar, text), message);
    }
}

#[test]
fn indentation_follows_pythons_rule_whatever_the_skips_match() {
    for skips in [
        "%skip /#.*/\n%skip /\\\\\\r?\\n/",
        "%skip /(\\s|#.*|\\\\\\r?\\n)+/",
    ] {
        let grammar = format!(
            "{skips}\n%token W /[a-z]+/\n%indent NL IN OUT\n%brackets '(' ')'\nS -> W '(' ')'"
        );
        let text = "\na\n\tb (\nc) # d\n # e\n        f \\\ng";
        for text in [
            text.into(),
            text.replace('\n', "\r\n"),
            format!("\u{feff}{text}\n"),
        ] {
            assert_eq!(
                names(&grammar, &text),
                "W NL IN W ( W ) NL W W NL OUT",
                "{text:?}"
            );
        }
    }
}

#[test]
fn larks_indenter_reads_the_newline_token_and_adds_none() {
    let grammar = "%token W /[a-z]+/\n%token NL /(\\n[\\t ]*)+/\n%skip / /\n%indent NL IN OUT lark(4)\n%brackets '(' ')'\nS -> W '(' ')'";
    assert_eq!(
        names(grammar, "a\n \tb (\nc)\n     d"),
        "W NL IN W ( W ) NL W OUT"
    );
}

#[test]
fn the_end_is_a_token_as_often_as_the_rules_ask() {
    let grammar = "%end EOF\nS -> L | L EOF EOF 'x' | 'b' L EOF EOF\nL -> 'a' ';' | 'a' EOF";
    assert_eq!(
        ["a;", "a", "ba"].map(|text| names(grammar, text)),
        ["a ;", "a EOF", "b a EOF EOF EOF"]
    );
}

#[test]
fn a_tie_includes_all_tokens_with_the_same_mode_changes() {
    let grammar =
        "%declare A B C\n%token A /a/\n%token B push(main) /a/\n%token C /a/\nS -> A | B | C";
    assert_eq!(names(grammar, "a"), "A|C");
}

#[test]
fn a_guided_lexer_takes_what_the_rules_can_and_never_goes_back() {
    let rules = "%token N /[0-9]+/\n%token R /[0-9]+\\./\n%token W /[a-z]+/\nS -> 'if' W | 'do' N | R | N '..'";
    let grammar = format!("%lexer guided ordered perl\n{rules}");
    assert_eq!(
        [
            names(&grammar, "if do"),
            names(&grammar, "ifx"),
            names(&grammar, "1..")
        ],
        ["if W", "if W", "N .."]
    );
    assert_eq!(
        engine(&format!("%lexer guided\n{rules}"))
            .count("1..")
            .unwrap(),
        0
    );
}

#[test]
fn a_prefix_has_no_last_line_end_and_expects_what_any_tokenization_does() {
    let expected = |grammar: &str, text| {
        let grammar: Grammar = grammar.parse().unwrap();
        let prefix = Lexer::new(&grammar)
            .unwrap()
            .prefix(text, &Limits::default())
            .unwrap()
            .unwrap();
        let names = prefix
            .expected()
            .unwrap()
            .iter()
            .map(|&terminal| grammar.definition(terminal).to_string());
        (prefix.input().len(), names.collect::<Vec<_>>().join(" "))
    };
    assert_eq!(
        expected("%lexer contextual\nS -> '>>' 'a' | '>' '>' 'b'", ">>"),
        (1, "a b".into())
    );
    assert_eq!(
        expected("%indent NL IN OUT\nS -> 'a' NL | 'a' 'b' NL", "a"),
        (1, "NL b".into())
    );
}

#[test]
fn a_trees_pieces_are_its_text() {
    let text = "\u{feff} a (* b *) ; a\n";
    let forest = engine("%skip /\\s/\n%skip nested '(*' '*)'\n%hide ';'\nS -> 'a' ';' 'a'")
        .parse(text)
        .unwrap();
    let tree = forest.first_tree().unwrap();
    let pieces: Vec<_> = tree
        .pieces()
        .map(|piece| (piece.text(), piece.leaf().is_some()))
        .collect();
    assert_eq!(
        pieces,
        [
            ("\u{feff} ", false),
            ("a", true),
            (" (* b *) ; ", false),
            ("a", true),
            ("\n", false)
        ]
    );
    assert_eq!(tree.leaves().last().unwrap().skipped_before(), Some(" "));
}

const EVERY_DIRECTIVE: &str = r"%extended
%lexer contextual first antlr
%fragment D /[0-9]/
%declare GHOST
%token N /(?&D)+/
%token '<' push(tag) set(tag)
%token W in(main,tag) pop 'w'i
%more nested '{\n' '}'
%skip / /
%reserved
%reserved W
%priority -2 N W
%indent NL IN OUT
%brackets '<' '>'
%end EOF
S -> N '<' W '>' NL IN OUT GHOST EOF
";

#[test]
fn every_directive_is_built_printed_and_stored_alike() {
    let mut builder = GrammarBuilder::new();
    let (n, open, w, close) = (
        builder.declare_token("N"),
        builder.literal("<"),
        builder.declare_token("W"),
        builder.literal(">"),
    );
    let synthetic @ [newline, indent, dedent, _, end] =
        ["NL", "IN", "OUT", "GHOST", "EOF"].map(|name| builder.declare_token(name));
    let start = builder.nonterminal("S");
    builder.rule(
        start,
        [n, open, w, close]
            .into_iter()
            .chain(synthetic)
            .map(Into::into),
    );
    for option in [
        LexerOption::Guided,
        LexerOption::Contextual,
        LexerOption::First,
        LexerOption::Antlr,
    ] {
        builder.lexer_option(option);
    }
    builder.fragment("D", "[0-9]", None);
    builder.token_pattern(n, Pattern::regex("(?&D)+"));
    builder.token_pattern(open, Pattern::literal("<").push_mode("tag").set_mode("tag"));
    builder.token_pattern(
        w,
        Pattern::caseless("w")
            .in_mode("main")
            .in_mode("tag")
            .pop_mode(),
    );
    builder.more_pattern(Pattern::nested("{\n", "}"));
    builder.skip_pattern(Pattern::regex(" "));
    builder.reserve_literals();
    builder.reserve(w);
    builder.priority(n, -2);
    builder.priority(w, -2);
    builder.indentation(newline, indent, dedent);
    builder.brackets(open, close);
    builder.end_token(end);
    let built = builder.build().unwrap();
    assert_eq!(built.to_string(), EVERY_DIRECTIVE);
    assert_eq!(built, EVERY_DIRECTIVE.parse().unwrap());
    assert_eq!(
        built,
        serde_json::from_str(include_str!("../../../fixtures/stored/lexer-2.json")).unwrap()
    );
}

#[test]
fn a_wrong_directive_is_reported_at_its_position() {
    for (directive, message) in [
        (
            "%lexer contextal",
            "line 1, column 8: `%lexer` cannot be `contextal`",
        ),
        (
            "%lexer guided contextual",
            "cannot be both `guided` and `contextual`",
        ),
        ("%priority A", "a whole number must follow"),
        ("%priority 1 AA", "line 1, column 13: `AA` is not a token"),
        (
            "%brackets '(' ')' '['",
            "line 1, column 19: this bracket has no partner",
        ),
        ("%indent NL IN", "a name is missing"),
        ("%indent NL IN IN", "`IN` is named twice"),
        (
            "%end A",
            "line 2, column 10: the lexer makes `A`, so it can have no pattern",
        ),
        (
            "%skip push(text) /x/",
            "line 1, column 18: the mode `text` has no pattern",
        ),
        (
            "%skip nested '(*'",
            "the opening and the closing text must follow",
        ),
        ("%skip nested '' ''", "the text of this pattern is empty"),
        (
            "%token A /b/",
            "line 2, column 8: the token `A` is declared twice",
        ),
    ] {
        let error = format!("{directive}\n%token A /a/\nS -> A 'x'")
            .parse::<Grammar>()
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
}
