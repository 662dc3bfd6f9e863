//! Lark's grammars. The expected trees are those of Lark 1.3.1.

use allparse::cfg_formats::tree_to_json;
use allparse::cfg_inspect::{LintKind, lints};
use allparse::{Engine, Error, ErrorKind, Language, LarkOptions, Notation, Tree};
use serde::Deserialize;
use serde_json::{Value, json};

fn read(grammar: &str, options: &str) -> Result<Language, Error> {
    let options: LarkOptions = options.parse().unwrap();
    Language::builder()
        .notation(Notation::Lark)
        .lark(options)
        .read(grammar)
}

fn tree(grammar: &str, options: &str, text: &str) -> String {
    read(grammar, options)
        .unwrap()
        .tree(text)
        .unwrap()
        .to_string()
}

fn as_lark_prints(tree: &Tree) -> Value {
    fn convert(value: &Value) -> Value {
        match value["children"].as_array() {
            Some(children) => {
                let children: Vec<Value> = children.iter().map(convert).collect();
                json!({"t": value.get("label").unwrap_or(&value["rule"]), "c": children})
            }
            None if value.is_null() => Value::Null,
            None => json!([value["token"], value["text"]]),
        }
    }
    convert(&serde_json::from_str(&tree_to_json(tree)).unwrap())
}

#[test]
fn each_feature_gives_larks_tree_also_when_converted() {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../../fixtures/lark/features.json")).unwrap();
    for case in cases {
        let settings = case["options"].as_object().unwrap().iter();
        let pairs = settings
            .filter(|setting| setting.0 != "ambiguity")
            .map(|(name, value)| format!("{name}={value}"));
        let options = pairs.collect::<Vec<_>>().join(",").replace('"', "");
        let language = read(case["grammar"].as_str().unwrap(), &options).unwrap();
        let text = case["text"].as_str().unwrap();
        if case["options"]["ambiguity"] == "explicit" {
            let derivations: Value = language
                .parse(text)
                .unwrap()
                .trees()
                .map(|tree| as_lark_prints(&tree)["c"][0].clone())
                .collect();
            assert_eq!(derivations, case["tree"]["c"][0]["c"]);
            continue;
        }
        assert_eq!(
            as_lark_prints(&language.tree(text).unwrap()),
            case["tree"],
            "{}",
            case["name"]
        );
        for notation in [Notation::Cfg, Notation::Json] {
            let written = notation.write(language.grammar()).unwrap();
            let converted = Language::builder()
                .notation(notation)
                .read(&*written)
                .unwrap();
            let native = converted.parse(text).unwrap().native_tree().unwrap();
            assert_eq!(as_lark_prints(&native), case["tree"], "{written}");
        }
    }
}

#[test]
fn every_engine_finds_all_derivations_of_larks_tokens() {
    let grammar = "?start: start \"-\" start | N\nN: /[0-9]/\n";
    for engine in allparse::engines() {
        let builder = Language::builder()
            .notation(Notation::Lark)
            .engine(engine.name());
        let language = builder
            .lark("parser=lalr".parse().unwrap())
            .read(grammar)
            .unwrap();
        assert_eq!(language.count("1-2-3-4").unwrap(), 5);
        assert_eq!(
            language.tree("1-2-3").unwrap().to_string(),
            "(start 1 (start 2 3))"
        );
    }
}

const BLOCKS: &str = r#"
start: line*
line: NAME ["(" NAME ")"] _NL [IN line+ OUT]
NAME: /[a-z]+/
_NL: /(\r?\n[\t ]*)+/
%declare IN OUT
%ignore " "
"#;
const INDENTER: &str = "NL_type=_NL,INDENT_type=IN,DEDENT_type=OUT,tab_len=2";

#[test]
fn indenter_makes_blocks_under_both_parsers() {
    for parser in ["lalr", "earley"] {
        let language = read(BLOCKS, &format!("parser={parser},{INDENTER}")).unwrap();
        let inner = json!({"t": "line", "c": [["NAME", "c"], null, null, null]});
        let outer = json!({"t": "line", "c": [["NAME", "a"], ["NAME", "b"], ["IN", "\t"], inner, inner, ["OUT", ""]]});
        let tree = language.tree("a(\nb)\n\tc\n  c\n").unwrap();
        assert_eq!(as_lark_prints(&tree), json!({"t": "start", "c": [outer]}));
        let error = language.tree("a\n  b\n c\n").unwrap_err().to_string();
        assert!(
            error.contains("matches no earlier level") && error.contains(":3:2"),
            "{error}"
        );
    }
}

#[test]
fn sentence_that_a_conflict_loses_is_accepted_and_check_says_where() {
    let language = read("start: a \"x\" \"y\"\na: \"x\" \"x\"?\n", "parser=lalr").unwrap();
    assert_eq!(language.tree("xxy").unwrap().to_string(), "(start (a))");
    let found = lints(language.grammar());
    let conflict = found
        .iter()
        .find(|lint| lint.kind() == LintKind::LarkConflict)
        .unwrap();
    assert_eq!(conflict.diagnostic().position().unwrap().line(), 2);
    assert!(conflict.diagnostic().message().contains("shifts `x`"));
}

#[test]
fn patterns_mean_what_they_mean_in_python() {
    let cases = [
        (r"/a{4-8}/", "a{4-8}", true),
        (r"/a{,2}b/", "aab", true),
        (r"/[[a]]/", "[]", true),
        (r"/[a&&b]/", "&", true),
        (r"/[]-a]/", "^", true),
        (r"/\101\0/", "A\0", true),
        (r"/\<a\>/", "<a>", true),
        (r"/a$\n/", "a\n", true),
        (r"/a\Z\n/", "a\n", false),
        (r"/a*+a/", "aa", false),
        (r"/\w/", "\u{301}", false),
        (r"/\s/", "\x1c", true),
        (r"/(?a:\d)/", "٣", false),
        (r"/a(?#note)(?i:b)/", "aB", true),
        (r"/[ ]# no\n b/x", " b", true),
        (r"/[^\ud800-\udfff]/", "é", true),
        (r#""\d\"""#, "\\d\"", true),
    ];
    for (pattern, text, matches) in cases {
        let language = read(&format!("start: {pattern}"), "").unwrap();
        assert_eq!(language.recognize(text).unwrap(), matches, "{pattern}");
    }
}

#[test]
fn pattern_of_the_regex_module_may_call_its_groups() {
    let grammar = r"start: /(?<all>\((?:[^()]|(?&all))*\))/+";
    let tree = read(grammar, "regex=true")
        .unwrap()
        .tree("(a(b))()")
        .unwrap();
    assert_eq!(
        tree.leaves().map(|leaf| leaf.text()).collect::<Vec<_>>(),
        ["(a(b))", "()"]
    );
    assert!(
        read(grammar, "")
            .unwrap_err()
            .to_string()
            .contains("regex=true")
    );
}

#[test]
fn trees_fill_types() {
    #[derive(Debug, Deserialize)]
    enum Expr {
        Add(Box<Expr>, Box<Expr>),
        Call(String, Vec<Expr>),
        Int(u32),
    }
    let grammar = "?start: start \"+\" atom -> add | atom\n?atom: INT | WORD \"(\" start* \")\" -> call\n\
                   %import common (INT, WORD)\n%ignore \" \"\n";
    let value = |text| {
        format!(
            "{:?}",
            read(grammar, "")
                .unwrap()
                .tree(text)
                .unwrap()
                .deserialize::<Expr>()
                .unwrap()
        )
    };
    assert_eq!(
        value("1+f(2 g())"),
        r#"Add(Int(1), Call("f", [Int(2), Call("g", [])]))"#
    );
    assert_eq!(value("7"), "Int(7)");
}

#[test]
fn imported_names_get_larks_prefixes() {
    let folder = std::env::temp_dir().join(format!("allparse-lark-{}", std::process::id()));
    std::fs::create_dir_all(folder.join("parts")).unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).unwrap();
    write(
        "main.lark",
        "%import .parts.pairs.pair -> couple\nstart: couple\n",
    );
    write(
        "parts/pairs.lark",
        "\u{feff}pair: side _SEP side\r\nside: D -> digit\r\n_SEP: \",\"\r\nD: /\\d/\r\n",
    );
    let tree = Language::open(folder.join("main.lark"))
        .unwrap()
        .tree("1,2")
        .unwrap();
    let side = |text| json!({"t": "parts__pairs__digit", "c": [["parts__pairs__D", text]]});
    assert_eq!(
        as_lark_prints(&tree)["c"][0],
        json!({"t": "couple", "c": [side("1"), side("2")]})
    );

    write("parts/pairs.lark", "%import .pairs.pair\n");
    let error = Language::open(folder.join("main.lark"))
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("cycle") && error.contains("pairs.lark:1"),
        "{error}"
    );
    std::fs::remove_dir_all(folder).unwrap();
}

#[test]
fn bad_grammars_get_errors_with_positions() {
    let doubling: String = (0..40)
        .map(|n| format!("T{}: T{n} T{n}\n", n + 1))
        .collect();
    let cases = [
        ("start: a\n%import .gone.a", "cannot import", ":2:9"),
        (
            "start: t{A}\nt{x}: t{p{x, x}}\np{a, b}: a b\nA: \"a\"",
            "without end",
            ":2:",
        ),
        (
            "start: t{A}\nt{x}: t{p{x}} | t{q{x}}\np{a}: a\nq{a}: a\nA: \"a\"",
            "without end",
            ":2:",
        ),
        ("start: INT", "%import common.INT", ":1:8"),
        ("start: A\nA: \"a\" A", "is recursive", ":2:1"),
        ("start: /a*/", "empty text", ":1:8"),
        ("start: /(a/", "never closed", ":1:8"),
        ("start: 'a'", "double quotes", ":1:8"),
        ("start: (\"a\"\n", "expected `)`", ":1:12"),
        ("start: [A] [A]\nA: \"a\"", "defined twice", ":1:1"),
        ("start: \"a\"~3..2", "backwards", ":1:11"),
        ("start: A\nA: \"a\"~4000000000", "too large", ":2:1"),
        (&format!("start: {}", "(".repeat(5000)), "nest", ":1:108"),
        (
            &format!("start: T40\nT0: \"a\"\n{doubling}"),
            "bytes long",
            ":23:1",
        ),
    ];
    for (grammar, cause, expected_position) in cases {
        let error = read(grammar, "").unwrap_err().to_string();
        assert!(
            error.contains(cause) && error.contains(expected_position),
            "{error}"
        );
    }
}

#[test]
fn huge_repeats_are_small_or_refused() {
    assert_eq!(
        tree("!start: \"a\"~2..4000000000", "parser=lalr", "aaa"),
        "(start a a a)"
    );
    let options: String = (0..60).map(|n| format!(" \"{n}\"?")).collect();
    let limits = allparse::Limits::default().with_grammar_size(50_000);
    let builder = Language::builder().notation(Notation::Lark).limits(limits);
    let error = builder.read(&*format!("start:{options}")).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Limit(_)), "{error}");
}

#[test]
fn deep_and_cyclic_derivations_end() {
    let text = format!("{}a{}", "(".repeat(50_000), ")".repeat(50_000));
    for options in ["parser=lalr", "parser=earley"] {
        assert_eq!(
            tree("start: e\n?e: \"(\" e \")\" | /a/", options, &text),
            "(start a)"
        );
    }
    assert_eq!(tree("start: a\na: b | /x/\nb: a", "", "x"), "(start (a x))");
}

#[test]
fn stored_grammar_keeps_opening() {
    let stored = include_str!("../../../fixtures/stored/lark-2.json");
    let language = Language::builder()
        .notation(Notation::Json)
        .read(stored)
        .unwrap();
    let tree = language.tree("f(9-4-1)").unwrap();
    assert_eq!(
        tree.to_string(),
        "(start (call f (subtract 9 (subtract 4 1))))"
    );
}

#[test]
fn edited_rules_do_not_fit_their_notes() {
    let converted = read("start: \"a\"", "").unwrap().grammar().to_string();
    let error = format!("{converted}start -> 'a' 'a'")
        .parse::<Language>()
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("do not fit the rules of `start`"),
        "{error}"
    );
}
