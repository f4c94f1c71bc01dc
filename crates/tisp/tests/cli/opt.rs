//! Tests of opt.
