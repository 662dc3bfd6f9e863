//! Tests of tokens and of precedence, through an engine.

mod precedence;
mod tokens;

use cfg_lexer::WithLexer;

fn engine(grammar: &str) -> WithLexer {
    WithLexer::new(rtn::Parser::new(&grammar.parse().unwrap()).unwrap()).unwrap()
}
