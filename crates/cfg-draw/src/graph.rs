//! States and labelled arrows.

use std::collections::BTreeMap;

use crate::diagram::{Diagram, Shape};
use crate::svg::FOREGROUND;
use crate::text::label;

const MAX_GRAPHS: usize = 30;
const MAX_STATES: usize = 50;
const MAX_ARROWS: usize = 120;
const MAX_LABELS: usize = 16;

/// A state of one [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StateId(usize);

/// The states and transitions of an automaton or a network, for drawing.
///
/// ```
/// use cfg_draw::{Graph, Picture};
///
/// let mut graph = Graph::new("");
/// let (even, odd) = (graph.add_state("even", true, true), graph.add_state("odd", false, false));
/// graph.add_arrow(even, odd, "1");
/// graph.add_arrow(odd, even, "1");
/// assert!(Picture::of_graphs(&[graph]).to_svg().contains(">odd</text>"));
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    title: String,
    states: Vec<(String, bool)>,
    starts: Vec<usize>,
    /// The labels of the arrows between two states.
    arrows: BTreeMap<(usize, usize), Vec<String>>,
}

impl Graph {
    /// Creates an empty graph. The title may be empty.
    pub fn new(title: &str) -> Self {
        Self {
            title: label(title),
            states: Vec::new(),
            starts: Vec::new(),
            arrows: BTreeMap::new(),
        }
    }

    /// Adds a state.
    pub fn add_state(&mut self, name: &str, is_start: bool, is_final: bool) -> StateId {
        if is_start {
            self.starts.push(self.states.len());
        }
        self.states.push((label(name), is_final));
        StateId(self.states.len() - 1)
    }

    /// Adds an arrow. Those between the same states are drawn as one, with all their labels.
    pub fn add_arrow(&mut self, from: StateId, to: StateId, text: &str) {
        self.arrows
            .entry((from.0, to.0))
            .or_default()
            .push(label(text));
    }

    /// Builds the diagram of the first states in breadth-first order. Also returns whether anything is left out.
    fn diagram(&self) -> (Diagram, bool) {
        let arrows_from = |state: usize| self.arrows.range((state, 0)..(state + 1, 0));
        let mut others = self.starts.iter().copied().chain(0..self.states.len());
        let (mut kept, mut done) = (Vec::new(), 0);
        while kept.len() < MAX_STATES {
            let next = match kept.get(done) {
                Some(&state) => arrows_from(state)
                    .map(|(ends, _)| ends.1)
                    .find(|to| *to < self.states.len() && !kept.contains(to)),
                None => others.find(|state| !kept.contains(state)),
            };
            match next {
                Some(state) => kept.push(state),
                None if done < kept.len() => done += 1,
                None => break,
            }
        }
        let mut diagram = Diagram {
            title: self.title.clone(),
            is_left_to_right: true,
            ..Diagram::default()
        };
        let mut is_truncated = kept.len() < self.states.len();
        for (index, &state) in kept.iter().enumerate() {
            let (mut name, is_final) = self.states[state].clone();
            let mut lacks_arrows = false;
            for (&(_, to), labels) in arrows_from(state) {
                match kept
                    .iter()
                    .position(|&other| other == to)
                    .filter(|_| diagram.edges.len() < MAX_ARROWS)
                {
                    Some(target) => diagram.add_edge(index, target, joined(labels), FOREGROUND),
                    None => lacks_arrows = true,
                }
                is_truncated |= lacks_arrows || labels.len() > MAX_LABELS;
            }
            name += if lacks_arrows { " …" } else { "" };
            diagram.add_node(
                name,
                if is_final { Shape::Final } else { Shape::State },
                FOREGROUND,
                index as f64,
            );
        }
        for index in (0..kept.len()).filter(|&index| self.starts.contains(&kept[index])) {
            let entry = diagram.add_node(String::new(), Shape::Text, FOREGROUND, index as f64);
            diagram.add_edge(entry, index, String::new(), FOREGROUND);
        }
        (diagram, is_truncated)
    }
}

/// Joins the labels of one arrow: on one line if they are single characters, and otherwise on a line each.
fn joined(labels: &[String]) -> String {
    let separator = if labels
        .iter()
        .all(|label| label.chars().count() == 1 && label != ",")
    {
        ", "
    } else {
        "\n"
    };
    let more = (labels.len() > MAX_LABELS).then(|| format!("+{} more", labels.len() - MAX_LABELS));
    labels
        .iter()
        .take(MAX_LABELS)
        .cloned()
        .chain(more)
        .collect::<Vec<_>>()
        .join(separator)
}

/// Builds the diagram of each graph. Also returns a note if anything is left out.
pub(crate) fn diagrams(graphs: &[Graph]) -> (Vec<Diagram>, Option<String>) {
    let (diagrams, truncated): (Vec<_>, Vec<_>) =
        graphs.iter().take(MAX_GRAPHS).map(Graph::diagram).unzip();
    let notes = [
        (graphs.len() > MAX_GRAPHS)
            .then(|| format!("these are the first {MAX_GRAPHS} of {}", graphs.len())),
        truncated
            .contains(&true)
            .then(|| "some states, arrows or labels are left out".into()),
    ];
    let notes: Vec<_> = notes.into_iter().flatten().collect();
    (
        diagrams,
        (!notes.is_empty()).then(|| format!("Truncated: {}.", notes.join("; "))),
    )
}
