//! The UI, driven by keys and read from a test backend.
