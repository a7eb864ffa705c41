"""A report as an Excel workbook, made to be printed and handed on."""
