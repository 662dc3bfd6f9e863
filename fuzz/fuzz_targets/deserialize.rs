#![no_main]
#![allow(dead_code, reason = "the values are only made")]

use std::collections::BTreeMap;

use allparse::{Language, Spanned};
use serde::Deserialize;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allparse_fuzz::with_language(
    allparse::Notation::Cfg,
    bytes,
    check
));

#[derive(Deserialize)]
enum Value {
    Object(BTreeMap<String, Value>),
    Array(Vec<Spanned<Value>>),
    Add(Box<Value>, Box<Value>),
    Call { name: String, arguments: Vec<Value> },
    String(String),
    Number(f64),
    Null,
}

#[derive(Deserialize)]
struct Record {
    name: Option<char>,
    flag: bool,
    items: Vec<(u8, Option<Box<Record>>)>,
}

/// Repair makes a tree of nearly any text, so that most inputs reach `deserialize`.
fn check(language: &Language, text: &str) {
    let Ok(tree) = language
        .recover(text)
        .and_then(|recovered| recovered.tree())
    else {
        return;
    };
    let root = tree.root();
    let errors = [
        root.deserialize_repaired::<Value>().err(),
        root.deserialize_repaired::<Record>().err(),
        root.deserialize_repaired::<Vec<Vec<&str>>>().err(),
        root.deserialize_repaired::<(i32, [String; 2])>().err(),
        root.deserialize_repaired::<serde_json::Value>().err(),
    ];
    for error in errors.into_iter().flatten() {
        assert!(!error.to_string().is_empty());
    }
}
