//! The most that one model may ask for. Anything past a limit is refused with its name.

/// Bytes in one file.
pub const FILE_SIZE: usize = 64 << 20;
