//! Lists that share their equal parts, so that a long run takes memory only for what changes.

use std::ops::Index;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::CellId;

const FAN_OUT: usize = 16;

/// An immutable list. It is a tree whose shape depends only on its length.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shared<T>(Node<T>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node<T> {
    Leaf(Arc<[T]>),
    /// All but the last are full.
    Branch(Arc<[Node<T>]>),
}

impl<T> Node<T> {
    fn capacity(&self) -> usize {
        match self {
            Node::Leaf(_) => FAN_OUT,
            Node::Branch(children) => FAN_OUT * children[0].capacity(),
        }
    }

    fn len(&self) -> usize {
        match self {
            Node::Leaf(items) => items.len(),
            Node::Branch(children) => {
                let last = children.len() - 1;
                last * children[0].capacity() + children[last].len()
            }
        }
    }

    /// The items from this position to the end of its leaf.
    fn from(&self, position: usize) -> &[T] {
        match self {
            Node::Leaf(items) => &items[position..],
            Node::Branch(children) => {
                let each = children[0].capacity();
                children[position / each].from(position % each)
            }
        }
    }
}

impl<T: Clone + PartialEq> Node<T> {
    fn new(items: &[T], earlier: Option<&Node<T>>) -> Node<T> {
        if items.len() <= FAN_OUT {
            return match earlier {
                Some(same @ Node::Leaf(known)) if **known == *items => same.clone(),
                _ => Node::Leaf(items.into()),
            };
        }
        let each = FAN_OUT.pow((items.len() - 1).ilog(FAN_OUT));
        let known = if let Some(Node::Branch(known)) = earlier { &**known } else { &[] };
        let parts = items.chunks(each).enumerate();
        let children: Arc<[_]> = parts.map(|(at, part)| Node::new(part, known.get(at))).collect();
        let is_same = |(new, old): (&Node<T>, &Node<T>)| match (new, old) {
            (Node::Leaf(new), Node::Leaf(old)) => Arc::ptr_eq(new, old),
            (Node::Branch(new), Node::Branch(old)) => Arc::ptr_eq(new, old),
            _ => false,
        };
        let is_unchanged = children.len() == known.len() && children.iter().zip(known).all(is_same);
        earlier.filter(|_| is_unchanged).cloned().unwrap_or(Node::Branch(children))
    }
}

impl<T> Shared<T> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.leaves().flatten()
    }

    fn leaves(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).step_by(FAN_OUT).map(|position| self.0.from(position))
    }
}

impl<T: Clone + PartialEq> Shared<T> {
    /// A list of `items` that shares with this one what they have in common.
    pub fn changed_to(&self, items: &[T]) -> Shared<T> {
        Shared(Node::new(items, Some(&self.0)))
    }

    pub fn to_vec(&self) -> Vec<T> {
        let mut items = Vec::with_capacity(self.len());
        self.leaves().for_each(|leaf| items.extend_from_slice(leaf));
        items
    }
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Shared(Node::Leaf(Arc::new([])))
    }
}

impl<T: Clone + PartialEq> From<Vec<T>> for Shared<T> {
    fn from(items: Vec<T>) -> Self {
        Shared(Node::new(&items, None))
    }
}

impl<T: Clone + PartialEq> FromIterator<T> for Shared<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<'a, T> IntoIterator for &'a Shared<T> {
    type Item = &'a T;
    type IntoIter = Box<dyn Iterator<Item = &'a T> + 'a>;

    fn into_iter(self) -> Self::IntoIter {
        Box::new(self.iter())
    }
}

impl<T> Index<usize> for Shared<T> {
    type Output = T;

    fn index(&self, position: usize) -> &T {
        &self.0.from(position)[0]
    }
}

impl<T> Index<CellId> for Shared<T> {
    type Output = T;

    fn index(&self, id: CellId) -> &T {
        &self[id.0]
    }
}

impl<T: std::fmt::Debug> std::fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<T: Serialize> Serialize for Shared<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de, T: Deserialize<'de> + Clone + PartialEq> Deserialize<'de> for Shared<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Shared::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_copies_one_leaf_and_leaves_the_earlier_list_alone() {
        for len in [1, 15, 16, 17, 256, 257, 272, 273, 4097, 5000] {
            let mut items = Vec::from_iter(0..len);
            let earlier = Shared::from(items.clone());
            items[len / 2] = usize::MAX;
            let later = earlier.changed_to(&items);
            assert_eq!((later.to_vec(), later.len()), (items.clone(), len));
            assert!((0..len).all(|at| earlier[at] == at && later[at] == items[at]));
            let pairs = earlier.leaves().zip(later.leaves());
            assert_eq!(pairs.filter(|(old, new)| !std::ptr::eq(*old, *new)).count(), 1);
            assert_eq!(later, Shared::from(items));
        }
    }
}
