"""Elementary functions, root finders and series on lanes, with no hydraulics."""
