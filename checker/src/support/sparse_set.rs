//! A set of small numbers that can be listed, and changed, in constant time (Briggs and Torczon).

const ABSENT: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct SparseSet {
    members: Vec<u32>,
    /// By number.
    positions: Vec<u32>,
}

impl SparseSet {
    /// For the numbers below `bound`.
    pub fn new(bound: usize) -> SparseSet {
        SparseSet { members: Vec::new(), positions: vec![ABSENT; bound] }
    }

    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// A number that leaves is replaced by the last member.
    #[inline]
    pub fn set(&mut self, number: usize, is_member: bool) {
        match (self.positions[number], is_member) {
            (ABSENT, true) => {
                self.positions[number] = self.members.len() as u32;
                self.members.push(number as u32);
            }
            (ABSENT, false) | (_, true) => {}
            (position, false) => {
                self.members.swap_remove(position as usize);
                if let Some(&moved) = self.members.get(position as usize) {
                    self.positions[moved as usize] = position;
                }
                self.positions[number] = ABSENT;
            }
        }
    }
}
