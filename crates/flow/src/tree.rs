//! The spanning tree, rooted at the outside, with its nodes threaded in preorder.

use crate::OUTSIDE;

/// In place of an arc: a link to the outside that can carry nothing.
pub(crate) const ANCHOR: u32 = u32::MAX;
/// A difference below this share of its terms is round-off.
pub(crate) const ROUND_OFF: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Default)]
pub(crate) struct Node {
    /// How much more could go to the parent, and how much more could come from it. One is negative if the arc is
    /// outside its limits.
    pub up: f64,
    pub down: f64,
    pub parent: u32,
    /// Of its subtree.
    pub size: u32,
    /// To the parent.
    pub arc: u32,
    previous: u32,
}

/// What a pass over a subtree touches.
#[derive(Clone, Copy, Default)]
pub(crate) struct Label {
    pub potential: f64,
    next: u32,
    /// In the subtree that was last cut.
    position: u32,
}

pub(crate) struct Tree {
    pub nodes: Vec<Node>,
    pub labels: Vec<Label>,
    /// The subtree that is cut, in preorder, with its potentials. Their labels hold NaN meanwhile, which fails every
    /// comparison.
    pub cut: Vec<(u32, f64)>,
    /// The nodes whose arcs are on the last path.
    pub path: Vec<u32>,
}

/// `room` after `amount` is taken from it.
fn less(room: f64, amount: f64) -> f64 {
    let rest = room - amount;
    if rest.abs() > ROUND_OFF * amount.abs() { rest } else { 0.0 }
}

impl Node {
    pub fn below(parent: usize, arc: u32) -> Self {
        Self { parent: parent as u32, arc, size: 1, ..Self::default() }
    }

    fn send_up(&mut self, amount: f64) {
        (self.up, self.down) = (less(self.up, amount), less(self.down, -amount));
    }
}

impl Tree {
    /// `order` has the outside first, and each parent before its children.
    pub fn new(mut nodes: Vec<Node>, order: &[u32], potentials: &[f64]) -> Self {
        let mut labels: Vec<_> = potentials.iter().map(|&potential| Label { potential, ..Label::default() }).collect();
        for &node in order[1..].iter().rev() {
            let Node { parent, size, .. } = nodes[node as usize];
            nodes[parent as usize].size += size;
        }
        for &node in &order[1..] {
            let parent = nodes[node as usize].parent;
            let next = std::mem::replace(&mut labels[parent as usize].next, node);
            (labels[node as usize].next, nodes[node as usize].previous) = (next, parent);
            nodes[next as usize].previous = node;
        }
        Self { nodes, labels, cut: Vec::new(), path: Vec::new() }
    }

    /// All nodes but the outside, each parent before its children.
    pub fn preorder(&self) -> Vec<usize> {
        let next = |&node: &usize| Some(self.labels[node].next as usize);
        std::iter::successors(Some(OUTSIDE), next).skip(1).take(self.nodes.len() - 1).collect()
    }

    /// Sends `amount` back through the tree, after it went from `from` to `to` on another arc. Returns the node where
    /// their ways to the outside join.
    #[inline(never)]
    pub fn send_back(&mut self, mut from: usize, mut to: usize, amount: f64) -> usize {
        self.path.clear();
        while from != to {
            let (lower, amount) =
                if self.nodes[from].size < self.nodes[to].size { (&mut from, -amount) } else { (&mut to, amount) };
            let node = &mut self.nodes[*lower];
            node.send_up(amount);
            self.path.push(*lower as u32);
            *lower = node.parent as usize;
        }
        from
    }

    #[inline(never)]
    pub fn cut_below(&mut self, top: usize) {
        let (mut node, labels) = (top as u32, &mut self.labels[..]);
        self.cut.clear();
        self.cut.extend((0..self.nodes[top].size).map(|position| {
            let label = &mut labels[node as usize];
            label.position = position;
            (std::mem::replace(&mut node, label.next), std::mem::replace(&mut label.potential, f64::NAN))
        }));
    }

    /// Gives the cut subtree its potentials back, raised by `rise`.
    #[inline(never)]
    pub fn restore(&mut self, rise: f64) {
        self.cut.iter().for_each(|&(node, potential)| self.labels[node as usize].potential = potential + rise);
    }

    fn link(&mut self, first: u32, second: u32) {
        self.labels[first as usize].next = second;
        self.nodes[second as usize].previous = first;
    }

    /// Hangs the cut subtree by its node `handle`, which becomes `hung`. The arcs from there to its top turn round.
    pub fn rehang(&mut self, handle: usize, mut hung: Node, join: usize) {
        let (top, total, bearer) = (self.cut[0].0 as usize, self.cut.len(), hung.parent);
        for (mut node, change) in [(self.nodes[top].parent, -(total as i32)), (bearer, total as i32)] {
            while node as usize != join {
                let above = &mut self.nodes[node as usize];
                (above.size, node) = (above.size.wrapping_add_signed(change), above.parent);
            }
        }
        self.link(self.nodes[top].previous, self.labels[self.cut[total - 1].0 as usize].next);
        let (after, mut last, mut node) = (self.labels[bearer as usize].next, bearer, handle);
        // Each node on the way up brings its old subtree, less the part that is already threaded.
        let mut threaded = self.labels[handle].position as usize..self.labels[handle].position as usize;
        loop {
            let (old, start) = (self.nodes[node], self.labels[node].position as usize);
            let whole = start..start + old.size as usize;
            for part in [whole.start..threaded.start, threaded.end..whole.end] {
                if !part.is_empty() {
                    self.link(last, self.cut[part.start].0);
                    last = self.cut[part.end - 1].0;
                }
            }
            self.nodes[node] =
                Node { size: (total - threaded.len()) as u32, previous: self.nodes[node].previous, ..hung };
            if node == top {
                break;
            }
            hung = Node { up: old.down, down: old.up, ..Node::below(node, old.arc) };
            (node, threaded) = (old.parent as usize, whole);
        }
        self.link(last, after);
    }
}
