"""Results for people. A page turns a result into one `Document`, which is then written as text, HTML or a workbook."""
