//! Documents under the grammars of their own specifications, by character.
//!
//! Each is made from the data's JSON files. Its answer is counted while it is written, or by `serde_json`.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use cfg_formats::Notation;
use num_bigint::BigUint;
use serde_json::Value;

use super::jobs::{Job, count_values, read};

pub const CITM: &str = "abnf/json/citm_catalog.json";
pub const CANADA: &str = "text/canada.json";
const MEGABYTE: usize = 1_000_000;

/// A grammar, and a document of its language.
#[derive(Clone, Copy, Debug)]
pub enum Document {
    /// A JSON file, under a grammar with no ambiguity.
    PlainJson(&'static str),
    /// A JSON file, under RFC 8259.
    RfcJson(&'static str),
    /// The same, with the number of its derivations as the answer.
    RfcJsonCount(&'static str),
    /// About so many megabytes of the records of `citm_catalog.json`, under RFC 8259.
    RfcJsonOfSize(usize),
    /// About so many megabytes of the data's TOML files, one after another.
    Toml(usize),
    /// About so many megabytes of the records of `citm_catalog.json`, as XML.
    Xml(usize),
}

impl Document {
    /// The rule whose nodes are counted for the answer.
    pub fn counted_rule(self) -> &'static str {
        match self {
            Self::Toml(_) => "array-table",
            Self::Xml(_) => "element",
            _ => "value",
        }
    }

    pub fn load(self, data: &Path) -> Result<Job> {
        let json = |file: &str| -> Result<(String, String)> {
            let text = read(&data.join(file))?;
            let values = count_values(&serde_json::from_str(&text)?);
            Ok((text, values.to_string()))
        };
        let records = || -> Result<Vec<Value>> {
            let mut catalogue: Value = serde_json::from_str(&read(&data.join(CITM))?)?;
            Ok(serde_json::from_value(catalogue["performances"].take())?)
        };
        let rfc = "abnf/rfc8259-json.abnf";
        let (grammar, (text, answer)) = match self {
            Self::PlainJson(file) => ("text/json-plain.abnf", json(file)?),
            Self::RfcJson(file) => (rfc, json(file)?),
            Self::RfcJsonCount(file) => {
                let text = read(&data.join(file))?;
                let count = derivations_under_rfc_8259(&text).to_string();
                (rfc, (text, count))
            }
            Self::RfcJsonOfSize(megabytes) => (rfc, json_of_size(&records()?, megabytes)?),
            Self::Toml(megabytes) => ("abnf/toml-1.0.0.abnf", toml_of_size(data, megabytes)?),
            Self::Xml(megabytes) => ("xml/xml.ebnf", xml_of_size(&records()?, megabytes)?),
        };
        Ok(Job {
            notation: match self {
                Self::Xml(_) => Notation::Ebnf,
                _ => Notation::Abnf,
            },
            grammar: read(&data.join(grammar))?,
            texts: vec![text],
            answers: vec![answer],
        })
    }
}

/// Counts the derivations of a JSON text. In the RFC, each bracket, colon and comma has white space on both sides, and
/// so has the whole text. So a run of k spaces between two of those can be split in k + 1 ways.
fn derivations_under_rfc_8259(text: &str) -> BigUint {
    let mut count = BigUint::from(1u8);
    let (mut is_in_string, mut is_escaped) = (false, false);
    // The spaces since the last bracket, colon or comma, while nothing else has come.
    let mut spaces = Some(0u64);
    for character in text.chars() {
        if is_in_string {
            is_in_string = is_escaped || character != '"';
            is_escaped = !is_escaped && character == '\\';
        } else if character.is_ascii_whitespace() {
            spaces = spaces.map(|spaces| spaces + 1);
        } else if "[]{}:,".contains(character) {
            count *= spaces.replace(0).unwrap_or(0) + 1;
        } else {
            (is_in_string, spaces) = (character == '"', None);
        }
    }
    count * (spaces.unwrap_or(0) + 1)
}

fn json_of_size(records: &[Value], megabytes: usize) -> Result<(String, String)> {
    let (mut text, mut values) = (String::from("[null"), 2);
    for record in records.iter().cycle() {
        if text.len() >= megabytes * MEGABYTE {
            break;
        }
        write!(text, ",\n{record:#}")?;
        values += count_values(record);
    }
    Ok((text + "]", values.to_string()))
}

/// Concatenates TOML files; the grammar allows repeated keys. The answer is the number of array headings, which in
/// these files are the lines that start with `[[` and hold no comma.
fn toml_of_size(data: &Path, megabytes: usize) -> Result<(String, String)> {
    let folder = std::fs::read_dir(data.join("abnf/toml"))?;
    let mut paths: Vec<_> = folder.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let files = paths.iter().map(|path| read(path));
    let files: Vec<String> = files.collect::<Result<_, _>>()?;
    let mut text = String::new();
    for file in files.iter().cycle() {
        if text.len() >= megabytes * MEGABYTE {
            break;
        }
        writeln!(text, "[[file]]\n{file}")?;
    }
    let is_heading = |line: &&str| line.trim_start().starts_with("[[") && !line.contains(',');
    let headings = text.lines().filter(is_heading).count();
    Ok((text, headings.to_string()))
}

fn xml_of_size(records: &[Value], megabytes: usize) -> Result<(String, String)> {
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<catalogue>\n");
    let mut elements = 1;
    for (number, record) in records.iter().cycle().enumerate() {
        if text.len() >= megabytes * MEGABYTE {
            break;
        }
        writeln!(text, "  <!-- record {number} --><?page break?>")?;
        write_element(&mut text, "performance", record, 1)?;
        elements += count_values(record);
    }
    Ok((text + "</catalogue>\n", elements.to_string()))
}

/// Writes one element for each JSON value.
fn write_element(text: &mut String, name: &str, value: &Value, depth: usize) -> Result<()> {
    let indent = "  ".repeat(depth);
    let children: Vec<(&str, &Value)> = match value {
        Value::Object(members) => members
            .iter()
            .map(|(key, member)| (&**key, member))
            .collect(),
        Value::Array(items) => items.iter().map(|item| ("item", item)).collect(),
        Value::Null => return Ok(writeln!(text, "{indent}<{name} nil='true'/>")?),
        Value::String(string) => {
            return Ok(writeln!(
                text,
                "{indent}<{name}><![CDATA[{string}]]></{name}>"
            )?);
        }
        _ => return Ok(writeln!(text, "{indent}<{name}>{value}</{name}>")?),
    };
    writeln!(text, "{indent}<{name} size=\"{}\">", children.len())?;
    for (name, child) in children {
        write_element(text, name, child, depth + 1)?;
    }
    Ok(writeln!(text, "{indent}</{name}>")?)
}
