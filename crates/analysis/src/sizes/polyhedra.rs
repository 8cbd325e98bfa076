//! Convex polyhedra over the rationals, by the double description method.
//!
//! All arithmetic is exact. An operation gives `None` if it overflows or runs out of steps.

use num_integer::Integer;

use crate::Context;

/// Place 0 is the constant of a constraint, or the divisor of a point. A direction has 0 there.
pub(crate) type Vector = Vec<i64>;

/// As constraints, `line · x = 0` and `ray · x ≥ 0`. As generators, the sums of any multiples of
/// the lines and non-negative multiples of the rays. [`Cone::dual`] turns each into the other.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Cone {
    pub(crate) lines: Vec<Vector>,
    pub(crate) rays: Vec<Vector>,
}

/// A polyhedron that is not empty, in both descriptions.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Polyhedron {
    pub(crate) constraints: Cone,
    generators: Cone,
}

const MAX_RAYS: usize = 400;

impl Cone {
    /// Chernikova's algorithm: starts from the whole space and cuts it by one vector at a time.
    pub(crate) fn dual(&self, width: usize, cx: &Context<'_>) -> Option<Cone> {
        let mut lines: Vec<Vector> = (0..width).map(|at| unit(width, at)).collect();
        // Each ray has the set of the inequalities that it meets with equality.
        let mut rays: Vec<(Vector, u128)> = Vec::new();
        let mut seen = 0u128;
        let equalities = self.lines.iter().map(|line| (line, None));
        let inequalities = self.rays.iter().zip(0..).map(|(ray, number)| (ray, Some(number)));
        for (cut, number) in equalities.chain(inequalities) {
            cx.charge((width * (lines.len() + rays.len())) as u64 / 8 + 4).ok()?;
            let bit = number.map_or(Some(0), |number| 1u128.checked_shl(number))?;
            if let Some(at) = lines.iter().position(|line| dot(line, cut) != 0) {
                let line = lines.swap_remove(at);
                let pivot = if dot(&line, cut) < 0 { negated(&line) } else { line };
                for other in lines.iter_mut().chain(rays.iter_mut().map(|(ray, _)| ray)) {
                    if dot(other, cut) != 0 {
                        *other = onto(cut, &pivot, other)?;
                    }
                }
                rays.iter_mut().for_each(|(_, tight)| *tight |= bit);
                rays.extend(number.map(|_| (pivot, seen)));
            } else {
                // Equalities come first, and there are no rays until they are done.
                rays = cut_rays(rays, cut, bit, cx)?;
            }
            seen |= bit;
        }
        Some(Cone { lines, rays: rays.into_iter().map(|(ray, _)| ray).collect() })
    }

    /// The generators of these constraints' solutions. There are none if there is no solution.
    pub(crate) fn solutions(mut self, width: usize, cx: &Context<'_>) -> Option<Cone> {
        self.rays.insert(0, unit(width, 0));
        let generators = self.dual(width, cx)?;
        let has_point = generators.rays.iter().any(|ray| ray[0] > 0);
        Some(if has_point { generators } else { Cone::default() })
    }

    /// The image of these generators under affine forms, one for each new dimension.
    pub(crate) fn image(&self, forms: &[Vector]) -> Option<Cone> {
        let map = |vectors: &[Vector]| {
            let mut images = Vec::new();
            for vector in vectors {
                let places = forms.iter().map(|form| dot(form, vector));
                let image = reduced([vector[0].into()].into_iter().chain(places).collect())?;
                if image.iter().any(|&it| it != 0) && !images.contains(&image) {
                    images.push(image);
                }
            }
            Some(images)
        };
        Some(Cone { lines: map(&self.lines)?, rays: map(&self.rays)? })
    }

    /// The rays, with each line as two.
    pub(crate) fn half_lines(&self) -> impl Iterator<Item = Vector> {
        let lines = self.lines.iter().flat_map(|line| [line.clone(), negated(line)]);
        lines.chain(self.rays.iter().cloned())
    }

    /// Whether all that these generators span meets `constraint ≥ 0`.
    pub(crate) fn satisfies(&self, constraint: &[i64]) -> bool {
        self.lines.iter().all(|line| dot(line, constraint) == 0)
            && self.rays.iter().all(|ray| dot(ray, constraint) >= 0)
    }

    /// As [`Cone::satisfies`], for `constraint ≥ ε` with some positive `ε`.
    pub(crate) fn satisfies_strictly(&self, constraint: &[i64]) -> bool {
        let mut points = self.rays.iter().filter(|ray| ray[0] > 0);
        self.satisfies(constraint) && points.all(|point| dot(point, constraint) > 0)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rays.is_empty()
    }

    pub(crate) fn extend(&mut self, other: &Cone) {
        let add = |own: &mut Vec<Vector>, more: &[Vector]| {
            for vector in more {
                if !own.contains(vector) {
                    own.push(vector.clone());
                }
            }
        };
        add(&mut self.lines, &other.lines);
        add(&mut self.rays, &other.rays);
    }
}

impl Polyhedron {
    pub(crate) fn whole(width: usize) -> Polyhedron {
        let lines = (1..width).map(|at| unit(width, at)).collect();
        let generators = Cone { lines, rays: vec![unit(width, 0)] };
        Polyhedron { constraints: Cone::default(), generators }
    }

    pub(crate) fn contains(&self, generators: &Cone) -> bool {
        self.constraints.half_lines().all(|constraint| generators.satisfies(&constraint))
    }

    /// The convex hull of `old`, if there is one, and some generators.
    pub(crate) fn hull(
        old: Option<&Polyhedron>,
        mut generators: Cone,
        cx: &Context<'_>,
    ) -> Option<Polyhedron> {
        let width = generators.rays.first()?.len();
        old.inspect(|old| generators.extend(&old.generators));
        Polyhedron::new(generators.dual(width, cx)?, width, cx)
    }

    /// Halbwachs's widening: keeps the constraints of `larger` that bound a face of this one.
    pub(crate) fn widened(&self, larger: &Polyhedron, cx: &Context<'_>) -> Option<Polyhedron> {
        let face = |constraint: &Vector| -> Vec<bool> {
            self.generators.rays.iter().map(|ray| dot(ray, constraint) == 0).collect()
        };
        let faces: Vec<_> = self.constraints.half_lines().map(|it| face(&it)).collect();
        let stable = self.constraints.half_lines().filter(|it| larger.generators.satisfies(it));
        let tilted = larger.constraints.half_lines().filter(|it| faces.contains(&face(it)));
        let constraints = Cone { lines: Vec::new(), rays: stable.chain(tilted).collect() };
        let width = self.generators.rays.first()?.len();
        Polyhedron::hull(None, constraints.solutions(width, cx)?, cx)
    }

    fn new(constraints: Cone, width: usize, cx: &Context<'_>) -> Option<Polyhedron> {
        Some(Polyhedron { generators: constraints.clone().solutions(width, cx)?, constraints })
    }
}

/// Keeps the rays on the right side of `cut`, and joins each with its neighbours on the other.
fn cut_rays(
    mut rays: Vec<(Vector, u128)>,
    cut: &[i64],
    bit: u128,
    cx: &Context<'_>,
) -> Option<Vec<(Vector, u128)>> {
    let sides: Vec<i128> = rays.iter().map(|(ray, _)| dot(ray, cut)).collect();
    let mut joined = Vec::new();
    for outside in (0..rays.len()).filter(|&at| sides[at] < 0) {
        for inside in (0..rays.len()).filter(|&at| sides[at] > 0) {
            cx.charge(rays.len() as u64 / 16 + 1).ok()?;
            let shared = rays[inside].1 & rays[outside].1;
            if rays.iter().filter(|(_, tight)| tight & shared == shared).nth(2).is_none() {
                joined.push((onto(cut, &rays[inside].0, &rays[outside].0)?, shared | bit));
            }
        }
    }
    let mut sides = sides.into_iter();
    rays.retain_mut(|(_, tight)| {
        let side = sides.next().unwrap_or(0);
        *tight |= if side == 0 { bit } else { 0 };
        side >= 0
    });
    rays.extend(joined);
    (rays.len() <= MAX_RAYS).then_some(rays)
}

/// Moves `vector` along `pivot`, which is on the positive side of `plane`, onto that plane.
fn onto(plane: &[i64], pivot: &[i64], vector: &[i64]) -> Option<Vector> {
    let own = i128::from(i64::try_from(dot(pivot, plane)).ok()?);
    let other = i128::from(i64::try_from(dot(vector, plane)).ok()?);
    let places = vector.iter().zip(pivot);
    reduced(places.map(|(&v, &p)| own * i128::from(v) - other * i128::from(p)).collect())
}

/// The smallest positive multiple that has whole numbers, if they are small enough for [`dot`].
pub(crate) fn reduced(wide: Vec<i128>) -> Option<Vector> {
    let is_reduced = wide.iter().any(|it| it.abs() == 1);
    let divisor = if is_reduced { 1 } else { wide.iter().fold(0, |all, it| it.gcd(&all)).max(1) };
    let divided = wide.into_iter().map(|it| if divisor == 1 { it } else { it / divisor });
    divided.map(|it| (it.abs() < 1 << 48).then_some(it as i64)).collect()
}

pub(crate) fn dot(left: &[i64], right: &[i64]) -> i128 {
    left.iter().zip(right).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum()
}

pub(crate) fn unit(width: usize, at: usize) -> Vector {
    (0..width).map(|place| i64::from(place == at)).collect()
}

fn negated(vector: &[i64]) -> Vector {
    vector.iter().map(|it| -it).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Standalone;

    #[test]
    fn generators_span_just_the_solutions_of_random_constraints() {
        let analyses = Standalone::new(&*herbrand_hir::library::PURE);
        let (mut random, cx) = (fastrand::Rng::with_seed(1), &analyses.context(u64::MAX));
        for _ in 0..300 {
            let mut rows = |count| -> Vec<Vector> {
                (0..count).map(|_| (0..4).map(|_| random.i64(-2..4)).collect()).collect()
            };
            let constraints = Cone { lines: rows(1), rays: rows(5) };
            let generators = constraints.clone().solutions(4, cx).unwrap();
            let spanned = Polyhedron::hull(None, generators, cx);
            for n in 0..343 {
                let rays = vec![vec![1, n % 7 - 3, n / 7 % 7 - 3, n / 49 - 3]];
                let point = Cone { lines: Vec::new(), rays };
                let is_solution = constraints.half_lines().all(|it| point.satisfies(&it));
                assert_eq!(spanned.as_ref().is_some_and(|it| it.contains(&point)), is_solution);
            }
        }
    }
}
