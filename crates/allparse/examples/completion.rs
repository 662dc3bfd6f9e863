//! Completion: what may follow a prefix, two words ahead.

use allparse::{Grammar, Limits, Parser};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar: Grammar = "
        Order -> 'turn' Side | 'go' 'to' Place
        Side  -> 'left' | 'right'
        Place -> 'work' | 'the' 'harbour' | 'the' 'hill'"
        .parse()?;
    let parser = Parser::new(&grammar)?;
    let mut stream = parser.stream(&Limits::default());
    stream.feed_text("go to")?;
    let (here, mut offers) = (stream.checkpoint(), Vec::new());
    for word in stream.expected()? {
        stream.feed(&[word])?;
        let then: Vec<_> = stream.expected()?.into_iter().map(|next| grammar.definition(next).to_string()).collect();
        offers.push(format!("{} {then:?}", grammar.definition(word)));
        stream.rewind(here)?;
    }
    offers.iter().for_each(|offer| println!("go to {offer}"));
    assert_eq!(offers, ["work []", r#"the ["harbour", "hill"]"#]);
    Ok(())
}
