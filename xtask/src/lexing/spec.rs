//! Generates lexers with a grammar, and writes them as `.cfg` text.

use std::fmt;

use fastrand::Rng;

use super::regex::{FRAGMENT, Regex};

pub const STRATEGIES: [&str; 5] = ["", "contextual", "guided", "dynamic", "complete"];
pub const MODES: [&str; 2] = ["main", "inner"];
/// What the pattern that nests opens and closes with.
pub const NESTING: (&str, &str) = ("-", "b");

#[derive(Clone, Debug)]
pub enum Pattern {
    Literal(&'static str),
    Regex(Regex),
    Nested,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LexerAction {
    Token(String),
    Skip,
    More,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeChange {
    Push(usize),
    Pop,
    Set(usize),
}

#[derive(Clone, Debug)]
pub struct LexerRule {
    pub pattern: Pattern,
    pub outcome: LexerAction,
    pub mode: usize,
    pub change: Option<ModeChange>,
}

#[derive(Clone, Debug)]
pub struct GrammarSpec {
    /// The three words of `%lexer`. Each may be empty.
    pub strategy: &'static str,
    pub choice: &'static str,
    pub matching: &'static str,
    pub lexer_rules: Vec<LexerRule>,
    pub reserved: Option<String>,
    pub priority: Option<(String, i32)>,
    /// Whether it has `%end END`, and `%indent NL IN OUT`.
    pub has_end: bool,
    pub has_indentation: bool,
    /// Whether its tokens are declared, so that their patterns keep their order. Else each has one plain pattern.
    is_declared: bool,
    rules: Vec<String>,
}

impl GrammarSpec {
    pub fn random(random: &mut Rng, strategy: &'static str) -> Self {
        let is_declared = random.bool();
        let mut spec = Self {
            strategy,
            choice: ["", "", "first", "ordered"][random.usize(..4)],
            matching: ["", "", "perl", "antlr"][random.usize(..4)],
            lexer_rules: Vec::new(),
            reserved: None,
            priority: None,
            has_end: random.u32(..5) == 0,
            has_indentation: random.u32(..8) == 0,
            is_declared,
            rules: Vec::new(),
        };
        let has_modes = is_declared && random.bool();
        for index in 0..random.usize(2..7) {
            let lexer_rule = spec.random_lexer_rule(random, index, has_modes);
            spec.lexer_rules.push(lexer_rule);
        }
        let names = spec.token_names();
        let mut sometimes =
            || (random.u32(..4) == 0).then(|| names[random.usize(..names.len())].clone());
        (spec.reserved, spec.priority) = (sometimes(), sometimes().map(|name| (name, 1)));
        if let Some((_, priority)) = spec.priority.as_mut().filter(|_| random.bool()) {
            *priority = -1;
        }
        spec.rules = spec.random_rules(random, names);
        spec
    }

    fn random_lexer_rule(&self, random: &mut Rng, index: usize, has_modes: bool) -> LexerRule {
        let change = [
            ModeChange::Push(1),
            ModeChange::Push(0),
            ModeChange::Pop,
            ModeChange::Set(1),
            ModeChange::Set(0),
        ][random.usize(..5)];
        let change = (has_modes && random.u32(..3) == 0).then_some(change);
        let name = if self.is_declared {
            random.usize(..=index)
        } else {
            index
        };
        let outcome = match random.u32(..10) {
            0 if index > 0 => LexerAction::Skip,
            1 if index > 0 && has_modes => LexerAction::More,
            _ => LexerAction::Token(format!("T{name}")),
        };
        // The oracle knows no empty match that changes the mode, and no empty token under a guided lexer.
        let may_be_empty = change.is_none() && self.strategy != "guided" && random.u32(..3) == 0;
        let pattern = loop {
            let kind = random.u32(..20);
            let mut part = |depth| Regex::random(random, depth, self.matching == "perl");
            let regex = match kind {
                0..7 => {
                    break Pattern::Literal(["a", "b", "ab", "aa", "-", "--", "a-"][kind as usize]);
                }
                7 => break Pattern::Nested,
                8 => Regex::BackReference(Box::new(part(1)), Box::new(part(1))),
                _ => part(3),
            };
            // A look-behind holds no call. It also reads backwards, which only an atomic group could tell.
            let is_unsupported = |part: &Regex| matches!(part, Regex::Enclosed("?<=" | "?<!", body) if body.has(|inner| matches!(inner, Regex::Call | Regex::Enclosed("?>", _))));
            if (may_be_empty || !regex.is_nullable()) && !regex.has(is_unsupported) {
                break Pattern::Regex(regex);
            }
        };
        // The first two lexer rules give each mode a pattern.
        let mode = if has_modes && index > 1 {
            random.usize(..2)
        } else {
            usize::from(has_modes) * index
        };
        LexerRule {
            pattern,
            outcome,
            mode,
            change,
        }
    }

    fn token_names(&self) -> Vec<String> {
        let names = self
            .lexer_rules
            .iter()
            .filter_map(|lexer_rule| match &lexer_rule.outcome {
                LexerAction::Token(name) => Some(name.clone()),
                _ => None,
            });
        names.collect()
    }

    /// Generates rules. The start symbol is usually a list, so that many texts are sentences.
    fn random_rules(&self, random: &mut Rng, mut tokens: Vec<String>) -> Vec<String> {
        tokens.extend(self.has_end.then(|| "END".into()));
        let mut rules = vec![
            ["S -> A | S A", "S -> A S |", "S -> A B", "S -> S S | A | B"][random.usize(..4)]
                .to_owned(),
        ];
        if self.has_indentation {
            rules.push("A -> NL | IN | OUT".into());
            tokens.extend(["NL".into(), "IN".into()]);
        }
        for lhs in ["A", "A", "A", "A", "B", "B", "S"] {
            let length = [0, 1, 1, 1, 1, 1, 2, 2, 2, 3][random.usize(..10)];
            let symbol = |_| match random.usize(..15) {
                index @ 0..3 => ["S", "A", "B"][index],
                _ => &tokens[random.usize(..tokens.len())],
            };
            rules.push(format!(
                "{lhs} -> {}",
                (0..length).map(symbol).collect::<Vec<_>>().join(" ")
            ));
        }
        rules
    }
}

impl fmt::Display for GrammarSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "%style quoted\n{FRAGMENT}")?;
        for word in [self.strategy, self.choice, self.matching]
            .iter()
            .filter(|word| !word.is_empty())
        {
            writeln!(f, "%lexer {word}")?;
        }
        if self.is_declared {
            writeln!(f, "%declare {}", self.token_names().join(" "))?;
        }
        for lexer_rule in &self.lexer_rules {
            match &lexer_rule.outcome {
                LexerAction::Token(name) => write!(f, "%token {name} ")?,
                LexerAction::Skip => write!(f, "%skip ")?,
                LexerAction::More => write!(f, "%more ")?,
            }
            if self.is_declared {
                write!(f, "in({}) ", MODES[lexer_rule.mode])?;
            }
            match lexer_rule.change {
                Some(ModeChange::Push(mode)) => write!(f, "push({}) ", MODES[mode])?,
                Some(ModeChange::Set(mode)) => write!(f, "set({}) ", MODES[mode])?,
                Some(ModeChange::Pop) => write!(f, "pop ")?,
                None => {}
            }
            match &lexer_rule.pattern {
                Pattern::Literal(text) => writeln!(f, "'{text}'")?,
                Pattern::Regex(regex) => writeln!(f, "/{regex}/")?,
                Pattern::Nested => writeln!(f, "nested '{}' '{}'", NESTING.0, NESTING.1)?,
            }
        }
        if let Some(name) = &self.reserved {
            writeln!(f, "%reserved {name}")?;
        }
        if let Some((name, priority)) = &self.priority {
            writeln!(f, "%priority {priority} {name}")?;
        }
        if self.has_end {
            writeln!(f, "%end END")?;
        }
        if self.has_indentation {
            writeln!(f, "%indent NL IN OUT")?;
        }
        writeln!(f, "{}", self.rules.join("\n"))
    }
}
