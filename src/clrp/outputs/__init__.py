"""One plan as a table, a workbook, a map, GeoJSON or a picture."""
