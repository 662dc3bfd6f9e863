//! `.pda` files: a row for each move, such as `q0 a Z -> q1 A Z`.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use cfg_automata::{Rows, Word, spell, spell_terminal};
use cfg_core::internal::CompactSort;
use cfg_core::{Diagnostic, GrammarError, Limits, Split};

use super::{Acceptance, Move, Pushdown, PushdownBuilder, StackSymbol};

struct MoveWords<'r> {
    from: &'r Word,
    read: &'r Word,
    pop: &'r [Word],
    to: &'r Word,
    push: &'r [Word],
}

fn move_words(row: &[Word]) -> Result<MoveWords<'_>, Diagnostic> {
    match row.split(|word| matches!(word.bare(), Some("->" | "→" | "-->"))).collect::<Vec<_>>()[..] {
        [[from, read, pop @ ..], [to, push @ ..]] if !pop.is_empty() => Ok(MoveWords { from, read, pop, to, push }),
        _ => Err(row[0].error("this row is not a move").with_help(
            "write the state, what is read, what is popped, `->`, the next state and what is pushed, with ε for \
             nothing: `q0 a Z -> q1 A Z`",
        )),
    }
}

fn symbols(words: &[Word]) -> Vec<&str> {
    words
        .iter()
        .filter(|word| !word.is_empty_sign())
        .map(|word| &*word.text)
        .collect()
}

/// Reports likely mistakes: words such as `AZ` that are surely two symbols, and states and symbols that are surely
/// misspelt.
fn likely_mistakes(
    moves: &[MoveWords<'_>],
    stack: &[Word],
    named_states: &[&Word],
) -> Vec<Diagnostic> {
    let pushed: HashSet<_> = moves
        .iter()
        .flat_map(|step| symbols(step.push))
        .chain(symbols(stack))
        .collect();
    let popped: HashSet<_> = moves.iter().flat_map(|step| symbols(step.pop)).collect();
    let is_joined = |word: &&Word| {
        let Some(text) = word
            .bare()
            .filter(|text| text.chars().count() > 1 && !word.is_empty_sign())
        else {
            return false;
        };
        let is_symbol = |part: &str| pushed.contains(part) || popped.contains(part);
        !(pushed.contains(text) && popped.contains(text))
            && text.chars().all(|part| is_symbol(&part.to_string()))
    };
    let words = moves
        .iter()
        .flat_map(|step| step.pop.iter().chain(step.push))
        .chain(stack);
    let joined = words.filter(is_joined).map(|word| {
        let error = word.error(format!(
            "`{}` may be one stack symbol or several",
            word.text
        ));
        error.with_help("put spaces between symbols, or quotes around one")
    });
    let states: HashSet<_> = moves
        .iter()
        .flat_map(|step| [&*step.from.text, &*step.to.text])
        .collect();
    let unknown = named_states
        .iter()
        .filter(|word| word.bare().is_some_and(|name| !states.contains(name)));
    let unknown = unknown.filter(|_| !moves.is_empty()).map(|word| {
        let error = word.error(format!("no move has the state `{}`", word.text));
        error.with_help("check its spelling, or put it in quotes if that is meant")
    });
    let pops = moves
        .iter()
        .flat_map(|step| step.pop)
        .filter(|word| !word.is_empty_sign() && !is_joined(word));
    let absent = pops.filter(|word| word.bare().is_some_and(|name| !pushed.contains(name))).map(|word| {
        let error = word.error(format!("`{}` is popped, and is never on the stack", word.text));
        error.with_help("name it in `%stack`, or quote it if that is meant; if it was ε, save the file as UTF-8")
    });
    unknown.chain(joined).chain(absent).collect()
}

impl Pushdown {
    /// Reads a `.pda` file. [`str::parse`] does the same under the default limits.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`], with the position of each error, if the text is malformed; [`GrammarError::Limit`] if
    /// it is larger than `limits` allow a grammar.
    pub fn read_within(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        let rows = Rows::read(text, limits)?;
        let mut start = None;
        let mut stack = None;
        let mut acceptance = None;
        let mut finals = vec![];
        let mut errors = vec![];
        for row in &rows.directives {
            let name = row[0].text.as_str();
            let is_repeated = match (name, &row[1..]) {
                ("%start", [state]) => start.replace(state).is_some(),
                ("%stack", symbols) => stack.replace(symbols).is_some(),
                ("%accept", [how]) if how.text == "final-state" => {
                    acceptance.replace(Acceptance::FinalState).is_some()
                }
                ("%accept", [how]) if how.text == "empty-stack" => {
                    acceptance.replace(Acceptance::EmptyStack).is_some()
                }
                ("%final", states) => {
                    finals.extend(states);
                    false
                }
                _ => {
                    let help = "there are %start STATE, %final STATE…, %stack SYMBOL…, \
                                %accept final-state|empty-stack, %split words|chars and %version 1";
                    errors.push(
                        row[0]
                            .error(format!("cannot read this `{name}` line"))
                            .with_help(help),
                    );
                    false
                }
            };
            if is_repeated {
                errors.push(row[0].error(format!("`{name}` is given twice")));
            }
        }
        let moves: Vec<_> = rows
            .moves
            .iter()
            .filter_map(|row| move_words(row).map_err(|e| errors.push(e)).ok())
            .collect();
        if !errors.is_empty() {
            return Err(GrammarError::Invalid(errors));
        }
        let Some(first) = start.or(moves.first().map(|step| step.from)) else {
            let error = Diagnostic::error("the automaton has no move")
                .with_help("write one such as `q0 a Z -> q1 A Z`");
            return Err(error.into());
        };
        let Some(acceptance) =
            acceptance.or((!finals.is_empty()).then_some(Acceptance::FinalState))
        else {
            let help = "add `%final` with its final states, or `%accept empty-stack`";
            return Err(
                Diagnostic::error("the automaton does not say how it accepts")
                    .with_help(help)
                    .into(),
            );
        };
        errors = likely_mistakes(
            &moves,
            stack.unwrap_or(&[]),
            &finals.iter().copied().chain(start).collect::<Vec<_>>(),
        );
        let mut builder = PushdownBuilder::new(&first.text, acceptance, rows.split());
        builder.initial_stack(&symbols(stack.unwrap_or(&[])));
        for MoveWords {
            from,
            read,
            pop,
            to,
            push,
        } in moves
        {
            let read = read
                .terminal(rows.split())
                .map_err(|error| errors.push(error))
                .unwrap_or(None);
            builder.add(&from.text, read, &symbols(pop), &to.text, &symbols(push));
        }
        for word in finals {
            builder.state(&word.text, true);
        }
        if errors.is_empty() {
            builder.build_within(limits)
        } else {
            Err(GrammarError::Invalid(errors))
        }
    }

    fn spell_symbols(&self, symbols: &[StackSymbol]) -> String {
        let is_like_several = |name: &str| {
            name.chars().count() > 1
                && name
                    .chars()
                    .all(|part| self.symbols.find(&part.to_string()).is_some())
        };
        let words = symbols.iter().map(|&symbol| {
            let name = self.symbol_name(symbol);
            spell(
                name,
                is_like_several(name) || !self.is_pushed[symbol.index()],
            )
        });
        if symbols.is_empty() {
            "ε".into()
        } else {
            words.collect::<Vec<_>>().join(" ")
        }
    }

    /// Formats a move as a row of a `.pda` file.
    pub fn spell(&self, step: &Move) -> String {
        let read = step.read.map_or("ε".into(), |read| {
            spell_terminal(self.definition(read), false)
        });
        let from = spell(self.name(step.from), false);
        let to = spell(self.name(step.to), false);
        format!(
            "{from} {read} {} -> {to} {}",
            self.spell_symbols(&step.pop),
            self.spell_symbols(&step.push)
        )
    }
}

impl FromStr for Pushdown {
    type Err = GrammarError;

    fn from_str(text: &str) -> Result<Self, GrammarError> {
        Self::read_within(text, &Limits::default())
    }
}

impl fmt::Display for Pushdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let in_moves: HashSet<_> = self
            .moves
            .iter()
            .flat_map(|step| [step.from, step.to])
            .collect();
        let name = |state| spell(self.name(state), !in_moves.contains(&state));
        writeln!(f, "%version 1")?;
        if self.alphabet.split() == Split::Chars {
            writeln!(f, "%split chars")?;
        }
        let how = if self.acceptance == Acceptance::FinalState {
            "final-state"
        } else {
            "empty-stack"
        };
        writeln!(
            f,
            "%accept {how}\n%start {}\n%stack {}",
            name(self.start()),
            self.spell_symbols(&self.initial_stack)
        )?;
        let mut finals: Vec<_> = self
            .states()
            .filter(|&state| self.is_final(state))
            .map(name)
            .collect();
        finals.compact_sort();
        if !finals.is_empty() {
            writeln!(f, "%final {}", finals.join(" "))?;
        }
        self.moves
            .iter()
            .try_for_each(|step| writeln!(f, "{}", self.spell(step)))
    }
}
