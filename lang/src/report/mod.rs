//! Results in the words and shapes that users see.
