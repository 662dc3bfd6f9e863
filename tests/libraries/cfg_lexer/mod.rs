//! Tests of tokens and of precedence, through an engine.

mod costs;
mod directives;
mod patterns;
mod precedence;
mod tokens;

use cfg_core::Limits;
use cfg_lexer::{Lexer, WithLexer};

fn engine(grammar: &str) -> WithLexer {
    WithLexer::new(rtn::Parser::new(&grammar.parse().unwrap()).unwrap()).unwrap()
}

fn tokens(grammar: &str, text: &str) -> Vec<String> {
    let input = Lexer::new(&grammar.parse().unwrap())
        .unwrap()
        .tokenize(text, &Limits::default())
        .unwrap();
    (0..input.len())
        .map(|token| input.token_text(token).into())
        .collect()
}

fn error(grammar: &str) -> String {
    Lexer::new(&grammar.parse().unwrap())
        .unwrap_err()
        .to_string()
}
