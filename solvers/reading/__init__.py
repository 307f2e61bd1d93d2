"""From a file's bytes to cells, to tables, to a problem."""
