"""The equations, on lanes: a file for each paper or topic."""
