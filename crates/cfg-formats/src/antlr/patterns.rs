//! Translates the right sides of lexer rules to lexer patterns.

use std::collections::{HashMap, HashSet};

use cfg_core::Pattern;

use super::characters::{Class, code_points, only_point, text_of};
use super::syntax::{Alternative, Atom, BoxedError, Element, Location, Rule, is_token_name};

/// Writes the regular expressions of one lexer, and keeps track of the rules that they call.
pub(super) struct Patterns<'f> {
    rules: HashMap<&'f str, &'f Rule>,
    /// The grammar's `caseInsensitive` option, which a rule's own option overrides.
    ignores_case: bool,
    is_called: HashSet<&'f str>,
    /// The called rules that have not been declared as fragments yet.
    pub pending_fragments: Vec<&'f Rule>,
}

impl<'f> Patterns<'f> {
    pub fn new(rules: &'f [Rule], ignores_case: bool) -> Self {
        Self {
            rules: rules.iter().map(|rule| (&*rule.name.text, rule)).collect(),
            ignores_case,
            is_called: HashSet::new(),
            pending_fragments: Vec::new(),
        }
    }

    /// Returns the pattern of a literal that occurs only in parser rules.
    pub fn for_implicit(&self, literal: &str, at: Location) -> Result<Pattern, BoxedError> {
        literal_pattern(literal, self.ignores_case, at)
    }

    /// Returns the pattern for some of a rule's alternatives.
    pub fn for_alternatives(
        &mut self,
        rule: &Rule,
        alternatives: &[Alternative],
    ) -> Result<Pattern, BoxedError> {
        match only_literal(alternatives) {
            Some(literal) => literal_pattern(literal, self.ignores_case_in(rule), rule.name.at),
            None => self.regex(rule, alternatives).map(Pattern::regex),
        }
    }

    pub fn regex(
        &mut self,
        rule: &Rule,
        alternatives: &[Alternative],
    ) -> Result<String, BoxedError> {
        let mut regex = String::new();
        self.write_alternatives(&mut regex, alternatives, self.ignores_case_in(rule))?;
        if regex.is_empty() {
            regex.push_str("(?:)");
        }
        Ok(regex)
    }

    fn ignores_case_in(&self, rule: &Rule) -> bool {
        rule.options.ignores_case().unwrap_or(self.ignores_case)
    }

    fn write_alternatives(
        &mut self,
        regex: &mut String,
        alternatives: &[Alternative],
        ignores_case: bool,
    ) -> Result<(), BoxedError> {
        for (index, alternative) in alternatives.iter().enumerate() {
            if index > 0 {
                regex.push('|');
            }
            for element in &alternative.elements {
                self.write_atom(regex, element, ignores_case)?;
                regex.extend(element.suffix.map(|suffix| suffix.spelling()));
            }
        }
        Ok(())
    }

    /// Writes an element's atom, in a form that a repetition operator can follow.
    fn write_atom(
        &mut self,
        regex: &mut String,
        element: &Element,
        ignores_case: bool,
    ) -> Result<(), BoxedError> {
        let at = element.at;
        match &element.atom {
            Atom::Predicate => {}
            Atom::Wildcard => regex.push_str("(?s:.)"),
            Atom::Reference(name) if name == "EOF" => regex.push_str(r"\z"),
            Atom::Reference(name) => {
                self.call(name, at)?;
                regex.extend(["(?&", &escaped_name(name), ")"]);
            }
            Atom::Literal(literal) => {
                let text = literal_regex(literal, ignores_case, at)?;
                match element.suffix {
                    Some(_) => regex.extend(["(?:", &text, ")"]),
                    None => regex.push_str(&text),
                }
            }
            Atom::Range(..) | Atom::Set(_) => {
                regex.push_str(&class_of(&[element], ignores_case)?.regex());
            }
            Atom::Not(inner) => {
                regex.push_str(&class_of(&inner.members()?, ignores_case)?.negated_regex());
            }
            Atom::Group(alternatives) => {
                regex.push_str("(?:");
                self.write_alternatives(regex, alternatives, ignores_case)?;
                regex.push(')');
            }
        }
        Ok(())
    }

    /// Records a call of a lexer rule, so that it will be declared as a fragment.
    fn call(&mut self, name: &str, at: Location) -> Result<(), BoxedError> {
        let rule = *self
            .rules
            .get(name)
            .ok_or_else(|| match is_token_name(name) {
                true => at.error(format!("there is no lexer rule `{name}`")),
                false => at.error(format!("a lexer rule cannot use the parser rule `{name}`")),
            })?;
        if self.is_called.insert(&rule.name.text) {
            self.pending_fragments.push(rule);
        }
        Ok(())
    }
}

/// Escapes the characters that a fragment or mode name may not have. No ANTLR name has a dot, so none can clash.
pub(super) fn escaped_name(name: &str) -> String {
    let spell = |character: char| match character.is_alphanumeric() || character == '_' {
        true => character.to_string(),
        false => format!(".{:X}.", u32::from(character)),
    };
    name.chars().map(spell).collect()
}

/// Returns the literal of a right side that consists of one literal and perhaps predicates.
pub(super) fn only_literal(alternatives: &[Alternative]) -> Option<&str> {
    let [Alternative { elements, .. }] = alternatives else {
        return None;
    };
    let (first, rest) = elements.split_first()?;
    let is_alone = rest
        .iter()
        .all(|element| matches!(element.atom, Atom::Predicate));
    match &first.atom {
        Atom::Literal(literal) if first.suffix.is_none() && is_alone => Some(literal),
        _ => None,
    }
}

fn literal_pattern(literal: &str, ignores_case: bool, at: Location) -> Result<Pattern, BoxedError> {
    Ok(match text_of(literal, at)? {
        Some(text) if !ignores_case || text.to_lowercase() == text.to_uppercase() => {
            Pattern::literal(text)
        }
        Some(text) if text.is_ascii() => Pattern::caseless(text),
        _ => Pattern::regex(literal_regex(literal, ignores_case, at)?),
    })
}

fn literal_regex(literal: &str, ignores_case: bool, at: Location) -> Result<String, BoxedError> {
    let mut regex = String::new();
    for point in code_points(literal, at)? {
        let mut class = Class::new(ignores_case);
        class.add_range(point, point, at)?;
        regex += &class.regex();
    }
    Ok(regex)
}

fn class_of(members: &[&Element], ignores_case: bool) -> Result<Class, BoxedError> {
    let mut class = Class::new(ignores_case);
    for &&Element { ref atom, at, .. } in members {
        match atom {
            Atom::Set(inside) => class.add_set(inside, at)?,
            Atom::Range(low, high) => {
                class.add_range(only_point(low, at)?, only_point(high, at)?, at)?;
            }
            Atom::Literal(literal) => {
                let point = only_point(literal, at)?;
                class.add_range(point, point, at)?;
            }
            // The end of the input is not a character, so a negated class never matches it anyway.
            Atom::Reference(name) if name == "EOF" => {}
            _ => {
                let error = at.error("in a lexer rule, `~` cannot take another rule");
                return Err(error.with_help("write its characters here").into());
            }
        }
    }
    Ok(class)
}
