"""A solid's properties against temperature, and the library of named materials."""
