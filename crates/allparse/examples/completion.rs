//! Completion: what may follow a prefix, two words ahead.

use allparse::{Grammar, Limits, Parser};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar: Grammar = "
        Order -> 'turn' Side | 'go' 'to' Place
        Side  -> 'left' | 'right'
        Place -> 'work' | 'the' 'harbour' | 'the' 'hill'"
        .parse()?;
    let parser = Parser::new(&grammar)?;
    // A stream uses the terminals of the plain grammar, each of which matches one token.
    let plain = grammar.plain();
    let mut stream = parser.stream(&Limits::default());
    stream.feed_text("go to")?;
    let here = stream.checkpoint();
    for word in stream.expected()? {
        stream.feed(&[word])?;
        let then: Vec<_> = stream
            .expected()?
            .into_iter()
            .map(|next| plain.definition(next).to_string())
            .collect();
        println!("go to {} {then:?}", plain.definition(word));
        stream.rewind(here)?;
    }
    Ok(())
}
