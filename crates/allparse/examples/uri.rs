//! A URI to a struct, under RFC 3986's own grammar: `uri GRAMMAR.abnf URI`.
//!
//! The grammar is Appendix A of the RFC, saved as it is. Fields are named after its rules.

#![expect(dead_code, reason = "the value is only printed")]

use allparse::Language;
use serde::Deserialize;

#[derive(Debug, Deserialize)]
struct Uri<'t> {
    scheme: &'t str,
    hier_part: HierPart<'t>,
    query: Option<&'t str>,
    fragment: Option<&'t str>,
}

#[derive(Debug, Deserialize)]
struct HierPart<'t> {
    authority: Option<Authority<'t>>,
    path: &'t str,
}

#[derive(Debug, Deserialize)]
struct Authority<'t> {
    userinfo: Option<&'t str>,
    host: &'t str,
    port: Option<u16>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [grammar, uri] = &arguments[..] else {
        return Err("give the path of the grammar, and a URI".into());
    };
    // Under the RFC, 192.0.2.1 is both an address and a name. Making `host` a leaf hides that ambiguity.
    let language = Language::builder()
        .start("URI")
        .leaves(["host"])
        .open(grammar)?;
    let tree = language.tree(uri)?;
    println!("{:?}", tree.deserialize::<Uri<'_>>()?);
    Ok(())
}
