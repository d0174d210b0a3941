//! Circles and layers. Each fault is a sentence that names what causes it.

use std::collections::{BTreeMap, VecDeque};

use crate::source::Segments;
use crate::uses::Uses;

/// Names in rows. Each may use only those in the rows above it.
pub type Layers<'a> = &'a [&'a [&'a str]];

fn shown(module: &[String]) -> String {
    if module.is_empty() { "crate".to_owned() } else { module.join("::") }
}

fn sentence(user: &[String], used: &[String], name: &str) -> String {
    format!("{} uses {}::{name}", shown(user), shown(used))
}

/// The circles among siblings, each with all that is below it, and their parent's own code.
pub fn circles(uses: &Uses) -> Vec<String> {
    let mut graphs: BTreeMap<&[String], Graph> = BTreeMap::new();
    for ((user, used), name) in uses {
        let shared = user.iter().zip(used).take_while(|(a, b)| a == b).count();
        let [from, to] = [user, used].map(|module| module.get(shared));
        let graph = graphs.entry(&user[..shared]).or_default();
        graph.entry((from, to)).or_insert_with(|| sentence(user, used, name));
    }
    let mut circles = Vec::new();
    for graph in graphs.values() {
        let circle = |(&(from, to), step): (&(Node, Node), &String)| {
            let mut circle = shortest_way(graph, to, from)?;
            circle.push(step.clone());
            Some(circle)
        };
        let mut found: Vec<_> = graph.iter().filter_map(circle).collect();
        found.sort_by_key(Vec::len);
        // One wrong use closes many circles, of which the shortest says enough.
        let mut named = Vec::new();
        for mut circle in found {
            if circle.iter().all(|step| !named.contains(step)) {
                let first = (0..circle.len()).min_by_key(|&index| &circle[index]).unwrap_or(0);
                circle.rotate_left(first);
                circles.push(circle.join(", "));
                named.extend(circle);
            }
        }
    }
    circles
}

/// A child by its name, or the parent.
type Node<'a> = Option<&'a String>;
type Graph<'a> = BTreeMap<(Node<'a>, Node<'a>), String>;

fn shortest_way<'a>(graph: &'a Graph, start: Node<'a>, goal: Node) -> Option<Vec<String>> {
    let (mut seen, mut waiting) = (vec![start], VecDeque::from([(start, Vec::new())]));
    while let Some((node, way)) = waiting.pop_front() {
        if node == goal {
            return Some(way);
        }
        for (&(from, to), step) in graph {
            if from == node && !seen.contains(&to) {
                seen.push(to);
                waiting.push_back((to, [&way[..], std::slice::from_ref(step)].concat()));
            }
        }
    }
    None
}

/// What breaks the order of `layers` among `members`, which are the first segments in `uses`.
pub fn breaches(layers: Layers, members: &[Segments], uses: &Uses) -> Vec<String> {
    let row = |name: &String| layers.iter().position(|row| row.contains(&name.as_str()));
    let tops: Vec<_> = members.iter().filter(|it| it.len() == 1).map(|it| &it[0]).collect();
    let unplaced = tops.iter().filter(|name| row(name).is_none());
    let mut faults: Vec<_> = unplaced.map(|name| format!("{name} is in no layer")).collect();
    let absent = layers.concat().into_iter().filter(|name| !tops.iter().any(|top| top == name));
    faults.extend(absent.map(|name| format!("{name} does not exist")));
    for ((user, used), name) in uses {
        if let (Some(from), Some(to)) = (user.first(), used.first())
            && from != to
            && row(from).zip(row(to)).is_some_and(|(from, to)| from <= to)
        {
            faults.push(format!("{}, which is not above it", sentence(user, used, name)));
        }
    }
    faults
}
