//! Prints the milliseconds that lrpar's CPCT+ takes on each line of token names, under a Yacc grammar.

use std::error::Error;
use std::time::Instant;

use cfgrammar::yacc::{YaccGrammar, YaccKind, YaccOriginalActionKind};
use cfgrammar::NewlineCache;
use lrlex::{DefaultLexeme, DefaultLexerTypes, LRNonStreamingLexer};
use lrpar::{Lexeme, RTParserBuilder, RecoveryKind};
use lrtable::{from_yacc, Minimiser};

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<String> = std::env::args()
        .skip(1)
        .map(std::fs::read_to_string)
        .collect::<Result<_, _>>()?;
    let [yacc, snippets] = &files[..] else {
        return Err("give a grammar and a file of snippets".into());
    };
    let kind = YaccKind::Original(YaccOriginalActionKind::NoAction);
    let grammar = YaccGrammar::new(kind, yacc).map_err(|errors| format!("{errors:?}"))?;
    let (_, table) = from_yacc(&grammar, Minimiser::Pager)?;
    let parser = RTParserBuilder::<u32, DefaultLexerTypes>::new(&grammar, &table)
        .recoverer(RecoveryKind::CPCTPlus);
    for line in snippets.lines() {
        let mut lexemes = Vec::new();
        for (index, name) in line.split_whitespace().enumerate() {
            let token = grammar.token_idx(name).ok_or("the grammar lacks a token")?;
            lexemes.push(Ok(DefaultLexeme::new(token.0, index, 1)));
        }
        let mut line_ends = NewlineCache::new();
        line_ends.feed(line);
        let lexer = LRNonStreamingLexer::<DefaultLexerTypes>::new(line, lexemes, line_ends);
        let began = Instant::now();
        std::hint::black_box(parser.parse_noaction(&lexer));
        println!("{}", began.elapsed().as_secs_f64() * 1e3);
    }
    Ok(())
}
