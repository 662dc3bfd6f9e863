//! Draws nodes and edges in layers. A *slot* is the space reserved in one layer for a node, or for an edge that passes
//! through (a dummy node, in Sugiyama's terms). So an edge crosses no node and no label.
//!
//! The layout works in its own coordinates: along a layer, and from layer to layer. [`Diagram::orient`] converts them.

use crate::layout::{GAP, Layout, Slot};
use crate::svg::{
    BACKGROUND, Canvas, FILL, FOREGROUND, HIGHLIGHT, HIGHLIGHT_FILL, LINE_HEIGHT, MUTED, Point,
};
use crate::text::width;

/// The height of a self-loop above its state.
const LOOP_HEIGHT: f64 = 26.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Text,
    /// Text in the last layer, whose order is fixed.
    Word,
    Box,
    Circle,
    State,
    Final,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) label: String,
    pub(crate) shape: Shape,
    pub(crate) colour: &'static str,
    /// The key that gives the initial order of the nodes in a layer.
    rank: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) label: String,
    pub(crate) colour: &'static str,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Diagram {
    pub(crate) title: String,
    pub(crate) legend: Option<&'static str>,
    /// Whether the layers run from left to right, with arrows and labels, instead of from the top down.
    pub(crate) is_left_to_right: bool,
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
}

fn size_of_text(text: &str) -> Point {
    (
        text.lines().map(width).fold(0.0, f64::max),
        LINE_HEIGHT * text.lines().count() as f64,
    )
}

impl Node {
    fn size(&self) -> Point {
        let text = width(&self.label);
        match self.shape {
            Shape::Text | Shape::Word => (text, 22.0),
            Shape::Box => (text + 18.0, 26.0),
            Shape::Circle => (text.max(10.0) + 12.0, 22.0),
            Shape::State | Shape::Final => (text.max(18.0) + 24.0, 42.0),
        }
    }

    fn draw(&self, canvas: &mut Canvas, centre: Point) {
        let (width, height) = self.size();
        match self.shape {
            Shape::Text | Shape::Word => {}
            Shape::Box if self.colour == HIGHLIGHT => {
                canvas.frame(centre, (width, height), 5.0, HIGHLIGHT_FILL, HIGHLIGHT)
            }
            Shape::Box => canvas.frame(centre, (width, height), 5.0, FILL, MUTED),
            Shape::Circle => canvas.frame(
                centre,
                (width, height),
                height / 2.0,
                BACKGROUND,
                self.colour,
            ),
            Shape::State | Shape::Final => {
                canvas.frame(centre, (width, height), height / 2.0, FILL, FOREGROUND)
            }
        }
        if self.shape == Shape::Final {
            canvas.frame(
                centre,
                (width - 8.0, height - 8.0),
                height / 2.0 - 4.0,
                "none",
                FOREGROUND,
            );
        }
        canvas.text(centre, &self.label, self.colour);
    }
}

impl Diagram {
    pub(crate) fn add_node(
        &mut self,
        label: String,
        shape: Shape,
        colour: &'static str,
        rank: f64,
    ) -> usize {
        self.nodes.push(Node {
            label,
            shape,
            colour,
            rank,
        });
        self.nodes.len() - 1
    }

    pub(crate) fn add_edge(&mut self, from: usize, to: usize, label: String, colour: &'static str) {
        self.edges.push(Edge {
            from,
            to,
            label,
            colour,
        });
    }

    /// Converts layout coordinates to (x, y). It is its own inverse.
    fn orient(&self, (a, b): Point) -> Point {
        if self.is_left_to_right {
            (b, a)
        } else {
            (a, b)
        }
    }

    /// Returns the nodes in reverse post-order, in which only an edge that closes a cycle leads backwards.
    fn forward_order(&self) -> Vec<usize> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.nodes.len()]);
        let mut pending: Vec<_> = (0..self.nodes.len())
            .rev()
            .map(|node| (node, false))
            .collect();
        while let Some((node, is_done)) = pending.pop() {
            if is_done {
                order.push(node);
            } else if !std::mem::replace(&mut is_seen[node], true) {
                pending.push((node, true));
                pending.extend(
                    self.edges
                        .iter()
                        .rev()
                        .filter(|edge| edge.from == node)
                        .map(|edge| (edge.to, false)),
                );
            }
        }
        order.reverse();
        order
    }

    /// Assigns each node a layer. In a sideways diagram, every second layer is left free for labels. In a top-down one,
    /// each node is as low as it can be.
    fn layers(&self) -> Vec<usize> {
        let mut order = self.forward_order();
        if !self.is_left_to_right {
            order.reverse();
        }
        let mut levels: Vec<Option<usize>> = vec![None; self.nodes.len()];
        for node in order {
            let ends = self
                .edges
                .iter()
                .flat_map(|edge| [(edge.from, edge.to), (edge.to, edge.from)]);
            let max_neighbour_level = ends
                .filter(|ends| ends.0 == node)
                .filter_map(|ends| levels[ends.1])
                .max();
            let min_level =
                usize::from(!self.is_left_to_right && self.nodes[node].shape != Shape::Word);
            levels[node] = Some(max_neighbour_level.map_or(min_level, |level| level + 1));
        }
        // The circle of an alternative goes directly under its node.
        for edge in self
            .edges
            .iter()
            .filter(|edge| self.nodes[edge.to].shape == Shape::Circle)
        {
            levels[edge.to] =
                levels[edge.to].max(levels[edge.from].map(|level| level.saturating_sub(1)));
        }
        let top = levels.iter().flatten().copied().max().unwrap_or(0);
        // The arrow into a start state has no label, and needs no layer for one.
        levels
            .into_iter()
            .flatten()
            .map(|level| {
                if self.is_left_to_right {
                    (2 * level).saturating_sub(1)
                } else {
                    top - level
                }
            })
            .collect()
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas) {
        if !self.title.is_empty() {
            canvas.caption(&self.title, FOREGROUND);
        }
        let (mut slots, chains) = self.slots();
        let links = chains
            .iter()
            .flat_map(|chain| chain.windows(2).map(|pair| (pair[0], pair[1])));
        let layout = Layout::new(
            &mut slots,
            &links.collect::<Vec<_>>(),
            if self.is_left_to_right { 30.0 } else { 28.0 },
        );
        for (edge, chain) in self.edges.iter().zip(&chains) {
            if edge.from == edge.to {
                self.draw_loop(canvas, edge, self.orient(layout.centre(&slots[edge.from])));
            } else {
                self.draw_edge(canvas, edge, chain, &chains, &slots, &layout);
            }
        }
        for (node, slot) in self.nodes.iter().zip(&slots) {
            node.draw(canvas, self.orient(layout.centre(slot)));
        }
        let (width, height) = self.orient(layout.size);
        canvas.advance(width, height);
        self.legend
            .iter()
            .for_each(|legend| canvas.caption(legend, MUTED));
    }

    /// Returns the slots, with those of the nodes first, and for each edge the chain of slots that it runs through.
    fn slots(&self) -> (Vec<Slot>, Vec<Vec<usize>>) {
        let slot = |(node, layer): (&Node, usize)| {
            let (breadth, depth) = self.orient(node.size());
            let is_fixed = node.shape == Shape::Word;
            Slot {
                layer,
                before: breadth / 2.0,
                after: breadth / 2.0,
                depth,
                position: node.rank,
                is_fixed,
            }
        };
        let mut slots: Vec<_> = self.nodes.iter().zip(self.layers()).map(slot).collect();
        let mut chains = Vec::new();
        for edge in &self.edges {
            let (breadth, depth) = self.orient(size_of_text(&edge.label));
            let (from, to, mut chain) = (
                slots[edge.from].layer,
                slots[edge.to].layer,
                vec![edge.from],
            );
            if edge.from == edge.to {
                slots[edge.from].before += LOOP_HEIGHT + breadth;
                slots[edge.from].depth = slots[edge.from].depth.max(depth);
                chains.push(chain);
                continue;
            }
            let length = from.abs_diff(to);
            for step in 1..length {
                let (before, depth) = if step == label_step(length) {
                    (breadth, depth)
                } else {
                    (0.0, 0.0)
                };
                let layer = if from < to { from + step } else { from - step };
                chain.push(slots.len());
                slots.push(Slot {
                    layer,
                    before,
                    after: 0.0,
                    depth,
                    position: self.nodes[edge.to].rank,
                    is_fixed: false,
                });
            }
            chain.push(edge.to);
            chains.push(chain);
        }
        (slots, chains)
    }

    fn draw_loop(&self, canvas: &mut Canvas, edge: &Edge, (x, y): Point) {
        let top = y - self.nodes[edge.from].size().1 / 2.0;
        let points = [
            (x - 8.0, top + 1.5),
            (x - 22.0, top - 1.2 * LOOP_HEIGHT),
            (x + 22.0, top - 1.2 * LOOP_HEIGHT),
            (x + 8.0, top + 1.5),
        ];
        canvas.path(&points, edge.colour, true);
        canvas.text(
            (x, top - LOOP_HEIGHT - size_of_text(&edge.label).1 / 2.0),
            &edge.label,
            edge.colour,
        );
    }

    /// Draws an edge through its `chain` of slots, with its label. `chains` holds the chains of all edges.
    fn draw_edge(
        &self,
        canvas: &mut Canvas,
        edge: &Edge,
        chain: &[usize],
        chains: &[Vec<usize>],
        slots: &[Slot],
        layout: &Layout,
    ) {
        let direction = if slots[edge.from].layer < slots[edge.to].layer {
            1.0
        } else {
            -1.0
        };
        // Computes the point where the edge meets a node. The edges on one side of a node are spread along it, in the
        // order of their next slots, so that they do not cross there.
        let port = |node: usize, next: usize, direction: f64| {
            let ends = chains
                .iter()
                .filter(|c| c.len() > 1)
                .flat_map(|c| [(c[0], c[1]), (c[c.len() - 1], c[c.len() - 2])]);
            let adjacent_edges: Vec<_> = ends
                .filter(|end| end.0 == node && slots[end.1].layer == slots[next].layer)
                .collect();
            let index = adjacent_edges
                .iter()
                .filter(|end| slots[end.1].position < slots[next].position)
                .count();
            let ((breadth, depth), (across, along)) = (
                self.orient(self.nodes[node].size()),
                layout.centre(&slots[node]),
            );
            let step = if self.nodes[node].shape == Shape::Circle {
                0.0
            } else {
                (0.7 * breadth / adjacent_edges.len() as f64).min(13.0)
            };
            let shift = (index as f64 - (adjacent_edges.len() as f64 - 1.0) / 2.0) * step;
            let radius = if self.is_left_to_right {
                breadth / 2.0
            } else {
                shift.abs()
            };
            // A state is round, so a point off its axis lies further in.
            let inset = if self.is_left_to_right {
                radius - (radius * radius - shift * shift).sqrt()
            } else {
                0.0
            };
            (across + shift, along + direction * (depth / 2.0 - inset))
        };
        let (first, last) = (
            port(edge.from, chain[1], direction),
            port(edge.to, chain[chain.len() - 2], -direction),
        );
        let mut points = vec![first];
        for (index, &slot) in chain.iter().enumerate() {
            let (centre, half) = (
                layout.centre(&slots[slot]),
                direction * layout.depths[slots[slot].layer] / 2.0,
            );
            let is_last = index + 1 == chain.len();
            let across = if index == 0 {
                first.0
            } else if is_last {
                last.0
            } else {
                centre.0
            };
            // A top-down edge consists of straight lines, and slants within its slot as far as the gap allows.
            let lean = if self.is_left_to_right || index == 0 || is_last {
                0.0
            } else {
                let (before, after) = (
                    layout.centre(&slots[chain[index - 1]]),
                    layout.centre(&slots[chain[index + 1]]),
                );
                ((after.0 - before.0) / (after.1 - before.1) * half).clamp(-0.45 * GAP, 0.45 * GAP)
            };
            if index > 0 {
                // The segment across the space between the previous layer and this one.
                let (from, to) = (points[points.len() - 1], (across - lean, centre.1 - half));
                let middle = from.1.midpoint(to.1);
                points.extend(if self.is_left_to_right {
                    [(from.0, middle), (to.0, middle), to]
                } else {
                    [from, to, to]
                });
            }
            // The segment through this layer.
            let from = points[points.len() - 1];
            let to = if is_last {
                last
            } else {
                (across + lean, centre.1 + half)
            };
            if !self.is_left_to_right && (to.1 - from.1).abs() < 2.5 && (is_last || index == 0) {
                continue;
            }
            points.extend([from, to, to]);
            if index == label_step(chain.len() - 1) && !is_last {
                canvas.text(
                    self.orient((across - slots[slot].before / 2.0 - 2.0, centre.1)),
                    &edge.label,
                    edge.colour,
                );
            }
        }
        let points: Vec<_> = points.into_iter().map(|point| self.orient(point)).collect();
        canvas.path(
            &points,
            edge.colour,
            self.is_left_to_right || direction < 0.0,
        );
    }
}

/// Returns the index of the slot that holds an edge's label: one near the middle, in a layer without states.
fn label_step(length: usize) -> usize {
    (length.saturating_sub(1) / 2) | 1
}
