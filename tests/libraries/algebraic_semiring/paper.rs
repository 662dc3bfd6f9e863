use algebraic_semiring::textbook::{Machine, Maps, Powers};
use algebraic_semiring::{Division, Engine, Grammar, Limits, Parser, Symbol};

fn example() -> Grammar {
    "S -> aA\nA -> AB | a\nB -> b".parse().unwrap()
}

fn symbol(grammar: &Grammar, name: &str) -> Symbol {
    grammar
        .find_nonterminal(name)
        .map_or_else(|| grammar.find_literal(name).unwrap().into(), Symbol::from)
}

fn divisions(grammar: &Grammar) -> [Division; 4] {
    let overlapping = Division::new(
        ["a", "A"].map(|name| symbol(grammar, name)),
        ["a", "A"].map(|name| symbol(grammar, name)),
    );
    [
        Division::predictive(),
        Division::bottom_up(),
        Division::top_down(),
        overlapping,
    ]
}

fn terms(grammar: &Grammar, division: &Division, text: &str, powers: Powers) -> Vec<String> {
    let machine = Machine::with_division(grammar, division).unwrap();
    let terms = machine
        .sentence_terms_with(&machine.tokenize(text, &Limits::default()).unwrap(), powers)
        .unwrap();
    terms
        .iter()
        .map(|term| machine.maps().show_term(term))
        .collect()
}

#[test]
fn aabb_has_one_term_in_all_three_cases_and_with_an_overlap() {
    for division in divisions(&example()) {
        for powers in [
            Powers::Length,
            Powers::Decreasing,
            Powers::Height(4),
            Powers::Height(9),
        ] {
            assert_eq!(
                terms(&example(), &division, "aabb", powers),
                ["(S, 122344)"]
            );
            assert!(terms(&example(), &division, "abab", powers).is_empty());
        }
    }
}

#[test]
fn example_1_needs_p_twice_and_example_2_needs_g_three_times() {
    for (division, enough) in [(Division::predictive(), 2), (Division::bottom_up(), 3)] {
        assert_eq!(
            terms(&example(), &division, "aabb", Powers::Height(enough)).len(),
            1
        );
        assert_eq!(
            terms(&example(), &division, "aabb", Powers::Height(enough - 1)).len(),
            0
        );
    }
}

#[test]
fn p_and_g_of_examples_1_and_2_print_as_in_the_paper() {
    let grammar = example();
    let g = |maps: &Maps, name| {
        maps.show(&maps.g(&maps.nu(&[symbol(&grammar, name)])))
            .replace('\u{304}', "~")
    };
    let (first, second) = (
        Maps::new(&grammar, &Division::predictive()),
        Maps::new(&grammar, &Division::bottom_up()),
    );
    assert_eq!(
        first.show(&first.p()).replace('\u{304}', "~"),
        "(Λ, Λ) + (A, 2)(B~, Λ)(A~, Λ)"
    );
    assert_eq!(second.show(&second.p()), "(Λ, Λ)");
    for maps in [&first, &second] {
        assert_eq!(
            [g(maps, "a"), g(maps, "b")],
            ["(a, Λ) + (S, 1)(A~, Λ) + (A, 3)", "(b, Λ) + (B, 4)"]
        );
    }
    assert_eq!(
        ["S", "A", "B"].map(|name| g(&second, name)),
        ["(S, Λ)", "(A, Λ) + (A, 2)(B~, Λ)", "(B, Λ)"]
    );
}

#[test]
fn the_theorem_holds_as_stated_with_nothing_dropped() {
    let grammar = example();
    for division in divisions(&grammar) {
        let maps = Maps::new(&grammar, &division);
        let whole = maps.delta(&maps.g(&maps.g(&maps.psi(2, &[symbol(&grammar, "a"); 2]))));
        let sentences = whole
            .terms()
            .map(|(term, _)| maps.show_term(term))
            .filter(|term| term.starts_with("(S,"));
        assert_eq!(sentences.collect::<Vec<_>>(), ["(S, 13)"]);
    }
}

#[test]
fn greibach_normal_form_takes_one_step() {
    let grammar: Grammar = "S -> aSB | aB\nB -> b".parse().unwrap();
    assert_eq!(
        terms(
            &grammar,
            &Division::predictive(),
            "aaabbb",
            Powers::Height(1)
        ),
        ["(S, 112333)"]
    );
}

#[test]
fn the_division_changes_the_work_and_not_the_answer() {
    let grammar = example();
    let [predictive, bottom_up, top_down, _] = divisions(&grammar).map(|division| {
        let parser = Parser::with_division(&grammar, &division).unwrap();
        assert_eq!(parser.count("aabb").unwrap(), 1);
        parser
            .work(&parser.tokenize("aabb", &Limits::default()).unwrap())
            .unwrap()
    });
    assert!(
        bottom_up.opened_by_p == 0
            && top_down.opened_by_g == 0
            && predictive.opened_by_p * predictive.opened_by_g > 0
    );
}
