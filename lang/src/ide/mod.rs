//! What an editor asks about a model.
