//! Tests of the inspections.
