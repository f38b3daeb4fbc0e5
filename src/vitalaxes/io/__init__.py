"""From bytes to tables of cells: text, workbooks, R files and downloads."""
