//! Very deep and very long inputs, for native trees and for `deserialize`.

use super::antlr::g4;
use super::lark::{LALR, lark};
use super::{Case, Runs, SIZE, case, many, nested};

const LENGTH: usize = 1_000_000;

const fn tree(file: &'static str, description: fn() -> String, sentence: fn() -> String) -> Case {
    case(file, Runs::Trees, description, sentence)
}

const fn value(file: &'static str, description: fn() -> String, sentence: fn() -> String) -> Case {
    case(file, Runs::Values, description, sentence)
}

fn antlr_sums() -> String {
    g4("s : e EOF ;\ne : <assoc=right> e '^' e | '-' e | e '+' e | '(' e ')' | 'a' ;")
}

fn lark_sums() -> String {
    lark(
        "start: sum\n?sum: sum \"+\" power | power\n?power: atom \"^\" power | atom\natom: \"(\" sum \")\" | /a/",
    )
}

fn brackets() -> String {
    nested(LENGTH, "(", "a", ")")
}

fn sum() -> String {
    "a+".repeat(LENGTH) + "a"
}

fn powers() -> String {
    "a^".repeat(LENGTH) + "a"
}

fn items(list: &str) -> String {
    format!("%ebnf\n%token N /[0-9]/\nItem -> N => Number | '(' Item ')' | {list}")
}

fn wide_list() -> String {
    format!("[{}1]", "1,".repeat(LENGTH))
}

fn deep_list() -> String {
    nested(LENGTH, "[", "1", "]")
}

fn separated() -> String {
    items("'[' (Item ** ',') ']' => List")
}

fn lark_items() -> String {
    lark("?start: /[0-9]/ -> number | \"[\" _items \"]\" -> list\n_items: start (\",\" start)*")
}

pub const CASES: &[Case] = &[
    tree("brackets.g4", antlr_sums, brackets),
    tree("sum.g4", antlr_sums, sum),
    tree("powers.g4", antlr_sums, powers),
    tree("signs.g4", antlr_sums, || "-".repeat(LENGTH) + "a"),
    tree("catalan.g4", || g4("s : e EOF ;\ne : 'a' | e e ;"), many),
    tree("ambiguous.g4", || g4("s : e EOF ;\ne : 'a' e e | ;"), many),
    tree(
        "late-choice.g4",
        || g4("s : e EOF ;\ne : '(' e ')' 'x' | '(' e ')' 'y' | 'a' ;"),
        || nested(SIZE, "(", "a", ")y"),
    ),
    tree("loops.g4", || g4("s : ('a'+)+ 'b' | ('a'+?)+ EOF ;"), many),
    tree(
        "dangling.g4",
        || g4("s : 'i' s ('e' s)? | 'a' ;"),
        || "i".repeat(SIZE) + "a" + &"ea".repeat(SIZE / 2),
    ),
    tree("brackets.lark", lark_sums, || nested(SIZE, "(", "a", ")")),
    tree("brackets-lalr.lark", lark_sums, brackets).with(LALR),
    tree("sum.lark", lark_sums, || "a+".repeat(SIZE) + "a"),
    tree("sum-lalr.lark", lark_sums, sum).with(LALR),
    tree("powers.lark", lark_sums, powers),
    tree("powers-lalr.lark", lark_sums, powers).with(LALR),
    tree(
        "inlined-lalr.lark",
        || lark("start: _r\n_r: /a/ _r | /a/"),
        || "a".repeat(LENGTH),
    )
    .with(LALR),
    tree("catalan.lark", || lark("start: start start | \"a\""), many),
    tree(
        "catalan-lalr.lark",
        || lark("start: start start | \"a\""),
        many,
    )
    .with(LALR),
    value("deep-values.cfg", separated, deep_list),
    value("deepest-values.cfg", separated, || {
        nested(160, "[", "1", "]")
    }),
    value("wide-values.cfg", separated, wide_list),
    value("bracketed-value.cfg", separated, || {
        nested(LENGTH, "(", "1", ")")
    }),
    value(
        "left-values.cfg",
        || items("'[' L ']' => List\nL -> L ',' Item | Item"),
        wide_list,
    ),
    value(
        "right-values.cfg",
        || items("'[' L ']' => List\nL -> Item ',' L | Item"),
        wide_list,
    ),
    value("deep-values.lark", lark_items, || {
        nested(SIZE, "[", "1", "]")
    }),
    value("wide-values.lark", lark_items, || {
        format!("[{}1]", "1,".repeat(SIZE))
    }),
];
