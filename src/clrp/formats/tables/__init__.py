"""A planner's tables: CSV files, workbooks and data frames."""
