//! The user's choices of a goal, and the names of the nodes.
//!
//! The root is `1`, its second child `1.2`, and the root of that one's subsidiary tree `1.2.0`.
//! `1.2=3` picks the third goal there.

use herbrand_explain::{NodePath, Picks, SldTree};

use crate::BadRequest;

pub(super) fn read(picks: &[String]) -> Result<Picks, BadRequest> {
    let read = |pick: &String| {
        parse(pick).ok_or_else(|| {
            BadRequest(format!(
                "`{pick}` is no pick; `1.2=3` takes the third goal at the second child of the root"
            ))
        })
    };
    picks.iter().map(read).collect()
}

fn parse(pick: &str) -> Option<(NodePath, usize)> {
    let (node, goal) = pick.split_once('=')?;
    let mut steps = node.trim().split('.').map(|step| step.parse::<u32>().ok());
    steps.next()?.filter(|&root| root == 1)?;
    Some((steps.collect::<Option<_>>()?, goal.trim().parse::<usize>().ok()?.checked_sub(1)?))
}

pub(super) fn node_name(path: &[u32]) -> String {
    path.iter().fold("1".to_owned(), |name, child| format!("{name}.{child}"))
}

/// A sentence for each pick that the tree has no goal for, as may happen after an edit.
pub(super) fn unused(picks: &Picks, tree: &SldTree) -> impl Iterator<Item = String> {
    picks.iter().filter_map(|(path, &goal)| {
        let (name, number) = (node_name(path), goal + 1);
        let lack = match tree.root.at(path) {
            None => format!("the tree has no node {name}"),
            Some(node) if goal >= node.goals.len() => format!("node {name} has no goal {number}"),
            Some(_) => return None,
        };
        Some(format!("The pick {name}={number} is not used: {lack}."))
    })
}
