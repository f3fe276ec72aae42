"""A document as a Word file. Only this package loads python-docx and the rasteriser."""
