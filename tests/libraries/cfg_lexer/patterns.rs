//! What one pattern matches.

use cfg_core::Limits;
use cfg_lexer::Lexer;
use regex_automata::{Anchored, MatchKind, meta};

use super::{error, tokens};

#[test]
fn look_around_back_references_and_atomic_groups_match_as_in_python() {
    let first = |regex: &str, text| {
        tokens(&format!("%token A /{regex}/\n%token B /./\nS -> A B"), text)[0].clone()
    };
    assert_eq!(
        first(r#"".*?(?<!\\)(\\\\)*?""#, r#""a\"b\\" ""#),
        r#""a\"b\\""#
    );
    assert_eq!(first(r#"(?P<q>['"]).*?(?P=q)"#, r#"'a"b' '"#), r#"'a"b'"#);
    assert_eq!(first(r"(?i)(é+)-\1", "éÉ-Éé-"), "éÉ-Éé");
    assert_eq!(first(r"\[(=*)\[.*?\]\1\]", "[=[a]]b]=]]"), "[=[a]]b]=]");
    assert_eq!(first(r"(?>a+)ab", "aaab"), "a");
    assert_eq!(first(r"[(?=]+(?=x)", "(?=x"), "(?=");
}

#[test]
fn each_matching_semantics_ends_a_match_where_its_tool_does() {
    let first = |word: &str| {
        tokens(
            &format!("{word}\n%token A /(x|xy|-.*?-)/\nS -> A"),
            "xy -a-b-",
        )
        .join(" ")
    };
    assert_eq!(first("%lexer perl"), "x y -a- b -");
    assert_eq!(first("%lexer antlr"), "xy -a- b -");
}

#[test]
fn a_fragment_may_call_itself_to_any_depth() {
    let grammar =
        "%fragment P /\\(([^()]|(?&P))*\\)/\n%token A /(?&P)/\n%token B /<(?&P)(?!x)/\nS -> A B";
    let deep = "(".repeat(100_000) + &")".repeat(100_000);
    assert_eq!(
        tokens(grammar, &format!("{deep} <{deep}")),
        [deep.clone(), format!("<{deep}")]
    );
}

#[test]
fn a_literal_matches_every_spelling_of_its_normal_form() {
    let lexer = Lexer::new(&"%token N /[0-9]/\nS -> 'vi\u{1ec7}t' N".parse().unwrap()).unwrap();
    let is_known = |text| {
        lexer
            .tokenize(text, &Limits::default())
            .unwrap()
            .first_unknown_token()
            .is_none()
    };
    let spellings = [
        "vi\u{1ec7}t",
        "vi\u{1eb9}\u{302}t",
        "vi\u{ea}\u{323}t",
        "vie\u{302}\u{323}t",
        "vie\u{323}\u{302}t",
    ];
    assert_eq!(spellings.map(is_known), [true; 5]);
    assert!(!is_known("vi\u{ea}t"));
}

#[test]
fn a_byte_order_mark_does_not_hide_the_start_of_the_text() {
    assert_eq!(tokens("%token A /^#!.*/\nS -> A", "\u{feff}#!sh"), ["#!sh"]);
}

#[test]
fn a_wrong_pattern_is_reported_at_its_position() {
    for (grammar, message) in [
        (
            "%token A /(?&B)/",
            "line 1, column 10: %token A /(?&B)/ is not a regular expression: there is no `%fragment B`",
        ),
        ("%token A /(a)\\2/", "no group 2 comes before its use"),
        ("%token A /(a)(?<=\\1)/", "a look-behind can hold no call"),
        (
            "%token A /a/\n%fragment L /x?(?&L)a/",
            "line 2, column 13: the fragment `L` is left-recursive",
        ),
    ] {
        let error = error(&format!("{grammar}\nS -> A"));
        assert!(error.contains(message), "{error}");
    }
}

/// Long runs make scans reach each other's checkpoints, and the non-ASCII characters use each kind of DFA transition.
#[test]
fn long_texts_are_tokenized_as_a_regex_library_matches_them() {
    let patterns = [
        "a",
        "[aé]+b",
        "é+[^a]*?c",
        r"[aé]*\bd",
        r"\w{3}c",
        "[^é]{70}d",
        "(?m)a+$",
        r"\p{Greek}+",
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..100 {
        let chosen: Vec<_> = (patterns.iter().copied().filter(|_| random.bool()))
            .chain(["(?s)."])
            .collect();
        let lines = chosen
            .iter()
            .enumerate()
            .map(|(index, regex)| format!("%token T{index} /{regex}/\n"));
        let run = |_| {
            ["a", "a", "é", "é", "b", "c", " d", "λ", "\n"][random.usize(..9)]
                .repeat([1, 1, 2, 150][random.usize(..4)])
        };
        let text: String = (0..20).map(run).collect();
        let regex = |pattern: &&str| {
            let is_like_perl = pattern.contains("*?") || pattern.contains(r"\b");
            let kind = if is_like_perl {
                MatchKind::LeftmostFirst
            } else {
                MatchKind::All
            };
            meta::Builder::new()
                .configure(meta::Config::new().match_kind(kind))
                .build(pattern)
                .unwrap()
        };
        let regexes: Vec<_> = chosen.iter().map(regex).collect();
        let (mut expected, mut at) = (Vec::new(), 0);
        while at < text.len() {
            let here = regex_automata::Input::new(&text)
                .range(at..)
                .anchored(Anchored::Yes);
            let end = (regexes.iter().filter_map(|regex| regex.search_half(&here)))
                .map(|end| end.offset())
                .max();
            expected.push(&text[std::mem::replace(&mut at, end.unwrap())..at]);
        }
        assert_eq!(
            tokens(&(lines.collect::<String>() + "S -> T0"), &text),
            expected,
            "{chosen:?}"
        );
    }
}
