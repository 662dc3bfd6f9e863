use allparse::{Grammar, Limits, ParseError, Parser, Stream};

fn next(grammar: &Grammar, stream: &mut Stream<'_>) -> String {
    let mut names: Vec<_> = stream
        .expected()
        .unwrap()
        .into_iter()
        .map(|t| grammar.definition(t).to_string())
        .collect();
    names.sort();
    names.join(" ")
}

#[test]
fn a_stream_knows_what_may_follow_and_a_rejection_changes_nothing() {
    let grammar: Grammar = "E -> E '+' T | T\nT -> 'n' | '(' E ')' | '!' Dead"
        .parse()
        .unwrap();
    let parser = Parser::new(&grammar).unwrap();
    let mut stream = parser.stream(&Limits::default());
    assert_eq!(next(&grammar, &mut stream), "( n");
    stream.feed_text("( n").unwrap();
    let Err(ParseError::Rejected(rejection)) = stream.feed_text("+ n n") else {
        panic!("it is refused")
    };
    assert_eq!(
        (rejection.token(), stream.len(), stream.is_sentence()),
        (Some(2), 2, Ok(false))
    );
    assert_eq!(next(&grammar, &mut stream), ") +");
    stream.feed_text(")").unwrap();
    assert_eq!(
        (stream.is_sentence(), next(&grammar, &mut stream).as_str()),
        (Ok(true), "+")
    );
}

#[test]
fn a_checkpoint_holds_until_its_tokens_are_taken_back() {
    let grammar: Grammar = "S -> 'a' S 'x' | 'b' S 'y' | 'c'".parse().unwrap();
    let parser = Parser::new(&grammar).unwrap();
    let mut stream = parser.stream(&Limits::default());
    let empty = stream.checkpoint();
    stream.feed_text("a").unwrap();
    let after_a = stream.checkpoint();
    stream.feed_text("b c y").unwrap();
    stream.rewind(after_a).unwrap();
    stream.feed_text("c").unwrap();
    assert_eq!(next(&grammar, &mut stream), "x");
    stream.rewind(empty).unwrap();
    stream.feed_text("b c").unwrap();
    assert!(stream.rewind(after_a).is_err());
    assert_eq!(next(&grammar, &mut stream), "y");
}

#[test]
fn asking_after_every_token_of_a_right_recursion_takes_linear_work() {
    let grammar: Grammar = "S -> 'a' S | 'a'".parse().unwrap();
    let parser = Parser::new(&grammar).unwrap();
    let mut stream = parser.stream(&Limits::default().with_work(20_000 * 400));
    for _ in 0..20_000 {
        stream.feed_text("a").unwrap();
        assert_eq!(
            (stream.is_sentence(), stream.expected().unwrap().len()),
            (Ok(true), 1)
        );
    }
}

#[test]
fn an_empty_language_has_no_viable_prefix() {
    let parser = Parser::new(&"S -> 'a' S".parse().unwrap()).unwrap();
    let mut stream = parser.stream(&Limits::default());
    assert!(
        !stream.is_viable()
            && stream.feed_text("a").is_err()
            && stream.expected().unwrap().is_empty()
    );
}
