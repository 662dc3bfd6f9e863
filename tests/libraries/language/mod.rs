//! Tests of `Language`: from a grammar and a text to trees and the user's own values.
#![allow(dead_code, reason = "fields are read through `Debug`")]

mod antlr;
mod blowups;
mod direct;
mod ebnf;
mod encodings;
mod errors;
mod imports;
mod lark;
mod leaves;
mod precedence;
mod recovery;
mod round_trips;
mod routes;
mod values;
mod walking;

use allparse::Language;

const TOKENS: &str = "%ebnf\n%token N /[0-9]+/\n%token W /[a-z]+/\n";

/// A language with `%ebnf`, numbers `N` and words `W`.
fn language(rules: &str) -> Language {
    format!("{TOKENS}{rules}").parse().unwrap()
}

/// The value of a text, as `Debug` prints it.
fn value<T: serde::de::DeserializeOwned + std::fmt::Debug>(rules: &str, text: &str) -> String {
    let tree = language(rules).tree(text).unwrap();
    format!("{:?}", tree.deserialize::<T>().unwrap())
}

fn json(language: &Language, text: &str) -> String {
    allparse::cfg_formats::tree_to_json(&language.tree(text).unwrap())
}
