//! Every inspection against a parser that is asked about each short string.

use cfg_core::{Count, Engine, Grammar, Limits};
use cfg_inspect::{
    AmbiguitySearch, Class, Classes, Comparison, RandomSentences, Sentences, Verdict, compare,
};
use fastrand::Rng;

const LENGTH: usize = 6;

fn random_grammar(rng: &mut Rng) -> Grammar {
    let symbols = ["S", "A", "B", "'a'", "'b'", "'a'", "'b'", "[ab]"];
    let mut text = String::from("%extended\n%split chars\n");
    for lhs in &symbols[..3] {
        for _ in 0..rng.usize(1..4) {
            let rhs: Vec<_> = (0..rng.usize(0..4))
                .map(|_| symbols[rng.usize(..symbols.len())])
                .collect();
            text += &format!("{lhs} -> {}\n", rhs.join(" "));
        }
    }
    super::grammar(&text)
}

/// The sentences up to `LENGTH`, in order, with their counts.
fn parsed(grammar: &Grammar) -> Vec<(String, Count)> {
    let parser = cfg_auto::Parser::new(grammar).unwrap();
    let spell = |length: usize, bits: usize| {
        (0..length)
            .rev()
            .map(|at| ['a', 'b'][bits >> at & 1])
            .collect::<String>()
    };
    let texts =
        (0..=LENGTH).flat_map(|length| (0..1 << length).map(move |bits| spell(length, bits)));
    texts
        .filter_map(|text| {
            parser
                .count(&text)
                .ok()
                .filter(|count| !count.is_zero())
                .map(|count| (text, count))
        })
        .collect()
}

#[test]
fn inspections_agree_with_parsing_every_string() {
    let (mut rng, limits) = (Rng::with_seed(9), Limits::default());
    let mut previous = (
        super::grammar("%extended\n%split chars\nS -> 'a'"),
        vec!["a".to_owned()],
    );
    for _ in 0..400 {
        let grammar = random_grammar(&mut rng);
        let counts = parsed(&grammar);
        let texts: Vec<_> = counts.iter().map(|entry| entry.0.clone()).collect();
        let listed = Sentences::new(&grammar, &limits)
            .unwrap()
            .with_max_length(LENGTH);
        assert_eq!(
            listed
                .map(|sentence| sentence.unwrap().text())
                .collect::<Vec<_>>(),
            texts,
            "{grammar}"
        );

        let shortest = counts
            .iter()
            .find(|entry| entry.1 != 1)
            .map(|entry| entry.0.len());
        let found = match AmbiguitySearch::new(&grammar)
            .with_time(None)
            .with_max_length(LENGTH)
            .run()
            .unwrap()
        {
            Verdict::Ambiguous(witness) => Some(witness.sentence().tokens().len()),
            _ => None,
        };
        assert_eq!(found, shortest, "{grammar}");

        let classes = Classes::of(&grammar, &limits).unwrap();
        let [ll1, lr0, slr1, lalr1, lr1] =
            [0, 1, 2, 3, 4].map(|index| classes.get(Class::ALL[index]).is_member().unwrap());
        assert!(
            [lr0, slr1, lalr1, lr1, shortest.is_none()].is_sorted() && ll1 <= lr1,
            "{grammar}"
        );

        match RandomSentences::uniform(&grammar, 4, 1, &limits) {
            Ok(samples) => assert!(
                samples
                    .take(5)
                    .all(|sample| texts.contains(&sample.unwrap().text())),
                "{grammar}"
            ),
            Err(_) => assert!(texts.iter().all(|text| text.len() != 4), "{grammar}"),
        }

        let odd = texts
            .iter()
            .chain(&previous.1)
            .filter(|text| texts.contains(text) != previous.1.contains(text));
        let expected = odd
            .min_by_key(|text| (text.len(), *text))
            .map(|text| (text.clone(), texts.contains(text)));
        let found = match compare(&grammar, &previous.0, LENGTH, &limits).unwrap() {
            Comparison::OnlyFirst(sentence) => Some((sentence.text(), true)),
            Comparison::OnlySecond(sentence) => Some((sentence.text(), false)),
            _ => None,
        };
        assert_eq!(found, expected, "{grammar}\n{}", previous.0);
        previous = (grammar, texts);
    }
}
