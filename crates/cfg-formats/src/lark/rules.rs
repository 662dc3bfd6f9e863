//! Compiles rule definitions to plain rules: it names the literals, instantiates templates, and expands the operators.

use std::collections::{HashMap, HashSet, VecDeque};

use cfg_core::internal::CompactSort;
use cfg_core::internal::lark::RuleNote;
use cfg_core::{Diagnostic, GrammarError, Limits};

use super::definitions::{Definition, Definitions};
use super::expansion::{CompiledRule, Expander};
use super::options::LarkOptions;
use super::syntax::{Expr, Name};
use super::terminals::Terminals;

/// A template that calls itself with ever larger arguments soon exceeds one of these limits.
const MAX_INSTANCES: usize = 10_000;
const MAX_INSTANCE_NAME_BYTES: usize = 2_000;

#[derive(Debug)]
pub(super) struct Rules {
    pub nonterminals: Vec<CompiledRule>,
    /// The symbols, indexed by the numbers that the expansions use.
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
        created: HashSet::new(),
    };
    for definition in definitions
        .all
        .iter()
        .filter(|definition| !definition.head.name.is_terminal)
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
    // Resolving a body may instantiate templates, which adds more rules to the queue.
    while let Some(rule) = instances.pending.pop_front() {
        let mut body = rule.body_with_arguments();
        let Pending {
            name, definition, ..
        } = rule;
        let head = &definition.head;
        let keeps_all_tokens = head.keeps_all_tokens || options.keeps_all_tokens;
        instances.resolve(&mut body, keeps_all_tokens)?;
        nonterminals.push(CompiledRule {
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
    let (mut errors, mut reported) = (Vec::new(), HashSet::new());
    for definition in definitions
        .all
        .iter()
        .filter(|definition| !definition.head.name.is_terminal)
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
                errors.push(definition.head.name.location.error(message));
            }
        }
        definitions.bodies[body].clone().visit(&mut |expr| {
            if let Expr::Name(name) | Expr::Use(name, _) = expr
                && definitions.get(&name.text).is_none()
                && !parameters.contains(&name.text)
                && reported.insert(name.text.clone())
            {
                errors.push(definitions.undefined(name));
            }
        });
    }
    errors.compact_sort_by_key(Diagnostic::position);
    match errors.is_empty() {
        true => Ok(()),
        false => Err(GrammarError::Invalid(errors)),
    }
}

/// The queue of rules to compile, including the template instances found so far.
struct Instances<'a> {
    definitions: &'a Definitions,
    terminals: &'a mut Terminals,
    pending: VecDeque<Pending<'a>>,
    /// The names of the template instances created so far.
    created: HashSet<String>,
}

/// A rule waiting to be compiled. Its body is copied only then, when the size limit counts it.
struct Pending<'a> {
    name: Name,
    definition: &'a Definition,
    body: &'a Expr,
    /// One for each parameter of the definition.
    arguments: Vec<Name>,
}

impl Pending<'_> {
    /// Returns a copy of the body with each parameter replaced by its argument.
    fn body_with_arguments(&self) -> Expr {
        debug_assert_eq!(self.definition.head.parameters.len(), self.arguments.len());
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

/// Visits the subexpressions at one depth, from left to right.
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
    /// Replaces each literal and each template use with a name. As in Lark, the deepest come first.
    ///
    /// From here on, a terminal's `has_underscore` says whether trees leave it out.
    fn resolve(&mut self, body: &mut Expr, keeps_all_tokens: bool) -> Result<(), Diagnostic> {
        for depth in (0..height(body)).rev() {
            visit_level(body, depth, &mut |expr| {
                let name = match expr {
                    Expr::Literal(pattern, location) => Name {
                        text: self.terminals.name_of(pattern, *location),
                        is_terminal: true,
                        has_underscore: pattern.is_string && !keeps_all_tokens,
                        location: *location,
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

    /// Returns the name of a template's instance, and queues the instance if it is new. The arguments are names by now.
    fn instance(&mut self, template: &Name, arguments: &[Expr]) -> Result<Name, Diagnostic> {
        let arguments: Vec<&Name> = (arguments.iter())
            .filter_map(|argument| match argument {
                Expr::Name(name) => Some(name),
                _ => None,
            })
            .collect();
        let found = self.definitions.get(&template.text);
        let fitting =
            found.filter(|definition| definition.head.parameters.len() == arguments.len());
        let Some((definition, body)) =
            fitting.and_then(|definition| Some((definition, definition.body?)))
        else {
            let (name, count) = (
                &template.text,
                found.map_or(0, |definition| definition.head.parameters.len()),
            );
            let message = format!(
                "`{name}` takes {count} arguments, and is given {}",
                arguments.len()
            );
            return Err(template.location.error(message));
        };
        let texts: Vec<&str> = arguments.iter().map(|name| name.text.as_str()).collect();
        let name = Name {
            text: format!("{}{{{}}}", template.text, texts.join(",")),
            ..definition.head.name.clone()
        };
        if !self.created.insert(name.text.clone()) {
            return Ok(name);
        }
        if self.created.len() > MAX_INSTANCES || name.text.len() > MAX_INSTANCE_NAME_BYTES {
            let error = (template.location).error(format!(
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
