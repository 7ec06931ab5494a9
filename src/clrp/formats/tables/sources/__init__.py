"""Files, worksheets and frames, as rows of cells: texts, and numbers with their units."""
