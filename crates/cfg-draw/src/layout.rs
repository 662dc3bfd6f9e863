//! Positions the slots of a layered drawing: the ordering and coordinate steps of Sugiyama, Tagawa and Toda's method.

use crate::svg::Point;

/// The minimum distance between two slots of a layer.
pub(crate) const GAP: f64 = 26.0;
const SWEEPS: usize = 12;
const RELAXATIONS: usize = 40;

/// The space reserved for a node, or for an edge that passes through a layer.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) layer: usize,
    /// The space that it needs on each side of its position, within its layer.
    pub(crate) before: f64,
    pub(crate) after: f64,
    /// The space that it needs in the direction of the edges.
    pub(crate) depth: f64,
    /// Its position within its layer: an ordering key before the layout, and a coordinate after it.
    pub(crate) position: f64,
    /// Whether its layer keeps the order of the ranks.
    pub(crate) is_fixed: bool,
}

/// The thickness and the middle of each layer, and the size of the whole drawing.
pub(crate) struct Layout {
    pub(crate) depths: Vec<f64>,
    middles: Vec<f64>,
    pub(crate) size: Point,
}

impl Layout {
    /// Positions the slots. Each link joins two slots in adjacent layers, and `spacing` is the minimum distance between
    /// layers.
    pub(crate) fn new(slots: &mut [Slot], links: &[(usize, usize)], spacing: f64) -> Self {
        let mut layers =
            vec![Vec::new(); slots.iter().map(|slot| slot.layer + 1).max().unwrap_or(0)];
        let mut neighbours = vec![Vec::new(); slots.len()];
        slots
            .iter()
            .enumerate()
            .for_each(|(index, slot)| layers[slot.layer].push(index));
        for &(a, b) in links {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        reduce_crossings(&mut layers, slots, &neighbours);
        // Move each slot towards the mean of its neighbours, sweeping the layers in alternate directions.
        for iteration in 0..RELAXATIONS {
            for index in 0..layers.len() {
                let layer = &layers[if iteration % 2 == 0 {
                    index
                } else {
                    layers.len() - 1 - index
                }];
                let wanted = layer.iter().map(|&slot| {
                    mean(neighbours[slot].iter().map(|&n| slots[n].position))
                        .unwrap_or(slots[slot].position)
                });
                assign_coordinates(layer, &wanted.collect::<Vec<_>>(), slots);
            }
        }
        let min_position = slots
            .iter()
            .map(|slot| slot.position - slot.before)
            .fold(f64::INFINITY, f64::min);
        slots
            .iter_mut()
            .for_each(|slot| slot.position -= min_position);
        let depths: Vec<_> = layers
            .iter()
            .map(|layer| layer.iter().map(|&s| slots[s].depth).fold(0.0, f64::max))
            .collect();
        let (mut middles, mut end) = (Vec::new(), 0.0);
        for (index, layer) in layers.iter().enumerate() {
            // A layer with edges that slant far gets more space before it, so that they stay distinguishable.
            let behind = layer
                .iter()
                .flat_map(|&a| neighbours[a].iter().map(move |&b| (a, b)))
                .filter(|&(_, b)| slots[b].layer < index);
            let widest = behind
                .map(|(a, b)| (slots[a].position - slots[b].position).abs())
                .reduce(f64::max);
            end += widest.map_or(0.0, |widest| (widest / 3.0).clamp(spacing, 4.0 * spacing))
                + depths[index];
            middles.push(end - depths[index] / 2.0);
        }
        Self {
            depths,
            middles,
            size: (
                slots
                    .iter()
                    .map(|slot| slot.position + slot.after)
                    .fold(0.0, f64::max),
                end,
            ),
        }
    }

    pub(crate) fn centre(&self, slot: &Slot) -> Point {
        (slot.position, self.middles[slot.layer])
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then_some(sum / count)
}

/// Reduces crossings by the barycentre heuristic. Each sweep sorts a layer by the mean position of its neighbours in
/// the previous one, and the order with the fewest crossings is kept. Each slot's position is then its index.
fn reduce_crossings(layers: &mut Vec<Vec<usize>>, slots: &mut [Slot], neighbours: &[Vec<usize>]) {
    let sort = |layer: &mut Vec<usize>, slots: &mut [Slot]| {
        layer.sort_by(|&a, &b| slots[a].position.total_cmp(&slots[b].position));
        layer
            .iter()
            .enumerate()
            .for_each(|(index, &slot)| slots[slot].position = index as f64);
    };
    layers.iter_mut().for_each(|layer| sort(layer, slots));
    let mut best = (crossings(layers, slots, neighbours), layers.clone());
    for sweep in 0..SWEEPS {
        for step in 1..layers.len() {
            let (index, previous) = if sweep % 2 == 0 {
                (layers.len() - 1 - step, layers.len() - step)
            } else {
                (step, step - 1)
            };
            if layers[index].iter().any(|&slot| slots[slot].is_fixed) {
                continue;
            }
            // A slot with no neighbour there stays behind the one before it.
            let mut position = -1.0;
            for &slot in &layers[index] {
                position = mean(
                    neighbours[slot]
                        .iter()
                        .filter(|&&n| slots[n].layer == previous)
                        .map(|&n| slots[n].position),
                )
                .unwrap_or(position);
                slots[slot].position = position;
            }
            sort(&mut layers[index], slots);
        }
        let count = crossings(layers, slots, neighbours);
        if count < best.0 {
            best = (count, layers.clone());
        }
    }
    *layers = best.1;
    layers
        .iter()
        .flat_map(|layer| layer.iter().enumerate())
        .for_each(|(index, &slot)| slots[slot].position = index as f64);
}

/// Counts the pairs of links that cross.
fn crossings(layers: &[Vec<usize>], slots: &[Slot], neighbours: &[Vec<usize>]) -> usize {
    let in_layer = |layer: &Vec<usize>| {
        let links = layer
            .iter()
            .flat_map(|&a| neighbours[a].iter().map(move |&b| (&slots[a], &slots[b])));
        let links: Vec<_> = links
            .filter(|(a, b)| a.layer < b.layer)
            .map(|(a, b)| (a.position, b.position))
            .collect();
        links
            .iter()
            .map(|link| {
                links
                    .iter()
                    .filter(|other| link.0 < other.0 && link.1 > other.1)
                    .count()
            })
            .sum::<usize>()
    };
    layers.iter().map(in_layer).sum()
}

/// Moves a layer's slots as near to the `wanted` coordinates as their order and sizes allow. This is isotonic
/// regression, solved by pooling adjacent violators.
fn assign_coordinates(layer: &[usize], wanted: &[f64], slots: &mut [Slot]) {
    let (mut offsets, mut end) = (Vec::new(), 0.0);
    // Each pool of slots that touch has the sum of the shifts that they want, and their number.
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for (&slot, wanted) in layer.iter().zip(wanted) {
        let offset = end + slots[slot].before;
        end = offset + slots[slot].after + GAP;
        offsets.push(offset);
        let mut pool = (wanted - offset, 1);
        while let Some(previous) =
            pools.pop_if(|previous| previous.0 / previous.1 as f64 > pool.0 / pool.1 as f64)
        {
            pool = (pool.0 + previous.0, pool.1 + previous.1);
        }
        pools.push(pool);
    }
    let shifts = pools
        .into_iter()
        .flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    for ((&slot, offset), shift) in layer.iter().zip(offsets).zip(shifts) {
        slots[slot].position = offset + shift;
    }
}
