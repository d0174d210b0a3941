//! Edges out of one location. The copies that a `select` makes often begin with the same test, such
//! as a call of the scheduler, which is then evaluated once for them all.

use super::{Code, Compiler, Guard, Machine};
use crate::model::{Condition, Edge, Expr};

#[derive(Default)]
pub(crate) struct EdgeList {
    entries: Vec<Entry>,
    /// Where the last run of edges with the same first test starts.
    last_run: usize,
}

struct Entry {
    edge: usize,
    /// Of the first in a run of several: their test, and the position after them.
    shared: Option<(Code, usize)>,
    /// Of each in such a run: its guard without the test.
    rest: Option<Guard>,
}

/// A walk through a list, in one state.
pub(crate) struct Walk<'a> {
    entries: &'a [Entry],
    position: usize,
    /// Up to here, the shared test is known to be true.
    passed: usize,
}

impl EdgeList {
    /// The numbers must come in increasing order.
    pub(super) fn push(&mut self, compiler: &Compiler, edges: &[Edge], edge: usize) {
        let (test, end) = (first_test(&edges[edge].guard), self.entries.len() + 1);
        let rest_of =
            |edge: usize| Guard::compile(compiler, &without_first_test(&edges[edge].guard), true);
        let rest = match (self.entries.get_mut(self.last_run), test) {
            (Some(first), Some(test)) if first_test(&edges[first.edge].guard) == Some(test) => {
                first.shared.get_or_insert_with(|| (compiler.expr(test), end)).1 = end;
                first.rest.get_or_insert_with(|| rest_of(first.edge));
                Some(rest_of(edge))
            }
            _ => {
                self.last_run = self.entries.len();
                None
            }
        };
        self.entries.push(Entry { edge, shared: None, rest });
    }

    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().map(|it| it.edge)
    }

    pub fn contains(&self, edge: usize) -> bool {
        self.entries.binary_search_by_key(&edge, |it| it.edge).is_ok()
    }

    #[inline]
    pub fn walk(&self) -> Walk<'_> {
        Walk { entries: &self.entries, position: 0, passed: 0 }
    }
}

impl<'a> Walk<'a> {
    /// The next edge whose guard may be true or invalid, with what is left of the guard if part of it
    /// is known to be true.
    #[inline]
    pub fn next(&mut self, machine: &mut Machine) -> Option<(usize, Option<&'a Guard>)> {
        loop {
            let entry = self.entries.get(self.position)?;
            if let Some((test, end)) = &entry.shared {
                match test(machine) {
                    Ok(0) => {
                        self.position = *end;
                        continue;
                    }
                    Ok(_) => self.passed = *end,
                    // Each whole guard meets the fault again.
                    Err(_) => machine.fault = None,
                }
            }
            self.position += 1;
            return Some((
                entry.edge,
                entry.rest.as_ref().filter(|_| self.position <= self.passed),
            ));
        }
    }
}

/// What is evaluated first, if the guard is false whenever that is.
fn first_test(guard: &Condition) -> Option<&Expr> {
    match guard {
        Condition::All(parts) => first_test(parts.first()?),
        Condition::Data(Expr::All(parts)) => parts.first(),
        Condition::Data(expr) => Some(expr).filter(|it| it.as_constant().is_none()),
        _ => None,
    }
}

/// Of a guard that has one.
fn without_first_test(guard: &Condition) -> Condition {
    match guard {
        Condition::All(parts) => {
            Condition::All([&[without_first_test(&parts[0])], &parts[1..]].concat())
        }
        Condition::Data(Expr::All(parts)) => {
            Condition::All(parts[1..].iter().cloned().map(Condition::Data).collect())
        }
        _ => Condition::TRUE,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Place;

    #[test]
    fn a_guard_is_its_first_test_and_the_rest() {
        let [a, b, c] = [0, 1, 2].map(|cell| Expr::Read(Place::fixed(cell)));
        let data = |expr: &Expr| Condition::Data(expr.clone());
        let guard = Condition::All(vec![data(&Expr::All(vec![a.clone(), b.clone()])), data(&c)]);
        assert_eq!(first_test(&guard), Some(&a));
        assert_eq!(without_first_test(&guard).atoms(), [&data(&b), &data(&c)]);
        assert_eq!(first_test(&Condition::Any(vec![data(&a), data(&b)])), None);
    }
}
