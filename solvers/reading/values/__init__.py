"""What a cell means: numbers, units, clock times, dates and lists, as people type them."""
