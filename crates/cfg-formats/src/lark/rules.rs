//! From the definitions of rules to plain ones: literals get their names, and templates are applied.

use std::collections::{HashMap, HashSet, VecDeque};

use cfg_core::internal::lark::RuleNote;
use cfg_core::{Diagnostic, GrammarError, Limits};

use super::definitions::{Definition, Definitions};
use super::expansion::{Compiled, Expander};
use super::options::LarkOptions;
use super::syntax::{Expr, Name};
use super::terminals::Terminals;

/// A template that calls itself with ever larger arguments passes one of these soon.
const MOST_INSTANCES: usize = 10_000;
const LONGEST_INSTANCE_NAME: usize = 2_000;

#[derive(Debug)]
pub(super) struct Rules {
    pub nonterminals: Vec<Compiled>,
    /// What the numbers in the expansions stand for.
    pub symbols: Vec<Name>,
}

pub(super) fn compile(
    definitions: &Definitions,
    terminals: &mut Terminals,
    options: &LarkOptions,
    limits: &Limits,
) -> Result<Rules, GrammarError> {
    check_names(definitions)?;
    let mut instances = Instances {
        definitions,
        terminals,
        pending: VecDeque::new(),
        made: HashSet::new(),
    };
    for definition in definitions
        .all
        .iter()
        .filter(|one| !one.head.name.is_terminal)
    {
        if let Some(body) = definition.body
            && definition.head.parameters.is_empty()
        {
            instances.pending.push_back(Pending {
                name: definition.head.name.clone(),
                definition,
                body: &definitions.bodies[body],
                arguments: Vec::new(),
            });
        }
    }
    let mut expander = Expander::new(limits);
    let mut nonterminals = Vec::new();
    while let Some(rule) = instances.pending.pop_front() {
        let mut body = rule.body_with_arguments();
        let Pending {
            name, definition, ..
        } = rule;
        let head = &definition.head;
        let keeps_all_tokens = head.keeps_all_tokens || options.keeps_all_tokens;
        instances.resolve(&mut body, keeps_all_tokens)?;
        nonterminals.push(Compiled {
            expansions: expander.rule(&name, &body, keeps_all_tokens)?,
            name,
            note: RuleNote {
                template: (!head.parameters.is_empty()).then(|| definition.written_name.clone()),
                is_collapsible: head.is_collapsible,
                keeps_all_tokens,
                priority: options.priority(head.priority),
                children: Vec::new(),
            },
        });
    }
    let (helpers, symbols) = expander.finish();
    nonterminals.extend(helpers);
    Ok(Rules {
        nonterminals,
        symbols,
    })
}

/// Fails with the first use of each name that has no definition.
fn check_names(definitions: &Definitions) -> Result<(), GrammarError> {
    let (mut errors, mut told) = (Vec::new(), HashSet::new());
    for definition in definitions
        .all
        .iter()
        .filter(|one| !one.head.name.is_terminal)
    {
        let Some(body) = definition.body else {
            continue;
        };
        let mut parameters = HashSet::new();
        for parameter in &definition.head.parameters {
            if !parameters.insert(parameter) || definitions.get(parameter).is_some() {
                let message = format!(
                    "the parameter `{parameter}` has the name of a rule or of another parameter"
                );
                errors.push(definition.head.name.place.error(message));
            }
        }
        definitions.bodies[body].clone().visit(&mut |expr| {
            if let Expr::Name(name) | Expr::Use(name, _) = expr
                && definitions.get(&name.text).is_none()
                && !parameters.contains(&name.text)
                && told.insert(name.text.clone())
            {
                errors.push(definitions.undefined(name));
            }
        });
    }
    errors.sort_by_key(Diagnostic::position);
    match errors.is_empty() {
        true => Ok(()),
        false => Err(GrammarError::Invalid(errors)),
    }
}

struct Instances<'a> {
    definitions: &'a Definitions,
    terminals: &'a mut Terminals,
    pending: VecDeque<Pending<'a>>,
    /// The names of the instances of templates.
    made: HashSet<String>,
}

/// A rule that is yet to be compiled. Its body is copied only then, when the limit on size counts it.
struct Pending<'a> {
    name: Name,
    definition: &'a Definition,
    body: &'a Expr,
    /// One for each parameter of the definition.
    arguments: Vec<Name>,
}

impl Pending<'_> {
    fn body_with_arguments(&self) -> Expr {
        let parameters = self.definition.head.parameters.iter();
        let given: HashMap<_, _> = parameters.zip(&self.arguments).collect();
        let mut body = self.body.clone();
        body.visit(&mut |expr| {
            if let Expr::Name(name) | Expr::Use(name, _) = expr
                && let Some(&argument) = given.get(&name.text)
            {
                *name = argument.clone();
            }
        });
        body
    }
}

/// Visits the values that lie at one depth, from left to right.
fn visit_level(
    expr: &mut Expr,
    depth: usize,
    visitor: &mut impl FnMut(&mut Expr) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    match depth.checked_sub(1) {
        Some(below) => {
            (expr.parts_mut().iter_mut()).try_for_each(|part| visit_level(part, below, visitor))
        }
        None => visitor(expr),
    }
}

fn height(expr: &mut Expr) -> usize {
    1 + expr.parts_mut().iter_mut().map(height).max().unwrap_or(0)
}

impl Instances<'_> {
    /// Puts a name in the place of each literal and each use of a template. Lark takes the deepest first.
    ///
    /// From here on, a terminal's `has_underscore` says whether trees leave it out.
    fn resolve(&mut self, body: &mut Expr, keeps_all_tokens: bool) -> Result<(), Diagnostic> {
        for depth in (0..height(body)).rev() {
            visit_level(body, depth, &mut |expr| {
                let name = match expr {
                    Expr::Literal(pattern, place) => Name {
                        text: self.terminals.name_of(pattern, *place),
                        is_terminal: true,
                        has_underscore: pattern.is_string && !keeps_all_tokens,
                        place: *place,
                    },
                    Expr::Use(template, arguments) => self.instance(template, arguments)?,
                    _ => return Ok(()),
                };
                *expr = Expr::Name(name);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The name of a template's instance, which is made if it is new. The arguments are names by now.
    fn instance(&mut self, template: &Name, arguments: &[Expr]) -> Result<Name, Diagnostic> {
        let arguments: Vec<&Name> = (arguments.iter())
            .filter_map(|argument| match argument {
                Expr::Name(name) => Some(name),
                _ => None,
            })
            .collect();
        let found = self.definitions.get(&template.text);
        let fitting = found.filter(|one| one.head.parameters.len() == arguments.len());
        let Some((definition, body)) = fitting.and_then(|one| Some((one, one.body?))) else {
            let (name, count) = (
                &template.text,
                found.map_or(0, |one| one.head.parameters.len()),
            );
            let message = format!(
                "`{name}` takes {count} arguments, and is given {}",
                arguments.len()
            );
            return Err(template.place.error(message));
        };
        let texts: Vec<&str> = arguments.iter().map(|name| name.text.as_str()).collect();
        let name = Name {
            text: format!("{}{{{}}}", template.text, texts.join(",")),
            ..definition.head.name.clone()
        };
        if !self.made.insert(name.text.clone()) {
            return Ok(name);
        }
        if self.made.len() > MOST_INSTANCES || name.text.len() > LONGEST_INSTANCE_NAME {
            let error = (template.place).error(format!(
                "the template `{}` expands without end",
                template.text
            ));
            return Err(
                error.with_help("a template may call itself only with arguments that do not grow")
            );
        }
        self.pending.push_back(Pending {
            name: name.clone(),
            definition,
            body: &self.definitions.bodies[body],
            arguments: arguments.into_iter().cloned().collect(),
        });
        Ok(name)
    }
}
