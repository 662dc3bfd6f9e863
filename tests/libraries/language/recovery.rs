//! Repairs, and trees in spite of errors.

use allparse::cfg_repair::Options;
use allparse::{DeserializeErrorKind, ErrorKind, Language, Notation};

use super::language;

const PROGRAM: &str = "Block -> Statement*\nStatement -> W '=' N ';' | '{' Block '}'";

fn messages(language: &Language, text: &str) -> Vec<String> {
    let recovered = language.recover(text).unwrap();
    let errors = recovered
        .errors()
        .into_iter()
        .flat_map(|errors| errors.diagnostics());
    errors
        .map(|error| format!("{} {}", error.position().unwrap(), error.message()))
        .collect()
}

#[test]
fn every_error_is_reported_at_its_position_however_the_file_was_saved() {
    let (language, text) = (language(PROGRAM), "a = 1\nb = 2 é;\n{ c 3; }\n");
    let errors = messages(&language, text);
    let at = |line, column| allparse::cfg_core::Position::new(line, column);
    let expected = [
        format!("{} missing ';'", at(1, 6)),
        format!("{} the grammar has no token for 'é'", at(2, 7)),
        format!("{} missing '='", at(3, 4)),
    ];
    assert_eq!(errors, expected);
    assert_eq!(
        messages(
            &language,
            &format!("\u{feff}{}", text.replace('\n', "\r\n"))
        ),
        expected
    );
    assert!(messages(&language, "a = 1;").is_empty());
}

#[test]
fn a_long_input_has_one_error_for_each_missing_token() {
    let mut lines = vec!["{ a = 1; }"; 2_000];
    for line in lines.iter_mut().step_by(50) {
        *line = "{ a 1; }";
    }
    let (language, text) = (language(PROGRAM), lines.join("\n"));
    assert_eq!(messages(&language, &text).len(), 40);
    assert!(
        language
            .repair(&text, Options::default())
            .unwrap()
            .is_minimal()
    );
}

#[test]
fn the_best_edit_may_be_long_before_the_rejected_token() {
    let language: Language = "%ebnf\nS -> 'a' 'x'* 'b' 'b' | 'c' 'x'* 'd' 'd'"
        .parse()
        .unwrap();
    let repairs = language
        .repair(format!("a {}d d", "x ".repeat(500)), Options::default())
        .unwrap();
    assert_eq!(
        (repairs.edits(), repairs.best().changes()[0].token()),
        (1, 0)
    );
}

#[test]
fn a_repaired_tree_is_marked_and_is_neither_deserialised_nor_stored_unasked() {
    let tree = language("List -> '[' (N ** ',') ']'")
        .recover("[1 2 @]")
        .unwrap()
        .tree()
        .unwrap();
    assert_eq!(tree.to_string(), "(List [ 1 (MISSING ,) 2 (SKIPPED @) ])");
    assert_eq!(
        tree.skipped_tokens()
            .map(|bytes| (bytes.start, bytes.end))
            .collect::<Vec<_>>(),
        [(5, 6)]
    );
    assert_eq!(
        tree.deserialize::<Vec<u8>>().unwrap_err().kind(),
        DeserializeErrorKind::Repaired
    );
    assert_eq!(
        tree.root().deserialize_repaired::<Vec<u8>>().unwrap(),
        [1, 2]
    );
    assert!(serde_json::to_string(&tree).is_err());
}

#[test]
fn by_character_an_edit_may_be_inside_a_literal() {
    let language = Language::builder()
        .notation(Notation::Abnf)
        .read("s = %s\"true\" 1*DIGIT\n")
        .unwrap();
    let tree = language.recover("tre12").unwrap().tree().unwrap();
    assert_eq!(tree.to_string(), "(s (MISSING true) (DIGIT 1) (DIGIT 2))");
}

#[test]
fn all_of_an_input_can_be_missing_or_skipped() {
    let tree = |grammar: &str, text| {
        grammar
            .parse::<Language>()
            .unwrap()
            .recover(text)
            .unwrap()
            .tree()
            .unwrap()
    };
    assert_eq!(tree("S -> 'go'", "").to_string(), "(S (MISSING go))");
    assert_eq!(
        tree("%split words\nS ->", "go").to_string(),
        "(S (SKIPPED go))"
    );
}

#[test]
fn nonsense_and_huge_sentences_end_in_a_repair_or_a_limit() {
    let mut random = fastrand::Rng::with_seed(1);
    let nonsense: Vec<&str> = (0..1_500)
        .map(|_| ["a", "=", "1", ";", "{", "}", "@"][random.usize(..7)])
        .collect();
    assert!(
        language(PROGRAM)
            .recover(nonsense.join(" "))
            .unwrap()
            .errors()
            .is_some()
    );

    let doubling: String = (0..60)
        .map(|level| format!("A{level} -> A{0} A{0}\n", level + 1))
        .collect();
    let language: Language = format!("{doubling}A60 -> 'a'").parse().unwrap();
    assert!(matches!(
        language.recover("a").unwrap_err().kind(),
        ErrorKind::Limit(_)
    ));
}
