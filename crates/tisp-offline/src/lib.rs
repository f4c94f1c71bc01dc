//! The offline optimum of t-interval selection, with its certificate.
