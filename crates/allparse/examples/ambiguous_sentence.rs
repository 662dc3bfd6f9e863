//! Prints every tree of an ambiguous sentence, and the phrase at which the trees differ.

use allparse::{Engine, Grammar, Parser};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar: Grammar = "
        S  -> NP VP
        VP -> 'saw' NP | VP PP
        NP -> 'she' | 'the' 'man' | 'the' 'telescope' | NP PP
        PP -> 'with' NP"
        .parse()?;
    let text = "she saw the man with the telescope";
    let forest = Parser::new(&grammar)?.parse(text)?;
    forest.trees().for_each(|tree| println!("{tree}"));
    for node in forest.ambiguities() {
        println!(
            "{:?} is a {} by:",
            &text[node.byte_span().unwrap_or_default()],
            node.name()
        );
        node.rules().iter().for_each(|rule| println!("  {rule}"));
    }
    Ok(())
}
