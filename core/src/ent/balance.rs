//! The height guard. Splaying is only amortised, and an old edition can be read for ever.

use super::{leaf, node::Node};
use crate::Run;

/// The greatest height of a tree with this many runs.
pub(super) fn max_height(runs: u32) -> u32 {
    2 * runs.ilog2() + 8
}

/// The depth past which an edit splays. Splaying a short path costs more than it can save.
pub(super) fn long_path(runs: u32) -> u32 {
    (runs / leaf::FRESH as u32 + 1).ilog2() + 3
}

/// Rebuilds the top of a tree that has grown too high. Subtrees in good shape stay shared.
pub(super) fn guard(root: &mut Node) {
    if root.height() > max_height(root.runs()) {
        let mut parts = Vec::new();
        collect_low(root, &mut parts);
        if let Some(lower) = of_nodes(&parts) {
            *root = lower;
        }
    }
}

/// Joining by weight adds about log₂ (n / w) + 2 levels above a part of weight w. Parts no higher
/// than 1.5 log₂ w + 1 therefore give a tree well under the guard, with room for further edits.
fn collect_low(node: &Node, parts: &mut Vec<Node>) {
    match node {
        Node::Branch(branch) if node.height() > node.runs().ilog2() * 3 / 2 + 1 => {
            collect_low(&branch.left, parts);
            collect_low(&branch.right, parts);
        }
        _ => parts.push(node.clone()),
    }
}

pub(super) fn of_runs(runs: &[Run]) -> Option<Node> {
    match runs {
        [] => None,
        _ if runs.len() <= leaf::FRESH => Some(Node::leaf(runs)),
        _ => {
            let (left, right) = runs.split_at(runs.len() / 2);
            Some(Node::branch(of_runs(left)?, of_runs(right)?))
        }
    }
}

/// Joins subtrees in order, so that each branch has about as many runs left as right.
pub(super) fn of_nodes(nodes: &[Node]) -> Option<Node> {
    let mut total = 0;
    // Twice the middle of each node, counted in runs.
    let middles: Vec<u64> = nodes
        .iter()
        .map(|node| {
            total += 2 * u64::from(node.runs());
            total - u64::from(node.runs())
        })
        .collect();
    by_weight(nodes, &middles)
}

fn by_weight(nodes: &[Node], middles: &[u64]) -> Option<Node> {
    let [first, .., last] = nodes else { return nodes.first().cloned() };
    let start = middles[0] - u64::from(first.runs());
    let end = middles[nodes.len() - 1] + u64::from(last.runs());
    let cut = middles.partition_point(|&at| at < start.midpoint(end)).clamp(1, nodes.len() - 1);
    let left = by_weight(&nodes[..cut], &middles[..cut])?;
    Some(Node::branch(left, by_weight(&nodes[cut..], &middles[cut..])?))
}
