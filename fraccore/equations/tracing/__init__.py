"""A Python function to equation text: call it on symbols, write the graph out, check the result."""
