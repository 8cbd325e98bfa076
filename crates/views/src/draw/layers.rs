//! Places the nodes of a layered graph from left to right, so that few edges cross.

/// A node, or the point where a long edge passes through a layer.
pub(super) struct Slot {
    pub(super) layer: usize,
    pub(super) width: f64,
    /// The slots in the layers above and below that it is joined to.
    pub(super) neighbours: Vec<usize>,
}

const GAP: f64 = 18.0;
const SWEEPS: usize = 12;

/// The middle of each slot. The leftmost edge of any is at 0.
///
/// Each sweep moves every slot towards the mean of its neighbours. Early sweeps may also reorder
/// a layer, and look only at the layer just placed, as in Sugiyama's method.
pub(super) fn arrange(slots: &[Slot]) -> Vec<f64> {
    let count = slots.iter().map(|slot| slot.layer + 1).max().unwrap_or(0);
    let mut layers = vec![Vec::new(); count];
    for (index, slot) in slots.iter().enumerate() {
        layers[slot.layer].push(index);
    }
    let mut places = vec![0.0; slots.len()];
    for layer in &layers {
        pack(slots, layer, &vec![0.0; slots.len()], &mut places);
    }
    for sweep in 0..2 * SWEEPS {
        let (is_upward, reorders) = (sweep % 2 == 0, sweep < SWEEPS);
        for step in 0..count {
            let level = if is_upward { step } else { count - 1 - step };
            let mut wishes = places.clone();
            for &slot in &layers[level] {
                let counts =
                    |other: &&usize| !reorders || (slots[**other].layer < level) == is_upward;
                let near: Vec<f64> =
                    slots[slot].neighbours.iter().filter(counts).map(|&it| places[it]).collect();
                if !near.is_empty() {
                    wishes[slot] = near.iter().sum::<f64>() / near.len() as f64;
                }
            }
            if reorders {
                layers[level].sort_by(|&a, &b| wishes[a].total_cmp(&wishes[b]));
            }
            pack(slots, &layers[level], &wishes, &mut places);
        }
    }
    let edges = slots.iter().zip(&places).map(|(slot, place)| place - slot.width / 2.0);
    let left = edges.fold(f64::INFINITY, f64::min);
    places.iter().map(|place| place - left).collect()
}

/// Puts a layer's slots as near their wishes as their order and widths allow: slots that would
/// collide move as one run, to the mean of what they wish for.
fn pack(slots: &[Slot], layer: &[usize], wishes: &[f64], places: &mut [f64]) {
    let mut end = 0.0;
    let offsets = layer.iter().map(|&slot| {
        end += slots[slot].width + GAP;
        end - slots[slot].width / 2.0
    });
    let offsets: Vec<f64> = offsets.collect();
    let mut runs: Vec<(f64, usize)> = Vec::new();
    for (&slot, offset) in layer.iter().zip(&offsets) {
        let (mut sum, mut length) = (wishes[slot] - offset, 1);
        while let Some((earlier, more)) =
            runs.pop_if(|(earlier, more)| *earlier / *more as f64 > sum / length as f64)
        {
            (sum, length) = (sum + earlier, length + more);
        }
        runs.push((sum, length));
    }
    let shifts =
        runs.iter().flat_map(|&(sum, length)| std::iter::repeat_n(sum / length as f64, length));
    for ((&slot, offset), shift) in layer.iter().zip(&offsets).zip(shifts) {
        places[slot] = offset + shift;
    }
}
