//! Strongly connected components, by Tarjan's algorithm without recursion.

use crate::model::Budget;

/// Each node's component, numbered so that no edge leads to a higher number.
pub(crate) fn strongly_connected<I: Iterator<Item = usize>>(
    nodes: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<u32> {
    let (mut component, mut count) = (vec![0; nodes], 0);
    each_component(nodes, 0..nodes, successors, |members| {
        members.iter().for_each(|&member| component[member] = count);
        count += 1;
    });
    component
}

/// Each node's component in an undirected graph, numbered in the order of their first nodes.
pub(crate) fn connected(nodes: usize, links: Vec<(usize, usize)>) -> Vec<usize> {
    let mut neighbours = vec![Vec::new(); nodes];
    for (first, second) in links {
        neighbours[first].push(second);
        neighbours[second].push(first);
    }
    let components = strongly_connected(nodes, |node| neighbours[node].iter().copied());
    components.into_iter().map(|component| component as usize).collect()
}

/// Calls `found` with each component that `roots` reach, after all those that it leads to.
pub(crate) fn each_component<I: Iterator<Item = usize>>(
    nodes: usize,
    roots: impl Iterator<Item = usize>,
    successors: impl Fn(usize) -> I,
    mut found: impl FnMut(&[usize]),
) {
    const UNSEEN: u32 = 0;
    const ASSIGNED: u32 = u32::MAX;
    // An unassigned node's number is its place in `unassigned`, counted from 1.
    let mut numbers = vec![UNSEEN; nodes];
    let mut unassigned: Vec<usize> = Vec::new();
    // Each node's number, the lowest that it is known to reach, and its other successors.
    let mut path: Vec<(u32, u32, I)> = Vec::new();
    for root in roots {
        let mut entering = (numbers[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering {
                Budget::spend(16);
                unassigned.push(node);
                numbers[node] = unassigned.len() as u32;
                path.push((numbers[node], numbers[node], successors(node)));
            }
            let Some((number, lowest, rest)) = path.last_mut() else { break };
            entering = rest.find(|&next| {
                if numbers[next] != UNSEEN {
                    *lowest = numbers[next].min(*lowest);
                }
                numbers[next] == UNSEEN
            });
            if entering.is_some() {
                continue;
            }
            let (number, lowest) = (*number, *lowest);
            path.pop();
            if lowest == number {
                let start = number as usize - 1;
                found(&unassigned[start..]);
                unassigned.drain(start..).for_each(|member| numbers[member] = ASSIGNED);
            } else if let Some((_, parents_lowest, _)) = path.last_mut() {
                *parents_lowest = lowest.min(*parents_lowest);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;
    use crate::support::hash::hash_words;

    #[test]
    fn the_components_that_the_roots_reach_come_sinks_first() {
        let edges = [vec![1], vec![2], vec![1, 3], vec![3], vec![0]];
        let successors = |node: usize| edges[node].iter().copied();
        let mut found = Vec::new();
        each_component(5, [0].into_iter(), successors, |members| found.push(members.to_vec()));
        assert_eq!(found, [vec![3], vec![1, 2], vec![0]]);
    }

    #[test]
    fn nodes_share_a_component_when_each_reaches_the_other() {
        const NODES: usize = 12;
        for seed in 0..300 {
            let has_edge = |from: usize, to: usize| {
                hash_words(&[seed, from as u64, to as u64]) % 40 <= seed % 8
            };
            let mut reaches: [[bool; NODES]; NODES] =
                from_fn(|from| from_fn(|to| from == to || has_edge(from, to)));
            for via in 0..NODES {
                reaches = reaches.map(|row| from_fn(|to| row[to] || row[via] && reaches[via][to]));
            }
            let successors = |from| (0..NODES).filter(move |&to| has_edge(from, to));
            let component = strongly_connected(NODES, successors);
            for (from, to) in (0..NODES * NODES).map(|pair| (pair / NODES, pair % NODES)) {
                assert_eq!(
                    component[from] == component[to],
                    reaches[from][to] && reaches[to][from]
                );
                assert!(!reaches[from][to] || component[to] <= component[from]);
            }
        }
    }
}
