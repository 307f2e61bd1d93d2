"""A plan as a workbook to print and pin up. Each problem type supplies the content, in its own `handout.py`."""
