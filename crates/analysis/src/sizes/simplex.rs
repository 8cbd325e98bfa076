//! The simplex method in exact integers, with Bland's rule against cycling.

use num_integer::Integer;

use super::polyhedra::{Vector, reduced};
use crate::Context;

/// Maximises `objective · x` over `x ≥ 0`, where each row is a bound `b ≥ 0` and then the `a` of
/// `a · x ≤ b`. It gives a positive multiple of the best `x`, or `None` if it cannot find that.
pub(crate) fn maximise(objective: &[i64], rows: &[Vector], cx: &Context<'_>) -> Option<Vector> {
    let count = objective.len();
    // A row `[d, b, a…]` says that `d` times its basic variable is `b - a · x`, over the others.
    let row =
        |bound: i64, a: &mut dyn Iterator<Item = i64>| [1, bound].into_iter().chain(a).collect();
    let mut table: Vec<Vector> =
        rows.iter().map(|it| row(it[0], &mut it[1..].iter().copied())).collect();
    table.push(row(0, &mut objective.iter().map(|it| -it)));
    let mut others: Vec<usize> = (0..count).collect();
    let mut basic: Vec<usize> = (count..count + rows.len()).collect();
    loop {
        let improving = (0..count).filter(|&at| table[rows.len()][at + 2] < 0);
        let Some(entering) = improving.min_by_key(|&at| others[at]) else { break };
        let column = entering + 2;
        let cross = |a: usize, b: usize| i128::from(table[a][1]) * i128::from(table[b][column]);
        let bounding = (0..rows.len()).filter(|&at| table[at][column] > 0);
        let leaving = bounding
            .min_by(|&a, &b| cross(a, b).cmp(&cross(b, a)).then(basic[a].cmp(&basic[b])))?;
        pivot(&mut table, leaving, column, cx)?;
        std::mem::swap(&mut basic[leaving], &mut others[entering]);
    }
    let solved = || table.iter().zip(&basic).filter(|(row, at)| **at < count && row[1] != 0);
    let scale = solved().try_fold(1i128, |scale, (row, _)| {
        Some(scale.lcm(&row[0].into())).filter(|it| *it < 1 << 48)
    })?;
    let mut best = vec![0; count];
    solved().for_each(|(row, &at)| best[at] = i128::from(row[1]) * (scale / i128::from(row[0])));
    reduced(best)
}

fn pivot(table: &mut [Vector], leaving: usize, column: usize, cx: &Context<'_>) -> Option<()> {
    table[leaving].swap(0, column);
    let solved = table[leaving].clone();
    for (at, row) in table.iter_mut().enumerate() {
        if at == leaving || row[column] == 0 {
            continue;
        }
        cx.charge(row.len() as u64 / 3 + 2).ok()?;
        let factor = i128::from(std::mem::take(&mut row[column]));
        let places = row.iter().zip(&solved).enumerate().map(|(place, (&own, &other))| {
            let other = if place == 0 { 0 } else { i128::from(other) };
            i128::from(own) * i128::from(solved[0]) - factor * other
        });
        *row = reduced(places.collect())?;
    }
    Some(())
}
