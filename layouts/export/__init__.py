"""What can be saved: numbers, pictures, the workbook, the report and Python."""
