//! Models, answers and explanations as reports.
