//! Proofs, stages, SLD trees and completion, as text and SVG.
