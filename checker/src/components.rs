//! Strongly connected components, by Tarjan's algorithm without recursion.

pub(crate) const NO_COMPONENT: u32 = u32::MAX;

/// Numbers the components that `roots` reach so that no edge leads to a higher number. Other
/// nodes get [`NO_COMPONENT`]. Returns each node's component, and how many there are.
pub(crate) fn strongly_connected<I: Iterator<Item = usize>>(
    nodes: usize,
    roots: impl Iterator<Item = usize>,
    successors: impl Fn(usize) -> I,
) -> (Vec<u32>, usize) {
    const UNSEEN: u32 = u32::MAX;
    let mut component = vec![NO_COMPONENT; nodes];
    let mut lowest = vec![UNSEEN; nodes];
    let (mut seen, mut count) = (0, 0);
    let mut unassigned: Vec<usize> = Vec::new();
    let mut path: Vec<(usize, u32, I)> = Vec::new();
    for root in roots {
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest[node] = seen;
                path.push((node, seen, successors(node)));
                unassigned.push(node);
                seen += 1;
            }
            let Some((node, number, rest)) = path.last_mut() else { break };
            let (node, number) = (*node, *number);
            match rest.next() {
                Some(next) if lowest[next] == UNSEEN => entering = Some(next),
                Some(next) if component[next] == NO_COMPONENT => {
                    lowest[node] = lowest[node].min(lowest[next])
                }
                Some(_) => {}
                None => {
                    path.pop();
                    if lowest[node] == number {
                        while let Some(member) = unassigned.pop() {
                            component[member] = count;
                            if member == node {
                                break;
                            }
                        }
                        count += 1;
                    } else if let Some((parent, ..)) = path.last() {
                        lowest[*parent] = lowest[*parent].min(lowest[node]);
                    }
                }
            }
        }
    }
    (component, count as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_are_numbered_sinks_first() {
        let edges = [vec![1], vec![2], vec![1, 3], vec![3], vec![0]];
        let (component, count) =
            strongly_connected(5, [0].into_iter(), |node| edges[node].iter().copied());
        assert_eq!((component, count), (vec![2, 1, 1, 0, NO_COMPONENT], 3));
    }
}
