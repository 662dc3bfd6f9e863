//! Tests of the pictures, which are read back with an XML parser.

use cfg_core::{Forest, Grammar, GrammarBuilder, Input, Limits, RuleId, Tree};
use cfg_draw::{Graph, Picture};
use unicode_width::UnicodeWidthStr;

const AWKWARD: [&str; 5] = [
    "<script>",
    "\"&amp;\\",
    "]]>%{_",
    "名詞句の長い名前",
    "Сказуемое",
];

/// Returns the texts of a picture, after checking that none overlaps another or the border.
fn texts(picture: &Picture) -> Vec<String> {
    let svg = picture.to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let number =
        |node: roxmltree::Node<'_, '_>, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
    let (right, bottom) = (
        number(document.root_element(), "width"),
        number(document.root_element(), "height"),
    );
    let mut placed: Vec<(String, f64, f64, f64)> = Vec::new();
    for node in document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
    {
        let text = node.text().unwrap_or_default();
        // A column of DejaVu Sans Mono at 14 pixels, and the picture's margin.
        let (width, y) = (8.43 * text.width() as f64, number(node, "y") + 16.0);
        let left = number(node, "x") + 16.0
            - if node.has_attribute("text-anchor") {
                0.0
            } else {
                width / 2.0
            };
        assert!(
            left >= 0.0 && left + width <= right && y >= 14.0 && y <= bottom,
            "{text} is cut off"
        );
        let other = placed
            .iter()
            .find(|other| (other.3 - y).abs() < 14.0 && other.1 < left + width && left < other.2);
        assert_eq!(other, None, "it overlaps {text}");
        placed.push((text.into(), left, left + width, y));
    }
    placed.into_iter().map(|entry| entry.0).collect()
}

fn tree(grammar: &Grammar, words: &[&str], rules: impl IntoIterator<Item = usize>) -> Tree {
    let input = Input::from_words(grammar, words, &Limits::default()).unwrap();
    Tree::from_rules(
        &input,
        &rules
            .into_iter()
            .map(RuleId::from_index)
            .collect::<Vec<_>>(),
    )
    .unwrap()
}

fn forest(grammar: &Grammar, text: &str) -> Forest {
    cfg_core::Engine::parse(&rtn::Parser::new(grammar).unwrap(), text).unwrap()
}

#[test]
fn awkward_names_stay_text_in_every_format() {
    for name in AWKWARD {
        let mut builder = GrammarBuilder::new();
        let (lhs, word) = (builder.nonterminal(name), builder.literal(name));
        builder.rule(lhs, [word.into(), word.into()]);
        let grammar = builder.build().unwrap();
        let picture = Picture::of_tree(&tree(&grammar, &[name, name], [0]));
        assert_eq!(texts(&picture), [name; 3]);
        assert_eq!(
            texts(&Picture::of_forest(&forest(
                &grammar,
                &format!("{name} {name}")
            ))),
            [name; 3]
        );
        assert_eq!(
            texts(&Picture::of_table(&[name], |_, _| vec![name.into()])),
            ["k=1", name, name, "i=1"]
        );
        if name == AWKWARD[1] {
            assert!(
                picture
                    .to_dot()
                    .unwrap()
                    .contains(r#"label="\"&amp;amp;\\""#)
            );
            assert!(
                picture
                    .to_latex()
                    .unwrap()
                    .contains(r#"[{"\&amp;\textbackslash{}}"#)
            );
        }
    }
}

#[test]
fn a_deep_tree_is_truncated_with_a_note() {
    let grammar = "S -> 'a' S |".parse().unwrap();
    let picture = Picture::of_tree(&tree(
        &grammar,
        &["a"; 100_000],
        std::iter::repeat_n(0, 100_000).chain([1]),
    ));
    let texts = texts(&picture);
    assert!(texts.len() < 500 && texts.last().unwrap().starts_with("Truncated"));
}

#[test]
fn forests_mark_ambiguity_and_survive_cycles_and_size() {
    let grammar = "S -> S S | 'a'".parse().unwrap();
    let is_marked = |text| {
        texts(&Picture::of_forest(&forest(&grammar, text)))
            .iter()
            .any(|text| text.contains("ambiguous"))
    };
    assert!(is_marked("aaa") && !is_marked("aa"));
    assert!(
        texts(&Picture::of_forest(&forest(&grammar, &"a".repeat(60))))
            .last()
            .unwrap()
            .starts_with("Truncated")
    );
    assert!(
        texts(&Picture::of_forest(&forest(
            &"S -> S S | 'a' |".parse().unwrap(),
            "aa"
        )))
        .contains(&"ε".into())
    );
}

#[test]
fn every_label_of_a_complete_graph_has_room() {
    let mut graph = Graph::new("all");
    let states = AWKWARD.map(|name| graph.add_state(name, true, true));
    for (index, (&from, &to)) in states
        .iter()
        .flat_map(|from| states.iter().map(move |to| (from, to)))
        .enumerate()
    {
        graph.add_arrow(from, to, AWKWARD[index % 5]);
        graph.add_arrow(from, to, "a\u{0}b");
    }
    assert_eq!(texts(&Picture::of_graphs(&[graph])).len(), 1 + 5 + 2 * 25);
}

#[test]
fn a_tree_too_wide_for_tex_grows_to_the_right() {
    let grows_right = |words: usize| {
        let word = "w".repeat(30);
        let grammar = format!("S -> {}", format!("'{word}' ").repeat(words))
            .parse()
            .unwrap();
        let picture = Picture::of_tree(&tree(&grammar, &vec![&*word; words], [0]));
        picture.to_latex().unwrap().contains("grow'=east")
    };
    assert!(grows_right(40) && !grows_right(4));
}
