//! Splaying: brings the leaf that an edit touched close to the root.

use std::mem::swap;

use triomphe::Arc;

use super::node::{Branch, Node};
use crate::Position;

/// Makes the parent of the leaf that reaches `at` the top of `node`. The height guard bounds the
/// recursion.
pub(super) fn splay(node: &mut Node, at: Position) {
    let Some(top) = own(node) else { return };
    let split = top.left.len();
    if at <= split {
        let Some(child) = own(&mut top.left) else { return };
        let split = child.left.len();
        if at <= split && child.left.is_branch() {
            splay(&mut child.left, at);
            rotate_right(top);
        } else if at > split && child.right.is_branch() {
            splay(&mut child.right, at - split);
            rotate_left(child);
        }
        rotate_right(top);
    } else {
        let at = at - split;
        let Some(child) = own(&mut top.right) else { return };
        let split = child.left.len();
        if at > split && child.right.is_branch() {
            splay(&mut child.right, at - split);
            rotate_left(top);
        } else if at <= split && child.left.is_branch() {
            splay(&mut child.left, at);
            rotate_right(child);
        }
        rotate_left(top);
    }
}

/// A branch as this tree's own: copied, if it is shared.
fn own(node: &mut Node) -> Option<&mut Branch> {
    if let Node::Branch(branch) = node { Some(Arc::make_mut(branch)) } else { None }
}

/// ((a, b), c) becomes (a, (b, c)).
fn rotate_right(top: &mut Branch) {
    if let Some(child) = own(&mut top.left) {
        swap(&mut child.left, &mut child.right);
        swap(&mut child.right, &mut top.right);
        child.update();
        swap(&mut top.left, &mut top.right);
        top.update();
    }
}

/// (a, (b, c)) becomes ((a, b), c).
fn rotate_left(top: &mut Branch) {
    if let Some(child) = own(&mut top.right) {
        swap(&mut child.left, &mut child.right);
        swap(&mut child.left, &mut top.left);
        child.update();
        swap(&mut top.left, &mut top.right);
        top.update();
    }
}
