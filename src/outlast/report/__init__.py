"""Results for people. A page turns a result into one `Document`, which is written as text, HTML, Word or xlsx."""
