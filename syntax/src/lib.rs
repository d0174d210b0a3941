//! Ananke's parser and formatter: text to tree.
