//! Weighted and multitape expressions.
