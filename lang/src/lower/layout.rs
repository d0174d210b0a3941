//! Types with their ranges and sizes known.

use std::rc::Rc;

/// A number for each of the three things that are numbered apart. A [`Space`] says which.
pub type Size = [usize; 3];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Cells,
    Clocks,
    Channels,
}

#[derive(Debug, PartialEq)]
pub enum Layout {
    Integer(Integer),
    /// A `double`, in cells that can hold any bits.
    Real,
    Clock,
    Channel {
        urgent: bool,
        broadcast: bool,
    },
    Array {
        element: Rc<Layout>,
        first: i32,
        len: usize,
        size: Size,
    },
    Struct {
        fields: Vec<Field>,
        size: Size,
    },
    /// A `double` or a hybrid clock, which symbolic queries do without.
    Sliced,
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integer {
    pub min: i32,
    pub max: i32,
    pub is_bool: bool,
    /// Whether it is a plain `int`, whose range a constant need not keep to.
    pub is_plain: bool,
}

#[derive(Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub layout: Rc<Layout>,
    pub offset: Size,
}

impl Integer {
    pub const ANY: Integer = Integer::range(i32::MIN, i32::MAX);

    pub const fn range(min: i32, max: i32) -> Integer {
        Integer { min, max, is_bool: false, is_plain: false }
    }

    pub fn widened(self, constant: bool) -> Integer {
        if constant && self.is_plain { Integer::ANY } else { self }
    }

    pub fn contains(self, value: i32) -> bool {
        (self.min..=self.max).contains(&value)
    }

    pub fn count(self) -> usize {
        (self.max.abs_diff(self.min) as usize).saturating_add(1)
    }

    /// The value of what is declared without one.
    pub fn default_value(self) -> i32 {
        if self.contains(0) { 0 } else { self.min }
    }
}

impl Layout {
    pub fn size(&self) -> Size {
        match self {
            Layout::Integer(_) => [1, 0, 0],
            Layout::Real => [ananke_checker::model::Double::CELLS, 0, 0],
            Layout::Clock => [0, 1, 0],
            Layout::Channel { .. } => [0, 0, 1],
            Layout::Array { size, .. } | Layout::Struct { size, .. } => *size,
            Layout::Sliced | Layout::Nothing => [0; 3],
        }
    }

    pub fn cells(&self) -> usize {
        self.size()[Space::Cells as usize]
    }

    /// The spaces that it has a part in.
    pub fn spaces(&self) -> impl Iterator<Item = Space> + use<> {
        let size = self.size();
        let all = [Space::Cells, Space::Clocks, Space::Channels];
        all.into_iter().filter(move |&space| size[space as usize] > 0)
    }

    /// Those that a function can do something with.
    pub fn passed_spaces(&self) -> impl Iterator<Item = Space> + use<> {
        self.spaces().filter(|&space| space != Space::Channels)
    }

    /// The ranges of the first two integers that stand in the same place and differ.
    pub fn differing_ranges(&self, other: &Layout) -> Option<[(i32, i32); 2]> {
        match (self, other) {
            _ if std::ptr::eq(self, other) => None,
            (Layout::Integer(a), Layout::Integer(b)) => {
                Some([(a.min, a.max), (b.min, b.max)]).filter(|[a, b]| a != b)
            }
            (Layout::Array { element: a, .. }, Layout::Array { element: b, .. }) => {
                a.differing_ranges(b)
            }
            (Layout::Struct { fields: a, .. }, Layout::Struct { fields: b, .. }) => {
                a.iter().zip(b).find_map(|(a, b)| a.layout.differing_ranges(&b.layout))
            }
            _ => None,
        }
    }

    pub fn element(&self) -> &Layout {
        match self {
            Layout::Array { element, .. } => element.element(),
            other => other,
        }
    }

    /// The lengths of the first two arrays that stand in the same place and differ.
    pub fn differing_lengths(&self, other: &Layout) -> Option<(usize, usize)> {
        match (self, other) {
            _ if std::ptr::eq(self, other) => None,
            (Layout::Array { len: a, .. }, Layout::Array { len: b, .. }) if a != b => {
                Some((*a, *b))
            }
            (Layout::Array { element: a, .. }, Layout::Array { element: b, .. }) => {
                a.differing_lengths(b)
            }
            (Layout::Struct { fields: a, .. }, Layout::Struct { fields: b, .. }) => {
                a.iter().zip(b).find_map(|(a, b)| a.layout.differing_lengths(&b.layout))
            }
            _ => None,
        }
    }

    /// Whether one has a hybrid clock where the other has an ordinary one.
    pub fn slices_otherwise(&self, other: &Layout) -> bool {
        match (self.element(), other.element()) {
            _ if std::ptr::eq(self, other) => false,
            (Layout::Struct { fields: a, .. }, Layout::Struct { fields: b, .. }) => {
                a.iter().zip(b).any(|(a, b)| a.layout.slices_otherwise(&b.layout))
            }
            (a, b) => (*a == Layout::Sliced) != (*b == Layout::Sliced),
        }
    }

    /// Visits each integer, clock and channel in order, with its path added to `name`.
    pub fn for_each_leaf(&self, name: &mut String, visit: &mut dyn FnMut(&str, &Layout)) {
        use std::fmt::Write;
        let length = name.len();
        match self {
            _ if self.size() == [0; 3] => {}
            Layout::Array { element, first, len, .. } => {
                for index in (i64::from(*first)..).take(*len) {
                    _ = write!(name, "[{index}]");
                    element.for_each_leaf(name, visit);
                    name.truncate(length);
                }
            }
            Layout::Struct { fields, .. } => {
                for field in fields {
                    name.extend([".", &field.name]);
                    field.layout.for_each_leaf(name, visit);
                    name.truncate(length);
                }
            }
            leaf => visit(name, leaf),
        }
    }
}
