//! The structure of a facade, from one photograph.
