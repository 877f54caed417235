"""One description of a report's content, written as HTML, a Word file or a workbook."""
